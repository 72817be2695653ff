"""What the progress line of a run says: the present case, the tally, and the time left by the plan."""

import time
from collections import Counter, OrderedDict
from collections.abc import Callable, Sequence
from threading import Lock
from typing import NamedTuple

from tds_conformance.durations import duration_text
from tds_conformance.forecast.estimate import forecast
from tds_conformance.suite import Target
from tds_core.record import Outcome, Verdict
from tds_core.text import printable
from tds_steps.planner import Planned

_GENERATED_MS_LIKE_A_SCENARIO = 5000  # of lab time: about ten steps


class _PlannedTime(NamedTuple):
    start_s: float
    end_s: float
    booting_s: float


def _work(item: Planned) -> float:
    """On the virtual clock, in scenarios."""
    return item.waits_ms / _GENERATED_MS_LIKE_A_SCENARIO if item.case.generated else 1


class RunStatus:
    """Only the real clock has a plan. On the virtual clock the time left is judged by the pace so far."""

    def __init__(
        self,
        left: Sequence[tuple[Target, list[Planned]]],
        *,
        at_once: bool,
        budget_s: float | None = None,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.total = sum(len(cases) for _, cases in left)
        self._work = {item.case.id: _work(item) for _, cases in left for item in cases}
        self._work_done, self._work_left = 0.0, sum(self._work.values())
        self._clock, self._lock = clock, Lock()
        self._tally = Counter[Verdict]()
        self._waiting: OrderedDict[str, _PlannedTime] = OrderedDict()
        self._running: dict[str, tuple[_PlannedTime | None, float]] = {}  # with when each began
        self._end_s = self._booting_s = 0.0
        for target, cases in left:
            if cases and target.profile.bench.clock == "real":
                self._add_plan(target, cases, at_once)
        self._has_plan = bool(self._waiting)
        self._began, self._budget_s = clock(), budget_s

    def _add_plan(self, target: Target, cases: list[Planned], at_once: bool) -> None:
        planned = forecast(target, cases, at_once=at_once)
        for entry in planned.played:
            end_s = self._end_s + entry.end_s
            start_s = end_s - entry.effort.ms / 1000 / len(target.benches)
            self._waiting[entry.planned.case.id] = _PlannedTime(
                start_s, end_s, entry.effort.restarts * planned.restart_s
            )
        self._end_s += planned.seconds
        self._booting_s += planned.restarts * planned.restart_s

    def started(self, case: str) -> None:
        with self._lock:
            earlier = self._running.pop(case, (None, 0))[0]  # a case may be put back and taken again
            self._running[case] = (self._waiting.pop(case, earlier), self._clock())

    def finished(self, outcome: Outcome) -> None:
        with self._lock:
            self._tally[outcome.verdict] += 1
            work = self._work.pop(outcome.case, 0)
            self._work_done, self._work_left = self._work_done + work, self._work_left - work
            planned, _ = self._running.pop(outcome.case, (None, 0))
            self._booting_s -= planned.booting_s if planned else 0

    def text(self) -> str:
        with self._lock:
            done = self._tally.total()
            tally = ", ".join(
                f"{self._tally[verdict]} {verdict}" for verdict in Verdict if self._tally[verdict]
            )
            parts = [f"{done} of {self.total} cases done" + (f" ({tally})" if tally else "")]
            if (left_s := self._seconds_left()) is not None:
                parts.append(f"about {duration_text(left_s)} left{self._budget_text(left_s)}")
            if self._running:
                others = f" and {len(self._running) - 1} more" if len(self._running) > 1 else ""
                parts.append(f"now {next(reversed(self._running))}{others}")
        return printable("; ".join(parts))

    def _budget_text(self, left_s: float) -> str:
        if self._budget_s is None:
            return ""
        budget_left_s = max(0.0, self._began + self._budget_s - self._clock())
        return f", but only {duration_text(budget_left_s)} of the budget" if budget_left_s < left_s else ""

    def _seconds_left(self) -> float | None:
        """The run has come as far in the plan as the case that is furthest behind."""
        now = self._clock()
        if not self._has_plan:
            return (now - self._began) / self._work_done * self._work_left if self._work_done else None
        reached = [
            min(planned.end_s, planned.start_s + now - began)
            for planned, began in self._running.values()
            if planned
        ]
        if self._waiting:
            reached.append(next(iter(self._waiting.values())).start_s)
        return max(0.0, self._end_s - min(reached, default=self._end_s) + self._booting_s)
