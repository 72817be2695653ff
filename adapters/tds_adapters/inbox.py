"""Where the threads that watch the links leave what arrives on the real clock.

Nobody knows when bytes reached the machine, only that they were not there at the last look and are
there now. So each link has a `Feed` that remembers when it was last seen empty, and a thread that is
held up widens an interval instead of moving it.
"""

import math
import threading

from tds_adapters.clock import now_ms
from tds_adapters.messages import MAX_WAITING
from tds_core.errors import LinkError
from tds_core.ports import Arrival, Interval

LOOK_EVERY_S = 0.01
"""How often a link's thread should confirm that its link is empty."""

_SLICE_S = 0.1
_FLOOD_WINDOW_MS = 5000
_FLOOD_BYTES = 8 << 20


class Inbox:
    """Collects arrivals from all threads. `wait` gives up on a link that is not read for `patience_ms`."""

    def __init__(self, patience_ms: float = 10_000) -> None:
        self._patience_ms = patience_ms
        self._changed = threading.Condition()
        self._waiting: list[Arrival] = []
        self._empty_at: dict[Feed, float] = {}
        self._awaited = math.inf
        self._failure: str | None = None
        self._window_start, self._window_count, self._window_bytes = now_ms(), 0, 0

    def feed(self, name: str) -> "Feed":
        """Start watching a link, which counts as empty now: call this before connecting."""
        feed = Feed(self, name)
        with self._changed:
            self._empty_at[feed] = feed.empty_at
        return feed

    def check(self) -> None:
        """Raise the failure that a link's thread reported, if any."""
        if self._failure:
            raise LinkError(self._failure)

    def wait(self, until: float) -> list[Arrival]:
        """As `Device.wait`. What arrived before a failure is handed out before the failure is raised."""
        # The wait is counted in slices, so that a suspended suite does not blame a link.
        slices_left = self._patience_ms / 1000 / _SLICE_S + 10
        with self._changed:
            self._awaited = until
            while not self._waiting:
                self.check()
                ahead_s = (until - now_ms()) / 1000
                unseen = [feed.name for feed, at in self._empty_at.items() if at < until]
                if ahead_s <= 0 and not unseen:
                    break
                if ahead_s <= 0 and (slices_left := slices_left - 1) < 0:
                    raise LinkError(f"{unseen[0]} did not fall quiet for {self._patience_ms:.0f} ms")
                self._changed.wait(min(ahead_s, _SLICE_S) if ahead_s > 0 else _SLICE_S)
            self._awaited = math.inf
            arrived, self._waiting = self._waiting, []
        return arrived

    def _seen_empty(self, feed: "Feed") -> None:
        with self._changed:
            if feed in self._empty_at:
                if self._empty_at[feed] < self._awaited <= feed.empty_at:
                    self._changed.notify_all()
                self._empty_at[feed] = feed.empty_at

    def _add(self, feed: "Feed", arrival: Arrival) -> None:
        with self._changed:
            if feed not in self._empty_at or self._failure:
                return
            if arrival.at.late - self._window_start > _FLOOD_WINDOW_MS:
                self._window_start, self._window_count = arrival.at.late, 0
                self._window_bytes = sum(len(waiting.telegram) for waiting in self._waiting)
            self._window_count += 1
            self._window_bytes += len(arrival.telegram)
            count = max(self._window_count, len(self._waiting))
            if count > MAX_WAITING or self._window_bytes > _FLOOD_BYTES:
                self._waiting.clear()
                self._failure = f"{feed.name} floods the suite: {count} messages without a pause"
            else:
                self._waiting.append(arrival)
            self._changed.notify_all()

    def _end(self, feed: "Feed", failure: str | None) -> None:
        with self._changed:
            if self._empty_at.pop(feed, None) is not None:
                self._failure = self._failure or failure
                self._changed.notify_all()


class Feed:
    """One link's way into the inbox. Once closed or failed, it drops whatever it is given."""

    def __init__(self, inbox: Inbox, name: str) -> None:
        self._inbox = inbox
        self.name = name
        self.empty_at = now_ms()

    def seen_empty(self, at: float) -> None:
        """`at` is `now_ms()` from BEFORE a look that found nothing, with all earlier finds added."""
        self.empty_at = max(self.empty_at, at)
        self._inbox._seen_empty(self)

    def stamp(self) -> Interval:
        """When something that has just been read may have arrived."""
        return Interval(self.empty_at, now_ms())

    def add(self, arrival: Arrival) -> None:
        self._inbox._add(self, arrival)

    def close(self) -> None:
        """Notes that the link is down, so that `wait` no longer waits for it."""
        self._inbox._end(self, None)

    def fail(self, cause: str) -> None:
        """Notes that the link is broken. The device's calls raise `LinkError` until it is attached again."""
        self._inbox._end(self, cause)
