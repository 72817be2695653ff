"""Which devices the default run tests, and how a profile becomes a runner."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from tds_adapters.connect import open_device
from tds_adapters.in_process import InProcessDevice
from tds_core.ports import Simulation
from tds_core.profile import Profile
from tds_core.record import DeviceSeen
from tds_steps.execution.runner import Runner

if TYPE_CHECKING:
    from tds_adapters.capture import FrameLog

BUNDLED: dict[str, tuple[str, ...]] = {
    "reference.toml": ("",),
    "line.toml": ("",),
    # Timers this short leave no room for most scenarios.
    "ranges.toml": ("configuration/timer_ranges",),
}
"""Each bundled profile, with the beginnings of the paths of the features that it runs."""


def reference(profile: Profile) -> Simulation:
    from tds_reference import ReferenceDevice

    return ReferenceDevice(profile)


@contextmanager
def open_runner(
    profile: Profile,
    simulation: Simulation | None = None,
    *,
    on_seen: Callable[[DeviceSeen], None] = lambda _: None,
    frames: "FrameLog | None" = None,
) -> Iterator[Runner]:
    """A runner for the device that the profile describes, or for a simulation of it in this process."""
    device = (
        InProcessDevice(simulation) if simulation else open_device(profile, frames.add if frames else None)
    )
    with Runner(profile, device, on_seen=on_seen) as runner:
        yield runner
