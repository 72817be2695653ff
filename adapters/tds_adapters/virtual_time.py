"""A device on the virtual clock. Time moves only when the suite asks, so no thread is needed."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from tds_adapters import messages
from tds_adapters.messages import Heard
from tds_core.errors import LinkError
from tds_core.ports import Arrival, BenchCapabilities, Interval, Message, Reply

_MAX_STANDSTILL = 1000
_MAX_WAITING_BYTES = 8 << 20


class AskedBench(Protocol):
    """A bench that is heard only when it is asked."""

    def open(self) -> None: ...

    def close(self) -> None:
        """Safe to call twice, never raises."""

    def exchange(self, request: Message) -> Sequence[Heard]:
        """Whatever came before the reply to this request, then that reply."""


class VirtualTimeDevice:
    """A `Device` with the SCI tunnel, which holds the bench to the rules of the virtual clock."""

    def __init__(self, bench: AskedBench) -> None:
        self._bench = bench
        self._next_id = 1
        self._now: int | None = None
        self._waiting: list[Arrival] = []
        self._waiting_bytes = 0
        self._standstill = 0

    def attach(self) -> BenchCapabilities:
        self.detach()
        try:
            self._bench.open()
            return self._greet()
        except BaseException:
            self.detach()
            raise

    def _greet(self) -> BenchCapabilities:
        *earlier, hello = self._exchange("hello", {"protocol": messages.PROTOCOL})
        assert not isinstance(hello, str)
        capabilities = messages.read_capabilities(
            messages.read_reply("hello", hello, Interval(0, 0)), "virtual", tunnel=True
        )
        self._now, self._standstill = _reported_time("hello", hello), 0
        notes = (messages.read_before_greeting(heard, Interval(self._now, self._now)) for heard in earlier)
        self._waiting += filter(None, notes)
        return capabilities

    def detach(self) -> None:
        self._bench.close()
        self._collect()

    def now(self) -> float:
        return self._now or 0

    def request(self, op: str, arguments: Mapping[str, Any]) -> Reply:
        if self._now is None:
            raise LinkError("the bench is not connected")
        *earlier, answer = self._exchange(op, arguments)
        assert not isinstance(answer, str)
        # A refusal without a time does no harm: nothing happened.
        refused = answer.get("ok") is False and "now_ms" not in answer
        now = self._now if refused else _reported_time(op, answer)
        at = Interval(now, now)
        reply = messages.read_reply(op, answer, at)
        if now < self._now:
            raise LinkError(f"the virtual clock fell from {self._now} to {now} ms in `{op}`")
        if op == "advance":
            messages.require_ok(op, reply)
            self._check_advance(now - self._now, arguments["ms"], earlier)
        elif now != self._now:
            raise LinkError(
                f"the virtual clock moved from {self._now} to {now} ms in `{op}`, outside `advance`"
            )
        self._now = now
        if earlier:
            self._keep(earlier, at)
        return reply

    def wait(self, until: float) -> list[Arrival]:
        while not self._waiting and (ahead := until - self.now()) > 0:
            self.request("advance", {"ms": math.ceil(ahead)})
        return self._collect()

    def open_sci(self) -> bool:
        return messages.tunnel_opened(self.request("sci_open", {}))

    def close_sci(self) -> None:
        messages.require_ok("sci_close", self.request("sci_close", {}))

    def send_sci(self, telegram: bytes) -> Interval:
        return messages.tunnel_sent(self.request("sci_send", {"hex": telegram.hex()}))

    def _exchange(self, op: str, arguments: Mapping[str, Any]) -> Sequence[Heard]:
        request = {"id": self._next_id, "op": op, **arguments}
        self._next_id += 1
        heard = self._bench.exchange(request)
        if not heard or not messages.answers(heard[-1], request):
            raise LinkError(f"the bench gave no reply to `{op}`")
        return heard

    def _check_advance(self, moved: int, asked: int, earlier: list[Heard]) -> None:
        if moved > asked:
            raise LinkError(f"the virtual clock overshot: asked to advance {asked} ms, it went {moved} ms")
        if moved < asked and not any(isinstance(heard, dict) and "event" in heard for heard in earlier):
            raise LinkError(f"the virtual clock stopped short without an event: {moved} ms of {asked} ms")
        self._standstill = 0 if moved else self._standstill + 1
        if self._standstill >= _MAX_STANDSTILL:
            raise LinkError(f"the virtual clock stood still for {_MAX_STANDSTILL} advances")

    def _keep(self, earlier: Sequence[Heard], at: Interval) -> None:
        for heard in earlier:
            if arrival := messages.read_arrival(heard, at):
                self._waiting.append(arrival)
                self._waiting_bytes += len(arrival.telegram)
        if len(self._waiting) > messages.MAX_WAITING or self._waiting_bytes > _MAX_WAITING_BYTES:
            raise LinkError(f"the bench floods the link: {len(self._collect())} events at one instant")

    def _collect(self) -> list[Arrival]:
        arrived, self._waiting, self._waiting_bytes = self._waiting, [], 0
        return arrived


def _reported_time(op: str, reply: Message) -> int:
    now = reply.get("now_ms")
    if isinstance(now, float) and now.is_integer():
        now = int(now)
    # Past 2**53 a float no longer tells one millisecond from the next.
    if type(now) is not int or abs(now) > 2**53:
        raise LinkError(f"the reply to `{op}` has no whole number under `now_ms`: {messages.excerpt(now)}")
    return now
