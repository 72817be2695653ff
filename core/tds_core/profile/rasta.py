"""The profile's `[sci.rasta]` table."""

from typing import Literal

from tds_core.profile.table import Table


class Channel(Table):
    interlocking: str
    tds: str


class Rasta(Table):
    transport: Literal["udp", "tls", "tcp"]
    interlocking_id: int
    tds_id: int
    channels: tuple[Channel, ...]
