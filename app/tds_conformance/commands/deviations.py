"""`tds-conformance deviations`."""

from pathlib import Path
from typing import Annotated

import typer


def command(folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder of a run.")]) -> None:
    """Print a file of known deviations with one entry for each finding of a run."""
    from tds_core.record import Verdict
    from tds_reports.deviations import load_deviations
    from tds_reports.findings.deviations_file import deviations_toml
    from tds_reports.folder import DEVIATIONS
    from tds_reports.store import load_run
    from tds_reports.summary import summarise
    from tds_reports.wording import counted

    summary = summarise(load_run(folder))
    declared = load_deviations(folder / DEVIATIONS).entries if (folder / DEVIATIONS).is_file() else ()
    reasons = {entry.finding: entry.reason for entry in declared if entry.finding}
    typer.echo(deviations_toml(summary.findings, reasons), nl=False)
    undecided = sum(summary.counts[each] for each in (Verdict.INCONCLUSIVE, Verdict.ERROR, Verdict.NOT_RUN))
    if left := undecided - sum(len(finding.spoilt) for finding in summary.findings):
        typer.echo(
            f"The file does not excuse {counted(left, 'case')} without a verdict that no finding explains.",
            err=True,
        )
