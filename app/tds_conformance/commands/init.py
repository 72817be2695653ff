"""`tds-conformance init`"""

from pathlib import Path
from typing import Annotated

import typer

from tds_core.errors import UsageError
from tds_core.text import printable


def command(
    file: Annotated[Path | None, typer.Argument(help="Where to write it.  [default: profile.toml]")] = None,
    profile: Annotated[Path | None, typer.Option(metavar="FILE", help="The same, as an option.")] = None,
    source: Annotated[
        Path | None,
        typer.Option(
            "--from", metavar="FILE", help="Start from an engineering table (CSV or xlsx), or from a capture."
        ),
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="OURS=THEIRS", help="The table's heading for one of our columns. May be repeated."
        ),
    ] = None,
    sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="The sheet to read, if several hold a table.")
    ] = None,
    encoding: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The code page of a CSV file that is not Unicode or Windows-1252."),
    ] = None,
) -> None:
    """Write a commented profile to edit. Never overwrites a file."""
    from tds_conformance.profile_writing import TEMPLATE, write_new

    if file and profile:
        raise UsageError("name the file once, with or without --profile")
    if source:
        text, remarks = _drafted(source, column or [], sheet, encoding)
    elif column or sheet or encoding:
        raise UsageError("--column, --sheet and --encoding describe a table; name it with --from")
    else:
        text, remarks = TEMPLATE.read_text(encoding="utf-8"), []
    path = write_new(file or profile or Path("profile.toml"), text)
    for line in remarks:
        print(printable(line))
    print(
        f"Wrote {printable(str(path))}. Edit it, then try its links with `tds-conformance probe --profile`."
    )


def _drafted(
    source: Path, columns: list[str], sheet: str | None, encoding: str | None
) -> tuple[str, list[str]]:
    """The text of a profile, and what to tell the user. The file's content decides how it is read."""
    from tds_adapters.capture.files import is_capture
    from tds_conformance.engineering_table.sections import read_sections
    from tds_conformance.profile_writing import template_with

    if is_capture(source):
        if columns or sheet or encoding:
            raise UsageError(f"{source} is a capture; --column, --sheet and --encoding describe a table")
        from tds_conformance.analysis.profile_draft import draft_profile

        return draft_profile(source)
    table = read_sections(source, columns, sheet, encoding)
    points = {point["id"] for section in table.sections for point in section["points"]}
    summary = f"Sections read: {len(table.sections)}. Detection points: {len(points)}."
    to_do = "[product], [sci] and [bench] hold example values; enter your own."
    return template_with({"axle_counter": table.sections}), [summary, *table.notes, to_do]
