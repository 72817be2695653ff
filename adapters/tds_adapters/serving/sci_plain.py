"""The device's end of SCI over TCP or a serial line."""

import select
from collections.abc import Callable, Iterable
from contextlib import suppress

from tds_adapters.clock import now_ms
from tds_adapters.framing import ReliableFrames, SerialFrames, frame
from tds_adapters.serving.loop import TICK_S, Loop, SerialLoop, accept
from tds_adapters.serving.ports import SciHub
from tds_adapters.streams import ByteStream
from tds_adapters.streams.tcp import TcpStream, listen


class _TcpPeer:
    def __init__(self, stream: TcpStream) -> None:
        self.stream = stream
        self.frames = ReliableFrames()

    def send(self, telegram: bytes) -> None:
        try:
            self.stream.write(frame(telegram))
        except OSError:
            self.drop()

    def drop(self) -> None:
        self.stream.hang_up()


class TcpSciListener(Loop):
    """A new connection replaces the last. While the device is down it is accepted and closed."""

    def __init__(self, hub: SciHub, host: str, port: int) -> None:
        super().__init__()
        self._hub, self._host, self._port = hub, host, port
        self._peer: _TcpPeer | None = None

    def _open(self) -> None:
        self._server = listen(self._host, self._port)

    def _serve_once(self) -> None:
        watched = [self._server.fileno(), *([self._peer.stream.fileno()] if self._peer else [])]
        ready = select.select(watched, [], [], TICK_S)[0]
        # What the last connection still holds happened before the next one came.
        if self._peer and self._peer.stream.fileno() in ready:
            self._receive(self._peer)
        elif ready and (client := accept(self._server, 0)):
            self._forget_peer()
            self._peer = _TcpPeer(client)
            if not self._hub.sci_open(self._peer):
                self._forget_peer()

    def _receive(self, peer: _TcpPeer) -> None:
        try:
            data = peer.stream.read(0)
        except OSError:
            self._forget_peer()
            return
        for telegram in peer.frames.feed(data):
            if isinstance(telegram, bytes):
                self._hub.sci_send(peer, telegram)

    def _forget_peer(self) -> None:
        peer, self._peer = self._peer, None
        if peer:
            self._hub.sci_close(peer)
            peer.stream.close()

    def _close(self) -> None:
        self._forget_peer()
        self._server.close()


class SerialSciListener(SerialLoop):
    """SCI on a serial line, which counts as a safe connection whenever the device runs."""

    def __init__(
        self, hub: SciHub, name: str, connect: Callable[[], ByteStream], receivers: Iterable[str]
    ) -> None:
        super().__init__(name, connect)
        self._hub = hub
        self._frames = SerialFrames(receivers)
        self._up = False

    def send(self, telegram: bytes) -> None:
        with suppress(OSError):
            self._stream.write(frame(telegram))

    def drop(self) -> None:
        self._up = False

    def _serve(self, stream: ByteStream) -> None:
        last_data_at = now_ms()
        while not self._stopping.is_set():
            looked_at = now_ms()
            if data := stream.read(TICK_S):
                last_data_at = now_ms()
            if not self._up:
                self._up = True  # First, so that a drop right after the opening is not overwritten.
                if not self._hub.sci_open(self):
                    self._up = False
            for piece in self._frames.feed(data) if data else self._frames.pause(looked_at - last_data_at):
                if isinstance(piece, bytes):
                    self._hub.sci_send(self, piece)
