"""One attempt at one case: its log, and the means to stimulate and to wait."""

from collections.abc import Callable, Mapping
from typing import Any

from tds_core.errors import LinkError
from tds_core.ports import Interval
from tds_core.record import Disagreement, Phase
from tds_execution.judging.log import Discrepancy, LogEntry, LoggedEntry
from tds_execution.session import Session
from tds_execution.waiting import Wait

_UNJUDGED_KEPT = 200
_UNJUDGED_TOLERATED = 100_000


class NeedsDevice(Exception):
    """The attempt cannot go on while other cases run."""


class CaseContext:
    def __init__(
        self, session: Session, elements: set[str], optional_ops: set[str], actions: int, *, alone: bool
    ) -> None:
        self.session, self.profile = session, session.profile
        self.elements = elements
        self.alone = alone  # no other case is running
        self.optional_ops = optional_ops
        self.entries: list[LoggedEntry] = []
        self.earlier_statuses = list(session.recent_statuses)
        self.phase: Phase = "prepare"
        self.step: int | None = None
        self.began = session.device.now()
        self.instant: Interval | None = None  # when a procedure acted, if it knows that more exactly
        self.faulty = False
        self.restarted = False
        self.interruptions: list[str] = []  # `reset`, `power` and `fallback` since the last connection
        self.remarks: list[str] = []
        self.disagreements: list[Disagreement] = []
        self.unproven: set[str] = set()  # requirements of the case that a procedure could not look at
        self.undo: list[Callable[[], object]] = []  # called when the attempt ends, however it does
        self.violations: list[Discrepancy] = []  # what the monitor has found
        self.stops_at_violation = False
        self._room = 1000 + 20 * actions + 10 * len(session.tracker)
        self._unjudged = 0

    @property
    def flooded(self) -> bool:
        return len(self.entries) > self._room or self._unjudged > _UNJUDGED_TOLERATED

    def now(self) -> float:
        return self.session.device.now()

    def log(self, entry: LogEntry) -> None:
        if entry.source == "TDS" or entry.kind == "note":
            self.faulty |= entry.fault is not None
            if not (entry.telegram or entry.copy or entry.fault or entry.op):
                self._unjudged += 1
                if self._unjudged > _UNJUDGED_KEPT:
                    return
        if not self.flooded:
            self.entries.append(LoggedEntry(entry, self.phase, self.step))

    def violated(self, discrepancy: Discrepancy) -> None:
        discrepancy.step = self.step
        self.violations.append(discrepancy)
        self.faulty |= self.stops_at_violation

    def shorten_log(self, start: int, kept: int) -> list[LoggedEntry]:
        """Removes and returns all but the last entries from `start` on, so that a long test has room."""
        removed = self.entries[start:-kept]
        del self.entries[start:-kept]
        self._unjudged = min(self._unjudged, _UNJUDGED_KEPT // 2)
        return removed

    def note(self, text: str) -> None:
        self.log(LogEntry(Interval(self.now(), self.now()), "note", "bench", "bench", text))

    def at_point(self, arguments: Mapping[str, Any]) -> str | None:
        """Returns the element that a wheel was meant for, preferring those of this case."""
        reached = self.profile.at_point.get(arguments.get("point", ""), ())
        for element in reached:
            if element.id in self.elements:
                return element.id
        return reached[0].id if reached else None

    def request(self, op: str, text: str, **arguments: Any) -> Interval:
        return self.session.request(self, op, arguments, text)[0]

    def until(self, deadline: float, done: Callable[[], object] = lambda: False) -> Wait[bool]:
        """Listen until `done`, or until nothing more can have arrived before the deadline."""
        while not done():
            if self.flooded:
                raise LinkError("the device floods the suite with telegrams")
            if self.session.heard_until >= deadline:
                return False
            yield deadline
        return True

    def within(self, ms: float, done: Callable[[], object] = lambda: False) -> Wait[bool]:
        """Like `until`, for something that the device has `ms` to send."""
        return self.until(self.now() + ms + self.session.bench_ms + 2 * self.session.sci_ms, done)

    def since(self, position: int) -> list[LogEntry]:
        return [logged.entry for logged in self.entries[position:]]
