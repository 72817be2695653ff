"""A bench on the real clock that speaks only when asked: HTTP and plug-ins."""

import threading

from tds_adapters import messages
from tds_adapters.benches.rig import Rig
from tds_adapters.clock import now_ms
from tds_adapters.inbox import LOOK_EVERY_S, Inbox
from tds_adapters.virtual_time import AskedBench
from tds_core.errors import LinkError
from tds_core.ports import BenchCapabilities, Interval, Message


class PolledRig(Rig):
    def __init__(self, bench: AskedBench, *, tunnel: bool) -> None:
        super().__init__(tunnel=tunnel)
        self._bench = bench
        self._turn = threading.Lock()
        self._stopping = threading.Event()
        self._poller: threading.Thread | None = None

    def attach(self, inbox: Inbox) -> BenchCapabilities:
        capabilities = super().attach(inbox)
        if self._tunnel or "maintainer" in capabilities.events:
            self._stopping.clear()
            self._poller = threading.Thread(target=self._poll, name="bench poller", daemon=True)
            self._poller.start()
        else:
            self._feed.close()
        return capabilities

    def detach(self) -> None:
        self._stopping.set()
        poller, self._poller = self._poller, None
        if poller:
            poller.join()  # An exchange is bounded.
        self._bench.close()

    def _open(self) -> None:
        self._bench.open()

    def _ask(self, request: Message) -> tuple[Message, Interval]:
        with self._turn:
            self._inbox.check()
            sent_at = now_ms()
            *events, reply = self._bench.exchange(request)
            at = Interval(sent_at, now_ms())
            for event in events:
                self._hear(event)
            self._greeted = True
            # The reply brought every event from before the request.
            self._feed.seen_empty(sent_at)
        assert not isinstance(reply, str)
        return reply, at

    def _poll(self) -> None:
        try:
            while not self._stopping.wait(LOOK_EVERY_S):
                messages.require_ok("poll", self.request("poll", {}))
        except LinkError as error:
            self._feed.fail(str(error))
