"""`tds-conformance init`"""

from pathlib import Path
from typing import Annotated

import typer

from tds_conformance.profile_writing import TEMPLATE, write_new
from tds_core.errors import UsageError
from tds_core.text import printable


def command(
    file: Annotated[Path | None, typer.Argument(help="Where to write it.  [default: profile.toml]")] = None,
    profile: Annotated[Path | None, typer.Option(metavar="FILE", help="The same, as an option.")] = None,
) -> None:
    """Write a commented profile to edit. Never overwrites a file."""
    if file and profile:
        raise UsageError("name the file once, with or without --profile")
    path = write_new(file or profile or Path("profile.toml"), TEMPLATE.read_text(encoding="utf-8"))
    print(
        f"Wrote {printable(str(path))}. Edit it, then try its links with `tds-conformance probe --profile`."
    )
