"""One simulation behind every link of a served device, on the virtual clock or in real time."""

import math
import threading
import time
from collections.abc import Callable

from tds_adapters.clock import now_ms
from tds_adapters.messages import PROTOCOL, TUNNEL_EVENTS, TUNNEL_OPS
from tds_adapters.serving.ports import SciPeer
from tds_core.ports import Message, Simulation

Output = Callable[[list[Message]], None]


class Hub:
    """Passes requests to the simulation. It sends output under its lock, so each link gets it in order."""

    def __init__(self, simulation: Simulation, *, real_time: bool, tunnel: bool) -> None:
        self._simulation, self.real_time, self._tunnel = simulation, real_time, tunnel
        self._hidden_ops = frozenset({"advance"} if real_time else ()) | (
            frozenset() if tunnel else TUNNEL_OPS
        )
        self._lock = threading.Condition()
        self._bench: Output | None = None
        self._peer: SciPeer | None = None
        self._timekeeper: threading.Thread | None = None
        self._stopping = False
        self._simulated_ms = 0
        self._epoch_ms = 0.0

    def start(self) -> None:
        if self.real_time:
            self._simulated_ms = self._apply({"op": "hello", "protocol": PROTOCOL})["now_ms"]
            self._epoch_ms = now_ms() - self._simulated_ms
            self._timekeeper = threading.Thread(target=self._keep_time, name="timekeeper", daemon=True)
            self._timekeeper.start()

    def stop(self) -> None:
        with self._lock:
            self._stopping = True
            self._lock.notify()
        if self._timekeeper:
            self._timekeeper.join()

    def connect_bench(self, output: Output | None) -> None:
        """Where events and replies go from now on. Without an output they are lost."""
        with self._lock:
            self._bench = output

    def bench_request(self, request: Message) -> None:
        """The events and the reply go to the bench's output before this returns."""
        with self._lock:
            if not self.real_time:
                self._to_bench(self._simulation.handle(request))
                return
            op = request.get("op")
            if isinstance(op, str) and op in self._hidden_ops:
                reply: Message = {"id": request.get("id"), "ok": False, "error": "unsupported"}
            else:
                reply = {key: value for key, value in self._stimulate(request).items() if key != "now_ms"}
            if op == "hello" and reply.get("ok"):
                reply["clock"] = "real"
                reply["ops"] = [name for name in reply["ops"] if name not in self._hidden_ops]
                reply["events"] = [
                    name for name in reply["events"] if self._tunnel or name not in TUNNEL_EVENTS
                ]
            self._to_bench([reply])

    def poll_reply(self, request: Message) -> Message:
        """Everything that is due has gone to the bench's output before this returns."""
        reply = {"id": request.get("id"), "ok": True}
        with self._lock:
            if self.real_time:
                self._catch_up()
                return reply
            return {**reply, "now_ms": self._apply({"op": "hello", "protocol": PROTOCOL})["now_ms"]}

    def sci_open(self, peer: SciPeer) -> bool:
        with self._lock:
            self._catch_up()
            *events, reply = self._simulation.handle({"id": 0, "op": "sci_open"})
            if reply["ok"]:
                replaced, self._peer = self._peer, peer
                if replaced and replaced is not peer:
                    replaced.drop()
            self._dispatch(events)
            self._lock.notify()
            return bool(reply["ok"])

    def sci_close(self, peer: SciPeer) -> None:
        with self._lock:
            if peer is self._peer:
                self._peer = None
                self._stimulate({"op": "sci_close"})

    def sci_send(self, peer: SciPeer, telegram: bytes) -> None:
        with self._lock:
            if peer is self._peer:
                self._stimulate({"op": "sci_send", "hex": telegram.hex()})

    def _stimulate(self, request: Message) -> Message:
        # The simulation counts whole milliseconds. Rounding down would let its timers run short.
        elapsed = now_ms() - self._epoch_ms
        time.sleep((math.ceil(elapsed) - elapsed) / 1000)
        self._catch_up()
        self._lock.notify()  # The next deadline may change.
        return self._apply(request)

    def _apply(self, request: Message) -> Message:
        *events, reply = self._simulation.handle({"id": 0, **request})
        self._dispatch(events)
        return reply

    def _dispatch(self, events: list[Message]) -> None:
        for event in events:
            if self._tunnel or event.get("event") not in TUNNEL_EVENTS:
                self._to_bench([event])
            elif self._peer and event["event"] == "sci":
                self._peer.send(bytes.fromhex(event["hex"]))
            elif self._peer:
                dropped, self._peer = self._peer, None
                dropped.drop()

    def _to_bench(self, output: list[Message]) -> None:
        if self._bench:
            self._bench(output)

    def _catch_up(self) -> None:
        target = int(now_ms() - self._epoch_ms)
        while self._simulated_ms < target:
            self._simulated_ms = self._apply({"op": "advance", "ms": target - self._simulated_ms})["now_ms"]

    def _keep_time(self) -> None:
        with self._lock:
            while not self._stopping:
                self._catch_up()
                deadline = self._simulation.next_deadline()
                if deadline is None:
                    self._lock.wait()
                else:
                    due = self._epoch_ms + max(deadline, self._simulated_ms + 1)
                    self._lock.wait(max(0, due - now_ms()) / 1000)
