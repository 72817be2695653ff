"""Puts the segments of TCP connections together again, and cuts the streams into messages.

Bytes that the peer acknowledged, but the capture lacks, are a hole: the capture lost them. After a hole, and
at the start of a connection whose opening was not captured, the next message is found by its signature.
"""

import heapq
import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from tds_adapters.capture import signatures
from tds_adapters.capture.segments import (
    ACK,
    FIN,
    RST,
    SYN,
    reverse,
    source_of,
    target_of,
    unwrap,
    without_port,
)
from tds_adapters.capture.traffic import Content, PlacedSegment

_LONGEST_TELEGRAM = 1024
_DISORDER_S = 0.25  # an acknowledgement may stand so far before its data in a merged capture
_COPY_S = 0.005  # a segment that comes again sooner was captured twice, not sent twice
_MOST_WAITING = 1000
_PROOF = 2  # telegrams in a row show that the framing is ours, and that we are in step with it


@dataclass(slots=True)
class CapturedMessage:
    row: PlacedSegment  # the segment that completed it
    data: bytes
    end: int = 0  # in the stream
    retransmitted: bool = False
    delay: float = 0  # seconds that the retransmission took


class TcpDirection:
    """One direction of a connection."""

    def __init__(self, content: Content) -> None:
        self.content = content
        self.next: int | None = None  # the number of the first byte that has not come yet
        self.syn: int | None = None
        self.fin: int | None = None
        self.began = self.complete_until = 0.0
        self.holes: list[tuple[float, PlacedSegment]] = []  # from this time, until this packet
        self.repeats: list[PlacedSegment] = []
        self.round_trip: float | None = None  # from the tap to the receiver and back
        self.segments = 0
        self.ready: list[CapturedMessage] = []
        self._waiting: list[
            tuple[int, PlacedSegment]
        ] = []  # a heap of the segments that came before their turn
        self._acknowledged: tuple[int, PlacedSegment] | None = None  # beyond `next`
        self._unacknowledged: deque[tuple[int, float]] = deque(maxlen=_MOST_WAITING)
        self._recent: deque[CapturedMessage] = deque(maxlen=64)
        self._buffer = b""
        self._in_step = False
        self._proven = 0  # telegrams since the start or the last hole

    @property
    def unacknowledged_since(self) -> float:
        return self._unacknowledged[0][1] if self._unacknowledged else math.inf

    def add(self, row: PlacedSegment) -> None:
        flags = row.flags or 0
        self.segments += 1
        start = unwrap(row.seq + bool(flags & SYN), self.next or 0)
        if self.next is None:
            self.next, self._in_step = start, bool(flags & SYN)
            self.began = self.complete_until = row.time
            self._proven = _PROOF * self._in_step
            self.syn = row.seq if flags & SYN else None
        if flags & FIN:
            self.fin = start + len(row.payload)
        if row.payload or flags & SYN:
            self._unacknowledged.append((start + len(row.payload), row.time))
        start = start if self.fin is None else min(start, self.fin)
        if start > self.next and not flags & RST:
            heapq.heappush(self._waiting, (start, row._replace(flags=0)))
        elif start + len(row.payload) > self.next:
            self._fill(start, row)
        elif start == self.next:
            self.complete_until = row.time
        elif len(row.payload) > 1:  # a keep-alive repeats one byte
            self._repeat(start, row)

    def acknowledge(self, row: PlacedSegment) -> None:
        if self.next is None:
            return
        number = unwrap(row.ack, self.next)
        while self._unacknowledged and self._unacknowledged[0][0] <= number:
            took = row.time - self._unacknowledged.popleft()[1]
            self.round_trip = took if self.round_trip is None else min(took, self.round_trip)
        number = number if self.fin is None else min(number, self.fin)
        if number > self.next:
            self._acknowledged = (number, self._acknowledged[1] if self._acknowledged else row)
        elif number == self.next and not self._waiting:
            self.complete_until = max(self.complete_until, row.time)

    def skip_holes(self, now: PlacedSegment, *, at_the_end: bool = False) -> None:
        """Gives up waiting for bytes that will not come."""
        while self.next is not None:
            if self._acknowledged and self._acknowledged[0] <= self.next:
                self._acknowledged = None
            known = self._acknowledged
            overdue = known and now.time - known[1].time > _DISORDER_S + now.tick
            if not (overdue or at_the_end or len(self._waiting) > _MOST_WAITING):
                return
            ends = [*self._waiting[:1], *([(known[0], now)] if known else [])]
            if not ends:
                return
            self.next, after = min(ends, key=lambda end: end[0])
            self.holes.append((self.complete_until, after))
            self._proven = 0
            self._buffer, self._in_step, self.complete_until = b"", False, after.time
            while self._waiting and self._waiting[0][0] <= self.next:
                self._append(*heapq.heappop(self._waiting))

    def _fill(self, start: int, row: PlacedSegment) -> None:
        """Takes the segment that is next, and those that waited for it."""
        is_late = bool(self._waiting) and row.time - self._waiting[0][1].time > _COPY_S
        before, since = len(self.ready), self.complete_until
        self._append(start, row)
        while self._waiting and self._waiting[0][0] <= (self.next or 0):
            self._append(*heapq.heappop(self._waiting))
        self.complete_until = row.time
        if is_late:
            self.repeats.append(row)
            for message in self.ready[before:]:
                message.row, message.retransmitted, message.delay = row, True, row.time - since

    def _repeat(self, start: int, row: PlacedSegment) -> None:
        """The first copy may not have arrived, and TCP held back all that came after it."""
        affected = [m for m in self._recent if m.end > start and row.time - m.row.time > _COPY_S]
        for message in affected:
            message.retransmitted = True
            message.delay = max(message.delay, row.time - message.row.time)
        if affected:
            self.repeats.append(row)

    def _append(self, start: int, row: PlacedSegment) -> None:
        assert self.next is not None
        new = row.payload[self.next - start :]
        self.next += len(new)
        self.complete_until = max(self.complete_until, row.time)
        buffer, at = self._buffer + new, 0
        while True:
            if not self._in_step:
                find = signatures.find_rasta if self._is_rasta else signatures.find_framed_telegram
                found = find(buffer, at)
                if found is None:
                    at = max(at, len(buffer) - signatures.LONGEST_SIGNATURE)
                    break
                at, self._in_step = found, True
            cut = self._cut_frame(buffer, at) if self._is_rasta else self._cut_telegram(buffer, at)
            if cut is None:
                break
            data, at = cut
            if data is None:
                self.holes.append((row.time, row))
            else:
                message = CapturedMessage(row, data, self.next - len(buffer) + at)
                self.ready.append(message)
                self._recent.append(message)
        self._buffer = buffer[at:]

    @property
    def _is_rasta(self) -> bool:
        return self.content is Content.RASTA

    def _cut_frame(self, buffer: bytes, at: int) -> tuple[bytes | None, int] | None:
        """The message at `at`, and where to go on. None until more bytes have come."""
        if len(buffer) < at + signatures.RASTA_SIGNATURE:
            return None
        length = signatures.rasta_length(buffer, at)
        if length is None:
            self._in_step = False
            return None, at + 1
        return (buffer[at : at + length], at + length) if at + length <= len(buffer) else None

    def _cut_telegram(self, buffer: bytes, at: int) -> tuple[bytes | None, int] | None:
        if len(buffer) < at + 2:
            return None
        end = at + 2 + int.from_bytes(buffer[at : at + 2], "little")
        is_length = end <= at + 2 + _LONGEST_TELEGRAM
        if is_length and end > len(buffer):
            return None
        if is_length and (self._proven >= _PROOF or signatures.is_telegram(buffer[at + 2 : end])):
            self._proven += 1
            return buffer[at + 2 : end], end
        self._in_step = False
        if self._proven < _PROOF:  # the signature may have been found inside something else
            return None, at + 1
        return buffer[at : at + _LONGEST_TELEGRAM], len(buffer)  # they count as one malformed telegram


class TcpConnection:
    def __init__(self, first: PlacedSegment, content: Content) -> None:
        self.content = content
        self.first = self.last = first
        self.streams = {path: TcpDirection(content) for path in (first.path, reverse(first.path))}
        self.closed: PlacedSegment | None = None  # the first FIN or RST
        flags = first.flags or 0
        self.from_client = (reverse(first.path) if flags & ACK else first.path) if flags & SYN else None

    def lasting_path(self, path: bytes) -> bytes:
        """The path without the client's port, which changes with each connection."""
        if self.from_client is None:
            return path
        from_client = without_port(source_of(self.from_client)) + target_of(self.from_client)
        return from_client if path == self.from_client else reverse(from_client)

    def is_replaced_by(self, row: PlacedSegment) -> bool:
        stream = self.streams[row.path]
        if (row.flags or 0) & SYN:
            repeated = stream.syn == row.seq and not (self.closed and row.time > self.closed.time)
            return stream.next is not None and not repeated
        return False

    def add(self, row: PlacedSegment) -> Iterator[CapturedMessage]:
        flags = row.flags or 0
        self.last = row
        self.streams[row.path].add(row)
        if flags & ACK:
            self.streams[reverse(row.path)].acknowledge(row)
        if flags & (FIN | RST) and not self.closed:
            self.closed = row
        return self._messages(at_the_end=False)

    def finish(self) -> Iterator[CapturedMessage]:
        return self._messages(at_the_end=True)

    def _messages(self, *, at_the_end: bool) -> Iterator[CapturedMessage]:
        for stream in self.streams.values():
            stream.skip_holes(self.last, at_the_end=at_the_end)
            yield from stream.ready
            stream.ready = []


class TcpConnections:
    """The connections that are open, by path."""

    def __init__(self, contents: dict[bytes, Content]) -> None:
        self._contents = contents
        self._open: dict[bytes, TcpConnection] = {}

    def add(self, row: PlacedSegment) -> Iterator[tuple[TcpConnection, CapturedMessage]]:
        content = self._contents.get(row.path)
        if content is None:
            return
        key = min(row.path, reverse(row.path))
        connection = self._open.get(key)
        if connection and connection.is_replaced_by(row):
            yield from ((connection, message) for message in connection.finish())
            connection = None
        if connection is None:
            connection = self._open[key] = TcpConnection(row, content)
        yield from ((connection, message) for message in connection.add(row))

    def finish(self) -> Iterator[tuple[TcpConnection, CapturedMessage]]:
        for connection in self._open.values():
            yield from ((connection, message) for message in connection.finish())
