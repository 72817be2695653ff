"""The safety code (MD4 with configured initial values) and the check codes (CRCs)."""

import struct
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from tds_core.profile.rasta import CheckCode

_WORD = 0xFFFFFFFF
_ROUND_1 = tuple(zip(range(16), (3, 7, 11, 19) * 4, strict=True))
_ROUND_2 = tuple(zip((0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15), (3, 5, 9, 13) * 4, strict=True))
_ROUND_3 = tuple(zip((0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15), (3, 9, 11, 15) * 4, strict=True))


def md4(data: bytes, initial: Sequence[int]) -> bytes:
    """RFC 1320, written out because no library lets the four starting words be set."""
    padded = data + b"\x80" + bytes((55 - len(data)) % 64) + struct.pack("<Q", 8 * len(data))
    state = initial
    for words in struct.iter_unpack("<16I", padded):
        a, b, c, d = state
        for index, shift in _ROUND_1:
            t = (a + (d ^ (b & (c ^ d))) + words[index]) & _WORD
            a, b, c, d = d, (t << shift & _WORD) | t >> (32 - shift), b, c
        for index, shift in _ROUND_2:
            t = (a + ((b & c) | (d & (b | c))) + words[index] + 0x5A827999) & _WORD
            a, b, c, d = d, (t << shift & _WORD) | t >> (32 - shift), b, c
        for index, shift in _ROUND_3:
            t = (a + (b ^ c ^ d) + words[index] + 0x6ED9EBA1) & _WORD
            a, b, c, d = d, (t << shift & _WORD) | t >> (32 - shift), b, c
        state = [(old + new) & _WORD for old, new in zip(state, (a, b, c, d), strict=True)]
    return struct.pack("<4I", *state)


class Crc(NamedTuple):
    size: int  # bytes
    polynomial: int
    reflected: bool
    inversion: int = 0  # both the start value and the final XOR


CRCS: dict[CheckCode, Crc] = {
    "A": Crc(0, 0, reflected=False),
    "B": Crc(4, 0xEE5B42FD, reflected=False),
    "C": Crc(4, 0x1EDC6F41, reflected=True, inversion=_WORD),
    "D": Crc(2, 0x1021, reflected=True),
    "E": Crc(2, 0x8005, reflected=True),
}


def check_code(data: bytes, option: CheckCode) -> bytes:
    crc = CRCS[option]
    if not crc.size:
        return b""
    table, value, bits = _table(crc), crc.inversion, 8 * crc.size
    if crc.reflected:
        for byte in data:
            value = table[(value ^ byte) & 0xFF] ^ value >> 8
    else:
        for byte in data:
            value = table[value >> (bits - 8) ^ byte] ^ (value << 8) % (1 << bits)
    return (value ^ crc.inversion).to_bytes(crc.size, "little")


@cache
def _table(crc: Crc) -> list[int]:
    bits = 8 * crc.size
    mirrored = int(f"{crc.polynomial:0{bits}b}"[::-1], 2)
    table = []
    for byte in range(256):
        value = byte if crc.reflected else byte << (bits - 8)
        for _ in range(8):
            if crc.reflected:
                value = value >> 1 ^ (mirrored if value & 1 else 0)
            else:
                value = (value << 1) % (1 << bits) ^ (crc.polynomial if value >> (bits - 1) else 0)
        table.append(value)
    return table
