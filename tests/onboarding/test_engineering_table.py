"""`init --from TABLE`: a table as people save it gives the right sections, or names row and column."""

import csv
import io
import re
import tomllib
import zipfile
from datetime import date

import openpyxl
import pytest
from openpyxl.styles import Font

from support.checkout import EXAMPLES
from tds_conformance.engineering_table.sections import read_sections
from tds_core.errors import UsageError
from tds_core.profile import load_profile

TABLE = """\
section,variant,inhibition_ms,notification_delay_ms,sweep_min_ms,sweep_max_ms,sweep_success,\
interlocking_commands,maintainer_commands,point,inward,sweep_permitted
Süd1,B,5000,2000,30000,1200000,balanced,FC-U FC-P FC-P-A,FC-C DRFC,Z1,reference,yes
Süd1,B,5000,2000,30000,1200000,balanced,FC-U FC-P FC-P-A,FC-C DRFC,Z2,against,no
G2,A,500,0,,,,FC-C UFL,DRFC,Z2,reference,yes
G2,A,500,0,,,,FC-C UFL,DRFC,Z3,against,yes
"""
SECTIONS = tomllib.loads("""
[[axle_counter]]
id = "Süd1"
variant = "B"
inhibition_ms = 5000
notification_delay_ms = 2000
sweep_min_ms = 30000
sweep_max_ms = 1200000
sweep_success = "balanced"
points = [
  { id = "Z1", inward = "reference", sweep_permitted = true },
  { id = "Z2", inward = "against", sweep_permitted = false },
]
commands = { interlocking = ["FC-U", "FC-P", "FC-P-A"], maintainer = ["FC-C", "DRFC"] }

[[axle_counter]]
id = "G2"
variant = "A"
inhibition_ms = 500
notification_delay_ms = 0
points = [
  { id = "Z2", inward = "reference", sweep_permitted = true },
  { id = "Z3", inward = "against", sweep_permitted = true },
]
commands = { interlocking = ["FC-C", "UFL"], maintainer = ["DRFC"] }
""")["axle_counter"]
HEAD, ROW2, ROW3, ROW4, ROW5 = TABLE.splitlines(keepends=True)
SEMICOLONS = TABLE.replace(",", ";")
WITH_REMARKS = TABLE.replace("\n", ",\n").replace(",\n", ",remark\n", 1)


def cell(row, column, text, table=TABLE):
    rows = list(csv.reader(io.StringIO(table)))
    rows[row - 1][rows[0].index(column)] = text
    saved = io.StringIO()
    csv.writer(saved).writerows(rows)
    return saved.getvalue()


def workbook(text=TABLE):
    book = openpyxl.Workbook()
    for row in csv.reader(io.StringIO(text)):
        book.active.append([int(field) if field.isdigit() else field or None for field in row])
    return book


@pytest.fixture
def read(tmp_path):
    def saved_and_read(content, *options, **more):
        path = tmp_path / "table"  # without an extension: the content decides
        if isinstance(content, openpyxl.Workbook):
            content.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_sections(path, options, **more)

    return saved_and_read


def test_init_writes_the_station_from_a_table_with_other_headings(cli, tmp_path):
    text = (EXAMPLES / "station.csv").read_text().replace("section,", "Abschnitt,").replace("point,", "ZP,")
    (tmp_path / "station.csv").write_text(text)
    refused = cli("init", "lab.toml", "--from", "station.csv", "--column", "section=Abschnitt")
    assert (refused.returncode, (tmp_path / "lab.toml").exists()) == (2, False)
    assert "no column for point" in refused.stderr and '"ZP"' in refused.stderr
    done = cli("init", "lab.toml", "--from", "station.csv", "--column=section=abschnitt", "--column=point=ZP")
    assert done.returncode == 0 and "Sections read: 40. Detection points: 48." in done.stdout
    profile = load_profile(tmp_path / "lab.toml")
    assert len(profile.elements) == 40
    section = profile.elements["99G102"]
    assert (section.inhibition_ms, section.sweep_max_ms) == (500, 180_000)
    assert [(point.id, point.inward, point.sweep_permitted) for point in section.points] == [
        ("Z102", "reference", True),
        ("Z103", "against", True),
        ("ZW02", "against", False),
    ]


SAME = {
    "plain": TABLE,
    "semicolons and commas": "sep=;\n" + SEMICOLONS.replace(" ", ", "),
    "tabs in UTF-16": TABLE.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "Windows-1252": TABLE.encode("cp1252"),
    "accent apart": TABLE.replace("ü", "u\u0308", 1),
    "titles": "Station; north, v2; draft\nsection,all\n\n" + TABLE,
    "empty rows": HEAD + "\n" + ROW2 + ",,,\n  \n" + ROW3 + ROW4 + ROW5,
    "subtitles and total": HEAD + "Track 1\n" + ROW2 + ROW3 + "Track 2,,\n" + ROW4 + ROW5 + "Total,,11000\n",
    "headings on each page": HEAD + ROW2 + HEAD + ROW3 + ROW4 + ROW5,
    "headings on two rows": "section,,Timers\n" + TABLE.removeprefix("section"),
    "merged": HEAD + ROW2 + ",,,,,,,,,Z2,against,no\n" + ROW4 + ",,,,,,,,,Z3,against,yes\n",
    "section on its own row": HEAD + ROW2 + ROW3 + "G2\n" + ROW4[2:] + ROW5[2:],
    "ditto": cell(3, "variant", '"'),
    "sorted otherwise, and twice": HEAD + ROW2 + ROW4 + ROW3 + ROW5 + ROW2,
    "commands in another order": cell(3, "interlocking_commands", "fc_p_a/FC–P;\nFCU"),
    "letter case": HEAD.upper().replace("_", " ")
    + TABLE[len(HEAD) :].replace(",B,", ",b,").replace("yes", "JA"),
    "thousands": SEMICOLONS.replace("5000", "5.000").replace("1200000", "1\u00a0200\u00a0000"),
    "units in cells": TABLE.replace("1200000", "20 min").replace(",500,", ',"0,5 s",'),
    "units in headings": TABLE.replace("sweep_min_ms", "Sweep min [s]").replace("30000", "30"),
    "units in a row": HEAD.replace("_ms", "")
    + ",,ms,ms,ms,min\n"
    + TABLE[len(HEAD) :].replace("1200000", "20"),
    "dashes for nothing": TABLE.replace("0,,,,", "0,-,n/a,–,"),
    "remarks": WITH_REMARKS.replace("no,", 'no,"see plan, sheet 2\nand 3"'),
}


@pytest.mark.parametrize("name", SAME)
def test_a_table_as_people_save_it_gives_the_same_sections(read, name):
    assert read(SAME[name]).sections == SECTIONS


REFUSED = [
    (
        cell(3, "inhibition_ms", "4000"),
        'row 3, column C ("inhibition_ms"): "4000" contradicts "5000" in row 2',
    ),
    (TABLE + ROW2.replace("reference", "against"), 'row 6, column K ("inward"): "against" contradicts'),
    (cell(3, "maintainer_commands", "none"), 'row 3, column I ("maintainer_commands"): "none" contradicts'),
    (cell(2, "sweep_min_ms", "500.000"), 'row 2, column E ("sweep_min_ms"): "500.000" is ambiguous'),
    (cell(2, "inhibition_ms", "250"), 'row 2, column C ("inhibition_ms"): must be 100 to 10000 ms'),
    (cell(2, "inhibition_ms", "#REF!"), 'row 2, column C ("inhibition_ms"): #REF! is the error of a formula'),
    (cell(4, "inward", ""), 'row 4, column K ("inward"): is empty'),
    (cell(4, "inward", "up"), 'row 4, column K ("inward"): must be "reference" or "against", not "up"'),
    (cell(4, "point", ""), 'row 4, column J ("point"): is empty'),
    (cell(4, "point", "z2"), 'row 4, column J ("point"): is "z2" the point "Z2" of row 3?'),
    (cell(5, "section", "g2"), 'row 5, column A ("section"): is "g2" the section "G2" of row 4?'),
    (cell(2, "section", ""), 'row 2, column A ("section"): is empty, and no row above'),
    (cell(3, "section", ""), 'row 3, column A ("section"): is empty, and the row may belong to "Süd1" or'),
    (cell(2, "section", "Ж1"), 'row 2, column A ("section"): "Ж1" has "Ж"'),
    (TABLE + "G3\n", 'row 6, column B ("variant"): is empty, and section "G3" needs it'),
    (TABLE.replace("FC-C UFL", "FC-P"), 'row 4, column E ("sweep_min_ms"): missing; a section with FC-P'),
    (TABLE.replace("UFL,DRFC", "UFL,UFL"), 'row 4, column I ("maintainer_commands"): must be "FC-U"'),
    (TABLE.replace("UFL", "FC-X"), 'row 4, column H ("interlocking_commands"): "FC-X" in'),
    (
        TABLE.replace("yes", "x").replace(",no\n", ",\n"),
        'row 3, column L ("sweep_permitted"): is empty, which',
    ),
    (cell(4, "sweep_permitted", ""), 'row 4, column L ("sweep_permitted"): is empty, which may mean'),
    (
        TABLE.replace("FC-C UFL", "FC-C,UFL"),
        "row 4, column M: the row has more cells than there are headings",
    ),
    (WITH_REMARKS.replace("no,", 'no,"open'), 'row 3, column M ("remark"): a quotation mark is not closed'),
    (WITH_REMARKS.replace("remark", "Variant").replace("no,", "no,A"), "row 3, column M"),
    (
        TABLE.replace("permitted", "permited"),
        'row 1: is the column "sweep_permited" meant as sweep_permitted?',
    ),
    (HEAD.replace("min_ms", "min_s") + ",,,,ms\n" + ROW2, 'row 2, column E ("sweep_min_s"): says ms, but'),
    (HEAD, "no sections below the headings in row 1"),
    ("", "holds no table"),
    (b"\xd0\xcf\x11\xe0", "an xls file"),
    (b"PK\x03\x04 cut short", "not an xlsx workbook"),
]


@pytest.mark.parametrize(("content", "message"), REFUSED, ids=[message for _, message in REFUSED])
def test_what_is_wrong_or_unclear_is_named(read, content, message):
    with pytest.raises(UsageError, match=re.escape(message)):
        read(content)


def test_what_was_assumed_is_told(read):
    text = cell(5, "sweep_permitted", "", cell(4, "inward", "against")).replace("maintainer_commands", "TDS6")
    assert read(text).notes == [
        "The table has no column maintainer_commands, so no section takes commands from the maintainer.",
        'Columns that were not read: "TDS6".',
        'Rows 3 and 4, column "inward": one wheel at "Z2" enters both "Süd1" and "G2".'
        " That is right only if they overlap.",
        "An empty sweep_permitted was read as yes, in row 5.",
    ]


def test_options_name_columns_and_the_code_page(read):
    text = TABLE.replace("sweep_max_ms", "Höchstzeit (min)").replace("1200000", "20").encode("cp850")
    assert read(text, "sweep_max_ms=Höchstzeit (min)", encoding="cp850").sections == SECTIONS
    swapped = TABLE.replace("section", "X").replace("point", "section").replace("X", "point")
    assert read(swapped, "section=point", "point=section").sections == SECTIONS
    for option, message in {
        "sektion=A": 'mean "section"',
        "point": "OURS=THEIRS",
        "point=ZP": '"ZP"',
    }.items():
        with pytest.raises(UsageError, match=message):
            read(TABLE, option)
    with pytest.raises(UsageError, match="no known code page"):
        read(TABLE, encoding="dos")


def test_declared_sweeps_and_internal_commands(read):
    more = ',FC-U,"Z1 reference, Z1 Against",Z2 against\n'
    text = HEAD[:-1] + ",internal_commands,sweep_succeeds,sweep_fails\n" + ROW2[:-1] + more + ROW3
    (section,) = read(text.replace("balanced", "declared")).sections
    assert section["commands"]["internal"] == ["FC-U"]
    assert [wheel["direction"] for wheel in section["sweep_succeeds"]] == ["reference", "against"]
    assert section["sweep_fails"] == [{"point": "Z2", "direction": "against"}]


def test_a_workbook_with_merged_cells_a_title_and_other_sheets(read):
    book = workbook("Station 7\n" + TABLE)
    for cells in ("A1:L1", "A3:A4", "C3:C4", "J4:J5", "L5:L6"):
        book.active.merge_cells(cells)
    book.copy_worksheet(book.active).sheet_state = "hidden"
    book.create_sheet("Notes", 0).append(["section", "remark"])
    assert read(book).sections == SECTIONS
    book["Sheet Copy"].sheet_state = "visible"
    book["Sheet Copy"]["A5"] = book["Sheet Copy"]["A6"] = 7
    book["Sheet Copy"]["A5"].number_format = book["Sheet Copy"]["A6"].number_format = "000"
    with pytest.raises(UsageError, match='"Sheet", "Sheet Copy" each hold a table; choose one with --sheet'):
        read(book)
    assert [section["id"] for section in read(book, sheet="sheet copy").sections] == ["Süd1", "007"]


@pytest.mark.parametrize(
    ("value", "strike", "cause"),
    [
        ("=C2", False, "a formula without"),
        (date(2024, 2, 1), False, "holds a date"),
        (5000, True, "is struck"),
    ],
)
def test_a_workbook_cell_that_only_looks_usable_is_named(read, value, strike, cause):
    book = workbook()
    book.active["C3"] = value
    book.active["C3"].font = Font(strike=strike)
    with pytest.raises(UsageError, match=re.escape(f'row 3, column C ("inhibition_ms"): {cause}')):
        read(book)


def test_tables_past_the_limits_are_refused(read):
    with pytest.raises(UsageError, match="more than 2000 sections"):
        read(HEAD + "".join(f"G{number},,,,,,,,,Z1\n" for number in range(2001)))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(51 * 2**20))
    with pytest.raises(UsageError, match="unpacks to more than the limit"):
        read(packed.getvalue())
