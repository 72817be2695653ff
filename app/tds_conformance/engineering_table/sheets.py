"""The cells of a CSV file or an xlsx workbook."""

import csv
import io
import re
import warnings
import zipfile
from dataclasses import dataclass
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any

from tds_core.errors import UsageError
from tds_core.user_files import decode_text, quoted

MOST_BYTES = 10 * 1024 * 1024
MOST_UNPACKED_BYTES = 50 * 1024 * 1024
MOST_ROWS = 50_000
MOST_COLUMNS = 256
SEPARATORS = ",;\t|"
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_MOST_MERGED_CELLS = 1_000_000


@dataclass(frozen=True)
class Cell:
    text: str = ""
    number: Decimal | None = None  # if a workbook stores one; its text then needs no interpretation
    problem: str = ""  # why the cell cannot be used, if its column is one that is read


EMPTY = Cell()


@dataclass(frozen=True)
class Sheet:
    """Rows by their number, from 1. Empty rows are left out. Merged cells are the same `Cell` object."""

    rows: dict[int, list[Cell]]
    title: str = ""
    hidden: bool = False
    separator: str = ""  # of a CSV file


def read_sheets(data: bytes, name: str, encoding: str | None = None) -> list[Sheet]:
    """The sheets of a workbook, or a text file as it reads with each separator that it contains."""
    if data.startswith(_OLD_EXCEL):
        raise UsageError(f"{name}: an xls file or a workbook with a password; save it as plain xlsx or CSV")
    if data.startswith(_ZIP):
        return _workbook(data, name)
    try:
        text = decode_text(data, name, encoding)
    except (LookupError, UnicodeError):
        raise UsageError(f"--encoding: {quoted(encoding)} is no known code page; one is cp850") from None
    return [_csv_sheet(text, separator, name) for separator in SEPARATORS if separator in text]


def _csv_sheet(text: str, separator: str, name: str) -> Sheet:
    rows: dict[int, list[Cell]] = {}
    number = 0
    try:
        for number, fields in enumerate(
            csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True), 1
        ):
            _add(rows, number, [_text_cell(field) for field in fields[:MOST_COLUMNS]], name)
    except csv.Error as error:
        raise UsageError(f"{name}: row {number + 1}: {error}; is a quotation mark not closed?") from None
    return Sheet(rows, separator=separator)


def _text_cell(text: str) -> Cell:
    text = re.sub("[\u00ad\u200b-\u200f\u2060\ufeff\x1a]", "", text).strip()  # invisible in a spreadsheet
    if as_formula := re.fullmatch(r'="([^"]*)"', text):  # how exports keep leading zeros
        text = as_formula[1]
    if re.fullmatch(r"#(N/A|NV|[A-Z/0]+[!?])", text):
        return Cell(text, problem=f"{text} is the error of a formula")
    return Cell(text) if text else EMPTY


def _add(rows: dict[int, list[Cell]], number: int, cells: list[Cell], name: str) -> None:
    if any(cell.text for cell in cells):
        rows[number] = cells
    if len(rows) > MOST_ROWS:
        raise UsageError(f"{name}: more rows than the limit of {MOST_ROWS:,}")


def _workbook(data: bytes, name: str) -> list[Sheet]:
    import openpyxl  # slow to import, and every command loads this module

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise UsageError(f"{name}: unpacks to more than the limit of {MOST_UNPACKED_BYTES:,} bytes")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions that openpyxl lacks
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)
                for data_only in (True, False)
            )
            return [_worksheet(sheet, formulas[sheet.title], name) for sheet in values.worksheets]
    except UsageError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise UsageError(
            f"{name}: not an xlsx workbook, or a damaged one ({error}); save it as xlsx or CSV"
        ) from None


def _worksheet(values: Any, formulas: Any, name: str) -> Sheet:
    # Exports often state a wrong size.
    values.reset_dimensions()
    formulas.reset_dimensions()
    rows: dict[int, list[Cell]] = {}
    for number, (row, sources) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        if number > 2**20:
            raise ValueError("a row lies beyond the end of the sheet")
        if row:
            cells = list(map(_workbook_cell, row[:MOST_COLUMNS], sources))
            _add(rows, number, cells, name)
    with values._get_source() as source:  # in its streaming mode openpyxl does not read merged ranges
        _fill_merged(rows, _MERGED.findall(source.read()), name)
    return Sheet(rows, values.title, hidden=values.sheet_state != "visible")


def _fill_merged(rows: dict[int, list[Cell]], ranges: list[bytes], name: str) -> None:
    from openpyxl.worksheet.cell_range import CellRange

    last_row, filled = max(rows, default=0), 0
    for merged in (CellRange(text.decode()) for text in ranges):
        left, right = merged.min_col - 1, min(merged.max_col, MOST_COLUMNS)
        first = rows.get(merged.min_row, [])[left : left + 1]
        for number in range(merged.min_row, min(merged.max_row, last_row) + 1) if first else ():
            filled += right - left
            if filled > _MOST_MERGED_CELLS:
                raise UsageError(f"{name}: more merged cells than the limit of {_MOST_MERGED_CELLS:,}")
            if row := rows.get(number):
                row += [EMPTY] * (right - len(row))
                row[left:right] = first * (right - left)


def _workbook_cell(cell: Any, source: Any) -> Cell:
    value = cell.value
    if value is None:
        if source.data_type == "f" and cell.data_type == "n":
            return Cell("=", problem="a formula without a stored result; open the workbook and save it again")
        return EMPTY
    if cell.font and cell.font.strike:
        return Cell(str(value), problem="is struck through; delete it, or remove the line through it")
    if isinstance(value, date | time | timedelta):
        return Cell(str(value), problem=f"holds a date or a time ({value}); enter it as text or a number")
    if isinstance(value, bool):
        return Cell(quoted(value))
    if isinstance(value, int | float):
        number = Decimal(f"{value:.15g}")  # a spreadsheet's precision, which hides rounding in formulas
        return Cell(_as_shown(number, cell.number_format), number)
    return _text_cell(value.replace("_x000D_", ""))


def _as_shown(number: Decimal, number_format: str) -> str:
    """A section may be called 007 or 1.10, and a spreadsheet keeps those zeros only in the format."""
    if zeros := re.fullmatch(r"0+(?:\.(0+))?", number_format):
        return f"{number:0{len(number_format)}.{len(zeros[1] or '')}f}"
    return f"{number:f}"
