"""The bundled cases, each run by itself on a fresh reference or a fresh mutant."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache

from tds_adapters.in_process import InProcessDevice
from tds_conformance.suite import plan_suite
from tds_core.ports import Message
from tds_core.record import Outcome, Verdict
from tds_execution.runner import Runner
from tds_model.engine import Step
from tds_model.inputs import kind_of
from tds_model.machines import TABLES
from tds_model.tables import Tables
from tds_reference import ReferenceDevice
from tds_steps.planner import Planned


@dataclass(frozen=True)
class Trial:
    """A case that the reference passes, and what the reference does in it."""

    planned: Planned
    before: frozenset[int]  # its steps up to the first When, as places among the baseline's steps
    under_test: frozenset[int]
    after: frozenset[int]
    taken: frozenset[str]  # under test, by the elements that the case is about and by the connection
    kind: str | None  # of its elements, as the tables name it; None for a case about the whole device

    def is_about(self, element_model: str) -> bool:
        return element_model == "connection" or self.kind in (element_model, None)


@dataclass(frozen=True)
class Baseline:
    trials: list[Trial]
    unpassed: list[Outcome]
    at_start: frozenset[str]  # the rows that a device takes as it is made, before any case
    steps: list[Step]  # each distinct step once
    trying: dict[str, frozenset[int]]  # for each row, the steps that looked at it


class IsolatedRun:
    """One case on a device of its own. With `later`, the device adopts those tables at the first When."""

    def __init__(self, planned: Planned, tables: Tables = TABLES, later: Tables | None = None) -> None:
        assert planned.script
        self.phase: str = "start"
        self.steps: list[tuple[str, str | None, Step]] = []
        self._planned, self._later = planned, later
        self._device = ReferenceDevice(planned.script.profile, tables=tables, tracer=self._note)
        self._runner = Runner(planned.script.profile, InProcessDevice(self), keep_exchange=False)

    def run(self) -> Outcome:
        with self._runner:
            return self._runner.run_case(self._planned)

    def taken_under_test(self) -> frozenset[str]:
        """The rows that the case's elements and the connection took from the first When on."""
        assert self._planned.script
        about = {element.id for element in self._planned.script.elements}
        return frozenset().union(
            *(
                step.taken
                for phase, element, step in self.steps
                if phase == "test" and (element is None or element in about or not about)
            )
        )

    def handle(self, request: Message) -> list[Message]:
        self.phase = self._runner.phase
        if self._later and self.phase == "test":
            self._device.adopt(self._later)
            self._later = None
        return self._device.handle(request)

    def next_deadline(self) -> int | None:
        return self._device.next_deadline()

    def _note(self, element: str | None, step: Step) -> None:
        self.steps.append((self.phase, element, step))


@cache
def baseline() -> Baseline:
    places: dict[Step, int] = {}
    trials, unpassed, at_start = [], [], set[str]()
    for planned in plan_suite().cases:
        if planned.script and not planned.script.profile.diagnostics:  # Eu.Doc.81 has no state machines
            alone = IsolatedRun(planned)
            at_start.update(*(step.taken for _, _, step in alone.steps))
            if (outcome := alone.run()).verdict is Verdict.PASS:
                trials.append(_trial(planned, alone, places))
            else:
                unpassed.append(outcome)
    trying: dict[str, set[int]] = defaultdict(set)
    for step, place in places.items():
        for row in step.tried:
            trying[row].add(place)
    frozen = {row: frozenset(tried) for row, tried in trying.items()}
    return Baseline(trials, unpassed, frozenset(at_start), list(places), frozen)


def _trial(planned: Planned, alone: IsolatedRun, places: dict[Step, int]) -> Trial:
    assert planned.script
    steps: dict[str, set[int]] = defaultdict(set)
    for phase, _, step in alone.steps:
        steps[phase].add(places.setdefault(step, len(places)))
    before = frozenset(steps["start"] | steps["prepare"] | steps["set-up"])
    kind = next(map(kind_of, planned.script.elements), None)
    return Trial(
        planned,
        before,
        frozenset(steps["test"]),
        frozenset(steps["clean-up"]),
        alone.taken_under_test(),
        kind,
    )
