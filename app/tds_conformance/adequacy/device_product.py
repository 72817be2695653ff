"""Searches for bench operations that tell a mutant of the connection from the reference.

These machines act on the elements and on what the bench may do, so the search drives whole devices. As in
`product.py`, it starts at the moves that look at the mutated row, and leaves a pair once it is equal again.
"""

from collections import defaultdict, deque
from collections.abc import Hashable, Iterator
from dataclasses import astuple
from functools import cache
from typing import NamedTuple

from tds_conformance.adequacy.environment import TICK_MS
from tds_conformance.adequacy.mutants import Mutant
from tds_conformance.adequacy.small_device import ELEMENTS, HABITS, small_profile
from tds_conformance.adequacy.witness import Witness
from tds_core import codec
from tds_core import telegrams as t
from tds_core.ports import Message
from tds_core.profile.connections import Sci
from tds_core.test_steps import PDI_TELEGRAMS
from tds_model.engine import Output
from tds_model.options import Options
from tds_model.tables import Tables
from tds_reference import ReferenceDevice

_AT_THE_ELEMENT: dict[str, dict[str, Message]] = {
    "axle_counter": {
        "an undefined pattern": {"op": "wheel", "point": "P1", "direction": "undefined"},
        "FC-U from the maintainer": {"op": "maintainer", "section": "S", "command": "FC-U"},
        "fail": {"op": "failure", "element": "S", "present": True},
        "fix": {"op": "failure", "element": "S", "present": False},
    },
    "track_circuit": {
        "occupied": {"op": "track_circuit", "section": "TC", "occupied": True},
        "free": {"op": "track_circuit", "section": "TC", "occupied": False},
    },
    "tdp": {"a wheel": {"op": "wheel", "point": "P3", "direction": "reference"}},
}
_TELEGRAMS = (
    "a version check",
    "a version check for another version",
    "an initialisation request",
    "a release for maintenance",
    "a close: normal close",
    "a telegram that is one byte too long",
    "a close with an undefined reason",
    "a telegram that only a TDS sends",
)


class _Pair(NamedTuple):
    reference: ReferenceDevice
    mutant: ReferenceDevice
    way: tuple[str, ...]


def find_device_witness(mutant: Mutant) -> Witness | None:
    tables = mutant.tables()
    found = (
        _space(kind, habits).search(mutant.original.id, tables) for habits in HABITS for kind in ELEMENTS
    )
    return next(filter(None, found), None)


def _requests(kind: str, sci: Sci) -> dict[str, Message]:
    telegrams = {name: PDI_TELEGRAMS[name](sci) for name in _TELEGRAMS}
    telegrams["FC-U"] = codec.encode(t.ForceClear(sci.interlocking, ELEMENTS[kind]["id"], t.FcMode.FC_U))
    return {
        "open": {"op": "sci_open"},
        **{name: {"op": "sci_send", "hex": data.hex()} for name, data in telegrams.items()},
        "drop": {"op": "sci_close"},
        "state": {"op": "state"},
        "reset": {"op": "reset"},
        "fallback": {"op": "fallback"},
        "power off": {"op": "power", "on": False},
        "power on": {"op": "power", "on": True},
        **_AT_THE_ELEMENT[kind],
    }


class _Space:
    """Every state of the reference with one element."""

    def __init__(self, kind: str, habits: Options) -> None:
        self._profile, self._habits = small_profile(kind), habits
        self._settings: dict[str, Hashable] = {"element": kind, "boot_ms": habits.boot_ms}
        self._requests = _requests(kind, self._profile.sci)
        self._trying: dict[str, list[tuple[_Pair, str]]] = defaultdict(list)  # the moves that look at a row
        tried: set[str] = set()
        self._new = ReferenceDevice(self._profile, habits, tracer=lambda _, step: tried.update(step.tried))
        self._tried_at_start = frozenset(tried)
        queue, known = deque([_Pair(self._new, self._new, ())]), {self._new.key()}
        while queue:
            pair = queue.popleft()
            for name, request in self._moves(pair):
                tried.clear()
                device, _ = _played(pair.reference, request)
                for row in tried:
                    self._trying[row].append((pair, name))
                if (key := device.key()) not in known:
                    known.add(key)
                    queue.append(_Pair(device, device, (*pair.way, name)))

    def search(self, row: str, tables: Tables) -> Witness | None:
        queue: deque[tuple[_Pair, str | None]] = deque()  # with the only move to try, if there is one
        if row in self._tried_at_start:
            queue.append((_Pair(self._new, ReferenceDevice(self._profile, self._habits, tables), ()), None))
        for pair, name in self._trying[row]:
            mutant = pair.reference.copy()
            mutant.adopt(tables)
            queue.append((pair._replace(mutant=mutant), name))
        known = set()
        while queue:
            pair, only = queue.popleft()
            for name, request in self._moves(pair):
                if only in (name, None):
                    reference, expected = _played(pair.reference, request)
                    mutant, actual = _played(pair.mutant, request)
                    if expected != actual:
                        return Witness(self._settings, [*pair.way, name], expected, actual)
                    keys = reference.key(), mutant.key()
                    if keys[0] != keys[1] and keys not in known:
                        known.add(keys)
                        queue.append((_Pair(reference, mutant, (*pair.way, name)), None))
        return None

    def _moves(self, pair: _Pair) -> Iterator[tuple[str, Message]]:
        yield from self._requests.items()
        if left := [ms for device in pair[:2] if (ms := _time_left(device)) is not None]:
            yield "wait", {"op": "advance", "ms": min(TICK_MS, *left)}


_space = cache(_Space)


def _time_left(device: ReferenceDevice) -> int | None:
    deadline = device.next_deadline()
    return None if deadline is None else deadline - int(device.handle({"op": "state"})[-1]["now_ms"])


def _played(device: ReferenceDevice, request: Message) -> tuple[ReferenceDevice, list[Output]]:
    device = device.copy()
    *events, reply = device.handle(request)
    outputs = [_output(event) for event in events]
    if Output("sci_closed", ()) in outputs and (notice := Output(t.PdiNotAvailable, ())) in outputs:
        outputs.remove(notice)  # a device that drops the safe connection need not announce it
    return device, outputs + [Output(key, (reply[key],)) for key in ("state", "error") if key in reply]


def _output(event: Message) -> Output:
    if event["event"] != "sci":
        return Output(event["event"], tuple(event.values())[1:])
    telegram = codec.decode(bytes.fromhex(event["hex"]))
    # No source says which fault gets which reason.
    return Output(type(telegram), () if isinstance(telegram, t.ResetPdi) else astuple(telegram)[2:])
