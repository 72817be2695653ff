"""The data of the PDF's chapter of results."""

import re
from collections import defaultdict
from dataclasses import asdict
from typing import Any

from tds_core.record import Case, Line, Outcome, Verdict
from tds_reports import facts
from tds_reports.exchange import lead_up
from tds_reports.findings import Finding
from tds_reports.findings.wording import WRONG_SIDE_MEANING, account_of, basis, extent, overview, sentence_of
from tds_reports.pdf.numbering import Numbering
from tds_reports.summary import Summary
from tds_reports.timings import LIMIT_AT, response_times
from tds_reports.wording import instant, listed, route, said, tally

MOST_EXCHANGES = 50
MOST_LINES = 8


def results(summary: Summary, numbering: Numbering) -> dict[str, Any]:
    cases = {case.id: (case, outcome) for case, outcome in summary.cases}
    unjudged: dict[tuple[str, str], list[str]] = defaultdict(list)
    for case, outcome in numbering.cases:
        if outcome.verdict in (Verdict.INCONCLUSIVE, Verdict.ERROR, Verdict.NOT_RUN):
            unjudged[outcome.verdict, outcome.reason].append(case.id)
    return {
        "overview": overview(summary.findings),
        "wrong_side_meaning": WRONG_SIDE_MEANING,
        "findings": [
            _finding(finding, cases, numbering, drawn=number <= MOST_EXCHANGES)
            for number, finding in enumerate(summary.findings, 1)
        ],
        "elements": _by_element(summary, numbering),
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


def _by_element(summary: Summary, numbering: Numbering) -> list[dict[str, Any]]:
    """Counts the verdicts on each declared element, and on the device as a whole."""
    devices = summary.run.start.devices
    ended: dict[tuple[str, str | None], list[Outcome]] = {
        (device.name, element): [] for device in devices for element in (None, *device.elements)
    }
    for case, outcome in summary.cases:
        if outcome.verdict != Verdict.NOT_APPLICABLE:
            ended.setdefault((case.device, outcome.element or case.element), []).append(outcome)
    return [
        {
            "device": device,
            "element": element or "whole device",
            "tally": tally({each: sum(o.verdict == each for o in outcomes) for each in Verdict}),
            "failed": numbering.ranges(o.case for o in outcomes if o.verdict == Verdict.FAIL),
        }
        for (device, element), outcomes in ended.items()
        if element or outcomes
    ]


def _finding(
    finding: Finding, cases: dict[str, tuple[Case, Outcome]], numbering: Numbering, *, drawn: bool
) -> dict[str, Any]:
    shortest, outcome = cases[finding.shortest]
    places = (ended.element or case.element for case, ended in map(cases.__getitem__, finding.failed))
    elements = sorted(set(filter(None, places)))
    monitored = (cases[case_id][1].monitored for case_id in (finding.shortest, *finding.failed))
    feature = next((each.feature_name for each in monitored if each and each.feature_name), None)
    details = {
        "Identifier": finding.id,
        "Fails": ", ".join(finding.requirements),
        "Rests on our ruling": ", ".join(finding.rests_on),
        "Elements": ", ".join(elements),
        "Failed case no.": numbering.ranges(finding.failed),
        "Set-up spoilt in no.": numbering.ranges(finding.spoilt),
        "To see it again": finding.command,
        "As a short feature": f"findings/{feature}" if feature else "",
        "Shortest case": f"No. {numbering.of(shortest.id)}: {shortest.scenario} ({shortest.id})",
        **_account(finding, outcome),
    }
    return {
        "title": finding.title,
        "wrong_side": finding.wrong_side,
        "brief": "; ".join(filter(None, (listed(elements, 3), extent(finding), basis(finding)))),
        "facts": list(details.items()),
        "lines": list(map(_line, lead_up(outcome, MOST_LINES)[1])) if drawn else [],
    }


def _account(finding: Finding, outcome: Outcome) -> dict[str, str | None]:
    """A wrong-side deviation names its finding even if a harmless one came first."""
    own = finding.deviation
    if own != outcome.first_deviation and own in outcome.later_deviations:
        return {
            "Expected": own.expected_text,
            "Actual": own.actual_text,
            "Earlier in this case": sentence_of(outcome),
        }
    account = account_of(outcome)
    return {
        "Expected": account.expected,
        "Actual": account.actual,
        "Reason": account.reason,
        "Later in this case": "; ".join(account.further),
    }


def _line(line: Line) -> dict[str, Any]:
    return {
        "time": instant(line).replace("+-", "\u00b1"),
        "route": route(line),
        "text": said(line),
        "bytes": " ".join(re.findall("..", line.hex or "")) if line.deviation else "",
        "deviation": line.deviation,
    }
