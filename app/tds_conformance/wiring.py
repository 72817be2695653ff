"""Which devices the default run tests, and how a profile becomes a runner."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from typing import TYPE_CHECKING

from tds_adapters.connect import open_device
from tds_adapters.in_process import InProcessDevice
from tds_core.diagnostics import DiagnosticLink
from tds_core.monitoring import ExchangeMonitor
from tds_core.ports import BenchCapabilities, Simulation
from tds_core.profile import Profile
from tds_core.record import DeviceSeen
from tds_execution.attempt import CaseObserver
from tds_execution.diagnostics.agreement import after_case
from tds_execution.diagnostics.observer import ObservedDevice, Observer
from tds_execution.runner import Runner
from tds_reference.diagnostics.values import ReferenceDiagnostics

if TYPE_CHECKING:
    from tds_adapters.capture import FrameLog

BUNDLED: dict[str, tuple[str, ...]] = {
    "reference.toml": ("",),
    "line.toml": ("",),
    # Timers this short leave no room for most scenarios.
    "ranges.toml": ("configuration/timer_ranges",),
    "diagnostics/4.2.toml": ("diagnostics/",),
    "diagnostics/4.0.toml": ("diagnostics/",),
}
"""Each bundled profile, with the beginnings of the paths of the features that it runs."""


def reference(profile: Profile) -> Simulation:
    from tds_reference import ReferenceDevice

    return ReferenceDevice(profile)


def check_credentials(profile: Profile) -> None:
    """Raises `UsageError` for a certificate, key or password of the diagnostics that cannot be used."""
    if profile.diagnostics:
        _diagnostic_link(profile, None)


@contextmanager
def open_runner(
    profile: Profile,
    simulation: Simulation | None = None,
    *,
    on_seen: Callable[[DeviceSeen], None] = lambda _: None,
    frames: "FrameLog | None" = None,
    diagnostics: DiagnosticLink | None = None,
    thorough: bool = False,
) -> Iterator[Runner]:
    """A runner for the device that the profile describes, or for a simulation of it in this process."""
    device = (
        InProcessDevice(simulation) if simulation else open_device(profile, frames.add if frames else None)
    )
    observers: list[CaseObserver] = []
    with ExitStack() as stack:
        if profile.diagnostics:
            link = stack.enter_context(closing(diagnostics or _diagnostic_link(profile, simulation)))
            device, observers = ObservedDevice(device, Observer(profile, link)), [after_case]
        monitor = partial(monitor_for, profile)
        runner = Runner(
            profile,
            device,
            observers=observers,
            on_seen=on_seen,
            monitor=monitor,
            monitors_every_case=thorough,
        )
        yield stack.enter_context(runner)


def monitor_for(profile: Profile, capabilities: BenchCapabilities) -> ExchangeMonitor:
    from tds_oracle.monitor import Monitor

    return Monitor(profile, hears_maintainer="maintainer" in capabilities.events)


def _diagnostic_link(profile: Profile, simulation: Simulation | None) -> DiagnosticLink:
    """Returns the link to the diagnostics. The in-process reference needs no socket, and no asyncua."""
    assert profile.diagnostics
    if simulation is not None:
        from tds_reference import ReferenceDevice

        if isinstance(simulation, ReferenceDevice):
            return ReferenceDiagnostics(profile, simulation)
    from tds_adapters.diagnostics.client import OpcUaLink

    return OpcUaLink(profile.diagnostics, profile.folder)
