"""The bytes of both layers. A *frame* is a redundancy layer PDU; it holds one safety layer `Pdu`."""

import struct
from enum import IntEnum
from typing import NamedTuple

from tds_adapters.rasta.codes import CRCS, check_code, md4
from tds_core.profile.rasta import CheckCode, Rasta

MODULUS = 1 << 32
FRAME_HEADER = struct.Struct("<HHI")  # length, reserved, number
PDU_HEADER = struct.Struct("<HH6I")  # length, kind, then the numbers of `Pdu`
CONNECTION_BODY = struct.Struct("<4sH8x")  # version, Nsendmax
DISCONNECTION_BODY = struct.Struct("<HH")  # detail, reason
SAFETY_CODE_BYTES = {"none": 0, "half": 8, "full": 16}
LONGEST_MESSAGE = 1055


class Kind(IntEnum):
    ConnReq = 6200
    ConnResp = 6201
    RetrReq = 6212
    RetrResp = 6213
    DiscReq = 6216
    HB = 6220
    Data = 6240
    RetrData = 6241


BODY_BYTES = {
    Kind.ConnReq: CONNECTION_BODY.size,
    Kind.ConnResp: CONNECTION_BODY.size,
    Kind.RetrReq: 0,
    Kind.RetrResp: 0,
    Kind.DiscReq: DISCONNECTION_BODY.size,
    Kind.HB: 0,
}


class Reason(IntEnum):
    """Why a connection is released."""

    USER_REQUEST = 0
    UNEXPECTED_MESSAGE = 2
    WRONG_SEQUENCE_NUMBER_IN_SET_UP = 3
    TIMEOUT = 4
    SERVICE_NOT_ALLOWED = 5
    VERSION_NOT_ACCEPTED = 6
    RETRANSMISSION_IMPOSSIBLE = 7
    TIMESTAMP_OUT_OF_ORDER = 8


def describe_reason(reason: int) -> str:
    known = reason in list(Reason)
    return f"reason {reason:d}, " + (Reason(reason).name.lower().replace("_", " ") if known else "undefined")


class BadPdu(ValueError):
    """Bytes that are no PDU under the configured codes."""


class Pdu(NamedTuple):
    kind: Kind
    receiver: int
    sender: int
    sn: int  # sequence number
    cs: int  # confirmed sequence number
    ts: int  # timestamp
    cts: int  # confirmed timestamp
    body: bytes = b""


def ahead(later: int, earlier: int) -> int:
    """The distance between two numbers or timestamps, which wrap around."""
    return (later - earlier) % MODULUS


def encode_frame(number: int, payload: bytes, option: CheckCode) -> bytes:
    data = FRAME_HEADER.pack(FRAME_HEADER.size + len(payload) + CRCS[option].size, 0, number) + payload
    return data + check_code(data, option)


def decode_frame(frame: bytes, option: CheckCode) -> tuple[int, bytes]:
    """Returns the frame's sequence number and its payload."""
    end = len(frame) - CRCS[option].size
    if end < FRAME_HEADER.size + PDU_HEADER.size:
        raise BadPdu("too short")
    length, _, number = FRAME_HEADER.unpack_from(frame)
    if length != len(frame):
        raise BadPdu("wrong length")
    if frame[end:] != check_code(frame[:end], option):
        raise BadPdu("wrong check code")
    return number, frame[FRAME_HEADER.size : end]


def kind_of(frame: bytes) -> Kind | None:
    """What a frame says it holds, with nothing verified."""
    try:
        return Kind(PDU_HEADER.unpack_from(frame, FRAME_HEADER.size)[1])
    except (struct.error, ValueError):
        return None


def encode_pdu(pdu: Pdu, settings: Rasta) -> bytes:
    size = SAFETY_CODE_BYTES[settings.safety_code]
    data = PDU_HEADER.pack(PDU_HEADER.size + len(pdu.body) + size, *pdu[:-1]) + pdu.body
    return data + md4(data, settings.md4_initial)[:size] if size else data


def decode_pdu(data: bytes, settings: Rasta, *, verify: bool = True) -> Pdu:
    size = SAFETY_CODE_BYTES[settings.safety_code]
    end = len(data) - size
    if end < PDU_HEADER.size:
        raise BadPdu("too short")
    length, code, receiver, sender, sn, cs, ts, cts = PDU_HEADER.unpack_from(data)
    if length != len(data):
        raise BadPdu("wrong length")
    if verify and size and data[end:] != md4(data[:end], settings.md4_initial)[:size]:
        raise BadPdu("wrong safety code")
    try:
        kind = Kind(code)
    except ValueError:
        raise BadPdu("unknown type") from None
    body = data[PDU_HEADER.size : end]
    if kind not in BODY_BYTES:
        unpack_messages(body)
    elif len(body) != BODY_BYTES[kind]:
        raise BadPdu("wrong length")
    return Pdu(kind, receiver, sender, sn, cs, ts, cts, body)


def pack_message(message: bytes) -> bytes:
    return len(message).to_bytes(2, "little") + message


def unpack_messages(body: bytes) -> list[bytes]:
    """Splits a PDU's body into its messages. We send one a PDU, but some stacks pack several."""
    messages, start = [], 0
    while start < len(body):
        end = start + 2 + int.from_bytes(body[start : start + 2], "little")
        if end > len(body):
            raise BadPdu("wrong message length")
        messages.append(body[start + 2 : end])
        start = end
    return messages
