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
    def unexplained(self) -> list[MutantResult]:
        return [
            result for result in self.results if not result.killer and result.mutant not in self.equivalents
        ]

    @property
    def wrongly_killed(self) -> list[MutantResult]:
        return [result for result in self.results if result.killer and result.mutant in self.equivalents]

    def figures(self) -> dict[str, int]:
        faulty = [result for result in self.results if result.mutant not in self.equivalents]
        return {
            "mutants": len(self.results),
            "equivalent": len(self.results) - len(faulty),
            "killed": sum(bool(result.killer) for result in faulty),
            "killed_by_the_diagrams_alone": sum(result.by_diagram for result in faulty),
            "unexplained": len(self.unexplained),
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
        spaces: dict[Hashable, Space] = {}
        for number, result in enumerate(self.unexplained):
            yield f"UNEXPLAINED  {result.mutant}"
            if number < _MOST_WITNESSES and (witness := find_witness(mutants()[result.mutant], spaces)):
                yield f"             {witness}"
        for each in self.diagnostics:
            if not each.killed:
                yield f"UNEXPLAINED  {each.name} ({each.requirement})"
        for result in self.wrongly_killed:
            yield f"FALSE ALARM  {result.mutant} is equivalent, yet fails {result.killer}"

    def summary(self) -> Iterator[str]:
        yield f"{'kind':<22}{'mutants':>8}{'equivalent':>12}{'diagrams':>10}{'suite':>7}"
        for kind in Counter(mutants()[result.mutant].kind for result in self.results):
            part = Score(
                [result for result in self.results if mutants()[result.mutant].kind == kind], self.equivalents
            )
            made, equivalent, killed, by_diagrams, _ = part.figures().values()
            yield f"{kind:<22}{made:>8}{equivalent:>12}{by_diagrams:>10}{killed:>7}"
        made, equivalent, killed, by_diagrams, unexplained = self.figures().values()
        faulty = made - equivalent
        yield f"\n{made} mutants: {equivalent} equivalent, {killed} killed, {unexplained} unexplained."
        if faulty:
            yield (
                f"Of the {faulty} that are faulty, the diagrams alone catch {_percent(by_diagrams, faulty)} "
                f"and the whole suite {_percent(killed, faulty)}."
            )
        if self.diagnostics:
            caught = _percent(sum(each.killed for each in self.diagnostics), len(self.diagnostics))
            yield f"Of {len(self.diagnostics)} faults in the diagnostics, the suite catches {caught}."


def _percent(part: int, whole: int) -> str:
    """Returns the count and its share, rounded down so that 100% means all."""
    return f"{part} ({part * 1000 // whole / 10:g}%)"
