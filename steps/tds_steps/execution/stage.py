"""One attempt at one case: its log, and the means to stimulate and to wait."""

from collections.abc import Callable, Mapping
from typing import Any

from tds_core.errors import LinkError
from tds_core.ports import Interval
from tds_core.record import Phase
from tds_steps.execution.session import Session
from tds_steps.judging.findings import Entry, Logged
from tds_steps.script import SEND, Action, Script, Wait

_UNJUDGED_KEPT = 200
_UNJUDGED_TOLERATED = 100_000


class NeedsDevice(Exception):
    """The attempt cannot go on while other cases run."""


class Stage:
    def __init__(self, session: Session, script: Script, *, alone: bool) -> None:
        self.session, self.profile = session, session.profile
        self.elements = {element.id for element in script.elements}
        self.alone = alone  # no other case is running
        self.optional_ops = script.optional_ops
        self.entries: list[Logged] = []
        self.earlier_statuses = list(session.recent_statuses)
        self.phase: Phase = "prepare"
        self.step: int | None = None
        self.began = session.device.now()
        self.instant: Interval | None = None  # a procedure's own stamp, if narrower than its duration
        self.faulty = False
        self.restarted = False
        self.remarks: list[str] = []
        self.unproven: set[str] = set()  # requirements of the case that a procedure could not look at
        self.undo: list[Callable[[], object]] = []  # called when the attempt ends, however it does
        self._room = 1000 + 20 * len(script.actions) + 10 * len(session.watch)
        self._unjudged = 0

    @property
    def flooded(self) -> bool:
        return len(self.entries) > self._room or self._unjudged > _UNJUDGED_TOLERATED

    def now(self) -> float:
        return self.session.device.now()

    def log(self, entry: Entry) -> None:
        if entry.source == "TDS" or entry.kind == "note":
            self.faulty |= entry.fault is not None
            if not (entry.telegram or entry.copy or entry.fault):
                self._unjudged += 1
                if self._unjudged > _UNJUDGED_KEPT:
                    return
        if not self.flooded:
            self.entries.append(Logged(entry, self.phase, self.step))

    def note(self, text: str) -> None:
        self.log(Entry(Interval(self.now(), self.now()), "note", "bench", "bench", text))

    def at_point(self, arguments: Mapping[str, Any]) -> str | None:
        """The element that a wheel was meant for."""
        reached = [element.id for element in self.profile.at_point.get(arguments.get("point", ""), ())]
        return next((name for name in reached if name in self.elements), reached[0] if reached else None)

    def request(self, op: str, text: str, **arguments: Any) -> Interval:
        return self.session.request(self, op, arguments, text)[0]

    def perform(self, action: Action) -> Interval:
        if action.op == SEND:
            return self.session.send(self, action.data, action.text, action.arguments)
        return self.session.request(self, action.op, action.arguments, action.text)[0]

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

    def since(self, position: int) -> list[Entry]:
        return [logged.entry for logged in self.entries[position:]]
