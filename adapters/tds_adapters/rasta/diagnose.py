"""Why a RaSTA peer is silent. No code is negotiated, so any difference in settings looks the same."""

from collections.abc import Iterator
from itertools import product
from typing import get_args

from tds_adapters.clock import now_ms
from tds_adapters.rasta.codes import CRCS
from tds_adapters.rasta.endpoint import Endpoint
from tds_adapters.rasta.pdu import (
    CONNECTION_BODY,
    DISCONNECTION_BODY,
    FRAME_HEADER,
    BadPdu,
    Kind,
    Pdu,
    Reason,
    decode_frame,
    decode_pdu,
    kind_of,
)
from tds_adapters.rasta.station import random_first_sn
from tds_adapters.rasta.streams import SET_UP_LIMIT_MS
from tds_adapters.rasta.transport import Transport, settings_of
from tds_core.errors import LinkError
from tds_core.profile import Profile
from tds_core.profile.rasta import STANDARD_MD4_INITIAL, Rasta, SafetyCode

_BETWEEN_CALLS_MS = 10
_MOST_FRAMES = 16


def explain_silence(profile: Profile) -> list[str]:
    """One sentence for each cause found; none if the device answers as the profile says.

    It needs the profile's ports, so no link may be open. It takes up to about three times Tmax.
    """
    settings = settings_of(profile)
    try:
        transport = Transport(settings, "interlocking")
    except LinkError as error:
        return [str(error)]
    try:
        frames = _listen(settings, transport)
    finally:
        transport.release()
    if frames:
        return list(dict.fromkeys(finding for frame in frames for finding in differences(frame, settings)))
    if any(channel.refused for channel in transport.channels):
        return transport.problems()
    if all(channel.problem for channel in transport.channels):
        return [f"{problem}; check sci.rasta.channels and .transport" for problem in transport.problems()]
    tried = ", whichever safety code and check code was tried" if settings.client == "interlocking" else ""
    return [
        f"Nothing came from the device{tried}. If it is running, check sci.rasta.channels and .client, then "
        "sci.rasta.interlocking_id, .tds_id and .md4_initial: a device drops a PDU with any of them wrong."
    ]


def differences(frame: bytes, settings: Rasta) -> list[str]:
    """Where a frame from the device disagrees with the profile."""
    if kind_of(frame) is None or int.from_bytes(frame[:2], "little") != len(frame):
        return ["What arrives is not little-endian RaSTA; check sci.rasta.channels and .transport."]
    found = []
    end = FRAME_HEADER.size + int.from_bytes(frame[FRAME_HEADER.size :][:2], "little")
    for option in sorted(CRCS, key=lambda option: option != settings.check_code):
        try:
            payload = decode_frame(frame, option)[1]
        except BadPdu:
            continue
        if CRCS[option].size == len(frame) - end:
            break
    else:
        return ["The device's check code fits none of the options A to E (sci.rasta.check_code)."]
    if option != settings.check_code:
        found.append(f'The device uses check code {option}: set sci.rasta.check_code = "{option}".')
    reading = _read(payload, settings)
    if reading is None:
        return [*found, "The device's PDU has a length that fits no safety code (sci.rasta.safety_code)."]
    pdu, code, initial = reading
    if code != settings.safety_code:
        found.append(f'The device uses the safety code "{code}": set sci.rasta.safety_code = "{code}".')
    if initial is None:
        found.append("The device's MD4 starts from other initial values: correct sci.rasta.md4_initial.")
    elif initial != settings.md4_initial:
        found.append(
            "The device's MD4 starts from the standard initial values: remove sci.rasta.md4_initial."
        )
    return [*found, *_differences_in(pdu, settings)]


def _read(payload: bytes, settings: Rasta) -> tuple[Pdu, SafetyCode, tuple[int, ...] | None] | None:
    """The PDU, its kind of safety code, and the initial values that give it, if we know them."""
    codes: tuple[SafetyCode, ...] = ("half", "full", "none")
    for code, initial in product(codes, (settings.md4_initial, STANDARD_MD4_INITIAL)):
        try:
            variant = settings.model_copy(update={"safety_code": code, "md4_initial": initial})
            return decode_pdu(payload, variant), code, initial
        except BadPdu:
            continue
    for code in codes:
        try:
            variant = settings.model_copy(update={"safety_code": code})
            return decode_pdu(payload, variant, verify=False), code, None
        except BadPdu:
            continue
    return None


def _differences_in(pdu: Pdu, settings: Rasta) -> Iterator[str]:
    if pdu.sender != settings.tds_id:
        yield f"The device's identifier is {pdu.sender}: set sci.rasta.tds_id = {pdu.sender}."
    if pdu.receiver != settings.interlocking_id:
        yield f"The device addresses {pdu.receiver}: set sci.rasta.interlocking_id = {pdu.receiver}."
    if pdu.kind is Kind.ConnReq and settings.client != "tds":
        yield 'The device opens the connection itself: set sci.rasta.client = "tds".'
    if pdu.kind in (Kind.ConnReq, Kind.ConnResp):
        version = CONNECTION_BODY.unpack(pdu.body)[0].decode("latin-1")
        if not version.isdigit() or version < settings.version:
            yield f"The device speaks RaSTA version {version!a}: set sci.rasta.version to that."
    elif pdu.kind is Kind.DiscReq and DISCONNECTION_BODY.unpack(pdu.body)[1] == Reason.VERSION_NOT_ACCEPTED:
        yield f"The device does not accept RaSTA version {settings.version}: change sci.rasta.version."


def _variants(settings: Rasta) -> Iterator[Rasta]:
    """The profile's settings, then the few others that the standard offers. No value is guessed."""
    identifiers = (settings.interlocking_id, settings.tds_id)
    for (ours, theirs), initial, code, option in product(
        (identifiers, identifiers[::-1]),
        dict.fromkeys((settings.md4_initial, STANDARD_MD4_INITIAL)),
        dict.fromkeys((settings.safety_code, *get_args(SafetyCode))),
        dict.fromkeys((settings.check_code, *CRCS)),
    ):
        codes = {"md4_initial": initial, "safety_code": code, "check_code": option}
        yield settings.model_copy(update={"interlocking_id": ours, "tds_id": theirs, **codes})


def _listen(settings: Rasta, transport: Transport) -> list[bytes]:
    """Call the device if that is our part, and return the first frames that come."""
    started = now_ms()
    transport.dial(started)
    while any(channel.is_dialling for channel in transport.channels) and now_ms() < started + SET_UP_LIMIT_MS:
        transport.watcher()(0.01)
        transport.receive(now_ms())
    calling = settings.client == "interlocking"
    variants = [settings, *_variants(settings)] if calling else []
    callers: list[Endpoint] = []
    frames: list[bytes] = []
    next_call, end = now_ms(), now_ms() + 2.5 * settings.tmax_ms
    # A DiscReq may only be the end of an attempt that began before we listened.
    while all(kind_of(frame) is Kind.DiscReq for frame in frames) and (now := now_ms()) < end:
        if all(channel.refused for channel in transport.channels):
            break
        transport.dial(now)
        if variants and not frames and now >= next_call:
            callers.append(Endpoint(variants.pop(0), "interlocking", random_first_sn(), now))
            transport.send(*callers[-1].take_frames())
            # After the first call, a device that still holds an earlier connection gets time to drop it.
            next_call = now + (1.1 * settings.tmax_ms if len(callers) == 1 else _BETWEEN_CALLS_MS)
            end = max(end, next_call + settings.tmax_ms / 2)
        transport.watcher()(0.005)
        frames = [*frames, *transport.receive(now_ms())][-_MOST_FRAMES:]
    for caller, frame in product(callers, frames):
        caller.receive(frame, now_ms())
        if caller.safety.is_up:
            caller.safety.close(now_ms())
        for farewell in caller.take_frames():
            transport.send(farewell)
    return frames
