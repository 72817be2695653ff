"""How the listeners of a served device meet the simulation behind them."""

from typing import Protocol


class SciPeer(Protocol):
    """One safe connection, as the device sees it.

    The hub calls these from any thread, also from inside the listener's own call to the hub, and holds
    its lock meanwhile. So they must not block, call the hub, or take a lock held around a call to it.
    """

    def send(self, telegram: bytes) -> None:
        """A telegram from the device."""

    def drop(self) -> None:
        """The device dropped this connection, or a newer one replaced it."""


class SciHub(Protocol):
    """The device's SCI side. Thread-safe; a call for a peer that is not the current one does nothing."""

    def sci_open(self, peer: SciPeer) -> bool:
        """False if the device takes no connection now: unpowered, booting or in fallback."""

    def sci_close(self, peer: SciPeer) -> None:
        """The interlocking went away. `peer.drop` is not called."""

    def sci_send(self, peer: SciPeer, telegram: bytes) -> None:
        """A telegram to the device."""


class Listener(Protocol):
    def start(self) -> None:
        """Return once it accepts connections. `LinkError` names a port that cannot be had."""

    def stop(self) -> None:
        """End every socket, port and thread. Safe to call twice, never raises."""
