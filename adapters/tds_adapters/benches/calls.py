"""A bench that is called and returns a reply with its `events` inside: HTTP and plug-ins."""

import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from typing import Any, Protocol, TypeVar

from tds_adapters import json_lines, messages
from tds_adapters.messages import Heard
from tds_core.errors import LinkError
from tds_core.ports import Message

_Result = TypeVar("_Result")
_Jobs = queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None]
_CLOSE_WAIT_S = 2.0


class Callee(Protocol):
    """The transport of a `CalledBench`: one request goes in, and its reply comes back."""

    def call(self, request: Message) -> bytes:
        """The reply as JSON."""

    def close(self) -> None: ...


class CalledBench:
    """Calls the bench on a thread of its own, so that a call that hangs does not block the suite."""

    def __init__(self, name: str, connect: Callable[[], Callee], timeout_s: float) -> None:
        self._name, self._connect, self._timeout_s = name, connect, timeout_s
        self._jobs: _Jobs | None = None
        self._callee: Callee | None = None

    def open(self) -> None:
        self._jobs = queue.SimpleQueue()
        threading.Thread(target=_work, args=(self._jobs,), name="bench caller", daemon=True).start()
        self._callee = self._run(self._connect, "start", self._timeout_s)

    def close(self) -> None:
        if self._callee:
            with suppress(LinkError):
                self._run(self._callee.close, "close", min(self._timeout_s, _CLOSE_WAIT_S))
        if self._jobs:
            self._jobs.put(None)
        self._jobs = self._callee = None

    def exchange(self, request: Message) -> list[Heard]:
        callee, op = self._callee, request["op"]
        if callee is None:
            raise LinkError("the bench is not connected")
        reply = json_lines.decode(self._run(lambda: callee.call(request), f"answer `{op}`", self._timeout_s))
        if isinstance(reply, str):
            raise LinkError(
                f"the bench {self._name} answered `{op}` with no JSON object: {messages.excerpt(reply)}"
            )
        # The call itself pairs reply and request, and a poll has nothing to confirm.
        reply = {"id": request["id"], **({"ok": True} if op == "poll" else {}), **reply}
        if op != "poll":
            messages.refuse_id_as_string(reply, request)
        if reply["id"] != request["id"] and op != "poll":
            raise LinkError(f"the bench {self._name} answered `{op}` with the `id` of another request")
        events = reply.pop("events", None) or []
        if op == "hello":  # Here the key names the events on offer; objects among them are stale events.
            offered = (
                [name for name in events if not isinstance(name, dict)]
                if isinstance(events, list)
                else events
            )
            return [{**reply, "events": offered}]
        if not isinstance(events, list) or not all(isinstance(event, dict) for event in events):
            raise LinkError(
                f"the bench {self._name} answered `{op}` with `events` that are no list of objects"
            )
        return [*events, reply]

    def _run(self, job: Callable[[], _Result], what: str, timeout_s: float) -> _Result:
        assert self._jobs
        outcome: Future[_Result] = Future()
        self._jobs.put((job, outcome))
        # The second wait gives the call a last chance, in case it was the whole suite that was held up.
        if not wait([outcome], timeout_s).done and not wait([outcome], 0.1).done:
            raise LinkError(f"the bench {self._name} did not {what} within {timeout_s * 1000:.0f} ms")
        error = outcome.exception()
        if error is None or isinstance(error, LinkError):
            return outcome.result()
        why = f"{type(error).__name__}: {messages.excerpt(error, 300)}"
        raise LinkError(f"the bench {self._name} failed to {what}: {why}")


def _work(jobs: _Jobs) -> None:
    while work := jobs.get():
        job, outcome = work
        try:
            outcome.set_result(job())
        except BaseException as error:  # A plug-in may raise anything, even SystemExit.
            outcome.set_exception(error)
