"""What a capture file shows: links, their connections, and the telegrams on them.

`CaptureRecord` is the part that the run record keeps. Times are seconds since the epoch, on the clock of the
machine that captured.
"""

from dataclasses import dataclass, field
from enum import StrEnum
from functools import lru_cache
from typing import Literal

from tds_core import codec

End = Literal["EIL", "TDS"]
END_NAMES: dict[End, str] = {"EIL": "the interlocking", "TDS": "the TDS"}
OTHER_END: dict[End, End] = {"EIL": "TDS", "TDS": "EIL"}


@dataclass(slots=True)
class CaptureFile:
    name: str
    frames: int
    sha256: str | None = None
    remarks: list[str] = field(default_factory=list)


@dataclass(slots=True)
class Place:
    """A packet."""

    time: float
    file: int  # index into `CaptureRecord.files`
    frame: int  # Wireshark's frame number in that file

    def place(self) -> "Place":
        """Only the place, of a thing that has one."""
        return Place(self.time, self.file, self.frame)


@dataclass(slots=True)
class CapturedTelegram(Place):
    """One telegram, at the place of its first copy."""

    source: End
    hex: str
    retransmitted: bool = False
    delay_ms: float = 0  # this much longer than usual it may have been under way


@dataclass(slots=True)
class Stretch:
    """A part of a connection in which the capture lost no telegram, apart from its beginning."""

    telegrams: list[CapturedTelegram]
    unknown_until: float | None  # telegrams before this time may be missing; None if the opening was captured
    complete_until: float  # all that the device had sent by this time is there
    dropped: bool = False  # the device ended the connection then, or may have


class EventKind(StrEnum):
    RETRANSMISSION = "retransmission"
    NOT_CAPTURED = "not captured"  # PDUs or bytes that only the capture lost
    NOT_REPEATED = "not repeated"  # lost on the link, and perhaps only heartbeats
    PROBABLY_LOST = "probably lost"  # the same, but the rhythm of the heartbeats points to a telegram
    LOST = "lost for good"  # a telegram that the capture holds, but its receiver never took
    CHANNEL_GAP = "channel gap"
    CLOCK_STEP = "clock step"  # of the machine that captured


@dataclass(slots=True)
class LinkEvent:
    at: Place
    kind: EventKind
    source: End  # whose PDUs it is about
    text: str
    hex: str | None = None  # of the telegram that was lost, if the capture holds it


@dataclass(slots=True)
class CapturedConnection:
    first: Place
    last: Place
    opened_by: End | None  # None if it began before the capture
    ended_by: End | None
    reason: int | None  # of the DiscReq
    ending: str  # why it ended, in words


@dataclass(slots=True)
class CapturedChannel:
    interlocking: str  # HOST:PORT
    tds: str
    pdus: dict[End, int] = field(default_factory=dict)  # by sender
    missing: dict[End, int] = field(default_factory=dict)  # PDUs that were sent, but not seen on this channel
    damaged: int = 0  # with a wrong check code or safety code
    longest_gap_ms: float = 0  # the longest time for which it lacked every PDU of one sender


@dataclass(slots=True)
class Heartbeats:
    """How near one sender came to the receiver's timeout."""

    interval_ms: float | None  # the usual time between two heartbeats
    longest_silence_ms: float
    greatest_age_ms: float  # of the last confirmed timestamp, which is what Tmax limits
    oldest_at: Place


@dataclass(slots=True)
class RastaFacts:
    identifiers: dict[End, int]
    check_code: str | None  # None if no option fits
    safety_code: str
    initial_values: Literal["standard", "profile"] | None  # None if safety codes could not be verified
    tmax_ms: int  # the profile's, or that of Eu.Doc.92
    version: str | None = None
    nsendmax: int | None = None  # what the interlocking announced
    heartbeats: dict[End, Heartbeats] = field(default_factory=dict)


@dataclass(slots=True)
class Mark:
    """Something that one end did wrong."""

    at: Place
    blamed: End
    element: str | None
    text: str
    case: str | None = None  # the failed case; the interlocking has none


@dataclass(slots=True)
class CapturedDevice:
    name: str  # that of its `DeviceClaim`
    interlocking: str | None
    first_telegrams: list[int]  # of each of its turns on the link, as indices into the link's telegrams
    elements: dict[str, str]  # the kind of each, in words
    pdi_version: int | None = None
    checksum: str | None = None
    has_profile: bool = False
    unjudged: int = 0  # of its telegrams, those that something which was not captured may have caused
    marks: list[Mark] = field(default_factory=list)


class Carries(StrEnum):
    TDS = "SCI-TDS"
    OLDER_FORMAT = "older format"
    OTHER_PROTOCOL = "other protocol"
    NOTHING = "nothing"


@dataclass(slots=True)
class CapturedLink:
    """All channels and connections between one device and its interlocking."""

    transport: Literal["udp", "tcp"]
    rasta: RastaFacts | None
    channels: list[CapturedChannel]
    connections: list[CapturedConnection]
    events: list[LinkEvent]
    round_trip_ms: float  # the fastest one from the tap to the device and back
    resolution_ms: float  # of the timestamps
    telegrams: list[CapturedTelegram] = field(default_factory=list)
    carries: Carries = Carries.NOTHING
    content: str = ""  # the same in words
    devices: list[CapturedDevice] = field(default_factory=list)  # more than one if they took turns


@dataclass(slots=True)
class CaptureRecord:
    files: list[CaptureFile]
    links: list[CapturedLink]
    tls: list[str] = field(default_factory=list)  # the first TLS connections, which cannot be read
    tls_connections: int = 0
    remarks: list[str] = field(default_factory=list)


def names_in(data: bytes) -> tuple[str, str]:
    """The sender and the receiver of a telegram, which need not be well-formed."""
    middle = 3 + codec.IDENTIFIER_BYTES
    return codec.unpad(data[3:middle]), codec.unpad(data[middle : middle + codec.IDENTIFIER_BYTES])


@lru_cache(maxsize=4096)
def meaning_of(data: bytes) -> str:
    try:
        return codec.describe(codec.decode(data))
    except codec.MalformedTelegram as error:
        return f"malformed telegram, {error.field}"


def describe_bytes(data: bytes) -> str:
    """A telegram's meaning, with its sender and its receiver."""
    return "{} ({} to {})".format(meaning_of(data), *names_in(data))
