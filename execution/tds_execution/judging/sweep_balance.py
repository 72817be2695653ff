"""The balance of a sweep, for the safety rule: incoming wheels minus outgoing wheels since it began."""

from math import inf

from tds_core.time_limits import NOTICE_MS


class SweepBalance:
    """Follows every balance that a running sweep may have.

    Only a command begins one, and a wheel close to the command may count or not (OP-24).
    A status may be older than the last wheels, so it only ever rules balances out.
    """

    def __init__(self) -> None:
        self._first_wheel_at: dict[int, float] = {}  # by balance; inf while the train is awaited
        self._commanded_at = -inf

    @property
    def possible(self) -> list[int]:
        return list(self._first_wheel_at)

    def commanded(self, at: float, unnoticed_entries: int) -> None:
        self._commanded_at = at
        self._first_wheel_at |= dict.fromkeys(range(1, unnoticed_entries + 1), at) | {0: inf}

    def wheel(self, change: int, at: float) -> None:
        before = self._first_wheel_at
        self._first_wheel_at = {n + change: min(first, at) for n, first in before.items()}
        if at - self._commanded_at <= NOTICE_MS:  # the device may count it before the sweep begins
            for n, first in before.items():
                self._first_wheel_at[n] = max(first, self._first_wheel_at.get(n, -inf))

    def train_awaited(self, at: float) -> None:
        """No wheel before this time belongs to the sweep."""
        self._first_wheel_at = {n: first for n, first in self._first_wheel_at.items() if first >= at}

    def ended(self, at: float) -> None:
        """No sweep that was commanded before this time runs any more."""
        if self._commanded_at < at:
            self._first_wheel_at = {}
