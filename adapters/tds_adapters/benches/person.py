"""A person at the terminal, as the whole bench or for single operations beside a rig."""

import os
import sys
import time
from collections.abc import Mapping
from contextvars import ContextVar
from dataclasses import replace
from typing import Any, get_args

from tds_adapters.clock import now_ms
from tds_adapters.inbox import Inbox
from tds_adapters.messages import STATES
from tds_adapters.streams.pipes import StandardStreams
from tds_core.errors import LinkError
from tds_core.ports import Arrival, BenchCapabilities, Device, Interval, Reply
from tds_core.profile.connections import ByHand
from tds_core.text import printable

STIMULI = frozenset(get_args(ByHand)) - {"state"}
present_case = ContextVar("present_case", default="")  # its id, which every prompt names
_DONE = ("", "y", "yes", "done", "ok")
_CANNOT = ("n", "no", "cannot", "can't")


def instruction(op: str, arguments: Mapping[str, Any]) -> str:
    """One sentence that tells a person what to do."""
    match {**arguments, "op": op}:
        case {"op": "reset"}:
            return "Restart the device."
        case {"op": "power", "on": on}:
            return f"Switch the device's supply {'on' if on else 'off'}."
        case {"op": "fallback"}:
            return "Bring the device into its fallback mode."
        case {"op": "state"}:
            return "Read the device's state: " + ", ".join(f"{n} {s}" for n, s in enumerate(STATES, 1)) + "."
        case {"op": "wheel", "point": point, "direction": "undefined"}:
            return f"Cause an undefined pattern at detection point {point}."
        case {"op": "wheel", "point": point, "direction": direction}:
            way = {"reference": " in the reference direction", "against": " against the reference direction"}
            return f"Pass one wheel over detection point {point}{way.get(direction, '')}."
        case {"op": "track_circuit", "section": section}:
            return _track_circuit(section, arguments.get("occupied"), arguments.get("power_ok"))
        case {"op": "failure", "element": element, "present": present}:
            return f"{'Cause a' if present else 'Repair the'} critical failure of {element}."
        case {"op": "sweep_successful", "section": section}:
            return f"Make the device take the sweep of section {section} as successful."
        case {"op": "maintainer", "section": section, "command": "visual-sweep"}:
            return f"As the maintainer, confirm the visual sweep of section {section}."
        case {"op": "maintainer", "section": section, "command": command}:
            return f"As the maintainer, give the command {command} for section {section}."
        case {"op": "internal", "section": section, "command": command}:
            return f"Trigger the device's internal {command} for section {section}."
    raise LinkError(f"a person cannot be asked for `{op}` with {dict(arguments)}")


def _track_circuit(section: str, occupied: bool | None, power_ok: bool | None) -> str:
    shunt = f"{'Occupy' if occupied else 'Clear'} track circuit {section}"
    supply = "Restore" if power_ok else "Cut"
    if power_ok is None:
        return f"{shunt}."
    if occupied is None:
        return f"{supply} the power supply of track circuit {section}."
    return f"{shunt} and, in the same instant, {supply.lower()} its power supply."


class Terminal:
    def __init__(self, patience_s: float) -> None:
        self._patience_s = patience_s
        self._input = StandardStreams()
        self._typed = b""

    def ask(self, sentence: str, how: str, accepted: tuple[str, ...]) -> str:
        deadline = time.monotonic() + self._patience_s
        try:
            if os.isatty(0):
                # A key pressed twice must not confirm a step that nobody has read.
                self._typed = b""
                while self._input.read(0) and time.monotonic() < deadline:
                    pass
            print(f"\n>>> {printable(sentence)}", file=sys.stderr)
            case = f"[{printable(name)}] " if (name := present_case.get()) else ""
            while True:
                print(f'    {case}{how}, or type "no" if you cannot: ', end="", file=sys.stderr, flush=True)
                if (answer := self._line(deadline)) in accepted:
                    return answer
        except OSError:
            raise LinkError("the operator cannot answer: the terminal's input has ended") from None

    def _line(self, deadline: float) -> str:
        while (left := deadline - time.monotonic()) > 0:
            if b"\n" in self._typed:
                line, _, self._typed = self._typed.partition(b"\n")
                return line.decode(errors="replace").strip().lower()
            self._typed = self._typed[-100:] + self._input.read(left)
        raise LinkError(f"the operator did not answer within {self._patience_s:g} s")


class NoRig:
    """The bench of a device at which a person does everything."""

    def attach(self, inbox: Inbox) -> BenchCapabilities:
        return BenchCapabilities("real", frozenset(), frozenset())

    def detach(self) -> None:
        """There is nothing to release."""

    def request(self, op: str, arguments: Mapping[str, Any]) -> Reply:
        return Reply(Interval(now := now_ms(), now), "unsupported")


class AttendedDevice:
    """A `Device` at which a person carries out the operations `by_hand`."""

    def __init__(self, device: Device, by_hand: frozenset[str], terminal: Terminal) -> None:
        self._device, self._by_hand, self._terminal = device, by_hand, terminal

    def attach(self) -> BenchCapabilities:
        capabilities = self._device.attach()
        return replace(capabilities, ops=capabilities.ops | self._by_hand, by_hand=self._by_hand)

    def request(self, op: str, arguments: Mapping[str, Any]) -> Reply:
        if op not in self._by_hand:
            return self._device.request(op, arguments)
        asked_at = self.now()
        states = {str(number): state for number, state in enumerate(STATES, 1)}
        how, accepted = (
            ("Type its number", tuple(states)) if op == "state" else ("Press Enter when done", _DONE)
        )
        answer = self._terminal.ask(instruction(op, arguments), how, accepted + _CANNOT)
        at = Interval(asked_at, self.now())
        if answer in _CANNOT:
            return Reply(at, "unsupported", {"detail": "the operator cannot do it"})
        return Reply(at, body={"state": states[answer]} if op == "state" else {})

    def detach(self) -> None:
        self._device.detach()

    def now(self) -> float:
        return self._device.now()

    def wait(self, until: float) -> list[Arrival]:
        return self._device.wait(until)

    def open_sci(self) -> bool:
        return self._device.open_sci()

    def close_sci(self) -> None:
        self._device.close_sci()

    def send_sci(self, telegram: bytes) -> Interval:
        return self._device.send_sci(telegram)
