"""Judges one section, track circuit or TDP."""

from collections.abc import Hashable
from itertools import product
from math import inf

from tds_core import telegrams as t
from tds_core.first_deviation import DeviationKind, telegram_deviation
from tds_core.monitoring import REJECTION, ExchangeEvent, Violation
from tds_core.profile import AxleCounter, Element, TrackCircuit
from tds_core.time_limits import NOTICE_MS
from tds_model.allowed import Stream
from tds_model.behaviour import Behaviour, ElementState
from tds_model.tables import Tables
from tds_oracle.copies import CopyCheck, Shown, Unpaired
from tds_oracle.explanation import MAINTAINER_INTERFACE, Explainer
from tds_oracle.judged_machine import JudgedMachine
from tds_oracle.search import Connection, Given, Search

_STREAMS = {
    t.CommandRejected: Stream.REJECTION,
    t.FcPFailed: Stream.SWEEP_FAILURE,
    t.FcPAFailed: Stream.SWEEP_FAILURE,
}
_CONDITIONS = ("failure", "occupied", "power")


class ElementMonitor(JudgedMachine):
    def __init__(
        self, element: Element, tables: Tables, grace_ms: int, violations: list[Violation], *, copied: bool
    ) -> None:
        """`copied` says whether the bench shows the maintainer's messages."""
        self.element, self.behaviour = element, Behaviour(element, tables)
        is_circuit = isinstance(element, TrackCircuit)
        search = Search(
            self.behaviour.reactions,
            self._timer_window,
            grace_ms,
            combines=is_circuit,
            hears_maintainer=copied,
        )
        super().__init__(element.id, search, Explainer(element), grace_ms, violations)
        self.connection: Connection | None = None  # on which it has reported
        self._copies = CopyCheck(grace_ms) if copied else None
        self._conditions: dict[Hashable, set[Hashable]] = {name: {False, True} for name in _CONDITIONS}
        self._old_levels: set[int | None] = {None}  # what a UFL may give after the next boot (OP-06)
        self._stimulated_at = -inf
        timers = ("inhibition_ms", "notification_delay_ms", "delay_ms", "undefined_pattern_delay_ms")
        self._longest_ms = max(getattr(element, key, 0) for key in timers)

    @property
    def next_deadline(self) -> float:
        deadline = super().next_deadline
        if not self.search.configurations and not self._overdue and self.connection:
            deadline = self._at_rest_from
        return min(deadline, self._copies.next_deadline) if self._copies else deadline

    @property
    def _at_rest_from(self) -> float:
        return self._stimulated_at + self._longest_ms + self._grace_ms + NOTICE_MS

    def give(self, channel: Hashable, given: Given) -> None:
        self._stimulated_at = given.at.late
        if given.is_level:
            self._conditions[channel] = {each[1] for each in given.inputs}
        super().give(channel, given)

    def advance(self, now: float) -> None:
        super().advance(now)
        if self._copies and (alone := self._copies.advance(now)) and self.known:
            self._violations.append(self._copy_violation(alone))
        if not self.known and not self._overdue and self._at_rest_from < now:
            self._start_from_status()

    def telegram(self, event: ExchangeEvent, connection: Connection | None) -> None:
        telegram = event.telegram
        if not isinstance(telegram, t.OccupancyStatus | t.TdpStatus):
            self.receive(Stream.MAINTAINER if event.op == REJECTION else _STREAMS[type(telegram)], event)
            return
        match = self.receive(Stream.STATUS, event)
        self.search.last_status, self.connection = telegram, connection
        if not self.known:
            self._stimulated_at = max(self._stimulated_at, event.at.late - self._longest_ms - self._grace_ms)
        if self._copies:
            copied = match is not None and not isinstance(self.element, TrackCircuit)
            intermediate = match is None or match.perhaps_intermediate
            self._copies.status(
                telegram, event.at, connection, copied=copied, perhaps_intermediate=intermediate
            )

    def copy(self, shown: Shown, event: ExchangeEvent, connection: Connection | None) -> None:
        if self._copies:
            self._copies.copy(shown, event.at, connection)

    def has_no_failure(self) -> None:
        self._conditions["failure"] = {False}

    def forget_level(self) -> None:
        self._old_levels = {None}

    def rest_from(self, at: float) -> None:
        """Anything may have happened until then."""
        self._stimulated_at = max(self._stimulated_at, at)

    def go_down(self) -> None:
        states = [each.state for each in self.search.configurations if isinstance(each.state, ElementState)]
        if states:
            self._old_levels = {None} if self.search.unnoticed() else {state.level for state in states}
        else:
            self._old_levels = self._old_levels if self.connection is None else {None}
        self.start([], None)
        self.connection = None

    def boot(self) -> None:
        """Under the conditions that it was last given."""
        names = _CONDITIONS if isinstance(self.element, TrackCircuit) else _CONDITIONS[:1]
        conditions = product(*([(name, value) for value in self._conditions[name]] for name in names))
        states = [self.behaviour.booted(*each) for each in conditions]
        if isinstance(self.element, AxleCounter):
            levels, asked = sorted({0, *self._old_levels}, key=str), self.element.sweeps
            states = [state._replace(level=level, sweep_asked=asked) for state in states for level in levels]
        self._old_levels = {None}
        self.start(list(dict.fromkeys(states)), None)

    def _start_from_status(self) -> None:
        connection, status = self.connection, self.search.last_status
        if connection and status and not connection.ended and connection.held_until < inf:
            self.start(self.behaviour.resting_states(status), connection)
        if not self.known:
            self.connection = None  # until its next status

    def _timer_window(self, key: str) -> tuple[int, int]:
        """The end of Tmax always shows, so it has the grace. A probe may meet the others sooner (OP-24)."""
        lenient = key in ("sweep_max_ms", "sweep_success")
        return self.behaviour.timer_ms(key), max(self._grace_ms, NOTICE_MS) if lenient else NOTICE_MS

    def _copy_violation(self, alone: Unpaired) -> Violation:
        at = alone.at.late + self._grace_ms
        shown = f"{alone.shown[0]}, {({True: 'able', False: 'unable'}).get(alone.shown[1], alone.shown[1])}"  # type: ignore[arg-type]
        if alone.status is None:
            actual = f"the maintainer was told '{shown}' of {self.name} with no such telegram"
            return self.explainer.other("copy without telegram", "", actual, at, *MAINTAINER_INTERFACE)
        facts = telegram_deviation(
            DeviationKind.MISSING,
            "axle_counter" if isinstance(self.element, AxleCounter) else "tdp",
            allowed=[alone.status],
            receiver="maintainer",
            expected_text=f"a copy to the maintainer of the status '{shown}' of {self.name}",
            actual_text=f"none came within {self._grace_ms} ms",
        )
        return Violation(self.name, at, facts, MAINTAINER_INTERFACE)
