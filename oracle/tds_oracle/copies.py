"""The maintainer gets a copy of each change of status, and of nothing else (Eu.TDS.6655, Eu.TDS.6547)."""

from collections import defaultdict, deque
from dataclasses import dataclass
from math import inf

from tds_core import telegrams as t
from tds_core.ports import Interval
from tds_oracle.search import Connection

Shown = tuple[str, str | bool]
"""Occupancy and ability, or passing and direction."""


def shown_of(status: t.OccupancyStatus | t.TdpStatus) -> Shown:
    if isinstance(status, t.OccupancyStatus):
        return status.occupancy.name.lower(), status.ability is t.Ability.ABLE
    return status.passing.name.lower(), status.direction.name.lower()


@dataclass(slots=True)
class Unpaired:
    shown: Shown
    at: Interval
    connection: Connection | None
    status: t.Telegram | None  # None for a copy
    needs_partner: bool


class CopyCheck:
    """Pairs the statuses of one element with their copies, which may come up to the grace sooner or later."""

    def __init__(self, grace_ms: int) -> None:
        self._grace_ms = grace_ms
        self._open: deque[Unpaired] = deque()
        self._partners: dict[tuple[bool, Shown], deque[Interval]] = defaultdict(deque)  # by: is a copy, value
        self._last_status: Unpaired | None = None
        self._last_may_be_intermediate = False

    @property
    def next_deadline(self) -> float:
        return self._open[0].at.late + self._grace_ms if self._open else inf

    def status(
        self,
        status: t.OccupancyStatus | t.TdpStatus,
        at: Interval,
        connection: Connection | None,
        *,
        copied: bool,
        perhaps_intermediate: bool,
    ) -> None:
        shown, last = shown_of(status), self._last_status
        if last and self._last_may_be_intermediate:
            last.needs_partner = False
        changed = last is not None and last.shown != shown
        self._last_status = Unpaired(shown, at, connection, status, copied and changed)
        self._last_may_be_intermediate = perhaps_intermediate
        self._add(self._last_status)

    def copy(self, shown: Shown, at: Interval, connection: Connection | None) -> None:
        self._add(Unpaired(shown, at, connection, None, True))

    def advance(self, now: float) -> Unpaired | None:
        """A status without its copy, or a copy without its status."""
        alone = None
        while self.next_deadline < now:
            item = self._open.popleft()
            if item.needs_partner and self._was_steady(item):
                partners = self._partners[item.status is not None, item.shown]
                while partners and partners[0].late + self._grace_ms < item.at.early:
                    partners.popleft()
                if partners and partners[0].early <= item.at.late + self._grace_ms:
                    partners.popleft()
                else:
                    alone = alone or item
        if alone:
            self._open.clear()
        return alone

    def _add(self, item: Unpaired) -> None:
        self._open.append(item)
        like = self._partners[item.status is None, item.shown]
        like.append(item.at)
        while like[0].late + 4 * self._grace_ms < self._open[0].at.early:
            like.popleft()

    def _was_steady(self, item: Unpaired) -> bool:
        """Without a PDI connection a copy is optional, and has no telegram to go with (OP-27)."""
        connection = item.connection
        if connection is None or item.at.early <= connection.held_until + self._grace_ms:
            return False
        return connection.ended is None or connection.ended.early > item.at.late + self._grace_ms
