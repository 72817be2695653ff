"""All the channels of one end."""

import select
import socket
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import zip_longest

from tds_adapters.rasta.channels import TransportChannel, UdpChannel, resolve
from tds_adapters.rasta.streams import Acceptor, Dialler, Secure
from tds_adapters.rasta.tls import make_context
from tds_core.errors import LinkError, UsageError
from tds_core.profile import Profile
from tds_core.profile.rasta import Rasta, Side

Tap = Callable[[bytes, tuple[str, int], tuple[str, int]], None]
"""Is shown every frame that is sent or received, with its source and its target."""


def settings_of(profile: Profile) -> Rasta:
    if profile.sci.rasta is None:
        raise UsageError('sci.link = "rasta" needs a [sci.rasta] table')
    return profile.sci.rasta


class Transport:
    def __init__(self, settings: Rasta, side: Side, tap: Tap | None = None) -> None:
        self._tap = tap
        self.channels: list[TransportChannel] = []
        self.cut: set[int] = set()  # channels that pass nothing either way, counted from 0
        self.heard_at: dict[int, float] = {}  # when each channel last brought a frame
        is_client = side == settings.client
        secure: Secure | None = None
        if settings.tls:
            context = make_context(settings.tls, side, is_client=is_client)
            secure = partial(
                context.wrap_socket,
                server_side=not is_client,
                do_handshake_on_connect=False,
                server_hostname=settings.tls.tds_name if context.check_hostname else None,
            )
        try:
            for channel in settings.channels:
                own_text, peer_text = channel.addresses(side)
                peer = resolve(peer_text)
                own = resolve(own_text, peer.family)
                if settings.transport == "udp":
                    self.channels.append(UdpChannel(own, peer))
                else:
                    self.channels.append((Dialler if is_client else Acceptor)(own, peer, side, secure))
        except LinkError:
            self.release()
            raise

    @property
    def drained(self) -> bool:
        return all(channel.drained for channel in self.channels)

    def problems(self) -> list[str]:
        numbered = enumerate(self.channels, 1)
        return [f"channel {number}, {channel.problem}" for number, channel in numbered if channel.problem]

    def dial(self, now: float) -> None:
        for channel in self.channels:
            channel.dial(now)

    def hang_up(self) -> None:
        for channel in self.channels:
            channel.hang_up()

    def watcher(self, *others: socket.socket) -> Callable[[float], None]:
        """A function that waits, for some seconds at most, until a socket needs attention."""
        readers, writers = list(others), []
        for channel in self.channels:
            to_read, to_write = channel.sockets()
            readers += to_read
            writers += to_write

        def wait(seconds: float) -> None:
            with suppress(OSError, ValueError):  # another thread has closed one meanwhile
                select.select(readers, writers, [], seconds if self.drained else 0)

        return wait

    def receive(self, now: float) -> list[bytes]:
        """One frame of each channel in turn, which is close to the order in which they were sent."""
        batches = []
        for index, channel in enumerate(self.channels):
            frames = channel.receive(now)
            if index not in self.cut:
                batches.append(frames)
                for frame in frames:
                    self.heard_at[index] = now
                    self._show(frame, channel, sent=False)
        return [frame for turn in zip_longest(*batches) for frame in turn if frame is not None]

    def send(self, frame: bytes) -> None:
        for index, channel in enumerate(self.channels):
            if channel.is_open and index not in self.cut:
                channel.send(frame)
                self._show(frame, channel, sent=True)

    def release(self) -> None:
        for channel in self.channels:
            channel.release()

    def _show(self, frame: bytes, channel: TransportChannel, *, sent: bool) -> None:
        if self._tap:
            own, peer = channel.own.raw[:2], channel.peer.raw[:2]
            self._tap(frame, *((own, peer) if sent else (peer, own)))
