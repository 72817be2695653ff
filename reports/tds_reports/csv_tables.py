"""Requirements and cases as CSV, for requirement tools and spreadsheets."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Mapping

from tds_core.text import printable
from tds_reports.facts import attested
from tds_reports.requirements import Standing
from tds_reports.summary import Summary

# A spreadsheet that splits at semicolons starts a new cell after each one.
_FORMULA = re.compile(r"(^|;)(?=[\s\"]*[=+\-@\uff1d\uff0b\uff0d\uff20])")


def requirements_csv(summary: Summary) -> str:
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
            }
        )
    return _table(rows)


def cases_csv(summary: Summary) -> str:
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
        }
        for case, outcome in summary.cases
    )


def _table(rows: Iterable[Mapping[str, object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    for number, row in enumerate(rows):
        if not number:
            writer.writerow(row)
        writer.writerow(
            _FORMULA.sub(r"\1'", printable("" if cell is None else str(cell))) for cell in row.values()
        )
    return text.getvalue()
