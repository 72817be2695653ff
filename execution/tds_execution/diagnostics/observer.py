"""The maintenance system of a run: it keeps the link up, and gives the server time to catch up."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from math import inf
from typing import TypeVar

from tds_core.diagnostics import DiagnosticLink, Event, Value
from tds_core.errors import LinkError
from tds_core.ports import Device
from tds_core.profile import Profile
from tds_core.record import Verdict
from tds_core.server_layout import ServerLayout
from tds_execution.context import CaseContext
from tds_execution.script import Concluded
from tds_execution.waiting import Wait

T = TypeVar("T")

SLOWEST_SAMPLING_MS = 1000  # also what version 4.0, which names none, is given
REAL_STEP_MS = 20
VIRTUAL_STEP_MS = 250
FAILED_CONNECTS = 2


@dataclass
class ObservationLog:
    """What comparing with SCI has shown of one element so far."""

    compared: int = 0
    mismatches: dict[int, tuple[str, str]] = field(default_factory=dict)  # by attribute: expected, actual
    obstacle: Concluded | None = None


class Observer:
    def __init__(self, profile: Profile, link: DiagnosticLink) -> None:
        assert profile.diagnostics is not None
        self._profile, self._link, self._settings = profile, link, profile.diagnostics
        self._layout: ServerLayout | None = None
        self._failures: list[str] = []
        self._waited_for_values = False
        self.sessions = 0
        self.logs = {name: ObservationLog() for name in profile.elements}
        self.noted: dict[str, Value] = {}  # the counters, as the running case noted them
        self.detecting: set[str] = set()  # the devices on which the running case saw a vehicle
        self.listening_since = 0  # the session in which the running case set earlier events aside

    @property
    def layout(self) -> ServerLayout:
        """The surveyed server; connects if needed. A fault of this link ends the case, but is no fault of the
        bench.
        """
        if self._layout is None:
            if len(self._failures) < FAILED_CONNECTS:
                try:
                    self._layout = ServerLayout(self._profile, self._link.connect())
                    self._failures, self._waited_for_values = [], False
                    self.sessions += 1
                    return self._layout
                except LinkError as error:
                    self._failures.append(str(error))
            raise Concluded(Verdict.ERROR, self._failures[-1])
        return self._layout

    def read(self, nodes: Sequence[str]) -> list[Value]:
        return self._asking(lambda: self._link.read(nodes))

    def events(self) -> list[Event]:
        return self._asking(self._link.events)

    def _asking(self, ask: Callable[[], T]) -> T:
        """Calls `ask`, and once more in a new session if it fails: a restart of the device may have ended the
        old one.
        """
        for _ in range(2):
            self.layout  # noqa: B018 - connects
            try:
                return ask()
            except LinkError as error:
                self._layout, cause = None, str(error)
        self._failures.append(cause)
        raise Concluded(Verdict.ERROR, cause)

    def layout_with_values(self, context: CaseContext) -> Wait[ServerLayout]:
        """Returns the layout after waiting for unset values, which a device that has just started may still
        have.
        """
        survey = self.layout.survey
        unset = [v.node for each in survey.instances for v in each.variables if v.value.data is None]
        if unset and not self._waited_for_values:
            late: dict[str, Value] = {}

            def all_set() -> bool:
                late.update(zip(unset, self.read(unset), strict=True))
                return all(value.data is not None for value in late.values())

            yield from self.patiently(context, all_set, SLOWEST_SAMPLING_MS)
            instances = tuple(
                replace(
                    each, variables=tuple(replace(v, value=late.get(v.node, v.value)) for v in each.variables)
                )
                for each in survey.instances
            )
            self._layout = ServerLayout(self._profile, replace(survey, instances=instances))
            self._waited_for_values = True
        return self.layout

    def allowance_ms(self, sampling_ms: int) -> int:
        return sampling_ms + self._settings.settle_ms

    def patiently(
        self, context: CaseContext, met: Callable[[], bool], sampling_ms: int, state_ends: float = inf
    ) -> Wait[bool]:
        """Whether something comes true within the sampling interval and `settle_ms`.

        A simulated device may sample in its own time or in real time, so it is given both. The real
        time is spent before `state_ends`, while the device still is in the state that is looked for.
        """
        if met():
            return True
        real_ms = self.allowance_ms(sampling_ms) + min(self.layout.survey.publishing_ms, 10_000)
        if context.session.capabilities.clock == "real":
            return (yield from _stepping(context, met, context.now() + real_ms, REAL_STEP_MS))
        end = context.now() + self.allowance_ms(sampling_ms)
        if (yield from _stepping(context, met, min(end, state_ends), VIRTUAL_STEP_MS)):
            return True
        while real_ms > 0:
            real_ms -= self._link.pause()
            if met():
                return True
        return (yield from _stepping(context, met, end, VIRTUAL_STEP_MS))


def _stepping(context: CaseContext, met: Callable[[], bool], end: float, step_ms: int) -> Wait[bool]:
    """Tests `met` every `step_ms`. The last test begins after `end`, also if the suite is late."""
    over = context.now() >= end
    while not over:
        yield from context.until(min(context.now() + step_ms, end))
        over = context.now() >= end
        if met():
            return True
    return False


class ObservedDevice:
    """A device with its diagnostics, so that a step can reach them."""

    def __init__(self, device: Device, observer: Observer) -> None:
        self.observer = observer
        self.attach, self.detach, self.now = device.attach, device.detach, device.now
        self.request, self.wait = device.request, device.wait
        self.open_sci, self.close_sci, self.send_sci = device.open_sci, device.close_sci, device.send_sci


def observer_of(context: CaseContext) -> Observer:
    if not isinstance(context.session.device, ObservedDevice):
        raise Concluded(Verdict.ERROR, "this run has no link to the diagnostics")
    return context.session.device.observer
