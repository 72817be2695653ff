"""Says what went wrong where no move explains the next telegram."""

from typing import NamedTuple

from tds_core import telegrams as t
from tds_core.codec import describe
from tds_core.monitoring import TELEGRAM, ExchangeEvent, Violation
from tds_core.ports import Interval
from tds_core.profile import Element
from tds_model.allowed import Allowed, Stream
from tds_model.behaviour import Input, Reaction
from tds_oracle.explanation import Explainer
from tds_oracle.sci_only.automaton import Label, Successors
from tds_oracle.sci_only.observations import (
    COMMAND_STREAM,
    STREAM_OF,
    STREAMS,
    Observation,
    anonymous,
    telegrams_before,
)
from tds_oracle.sci_only.search import CursorMove, CursorSearch, Position, TimerStart
from tds_oracle.search import Owed, RunningTimer

_LATEST_ANSWER_MS = 30_000  # a telegram that comes later is no answer any more
_HANDLING_OF_COMMANDS = "Eu.TDS.6103"


class Blame(NamedTuple):
    violation: Violation
    observation: Observation  # the telegram, or the last one before that which is missing


class DeadEnd:
    def __init__(self, search: CursorSearch, element: Element, visited: list[Position]) -> None:
        self._search, self._explainer, self._visited = search, Explainer(element), visited
        self.position = max(
            visited, key=lambda each: (telegrams_before(each.cursor), each.cursor[COMMAND_STREAM])
        )
        cursor, statuses = self.position.cursor, search.observed.streams[Stream.STATUS]
        self._last_status = statuses[cursor[Stream.STATUS] - 1] if cursor[Stream.STATUS] else None
        self._before = self._last_status.telegram if self._last_status else None
        self._command = search.next_of(cursor, COMMAND_STREAM)
        coming = (each for stream in STREAMS if (each := search.next_of(cursor, stream)))
        self._next = min(coming, key=lambda each: (each.late, each.captured.frame), default=None)
        if self._next and _is_answer(self._next.telegram) and not self._awaited(self._command):
            # The search may have passed over a command as not configured, although here is its answer.
            earlier = (*cursor[:COMMAND_STREAM], cursor[COMMAND_STREAM] - 1)
            for position in visited:
                if position.cursor == earlier and self._awaited(search.next_of(earlier, COMMAND_STREAM)):
                    self.position, self._command = position, search.next_of(earlier, COMMAND_STREAM)
        self._settled = search.settled(self.position, search.latest_move(self.position.cursor))

    def blame(self) -> Blame:
        command, came = self._command, self._next
        for position in reversed(self._visited):
            for move in self._search.moves(position, strict=False):
                goes_on = telegrams_before(move.to.cursor) > telegrams_before(self.position.cursor)
                if move.broken and goes_on and (found := self._untimely(position, move)):
                    return found
        if timer := self._search.overdue_timer(self.position):
            return self._timer_never_ends(timer)
        if command and (came is None or command.early <= came.late) and (found := self._answer(command)):
            return found
        assert came
        return self.unexplained(came, None)

    def unexplained(self, came: Observation, command: str | None) -> Blame:
        """For a status, the nearest that could have come says which of its fields is wrong."""
        telegram, states = anonymous(came.telegram), self._settled.states
        near = [
            self._owed(output, ("report",), came, target)
            for label, target in self._search.automaton.moves(states, command)
            for output in label.outputs
            if output.state and output.has_state(telegram) and not output.accepts(telegram)
        ]
        after = f" after {describe(self._before).partition(': ')[2]}" if self._before else ""
        unexpected = self._explainer.unexpected(self._before, _event(came), None)
        # Whether such a status or only its trigger is wrong cannot be told, so the worse is assumed.
        is_vacant = getattr(telegram, "occupancy", None) is t.Occupancy.VACANT
        if near and (command or not (is_vacant and unexpected.facts.wrong_side)):
            violation = self._explainer.unmet(near, self._before, _event(came))
            facts = violation.facts
            facts.cause = facts.cause if command else None
            facts.took_ms = facts.limit_ms = None
            wanted = (f"{each.name.replace('_', ' ')} {' or '.join(each.expected)}" for each in facts.fields)
            facts.expected_text = (
                f"{', '.join(wanted) or 'other values'} in this status of {came.telegram.sender}"
            )
        else:
            violation = unexpected
            violation.facts.expected_text = "only telegrams that wheels, failures or commands can explain"
            if isinstance(telegram, t.CommandRejected):
                violation.facts.expected_text, after = "no rejection without a command", ""
        violation.facts.actual_text += after
        return Blame(violation, came)

    def _awaited(self, command: Observation | None) -> bool:
        """Whether the next telegram came while this command's answer could."""
        came, grace_ms = self._next, self._search.knowledge.grace_ms
        return bool(command and came and command.early <= came.late and came.early <= command.late + grace_ms)

    def _untimely(self, position: Position, move: CursorMove) -> Blame | None:
        search, label = self._search, move.label
        command = search.next_of(position.cursor, COMMAND_STREAM) if label.command else None
        start = search.settled(position, search.latest_move(position.cursor), strict=False).timers
        timer = self._timer(label.timer, start[label.timer]) if label.timer in start and label.timer else None
        if move.broken == "early" and timer and move.telegrams:
            came = move.telegrams[0][1]
            step = Reaction(None, taken=move.taken)
            return Blame(self._explainer.early(timer, step, self._before, _event(came)), came)
        if move.broken != "late":
            return None
        output, came = max(move.telegrams, key=lambda pair: pair[1].early - search.limit_ms(pair[0]))
        target = Successors(0, frozenset(), frozenset(), move.taken)
        if command:
            following = search.next_of(move.to.cursor, COMMAND_STREAM)
            overtaken = following and following.early <= came.late
            longest = search.knowledge.grace_ms if overtaken else _LATEST_ANSWER_MS
            if came.early - command.late > longest:
                return None
            owed = self._owed(output, ("command", label.command, "interlocking"), command, target)
        elif timer:
            due = Interval(timer.started.early + timer.ms, timer.started.late + timer.ms)
            owed = self._owed(output, ("expiry", timer.key), came, target)._replace(at=due)
        else:
            return None
        event = _event(came)._replace(telegram=_as_matched(came, output))
        return Blame(self._explainer.unmet([owed], self._before, event), came)

    def _answer(self, command: Observation) -> Blame | None:
        cause, came = ("command", command.command, "interlocking"), self._next
        moves = self._search.automaton.moves(self._settled.states, command.command)
        owed = self._first_outputs(moves, cause, command)
        if not owed:
            return None
        if came and came.early <= max(each.due for each in owed):
            telegram = anonymous(came.telegram)
            same_stream = [each for each in owed if each.allowed.stream == STREAM_OF[type(telegram)]]
            if any(each.allowed.accepts(telegram) for each in owed):
                return self._missing(self._rest_of_answer(moves, cause, command, came) or owed, command)
            if not _is_answer(telegram) and not any(each.allowed.has_state(telegram) for each in same_stream):
                return self.unexplained(came, None)
            violation = self._explainer.unmet(same_stream or owed, self._before, _event(came))
            violation.requirements |= {_HANDLING_OF_COMMANDS}
            return Blame(violation, came)
        return self._missing(owed, command)

    def _rest_of_answer(
        self, moves: list[tuple[Label, Successors]], cause: Input, command: Observation, came: Observation
    ) -> list[Owed]:
        telegram = anonymous(came.telegram)
        return [
            self._owed(output, cause, command, target)
            for label, target in moves
            if any(output.accepts(telegram) for output in label.outputs)
            for output in label.outputs
            if output.optional is None and not output.accepts(telegram)
        ]

    def _missing(self, owed: list[Owed], last: Observation) -> Blame:
        first = owed[0]
        violation = self._explainer.missing(first, self._before, first.due)
        if len({each.allowed.stream for each in owed}) > 1 and first.cause[0] == "command":
            violation.facts.expected_text = (
                f"a status or a rejection from {last.telegram.receiver} within {first.limit_ms:.0f} ms of "
                f"the interlocking command {first.cause[1]}"
            )
        return Blame(violation, last)

    def _timer_never_ends(self, key: str) -> Blame:
        timer, last = self._timer(key, self._settled.timers[key]), self._last_status or self._next
        assert last
        moves = [
            move for move in self._search.automaton.moves(self._settled.states, None) if move[0].timer == key
        ]
        due = Interval(timer.started.early + timer.ms, timer.started.late + timer.ms)
        owed = self._first_outputs(moves, ("expiry", key), last)
        return self._missing([each._replace(at=due) for each in owed], last)

    def _first_outputs(
        self, moves: list[tuple[Label, Successors]], cause: Input, at: Observation
    ) -> list[Owed]:
        return [
            self._owed(output, cause, at, target)
            for label, target in moves
            for output in label.outputs
            if output.optional is None
        ]

    def _owed(self, output: Allowed, cause: Input, at: Observation, target: Successors) -> Owed:
        when, limit_ms = Interval(at.early, at.late), self._search.limit_ms(output)
        return Owed(output, cause, when, limit_ms, None, target.taken, optional=False, combines=False)

    def _timer(self, key: str, start: TimerStart) -> RunningTimer:
        value = (self._search.knowledge.timers or {}).get(key, 0)
        return RunningTimer(key, Interval(start.earliest, start.latest), value, start.latest + value)


def _is_answer(telegram: t.Telegram) -> bool:
    return getattr(telegram, "trigger", None) in (None, t.Trigger.COMMAND_FROM_EIL)


def _event(observation: Observation) -> ExchangeEvent:
    return ExchangeEvent(Interval(observation.early, observation.late), TELEGRAM, {}, observation.telegram)


def _as_matched(came: Observation, output: Allowed) -> t.Telegram:
    """The automaton knows a filling level above 2 only as 2."""
    return came.telegram if output.accepts(came.telegram) else anonymous(came.telegram)
