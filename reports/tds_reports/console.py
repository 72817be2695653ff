"""Failures and the summary as plain text, safe for any terminal or log."""

from tds_core.record import Case, Outcome, Verdict
from tds_core.text import printable
from tds_reports.exchange import lead_up, line_texts
from tds_reports.summary import Summary
from tds_reports.wording import counted, further_reason, tally

MOST_LINES = 14
MOST_LISTED = 10


def failure_text(case: Case, outcome: Outcome) -> str:
    """For the person who must mend the device. It also serves an inconclusive or broken case."""
    step = outcome.step
    facts = {
        "requirement": ", ".join(outcome.failed),
        "ruling": ", ".join(outcome.rests_on),
        "step": case.steps[step] if step is not None and 0 <= step < len(case.steps) else None,
        "expected": outcome.expected,
        "actual": outcome.actual,
        "reason": further_reason(outcome),
    }
    rows = [f"{outcome.verdict.upper()}  {case.id}  {case.scenario}"]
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
        f"  {'cases':<{width}} {tally(summary.counts)}",
        *(f"  {document.name:<{width}} {tally(document.counts)}" for document in summary.documents),
        *(f"  - {caveat.text}" for caveat in summary.caveats),
    ]
    undecided: dict[str, int] = {}
    for _, outcome in summary.cases:
        if outcome.verdict in (Verdict.INCONCLUSIVE, Verdict.ERROR):
            cause = f"{outcome.verdict}: {outcome.reason}"
            undecided[cause] = undecided.get(cause, 0) + 1
    commonest = sorted(undecided, key=undecided.__getitem__, reverse=True)
    rows += _some([f"{counted(undecided[cause], 'case')} {cause}" for cause in commonest])
    if excused := summary.review.excused:
        rows.append(f"  Known deviations keep {counted(len(excused), 'case')} from failing the job.")
    rows += _some([f"The known deviation no longer holds: {stale}" for stale in summary.review.stale])
    return "\n".join(map(printable, rows))


def _some(rows: list[str]) -> list[str]:
    rest = [f"... and {len(rows) - MOST_LISTED:,} more, in report.html"] if len(rows) > MOST_LISTED else []
    return [f"  {row}" for row in rows[:MOST_LISTED] + rest]
