"""The cases as the page's script reads them. What repeats is stored once, which keeps the page small."""

from collections.abc import Hashable
from typing import Any

from tds_core import catalogue
from tds_core.record import Attempt, Case, Outcome, Verdict
from tds_core.text import printable
from tds_reports.facts import CASE_MEANINGS
from tds_reports.findings import Finding
from tds_reports.findings.wording import (
    WRONG_SIDE_MEANING,
    account_of,
    earlier_cases_note,
    extent,
    failed_wrong_side,
    sentence_of,
)
from tds_reports.requirements import STANDING_MEANINGS, RequirementResult, document_name
from tds_reports.summary import Summary
from tds_reports.wording import milliseconds, moment, place, said


class _Pool(dict[Hashable, int]):
    """Numbers each value as it is first seen."""

    def __missing__(self, value: Hashable) -> int:
        self[value] = len(self)
        return self[value]


def page_data(summary: Summary) -> dict[str, Any]:
    texts, shapes = _Pool(), _Pool()
    numbers = {case.id: number for number, (case, _) in enumerate(summary.cases)}
    finding_of = {case_id: finding.id for finding in summary.findings for case_id in finding.cases}
    cases = [
        _case(case, outcome, summary.review.excused.get(case.id), finding_of.get(case.id), texts, shapes)
        for case, outcome in summary.cases
    ]
    return {
        "origin": printable(
            f"{summary.product}. Verdict of the run: {summary.verdict}. "
            f"Started {moment(summary.run.start.started)}. Record SHA-256: {summary.record_digest or 'none'}"
        ),
        "runs": [
            printable(f"run {number}: {source['folder']}")
            for number, source in enumerate(summary.run.start.options.get("merged", ()), 1)
        ],
        "wrongSideMeaning": WRONG_SIDE_MEANING,
        "findings": [_finding(finding, numbers) for finding in summary.findings],
        "cases": cases,
        "requirements": [_requirement(result, numbers) for result in summary.requirements],
        "meanings": STANDING_MEANINGS,
        "caseMeanings": CASE_MEANINGS,
        "texts": list(map(_shown, texts)),
        "shapes": list(map(_shown, shapes)),
    }


def _finding(finding: Finding, numbers: dict[str, int]) -> dict[str, Any]:
    return {
        "id": finding.id,
        "title": printable(finding.title),
        "wrongSide": finding.wrong_side,
        "extent": extent(finding),
        "expected": printable(finding.deviation.expected_text),
        "actual": printable(finding.deviation.actual_text),
        "transition": _shown(finding.deviation.transition),
        "note": earlier_cases_note(finding),
        "command": printable(finding.command),
        "requirements": _shown(finding.requirements),
        "restsOn": _shown(finding.rests_on),
        "cases": [numbers[case_id] for case_id in finding.cases],
    }


def _requirement(result: RequirementResult, numbers: dict[str, int]) -> dict[str, Any]:
    requirement = result.requirement
    cases: dict[str, list[int]] = {}
    for case_id, standing in result.cases.items():
        cases.setdefault(standing, []).append(numbers[case_id])
    return {
        "key": printable(requirement.key),
        "id": printable(requirement.id),
        "title": printable(requirement.title),
        "demand": catalogue.demands().get(requirement.key),
        "source": ", ".join(filter(None, (document_name(requirement), place(requirement)))),
        "kind": requirement.kind,
        "packages": requirement.packages,
        "inspection": requirement.inspection,
        "verdict": result.verdict,
        "restsOn": _shown(result.rests_on),
        "cases": cases,
    }


def _case(
    case: Case, outcome: Outcome, known: str | None, finding: str | None, texts: _Pool, shapes: _Pool
) -> dict[str, Any]:
    account = account_of(outcome)
    # The script reads these like the other keys. They are stored once, and left out if they are empty.
    pooled = {
        "scenario": case.scenario,
        "feature": case.feature,
        "device": case.device,
        "element": outcome.element or case.element,
        "sd": case.sd,
        "reason": sentence_of(outcome),
        "headline": account.reason,
        "expected": account.expected,
        "actual": account.actual,
        "further": tuple(account.further),
        "transition": outcome.first_deviation and outcome.first_deviation.transition,
        "finding": finding,
        "known": known,
        "steps": tuple(case.steps),
        "requirements": tuple(dict.fromkeys(outcome.failed + case.requirements)),
        "failed": tuple(outcome.failed),
        "rulings": tuple(case.rulings),
        "restsOn": tuple(outcome.rests_on),
        "remarks": tuple(outcome.remarks),
        "readings": tuple((reading.ruling, reading.seen) for reading in outcome.readings),
        "timings": tuple(
            f"{timing.what}: {milliseconds(timing.least_ms, timing.most_ms)}, limit {timing.limit_ms:.0f} ms"
            + (f" ({timing.requirement})" if timing.requirement else "")
            + (f", in run {timing.run}" if timing.run else "")
            for timing in outcome.timings
        ),
    }
    return {
        "id": printable(case.id),
        "verdict": outcome.verdict,
        "step": outcome.step,
        "wrongSide": failed_wrong_side(outcome),
        "ran": bool(outcome.attempts) or outcome.verdict in (Verdict.PASS, Verdict.FAIL),
        "run": outcome.run,
        "pooled": {name: texts[value] for name, value in pooled.items() if value},
        "attempts": [_attempt(attempt, texts, shapes) for attempt in outcome.attempts],
    }


def _attempt(attempt: Attempt, texts: _Pool, shapes: _Pool) -> list[Any]:
    """Each line is three numbers in a row: its shape, and the two ends of its time in tenths of a ms."""
    numbers = []
    for line in attempt.exchange:
        shape = (line.phase, line.kind, line.source, line.target, said(line), line.hex)
        numbers += [
            shapes[*shape, line.step, round(line.timer_ms or 0), line.deviation],
            round(line.early * 10),
            round(line.late * 10),
        ]
    return [attempt.verdict, texts[attempt.reason], texts[moment(attempt.started)], numbers]


def _shown(value: Any) -> Any:
    if isinstance(value, tuple | list):
        return [_shown(item) for item in value]
    return printable(value) if isinstance(value, str) else value
