"""Known deviations: failures that a vendor's CI job tolerates while they stay exactly as declared."""

from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, model_validator

from tds_core.profile.table import Table
from tds_core.record import GENERATED, Outcome, Run, Verdict
from tds_reports.declared import Text, load_declared
from tds_reports.findings import Finding
from tds_reports.findings.symptoms import Symptom, deviations_of, stem_of, symptom_of


class KnownDeviation(Table):
    """Names either a finding, or cases and how they go wrong."""

    reason: Text
    finding: Text | None = None
    example: Text | None = None  # a case that shows the finding
    also: tuple[Text, ...] = ()  # further symptoms that the finding's cases may show
    case: Text | None = None
    verdict: Literal["fail", "inconclusive"] | None = None
    actual: Text | None = None
    failed: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _says_how_it_fails(self) -> Self:
        if (self.finding is None) == (self.case is None):
            raise ValueError(
                "needs either `finding` or `case`; `tds-conformance deviations DIR` writes entries"
            )
        others = ("verdict", "actual", "failed") if self.finding else ("example", "also")
        if stray := [key for key in others if getattr(self, key)]:
            raise ValueError(f"`{stray[0]}` does not go with `{'finding' if self.finding else 'case'}`")
        if self.case and not self.verdict:
            raise ValueError('needs `verdict`: "fail" or "inconclusive"')
        if self.verdict == "fail" and self.actual is None:
            raise ValueError("a known failure needs `actual`: copy it from the case in results.json")
        return self

    def matches(self, case_id: str) -> bool:
        return _fits(case_id, self.case) if self.case and "*" in self.case else case_id == self.case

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
    deviation: tuple[KnownDeviation, ...] = Field(default=(), max_length=5000)


@dataclass(slots=True)
class Review:
    excused: dict[str, str] = field(default_factory=dict)  # case id to the declared reason
    stale: list[str] = field(default_factory=list)  # entries that no longer hold, each as a sentence


@dataclass(frozen=True, slots=True)
class Deviations:
    entries: tuple[KnownDeviation, ...]
    text: str  # the file, for the evidence folder

    def excuses(self, outcome: Outcome) -> bool:
        by_case = any(entry.matches(outcome.case) and not entry.objection(outcome) for entry in self.entries)
        return by_case or self._finding_entry(outcome) is not None

    def review(self, run: Run, findings: list[Finding]) -> Review:
        review = Review()
        self._review_findings(run, findings, review)
        self._review_cases(run, review)
        return review

    def _finding_entry(self, outcome: Outcome) -> KnownDeviation | None:
        """The entry for the case's finding, provided that each of its further deviations is known too."""
        symptoms = [symptom_of(each, outcome.element) for each in deviations_of(outcome)]
        if outcome.verdict not in (Verdict.FAIL, Verdict.INCONCLUSIVE) or not symptoms:
            return None
        declared = [entry.finding for entry in self.entries if entry.finding]
        for entry in self.entries:
            if entry.finding and _is_named(symptoms[0], entry.finding):
                known = (*declared, *entry.also)
                if all(any(_is_named(symptom, name) for name in known) for symptom in symptoms[1:]):
                    return entry
        return None

    def _review_findings(self, run: Run, findings: list[Finding], review: Review) -> None:
        entries = {entry.finding: entry for entry in self.entries if entry.finding}
        for outcome in run.outcomes.values() if entries else ():
            if entry := self._finding_entry(outcome):
                review.excused[outcome.case] = entry.reason
        shown = {
            symptom_of(each, outcome.element).id
            for outcome in (run.outcomes.values() if entries else ())
            for each in deviations_of(outcome)
        }
        for finding in findings:
            if finding.id in entries:
                review.excused |= dict.fromkeys(finding.spoilt, entries[finding.id].reason)
        review.stale += [
            f"{name}: no case shows this finding any more; remove the entry"
            for name, entry in entries.items()
            if name not in shown and _would_have_shown(entry, run)
        ]

    def _review_cases(self, run: Run, review: Review) -> None:
        applicable = dict.fromkeys(case.id for case in run.start.cases if case.applies)
        outcomes, objections = run.outcomes, {}
        for entry in self.entries:
            if entry.case is None:
                continue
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


def load_deviations(path: Path) -> Deviations:
    file, text = load_declared(path, _File)
    return Deviations(file.deviation, text)


def _is_named(symptom: Symptom, finding_id: str) -> bool:
    return finding_id == symptom.id or (symptom.stimulus is None and stem_of(finding_id) == symptom.stem)


def _would_have_shown(entry: KnownDeviation, run: Run) -> bool:
    """A run that leaves out the cases of a finding says nothing of it."""
    if example := run.outcomes.get(entry.example or ""):
        return example.verdict is Verdict.PASS
    if (entry.example or "").startswith(GENERATED) or run.start.selection:
        return False
    judged = (Verdict.PASS, Verdict.FAIL, Verdict.INCONCLUSIVE)
    ended = (run.outcomes.get(case.id) for case in run.start.cases if case.applies and not case.generated)
    return all(outcome and outcome.verdict in judged for outcome in ended)


def _fits(text: str, pattern: str) -> bool:
    """Whether the text matches the pattern. Only `*` is special, because ids and messages may
    hold brackets.
    """
    return fnmatchcase(" ".join(text.split()), pattern.replace("[", "[[]").replace("?", "[?]"))
