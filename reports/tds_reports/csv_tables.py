"""Requirements, cases and the trace between them as CSV, for requirement tools and spreadsheets."""

import csv
import io
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import TextIO

from tds_core.text import printable
from tds_reports.facts import attested
from tds_reports.requirements import Standing
from tds_reports.summary import Summary
from tds_reports.trace import Trace, has_own_id
from tds_reports.wording import yes_or_no

# A spreadsheet that splits at semicolons starts a new cell after each one.
_FORMULA = re.compile(r"(^|;)(?=[\s\"]*[=+\-@\uff1d\uff0b\uff0d\uff20])")


def requirements_csv(summary: Summary, trace: Trace) -> str:
    statements = {key: " ".join(said) for key, _, said in attested(summary)}
    rows = []
    for result in summary.requirements:
        requirement, cases = result.requirement, Counter(result.cases.values())
        rows.append(
            {
                "id": requirement.id,
                "document": requirement.document,
                "version": requirement.version,
                "section": requirement.section,
                "page": requirement.page,
                "kind": requirement.kind,
                "title": requirement.title,
                "verdict": result.verdict,
                "cases_passed": cases[Standing.PASS],
                "cases_failed": cases[Standing.FAIL],
                "cases_inconclusive": cases[Standing.INCONCLUSIVE],
                "rests_on": " ".join(result.rests_on),
                "attestation": statements.get(requirement.key),
                "key": requirement.key,
                "product": summary.product,
                "limits_of_the_run": ", ".join(caveat.topic for caveat in summary.caveats),
                "best_cases": " ".join(trace.cited_for_requirement[requirement.key]),
                "own_id": yes_or_no(has_own_id(requirement)),
            }
        )
    return _table(rows)


def cases_csv(summary: Summary) -> str:
    findings: dict[str, list[str]] = defaultdict(list)
    for finding in summary.findings:
        for case_id in finding.cases:
            findings[case_id].append(finding.id)
    return _table(
        {
            "id": case.id,
            "sd": case.sd,
            "device": case.device,
            "element": outcome.element or case.element,
            "scenario": case.scenario,
            "verdict": outcome.verdict,
            "reason": outcome.reason,
            "requirements": " ".join(case.requirements),
            "failed": " ".join(outcome.failed),
            "rests_on": " ".join(outcome.rests_on),
            "known_deviation": summary.review.excused.get(case.id),
            "findings": " ".join(findings[case.id]),
            "remarks": " ".join(outcome.remarks),
        }
        for case, outcome in summary.cases
    )


def trace_csv(summary: Summary, trace: Trace) -> str:
    """Has a row for each requirement and each of its cases, with the cited cases first."""
    cases = {case.id: (case, outcome) for case, outcome in summary.cases}
    rows = []
    for result in summary.requirements:
        requirement = result.requirement
        cited = trace.cited_for_requirement[requirement.key]
        ranks = {case_id: rank for rank, case_id in enumerate(cited, 1)}
        for case_id in cited | dict.fromkeys(result.cases):
            case, outcome = cases[case_id]
            rows.append(
                (
                    *(requirement.id, case_id, result.cases[case_id], ranks.get(case_id), cited.get(case_id)),
                    *(result.verdict, outcome.verdict, outcome.element or case.element, case.scenario),
                    *(requirement.document, requirement.version, requirement.key),
                )
            )
    columns = (
        *("requirement", "case", "verdict", "rank", "cited_because"),
        *("requirement_verdict", "case_verdict", "element", "scenario"),
        *("document", "version", "key"),
    )
    return _rows(columns, rows)


def transitions_csv(summary: Summary, trace: Trace) -> str:
    """Has a row for each transition and each case that takes it, with the cited cases first."""
    verdicts = {case.id: outcome.verdict for case, outcome in summary.cases}
    rows = []
    for transition in trace.transitions:
        ranks = {case_id: rank for rank, case_id in enumerate(transition.cited, 1)}
        rows += [
            (transition.id, case_id, verdicts[case_id], ranks.get(case_id), transition.requirement)
            for case_id in dict.fromkeys(transition.cited + transition.passed + transition.failed)
        ]
    return _rows(("transition", "case", "case_verdict", "rank", "requirement"), rows)


def _table(rows: Iterable[Mapping[str, object]]) -> str:
    rows = list(rows)
    return _rows(list(rows[0]), (row.values() for row in rows)) if rows else ""


def _rows(columns: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    write_rows(text, columns, rows)
    return text.getvalue()


def write_rows(file: TextIO, columns: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    writer = csv.writer(file)
    writer.writerow(columns)
    writer.writerows(map(_cell, row) for row in rows)


@lru_cache(maxsize=10_000, typed=True)  # the trace repeats each case in many rows
def _cell(value: object) -> str:
    return _FORMULA.sub(r"\1'", printable("" if value is None else str(value)))
