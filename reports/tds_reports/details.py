"""The details of a test report that only the laboratory knows (ISO/IEC 17025, 7.8.2).

Every key may be left out or empty, so that the file can be filled in step by step. The report is a draft
until `missing` finds nothing.
"""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from tds_core.profile.table import Table
from tds_core.record import Run
from tds_core.user_files import BadKey
from tds_reports.declared import load_declared, one_line, parse_date
from tds_reports.folder import DETAILS

MOST_CHARACTERS = 4000
MOST_IN_A_NAME = 200  # these stand on page 1, or on every page


def _short(limit: int) -> AfterValidator:
    def check(text: str) -> str:
        text = one_line(text)
        if len(text) > limit:
            raise ValueError(f"has {len(text):,} characters, more than the limit of {limit:,}")
        return text

    return AfterValidator(check)


_Name = Annotated[str, _short(MOST_IN_A_NAME)]
_Prose = Annotated[str, _short(MOST_CHARACTERS)]
_Date = Annotated[
    datetime.date | None, BeforeValidator(lambda value: parse_date(value) if str(value).strip() else None)
]


class Report(Table):
    number: _Name = ""
    issued: _Date = None
    authorised_by: _Name = ""
    replaces: _Name = ""
    changes: _Prose = ""

    @model_validator(mode="after")
    def _check_amendment(self) -> Self:
        if self.replaces and self.replaces == self.number:
            raise BadKey("is this report's own number; an amended report needs a new one", "replaces")
        return self


class Laboratory(Table):
    name: _Name = ""
    address: _Prose = ""
    accreditation: _Prose = ""


class Customer(Table):
    name: _Name = ""
    contact: _Prose = ""


class Item(Table):
    description: _Prose = ""
    serial_number: _Name = ""
    condition: _Prose = ""
    received: _Date = None


class Testing(Table):
    place: _Prose = ""
    departures: _Prose = ""
    conditions: _Prose = ""
    external_results: _Prose = ""


class Equipment(Table):
    name: _Name = ""
    identifier: _Name = ""
    calibration: _Prose = ""
    calibrated_until: _Date = None


class Particulars(Table):
    format: Literal[1] = 1
    report: Report = Field(default_factory=Report)
    laboratory: Laboratory = Field(default_factory=Laboratory)
    customer: Customer = Field(default_factory=Customer)
    item: Item = Field(default_factory=Item)
    test: Testing = Field(default_factory=Testing)
    equipment: tuple[Equipment, ...] = Field(default=(), max_length=200)

    @model_validator(mode="after")
    def _check_dates(self) -> Self:
        if self.report.issued and self.item.received and self.report.issued < self.item.received:
            raise BadKey(f"is before item.received ({self.item.received})", "report", "issued")
        return self


@dataclass(frozen=True, slots=True)
class Details:
    particulars: Particulars
    text: str  # the file, for the evidence folder


class Missing(NamedTuple):
    what: str
    key: str


def load_details(path: Path) -> Details:
    return Details(*load_declared(path, Particulars))


def kept_details(evidence: Path) -> Details | None:
    """Loads the details with which the report in this folder was drawn."""
    return load_details(evidence / DETAILS) if (evidence / DETAILS).exists() else None


def remarks_on(details: Details | None, run: Run) -> Iterator[str]:
    """Says what to mend before the report is signed."""
    given = details.particulars if details else Particulars()
    if lacking := missing(given):
        yield f"The PDF is a draft. Give these with --details: {', '.join(each.key for each in lacking)}."
    yield from conflicts(given, run)


def missing(given: Particulars) -> list[Missing]:
    """Lists what a report must state and this one does not."""
    report = given.report
    needed: list[tuple[str, str, object]] = [
        ("report number", "report.number", report.number),
        ("date of issue", "report.issued", report.issued),
        ("who authorises the report", "report.authorised_by", report.authorised_by),
        ("laboratory", "laboratory.name", given.laboratory.name),
        ("its address", "laboratory.address", given.laboratory.address),
        ("customer", "customer.name", given.customer.name),
        ("customer's contact", "customer.contact", given.customer.contact),
        ("serial number", "item.serial_number", given.item.serial_number),
        ("condition of the item", "item.condition", given.item.condition),
        ("date of receipt", "item.received", given.item.received),
        ("place of the test", "test.place", given.test.place),
        ("departures from the method", "test.departures", given.test.departures),
        ("equipment and its calibration", "[[equipment]]", given.equipment),
    ]
    for number, piece in enumerate(given.equipment, 1):
        needed += [
            (f"{key} of equipment {number}", f"equipment[{number}].{key}", getattr(piece, key))
            for key in ("name", "identifier", "calibration")
        ]
    if report.replaces or report.changes:
        needed += [
            ("the report that is replaced", "report.replaces", report.replaces),
            ("what was changed, and why", "report.changes", report.changes),
        ]
    return [Missing(what, key) for what, key, value in needed if not value]


def days_of_test(run: Run) -> tuple[datetime.date, datetime.date]:
    """Returns the first and the last day, in UTC."""
    attempts = (attempt.started for outcome in run.outcomes.values() for attempt in outcome.attempts)
    last = max((run.start.started, run.end.ended if run.end else 0, *attempts))
    return _day(run.start.started), _day(last)


def conflicts(given: Particulars, run: Run) -> Iterator[str]:
    """Names each date that the record contradicts."""
    first, last = days_of_test(run)
    # The record's days are in UTC and the laboratory's are local, so they may differ by one.
    slack = datetime.timedelta(days=1)
    if given.item.received and given.item.received > first + slack:
        yield f"The item was received on {given.item.received}, after the test began on {first}."
    if given.report.issued and given.report.issued < last - slack:
        yield f"The date of issue, {given.report.issued}, is before the test ended on {last}."
    for piece in given.equipment:
        if piece.calibrated_until and piece.calibrated_until < last:
            yield (
                f"The calibration of {piece.name or 'a piece of equipment'} ran out on "
                f"{piece.calibrated_until}, before the test ended on {last}."
            )


def _day(seconds_since_epoch: float) -> datetime.date:
    return datetime.datetime.fromtimestamp(seconds_since_epoch, datetime.UTC).date()
