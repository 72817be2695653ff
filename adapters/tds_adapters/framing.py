"""Telegrams on a byte stream, each after its length as two bytes, little-endian. No I/O."""

import re
from collections.abc import Iterable

from tds_core import codec

Piece = bytes | str
"""A telegram, or a remark on bytes that were none."""

_PREFIX = 2
_RECEIVER_AT = _PREFIX + 3 + codec.IDENTIFIER_BYTES
_HEADER = 3 + 2 * codec.IDENTIFIER_BYTES
_LONGEST = 1023
_SETTLED_MS = 50
_ABANDONED_MS = 500


def frame(telegram: bytes) -> bytes:
    return len(telegram).to_bytes(_PREFIX, "little") + telegram


def _end_of_frame(data: bytes, start: int) -> int:
    return start + _PREFIX + int.from_bytes(data[start : start + _PREFIX], "little")


def _remark(what: str, data: bytes) -> str:
    return f"{what}: {len(data)} bytes, {data[:64]!r}" + ("..." if len(data) > 64 else "")


class ReliableFrames:
    """Splits a TCP stream. TCP loses nothing, so every length is trusted."""

    undecided = False

    def __init__(self) -> None:
        self._buffer = b""
        self._remarked = False

    def feed(self, data: bytes) -> list[Piece]:
        buffer, start = self._buffer + data, 0
        telegrams: list[Piece] = []
        while (end := _end_of_frame(buffer, start)) <= len(buffer):
            telegrams.append(buffer[start + _PREFIX : end])
            start = end
        self._buffer, self._remarked = buffer[start:], False
        return telegrams

    def pause(self, quiet_ms: float) -> list[Piece]:
        if not self._buffer or self._remarked or quiet_ms < _ABANDONED_MS:
            return []
        self._remarked = True
        announced = _end_of_frame(self._buffer, 0) - _PREFIX
        return [_remark(f"a length of {announced} (little-endian) was not followed by as much", self._buffer)]


class SerialFrames:
    """For a serial line, where a restart leaves banners, noise and cut telegrams.

    Noise must not fail a device, and a malformed telegram must not pass for noise. A well-formed
    telegram to one of `receivers` is taken wherever it begins. Other bytes count as telegrams if their
    lengths lead exactly to such a telegram or to a pause, and as noise if not.
    """

    def __init__(self, receivers: Iterable[str]) -> None:
        self._receiver = re.compile(b"(?=%b)" % b"|".join(re.escape(codec.pad(name)) for name in receivers))
        self._buffer = b""
        self.undecided = False
        """Whether odd telegrams are waiting for the pause that confirms them."""

    def feed(self, data: bytes) -> list[Piece]:
        buffer, taken = self._buffer + data, 0
        pieces: list[Piece] = []
        for receiver in self._receiver.finditer(buffer, _RECEIVER_AT):
            start = receiver.start() - _RECEIVER_AT
            end = _end_of_frame(buffer, start)
            if start >= taken and end <= len(buffer) and _is_well_formed(buffer[start + _PREFIX : end]):
                pieces += [*_sort_out(buffer[taken:start]), buffer[start + _PREFIX : end]]
                taken = end
        self._buffer = buffer[taken:]
        if len(self._buffer) > 16 * _LONGEST:
            pieces.append(_remark("noise on the line", self._buffer[: -2 * _LONGEST]))
            self._buffer = self._buffer[-2 * _LONGEST :]
        self.undecided = any(isinstance(piece, bytes) for piece in _sort_out(self._buffer))
        return pieces

    def pause(self, quiet_ms: float) -> list[Piece]:
        if quiet_ms < (_SETTLED_MS if self.undecided else _ABANDONED_MS):
            return []
        odd, self._buffer, self.undecided = self._buffer, b"", False
        return _sort_out(odd)


def _is_well_formed(telegram: bytes) -> bool:
    try:
        codec.decode(telegram)
    except codec.MalformedTelegram:
        return False
    return True


def _sort_out(odd: bytes) -> list[Piece]:
    """Splits bytes into noise and the longest run of frames that ends where the bytes end."""
    starts = {len(odd)}
    for high_byte in reversed(list(re.finditer(b"[\0-\3]", odd[1:]))):
        start = high_byte.start()
        end = _end_of_frame(odd, start)
        if end in starts and _resembles_telegram(odd[start + _PREFIX : end]):
            starts.add(start)
    start = min(starts)
    noise: list[Piece] = [_remark("noise on the line", odd[:start])] if start else []
    return noise + ReliableFrames().feed(odd[start:])


def _resembles_telegram(data: bytes) -> bool:
    has_padded_name = len(data) >= _HEADER and b"__" in data[3:_HEADER]
    return data.startswith(bytes([codec.PROTOCOL_TYPE])) or has_padded_name
