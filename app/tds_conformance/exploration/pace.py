"""Keeps a walk's stimuli clear of expiries and of each other, even on the slowest correct device (OP-24)."""

from itertools import takewhile
from typing import NamedTuple

from tds_conformance.exploration.moves import Refused
from tds_core.ports import Interval
from tds_core.time_limits import NOTICE_MS
from tds_execution.schedule import CLEAR_OF_TIE_MS, Schedule, expiry
from tds_execution.script import Action, Script

_PROCEDURE_MS = 1000  # two round trips
_WHEEL_GAP_MS = 300  # wheels at different points may be polled in turn
_LONGEST_REAL_WAIT_MS = 60_000


class Pace(NamedTuple):
    now: float = 0
    stamps: tuple[Interval, ...] = ()
    unanswered: tuple[int, ...] = ()

    def after(self, script: Script) -> "Pace":
        """Takes in the actions that are new. Raises Refused for one that would have to be hurried."""
        pace = self
        for index in range(len(self.stamps), len(script.actions)):
            pace = pace._after(script, index)
        return pace

    def _after(self, script: Script, index: int) -> "Pace":
        action, profile = script.actions[index], script.profile
        schedule = Schedule(script, profile)
        schedule.stamps = list(self.stamps)
        latest = schedule.comfortable(action) + CLEAR_OF_TIE_MS
        latency = profile.bench.effective_latency_ms + profile.sci.latency_ms
        now, unanswered = self.now, self.unanswered
        if action.timer:
            stamp = expiry(action.timer, self.stamps)
            if profile.bench.clock == "real" and stamp.late > now + _LONGEST_REAL_WAIT_MS:
                raise Refused
        else:
            now = max(now, schedule.due(action, unanswered))
            if any(self._noticed(script, earlier, action) > latest for earlier in unanswered):
                raise Refused
            takes = _PROCEDURE_MS if action.procedure and not action.arguments else 0
            stamp, unanswered = Interval(now - latency, now + takes + latency), ()
        if stamp.late - latency > latest:
            raise Refused
        latest_first = takewhile(lambda e: e.action >= index, reversed(script.expectations))
        if limits := [e.limit.ms for e in latest_first if e.action == index and e.required]:
            now = max(now, stamp.late + (0 if action.procedure else max(limits)))
        else:
            unanswered = (*unanswered, index)
        return Pace(now, (*self.stamps, stamp), unanswered)

    def _noticed(self, script: Script, index: int, action: Action) -> float:
        """From when the action cannot overtake an earlier one that no telegram confirms."""
        earlier, done = script.actions[index], self.stamps[index].late
        if earlier.op == action.op == "wheel":
            return done if earlier.arguments == action.arguments else done + _WHEEL_GAP_MS
        return done + (NOTICE_MS if earlier.timer else earlier.reaction_ms)
