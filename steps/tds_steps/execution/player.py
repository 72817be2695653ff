"""Plays a script's stimuli at their times, and listens for as long as the judge will need."""

from dataclasses import dataclass, field
from math import inf

from tds_core.ports import Interval
from tds_steps.execution.stage import Stage
from tds_steps.execution.watch import longest_timer
from tds_steps.judging.copies import missing_copies
from tds_steps.judging.findings import Entry, Finding
from tds_steps.judging.play import Play, patience
from tds_steps.schedule import CLEAR_OF_TIE_MS, NOTICE_MS, Schedule, expiry, first_expiry, missed_timer
from tds_steps.script import EXPIRY, Action, Expectation, Script, Wait

_LONGEST_FREE_WAIT_MS = 60_000


def _rivals(one: Expectation, other: Expectation) -> bool:
    """They answer the same stimulus under different readings."""
    return one.action == other.action and bool(one.reading and other.reading) and one.reading != other.reading


@dataclass
class Player:
    stage: Stage
    script: Script
    play: Play = field(init=False)

    def __post_init__(self) -> None:
        session = self.stage.session
        self._schedule = Schedule(self.script, session.profile)
        self.play = Play(
            self.script, self._schedule.stamps, self.stage.entries, session.offer, session.profile
        )
        self.play.earlier_statuses = self.stage.earlier_statuses
        self._caused: dict[int, list[Expectation]] = {}
        for expectation in self.play.observable():
            self._caused.setdefault(expectation.action, []).append(expectation)
        self._awaited: list[Expectation] = []
        self._unanswered: list[int] = []
        self._owing_copies: list[tuple[Entry, Expectation]] = []
        self._unfinished: int | None = None
        self._ticked: set[int] = set()

    def run(self) -> Wait[None]:
        """Stops at the first thing that makes the rest pointless; the judge says what that was."""
        stage = self.stage
        self.play.start = len(stage.entries)
        try:
            for index, action in enumerate(self.script.actions):
                if not (yield from self._take(index, action)):
                    return
            self.play.complete = yield from self._listen_out()
        finally:
            # What came during an action that broke off has no stamp to be judged by.
            self.play.end = len(stage.entries) if self._unfinished is None else self._unfinished
            self.play.heard_until = stage.session.heard_until if self._unfinished is None else -inf

    def _take(self, index: int, action: Action) -> Wait[bool]:
        stage, stamps = self.stage, self._schedule.stamps
        if action.op != EXPIRY and not (yield from self._await_turn(action)):
            return False
        stage.phase, stage.step = "set-up" if action.setup else "test", action.step
        position = self._unfinished = len(stage.entries)
        findings: list[Finding] = []
        if action.timer:
            stamp, position = expiry(action.timer, stamps), self.play.positions[action.timer.start]
        elif action.procedure:
            began, stage.instant = stage.now() - stage.session.bench_ms, None
            findings = yield from action.procedure(stage)
            stamp = stage.instant or Interval(began, stage.now() + stage.session.bench_ms)
        else:
            stamp = stage.perform(action)
        for finding in findings:
            finding.step, finding.setup, finding.after_gap = action.step, action.setup, True
        self.play.findings += findings
        self._unfinished = None
        missed = missed_timer(action, stamp, stamps)
        stamps.append(stamp)
        self.play.positions.append(position)
        self._awaited += self._caused.get(index, ())
        if action.reaction_ms and not any(e.required for e in self._caused.get(index, ())):
            self._unanswered.append(index)
        return not findings and not missed

    def _await_turn(self, action: Action) -> Wait[bool]:
        stage, stamps = self.stage, self._schedule.stamps
        # What ends the connection would take an answer that is still out with it.
        pressed = self._schedule.comfortable(action) if action.element else inf
        if not (yield from self._await_answers(pressed)):
            return False
        # An answer that is still out does not hold up a stimulus whose timer would not wait.
        out = {expectation.action for expectation in self._awaited if expectation.required}
        noticed = max(
            (stamps[index].late + NOTICE_MS + stage.session.bench_ms for index in out), default=-inf
        )
        if out and not (yield from self._await_answers(min(noticed, pressed + NOTICE_MS - CLEAR_OF_TIE_MS))):
            return False
        yield from stage.until(self._schedule.due(action, self._unanswered), lambda: stage.faulty)
        self._unanswered = []
        return not stage.faulty

    def _await_answers(self, at_most: float) -> Wait[bool]:
        """False once a required telegram is overdue."""
        stage = self.stage
        while self._tick_off() and not stage.faulty:
            first = min(self._awaited, key=self._give_up_at)
            give_up = self._give_up_at(first)
            if (yield from self._await_any(min(give_up, at_most))):
                continue
            if at_most < give_up:
                break
            if first.required:
                return False
            self._awaited.remove(first)
        return not stage.faulty

    def _await_any(self, deadline: float) -> Wait[bool]:
        count = len(self._awaited)
        return self.stage.until(deadline, lambda: self._tick_off() < count or self.stage.faulty)

    def _give_up_at(self, expectation: Expectation) -> float:
        stamp = self._schedule.stamps[expectation.action]
        return stamp.late + patience(expectation, self.stage.profile) + self.stage.session.sci_ms

    def _tick_off(self) -> int:
        """Strike out what has come, and count what has not."""
        entries = self.stage.entries
        first = min((self.play.positions[e.action] for e in self._awaited), default=len(entries))
        for position in range(first, len(entries)):
            entry = entries[position].entry
            if not entry.telegram or position in self._ticked:
                continue
            if met := next((e for e in self._awaited if self.play.answers(entry, position, e)), None):
                self._awaited = [e for e in self._awaited if e is not met and not _rivals(e, met)]
                self._ticked.add(position)
                self.play.confirmed.setdefault(met.action, position)
                if met.copied and not met.setup:
                    self._owing_copies.append((entry, met))
        return len(self._awaited)

    def _listen_out(self) -> Wait[bool]:
        stage, script, stamps = self.stage, self.script, self._schedule.stamps
        session, grace = stage.session, stage.profile.sci.grace_ms
        if not (yield from self._await_answers(inf)):
            return False
        end = max(
            [
                stage.now()
                if not script.expectations
                else stamps[script.expectations[-1].action].late + NOTICE_MS,
                *(stamps[index].late + script.actions[index].reaction_ms for index in self._unanswered),
            ]
        )
        if session.offer.clock == "virtual":
            # Waiting costs nothing here, so give a forgotten timer the time to show.
            ends = [expiry(timer, stamps).late for timer in script.stopped_timers]
            ends = [at for at in ends if at < stage.now() + _LONGEST_FREE_WAIT_MS]
            end = max([stage.now() + max(map(longest_timer, script.elements), default=0), end, *ends]) + grace
        horizon = first_expiry(script.open_timers, stamps) - CLEAR_OF_TIE_MS
        yield from stage.until(min(end + session.sci_ms, horizon), lambda: stage.faulty)
        if self._owing_copies and "maintainer" in session.offer.events:
            due = self._owing_copies[-1][0].at.late + grace + session.bench_ms
            yield from stage.until(due, lambda: not missing_copies(self.play, self._owing_copies))
        return True
