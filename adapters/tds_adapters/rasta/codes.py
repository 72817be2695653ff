"""The safety code (MD4 with configured initial values) and the check codes (CRCs)."""

import struct
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from tds_core.profile.rasta import CheckCode

_WORD = 0xFFFFFFFF
_TWICE = 0x100000001  # puts a word beside itself, so that a shift to the right by 32 - n rotates it left by n
_ROUND_2, _ROUND_3 = 0x5A827999, 0x6ED9EBA1


def md4(data: bytes, initial: Sequence[int]) -> bytes:
    """RFC 1320, written out because no library lets the four starting words be set."""
    padded = data + b"\x80" + bytes((55 - len(data)) % 64) + struct.pack("<Q", 8 * len(data))
    state = initial
    for x in struct.iter_unpack("<16I", padded):
        a, b, c, d = state
        for k in (0, 4, 8, 12):
            a = (a + (d ^ b & (c ^ d)) + x[k] & _WORD) * _TWICE >> 32 - 3
            d = (d + (c ^ a & (b ^ c)) + x[k + 1] & _WORD) * _TWICE >> 32 - 7
            c = (c + (b ^ d & (a ^ b)) + x[k + 2] & _WORD) * _TWICE >> 32 - 11
            b = (b + (a ^ c & (d ^ a)) + x[k + 3] & _WORD) * _TWICE >> 32 - 19
        for k in (0, 1, 2, 3):
            a = (a + (b & c | d & (b | c)) + x[k] + _ROUND_2 & _WORD) * _TWICE >> 32 - 3
            d = (d + (a & b | c & (a | b)) + x[k + 4] + _ROUND_2 & _WORD) * _TWICE >> 32 - 5
            c = (c + (d & a | b & (d | a)) + x[k + 8] + _ROUND_2 & _WORD) * _TWICE >> 32 - 9
            b = (b + (c & d | a & (c | d)) + x[k + 12] + _ROUND_2 & _WORD) * _TWICE >> 32 - 13
        for k in (0, 2, 1, 3):
            a = (a + (b ^ c ^ d) + x[k] + _ROUND_3 & _WORD) * _TWICE >> 32 - 3
            d = (d + (a ^ b ^ c) + x[k + 8] + _ROUND_3 & _WORD) * _TWICE >> 32 - 9
            c = (c + (d ^ a ^ b) + x[k + 4] + _ROUND_3 & _WORD) * _TWICE >> 32 - 11
            b = (b + (c ^ d ^ a) + x[k + 12] + _ROUND_3 & _WORD) * _TWICE >> 32 - 15
        state = (state[0] + a & _WORD, state[1] + b & _WORD, state[2] + c & _WORD, state[3] + d & _WORD)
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
