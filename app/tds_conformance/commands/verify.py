"""`tds-conformance verify`."""

from pathlib import Path
from typing import Annotated

import typer


def command(folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder of a run.")]) -> None:
    """Check a run's folder against its manifest. Exits 1 if anything differs."""
    from tds_core.text import printable
    from tds_reports.folder import MANIFEST, SIGNATURES
    from tds_reports.manifest import verify

    checked, differences = verify(folder)
    for difference in differences:
        print(printable(f"{difference.kind:<8} {difference.path}"))
    if differences:
        print(f"ALTERED: the folder differs from {MANIFEST}.")
        raise typer.Exit(1)
    print(f"Intact: {checked:,} files match {MANIFEST}.")
    if signatures := [name for name in SIGNATURES if (folder / name).exists()]:
        print(f"This does not check {signatures[0]}: do that with the signer's public key.")
    else:
        print("The manifest is not signed, so this shows only that there was no accident.")
