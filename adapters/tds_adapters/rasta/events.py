"""What a connection tells its user."""

from dataclasses import dataclass

from tds_adapters.rasta.pdu import Reason, describe_reason
from tds_core.ports import Note


@dataclass(frozen=True, slots=True)
class Connected:
    pass


@dataclass(frozen=True, slots=True)
class Received:
    message: bytes
    missed_since: float | None = None  # for a retransmission: when the last PDU before the loss came


@dataclass(frozen=True, slots=True)
class Disconnected:
    """The end of a connection, or of an attempt at one."""

    reason: int
    by_peer: bool
    was_up: bool

    @property
    def on_purpose(self) -> bool:
        """Any other end may as well be the network's doing."""
        return self.by_peer and self.reason == Reason.USER_REQUEST

    def __str__(self) -> str:
        return f"{'the peer' if self.by_peer else 'this end'} disconnected ({describe_reason(self.reason)})"


@dataclass(frozen=True, slots=True)
class Remark:
    text: str
    note: Note | None = None


Event = Connected | Received | Disconnected | Remark
