"""One element, or the PDI procedure, as the monitor follows it."""

from collections.abc import Hashable
from math import inf
from typing import Any

from tds_core import telegrams as t
from tds_core.monitoring import Coverage, ExchangeEvent, Violation
from tds_model.allowed import Stream
from tds_model.behaviour import Input
from tds_oracle.explanation import Explainer
from tds_oracle.search import Connection, Given, Match, Owed, Search, TooAmbiguous

# So that a long test needs no more memory than a short one.
_INPUTS_IN_A_PATH, _MOST_MOVES_NOTED = 500, 5000


class JudgedMachine:
    """After a violation, or when too much is possible, its state is unknown until it is started again."""

    def __init__(
        self, name: str, search: Search, explainer: Explainer, grace_ms: int, violations: list[Violation]
    ) -> None:
        self.name, self.search, self.explainer = name, search, explainer
        self.coverage = Coverage()
        self.undecided_until = -inf
        self._grace_ms, self._violations = grace_ms, violations
        self._overdue: tuple[list[Owed], t.Telegram | None] | None = None  # with the status before
        self._last_input: Input | None = None
        self._last_input_at, self._inputs = -inf, 0

    @property
    def known(self) -> bool:
        return bool(self.search.configurations)

    @property
    def next_deadline(self) -> float:
        return self.undecided_until if self._overdue else self.search.next_deadline

    def start(self, states: list[Any], connection: Connection | None) -> None:
        self.note_path()
        self.search.start(states, connection)

    def lose_track(self) -> None:
        """A telegram that is overdue is excused too, since the link may have held it up."""
        self.coverage.unjudged += len(self.search.unnoticed())
        self.start([], None)
        self._overdue, self.undecided_until = None, -inf

    def give(self, channel: Hashable, given: Given) -> None:
        self._last_input, self._last_input_at = given.inputs[0], given.at.early
        if self.search.configurations:
            self.search.give(channel, given)
            self._inputs += 1
            if not self._inputs % _INPUTS_IN_A_PATH and len(self.search.configurations) == 1:
                self.note_path()

    def advance(self, now: float) -> None:
        if self._overdue:
            if self.undecided_until < now:
                self._report_missing()
        elif self.search.configurations:
            try:
                if not self.search.advance(now):
                    self._overdue = self.search.unmet, self.search.last_status
                    self.undecided_until = max(owed.due for owed in self.search.unmet) + self._grace_ms
                    self.start([], None)
                    self.advance(now)
            except TooAmbiguous:
                self.lose_track()

    def receive(self, stream: Stream, event: ExchangeEvent) -> Match | None:
        """None if the telegram was not judged, or was wrong."""
        search, telegram = self.search, event.telegram
        assert telegram
        if self._overdue:
            self._receive_overdue(stream, event)
        if not search.configurations:
            return None
        try:
            match = search.receive(stream, telegram, event.at)
        except TooAmbiguous:
            self.lose_track()
            return None
        if match is None:
            self.report(self._explain(event))
        elif not match.surely_in_time:
            self.coverage.unjudged += 1
        return match

    def report(self, violation: Violation) -> None:
        self._violations.append(violation)
        self.start([], None)
        self._overdue, self.undecided_until = None, -inf

    def note_path(self) -> None:
        moves = [(self.name, state, given) for state, given in self.search.take_path()]
        if len(self.coverage.taken) < _MOST_MOVES_NOTED:
            self.coverage.taken.update(moves)

    def _explain(self, event: ExchangeEvent) -> Violation:
        search, telegram = self.search, event.telegram
        assert telegram
        unmet = [owed for owed in search.unmet if not owed.dispensable or _was_meant(owed, telegram)]
        if not any(owed.allowed.has_state(telegram) for owed in unmet):
            early = search.too_early(telegram, event.at)
            if early and not unmet:
                return self.explainer.early(*early, search.last_status, event)
        if unmet:
            return self.explainer.unmet(unmet, search.last_status, event)
        last = self._last_input
        due = search.owed_for(last, event.at.late) if last else []
        violation = self.explainer.unexpected(search.last_status, event, last, due)
        violation.facts.took_ms = event.at.late - self._last_input_at if last else None
        return violation

    def _receive_overdue(self, stream: Stream, event: ExchangeEvent) -> None:
        assert self._overdue
        assert event.telegram
        unmet, before = self._overdue
        if late := [o for o in unmet if o.allowed.stream is stream and o.allowed.accepts(event.telegram)]:
            if self._last_input_at > max(owed.due for owed in late):  # it may be the answer to that input
                self.report(self.explainer.missing(late[0], before, self._last_input_at))
            else:
                self.report(self.explainer.unmet(late, before, event))

    def _report_missing(self) -> None:
        assert self._overdue
        unmet, before = self._overdue
        owed = max(unmet, key=lambda owed: owed.preceded_by is not None)
        self.report(self.explainer.missing(owed, before, self.undecided_until))


def _was_meant(owed: Owed, telegram: t.Telegram) -> bool:
    """Whether it is an optional telegram gone wrong, and not one of a connection that has ended."""
    return owed.allowed.has_state(telegram) and not (owed.connection and owed.connection.ended)
