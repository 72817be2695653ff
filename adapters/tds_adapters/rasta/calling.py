"""Calls a silent RaSTA device with the other settings that the standard offers. No value is guessed.

Two habits of SBB's stack decide the order of the calls. It uses up a redundancy number even for a PDU that
it then rejects, so each call is made with number 0 and again with a rising number. And it halts at a PDU
that is too short for its safety code, so the calls without a safety code come last.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from tds_adapters.clock import now_ms
from tds_adapters.rasta.codes import CRCS
from tds_adapters.rasta.endpoint import Endpoint
from tds_adapters.rasta.node import random_first_sn
from tds_adapters.rasta.pdu import Kind, kind_of
from tds_adapters.rasta.streams import SET_UP_LIMIT_MS
from tds_adapters.rasta.transport import Transport
from tds_core.profile.rasta import STANDARD_MD4_INITIAL, CheckCode, Rasta, SafetyCode

_BETWEEN_CALLS_MS = 15
_MOST_FRAMES = 16


class _Call(NamedTuple):
    settings: Rasta
    rising: bool
    pause_ms: float  # after it


def call_and_listen(settings: Rasta, transport: Transport) -> list[bytes]:
    """Calls the device if that is our part, and returns the first frames that come.

    A connection that comes about is closed in good order, which also resets the device's numbers.
    """
    _dial(transport)
    calls = list(_calls(settings)) if settings.client == "interlocking" else []
    last_number: Counter[CheckCode] = Counter()  # a device counts only frames that pass its check code
    callers: list[tuple[Endpoint, _Call]] = []
    frames: list[bytes] = []
    next_call, end = now_ms(), now_ms() + 2.5 * settings.tmax_ms
    # A DiscReq may only be the end of an attempt that began before we listened.
    while all(kind_of(frame) is Kind.DiscReq for frame in frames) and (now := now_ms()) < end:
        if all(channel.refused for channel in transport.channels):
            break
        transport.dial(now)
        if calls and not frames and now >= next_call:
            call = calls.pop(0)
            last_number[call.settings.check_code] += call.rising
            number = last_number[call.settings.check_code] if call.rising else 0
            caller = Endpoint(call.settings, "interlocking", random_first_sn(), now, first_number=number)
            callers.append((caller, call))
            transport.send(*caller.take_frames())
            next_call = now + call.pause_ms
            end = max(end, next_call + settings.tmax_ms / 2)
        transport.watcher()(0.005)
        frames = [*frames, *transport.receive(now_ms())][-_MOST_FRAMES:]
    for (caller, call), frame in product(callers, frames):
        if call.rising and not caller.safety.is_up:
            caller.redundancy.next_to_send = last_number[call.settings.check_code] + 1
        _answer(caller, frame, transport)
    return [frame for frame in frames if kind_of(frame) is not Kind.DiscReq] or frames


def _dial(transport: Transport) -> None:
    give_up = now_ms() + SET_UP_LIMIT_MS
    transport.dial(now_ms())
    while any(channel.is_dialling for channel in transport.channels) and now_ms() < give_up:
        transport.watcher()(0.01)
        transport.receive(now_ms())


def _answer(caller: Endpoint, frame: bytes, transport: Transport) -> None:
    caller.receive(frame, now_ms())
    if caller.safety.is_up:
        caller.safety.close(now_ms())
    for farewell in caller.take_frames():
        transport.send(farewell)


def _calls(settings: Rasta) -> Iterator[_Call]:
    # A device that still holds an earlier connection gets time to drop it.
    yield _Call(settings, False, 1.1 * settings.tmax_ms)
    with_code: list[SafetyCode] = ["full", "half"]
    without: list[SafetyCode] = ["none"]
    for codes, rising in product((with_code, without), (False, True)):
        *earlier, last = _variants(settings, codes)
        yield from (_Call(variant, rising, _BETWEEN_CALLS_MS) for variant in earlier)
        yield _Call(last, rising, settings.tmax_ms / 4)


def _variants(settings: Rasta, codes: list[SafetyCode]) -> Iterator[Rasta]:
    """Check code A comes first, since a device without a check code counts the frames of every other too."""
    identifiers = (settings.interlocking_id, settings.tds_id)
    initials = [settings.md4_initial] if codes == ["none"] else [settings.md4_initial, STANDARD_MD4_INITIAL]
    for option, (ours, theirs), initial, code in product(
        CRCS, (identifiers, identifiers[::-1]), dict.fromkeys(initials), codes
    ):
        changes = {"md4_initial": initial, "safety_code": code, "check_code": option}
        yield settings.model_copy(update={"interlocking_id": ours, "tds_id": theirs, **changes})
