"""`tds-conformance report`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class ReportFormat(StrEnum):
    HTML = "html"
    PDF = "pdf"
    CSV = "csv"
    REQIF = "reqif"
    ALLURE = "allure"


def command(
    folders: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="Folders of runs of one product version.")
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write. Default: the run's own folder.")
    ] = None,
    formats: Annotated[
        list[ReportFormat] | None,
        typer.Option("--format", case_sensitive=False, help="May be repeated. Default: html, pdf and csv."),
    ] = None,
    attestations: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Statements on the requirements that need inspection.")
    ] = None,
    details: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Report number, customer and so on. Without them the PDF is a draft."
        ),
    ] = None,
) -> None:
    """Draw the reports of a run again, or merge several runs. Needs no device."""
    from tds_conformance.adequacy.transitions import transitions_taken
    from tds_core.text import printable
    from tds_reports.attestations import load_attestations
    from tds_reports.console import summary_text
    from tds_reports.details import kept_details, load_details, remarks_on
    from tds_reports.redraw import FORMATS, redraw

    out = out or folders[0]
    chosen = dict.fromkeys(formats or (ReportFormat.HTML, ReportFormat.PDF, ReportFormat.CSV))
    attested = load_attestations(attestations) if attestations else None
    given = load_details(details) if details else None
    summary = redraw(folders, out, chosen, attested, given, transitions_taken)
    print(summary_text(summary))
    for name in (name for each in chosen for name in FORMATS[each]):
        print(printable(f"wrote {out / name}"))
    for remark in remarks_on(kept_details(out), summary.run) if ReportFormat.PDF in chosen or details else ():
        print(printable(remark))
