"""The device's end of a RaSTA link, for `serve`."""

import sys
from collections.abc import Callable
from functools import partial

from tds_adapters.rasta.events import Disconnected, Event, Received
from tds_adapters.rasta.node import RastaNode
from tds_adapters.rasta.transport import settings_of
from tds_adapters.serving.ports import SciHub
from tds_core.errors import LinkError
from tds_core.profile import Profile


class _Peer:
    """One connection as the hub sees it. What the hub asks is dropped once the connection is over."""

    def __init__(self, node: RastaNode) -> None:
        self._node = node
        self._endpoint = node.endpoint

    def send(self, telegram: bytes) -> None:
        self._node.post(partial(self._if_current, partial(self._node.send, telegram)))

    def drop(self) -> None:
        self._node.post(partial(self._if_current, self._node.disconnect))

    def _if_current(self, action: Callable[[], None]) -> None:
        if self._node.endpoint is self._endpoint:
            try:
                action()
            except LinkError:  # the interlocking takes nothing any more
                self._node.disconnect()


class RastaListener:
    """A `Listener`. While the device is down it is silent; when it goes down it sends DiscReq."""

    def __init__(self, profile: Profile, hub: SciHub) -> None:
        self._settings = settings_of(profile)
        self._hub = hub
        self._node: RastaNode | None = None
        self._peer: _Peer | None = None

    def start(self) -> None:
        self._node = RastaNode(self._settings, "tds", self)
        self._node.wanted = True
        self._node.start()

    def stop(self) -> None:
        if self._node:
            self._node.stop()

    def admit(self) -> bool:
        assert self._node
        self._peer = _Peer(self._node)
        return self._hub.sci_open(self._peer)

    def handle(self, event: Event) -> None:
        assert self._peer
        if isinstance(event, Received):
            self._hub.sci_send(self._peer, event.message)
        elif isinstance(event, Disconnected):
            self._hub.sci_close(self._peer)

    def seen_empty(self, at: float) -> None:
        """Does nothing, because the simulation keeps its own time."""

    def broke(self, error: Exception) -> None:
        print(f"the RaSTA link broke: {error!r}", file=sys.stderr)
