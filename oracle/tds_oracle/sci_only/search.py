"""Searches for moves of the automaton that explain all telegrams of one element.

A position is a cursor into the statuses, the rejections, the failure messages and the commands. It holds the
set of states that can explain everything before the cursor. Positions are visited by the number of telegrams
that they explain. Where two paths reach one cursor, their sets and their bounds on time are joined, which can
only explain more. So a dead end is a deviation for certain.

A move has to take place after all earlier ones, before each telegram that is still unexplained, and within
the response time of each telegram that it sends.
"""

import math
from bisect import bisect_right
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from tds_core.time_limits import NOTICE_MS
from tds_model import allowed
from tds_model.allowed import Allowed, Stream
from tds_oracle.sci_only.automaton import MOST_REMEMBERED, Automaton, Label, LabelledMoves, Successors
from tds_oracle.sci_only.observations import (
    COMMAND_STREAM,
    MOST_INTERMEDIATE,
    STREAMS,
    Cursor,
    Lookahead,
    Observation,
    Observed,
    OutputMatch,
    anonymous,
    matches,
)
from tds_oracle.sci_only.proven import ProvenFacts

MOST_POSITIONS = 2000  # on one level; past it, the element is not judged for a while
_MOST_KEPT = 50  # positions before a dead end, for saying what went wrong
_CLOCK_ERROR = 0.001  # between the device's clock and that of the capture
_NONE: frozenset[str] = frozenset()
_UNCONFIGURED = (allowed.unconfigured_rejection(to_maintainer=False),)


@dataclass(frozen=True)
class Knowledge:
    """What is known of an element beyond its automaton."""

    grace_ms: float
    perhaps_unconfigured: frozenset[str] = _NONE  # commands that it may also ignore (OP-18)
    timers: Mapping[str, int] | None = None  # their values, by their keys in a profile
    measure_timers: bool = False


class TimerStart(NamedTuple):
    earliest: float
    latest: float
    seen: float  # the time of the last telegram or command that came no later than the start


class Position(NamedTuple):
    cursor: Cursor
    states: int
    since: float  # the last move took place no earlier
    seen: float  # the time of its first telegram or command
    timers: Mapping[str, TimerStart]
    proven: ProvenFacts


class CursorMove(NamedTuple):
    """A move that fits the next telegrams, apart from the time limit that `broken` may name."""

    to: Position
    label: Label
    telegrams: list[tuple[Allowed, Observation]]
    taken: frozenset[str]
    broken: str | None = None  # "late" or "early"


class TooManyPositions(Exception):
    def __init__(self, deepest: Position) -> None:
        self.deepest = deepest


class CursorSearch:
    def __init__(self, automaton: Automaton, knowledge: Knowledge) -> None:
        self.automaton, self.knowledge = automaton, knowledge
        self.observed = Observed()
        self._timed = knowledge.timers is not None or knowledge.measure_timers
        self._longest_ms = max(knowledge.grace_ms, allowed.CIRCUIT_VACANT.ms or 0)

    def limit_ms(self, output: Allowed) -> float:
        return self.knowledge.grace_ms if output.limit.ms is None else output.limit.ms

    def after_report(self) -> list[Position]:
        """The element may be in any state that explains its first status."""
        observed, starts = self.observed, []
        reports = self.automaton.moves(self.automaton.everything, "report")
        for count, status in enumerate(observed.streams[Stream.STATUS][: 1 + observed.combines], 1):
            telegram, states = anonymous(status.telegram), 0
            if count == 1 and not any(label.outputs[0].accepts(telegram) for label, _ in reports):
                return []
            for label, target in reports:
                fits = label.outputs[0].has_state if observed.combines else label.outputs[0].accepts
                states |= target.states if fits(telegram) else 0
            if states and (count == 1 or status.early <= observed.held_until + self._longest_ms):
                until = max(status.late, observed.held_until)
                starts.append(self._unknown((count, 0, 0, 0), states, until))
        return starts

    def anywhere(self, cursor: Cursor) -> Position:
        return self._unknown(cursor, self.automaton.everything, math.inf)

    def after_unknown(self, cursor: Cursor, until: float) -> list[Position]:
        """Any state, after any of the telegrams that something unseen before `until` may have caused."""
        until += self._longest_ms
        ranges = []
        for stream, observations in enumerate(self.observed.streams):
            # The failure of a sweep may come later than the telegrams of the moves after it.
            last = until + self.knowledge.grace_ms * (stream == Stream.SWEEP_FAILURE)
            end = cursor[stream]
            while end < len(observations) and observations[end].early <= last:
                end += 1
            # No move reaches back further than a response time.
            start = bisect_right(observations, until - 2 * self._longest_ms, key=lambda each: each.late)
            ranges.append(range(min(end, max(cursor[stream], start)), end + 1))
        if math.prod(map(len, ranges)) > 10 * MOST_POSITIONS:
            raise TooManyPositions(self._unknown(tuple(each[-1] for each in ranges), 0, until))
        return [self._unknown(each, self.automaton.everything, until) for each in product(*ranges)]

    def run(self, starts: list[Position]) -> tuple[list[Position], bool]:
        """The last positions that it visited, the deepest last, and whether that one explains everything."""
        visited: deque[Position] = deque(maxlen=_MOST_KEPT)
        levels: dict[int, dict[Cursor, Position]] = {}
        for position in starts:
            levels.setdefault(sum(position.cursor), {})[position.cursor] = position
        depth, goal = min(levels), len(self.observed)
        while True:
            level = levels.pop(depth, {})
            if len(level) > MOST_POSITIONS:
                raise TooManyPositions(next(iter(level.values())))
            waiting = list(level)
            while waiting:
                position = level[waiting.pop()]
                if depth == goal and self.overdue_timer(position) is None:
                    return [position], True
                for move in self.moves(position):
                    cursor = move.to.cursor
                    place = level if cursor == position.cursor else levels.setdefault(sum(cursor), {})
                    known = place.get(cursor)
                    place[cursor] = _joined(known, move.to) if known else move.to
                    if place is level and known and move.to.states & ~known.states:
                        waiting.append(cursor)
            visited += level.values()
            if not levels:
                return list(visited), False
            depth = min(levels)

    def next_of(self, cursor: Cursor, stream: int) -> Observation | None:
        observations = self.observed.streams[stream]
        return observations[cursor[stream]] if cursor[stream] < len(observations) else None

    def latest_move(self, cursor: Cursor) -> float:
        """The next move has to take place by this time."""
        latest = math.inf
        for stream, observations in enumerate(self.observed.streams):
            if cursor[stream] < len(observations):
                wait = self._longest_ms if stream == COMMAND_STREAM else 0
                latest = min(latest, observations[cursor[stream]].late + wait)
        return latest

    def settled(self, position: Position, latest: float, *, strict: bool = True) -> Position:
        """The position with all states that it reaches in silence by that time."""
        if not self._timed:
            states = self.automaton.closure(position.states, _NONE).states
            return position if states == position.states else position._replace(states=states)
        fresh = TimerStart(position.since - NOTICE_MS, latest, position.seen)
        too_early = frozenset(
            timer
            for timer in (self.knowledge.timers or () if strict else ())
            if self._expiry(timer, min(position.timers.get(timer, fresh), fresh))[0] > latest
        )
        target = self.automaton.closure(position.states, too_early)
        return position._replace(states=target.states, timers=_timers_after(position.timers, target, fresh))

    def overdue_timer(self, position: Position) -> str | None:
        """A timer that runs in every state, and whose telegram was due before anything else came."""
        if not self.knowledge.timers:
            return None
        settled = self.settled(position, self.latest_move(position.cursor))
        coming = [each.early for stream in STREAMS if (each := self.next_of(position.cursor, stream))]
        for timer, start in settled.timers.items():
            due = self._expiry(timer, start)[1] + self._longest_ms
            runs = not settled.states & ~self.automaton.running[timer]
            if runs and due < min(coming, default=self.observed.complete_until):
                return timer
        return None

    def moves(self, position: Position, *, strict: bool = True) -> Iterator[CursorMove]:
        """Unless `strict`, also those that come late or early."""
        cursor = position.cursor
        latest = self.latest_move(cursor)
        position = self.settled(position, latest, strict=strict)
        ahead = self._lookahead(cursor, latest if strict else math.inf)
        command = self.next_of(cursor, COMMAND_STREAM)
        for given in (None, command) if command and command.early <= latest else (None,):
            for label, target, match in self._fits(position.states, given and given.command, ahead):
                move = self._move(position, latest, given, label, target, match)
                if move and not (strict and move.broken):
                    yield move

    def _move(
        self,
        position: Position,
        latest: float,
        command: Observation | None,
        label: Label,
        target: Successors,
        match: OutputMatch,
    ) -> CursorMove | None:
        cursor, broken, telegrams = position.cursor, None, []
        due = -math.inf  # its stimulus came no earlier, or one of its telegrams is late
        for output, offset in match.outputs:
            if offset is None:
                due = max(due, self.observed.complete_until - self.limit_ms(output))
            else:
                telegram = self.observed.streams[output.stream][cursor[output.stream] + offset]
                telegrams.append((output, telegram))
                if telegram.early > self.observed.held_until + self.limit_ms(output) or command:
                    due = max(due, telegram.early - self.limit_ms(output))
        start = position.timers.get(label.timer or "")
        first, last = -math.inf, math.inf
        if command:
            first, last = command.early, command.late
        elif start and label.timer and self.knowledge.timers:
            first, last = self._expiry(label.timer, start)
        if due > last:
            if len(telegrams) < len(match.outputs):
                return None
            broken, due = "late", last
        elif first > latest:
            broken, first = "early", latest
        stimulus = max(due, first)
        if max(stimulus, position.since) > latest or position.since > last + self._longest_ms:
            return None
        seen = command.late if command else min((each.late for _, each in telegrams), default=position.seen)
        timers, proven = position.timers, position.proven
        if self._timed:
            fresh = TimerStart(max(stimulus, position.since - self._longest_ms), min(latest, last), seen)
            timers = _timers_after(timers, target, fresh)
            if not command and telegrams:
                proven = proven.with_unseen(target.inputs)
            if start and label.timer and telegrams:
                proven = proven.with_timer(label.timer, seen - start.seen)
        if command:
            proven = proven.with_answer(command, telegrams)
        following = (*map(int.__add__, cursor, match.taken), cursor[COMMAND_STREAM] + bool(command))
        since = max(stimulus, position.since)
        return CursorMove(
            Position(following, target.states, since, seen, timers, proven),
            label,
            telegrams,
            target.taken,
            broken,
        )

    def _fits(
        self, states: int, command: str | None, ahead: Lookahead
    ) -> Iterator[tuple[Label, Successors, OutputMatch]]:
        for moves, found in _fitting(self.automaton, command, ahead):
            if moves.sources & states:
                target = moves.successors(states)
                yield from ((moves.label, target, match) for match in found)
        if command in self.knowledge.perhaps_unconfigured:
            unchanged = Successors(states, _NONE, self.automaton.timers_in(states))
            label = Label(command, None, _UNCONFIGURED)
            yield from ((label, unchanged, match) for match in matches(_UNCONFIGURED, ahead))

    def _lookahead(self, cursor: Cursor, latest: float) -> Lookahead:
        telegrams, last = [], []
        horizon = latest + self._longest_ms
        for stream in STREAMS:
            observations, start = self.observed.streams[stream], cursor[stream]
            end, most = start, start + (1 if stream else MOST_INTERMEDIATE + 2)
            while end < most and end < len(observations) and observations[end].early <= horizon:
                end += 1
            telegrams.append(tuple(anonymous(each.telegram) for each in observations[start:end]))
            last.append(end == len(observations) and self.observed.complete_until <= horizon)
        statuses = self.observed.streams[Stream.STATUS]
        before = anonymous(statuses[cursor[0] - 1].telegram) if cursor[0] else None
        return Lookahead(tuple(telegrams), tuple(last), before)

    def _expiry(self, timer: str, start: TimerStart) -> tuple[float, float]:
        value = (self.knowledge.timers or {})[timer]
        return start.earliest + value * (1 - _CLOCK_ERROR), start.latest + value * (1 + _CLOCK_ERROR)

    def _unknown(self, cursor: Cursor, states: int, until: float) -> Position:
        any_time = TimerStart(-math.inf, until, -math.inf)
        running = self.automaton.timers_in(states) if self._timed else ()
        return Position(cursor, states, -math.inf, -math.inf, dict.fromkeys(running, any_time), ProvenFacts())


@lru_cache(maxsize=MOST_REMEMBERED)
def _fitting(
    automaton: Automaton, command: str | None, ahead: Lookahead
) -> list[tuple[LabelledMoves, list[OutputMatch]]]:
    """The moves, from any state, whose outputs can be the next telegrams."""
    return [
        (moves, found)
        for moves in automaton.labelled(command)
        if (found := [match for match in matches(moves.label.outputs, ahead) if command or match.outputs])
    ]


def _timers_after(
    timers: Mapping[str, TimerStart], target: Successors, fresh: TimerStart
) -> dict[str, TimerStart]:
    kept = {timer: timers[timer] for timer in target.kept if timer in timers}
    return _either(kept, dict.fromkeys(target.started, fresh))


def _either(one: Mapping[str, TimerStart], other: Mapping[str, TimerStart]) -> dict[str, TimerStart]:
    joined = {**one, **other}
    for timer in one.keys() & other.keys():
        a, b = one[timer], other[timer]
        joined[timer] = TimerStart(min(a.earliest, b.earliest), max(a.latest, b.latest), min(a.seen, b.seen))
    return joined


def _joined(one: Position, other: Position) -> Position:
    return Position(
        one.cursor,
        one.states | other.states,
        min(one.since, other.since),
        min(one.seen, other.seen),
        _either(one.timers, other.timers),
        one.proven.either(other.proven),
    )
