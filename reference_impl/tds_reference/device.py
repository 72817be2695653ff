"""The reference TDS behind the bench protocol, on the virtual clock and with the SCI tunnel."""

from collections.abc import Callable, Collection, Hashable
from copy import copy
from typing import Any, Self, TypeVar

from tds_core.introspection import EssentialState, Notice, Snapshot
from tds_core.ports import Message
from tds_core.profile import AxleCounter, Profile, Tdp, TrackCircuit
from tds_core.profile.elements import Source
from tds_model.engine import Change, Signal
from tds_model.inputs import COMMANDS
from tds_model.machines import TABLES
from tds_model.options import Options
from tds_model.tables import Tables
from tds_reference.runtime import DeviceRuntime, Tracer

_T = TypeVar("_T")
_OWN_BEHAVIOUR = Options()
_EVENTS = ("sci", "sci_closed", "maintainer")


class _Refusal(Exception):
    def __init__(self, error: str, detail: str) -> None:
        self.reply: Message = {"ok": False, "error": error, "detail": detail}


class ReferenceDevice:
    """Implements `Simulation` and `Introspection`. It starts powered and booted, with no connection."""

    def __init__(
        self,
        profile: Profile,
        options: Options = _OWN_BEHAVIOUR,
        tables: Tables = TABLES,
        tracer: Tracer | None = None,
    ) -> None:
        self._profile, self._options = profile, options
        self._tds = DeviceRuntime(profile, options, tables, tracer)
        self._tds.events.clear()

    def handle(self, request: Message) -> list[Message]:
        op = request.get("op")
        try:
            if not isinstance(op, str):
                raise _Refusal("invalid", "op must be a string")
            if op not in _OPS or op in self._options.without_ops:
                raise _Refusal("unsupported", "this bench does not offer that operation")
            reply = {"ok": True, **(_OPS[op](self, request) or {})}
        except _Refusal as refusal:
            reply = refusal.reply
        self._tds.run_due()
        events, self._tds.events = self._offered_events(), []
        return [*events, {"id": request.get("id"), **reply, "now_ms": self._tds.event_queue.now}]

    def next_deadline(self) -> int | None:
        return self._tds.event_queue.next_deadline()

    def watch(self, callback: Callable[[Notice], None]) -> None:
        self._tds.watchers.append(callback)

    def snapshot(self, element_id: str) -> Snapshot:
        unit, status = self._tds.units[element_id], self._tds.status(element_id)
        match self._profile.elements[element_id]:
            case AxleCounter():
                return Snapshot(status, unit["failure"], count=unit["count"])
            case TrackCircuit():
                power_ok = not unit["power_failure"]
                return Snapshot(
                    status, unit["failure"], occupied=unit["occupancy_detected"], power_ok=power_ok
                )
        return Snapshot(status, unit["failure"])

    def essential_state(self) -> EssentialState:
        state: EssentialState = self._tds.link["essential"]
        return state

    def copy(self) -> Self:
        """An independent device in the same state, without the watchers."""
        twin = copy(self)
        twin._tds = self._tds.copy()
        return twin

    def key(self) -> Hashable:
        """Equal for two copies that will behave alike from now on, whatever their clocks show."""
        return self._tds.key()

    def adopt(self, tables: Tables) -> None:
        """Go on from the present state by other tables, as if a fault had just arisen."""
        self._tds.adopt(tables)

    def _offered_events(self) -> list[Message]:
        hidden = self._options.without_events
        return (
            [event for event in self._tds.events if event["event"] not in hidden]
            if hidden
            else self._tds.events
        )

    def _hello(self, request: Message) -> Message:
        if _argument(request, "protocol", int) != 1:
            raise _Refusal("invalid", "this bench speaks protocol 1")
        return {
            "protocol": 1,
            "clock": "virtual",
            "implementation": "reference",
            "ops": [op for op in _OPS if op not in self._options.without_ops],
            "events": [event for event in _EVENTS if event not in self._options.without_events],
        }

    def _power(self, request: Message) -> None:
        if _argument(request, "on", bool):
            self._tds.signal("Power_On")
        else:
            self._tds.go_down("Power_Off")

    def _wheel(self, request: Message) -> None:
        point = _choice(request, "point", self._profile.at_point)
        self._tds.wheel(point, _choice(request, "direction", ("reference", "against", "none", "undefined")))

    def _track_circuit(self, request: Message) -> None:
        circuit = self._profile.elements[_choice(request, "section", self._profile.elements)]
        if not isinstance(circuit, TrackCircuit):
            raise _Refusal("invalid", "section is no track circuit")
        occupied, power_ok = (
            _argument(request, name, bool) if name in request else None for name in ("occupied", "power_ok")
        )
        if occupied is None and power_ok is None:
            raise _Refusal("invalid", "give occupied, power_ok or both")
        self._tds.set_track_circuit(circuit, occupied, power_ok)

    def _failure(self, request: Message) -> None:
        element = _choice(request, "element", self._profile.elements)
        self._tds.stimulate(element, Change((("failure", _argument(request, "present", bool)),)))

    def _sweep_successful(self, request: Message) -> None:
        section = self._profile.elements[_choice(request, "section", self._profile.elements)]
        if not isinstance(section, AxleCounter) or section.sweep_success != "bench":
            raise _Refusal("invalid", 'section has no sweep_success = "bench"')
        if self._tds.running:
            self._tds.stimulate(section.id, Signal("Sweeping_Successful"))

    def _command(self, request: Message, source: Source) -> None:
        section = _choice(request, "section", self._profile.elements)
        if isinstance(self._profile.elements[section], Tdp):
            raise _Refusal("invalid", "section is a train detection point")
        command = _choice(request, "command", [name for name, sender in COMMANDS if sender == source])
        self._tds.command(section, command, source)

    def _advance(self, request: Message) -> None:
        span_ms, event_queue = _argument(request, "ms", int), self._tds.event_queue
        if span_ms < 0:
            raise _Refusal("invalid", "ms must not be negative")
        end = event_queue.now + span_ms
        while (deadline := event_queue.next_deadline()) is not None and deadline <= end:
            event_queue.now = deadline
            self._tds.run_due()
            if self._offered_events():
                return
        event_queue.now = end

    def _sci_open(self, request: Message) -> None:
        if not self._tds.running:
            raise _Refusal("unavailable", f"the device is in {self.essential_state()}")
        self._tds.connect()

    def _sci_send(self, request: Message) -> None:
        try:
            data = bytes.fromhex(_argument(request, "hex", str))
        except ValueError:
            raise _Refusal("invalid", "hex must be pairs of hexadecimal digits") from None
        self._tds.receive(data)


_OPS: dict[str, Callable[[ReferenceDevice, Message], Message | None]] = {
    "hello": ReferenceDevice._hello,
    "reset": lambda device, _: device._tds.go_down("Reset"),
    "power": ReferenceDevice._power,
    "fallback": lambda device, _: device._tds.go_down("SIL_Not_Met"),
    "state": lambda device, _: {"state": device.essential_state()},
    "wheel": ReferenceDevice._wheel,
    "track_circuit": ReferenceDevice._track_circuit,
    "failure": ReferenceDevice._failure,
    "sweep_successful": ReferenceDevice._sweep_successful,
    "maintainer": lambda device, request: device._command(request, "maintainer"),
    "internal": lambda device, request: device._command(request, "internal"),
    "advance": ReferenceDevice._advance,
    "sci_open": ReferenceDevice._sci_open,
    "sci_close": lambda device, _: device._tds.disconnect(),
    "sci_send": ReferenceDevice._sci_send,
}


def _argument(request: Message, name: str, kind: type[_T]) -> _T:
    value: Any = request.get(name)
    if type(value) is not kind:  # exact, so that true is no number
        words = {"int": "a whole number", "bool": "true or false", "str": "a string"}[kind.__name__]
        raise _Refusal("invalid", f"{name} must be {words}")
    return value


def _choice(request: Message, name: str, known: Collection[str]) -> str:
    value = _argument(request, name, str)
    if value not in known:
        raise _Refusal("invalid", f"{name} {value[:40]!r} is not known")
    return value
