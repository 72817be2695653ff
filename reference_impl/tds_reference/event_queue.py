"""The virtual clock and what is due on it."""

import heapq
from collections.abc import Hashable
from typing import Generic, Self, TypeVar

Item = TypeVar("Item", bound=Hashable)


class EventQueue(Generic[Item]):
    """Items that are due in the same instant come in the order in which they were planned."""

    def __init__(self) -> None:
        self.now = 0
        self._serial = 0
        self._heap: list[tuple[int, int, Item]] = []
        self._live: dict[int, int] = {}  # serial to due time; a cancelled entry stays in the heap

    def plan(self, delay_ms: int, item: Item) -> int:
        """Returns the ticket by which to cancel it."""
        self._serial += 1
        self._live[self._serial] = self.now + delay_ms
        heapq.heappush(self._heap, (self.now + delay_ms, self._serial, item))
        return self._serial

    def cancel(self, ticket: int | None) -> None:
        if ticket is not None:
            self._live.pop(ticket, None)

    def next_deadline(self) -> int | None:
        while self._heap and self._heap[0][1] not in self._live:
            heapq.heappop(self._heap)
        return self._heap[0][0] if self._heap else None

    def pop_due(self) -> Item | None:
        deadline = self.next_deadline()
        if deadline is None or deadline > self.now:
            return None
        _, ticket, item = heapq.heappop(self._heap)
        del self._live[ticket]
        return item

    def pending(self) -> tuple[tuple[int, Item], ...]:
        """Each item with the time that is left to it."""
        return tuple(
            (due - self.now, item) for due, ticket, item in sorted(self._heap) if ticket in self._live
        )

    def copy(self) -> Self:
        twin = type(self)()
        twin.now, twin._serial, twin._heap, twin._live = (
            self.now,
            self._serial,
            self._heap[:],
            dict(self._live),
        )
        return twin
