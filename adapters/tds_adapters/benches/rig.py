"""What every bench that speaks the protocol on the real clock has in common."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

from tds_adapters import messages
from tds_adapters.inbox import Inbox
from tds_adapters.messages import Heard
from tds_core.ports import BenchCapabilities, Interval, Message, Reply


class Rig(ABC):
    """The suite's end of a bench on the real clock."""

    def __init__(self, *, tunnel: bool) -> None:
        self._tunnel = tunnel
        self._ids = itertools.count(1)
        self._greeted = False

    def attach(self, inbox: Inbox) -> BenchCapabilities:
        self._inbox, self._feed, self._greeted = inbox, inbox.feed("the bench"), False
        self._open()
        hello = self.request("hello", {"protocol": messages.PROTOCOL})
        return messages.read_capabilities(hello, "real", tunnel=self._tunnel)

    def request(self, op: str, arguments: Mapping[str, Any]) -> Reply:
        reply, at = self._ask({"id": next(self._ids), "op": op, **arguments})
        return messages.read_reply(op, reply, at)

    @abstractmethod
    def detach(self) -> None:
        """Safe to call twice, never raises."""

    @abstractmethod
    def _open(self) -> None: ...

    @abstractmethod
    def _ask(self, request: Message) -> tuple[Message, Interval]:
        """The reply, and the time from just before the request to just after that reply."""

    def _hear(self, heard: Heard) -> None:
        read = messages.read_arrival if self._greeted else messages.read_before_greeting
        arrival = read(heard, self._feed.stamp())
        if arrival and (self._tunnel or arrival.kind not in messages.TUNNEL_EVENTS):
            self._feed.add(arrival)
