"""JUnit XML for CI servers. It is green only if nothing failed and nothing was left unjudged."""

from collections import Counter
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from tds_core.record import Case, Outcome, Verdict
from tds_core.text import printable
from tds_reports.console import failure_text
from tds_reports.summary import Summary

TAGS = {
    Verdict.FAIL: "failure",
    Verdict.INCONCLUSIVE: "error",
    Verdict.ERROR: "error",
    Verdict.NOT_RUN: "error",
    Verdict.NOT_APPLICABLE: "skipped",
}


def junit_xml(summary: Summary) -> str:
    by_feature: dict[str, list[tuple[Case, Outcome]]] = {}
    for case, outcome in summary.cases:
        by_feature.setdefault(case.feature, []).append((case, outcome))
    root = Element("testsuites", _totals(f"TDS conformance: {summary.product}", summary.cases))
    for cases in by_feature.values():
        suite = SubElement(root, "testsuite", _totals(cases[0][0].feature_name, cases))
        suite.extend(_test_case(case, outcome) for case, outcome in cases)
    indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, encoding="unicode")}\n'


def _totals(name: str, cases: list[tuple[Case, Outcome]]) -> dict[str, str]:
    tags = Counter(TAGS.get(outcome.verdict) for _, outcome in cases)
    return {
        "name": printable(name),
        "tests": str(len(cases)),
        "failures": str(tags["failure"]),
        "errors": str(tags["error"]),
        "skipped": str(tags["skipped"]),
        "time": _seconds([outcome for _, outcome in cases]),
    }


def _test_case(case: Case, outcome: Outcome) -> Element:
    # Jenkins takes all before the last dot of a classname for a package, and would cut "SD 2.1.3" there.
    group = printable(case.feature_name).replace(".", "_")
    element = Element("testcase", name=printable(case.id), classname=group, time=_seconds([outcome]))
    if tag := TAGS.get(outcome.verdict):
        reason = printable(outcome.reason)
        detail = SubElement(element, tag, type=outcome.verdict.value, message=reason)
        # GitLab shows only the text, so the text repeats the message.
        detail.text = f"{reason}\n\n{failure_text(case, outcome)}" if outcome.attempts else reason
    if keys := dict.fromkeys(case.requirements + outcome.failed):
        properties = SubElement(element, "properties")
        for key in keys:
            SubElement(properties, "property", name="requirement", value=printable(key))
    return element


def _seconds(outcomes: list[Outcome]) -> str:
    return f"{sum(attempt.seconds for outcome in outcomes for attempt in outcome.attempts):.3f}"
