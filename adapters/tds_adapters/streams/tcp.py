"""TCP connections."""

import select
import socket
from contextlib import suppress

from tds_adapters.streams import CHUNK, cause
from tds_core.errors import LinkError


class TcpStream:
    def __init__(self, connection: socket.socket, timeout_s: float) -> None:
        self._socket, self._timeout_s = connection, timeout_s
        # A socket with a timeout polls before each call, and a virtual-clock run is mostly such calls.
        connection.setblocking(False)
        with suppress(OSError):  # The other end may be gone already, which the first read will tell.
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)

    @classmethod
    def connect(cls, host: str, port: int, timeout_s: float) -> "TcpStream":
        try:
            return cls(socket.create_connection((host, port), timeout_s), timeout_s)
        except UnicodeError:
            raise socket.gaierror("not a host name") from None

    def fileno(self) -> int:
        return self._socket.fileno()

    def read(self, timeout_s: float) -> bytes:
        if timeout_s:
            select.select([self._socket], [], [], timeout_s)
        try:
            if data := self._socket.recv(CHUNK):
                return data
        except BlockingIOError:
            return b""
        raise ConnectionError("the other end closed the connection")

    def write(self, data: bytes) -> None:
        while data:
            try:
                data = data[self._socket.send(data) :]
            except BlockingIOError:
                if not select.select([], [self._socket], [], self._timeout_s)[1]:
                    raise TimeoutError("the other end does not read") from None

    def ends_within(self, timeout_s: float) -> bool:
        """Whether the other end hangs up without a word. Nothing is consumed."""
        try:
            readable = select.select([self._socket], [], [], timeout_s)[0]
            return bool(readable) and not self._socket.recv(1, socket.MSG_PEEK)
        except OSError:
            return True

    def hang_up(self) -> None:
        """End the connection from any thread; the one that reads is left to close it."""
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)

    def close(self) -> None:
        with suppress(OSError):
            self._socket.close()


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, UnicodeError) as error:
        why = cause(error).partition(" (while")[0] if isinstance(error, OSError) else "not a host name"
        raise LinkError(f"cannot listen on {host}:{port}: {why}") from None
