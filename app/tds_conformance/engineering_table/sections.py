"""Joining the rows of a table into axle counter sections, as the profile lists them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from tds_conformance.engineering_table import values
from tds_conformance.engineering_table.columns import HeadedSheet, column_mapping, find_table
from tds_conformance.engineering_table.rows import DataRow, Remarks, data_rows
from tds_conformance.engineering_table.sheets import EMPTY, MOST_BYTES, read_sheets
from tds_core.errors import UsageError
from tds_core.profile import AxleCounter
from tds_core.profile.model import MOST_ELEMENTS
from tds_core.profile.values import wire_name
from tds_core.text import printable
from tds_core.user_files import MOST_PROBLEMS_SHOWN, BadKey, problem_cause, quoted, read_bytes

_POINT_COLUMNS = ("inward", "sweep_permitted")
_ALWAYS_NEEDED = ("variant", "inhibition_ms", "notification_delay_ms")
_SWEEP_COLUMNS = ("sweep_min_ms", "sweep_max_ms", "sweep_success")
_SOURCES = ("interlocking", "maintainer", "internal")
_DEFAULTS = {
    "sweep_permitted": "every point permits a sweep",
    "maintainer_commands": "no section takes commands from the maintainer",
}


@dataclass(frozen=True)
class Imported:
    sections: list[dict[str, Any]]
    notes: list[str]  # what was assumed or left out, for the user to check


@dataclass(frozen=True)
class _Value:
    value: Any
    text: str
    row: int


@dataclass
class _Entry:
    """A section, or one of its points, with what its rows have said so far."""

    id: str
    row: int
    given: dict[str, _Value] = field(default_factory=dict)
    points: dict[str, "_Entry"] = field(default_factory=dict)


def read_sections(
    path: Path, columns: Iterable[str] = (), sheet: str | None = None, encoding: str | None = None
) -> Imported:
    """`columns` are texts of the form OURS=THEIRS. Raises a UsageError with one line for each problem."""
    name, mapping = printable(str(path)), column_mapping(columns)
    table = find_table(read_sheets(read_bytes(path, MOST_BYTES), name, encoding), name, mapping, sheet)
    return _Reader(table).read()


class _Reader:
    def __init__(self, table: HeadedSheet) -> None:
        self.table = table
        self.remarks = Remarks()
        self.sections: dict[str, _Entry] = {}
        self.spellings: dict[tuple[str, str], _Value] = {}

    def read(self) -> Imported:
        section = None
        rows = list(data_rows(self.table, self.remarks))
        for row in rows:
            if "section" in row.cells:
                section = self._section(row)
            elif not self.sections and not self.remarks.problems:
                self._refuse(row.number, "section", "is empty, and no row above names a section")
            if section:
                self._add(section, row)
        self._check_forgotten_names(rows)
        self._stop_on_problems()  # a value that could not be read would now count as missing too
        if not self.sections:
            raise UsageError(
                f"{self.table.name}: no sections below the headings in row {self.table.heading_row}"
            )
        self._check_empty_permissions()
        sections = [self._checked(section) for section in self.sections.values()]
        self._stop_on_problems()
        return Imported(
            sections, [*self._column_notes(), *self._empty_commands(), *self._overlaps(), *self.remarks.notes]
        )

    def _section(self, row: DataRow) -> _Entry | None:
        name = self._name(row, "section")
        if len(self.sections) == MOST_ELEMENTS and name and name not in self.sections:
            raise UsageError(f"{self.table.where(row.number, 'section')}: more than {MOST_ELEMENTS} sections")
        return self.sections.setdefault(name, _Entry(name, row.number)) if name else None

    def _name(self, row: DataRow, column: str) -> str | None:
        if not (read := self._value(row, column)):
            return None
        name: str = read.value
        alike = (wire_name(name) if column == "section" else name).casefold()
        first = self.spellings.setdefault((column, alike), read)
        if first.value != name:
            cause = (
                f"is {quoted(name)} the {column} {quoted(first.value)} of row {first.row}? Spell it one way"
            )
            self._refuse(row.number, column, cause)
        return name

    def _add(self, section: _Entry, row: DataRow) -> None:
        point = None
        if "point" in row.cells:
            if name := self._name(row, "point"):
                point = section.points.setdefault(name, _Entry(name, row.number))
        elif row.cells.keys() & set(_POINT_COLUMNS):
            self._refuse(row.number, "point", "is empty")
        for column in row.cells:
            entry = point if column in _POINT_COLUMNS else section
            if entry and column not in ("section", "point") and (read := self._value(row, column)):
                first = entry.given.setdefault(column, read)
                if _comparable(first.value, column) != _comparable(read.value, column):
                    whose = (
                        f"point {quoted(entry.id)} of " * (entry is point) + f"section {quoted(section.id)}"
                    )
                    cause = f"{quoted(read.text)} contradicts {quoted(first.text)} in row {first.row}"
                    self._refuse(row.number, column, f"{cause}, for {whose}")

    def _value(self, row: DataRow, column: str) -> _Value | None:
        try:
            return _Value(_parsed(row, column), row.cells[column].text, row.number)
        except ValueError as error:
            self._refuse(row.number, column, str(error))
            return None

    def _check_forgotten_names(self, rows: list[DataRow]) -> None:
        """Where rows repeat their section's name, a full row without one may belong above or below."""
        names = [row.cells.get("section", EMPTY) for row in rows]
        if not any(one.text and one == other and one is not other for one, other in pairwise(names)):
            return
        for above, row, below in zip(names, rows[1:], names[2:], strict=False):
            is_full = row.cells.keys() >= set(_ALWAYS_NEEDED)
            if is_full and "section" not in row.cells and above.text and below.text not in ("", above.text):
                cause = f"is empty, and the row may belong to {quoted(above.text)} or to {quoted(below.text)}"
                self._refuse(row.number, "section", cause)

    def _check_empty_permissions(self) -> None:
        """An empty cell means yes, as in the profile, unless the rest of the column suggests otherwise."""
        points = [point for section in self.sections.values() for point in section.points.values()]
        given = {point.row: point.given.get("sweep_permitted") for point in points}
        said_yes = {values.keyword(read.text) for read in given.values() if read and read.value}
        empty = sorted(row for row, read in given.items() if read is None)
        for row in empty:
            above = given.get(row - 1)
            if said_yes & set(values.TICKS) or (said_yes and above and not above.value):
                self._refuse(
                    row, "sweep_permitted", 'is empty, which may mean yes or no here; write "yes" or "no"'
                )
        if empty and "sweep_permitted" in self.table.places:
            self.remarks.notes.append(f"An empty sweep_permitted was read as yes, in {_rows(empty)}.")

    def _checked(self, section: _Entry) -> dict[str, Any]:
        data = _as_in_profile(section)
        missing = [(section.row, column) for column in _ALWAYS_NEEDED if column not in section.given]
        missing += [(section.row, "point")] * (not section.points)
        missing += [(point.row, "inward") for point in section.points.values() if "inward" not in point.given]
        for row, column in missing:
            self._refuse(row, column, f"is empty, and section {quoted(section.id)} needs it")
        try:
            if not missing:
                AxleCounter.model_validate(data)
        except ValidationError as error:
            for detail in error.errors():
                cause = detail.get("ctx", {}).get("error")
                key, *below = cause.location if isinstance(cause, BadKey) else detail["loc"]
                column = f"{below[0]}_commands" if key == "commands" else str(key).replace("points", "point")
                row = section.given[column].row if column in section.given else section.row
                self._refuse(
                    row, column, f"{problem_cause(detail, AxleCounter)} (section {quoted(section.id)})"
                )
        return data

    def _column_notes(self) -> list[str]:
        notes = [
            f"The table has no column {column}, so {default}."
            for column, default in _DEFAULTS.items()
            if column not in self.table.places
        ]
        if unread := self.table.unread_headings():
            notes.append(f"Columns that were not read: {', '.join(map(quoted, unread))}.")
        return notes

    def _empty_commands(self) -> list[str]:
        """In CSV, a cell that was merged over several sections looks the same."""
        notes = []
        for column in (f"{source}_commands" for source in _SOURCES):
            rows = [section.row for section in self.sections.values() if column not in section.given]
            if rows and column in self.table.places:
                notes.append(f"An empty {column} was read as no commands, in {_rows(rows)}.")
        return notes

    def _overlaps(self) -> list[str]:
        """Sections may overlap, but more often one of two neighbours has the wrong direction."""
        notes = []
        entered: dict[tuple[str, str], tuple[_Entry, _Entry]] = {}
        for section in self.sections.values():
            for point in section.points.values():
                other, there = entered.setdefault((point.id, point.given["inward"].value), (section, point))
                if other is not section:
                    notes.append(
                        f"Rows {there.row} and {point.row}, column {quoted(self.table.heading('inward'))}:"
                        f" one wheel at {quoted(point.id)} enters both {quoted(other.id)} and"
                        f" {quoted(section.id)}. That is right only if they overlap."
                    )
        return notes

    def _refuse(self, row: int, column: str, cause: str) -> None:
        self.remarks.problems.append(f"{self.table.where(row, column)}: {cause}")

    def _stop_on_problems(self) -> None:
        lines = self.remarks.problems[:MOST_PROBLEMS_SHOWN]
        if more := len(self.remarks.problems) - len(lines):
            lines.append(f"{self.table.name}: and {more} more problems")
        if lines:
            raise UsageError("\n".join(lines))


def _parsed(row: DataRow, column: str) -> Any:
    cell = row.cells[column]
    if cell.problem:
        raise ValueError(cell.problem)
    match column:
        case "section" | "point":
            return values.name(cell, column)
        case "variant":
            return values.choice(cell.text, "A", "B")
        case "inward":
            return values.choice(cell.text, "reference", "against")
        case "sweep_permitted":
            return values.yes_or_no(cell)
        case _ if column.endswith("_commands"):
            return values.commands(cell)
        case _ if column.startswith("sweep_") and values.is_nothing(cell):
            return None
        case "sweep_success":
            return values.choice(cell.text, "bench", "balanced", "declared")
        case "sweep_succeeds" | "sweep_fails":
            return values.wheels(cell)
    return values.milliseconds(cell, column, row.units[column])


def _rows(numbers: list[int]) -> str:
    listed = ", ".join(map(str, numbers[:10])) + (f" and {len(numbers) - 10} more" if numbers[10:] else "")
    return f"rows {listed}" if numbers[1:] else f"row {listed}"


def _comparable(value: Any, column: str) -> Any:
    return set(value) if column.endswith("_commands") else value


def _as_in_profile(section: _Entry) -> dict[str, Any]:
    given = {column: read.value for column, read in section.given.items() if read.value is not None}
    settings = (*_ALWAYS_NEEDED, *_SWEEP_COLUMNS)
    data = {"id": section.id} | {column: given[column] for column in settings if column in given}
    data["points"] = [
        {"id": point.id, "inward": None, "sweep_permitted": True}
        | {column: read.value for column, read in point.given.items()}
        for point in section.points.values()
    ]
    data["commands"] = {"interlocking": []} | {
        source: commands for source in _SOURCES if (commands := given.get(f"{source}_commands"))
    }
    return data | {column: given[column] for column in ("sweep_succeeds", "sweep_fails") if column in given}
