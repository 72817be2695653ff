"""Findings and deviations as `results.json` holds them."""

from dataclasses import asdict
from typing import Any

from pydantic import BaseModel, ConfigDict

from tds_core.first_deviation import DeviationKind, ElementKind, FieldDifference, Receiver
from tds_core.record import Outcome
from tds_reports.findings.grouping import Finding
from tds_reports.findings.wording import account_of


class FindingEntry(BaseModel):
    """Failed cases with one symptom. `cases` ends with those that it made inconclusive."""

    model_config = ConfigDict(defer_build=True)

    id: str
    title: str
    wrong_side: bool
    cases: list[str]
    shortest: str
    requirements: list[str]
    rests_on: list[str]


class DeviationEntry(BaseModel):
    """The first thing that went wrong in a case. `fields` are those of the telegram that differ."""

    model_config = ConfigDict(defer_build=True)

    kind: DeviationKind
    element_kind: ElementKind
    telegram: str | None
    receiver: Receiver
    fields: list[FieldDifference]
    took_ms: float | None
    limit_ms: float | None
    transition: str | None
    expected: str | None


def finding_entry(finding: Finding) -> dict[str, Any]:
    return {key: getattr(finding, key) for key in FindingEntry.model_fields}


def deviation_entry(outcome: Outcome) -> dict[str, Any] | None:
    first = outcome.first_deviation
    if not first:
        return None
    return {key: getattr(first, key) for key in DeviationEntry.model_fields} | {
        "fields": list(map(asdict, first.fields)),
        "expected": account_of(outcome).expected,
    }
