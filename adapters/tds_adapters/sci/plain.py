"""SCI over TCP or a serial line, with no safety layer."""

import socket
from collections.abc import Callable

from tds_adapters.clock import now_ms
from tds_adapters.framing import Piece, ReliableFrames, SerialFrames, frame
from tds_adapters.inbox import Feed, Inbox
from tds_adapters.streams import ByteStream, baud_hint, cause
from tds_adapters.streams.tcp import TcpStream
from tds_adapters.streams.watcher import Watcher
from tds_core.errors import LinkError
from tds_core.ports import Arrival, Note

_NAME = "the SCI link"
_CONNECT_TIMEOUT_S = 2.0
_HANG_UP_WAIT_S = 0.03


class _Connection:
    """Feeds the inbox from one stream until that ends."""

    def __init__(
        self, stream: ByteStream, frames: ReliableFrames | SerialFrames, feed: Feed, noise_hint: str = ""
    ) -> None:
        self._stream, self._frames, self._feed, self._noise_hint = stream, frames, feed, noise_hint
        self._last_data_at = now_ms()
        self.ended = False
        self.watcher = Watcher(stream, self._on_data, self._on_empty, self._on_end)

    def send(self, telegram: bytes) -> None:
        try:
            self._stream.write(frame(telegram))
        except OSError as error:
            # The watcher reports a link that has ended, after the telegrams that came before the end.
            text = f"a telegram could not be sent: {cause(error)}"
            self._feed.add(Arrival("note", self._feed.stamp(), body={"text": text}))

    def close(self) -> None:
        self._feed.close()
        self.watcher.stop()

    def _on_data(self, data: bytes) -> None:
        self._last_data_at = now_ms()
        self._pass_on(self._frames.feed(data))

    def _on_empty(self, at: float) -> None:
        self._pass_on(self._frames.pause(at - self._last_data_at))
        if not self._frames.undecided:
            self._feed.seen_empty(at)

    def _on_end(self, error: Exception) -> None:
        self.ended = True  # before anyone hears of it, or they could take the port for open
        self._pass_on(self._frames.pause(float("inf")))
        self._feed.add(Arrival("sci_lost", self._feed.stamp(), body={"text": str(error)}))
        self._feed.close()

    def _pass_on(self, pieces: list[Piece]) -> None:
        for piece in pieces:
            at = self._feed.stamp()
            self._feed.add(
                Arrival("sci", at, piece)
                if isinstance(piece, bytes)
                else Arrival("note", at, body={"text": piece + self._noise_hint}, note=Note.RUBBISH)
            )


class _PlainLink:
    def __init__(self, inbox: Inbox) -> None:
        self._inbox = inbox
        self._connection: _Connection | None = None
        self._last_refusal = ""

    def send(self, telegram: bytes) -> None:
        if self._connection:
            self._connection.send(telegram)

    def release(self) -> None:
        connection, self._connection = self._connection, None
        if connection:
            connection.close()

    def _refused(self, feed: Feed, why: str) -> bool:
        """Log why the device counts as down, but not again at every try."""
        if why != self._last_refusal:
            feed.add(
                Arrival("note", feed.stamp(), body={"text": f"{_NAME} is down: {why}"}, note=Note.LINK_DOWN)
            )
        self._last_refusal = why
        feed.close()
        return False


class TcpSciLink(_PlainLink):
    def __init__(self, host: str, port: int, inbox: Inbox) -> None:
        super().__init__(inbox)
        self._host, self._port = host, port

    def open(self) -> bool:
        self.release()
        feed = self._inbox.feed(_NAME)
        try:
            stream = TcpStream.connect(self._host, self._port, _CONNECT_TIMEOUT_S)
        except socket.gaierror as error:
            feed.close()
            raise LinkError(f"cannot find the host {self._host} of sci.link: {cause(error)}") from None
        except OSError as error:
            return self._refused(feed, f"{self._host}:{self._port}: {cause(error)}")
        if stream.ends_within(_HANG_UP_WAIT_S):
            stream.close()
            return self._refused(feed, f"{self._host}:{self._port} accepts the connection and closes it")
        self._connection, self._last_refusal = _Connection(stream, ReliableFrames(), feed), ""
        return True

    def close(self) -> None:
        self.release()


class SerialSciLink(_PlainLink):
    def __init__(
        self, name: str, baud: int, connect: Callable[[], ByteStream], interlocking: str, inbox: Inbox
    ) -> None:
        super().__init__(inbox)
        self._name, self._connect, self._interlocking = name, connect, interlocking
        self._noise_hint = f"; {baud_hint(baud)}"
        self._was_open = False

    def open(self) -> bool:
        if self._connection and not self._connection.ended:
            return True
        self.release()
        feed = self._inbox.feed(_NAME)
        try:
            stream = self._connect()
        except OSError as error:
            if self._was_open:  # A port on the device's own USB is gone while the device restarts.
                return self._refused(feed, cause(error))
            feed.close()
            raise LinkError(f"cannot open {_NAME} {self._name}: {cause(error)}") from None
        self._connection = _Connection(stream, SerialFrames([self._interlocking]), feed, self._noise_hint)
        self._was_open, self._last_refusal = True, ""
        return True

    def close(self) -> None:
        """A serial line has no connection to drop."""
