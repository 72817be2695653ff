"""Tells the monitor of every entry of the log, and turns its violations into discrepancies."""

from collections import deque
from math import inf

from tds_core.monitoring import (
    LINK_DISTURBED,
    TELEGRAM,
    ExchangeEvent,
    ExchangeMonitor,
    Violation,
)
from tds_core.ports import Interval
from tds_core.telegrams import Telegram
from tds_execution import traceability
from tds_execution.judging.log import Discrepancy, LogEntry


class MonitorFeed:
    def __init__(self, monitor: ExchangeMonitor) -> None:
        self.monitor = monitor
        self.recovering = False  # the last case failed, and the next has not begun its test
        self.has_begun = False  # some case has begun its test
        self.heard_until = -inf
        self._recent: deque[tuple[ExchangeEvent, LogEntry]] = deque(maxlen=64)

    def observe(self, entry: LogEntry, telegram: Telegram | None = None) -> None:
        op = entry.op or (TELEGRAM if entry.telegram else None)
        if op:
            event = ExchangeEvent(entry.at, op, entry.arguments or {}, telegram or entry.telegram)
            self.monitor.observe(event)
            if self.monitor.violations:
                self._recent.append((event, entry))

    def disturb(self, at: float) -> None:
        self.monitor.observe(ExchangeEvent(Interval(at, at), LINK_DISTURBED, {}))

    def advance(self, heard_until: float) -> list[tuple[str | None, Discrepancy]]:
        """Returns what has gone wrong since the last call, each with its element."""
        if heard_until > self.heard_until:
            self.heard_until = heard_until
            self.monitor.advance(heard_until)
        violations = self.monitor.violations
        if not violations:
            return []
        found = [(violation.element, self._discrepancy(violation)) for violation in violations]
        violations.clear()
        return [] if self.recovering else found

    def _discrepancy(self, violation: Violation) -> Discrepancy:
        facts = violation.facts
        return Discrepancy(
            facts.expected_text,
            facts.actual_text,
            violation.at,
            traceability.with_blocks(violation.requirements),
            entry=next((entry for event, entry in self._recent if event is violation.event), None),
            after_gap=True,  # after a lost message, anything may look wrong
            rulings=tuple(violation.rulings),
            facts=facts,
        )
