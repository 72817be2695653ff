"""What a simulated device shows of its inside, so that a diagnostics server can present it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Protocol

from tds_core.profile.elements import Source
from tds_core.telegrams import OccupancyStatus, SweepFailure, TdpStatus

EssentialState = Literal["NO_OPERATING_VOLTAGE", "BOOTING", "INITIALISING", "OPERATIONAL", "FALLBACK_MODE"]


@dataclass(frozen=True, slots=True)
class WheelSeen:
    point: str
    direction: str  # as in the bench protocol: "reference", "against", "none" or "undefined"


@dataclass(frozen=True, slots=True)
class CommandHandled:
    section: str
    command: str  # a name from the profile, or "Cancel", "ACK" or "visual-sweep"
    source: Source
    rejected: bool  # also true for a command that is not configured
    filling_level: int  # signed, on receipt


@dataclass(frozen=True, slots=True)
class SweepFailed:
    section: str
    command: Literal["FC-P", "FC-P-A"]
    reason: SweepFailure


@dataclass(frozen=True, slots=True)
class TrackCircuitChanged:
    section: str
    occupied: bool


@dataclass(frozen=True, slots=True)
class ElementChanged:
    """The element's snapshot may differ from the last one."""

    element: str


@dataclass(frozen=True, slots=True)
class Restarted:
    """The device has finished booting."""


Notice = WheelSeen | CommandHandled | SweepFailed | TrackCircuitChanged | ElementChanged | Restarted


@dataclass(frozen=True, slots=True)
class Snapshot:
    status: OccupancyStatus | TdpStatus | None  # what SCI would report now; None while the device is down
    failed: bool  # a critical failure is present
    count: int = 0  # axle counter: wheels in less wheels out
    occupied: bool = False  # track circuit: it detects a vehicle, or cannot prove vacancy
    power_ok: bool = True  # track circuit


class Introspection(Protocol):
    """A view into a simulated device. Callbacks run in the thread that drives it, and may call `snapshot`.

    It is not thread-safe.
    """

    def watch(self, callback: Callable[[Notice], None]) -> None: ...

    def snapshot(self, element_id: str) -> Snapshot: ...

    def essential_state(self) -> EssentialState: ...
