"""What became of the mutants, in figures and in words."""

import json
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from tds_conformance.adequacy.diagnostic_mutants import DiagnosticResult
from tds_conformance.adequacy.mutants import mutants
from tds_conformance.adequacy.mutation import MutantResult
from tds_conformance.adequacy.product import Space, find_witness

SCORE = Path(__file__).with_name("score.json")
_MOST_WITNESSES = 20


@dataclass(frozen=True)
class Score:
    results: list[MutantResult]
    equivalents: Mapping[str, str]
    diagnostics: Sequence[DiagnosticResult] = ()  # faults of SDI-TDS, which come from no state machine

    @property
    def is_perfect(self) -> bool:
        return (
            not self.unexplained and not self.wrongly_killed and all(each.killed for each in self.diagnostics)
        )

    @property
    def faulty(self) -> list[MutantResult]:
        return [result for result in self.results if result.mutant not in self.equivalents]

    @property
    def without_connection(self) -> list[MutantResult]:
        """They get `error`, since a wrong cable or profile would look the same."""
        return [result for result in self.faulty if result.unconnected]

    @property
    def unexplained(self) -> list[MutantResult]:
        return [result for result in self.faulty if not (result.killer or result.unconnected)]

    @property
    def wrongly_killed(self) -> list[MutantResult]:
        stopped = (result for result in self.results if result.killer or result.unconnected)
        return [result for result in stopped if result.mutant in self.equivalents]

    def figures(self) -> dict[str, int]:
        faulty = self.faulty
        return {
            "mutants": len(self.results),
            "equivalent": len(self.results) - len(faulty),
            "killed": sum(bool(result.killer) for result in faulty),
            "killed_by_the_diagrams_alone": sum(result.by_diagram for result in faulty),
            "unexplained": len(self.unexplained),
            "killed_by_generated_tests": sum(result.by_generated for result in faulty),
            "without_connection": len(self.without_connection),
        }

    def keep(self) -> None:
        figures = self.figures() | {
            "diagnostic_mutants": len(self.diagnostics),
            "diagnostic_killed": sum(each.killed for each in self.diagnostics),
        }
        SCORE.write_text(json.dumps(figures, indent=1) + "\n", encoding="utf-8", newline="\n")

    def survivors(self) -> Iterator[str]:
        for result in self.results:
            if not result.killer and result.mutant in self.equivalents:
                yield f"equivalent   {result.mutant} ({self.equivalents[result.mutant]})"
        for result in self.without_connection:
            yield f"error        {result.mutant} (the PDI connection does not come about)"
        spaces: dict[Hashable, Space] = {}
        for number, result in enumerate(self.unexplained):
            yield f"UNEXPLAINED  {result.mutant}"
            if number < _MOST_WITNESSES and (witness := find_witness(mutants()[result.mutant], spaces)):
                yield f"             {witness}"
        for each in self.diagnostics:
            if not each.killed:
                yield f"UNEXPLAINED  {each.name} ({each.requirement})"
        for result in self.wrongly_killed:
            yield f"FALSE ALARM  {result.mutant} is equivalent, yet fails {result.killer or 'to connect'}"

    def summary(self) -> Iterator[str]:
        yield f"{'kind':<22}{'mutants':>8}{'equivalent':>12}{'diagrams':>10}{'suite':>7}"
        for kind in Counter(mutants()[result.mutant].kind for result in self.results):
            part = Score(
                [result for result in self.results if mutants()[result.mutant].kind == kind], self.equivalents
            )
            made, equivalent, killed, by_diagrams, *_ = part.figures().values()
            yield f"{kind:<22}{made:>8}{equivalent:>12}{by_diagrams:>10}{killed:>7}"
        made, equivalent, killed, by_diagrams, unexplained, by_generated, errors = self.figures().values()
        faulty = made - equivalent - errors
        unconnected, connecting = (f" {errors} without a connection,", " and connect") if errors else ("", "")
        yield (
            f"\n{made} mutants: {equivalent} equivalent, {killed} killed,{unconnected} "
            f"{unexplained} unexplained."
        )
        if faulty:
            yield (
                f"Of the {faulty} that are faulty{connecting}, the diagrams alone catch "
                f"{_percent(by_diagrams, faulty)} and the whole suite {_percent(killed, faulty)}."
            )
        if by_generated:
            yield f"That includes {by_generated} that were left to the generated tests of --thorough."
        if self.diagnostics:
            caught = _percent(sum(each.killed for each in self.diagnostics), len(self.diagnostics))
            yield f"Of {len(self.diagnostics)} faults in the diagnostics, the suite catches {caught}."


def _percent(part: int, whole: int) -> str:
    """Returns the count and its share, rounded down so that 100% means all."""
    return f"{part} ({part * 1000 // whole / 10:g}%)"
