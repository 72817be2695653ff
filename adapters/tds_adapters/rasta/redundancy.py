"""The redundancy layer: one ordered stream out of the copies that the channels bring."""

from typing import Generic, TypeVar

from tds_adapters.rasta.pdu import MODULUS, ahead

Item = TypeVar("Item")


class Redundancy(Generic[Item]):
    """The layer for one connection. It never resends; the safety layer repairs a gap."""

    def __init__(self, queue_size: int, tseq_ms: int) -> None:
        # The standard holds only `queue_size` of the PDUs within reach. In a burst that turns one loss
        # into round after round of retransmission, up to a timeout, so we hold them all.
        self._reach = 10 * queue_size
        self._tseq_ms = tseq_ms
        self._begun = False
        self.next_to_send = 0
        self.expected = 0
        self.deferred: dict[int, tuple[float, Item]] = {}  # in order of arrival

    def take_number(self) -> int:
        number = self.next_to_send
        self.next_to_send = (number + 1) % MODULUS
        return number

    def wants(self, number: int) -> bool:
        """Whether a frame is new: not the other channel's copy, of an earlier connection, or far ahead."""
        if number == self.expected:
            return True
        return self._begun and ahead(number, self.expected) <= self._reach and number not in self.deferred

    def receive(self, number: int, item: Item, now: float) -> list[Item]:
        """Takes a frame, and returns what can now be delivered in order."""
        if not self.wants(number):
            return []
        self._begun = True
        self.deferred[number] = (now, item)
        return self._in_order()

    def deadline(self) -> float | None:
        return next((arrived + self._tseq_ms for arrived, _ in self.deferred.values()), None)

    def expire(self, now: float) -> list[Item]:
        """Give up waiting for what should have come before a PDU that has been held for Tseq."""
        items = []
        while (deadline := self.deadline()) is not None and deadline <= now:
            self.expected = min(self.deferred, key=lambda number: ahead(number, self.expected))
            items += self._in_order()
        return items

    def _in_order(self) -> list[Item]:
        items = []
        while self.expected in self.deferred:
            items.append(self.deferred.pop(self.expected)[1])
            self.expected = (self.expected + 1) % MODULUS
        return items
