"""One end of a RaSTA link on real sockets, with the thread that keeps it up whatever its user does."""

import secrets
import socket
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Protocol

from tds_adapters.clock import now_ms
from tds_adapters.inbox import LOOK_EVERY_S
from tds_adapters.rasta.endpoint import Endpoint
from tds_adapters.rasta.events import Disconnected, Event
from tds_adapters.rasta.interference import Interference
from tds_adapters.rasta.safety import ConnectionState
from tds_adapters.rasta.transport import Tap, Transport
from tds_core.ports import Interval
from tds_core.profile.rasta import Rasta, Side

_SECOND_CHANNEL_MS = 250  # how long a client waits for its other channels once one is open


def random_first_sn() -> int:
    """Returns a first sequence number well below 2**32, because some stacks fail at the wrap-around."""
    return 1 + secrets.randbelow(1 << 30)


class NodeUser(Protocol):
    """What a node calls, with its lock held."""

    def admit(self) -> bool:
        """Whether a connection may begin now. If not, the peer gets no answer."""

    def handle(self, event: Event) -> None: ...

    def seen_empty(self, at: float) -> None:
        """All that had come by `at` has been handled, and nothing is known to be missing."""

    def broke(self, error: Exception) -> None:
        """The node's thread has ended."""


class RastaNode:
    """While `wanted`, it sets up one connection after another. Every method is thread-safe."""

    def __init__(self, settings: Rasta, side: Side, user: NodeUser, tap: Tap | None = None) -> None:
        self._settings = settings
        self._side: Side = side
        self._user = user
        self.transport = Transport(settings, side, tap)
        self.lock = threading.Condition()
        self.wanted = False
        self.endpoint: Endpoint | None = None
        self.interference: Interference | None = None
        self._looked = now_ms()
        self._admitted = False
        self._not_before = 0.0
        self._channel_open_since: float | None = None
        self._posted: deque[Callable[[], None]] = deque()
        self._stopping = False
        self._bell, self._bell_pull = socket.socketpair()
        self._bell.setblocking(False)
        self._bell_pull.setblocking(False)
        self._thread = threading.Thread(target=self._run, name=f"RaSTA {side}", daemon=True)

    @property
    def is_client(self) -> bool:
        return self._side == self._settings.client

    @property
    def _meddling(self) -> Interference | None:
        applies = self.interference and self.interference.endpoint is self.endpoint
        return self.interference if applies else None

    @property
    def _deadline(self) -> float | None:
        """Returns the next deadline. During an injected silence there is none, so that the peer gives up
        first.
        """
        silent = self._meddling and self._meddling.fault == "silence"
        return self.endpoint.deadline() if self.endpoint and not silent else None

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        with self.lock:
            if self._stopping:
                return
            self._stopping = True
            self.wanted = False
            self.disconnect()
        self._wake()
        if self._thread.is_alive():
            self._thread.join(5)
        self.transport.release()
        self._bell.close()
        self._bell_pull.close()

    def post(self, action: Callable[[], None]) -> None:
        """Have the thread do something. This takes no lock."""
        self._posted.append(action)
        self._wake()

    def send(self, message: bytes) -> None:
        with self.lock:
            if self.endpoint:
                (self._meddling or self.endpoint.safety).send(message, now_ms())
                self._flush()

    def beat(self) -> None:
        with self.lock:
            if self.endpoint:
                self.endpoint.safety.beat(now_ms())
                self._flush()

    def disconnect(self) -> None:
        with self.lock:
            if self.endpoint:
                self.endpoint.safety.close(now_ms())
                self._flush()
            self.transport.hang_up()

    def _wake(self) -> None:
        with suppress(OSError):
            self._bell_pull.send(b"!")

    def _run(self) -> None:
        try:
            while True:
                with self.lock:
                    if self._stopping:
                        return
                    self._step()
                    wait = self.transport.watcher(self._bell)
                    deadline = self._deadline
                due_in = LOOK_EVERY_S if deadline is None else (deadline - now_ms()) / 1000
                wait(max(0, min(due_in, LOOK_EVERY_S)))
        except Exception as error:
            with self.lock:
                self._user.broke(error)

    def _step(self) -> None:
        with suppress(BlockingIOError):
            self._bell.recv(4096)
        for _ in range(len(self._posted)):
            self._posted.popleft()()
        before, looked = self._looked, now_ms()
        self._looked = looked
        if self.interference:
            self.interference.longest_pause_ms = max(self.interference.longest_pause_ms, looked - before)
        for frame in self.transport.receive(looked):
            if not self._meddling or self._meddling.lets_in(frame, Interval(before, now_ms())):
                self._receive(frame)
        if self.endpoint:
            # A timer runs out only if a look after its end found nothing, however long we were held up.
            deadline = self._deadline
            if deadline is not None and deadline <= looked:
                self.endpoint.tick(now_ms())
                self._flush()
        if self.wanted and self.is_client and looked >= self._not_before:
            self._call(looked)
        if self.transport.drained and not (self.endpoint and self.endpoint.has_gap):
            self._user.seen_empty(looked)

    def _receive(self, frame: bytes) -> None:
        if not self.endpoint and self.wanted and not self.is_client:
            self._begin()
        if self.endpoint:
            self.endpoint.receive(frame, now_ms())
            self._flush()

    def _call(self, now: float) -> None:
        self.transport.dial(now)
        channels = self.transport.channels
        if self.endpoint or not any(channel.is_open for channel in channels):
            self._channel_open_since = None
            return
        self._channel_open_since = self._channel_open_since or now
        dialling = any(channel.is_dialling for channel in channels)
        if not dialling or now > self._channel_open_since + _SECOND_CHANNEL_MS:
            self._begin()
            self._flush()

    def _begin(self) -> None:
        self.endpoint = Endpoint(self._settings, self._side, random_first_sn(), now_ms())
        self._admitted = False

    def _flush(self) -> None:
        endpoint = self.endpoint
        if not endpoint or endpoint.safety.state is ConnectionState.DOWN:
            return
        self._admitted = self._admitted or (self.wanted and self._user.admit())
        if not self._admitted:
            self.endpoint = None
            return
        frames = endpoint.take_frames()
        for frame in self._meddling.outgoing(frames) if self._meddling else frames:
            self.transport.send(frame)
        for event in endpoint.take_events():
            if isinstance(event, Disconnected):
                self.endpoint = None
                self.transport.hang_up()
                self._not_before = now_ms() + self._settings.reconnect_ms
            self._user.handle(event)
