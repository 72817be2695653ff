"""The bench protocol as lines on a stream: TCP, a serial line or a child's standard streams."""

import queue
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from tds_adapters import json_lines, messages
from tds_adapters.benches.rig import Rig
from tds_adapters.clock import now_ms
from tds_adapters.messages import Heard
from tds_adapters.streams import ByteStream, baud_hint, cause
from tds_adapters.streams.polling import PollingReader
from tds_adapters.streams.watcher import Watcher
from tds_core.errors import LinkError
from tds_core.ports import Interval, Message

_REPEAT_HELLO_S = 1.0
_MAX_BYTES_BEFORE_REPLY = 4 << 20


@dataclass(frozen=True)
class BenchStream:
    """How to reach a bench. One on a serial line may miss the greeting: many boards restart when opened."""

    name: str
    connect: Callable[[], ByteStream]
    timeout_s: float
    baud: int | None = None  # of a serial line

    def open(self) -> ByteStream:
        try:
            return self.connect()
        except OSError as error:
            raise LinkError(f"cannot reach the bench {self.name}: {cause(error)}") from None

    def lost(self, error: OSError) -> LinkError:
        return LinkError(f"lost the bench {self.name}: {messages.excerpt(cause(error), 400)}")

    def ask(
        self,
        stream: ByteStream | None,
        request: Message,
        await_reply: Callable[[float], bool],
        instead: Callable[[], Heard | None],
        reader: json_lines.LineReader,
    ) -> None:
        """Send a request, and call `await_reply` with the seconds that it may take until it has one."""
        if stream is None:
            raise LinkError("the bench is not connected")
        repeats = self.baud is not None and request["op"] == "hello"
        sent_at = time.monotonic()
        deadline = sent_at + self.timeout_s
        try:
            stream.write(json_lines.encode(request))
            while True:
                now = time.monotonic()
                # The last look comes after the deadline, in case it was the suite that was held up.
                if await_reply(max(0, min(deadline - now, _REPEAT_HELLO_S))):
                    return
                if now > deadline:
                    raise self._no_reply(request["op"], instead(), reader.unreadable())
                if repeats and time.monotonic() - sent_at >= _REPEAT_HELLO_S:
                    sent_at = time.monotonic()
                    stream.write(json_lines.encode(request))
        except OSError as error:
            raise self.lost(error) from None

    def _no_reply(self, op: str, last: Heard | None, unreadable: bytes) -> LinkError:
        problem = f"the bench {self.name} did not answer `{op}` within {self.timeout_s * 1000:.0f} ms"
        if unreadable:
            hint = f"; {baud_hint(self.baud)}" if self.baud else ""
            return LinkError(f"{problem}; it sent bytes that cannot be read ({unreadable.hex(' ')}){hint}")
        if last is None:
            return LinkError(problem + (f"; nothing readable came at {self.baud} baud" if self.baud else ""))
        if not isinstance(last, str):
            last = ", ".join(f"{key}: {messages.excerpt(value)}" for key, value in last.items())
        return LinkError(f"{problem}; the last that it sent was {messages.excerpt(last, 200)}")


class LineBench:
    """A bench on the virtual clock. It reads only while it awaits a reply."""

    def __init__(self, line: BenchStream) -> None:
        self._line = line
        self._stream: ByteStream | None = None
        self._reader = json_lines.LineReader()
        self._unread: deque[Heard] = deque()

    def open(self) -> None:
        self._stream = self._line.open()
        self._reader, self._unread = json_lines.LineReader(), deque()
        self._polling = PollingReader(self._stream)

    def close(self) -> None:
        stream, self._stream = self._stream, None
        if stream:
            stream.close()

    def exchange(self, request: Message) -> list[Heard]:
        heard: list[Heard] = []
        size = 0

        def await_reply(timeout_s: float) -> bool:
            nonlocal size
            if not self._unread:
                data = self._polling.read(timeout_s)
                size += len(data)
                self._unread += self._reader.feed(data)
            while self._unread:
                heard.append(self._unread.popleft())
                if messages.answers(heard[-1], request):
                    return True
            if len(heard) > messages.MAX_WAITING or size > _MAX_BYTES_BEFORE_REPLY:
                raise LinkError(f"the bench floods the link: {size} bytes and no reply to `{request['op']}`")
            return False

        self._line.ask(self._stream, request, await_reply, lambda: heard[-1] if heard else None, self._reader)
        return heard


class WatchedRig(Rig):
    """A bench on the real clock. A thread reads it all the time, because events may come at any time."""

    def __init__(self, line: BenchStream, *, tunnel: bool) -> None:
        super().__init__(tunnel=tunnel)
        self._line = line
        self._stream: ByteStream | None = None
        self._watcher: Watcher | None = None
        self._asked: Message | None = None
        self._last_heard: Heard | None = None

    def _open(self) -> None:
        self._reader = json_lines.LineReader()
        self._replies: queue.SimpleQueue[tuple[Message, float] | None] = queue.SimpleQueue()
        self._stream = self._line.open()
        self._watcher = Watcher(self._stream, self._on_data, self._feed.seen_empty, self._on_end)

    def detach(self) -> None:
        watcher, self._watcher, self._stream = self._watcher, None, None
        if watcher:
            watcher.stop()

    def _ask(self, request: Message) -> tuple[Message, Interval]:
        replies: list[tuple[Message, float]] = []

        def await_reply(timeout_s: float) -> bool:
            try:
                reply = self._replies.get(timeout=timeout_s)
            except queue.Empty:
                reply = None
            if reply and messages.answers(reply[0], request):
                replies.append(reply)
            else:
                self._inbox.check()
            return bool(replies)

        self._asked, self._last_heard = request, None
        sent_at = now_ms()
        self._line.ask(self._stream, request, await_reply, lambda: self._last_heard, self._reader)
        reply, read_at = replies[0]
        return reply, Interval(sent_at, max(sent_at, read_at))

    def _on_data(self, data: bytes) -> None:
        for heard in self._reader.feed(data):
            asked, self._last_heard = self._asked, heard
            if asked and isinstance(heard, dict) and messages.answers(heard, asked):
                self._asked, self._greeted = None, True
                self._replies.put((heard, now_ms()))
            else:
                self._hear(heard)
        self._inbox.check()

    def _on_end(self, error: OSError | LinkError) -> None:
        self._feed.fail(str(self._line.lost(error) if isinstance(error, OSError) else error))
        self._replies.put(None)
