"""Known deviations: failures that a vendor's CI job tolerates while they stay exactly as declared."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, model_validator

from tds_core.profile.table import Table
from tds_core.record import Case, Outcome, Verdict
from tds_reports.declared import Text, load_declared


class Deviation(Table):
    case: Text
    verdict: Literal["fail", "inconclusive"]
    reason: Text
    actual: Text | None = None
    failed: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _says_how_it_fails(self) -> Self:
        if self.verdict == "fail" and self.actual is None:
            raise ValueError("a known failure needs `actual`: copy it from the case in results.json")
        return self

    def matches(self, case_id: str) -> bool:
        return _fits(case_id, self.case) if "*" in self.case else case_id == self.case

    def objection(self, outcome: Outcome) -> str | None:
        """How the outcome is not the declared one."""
        if outcome.verdict == Verdict.PASS:
            return "it now passes; remove the entry"
        if outcome.verdict.value != self.verdict:
            return f"it is now {outcome.verdict}, not {self.verdict}"
        actual = outcome.actual or outcome.reason
        if self.actual and not _fits(actual, self.actual):
            return f'it goes wrong differently: "{actual}", not "{self.actual}"'
        if more := sorted(set(outcome.failed) - set(self.failed)):
            return f"it fails differently: `failed` does not list {', '.join(more)}"
        return None


class _File(Table):
    format: Literal[1]
    deviation: tuple[Deviation, ...] = Field(default=(), max_length=5000)


@dataclass(slots=True)
class Review:
    excused: dict[str, str] = field(default_factory=dict)  # case id to the declared reason
    stale: list[str] = field(default_factory=list)  # entries that no longer hold, each as a sentence


@dataclass(frozen=True, slots=True)
class Deviations:
    entries: tuple[Deviation, ...]
    text: str  # the file, for the evidence folder

    def excuses(self, outcome: Outcome) -> bool:
        return any(entry.matches(outcome.case) and not entry.objection(outcome) for entry in self.entries)

    def review(self, planned: Iterable[Case], outcomes: dict[str, Outcome]) -> Review:
        applicable = dict.fromkeys(case.id for case in planned if case.applies)
        review, objections = Review(), {}
        for entry in self.entries:
            candidates = applicable if "*" in entry.case else applicable.keys() & {entry.case}
            matched = [case_id for case_id in candidates if entry.matches(case_id)]
            if not matched:
                review.stale.append(f"{entry.case}: it matches no case that applies")
            for outcome in filter(None, map(outcomes.get, matched)):
                if outcome.verdict in (Verdict.ERROR, Verdict.NOT_RUN):
                    continue  # says nothing of the entry, and fails the job by itself
                if objection := entry.objection(outcome):
                    objections[outcome.case] = objection
                else:
                    review.excused[outcome.case] = entry.reason
        review.stale += [f"{case}: {why}" for case, why in objections.items() if case not in review.excused]
        return review


def load_deviations(path: Path) -> Deviations:
    file, text = load_declared(path, _File)
    return Deviations(file.deviation, text)


def _fits(text: str, pattern: str) -> bool:
    """Only `*` is special, because case ids and messages may hold brackets."""
    return fnmatchcase(" ".join(text.split()), pattern.replace("[", "[[]").replace("?", "[?]"))
