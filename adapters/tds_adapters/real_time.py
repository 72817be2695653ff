"""A device on the real clock: a bench, and an SCI link that is either tunnelled or separate."""

from collections.abc import Callable, Mapping
from typing import Any, Protocol, runtime_checkable

from tds_adapters import messages
from tds_adapters.clock import now_ms
from tds_adapters.inbox import Inbox
from tds_adapters.sci.link import SciLink
from tds_core.errors import LinkError
from tds_core.ports import Arrival, BenchCapabilities, Interval, Reply


class LiveBench(Protocol):
    """A bench that feeds its events into the inbox as they come."""

    def attach(self, inbox: Inbox) -> BenchCapabilities: ...

    def detach(self) -> None: ...

    def request(self, op: str, arguments: Mapping[str, Any]) -> Reply: ...


@runtime_checkable
class Disturbable(Protocol):
    """An SCI link on which the suite can inject faults itself, without the bench."""

    def disturb(self, arguments: Mapping[str, Any]) -> Reply: ...


class RealTimeDevice:
    """A `Device`. Without `make_sci_link`, telegrams go through the bench."""

    def __init__(
        self, bench: LiveBench, make_sci_link: Callable[[Inbox], SciLink] | None, patience_ms: int
    ) -> None:
        self._bench, self._make_sci_link, self._patience_ms = bench, make_sci_link, patience_ms
        self._inbox: Inbox | None = None
        self._sci: SciLink | None = None

    def attach(self) -> BenchCapabilities:
        self.detach()
        inbox = Inbox(self._patience_ms)
        try:
            capabilities = self._bench.attach(inbox)
            self._sci = self._make_sci_link(inbox) if self._make_sci_link else None
        except BaseException:
            self.detach()
            raise
        self._inbox = inbox
        return capabilities

    def detach(self) -> None:
        sci, self._sci, self._inbox = self._sci, None, None
        if sci:
            sci.release()
        self._bench.detach()

    def now(self) -> float:
        return now_ms()

    def request(self, op: str, arguments: Mapping[str, Any]) -> Reply:
        self._attached().check()
        if op == "rasta" and isinstance(self._sci, Disturbable):
            return self._sci.disturb(arguments)
        return self._bench.request(op, arguments)

    def wait(self, until: float) -> list[Arrival]:
        return self._attached().wait(until)

    def open_sci(self) -> bool:
        if self._sci:
            return self._sci.open()
        return messages.tunnel_opened(self.request("sci_open", {}))

    def close_sci(self) -> None:
        if self._sci:
            self._sci.close()
        else:
            messages.require_ok("sci_close", self.request("sci_close", {}))

    def send_sci(self, telegram: bytes) -> Interval:
        if self._sci:
            before = now_ms()
            self._sci.send(telegram)
            return Interval(before, now_ms())
        return messages.tunnel_sent(self.request("sci_send", {"hex": telegram.hex()}))

    def _attached(self) -> Inbox:
        if self._inbox is None:
            raise LinkError("the bench is not connected")
        return self._inbox
