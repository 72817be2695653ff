"""What the listeners on sockets, serial lines and pipes have in common."""

import select
import socket
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress

from tds_adapters.streams import ByteStream, cause
from tds_adapters.streams.tcp import TcpStream
from tds_core.errors import LinkError

TICK_S = 0.05
WRITE_TIMEOUT_S = 1.0
"""A client that does not read holds the device up for this long, and then loses its connection."""


class Loop(ABC):
    """A `Listener` with one thread, which serves for about `TICK_S` at a time until it is stopped."""

    def __init__(self) -> None:
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name=type(self).__name__, daemon=True)

    def start(self) -> None:
        self._open()
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join(timeout=5)

    def _run(self) -> None:
        try:
            while not self._stopping.is_set():
                self._serve_once()
        finally:
            self._close()

    @abstractmethod
    def _open(self) -> None: ...

    @abstractmethod
    def _serve_once(self) -> None: ...

    @abstractmethod
    def _close(self) -> None: ...


class SerialLoop(Loop):
    """Keeps a serial port open, and opens it again when its cable is put back."""

    def __init__(self, name: str, connect: Callable[[], ByteStream]) -> None:
        super().__init__()
        self._name, self._connect = name, connect

    def _open(self) -> None:
        try:
            self._stream = self._connect()
        except OSError as error:
            raise LinkError(f"cannot open {self._name}: {cause(error)}") from None

    def _serve_once(self) -> None:
        try:
            self._serve(self._stream)
        except OSError:
            self._stream.close()
            while not self._stopping.wait(TICK_S):
                with suppress(OSError):
                    self._stream = self._connect()
                    return

    def _close(self) -> None:
        self._stream.close()

    @abstractmethod
    def _serve(self, stream: ByteStream) -> None:
        """Serves the stream until stopped, or until it raises."""


def accept(server: socket.socket, timeout_s: float) -> TcpStream | None:
    if select.select([server], [], [], timeout_s)[0]:
        with suppress(OSError):  # The client has gone again.
            return TcpStream(server.accept()[0], WRITE_TIMEOUT_S)
    return None
