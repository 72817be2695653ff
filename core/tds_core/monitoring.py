"""The typed events of an exchange, and the port through which the runner reaches the monitor."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from tds_core.first_deviation import FirstDeviation
from tds_core.ports import Interval
from tds_core.telegrams import Telegram

# What comes from the device. The stimuli have the names of the bench protocol's operations.
TELEGRAM = "sci"
REJECTION = "maintainer_rejection"
STATUS_COPY = "maintainer_status"  # its arguments are `element` and `shown`
LINK_ENDED = "sci_closed"
LINK_DISTURBED = "sci_disturbed"  # telegrams may have been lost or delayed by the link


class ExchangeEvent(NamedTuple):
    at: Interval  # widened by the profile's latencies
    op: str
    arguments: Mapping[str, Any]  # of a stimulus, with `affected` or `state` from the bench's reply
    telegram: Telegram | None = None  # sent or received; None for a malformed one that was sent


@dataclass(slots=True)
class Violation:
    """Something that no correct device can have done."""

    element: str | None  # None for the PDI procedure and the essential states
    at: float
    facts: FirstDeviation
    requirements: frozenset[str]
    event: ExchangeEvent | None = None  # the telegram, unless it is missing
    rulings: list[str] = field(default_factory=list)  # those that decide the check


@dataclass(slots=True)
class Coverage:
    judged: int = 0  # stimuli
    unjudged: int = 0
    taken: set[tuple[str, Hashable, Hashable]] = field(default_factory=set)  # element, state and input


class ExchangeMonitor(Protocol):
    """It is told of every event in order, and does no I/O."""

    violations: list[Violation]  # the caller removes those that it has dealt with

    def observe(self, event: ExchangeEvent) -> None: ...

    def advance(self, heard_until: float) -> None:
        """Nothing more will be observed that arrived before this instant."""

    def answered(self, now: float) -> bool:
        """Whether the device has shown that it has dealt with the last stimulus, and with every expiry."""

    def undecided_until(self) -> float:
        """How long to listen before a telegram that is overdue counts as missing, and not as late."""

    def knows(self, element: str) -> bool:
        """Whether it knows the element's state well enough to judge it."""

    def take_coverage(self) -> Coverage:
        """Of all that has happened since the last call."""
