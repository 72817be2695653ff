"""The data of the PDF's chapter of results."""

import re
from collections import defaultdict
from dataclasses import asdict
from typing import Any

from tds_core.record import Case, Outcome, Verdict
from tds_reports import facts
from tds_reports.exchange import lead_up
from tds_reports.pdf.numbering import Numbering
from tds_reports.summary import Summary
from tds_reports.timings import LIMIT_AT, response_times
from tds_reports.wording import further_reason, instant, route, said

MOST_FAILURES_DRAWN = 50
MOST_LINES = 8


def results(summary: Summary, numbering: Numbering) -> dict[str, Any]:
    failures = [(case, outcome) for case, outcome in numbering.cases if outcome.verdict == Verdict.FAIL]
    unjudged: dict[tuple[str, str], list[str]] = defaultdict(list)
    for case, outcome in numbering.cases:
        if outcome.verdict in (Verdict.INCONCLUSIVE, Verdict.ERROR, Verdict.NOT_RUN):
            unjudged[outcome.verdict, outcome.reason].append(case.id)
    return {
        "failures": [
            _failure(case, outcome, numbering.of(case.id)) for case, outcome in failures[:MOST_FAILURES_DRAWN]
        ],
        "unjudged": [(*cause, numbering.ranges(found)) for cause, found in unjudged.items()],
        "known": [
            *summary.review.excused.items(),
            *(("No longer holds", why) for why in summary.review.stale),
        ],
        "simulated": summary.clock == "virtual",
        "times": list(map(asdict, response_times(summary))),
        "limit_at": LIMIT_AT,
        "readings": list(map(asdict, facts.readings_seen(summary))),
        "attested": list(facts.attested(summary)),
    }


def _failure(case: Case, outcome: Outcome, number: int) -> dict[str, Any]:
    details = {
        "Case": case.id,
        "Fails": ", ".join(outcome.failed),
        "Rests on our ruling": ", ".join(outcome.rests_on),
        "Expected": outcome.expected,
        "Actual": outcome.actual,
        "Reason": further_reason(outcome),
    }
    return {
        "title": f"No. {number}: {case.scenario}",
        "facts": [(name, value) for name, value in details.items() if value],
        "lines": [
            {
                "time": instant(line).replace("+-", "\u00b1"),
                "route": route(line),
                "text": said(line),
                "bytes": " ".join(re.findall("..", line.hex or "")) if line.deviation else "",
                "deviation": line.deviation,
            }
            for line in lead_up(outcome, MOST_LINES)[1]
        ],
    }
