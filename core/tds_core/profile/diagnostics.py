"""The profile's `[diagnostics]` table."""

from typing import Literal

from tds_core.profile.table import Table


class Diagnostics(Table):
    link: str
    version: Literal["4.2", "4.0"]
