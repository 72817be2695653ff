"""Applies a script's stimuli at their times, and listens for as long as the judge will need."""

from dataclasses import dataclass, field
from math import inf

from tds_core.ports import Interval
from tds_core.time_limits import NOTICE_MS
from tds_execution import boot
from tds_execution.context import CaseContext
from tds_execution.element_tracker import longest_timer
from tds_execution.judging.copies import missing_copies
from tds_execution.judging.log import Discrepancy, LogEntry
from tds_execution.judging.trace import ExecutionTrace, wait_limit
from tds_execution.schedule import CLEAR_OF_TIE_MS, Schedule, expiry, first_expiry, missed_timer
from tds_execution.script import EXPIRY, Action, Expectation, Script
from tds_execution.waiting import Wait

_LONGEST_FREE_WAIT_MS = 60_000


def _alternatives(one: Expectation, other: Expectation) -> bool:
    """Whether two expectations answer the same stimulus under different readings."""
    return one.action == other.action and bool(one.reading and other.reading) and one.reading != other.reading


@dataclass
class ScriptPlayer:
    context: CaseContext
    script: Script
    trace: ExecutionTrace = field(init=False)

    def __post_init__(self) -> None:
        session = self.context.session
        self._schedule = Schedule(self.script, session.profile)
        self.trace = ExecutionTrace(
            self.script, self._schedule.stamps, self.context.entries, session.capabilities, session.profile
        )
        self.trace.earlier_statuses = self.context.earlier_statuses
        self._caused: dict[int, list[Expectation]] = {}
        for expectation in self.trace.observable():
            self._caused.setdefault(expectation.action, []).append(expectation)
        self._awaited: list[Expectation] = []
        self._unanswered: list[int] = []
        self._owing_copies: list[tuple[LogEntry, Expectation]] = []
        self._unfinished: int | None = None
        self._marked: set[int] = set()

    def run(self) -> Wait[None]:
        """Runs the script, and stops as soon as it cannot go on. The judge finds out why."""
        context = self.context
        self.trace.start = len(context.entries)
        try:
            for index, action in enumerate(self.script.actions):
                if not (yield from self._take(index, action)):
                    return
            self.trace.complete = yield from self._listen_to_end()
        finally:
            # An action that broke off has no time stamp, so what came during it cannot be judged.
            self.trace.end = len(context.entries) if self._unfinished is None else self._unfinished
            self.trace.heard_until = context.session.heard_until if self._unfinished is None else -inf

    def leave_the_rest_to_the_monitor(self) -> None:
        """The script judge then looks only at the telegrams that a step expects."""
        for position, logged in enumerate(self.context.entries):
            logged.entry.judged &= position in self._marked

    def _take(self, index: int, action: Action) -> Wait[bool]:
        context, stamps = self.context, self._schedule.stamps
        if action.op != EXPIRY and not (yield from self._await_turn(action)):
            return False
        context.phase, context.step = "set-up" if action.setup else "test", action.step
        position = self._unfinished = len(context.entries)
        discrepancies: list[Discrepancy] = []
        if action.timer:
            stamp, position = expiry(action.timer, stamps), self.trace.positions[action.timer.start]
        elif action.procedure:
            began, context.instant = context.now() - context.session.bench_ms, None
            discrepancies = yield from action.procedure(context)
            stamp = context.instant or Interval(began, context.now() + context.session.bench_ms)
        elif self._may_be_booting(action):
            stamp, must_be_lost = yield from boot.stimulate(context, action)
            self.trace.maybe_in_boot += [] if must_be_lost else [index]
        else:
            stamp = action.perform(context)
        for discrepancy in discrepancies:
            discrepancy.step, discrepancy.setup, discrepancy.after_gap = action.step, action.setup, True
        self.trace.discrepancies += discrepancies
        self._unfinished = None
        missed = missed_timer(action, stamp, stamps)
        stamps.append(stamp)
        self.trace.positions.append(position)
        self._awaited += self._caused.get(index, ())
        if action.reaction_ms and not any(e.required for e in self._caused.get(index, ())):
            self._unanswered.append(index)
        return not discrepancies and not missed

    def _may_be_booting(self, action: Action) -> bool:
        if action.after_restart is None:
            return False
        restart = self._schedule.stamps[action.after_restart]
        return self.context.now() < restart.late + self.context.profile.product.boot_ms

    def _await_turn(self, action: Action) -> Wait[bool]:
        context, stamps = self.context, self._schedule.stamps
        # An outstanding answer would be lost when the connection ends.
        pressed = self._schedule.comfortable(action) if action.element else inf
        if not (yield from self._await_answers(pressed)):
            return False
        # An outstanding answer must not delay a stimulus beyond the end of its timer.
        out = {expectation.action for expectation in self._awaited if expectation.required}
        noticed = max(
            (stamps[index].late + NOTICE_MS + context.session.bench_ms for index in out), default=-inf
        )
        if out and not (yield from self._await_answers(min(noticed, pressed + NOTICE_MS - CLEAR_OF_TIE_MS))):
            return False
        yield from context.until(self._schedule.due(action, self._unanswered), lambda: context.faulty)
        self._unanswered = []
        return not context.faulty

    def _await_answers(self, at_most: float) -> Wait[bool]:
        """Waits for the expected telegrams. Returns False once a required one is overdue."""
        context = self.context
        while self._mark_answers() and not context.faulty:
            first = min(self._awaited, key=self._give_up_at)
            give_up = self._give_up_at(first)
            if (yield from self._await_any(min(give_up, at_most))):
                continue
            if at_most < give_up:
                break
            if first.required:
                return False
            self._awaited.remove(first)
        return not context.faulty

    def _await_any(self, deadline: float) -> Wait[bool]:
        count = len(self._awaited)
        return self.context.until(deadline, lambda: self._mark_answers() < count or self.context.faulty)

    def _give_up_at(self, expectation: Expectation) -> float:
        stamp = self._schedule.stamps[expectation.action]
        return stamp.late + wait_limit(expectation, self.context.profile) + self.context.session.sci_ms

    def _mark_answers(self) -> int:
        """Removes the expectations that have been met, and returns how many are left."""
        entries = self.context.entries
        first = min((self.trace.positions[e.action] for e in self._awaited), default=len(entries))
        for position in range(first, len(entries)):
            entry = entries[position].entry
            if not entry.telegram or position in self._marked:
                continue
            if met := next((e for e in self._awaited if self.trace.answers(entry, position, e)), None):
                self._awaited = [e for e in self._awaited if e is not met and not _alternatives(e, met)]
                self._marked.add(position)
                self.trace.confirmed.setdefault(met.action, position)
                if met.copied and not met.setup:
                    self._owing_copies.append((entry, met))
        return len(self._awaited)

    def _listen_to_end(self) -> Wait[bool]:
        context, script, stamps = self.context, self.script, self._schedule.stamps
        session, grace = context.session, context.profile.sci.grace_ms
        if not (yield from self._await_answers(inf)):
            return False
        end = max(
            [
                context.now()
                if not script.expectations
                else stamps[script.expectations[-1].action].late + NOTICE_MS,
                *(stamps[index].late + script.actions[index].reaction_ms for index in self._unanswered),
            ]
        )
        if session.capabilities.clock == "virtual":
            # Virtual time is free, so wait until a timer that was not stopped would run out.
            ends = [expiry(timer, stamps).late for timer in script.stopped_timers]
            ends = [at for at in ends if at < context.now() + _LONGEST_FREE_WAIT_MS]
            end = (
                max([context.now() + max(map(longest_timer, script.elements), default=0), end, *ends]) + grace
            )
        horizon = first_expiry(script.open_timers, stamps) - CLEAR_OF_TIE_MS
        yield from context.until(min(end + session.sci_ms, horizon), lambda: context.faulty)
        if self._owing_copies and "maintainer" in session.capabilities.events:
            due = self._owing_copies[-1][0].at.late + grace + session.bench_ms
            yield from context.until(due, lambda: not missing_copies(self.trace, self._owing_copies))
        return True
