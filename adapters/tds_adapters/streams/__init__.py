"""Bytes over sockets, serial lines and pipes, behind one interface for both ends of a link."""

from typing import Protocol

CHUNK = 65536


class ByteStream(Protocol):
    """One thread may read while another writes. A broken or ended stream raises `OSError`."""

    def read(self, timeout_s: float) -> bytes:
        """Empty only if nothing was waiting when it was called. It may return before the timeout."""

    def write(self, data: bytes) -> None:
        """Bounded by the timeout that the stream was opened with."""

    def close(self) -> None:
        """Safe to call twice, never raises."""


def cause(error: OSError) -> str:
    return error.strerror or str(error) or type(error).__name__


def baud_hint(baud: int) -> str:
    return f"check that the other end uses {baud} baud, 8 data bits, no parity and 1 stop bit"
