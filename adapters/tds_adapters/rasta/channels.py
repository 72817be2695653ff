"""What a transport channel is, and the one over UDP. No call blocks."""

import socket
from contextlib import suppress
from typing import Any, NamedTuple

from tds_core.errors import LinkError
from tds_core.profile.rasta import split_address

BATCH = 64  # frames read at a time, so that a flood cannot starve the timers


class Address(NamedTuple):
    text: str
    family: socket.AddressFamily
    raw: Any  # as the socket module takes it


def resolve(text: str, family: int = socket.AF_UNSPEC) -> Address:
    try:
        found = socket.getaddrinfo(*split_address(text), family, socket.SOCK_DGRAM)
    except (OSError, UnicodeError) as error:
        raise LinkError(f"sci.rasta.channels: cannot resolve {text}: {error}") from None
    best = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    return Address(text, best[0], best[4])


def cannot_bind(own: Address, error: OSError) -> LinkError:
    return LinkError(f"sci.rasta.channels: cannot use {own.text} on this machine: {error.strerror}")


class TransportChannel:
    """One of the redundant channels. The default methods suit one without connections."""

    def __init__(self, own: Address, peer: Address) -> None:
        self.own = own
        self.peer = peer
        self.problem: str | None = None  # why it last failed
        self.refused = False  # the problem is one that trying again will not mend
        self.drained = True  # the last `receive` left nothing behind

    @property
    def is_open(self) -> bool:
        return True

    @property
    def is_dialling(self) -> bool:
        return False

    def dial(self, now: float) -> None:
        """Connect, if this end is the one to do so and it is time to."""

    def hang_up(self) -> None:
        """End a connection that `dial` made."""

    def sockets(self) -> tuple[list[socket.socket], list[socket.socket]]:
        """Returns the sockets to watch for reading, and those for writing."""
        raise NotImplementedError

    def receive(self, now: float) -> list[bytes]:
        raise NotImplementedError

    def send(self, frame: bytes) -> None:
        """Sends a frame. One that cannot be sent is lost."""
        raise NotImplementedError

    def release(self) -> None:
        raise NotImplementedError


class UdpChannel(TransportChannel):
    """Takes datagrams from any source, as some stacks do not send from the port they listen on."""

    def __init__(self, own: Address, peer: Address) -> None:
        super().__init__(own, peer)
        self._socket = socket.socket(own.family, socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        try:
            self._socket.bind(own.raw)
        except OSError as error:
            self._socket.close()
            raise cannot_bind(own, error) from None

    def sockets(self) -> tuple[list[socket.socket], list[socket.socket]]:
        return [self._socket], []

    def receive(self, now: float) -> list[bytes]:
        frames = []
        self.drained = False
        for _ in range(BATCH):
            try:
                frames.append(self._socket.recv(65535))
            except BlockingIOError:
                self.drained = True
                break
            except OSError:
                continue  # Windows reports an earlier "port unreachable" here
        return frames

    def send(self, frame: bytes) -> None:
        try:
            self._socket.sendto(frame, self.peer.raw)
        except OSError as error:
            self.problem = f"cannot send from {self.own.text} to {self.peer.text}: {error.strerror}"

    def release(self) -> None:
        with suppress(OSError):
            self._socket.close()
