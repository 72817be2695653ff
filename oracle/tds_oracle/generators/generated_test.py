"""A test that is listed from the profile alone. Its steps are made when it is run, for the bench at hand."""

from collections.abc import Callable
from dataclasses import dataclass, field
from random import Random

from tds_core.profile import Element
from tds_core.test_steps import TestStep
from tds_oracle.generators.bench import TestBench
from tds_oracle.generators.builder import Builder
from tds_oracle.generators.transitions import PlannedCheck


@dataclass(slots=True)
class Generated:
    steps: list[TestStep]
    planned: list[PlannedCheck] = field(default_factory=list)  # the transitions that it is meant to check
    all_transitions: int = 0  # of its element
    all_states: int = 0


Write = Callable[[Builder, int], Generated | None]
"""It gets the seed of the run. None stands for the steps that it has given to the builder."""


@dataclass(frozen=True, slots=True)
class GeneratedTest:
    name: str  # such as "transitions/3"
    title: str
    element: Element | None
    size: int  # steps, roughly
    write: Write
    rank: float  # the lower, the sooner

    def generate(self, bench: TestBench, seed: int) -> Generated:
        """Without steps, if the bench cannot stimulate what the test is about."""
        if not bench.elements or (self.element and self.element not in bench.elements):
            return Generated([])
        builder = Builder(bench, Random(f"{seed} {self.name} {self.element and self.element.id}"))
        generated = self.write(builder, seed)
        return generated or Generated(builder.steps if builder.has_written else [])
