"""Why a RaSTA peer is silent. No code is negotiated, so any difference in settings looks the same."""

from collections.abc import Iterator
from itertools import product

from tds_adapters.rasta.calling import call_and_listen
from tds_adapters.rasta.codes import CRCS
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
    describe_reason,
    kind_of,
)
from tds_adapters.rasta.transport import Transport, settings_of
from tds_core.errors import LinkError
from tds_core.profile import Profile
from tds_core.profile.rasta import STANDARD_MD4_INITIAL, Rasta, SafetyCode


def explain_silence(profile: Profile) -> list[str]:
    """One sentence for each cause found; none if the device answers as the profile says.

    It needs the profile's ports, so no link may be open. It takes up to about five times Tmax.
    """
    settings = settings_of(profile)
    try:
        transport = Transport(settings, "interlocking")
    except LinkError as error:
        return [str(error)]
    try:
        frames = call_and_listen(settings, transport)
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
        "sci.rasta.interlocking_id, .tds_id and .md4_initial: a device drops a PDU with any of them wrong. "
        "Restart the device before you try again: SBB's stack stays deaf after a call that it has dropped."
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
    elif pdu.kind is Kind.DiscReq:
        reason = DISCONNECTION_BODY.unpack(pdu.body)[1]
        if reason == Reason.VERSION_NOT_ACCEPTED:
            yield f"The device does not accept RaSTA version {settings.version}: change sci.rasta.version."
        else:
            yield f"The device answers with DiscReq ({describe_reason(reason)})."
