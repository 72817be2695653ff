"""Finding the table in a file: its sheet, its row of headings, and what each column holds."""

import difflib
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice

from tds_conformance.engineering_table.sheets import EMPTY, Cell, Sheet
from tds_conformance.engineering_table.values import split_unit
from tds_core.errors import UsageError
from tds_core.user_files import did_you_mean, quoted

REQUIRED = (
    "section",
    "variant",
    "inhibition_ms",
    "notification_delay_ms",
    "interlocking_commands",
    "point",
    "inward",
)
OPTIONAL = (
    "sweep_permitted",
    "maintainer_commands",
    "internal_commands",
    "sweep_min_ms",
    "sweep_max_ms",
    "sweep_success",
    "sweep_succeeds",
    "sweep_fails",
)
COLUMNS = REQUIRED + OPTIONAL
MOST_TITLE_ROWS = 100


@dataclass
class HeadedSheet:
    name: str  # of the file and the sheet, for messages
    sheet: Sheet
    heading_row: int
    headings: list[str]
    places: dict[str, list[int]] = field(default_factory=dict)  # our column: where it stands, from 0

    def cell(self, row: int, column: str) -> Cell:
        return self.cell_at(row, self.places[column][0]) if column in self.places else EMPTY

    def cell_at(self, row: int, index: int) -> Cell:
        cells = self.sheet.rows[row]
        return cells[index] if index < len(cells) else EMPTY

    def heading(self, column: str) -> str:
        return self.headings[self.places[column][0]]

    def where(self, row: int, column: str) -> str:
        if column not in self.places:
            return f"{self.name}: row {row}, column {quoted(column)} (which the table lacks)"
        return self.where_at(row, self.places[column][0])

    def where_at(self, row: int, index: int) -> str:
        heading = "".join(self.headings[index : index + 1])
        return f"{self.name}: row {row}, column {_letters(index)}" + (f" ({quoted(heading)})" * bool(heading))

    def unread_headings(self) -> list[str]:
        read = {index for indices in self.places.values() for index in indices}
        return [heading for index, heading in enumerate(self.headings) if heading and index not in read]


def column_mapping(options: Iterable[str]) -> dict[str, str]:
    """The user's heading for each of our columns, from `--column`. An empty one says that there is none."""
    mapping: dict[str, str] = {}
    for option in options:
        given, equals, theirs = (part.strip() for part in option.partition("="))
        ours = next((column for column in COLUMNS if _plain(column) == _plain(given)), None)
        if not equals:
            raise UsageError(f"--column {quoted(option)}: write OURS=THEIRS, as in section=Abschnitt")
        if ours is None:
            hint = did_you_mean(given, COLUMNS) or f"; they are {', '.join(COLUMNS)}"
            raise UsageError(f"--column: {quoted(given)}, before the =, is none of our columns{hint}")
        if mapping.setdefault(ours, theirs) != theirs:
            raise UsageError(f"--column: {ours} is given as {quoted(mapping[ours])} and as {quoted(theirs)}")
    return mapping


def find_table(
    sheets: list[Sheet], name: str, mapping: dict[str, str], title: str | None = None
) -> HeadedSheet:
    if title is not None:
        sheets = _sheets_called(title, sheets, name)
    tables = [table for sheet in sheets if (table := _best_headings(sheet, name, mapping))]
    if not tables:
        raise UsageError(f"{name}: holds no table; it needs the columns {', '.join(REQUIRED)}")
    complete = [table for table in tables if table.places.keys() >= set(REQUIRED)]
    complete = [table for table in complete if not table.sheet.hidden] or complete
    if len(complete) > 1 and complete[0].sheet.title:
        titles = _listed(table.sheet.title for table in complete)
        raise UsageError(f"{name}: the sheets {titles} each hold a table; choose one with --sheet")
    table = max(complete or tables, key=_rank)
    if problems := _heading_problems(table, mapping):
        raise UsageError("\n".join(f"{table.name}: row {table.heading_row}: {line}" for line in problems))
    return table


def _sheets_called(title: str, sheets: list[Sheet], name: str) -> list[Sheet]:
    titles = [sheet.title for sheet in sheets if sheet.title]
    if not titles:
        raise UsageError(f"{name}: is no workbook, so --sheet does not apply")
    if chosen := [sheet for sheet in sheets if sheet.title.strip().casefold() == title.strip().casefold()]:
        return chosen
    raise UsageError(f"{name}: has no sheet {quoted(title)}, only {_listed(titles)}")


def _best_headings(sheet: Sheet, name: str, mapping: dict[str, str]) -> HeadedSheet | None:
    name += f", sheet {quoted(sheet.title)}" if sheet.title else ""
    candidates = []
    for number, cells in islice(sheet.rows.items(), MOST_TITLE_ROWS + 1):
        headings = [cell.text for cell in cells]
        candidates.append(table := HeadedSheet(name, sheet, number, headings, _places(headings, mapping)))
        if table.places:
            # In CSV, a heading that was merged over two rows stands only in the upper one.
            above = [cell.text for cell in sheet.rows.get(number - 1, ())] + [""] * len(headings)
            joined = [own or upper for own, upper in zip(headings, above, strict=False)]
            candidates.append(HeadedSheet(name, sheet, number, joined, _places(joined, mapping)))
    return max(candidates, key=_rank, default=None)


def _rank(table: HeadedSheet) -> tuple[int, int]:
    """Without a known heading, the widest row is the best guess to show in the message."""
    return len(table.places), 0 if table.places else sum(map(bool, table.headings))


def _places(headings: list[str], mapping: dict[str, str]) -> dict[str, list[int]]:
    plain = [_plain(heading) for heading in headings]
    places = {}
    for ours, theirs in mapping.items():
        exact = [index for index, heading in enumerate(headings) if heading == theirs]
        alike = [index for index, heading in enumerate(plain) if heading and heading == _plain(theirs)]
        if theirs and (exact or alike):
            places[ours] = exact or alike
    mapped = {index for indices in places.values() for index in indices}
    for index, heading in enumerate(headings):
        column = _OWN_HEADINGS.get(plain[index]) or _TIMER_HEADINGS.get(_plain(split_unit(heading)[0]))
        if column and column not in mapping and index not in mapped:
            places.setdefault(column, []).append(index)
    return places


def _heading_problems(table: HeadedSheet, mapping: dict[str, str]) -> list[str]:
    problems = []
    unread = table.unread_headings()
    for column, theirs in mapping.items():
        if theirs and column not in table.places:
            hint = did_you_mean(theirs, unread)
            problems.append(f"no column is headed {quoted(theirs)}, which --column gives for {column}{hint}")
    for column in OPTIONAL:
        if column in table.places or column in mapping:
            continue
        # A misspelt heading must not turn into the default for every section.
        for heading in unread:
            if difflib.SequenceMatcher(None, _plain(column), _plain(heading)).ratio() >= 0.85:
                problems.append(
                    f"is the column {quoted(heading)} meant as {column}? If so, add --column"
                    f" {quoted(f'{column}={heading}')}; if not, add --column {column}="
                )
    if missing := [column for column in REQUIRED if column not in table.places and not mapping.get(column)]:
        problems.append(f"no column for {', '.join(missing)}; name yours with --column {missing[0]}=HEADING")
    if problems and unread:
        problems.append(f"the headings that were not recognised are {_listed(unread)}")
    return problems


def _plain(heading: str) -> str:
    """Without letter case, spaces and punctuation, so that "Sweep min (ms)" is sweep_min_ms."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", heading[:300]).casefold()))


def _letters(index: int) -> str:
    return (_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def _listed(texts: Iterable[str]) -> str:
    return ", ".join(map(quoted, islice(texts, 30)))


_OWN_HEADINGS = {_plain(column): column for column in COLUMNS}
_TIMER_HEADINGS = {_plain(column[:-3]): column for column in COLUMNS if column.endswith("_ms")}
