"""`tds-conformance init`"""

from pathlib import Path
from typing import Annotated

import typer

from tds_core.errors import UsageError
from tds_core.text import printable

_TEMPLATE = Path(__file__).parents[1] / "templates" / "profile.toml"


def command(
    file: Annotated[Path | None, typer.Argument(help="Where to write it.  [default: profile.toml]")] = None,
    profile: Annotated[Path | None, typer.Option(metavar="FILE", help="The same, as an option.")] = None,
) -> None:
    """Write a commented profile to edit. Never overwrites a file."""
    if file and profile:
        raise UsageError("name the file once, with or without --profile")
    path = file or profile or Path("profile.toml")
    template = _TEMPLATE.read_bytes()
    try:
        if path.is_dir():
            path /= "profile.toml"
        if not path.parent.exists():
            path.parent.mkdir(parents=True)
        with path.open("xb") as new:
            new.write(template)
    except FileExistsError:
        raise UsageError(f"{path}: already exists and was left as it is; name another file") from None
    except OSError as error:
        raise UsageError(f"{path}: cannot be written: {error.strerror}") from None
    print(
        f"Wrote {printable(str(path))}. Edit it, then try its links with `tds-conformance probe --profile`."
    )
