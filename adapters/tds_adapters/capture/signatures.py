"""Recognises RaSTA, SCI and TLS by their bytes, so that no port has to be known."""

import re
import struct
from collections.abc import Iterable
from contextlib import suppress
from typing import TypeVar

from tds_adapters.rasta.pdu import (
    BODY_BYTES,
    FRAME_HEADER,
    PDU_HEADER,
    SAFETY_CODE_BYTES,
    BadPdu,
    Kind,
    unpack_messages,
)
from tds_core.codec import LAYOUTS, PROTOCOL_TYPE

SCI_PROTOCOLS = {
    0x01: "SCI-ILS (adjacent interlocking)",
    PROTOCOL_TYPE: "SCI-TDS",
    0x30: "SCI-LS (light signal)",
    0x40: "SCI-P (point)",
    0x50: "SCI-RBC (radio block centre)",
    0x60: "SCI-LC (level crossing)",
    0x70: "SCI-CC (traffic control)",
    0x90: "SCI-IO (generic input and output)",
    0xC0: "SCI-LX (external level crossing)",
}
LONGEST_SIGNATURE = 45
_LENGTHS = struct.Struct("<H6xHH")  # of the frame and of its PDU, then the PDU's kind
RASTA_SIGNATURE = _LENGTHS.size
_KINDS = frozenset(Kind)
_NAME = rb"[ -~\xa0-\xff][ -~\xa0-\xff\0]{19}"
_TELEGRAM = b"[%b](?:[^\0]\0|\0[^\0])%b%b" % (re.escape(bytes(SCI_PROTOCOLS)), _NAME, _NAME)
_BARE_TELEGRAM = re.compile(_TELEGRAM, re.DOTALL)
# A length in the wrong byte order is recognised too, so that it can be reported.
_FRAMED_TELEGRAM = re.compile(b"(?:.[\0-\3]|\0.)" + _TELEGRAM, re.DOTALL)
_PDU_KIND = re.compile(b"|".join(re.escape(kind.to_bytes(2, "little")) for kind in Kind))
_IS_MESSAGE = {layout.message_type: layout.name.startswith("Msg") for layout in LAYOUTS.values()}
_Key = TypeVar("_Key")
_TLS_RECORD = re.compile(b"[\x16\x17]\3[\0-\4][\0-\x48]")


def rasta_length(data: bytes, start: int = 0) -> int | None:
    """The length of the RaSTA frame that begins at `start`, if one does."""
    if len(data) < start + _LENGTHS.size:
        return None
    frame, pdu, kind = _LENGTHS.unpack_from(data, start)
    fits = kind in _KINDS and pdu >= PDU_HEADER.size and frame - FRAME_HEADER.size - pdu in (0, 2, 4)
    return frame if fits else None


def safety_code_size(pdu: bytes) -> int | None:
    """The length of safety code that leaves a body which fits the PDU's kind."""
    kind, rest = Kind(int.from_bytes(pdu[2:4], "little")), pdu[PDU_HEADER.size :]
    for size in sorted(SAFETY_CODE_BYTES.values(), reverse=True):
        if kind in BODY_BYTES:
            if len(rest) - size == BODY_BYTES[kind]:
                return size
        elif len(rest) > size:
            with suppress(BadPdu):
                unpack_messages(rest[: len(rest) - size])
                return size
    return None


def find_rasta(data: bytes, start: int = 0) -> int | None:
    """Where the first RaSTA frame of a byte stream begins."""
    kind_at = _LENGTHS.size - 2
    starts = (found.start() - kind_at for found in _PDU_KIND.finditer(data, start + kind_at))
    return next((at for at in starts if data[at + 2 : at + 4] == b"\0\0" and rasta_length(data, at)), None)


def find_framed_telegram(data: bytes, start: int = 0) -> int | None:
    """Where the first telegram with its length before it begins."""
    found = _FRAMED_TELEGRAM.search(data, start)
    return found.start() if found else None


def is_telegram(data: bytes) -> bool:
    return _BARE_TELEGRAM.match(data) is not None


def is_tls(data: bytes) -> bool:
    return _TLS_RECORD.match(data) is not None


def sent_by_tds(data: bytes) -> bool | None:
    """Whether a telegram is a message and not a command. None if it is no telegram of SCI-TDS."""
    return (
        _IS_MESSAGE.get(int.from_bytes(data[1:3], "little")) if data[:1] == bytes([PROTOCOL_TYPE]) else None
    )


def tds_among(telegrams: Iterable[tuple[_Key, bytes]], ends: tuple[_Key, _Key]) -> _Key | None:
    """Which of two ends is the TDS, by the telegrams that each has sent."""
    votes = 0
    for end, data in telegrams:
        if (is_message := sent_by_tds(data)) is not None:
            votes += 1 if is_message == (end == ends[0]) else -1
    return ends[votes < 0] if votes else None
