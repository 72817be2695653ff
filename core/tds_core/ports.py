"""How the suite sees a device, and how a simulated device is driven. Times are milliseconds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, Literal, NamedTuple, Protocol

Message = dict[str, Any]
"""One object of the bench protocol: a request, a reply or an event."""


class Interval(NamedTuple):
    """Something happened no sooner than `early` and no later than `late`."""

    early: float
    late: float


@dataclass(frozen=True, slots=True)
class BenchCapabilities:
    """What a bench can do. `by_hand` names the operations of `ops` that a person carries out."""

    clock: Literal["real", "virtual"]
    ops: frozenset[str]
    events: frozenset[str]
    implementation: str | None = None
    by_hand: frozenset[str] = frozenset()


@dataclass(slots=True)
class Reply:
    """A bench's reply. `at` runs from just before the request to just after the reply."""

    at: Interval
    error: str | None = None  # None when the bench answered ok
    body: Mapping[str, Any] = field(default_factory=dict)


class Note(Enum):
    """What a note of a link means, where that matters to a verdict."""

    RUBBISH = auto()  # bytes on the SCI link were no telegram
    LINK_DOWN = auto()  # the SCI link could not be opened
    # The next three are only for losses that the suite has not staged.
    RETRANSMISSION = auto()  # the suite has asked the device to send again
    RETRANSMISSION_COMPLETE = auto()  # all that the device had sent has now arrived, or never will
    SENT_AGAIN = auto()  # the device has asked the suite to send again


@dataclass(slots=True)
class Arrival:
    """Something from the device. `at` runs from when the link was last seen empty to when this was read.

    `sci_closed` is certainly caused by the device. `sci_lost` is the end of a separate SCI link,
    which may as well be a pulled cable. `note` is for the log, such as a boot banner.
    """

    kind: Literal["sci", "sci_closed", "sci_lost", "maintainer", "note"]
    at: Interval
    telegram: bytes = b""
    body: Mapping[str, Any] = field(default_factory=dict)  # a maintainer event, or {"text": ...} for a note
    note: Note | None = None


class Device(Protocol):
    """A device under test with its bench, its SCI link and its clock.

    Every call is bounded in real time, and raises `LinkError` when the bench breaks, floods or breaks
    its protocol. Intervals are raw: the session adds the profile's latencies.
    """

    def attach(self) -> BenchCapabilities:
        """Connect to the bench and greet it; called again to recover after a `LinkError`."""

    def detach(self) -> None:
        """Release every link, thread and child process. Safe to call twice, never raises."""

    def now(self) -> float:
        """Returns the time, which never falls while attached. A virtual clock may start afresh after
        `attach`.
        """

    def request(self, op: str, arguments: Mapping[str, Any]) -> Reply:
        """Apply one stimulus or ask for `state`. Events that come meanwhile are kept for `wait`."""

    def wait(self, until: float) -> list[Arrival]:
        """Return what has arrived, in order, as soon as there is any.

        The result is empty only once every link has been seen empty at or after `until`, so a stall of
        the suite never looks like a silent device. An `until` in the past collects without waiting.
        """

    def open_sci(self) -> bool:
        """Try once to bring up the safe connection, replacing one that is up. False: the device is down."""

    def close_sci(self) -> None:
        """Drop the safe connection, with no arrival for it. Does nothing on a serial line."""

    def send_sci(self, telegram: bytes) -> Interval:
        """Send one telegram; it is lost if the safe connection is down."""


class Simulation(Protocol):
    """A device without I/O that speaks the bench protocol with the SCI tunnel on the virtual clock."""

    def handle(self, request: Message) -> list[Message]:
        """The events that the request raised, then its reply."""

    def next_deadline(self) -> int | None:
        """The `now_ms` at which it next acts by itself, for a driver that runs it in real time."""
