"""`tds-conformance probe`"""

from pathlib import Path
from typing import Annotated

import typer


def command(
    profile: Annotated[Path, typer.Option(metavar="FILE", help="The profile to try.")],
    wait: Annotated[
        int, typer.Option(min=0, max=3600, metavar="SECONDS", help="How long a device that is down may take.")
    ] = 5,
) -> None:
    """Try each link, and explain where the device differs from the profile.

    It applies no stimulus and gives no verdict. Exit code 0: all fits, 1: a mismatch, 4: no answer.
    """
    from tds_core.profile import load_profile

    claimed = load_profile(profile)

    from tds_adapters.probing import probe

    raise typer.Exit(probe(claimed, wait * 1000))
