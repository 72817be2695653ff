"""Telling the rows that hold data from those that do not: units, repeated headings, subtitles and totals."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from tds_conformance.engineering_table import values
from tds_conformance.engineering_table.columns import HeadedSheet
from tds_conformance.engineering_table.sheets import Cell
from tds_core.user_files import quoted

_TOTAL = re.compile(r"(grand |sub)?(total|totals|totaal|sum|summe|gesamt|somme)\b")
_DITTO = ('"', "''", "〃", "”", "ditto", "dito", "dto", "idem")


@dataclass
class Remarks:
    problems: list[str] = field(default_factory=list)  # each stops the import
    notes: list[str] = field(default_factory=list)  # what was assumed or left out


@dataclass(frozen=True)
class DataRow:
    number: int
    cells: dict[str, Cell]  # by our column's name; empty cells are left out
    units: dict[str, str]  # of the timers' columns


def data_rows(table: HeadedSheet, remarks: Remarks) -> Iterator[DataRow]:
    timers = [column for column in table.places if column.endswith("_ms")]
    stated = {column: unit for column in timers if (unit := values.split_unit(table.heading(column))[1])}
    above: dict[str, Cell] = {}
    numbers = [number for number in table.sheet.rows if number > table.heading_row]
    for number, following in zip(numbers, [*numbers[1:], None], strict=False):
        cells = {column: cell for column in table.places if (cell := table.cell(number, column)).text}
        if problem := _layout_problem(table, number):
            remarks.problems.append(problem)
        elif not cells or _repeats_headings(table, cells):
            continue
        elif not above and (units := _units(cells, timers)):
            for column, unit in units.items():
                if not values.same_unit(stated.setdefault(column, unit), unit):
                    cause = f"says {unit}, but the heading says {stated[column]}"
                    remarks.problems.append(f"{table.where(number, column)}: {cause}")
        elif _is_remark(cells) and not _names_section_below(table, cells, following):
            text = next(iter(cells.values())).text
            remarks.notes.append(f"Row {number} ({quoted(text)}) holds no section, and was left out.")
        else:
            for column, cell in cells.items():
                if values.keyword(cell.text) in _DITTO and column in above:
                    cells[column] = above[column]
            above = cells
            yield DataRow(number, cells, dict.fromkeys(timers, "ms") | stated)


def _layout_problem(table: HeadedSheet, number: int) -> str | None:
    """Whether cells have slipped out of their columns, or two columns of one name disagree."""
    cells, separator = table.sheet.rows[number], table.sheet.separator
    read = {index for indices in table.places.values() for index in indices}
    for index, cell in enumerate(cells if separator else ()):
        if any(line.count(separator) >= len(read) - 1 for line in cell.text.split("\n")[1:]):
            return f"{table.where_at(number, index)}: a quotation mark is not closed, and takes in later rows"
    surplus = cells[len(table.headings) :] if separator else []
    unread = (cell for index, cell in enumerate(cells) if index not in read)
    if any(cell.text for cell in surplus) or (surplus and any(map(values.is_command, unread))):
        return (
            f"{table.where_at(number, len(table.headings))}: the row has more cells than there are headings;"
            f" put a cell that contains {quoted(separator)} in quotation marks"
        )
    for first, *others in table.places.values():
        for other in others:
            if table.cell_at(number, other).text not in ("", table.cell_at(number, first).text):
                earlier = table.where_at(number, first).rpartition(f"row {number}, ")[2]
                return f"{table.where_at(number, other)}: differs from {earlier}, which has the same heading"
    return None


def _repeats_headings(table: HeadedSheet, cells: dict[str, Cell]) -> bool:
    return len(cells) > 1 and all(
        values.keyword(cell.text) == values.keyword(table.heading(column)) for column, cell in cells.items()
    )


def _units(cells: dict[str, Cell], timers: list[str]) -> dict[str, str]:
    """What a row of units below the headings says."""
    if "inward" in cells and values.keyword(cells["inward"].text) in ("reference", "against"):
        return {}
    return {column: unit for column in timers if column in cells and (unit := values.unit_in(cells[column]))}


def _is_remark(cells: dict[str, Cell]) -> bool:
    """A total, or a line of text. One word with a digit may be a section whose data is missing."""
    texts = [values.keyword(cell.text) for cell in cells.values()]
    if len({id(cell) for cell in cells.values()}) > 1:
        return "inward" not in cells and any(map(_TOTAL.match, texts))
    if len(cells) > 2:
        return True  # merged across the table
    if "section" in cells:
        return " " in texts[0] or not re.search(r"\d", texts[0])
    return texts[0] == "```" or bool(_TOTAL.match(texts[0]))


def _names_section_below(table: HeadedSheet, cells: dict[str, Cell], following: int | None) -> bool:
    """A section's name may have a row of its own, above rows that leave the name out."""
    if "section" not in cells or following is None:
        return False
    return bool(table.cell(following, "point").text) and not table.cell(following, "section").text
