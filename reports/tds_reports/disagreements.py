"""A diagnostic value that disagreed with SCI after one case fails the companion case that reports it.

A companion knows only what its own process saw on its own bench. What was seen before a resume, on another
bench or in another of several merged runs is in the record, and is given to it here.
"""

from dataclasses import replace

from tds_core.record import Case, Disagreement, Outcome, Run, Verdict

_COMPANIONS = "diagnostics/agreement.feature"


def with_disagreements(run: Run) -> Run:
    companions = [case for case in run.start.cases if case.feature == _COMPANIONS and case.selected]
    found: dict[str, list[tuple[str, Disagreement]]] = {}
    for case in run.start.cases if companions else ():
        for disagreement in run.outcomes[case.id].disagreements if case.id in run.outcomes else ():
            able = [each for each in companions if disagreement.requirement in each.requirements]
            if nearest := min(able, key=lambda each: _distance(each, case), default=None):
                found.setdefault(nearest.id, []).append((case.id, disagreement))
    failed = {
        case.id: _failed(run.outcomes[case.id], found[case.id])
        for case in companions
        if case.id in found and case.id in run.outcomes and run.outcomes[case.id].verdict is Verdict.PASS
    }
    return replace(run, outcomes=run.outcomes | failed) if failed else run


def _distance(companion: Case, case: Case) -> tuple[bool, bool]:
    return companion.device != case.device, companion.id.rpartition("@")[2] != case.id.rpartition("@")[2]


def _failed(passed: Outcome, found: list[tuple[str, Disagreement]]) -> Outcome:
    case_id, first = found[0]
    actual = f"{first.actual}, after the case {case_id}"
    return replace(
        passed,
        verdict=Verdict.FAIL,
        reason=f"expected {first.expected}, but {actual}",
        expected=first.expected,
        actual=actual,
        failed=sorted({each.requirement for _, each in found}),
    )
