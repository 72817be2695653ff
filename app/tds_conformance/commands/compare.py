"""`tds-conformance compare`."""

from pathlib import Path
from typing import Annotated

import typer


def command(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="The folder of a run, or its results.json.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="The same for the later run.")],
) -> None:
    """List regressions, fixes, lost coverage and drift. Exits 1 on a regression."""
    from tds_reports.compare import compare, load_results

    comparison = compare(load_results(old), load_results(new))
    print(comparison.text())
    raise typer.Exit(1 if comparison.regressions else 0)
