"""Keeps the secrets of a profile out of what a device and its bench say, since that goes into evidence."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from tds_core.errors import LinkError
from tds_core.ports import Arrival, BenchCapabilities, Device, Interval, Reply
from tds_core.profile.secrets import Secrets

_PROTOCOL_WORDS = ("reference", "unsupported", "invalid", "unavailable")


class RedactingDevice:
    """A `Device` whose errors, notes and other free text are passed through `Secrets.hide`."""

    def __init__(self, device: Device, secrets: Secrets) -> None:
        self._device, self._secrets, self._hiding = device, secrets, _HidingInErrors(secrets)

    def attach(self) -> BenchCapabilities:
        with self._hiding:
            capabilities = self._device.attach()
        return replace(capabilities, implementation=self._hide(capabilities.implementation))

    def detach(self) -> None:
        self._device.detach()

    def now(self) -> float:
        return self._device.now()

    def request(self, op: str, arguments: Mapping[str, Any]) -> Reply:
        with self._hiding:
            reply = self._device.request(op, arguments)
        if not reply.error:
            return reply
        return Reply(reply.at, self._hide(reply.error), self._hide_under("detail", reply.body))

    def wait(self, until: float) -> list[Arrival]:
        with self._hiding:
            arrivals = self._device.wait(until)
        return [
            replace(arrival, body=self._hide_under("text", arrival.body))
            if "text" in arrival.body
            else arrival
            for arrival in arrivals
        ]

    def open_sci(self) -> bool:
        with self._hiding:
            return self._device.open_sci()

    def close_sci(self) -> None:
        with self._hiding:
            self._device.close_sci()

    def send_sci(self, telegram: bytes) -> Interval:
        with self._hiding:
            return self._device.send_sci(telegram)

    def _hide(self, text: str | None) -> str | None:
        return text if text is None or text in _PROTOCOL_WORDS else self._secrets.hide(text)

    def _hide_under(self, key: str, body: Mapping[str, Any]) -> Mapping[str, Any]:
        return {**body, key: self._secrets.hide(str(body[key]))} if key in body else body


class _HidingInErrors:
    """A class, since a generator would cost more than all else that is done here for a request."""

    def __init__(self, secrets: Secrets) -> None:
        self._secrets = secrets

    def __enter__(self) -> None:
        """There is nothing to prepare."""

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        if isinstance(error, LinkError):
            error.args = (self._secrets.hide(str(error)),)
            raise error from None
