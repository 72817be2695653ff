"""Failures and the summary as plain text, safe for any terminal or log."""

from tds_core.record import Case, Outcome, Verdict
from tds_core.text import printable
from tds_reports.exchange import lead_up, line_texts
from tds_reports.findings import Finding
from tds_reports.findings.symptoms import deviations_of, stem_of, symptom_of
from tds_reports.findings.wording import (
    WRONG_SIDE_MEANING,
    account_of,
    basis,
    earlier_cases_note,
    extent,
    failed_wrong_side,
    overview,
)
from tds_reports.first_screen import not_met_text
from tds_reports.summary import Summary
from tds_reports.wording import counted, tally

MOST_LINES = 14
MOST_LISTED = 10


class FailurePrinter:
    """Words the failures of a running suite: the first of each finding in full, the others in one line."""

    def __init__(self) -> None:
        self._shown: set[str] = set()

    def text(self, case: Case, outcome: Outcome) -> str:
        symptom = next((symptom_of(each, outcome.element) for each in deviations_of(outcome)), None)
        name, dangerous = symptom.id if symptom else case.id, failed_wrong_side(outcome)
        if symptom and symptom.stimulus is None:
            name = next((shown for shown in sorted(self._shown) if stem_of(shown) == name), name)
        if name not in self._shown and (dangerous or len(self._shown) < MOST_LISTED):
            self._shown.add(name)
            return failure_text(case, outcome)
        return printable(f"{_heading(case, outcome)}  [{'wrong-side: ' * dangerous}{name}]")


def failure_text(case: Case, outcome: Outcome) -> str:
    """Describes a failed, inconclusive or broken case for the person who must mend the device."""
    step, account = outcome.step, account_of(outcome)
    facts = {
        "wrong-side": WRONG_SIDE_MEANING if failed_wrong_side(outcome) else None,
        "requirement": ", ".join(outcome.failed),
        "ruling": ", ".join(outcome.rests_on),
        "step": case.steps[step] if step is not None and 0 <= step < len(case.steps) else None,
        "expected": account.expected,
        "actual": account.actual,
        "reason": account.reason,
        "also": "; ".join(account.further[:3]),
    }
    rows = [_heading(case, outcome)]
    rows += [f"  {name:<12} {value}" for name, value in facts.items() if value]
    skipped, lines = lead_up(outcome, MOST_LINES)
    if skipped:
        rows.append(f"  ({counted(skipped, 'earlier line')} in report.html)")
    rows += line_texts(lines, most_digits=16)
    return "\n".join(map(printable, rows))


def summary_text(summary: Summary) -> str:
    width = 1 + max(len(document.name) for document in summary.documents)
    rows = [
        f"{summary.verdict.upper()}  {summary.product}",
        *_findings(summary),
        *(f"  {text}" for text in not_met_text(summary)),
        f"  {'cases':<{width}} {tally(summary.counts)}",
        *(f"  {document.name:<{width}} {tally(document.counts)}" for document in summary.documents),
        *(f"  - {caveat.text}" for caveat in summary.caveats),
    ]
    undecided: dict[str, int] = {}
    explained = {case_id for finding in summary.findings for case_id in finding.spoilt}
    for case, outcome in summary.cases:
        if outcome.verdict in (Verdict.INCONCLUSIVE, Verdict.ERROR) and case.id not in explained:
            cause = f"{outcome.verdict}: {outcome.reason}"
            undecided[cause] = undecided.get(cause, 0) + 1
    commonest = sorted(undecided, key=undecided.__getitem__, reverse=True)
    rows += _some([f"{counted(undecided[cause], 'case')} {cause}" for cause in commonest])
    if excused := summary.review.excused:
        rows.append(f"  Known deviations keep {counted(len(excused), 'case')} from failing the job.")
    rows += _some([f"The known deviation no longer holds: {stale}" for stale in summary.review.stale])
    return "\n".join(map(printable, rows))


def _heading(case: Case, outcome: Outcome) -> str:
    return f"{outcome.verdict.upper()}  {case.id}  {case.scenario}"


def _findings(summary: Summary) -> list[str]:
    """Every wrong-side finding, and the first few of the others."""
    findings = summary.findings
    if not findings:
        return []
    shown = max(MOST_LISTED, sum(finding.wrong_side for finding in findings))
    rows = [row for finding in findings[:shown] for row in _finding(finding, summary.is_known(finding))]
    rest = [f"  ... and {len(findings) - shown:,} more, in report.html"] if findings[shown:] else []
    return [*rows, *rest, f"  {overview(findings)}"]


def _finding(finding: Finding, known: bool) -> list[str]:
    return [
        f"  {'WRONG-SIDE' if finding.wrong_side else 'finding':<11} {finding.title}",
        f"{'':<14}{finding.id}{' (known deviation)' * known}: {extent(finding)}; {basis(finding)}",
        *(f"{'':<14}{text}" for text in (earlier_cases_note(finding), finding.command) if text),
    ]


def _some(rows: list[str]) -> list[str]:
    rest = [f"... and {len(rows) - MOST_LISTED:,} more, in report.html"] if len(rows) > MOST_LISTED else []
    return [f"  {row}" for row in rows[:MOST_LISTED] + rest]
