"""Cases in Allure's model, for `run` and for the pytest plug-in."""

import hashlib
import json
import uuid
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from allure_commons.model2 import Attachment, Label, Parameter, StatusDetails, TestResult, TestStepResult

from tds_core import catalogue
from tds_core.record import Case, Outcome, Verdict
from tds_core.text import printable
from tds_reports.console import failure_text
from tds_reports.exchange import exchange_text
from tds_reports.findings.wording import failed_wrong_side
from tds_reports.folder import write_text
from tds_reports.requirements import document_name
from tds_reports.summary import Summary
from tds_reports.wording import chapter_title, tally

STATUSES = {
    Verdict.PASS: "passed",
    Verdict.FAIL: "failed",
    Verdict.INCONCLUSIVE: "unknown",
    Verdict.NOT_APPLICABLE: "skipped",
    Verdict.ERROR: "broken",
    Verdict.NOT_RUN: "broken",
}
WRONG_SIDE = "wrong-side: "  # follows the verdict in a message, which is all that a category can match
WRONG_SIDE_CATEGORY = "Wrong-side failure: less restrictive than the truth"
CATEGORIES = {
    Verdict.FAIL: "Fail: the device is at fault",
    Verdict.INCONCLUSIVE: "Inconclusive: not judged",
    Verdict.ERROR: "Error: the set-up broke",
    Verdict.NOT_RUN: "Not run: the run ended first",
    Verdict.NOT_APPLICABLE: "Not applicable: not claimed",
}


def describe(result: TestResult, case: Case, outcome: Outcome) -> dict[str, str]:
    """Fill `result` in, replacing what a runner put there. Returns the attachments to write, by file name."""
    # The case's id is its identity, so two rows of one outline never merge as retries.
    result.historyId = result.testCaseId = hashlib.sha256(printable(case.id).encode()).hexdigest()[:32]
    result.fullName = printable(case.id)
    row = ", ".join(filter(None, (*case.values.values(), case.element)))
    result.name = printable(f"{case.scenario} ({row})" if row else case.scenario)
    result.titlePath = [printable(chapter_title(case.feature)), printable(case.feature_name)]
    result.status, result.stage = STATUSES[outcome.verdict], "finished"
    result.statusDetails = None
    if outcome.verdict != Verdict.PASS:
        trace = failure_text(case, outcome) if outcome.attempts else None
        result.statusDetails = StatusDetails(
            message=printable(
                f"{outcome.verdict}: {WRONG_SIDE * failed_wrong_side(outcome)}{outcome.reason}"
            ),
            trace=trace,
        )
    if outcome.attempts:
        first, last = outcome.attempts[0], outcome.attempts[-1]
        result.start, result.stop = round(first.started * 1000), round((last.started + last.seconds) * 1000)
    values = {**case.values, "element": outcome.element or case.element, "device": case.device}
    result.parameters = [Parameter(name, printable(value)) for name, value in values.items() if value]
    result.labels = [Label(name, printable(value)) for name, value in _labels(case, outcome)]
    result.steps = [
        TestStepResult(name=printable(step), status=_step_status(index, outcome))
        for index, step in enumerate(case.steps)
    ]
    exchange = exchange_text(outcome)
    source = f"{result.uuid}-attachment.txt"
    result.attachments = [Attachment("exchange", source, "text/plain")] if exchange else []
    return {source: exchange} if exchange else {}


def categories() -> list[dict[str, Any]]:
    patterns = [
        (WRONG_SIDE_CATEGORY, Verdict.FAIL, WRONG_SIDE),
        *((name, verdict, f"(?!{WRONG_SIDE})") for verdict, name in CATEGORIES.items()),
    ]
    return [
        {"name": name, "matchedStatuses": [STATUSES[verdict]], "messageRegex": f"{verdict}: {pattern}.*"}
        for name, verdict, pattern in patterns
    ]


def write_categories(folder: Path) -> None:
    write_text(folder / "categories.json", json.dumps(categories(), indent=2))


def write_allure_results(summary: Summary, folder: Path) -> None:
    write_categories(folder)
    write_text(folder / "environment.properties", _environment(summary))
    started = summary.run.start.started
    for case, outcome in summary.cases:
        # The same name each time that this run is drawn, so that no case is ever there twice.
        name = str(uuid.uuid5(uuid.NAMESPACE_OID, ascii((started, case.id))))
        result = TestResult(uuid=name, start=round(started * 1000), stop=round(started * 1000))
        files = describe(result, case, outcome)
        files[f"{name}-result.json"] = json.dumps(result, default=_set_fields, separators=(",", ":"))
        for file_name, text in files.items():
            (folder / file_name).write_bytes(text.encode())


def _labels(case: Case, outcome: Outcome) -> Iterator[tuple[str, str]]:
    yield "parentSuite", chapter_title(case.feature)
    yield "suite", case.feature_name
    yield "subSuite", f"SD {case.sd}" if case.sd else case.scenario
    # In the tree by requirement, a failure shows only under the requirements that it broke.
    names = _requirement_names()
    yield from (("feature", names.get(key, key)) for key in outcome.failed or case.requirements)
    yield from (("tag", tag) for tag in (outcome.verdict.value, *case.rulings))
    if failed_wrong_side(outcome):
        yield "severity", "blocker"
    yield "framework", "tds-conformance"


@cache
def _requirement_names() -> dict[str, str]:
    # Not an epic above a feature: Allure would put each of a case's requirements under each of its documents.
    return {key: f"{document_name(entry)}: {entry.id}" for key, entry in catalogue.requirements().items()}


def _step_status(index: int, outcome: Outcome) -> str:
    if outcome.verdict == Verdict.PASS or (outcome.step is not None and index < outcome.step):
        return "passed"
    return STATUSES[outcome.verdict] if index == outcome.step else "skipped"


def _environment(summary: Summary) -> str:
    facts = {
        "Verdict": summary.verdict,
        "Product": summary.product,
        "Cases": tally(summary.counts),
        **{caveat.topic.replace(" ", "_"): caveat.text for caveat in summary.caveats},
    }
    # JSON's escapes are those of a Java properties file.
    return "".join(f"{name}={json.dumps(printable(value))[1:-1]}\n" for name, value in facts.items())


def _set_fields(item: Any) -> dict[str, Any]:
    return {name: value for name, value in vars(item).items() if value}
