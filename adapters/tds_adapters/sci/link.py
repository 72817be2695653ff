"""What the real-time device needs from an SCI link."""

from typing import Protocol


class SciLink(Protocol):
    """Made afresh at each `attach`, with the `Inbox` into which it feeds what arrives."""

    def open(self) -> bool:
        """As `Device.open_sci`. `LinkError` is for a fault of the set-up, such as a port in use."""

    def close(self) -> None:
        """As `Device.close_sci`."""

    def send(self, telegram: bytes) -> None:
        """Return once the telegram is on its way. It is lost if the safe connection is down."""

    def release(self) -> None:
        """End every socket, port and thread. Safe to call twice, never raises."""
