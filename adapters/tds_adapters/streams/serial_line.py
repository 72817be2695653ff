"""Serial lines: a port of this machine, or whatever pyserial reaches by URL."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

import serial

from tds_adapters.streams import CHUNK, ByteStream
from tds_adapters.streams.tcp import TcpStream

# Set once, because over RFC 2217 each change of the timeout costs 100 ms.
_READ_TIMEOUT_S = 0.01


def open_serial(port: str, baud: int, timeout_s: float) -> ByteStream:
    with _as_os_error():
        if port.lower().startswith("socket://"):
            # pyserial would leave Nagle's algorithm on, and read a byte at a time.
            url = urlsplit(port)
            return TcpStream.connect(url.hostname or "", url.port or 0, timeout_s)
        write_timeout = None if port.lower().startswith("rfc2217://") else timeout_s  # It has its own.
        line = serial.serial_for_url(
            port, baud, timeout=_READ_TIMEOUT_S, write_timeout=write_timeout, exclusive=True
        )
        return _SerialStream(line)


class _SerialStream:
    def __init__(self, line: serial.Serial) -> None:
        self._line = line

    def read(self, timeout_s: float) -> bytes:
        with _as_os_error():
            first = self._line.read(1) if timeout_s > 0 else b""
            waiting = min(self._line.in_waiting, CHUNK)
            return first + self._line.read(waiting) if waiting else first

    def write(self, data: bytes) -> None:
        with _as_os_error():
            self._line.write(data)

    def close(self) -> None:
        with suppress(OSError), _as_os_error():
            self._line.close()


@contextmanager
def _as_os_error() -> Iterator[None]:
    """Turns what pyserial's back ends raise, such as `termios.error` and `ValueError`, into `OSError`."""
    try:
        yield
    except OSError as error:
        if _is_busy(error):
            raise OSError(errno.EBUSY, "the port is busy: another program has it open") from None
        if error.errno in (errno.ENOENT, errno.EACCES):  # pyserial's own words repeat the port twice.
            raise OSError(error.errno, os.strerror(error.errno)) from None
        raise
    except Exception as error:
        raise OSError(str(error)) from error


def _is_busy(error: OSError) -> bool:
    """Whether another program has the port open. On Windows, pyserial says so only in its message."""
    return error.errno in (errno.EBUSY, errno.EAGAIN) or f"PermissionError({errno.EACCES}," in str(error)
