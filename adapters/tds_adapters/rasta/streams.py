"""Channels over TCP, with or without TLS. Frames follow one another, each led by its own length."""

import errno
import os
import select
import socket
import ssl
from collections import deque
from collections.abc import Callable
from contextlib import suppress

from tds_adapters.rasta.channels import BATCH, Address, TransportChannel, cannot_bind
from tds_adapters.rasta.pdu import FRAME_HEADER, PDU_HEADER
from tds_adapters.rasta.tls import refusal
from tds_core.profile.rasta import Side

SET_UP_LIMIT_MS = 5000
REDIAL_MS = 200
_MOST_UNSENT = 4096
_WOULD_BLOCK = (BlockingIOError, ssl.SSLWantReadError, ssl.SSLWantWriteError)
_UNDER_WAY = (0, errno.EINPROGRESS, errno.EWOULDBLOCK)

Secure = Callable[[socket.socket], ssl.SSLSocket]


class _Stream:
    """One connection, from its first packet on. `advance` raises OSError when it is over."""

    def __init__(self, plain: socket.socket, secure: Secure | None, now: float) -> None:
        plain.setblocking(False)
        plain.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket = plain
        self.is_open = False
        self.drained = True
        self.wants_to_write = True
        self.frames: list[bytes] = []
        self.unsent: deque[bytes] = deque()
        self._secure = secure
        self._connected = False
        self._give_up_at = now + SET_UP_LIMIT_MS
        self._unread = b""

    def advance(self, now: float) -> None:
        if not self.is_open:
            if now > self._give_up_at:
                raise TimeoutError(errno.ETIMEDOUT, f"no connection within {SET_UP_LIMIT_MS} ms")
            self._set_up()
        if self.is_open:
            self._read()
            self.write()

    def write(self) -> None:
        # A failure is left for the next read, which may still find the peer's last frames or its TLS alert.
        with suppress(OSError):
            while self.unsent:  # one write a frame: some stacks take each read for whole frames
                rest = self.unsent[0][self.socket.send(self.unsent[0]) :]
                self.unsent.popleft()
                if rest:
                    self.unsent.appendleft(rest)
        self.wants_to_write = bool(self.unsent)

    def close(self) -> None:
        with suppress(OSError):
            # Closing over unread bytes resets the connection, which could overtake our last frame or alert.
            socket.socket.recv(self.socket, 1 << 16)
        if self.is_open and isinstance(self.socket, ssl.SSLSocket):
            with suppress(OSError, ValueError):
                self.socket.unwrap()
        self.socket.close()

    def _set_up(self) -> None:
        if not self._connected:
            if not any(select.select([], [self.socket], [self.socket], 0)):
                return
            if code := self.socket.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
                raise OSError(code, os.strerror(code))
            self._connected = True
            if self._secure:
                self.socket = self._secure(self.socket)
        try:
            if isinstance(self.socket, ssl.SSLSocket):
                self.socket.do_handshake()
            self.is_open = True
        except _WOULD_BLOCK as blocked:
            self.wants_to_write = isinstance(blocked, ssl.SSLWantWriteError)

    def _read(self) -> None:
        self.drained = False
        for _ in range(BATCH):
            try:
                data = self.socket.recv(16384)
            except _WOULD_BLOCK:
                self.drained = True
                return
            if not data:
                raise ConnectionError(errno.ECONNRESET, "the peer closed the connection")
            self._split(self._unread + data)

    def _split(self, data: bytes) -> None:
        start = 0
        while len(data) - start >= 2:
            length = int.from_bytes(data[start : start + 2], "little")
            if length < FRAME_HEADER.size + PDU_HEADER.size:
                raise ConnectionError(errno.EPROTO, "what the peer sends is not RaSTA")
            if start + length > len(data):
                break
            self.frames.append(data[start : start + length])
            start += length
        self._unread = data[start:]


class _StreamChannel(TransportChannel):
    def __init__(self, own: Address, peer: Address, side: Side, secure: Secure | None) -> None:
        super().__init__(own, peer)
        self._side: Side = side
        self._secure = secure
        self._streams: list[_Stream] = []  # at most one is open

    @property
    def is_open(self) -> bool:
        return any(stream.is_open for stream in self._streams)

    def sockets(self) -> tuple[list[socket.socket], list[socket.socket]]:
        writers = [stream.socket for stream in self._streams if stream.wants_to_write]
        return [stream.socket for stream in self._streams], writers

    def receive(self, now: float) -> list[bytes]:
        frames = []
        for stream in list(self._streams):
            try:
                stream.advance(now)
            except OSError as error:
                self._fail(error)
                self._end(stream)
            frames += stream.frames
            stream.frames = []
        for replaced in [stream for stream in self._streams if stream.is_open][:-1]:
            self._end(replaced)
        if frames:
            self.problem, self.refused = None, False
        self.drained = all(stream.drained for stream in self._streams)
        return frames

    def send(self, frame: bytes) -> None:
        for stream in self._streams:
            if stream.is_open and len(stream.unsent) < _MOST_UNSENT:
                stream.unsent.append(frame)
                stream.write()

    def release(self) -> None:
        for stream in list(self._streams):
            self._end(stream)

    def _end(self, stream: _Stream) -> None:
        self._streams.remove(stream)
        stream.close()

    def _fail(self, error: OSError) -> None:
        reason = refusal(error, self._side)
        if reason or not self.refused:
            self.problem = f"{self.peer.text}: {reason or error.strerror or error}"
            self.refused = reason is not None


class Dialler(_StreamChannel):
    _dial_at = 0.0

    @property
    def is_dialling(self) -> bool:
        return bool(self._streams) and not self.is_open

    def dial(self, now: float) -> None:
        if self._streams or now < self._dial_at:
            return
        self._dial_at = now + REDIAL_MS
        # Some stacks know a channel by its source port, but the last connection may still hold that port.
        for source in (self.own.raw, (self.own.raw[0], 0, *self.own.raw[2:])):
            plain = socket.socket(self.own.family)
            try:
                plain.setblocking(False)
                _bind(plain, source)
                if (code := plain.connect_ex(self.peer.raw)) not in _UNDER_WAY:
                    raise OSError(code, os.strerror(code))
                self._streams.append(_Stream(plain, self._secure, now))
                return
            except OSError as error:
                plain.close()
                self._fail(error)

    def hang_up(self) -> None:
        self.release()
        self._dial_at = 0.0


class Acceptor(_StreamChannel):
    """Accepts connections. A new one replaces the present one once its handshake has succeeded."""

    def __init__(self, own: Address, peer: Address, side: Side, secure: Secure | None) -> None:
        super().__init__(own, peer, side, secure)
        self._listener = socket.socket(own.family)
        try:
            _bind(self._listener, own.raw)
            self._listener.listen()
        except OSError as error:
            self._listener.close()
            raise cannot_bind(own, error) from None
        self._listener.setblocking(False)

    def sockets(self) -> tuple[list[socket.socket], list[socket.socket]]:
        readers, writers = super().sockets()
        return [self._listener, *readers], writers

    def receive(self, now: float) -> list[bytes]:
        with suppress(OSError):
            self._streams.append(_Stream(self._listener.accept()[0], self._secure, now))
        for crowded_out in [stream for stream in self._streams if not stream.is_open][:-4]:
            self._end(crowded_out)
        return super().receive(now)

    def release(self) -> None:
        super().release()
        self._listener.close()


def _bind(plain: socket.socket, address: tuple[str | int, ...]) -> None:
    if os.name == "posix":  # elsewhere the option would let two programs share the port
        plain.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    plain.bind(address)
