"""The data of the PDF. It reaches typst as JSON, so that no text is ever read as markup."""

import json
import re
from collections import defaultdict
from dataclasses import asdict
from itertools import groupby
from pathlib import Path
from typing import Any

import typst

from tds_core import catalogue
from tds_core.record import Case, Outcome, Verdict
from tds_core.text import printable
from tds_reports import facts
from tds_reports.exchange import lead_up
from tds_reports.requirements import STANDING_MEANINGS, RequirementResult, Standing
from tds_reports.summary import Summary
from tds_reports.timings import LIMIT_AT, response_times
from tds_reports.wording import case_tally, counted, further_reason, instant, place, route, said

MOST_FAILURES_DRAWN = 50
MOST_LINES = 8
_CASE_WORDS = {
    Standing.FAIL: "Failed in",
    Standing.INCONCLUSIVE: "Not judged in",
    Standing.NOT_TESTED: "Not put to the test in",
    Standing.PASS: "Passed in",
    Standing.NOT_APPLICABLE: "Not applicable in",
}
_TEMPLATE = Path(__file__).with_name("report.typ")
_BEYOND_OUR_FONTS = re.compile(r"[^\x20-\x7e\xa1-\u017f\u0391-\u03a1\u03a3-\u03c9\u0410-\u044f\u2013\u2014]")


def report_pdf(summary: Summary) -> bytes:
    data, started = _data(summary), int(summary.run.start.started)
    try:
        return _compile(_as_text(data, spelt_out=False), started)
    except typst.TypstError:  # PDF/A allows no character that the machine has no font for
        return _compile(_as_text(data, spelt_out=True), started)


def _compile(data: Any, timestamp: int) -> bytes:
    inputs = {"report": json.dumps(data)}
    return typst.compile(
        _TEMPLATE.read_bytes(), sys_inputs=inputs, pdf_standards=["a-2b"], timestamp=timestamp, pdf_tags=False
    )


def _data(summary: Summary) -> dict[str, Any]:
    cases = sorted(summary.cases, key=lambda pair: pair[0].feature)
    numbers = {case.id: number for number, (case, _) in enumerate(cases, 1)}
    failures = [(case, outcome) for case, outcome in cases if outcome.verdict == Verdict.FAIL]
    unjudged: dict[tuple[str, str], list[int]] = defaultdict(list)
    for case, outcome in cases:
        if outcome.verdict in (Verdict.INCONCLUSIVE, Verdict.ERROR, Verdict.NOT_RUN):
            unjudged[outcome.verdict, outcome.reason].append(numbers[case.id])
    run = summary.run
    return {
        "product": summary.product,
        "specification": run.start.specification,
        "verdict": summary.verdict,
        "headline": facts.headline(summary),
        "disclaimer": facts.NO_CERTIFICATE,
        "record": summary.record_digest,
        "simulated": summary.clock == "virtual",
        "caveats": [(caveat.topic, caveat.text) for caveat in summary.caveats],
        "counts": list(summary.counts.items()),
        "run": facts.run_facts(summary),
        "devices": [(device.name, facts.device_facts(run, device)) for device in run.start.devices],
        "documents": [
            {
                "name": document.name,
                "caveat": document.caveat,
                "counts": list(document.counts.values()),
                "requirements": [_requirement(result, numbers) for result in document.results],
            }
            for document in summary.documents
        ],
        "failures": [
            _failure(case, outcome, numbers[case.id]) for case, outcome in failures[:MOST_FAILURES_DRAWN]
        ],
        "more_failures": [
            (numbers[case.id], outcome.reason) for case, outcome in failures[MOST_FAILURES_DRAWN:]
        ],
        "unjudged": [(*cause, _ranges(found)) for cause, found in unjudged.items()],
        "known": [
            *summary.review.excused.items(),
            *(("No longer holds", why) for why in summary.review.stale),
        ],
        "times": list(map(asdict, response_times(summary))),
        "limit_at": LIMIT_AT,
        "readings": list(map(asdict, facts.readings_seen(summary))),
        "attested": list(facts.attested(summary)),
        "method": facts.method_facts(summary),
        "case_meanings": list(facts.CASE_MEANINGS.items()),
        "meanings": list(STANDING_MEANINGS.items()),
        "rulings": list(map(asdict, catalogue.rulings().values())),
        "features": [
            (name, [(numbers[case.id], case.id, outcome.verdict) for case, outcome in group])
            for name, group in groupby(cases, key=lambda pair: pair[0].feature_name)
        ],
    }


def _requirement(result: RequirementResult, numbers: dict[str, int]) -> dict[str, Any]:
    by_standing: dict[Standing, list[int]] = defaultdict(list)
    for case_id, standing in result.cases.items():
        by_standing[standing].append(numbers[case_id])
    requirement = result.requirement
    return {
        "id": requirement.id,
        "title": requirement.title + (" (informative)" if requirement.kind == "diagram" else ""),
        "place": place(requirement),
        "verdict": result.verdict,
        "why": requirement.inspection or f"{STANDING_MEANINGS[result.verdict].capitalize()}.",
        "rests_on": ", ".join(result.rests_on),
        "tally": case_tally(result.cases),
        "cases": [
            f"{words} {counted(len(by_standing[standing]), 'case')}: no. {_ranges(by_standing[standing])}"
            for standing, words in _CASE_WORDS.items()
            if standing in by_standing
        ],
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


def _ranges(numbers: list[int]) -> str:
    """Runs of consecutive numbers, as in "1-4, 7"."""
    runs = (
        [number for _, number in run]
        for _, run in groupby(enumerate(sorted(numbers)), lambda at: at[1] - at[0])
    )
    return ", ".join(f"{run[0]}\u2013{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def _as_text(value: Any, *, spelt_out: bool) -> Any:
    if isinstance(value, dict):
        return {key: _as_text(item, spelt_out=spelt_out) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_text(item, spelt_out=spelt_out) for item in value]
    if not isinstance(value, str):
        return value
    text = printable(value)
    if spelt_out:
        text = _BEYOND_OUR_FONTS.sub(lambda found: ascii(found[0])[1:-1], text)
    # A word wider than its column would run off the page.
    return re.sub(r"([^\s/-]{66})(?=[^\s/-])", "\\1\u200b", text) if len(text) > 66 else text
