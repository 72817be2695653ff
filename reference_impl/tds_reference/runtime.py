"""The whole device below its bench: it feeds the machines, runs their timers and sends what they emit."""

from collections.abc import Callable, Hashable
from copy import copy
from functools import lru_cache
from typing import Any, NamedTuple, Self

from tds_core import codec, introspection
from tds_core import telegrams as t
from tds_core.ports import Message
from tds_core.profile import AxleCounter, Element, Profile, Tdp, TrackCircuit
from tds_core.profile.elements import Source
from tds_model import inputs
from tds_model.engine import Change, Expiry, Output, Signal, Step, Stimulus, engine_for
from tds_model.machines.connection import DELIVER, REPORT_ELEMENTS, TELL_ELEMENTS
from tds_model.machines.signals import REJECTED_TO_MAINTAINER
from tds_model.options import Options
from tds_model.readings import read_with
from tds_model.sweep_rule import Sweep
from tds_model.tables import Tables
from tds_model.telegram_readings import with_telegram_readings, without_details
from tds_reference.event_queue import EventQueue
from tds_reference.instance import ModelInstance

Tracer = Callable[[str | None, Step], None]
"""Gets every step with the id of its element, or None for the connection."""
_NO_SWEEP = Sweep()


class _Timer(NamedTuple):
    element: str | None
    id: str


class _Wheel(NamedTuple):
    point: str
    direction: str


class _Outgoing(NamedTuple):
    telegram: t.Telegram
    to_maintainer: bool
    epoch: int


class DeviceRuntime:
    def __init__(self, profile: Profile, options: Options, tables: Tables, tracer: Tracer | None) -> None:
        self.profile, self.options, self.tracer = profile, options, tracer
        self.watchers: list[Callable[[introspection.Notice], None]] = []
        self.event_queue: EventQueue[_Timer | _Wheel | _Outgoing] = EventQueue()
        self.events: list[Message] = []
        self.connected = False
        self._epoch = 0  # counts safe connections, so that a delayed telegram dies with its own
        self._held: list[t.Telegram] | None = None
        tables = read_with(options, tables)
        models = tables.models
        self.units = {
            name: ModelInstance(models[inputs.kind_of(element)], inputs.settings_of(element))
            for name, element in profile.elements.items()
        }
        self.link = ModelInstance(tables.connection, inputs.connection_settings(profile, options.boot_ms))
        if tracer:
            for name, unit in (*self.units.items(), (None, self.link)):
                tracer(name, unit.first_step)
        self.signal("Power_On")
        for timer in list(self.link.tickets):  # it has booted by the time that anyone looks
            self._step_link(Expiry(timer))

    @property
    def running(self) -> bool:
        return self.link["essential"] in ("INITIALISING", "OPERATIONAL")

    def run_due(self) -> None:
        while (item := self.event_queue.pop_due()) is not None:
            if isinstance(item, _Outgoing):
                self._leave(item)
            elif isinstance(item, _Wheel):
                self._notice_wheel(*item)
            elif item.element is None:
                self._step_link(Expiry(item.id))
            else:
                self.stimulate(item.element, Expiry(item.id))

    def key(self) -> Hashable:
        pending = tuple(
            (left, item._replace(epoch=self._epoch - item.epoch) if isinstance(item, _Outgoing) else item)
            for left, item in self.event_queue.pending()
        )
        phase = self.event_queue.now % (self.options.wheel_poll_ms or 1)
        held = None if self._held is None else tuple(self._held)
        return (
            self.link.state,
            *map(ModelInstance.key, self.units.values()),
            pending,
            self.connected,
            phase,
            held,
        )

    def copy(self) -> Self:
        twin = copy(self)
        twin.units = {name: unit.copy() for name, unit in self.units.items()}
        twin.link, twin.event_queue, twin._held = self.link.copy(), self.event_queue.copy(), copy(self._held)
        twin.events, twin.watchers = [], []
        return twin

    def adopt(self, tables: Tables) -> None:
        models = read_with(self.options, tables).models
        self.link.engine = engine_for(models["connection"])
        for name, element in self.profile.elements.items():
            self.units[name].engine = engine_for(models[inputs.kind_of(element)])

    # The connection

    def signal(self, name: str) -> None:
        self._step_link(Signal(name))

    def connect(self) -> None:
        self.disconnect()
        self.connected = True
        self.signal("SCP_Up")

    def disconnect(self) -> None:
        if self.connected:
            self.connected = False
            self._epoch += 1
            self.signal("SCP_Down")

    def go_down(self, cause: str) -> None:
        keeps = cause == "SIL_Not_Met" and self.options.keeps_connection_in_fallback
        self._epoch += 1
        self._step_link(Signal(cause), announce=keeps or self.options.announces_going_down)
        if self.connected and not keeps:
            self.events.append({"event": "sci_closed"})
            self.disconnect()

    def receive(self, data: bytes) -> None:
        if not self.connected:
            return
        try:
            telegram = self.profile.respell(codec.decode(data))
        except codec.MalformedTelegram as error:
            self.signal("Formal_Error" if error.formal else "Content_Error")
        else:
            self._step_link(inputs.pdi_signal(telegram, self.profile), telegram)

    def _step_link(
        self, stimulus: Stimulus, cause: t.Telegram | None = None, announce: bool | None = None
    ) -> None:
        """`announce` is set when the device goes down: its last telegram leaves at once, or not at all."""
        for kind, fields in self._step(None, self.link, stimulus).outputs:
            if kind == TELL_ELEMENTS:
                self._tell_elements(*fields)
            elif kind == REPORT_ELEMENTS:
                self._report_elements()
            elif kind == DELIVER:
                if cause and (command := inputs.command_name(cause)):
                    self.command(cause.receiver, command, "interlocking")
            elif isinstance(kind, type):
                telegram = kind(self.profile.sci.tds, self.profile.sci.interlocking, *fields)
                if announce is None:
                    self._send(telegram)
                elif announce:
                    self._leave(_Outgoing(telegram, False, self._epoch))
                if kind is t.InitialisationCompleted:
                    held, self._held = self._held or [], None
                    for change in held:
                        self._send(change)

    def _tell_elements(self, signal: str) -> None:
        self._held = None
        for name, unit in self.units.items():
            unit.last_status = None
            if signal != "PDI_Closed":  # first, so that what going down does to it is not reported
                self.stimulate(name, Signal("PDI_Closed"))
            self.stimulate(name, Signal(signal))
        if signal == "INITIALISING":
            self._notify(introspection.Restarted())

    def _report_elements(self) -> None:
        for name in reversed(self.units) if self.options.reports_in_reverse else self.units:
            self.stimulate(name, Signal("Start_Status_Report"))
        if self.options.holds_changes_until_established:
            self._held = []
        for kind in ("axle_counter", "track_circuit", "tdp"):
            self.signal(f"Reported_{kind}")

    # The elements

    def wheel(self, point: str, direction: str) -> None:
        if not self.running:
            return
        if poll_ms := self.options.wheel_poll_ms:
            self.event_queue.plan(poll_ms - self.event_queue.now % poll_ms, _Wheel(point, direction))
        else:
            self._notice_wheel(point, direction)

    def _notice_wheel(self, point: str, direction: str) -> None:
        if not self.running:
            return
        if self.watchers:
            self._notify(introspection.WheelSeen(point, direction))
        for element in self.profile.at_point[point]:
            self.stimulate(element.id, inputs.wheel_signal(element, point, direction))
            unit = self.units[element.id]
            if isinstance(element, AxleCounter) and element.sweep_success != "bench" and unit["sweeping"]:
                unit.sweep = unit.sweep.after(element, point, direction)
                if unit.sweep.succeeds(element) == "yes":
                    self.stimulate(element.id, Signal("Sweeping_Successful"))

    def command(self, section: str, command: str, source: Source) -> None:
        if not self.running:
            return
        unit, element = self.units[section], self.profile.elements[section]
        if isinstance(element, AxleCounter):
            level = unit["count"]
            step = self.stimulate(section, inputs.COMMANDS[command, source])
            if self.watchers:
                executed = any(signal.name.startswith("Execute_") for signal in step.signals)
                self._notify(introspection.CommandHandled(section, command, source, not executed, level))
        elif self.options.rejects_unconfigured and source != "internal":
            rejection = t.CommandRejected(section, self.profile.sci.interlocking, t.Rejection.OPERATIONAL)
            self._send(rejection, to_maintainer=source == "maintainer")

    def set_track_circuit(self, circuit: TrackCircuit, occupied: bool | None, power_ok: bool | None) -> None:
        unit = self.units[circuit.id]
        was_detected = unit["occupancy_detected"]
        unit.shunted = unit.shunted if occupied is None else occupied
        power_failure = unit["power_failure"] if power_ok is None else not power_ok
        detected = unit.shunted or (power_failure and circuit.pom and not circuit.vacant_without_power)
        inputs = (("occupancy_detected", detected), ("power_failure", power_failure))
        if self.options.status_for_each_input:  # in the order that keeps the status between them occupied
            self.stimulate(circuit.id, Change((inputs[0 if detected else 1],)))
        self.stimulate(circuit.id, Change(inputs))
        if detected != was_detected and self.watchers and self.running:
            self._notify(introspection.TrackCircuitChanged(circuit.id, detected))

    def stimulate(self, name: str, stimulus: Stimulus) -> Step:
        unit, element = self.units[name], self.profile.elements[name]
        is_counter = isinstance(element, AxleCounter)
        counted = unit["occupancy"] if is_counter else None
        step = self._step(name, unit, stimulus)
        if is_counter and not unit["sweeping"]:
            unit.sweep = _NO_SWEEP
        if step.outputs:
            self._emit(element, step.outputs, counted)
        if self.options.copies_every_status and (status := self.status(name)):
            self._copy_to_maintainer(unit, status, unless_shown=True)
        if self.watchers:
            for signal, reason in step.signals:
                if isinstance(reason, t.SweepFailure):
                    self._notify(
                        introspection.SweepFailed(
                            name, "FC-P" if signal == "FC-P_Failed" else "FC-P-A", reason
                        )
                    )
            self._notify(introspection.ElementChanged(name))
        return step

    def status(self, name: str) -> t.OccupancyStatus | t.TdpStatus | None:
        if not self.running:
            return None
        telegrams = self._telegrams(name, self.units[name].would_report().outputs)
        varied = with_telegram_readings(telegrams, self.profile.elements[name], self.options, None, None)
        return next(
            (status for status in varied if isinstance(status, t.OccupancyStatus | t.TdpStatus)), None
        )

    def _step(self, name: str | None, unit: ModelInstance, stimulus: Stimulus) -> Step:
        step = unit.engine.step(unit.state, stimulus)
        unit.state = step.state
        for timer, duration_ms in step.timers:
            self.event_queue.cancel(unit.tickets.pop(timer, None))
            if duration_ms is not None:
                unit.tickets[timer] = self.event_queue.plan(duration_ms, _Timer(name, timer))
        if self.tracer:
            self.tracer(name, step)
        return step

    def _notify(self, notice: introspection.Notice) -> None:
        for watcher in self.watchers:
            watcher(notice)

    # What leaves the device

    def _telegrams(self, name: str, outputs: tuple[Output, ...]) -> list[t.Telegram]:
        receiver = self.profile.sci.interlocking
        return [
            _telegram(kind, name, receiver, *fields) for kind, fields in outputs if isinstance(kind, type)
        ]

    def _emit(self, element: Element, outputs: tuple[Output, ...], counted: str | None) -> None:
        unit = self.units[element.id]
        for kind, fields in outputs:
            if kind == REJECTED_TO_MAINTAINER:
                self._send(t.CommandRejected(element.id, "", *fields), to_maintainer=True)
        telegrams = self._telegrams(element.id, outputs)
        for telegram in with_telegram_readings(telegrams, element, self.options, unit.last_status, counted):
            if self._held is None:
                self._send(telegram)
            else:
                self._held.append(telegram)
            if isinstance(telegram, t.OccupancyStatus | t.TdpStatus):
                unit.last_status = telegram
                if isinstance(element, AxleCounter | Tdp):
                    self._copy_to_maintainer(unit, telegram)

    def _copy_to_maintainer(
        self, unit: ModelInstance, status: t.Telegram, *, unless_shown: bool = False
    ) -> None:
        if self.options.copies_every_status:
            last, unit.last_copy = unit.last_copy, without_details(status)
            if unless_shown and last == unit.last_copy:
                return
        self._send(status, to_maintainer=True)

    def _send(self, telegram: t.Telegram, *, to_maintainer: bool = False) -> None:
        outgoing = _Outgoing(telegram, to_maintainer, self._epoch)
        if self.options.response_delay_ms:
            self.event_queue.plan(self.options.response_delay_ms, outgoing)
        else:
            self._leave(outgoing)

    def _leave(self, outgoing: _Outgoing) -> None:
        if outgoing.to_maintainer:
            if self.running:
                self.events.append(_maintainer_event(outgoing.telegram))
        elif self.connected and outgoing.epoch == self._epoch:
            self.events.append({"event": "sci", "hex": codec.encode(outgoing.telegram).hex()})


@lru_cache(maxsize=4096, typed=True)
def _telegram(kind: type[t.Telegram], *fields: Any) -> t.Telegram:
    """Most telegrams come again and again, and it is faster to find one than to make it."""
    return kind(*fields)


def _maintainer_event(telegram: t.Telegram) -> Message:
    event: Message = {"event": "maintainer", "element": telegram.sender}
    if isinstance(telegram, t.OccupancyStatus):
        able = telegram.ability is t.Ability.ABLE
        event.update(message="tvps_status", occupancy=telegram.occupancy.name.lower(), able=able)
    elif isinstance(telegram, t.TdpStatus):
        passing, direction = telegram.passing.name.lower(), telegram.direction.name.lower()
        event.update(message="tdp_status", passing=passing, direction=direction)
    elif isinstance(telegram, t.CommandRejected):
        event.update(message="rejected", reason=telegram.reason.name.lower())
    return event
