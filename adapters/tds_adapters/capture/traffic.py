"""Collects the segments that may be ours from all files, and gives them back in the order of time.

A file need not be in that order: dumpcap writes several interfaces in batches, and `mergecap -a` puts one
channel after the other. The segments wait in a temporary SQLite database, which sorts on disk, so that a long
capture needs little memory.
"""

import hashlib
import sqlite3
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

from tds_adapters.capture import signatures
from tds_adapters.capture.files import CaptureReader
from tds_adapters.capture.segments import LINK_TYPES, SYN, Segment, reverse, segment_of
from tds_core.captured import CaptureFile
from tds_core.errors import UsageError

_SEARCHED_BYTES = 16_384  # a TCP connection that shows nothing of ours in so many bytes is other traffic
_MOST_UNDECIDED = 100_000


class Content(IntEnum):
    RASTA = 1
    SCI = 2


class PlacedSegment(NamedTuple):
    """A `Segment`, with the place of its packet."""

    time: float
    file: int
    frame: int
    tick: float
    path: bytes
    payload: bytes
    flags: int | None
    seq: int
    ack: int
    comment: bytes


@dataclass(slots=True)
class _Search:
    """How far one direction of a TCP connection has been searched."""

    size: int = 0
    tail: bytes = b""
    tls_records: int = 0


class Traffic:
    def __init__(self) -> None:
        self.files: list[CaptureFile] = []
        self.tcp: dict[bytes, Content] = {}  # by path, both directions of RaSTA and SCI
        self.tls: dict[bytes, None] = {}  # one path of each connection
        self._searches: dict[bytes, _Search] = {}
        self._sci_datagrams: set[bytes] = set()
        self._database = sqlite3.connect("")

    def close(self) -> None:
        self._database.close()

    def collect(self, paths: Sequence[Path]) -> None:
        columns = ", ".join(PlacedSegment._fields)
        try:
            self._database.execute(f"CREATE TABLE segments ({columns})")
            insert = f"INSERT INTO segments VALUES ({', '.join('?' * len(PlacedSegment._fields))})"
            for path in paths:
                self._database.executemany(insert, self._rows(path))
        except sqlite3.Error as error:
            raise _no_room(error) from None

    def in_order(self) -> Iterator[PlacedSegment]:
        try:
            yield from map(
                PlacedSegment._make, self._database.execute("SELECT * FROM segments ORDER BY time, rowid")
            )
        except sqlite3.Error as error:
            raise _no_room(error) from None

    def _rows(self, path: Path) -> Iterator[PlacedSegment]:
        reader, number, cut = CaptureReader(path), len(self.files), 0
        unknown_types: Counter[int] = Counter()
        for frame, time, tick, link_type, data, comment in reader.packets():
            if link_type not in LINK_TYPES:
                unknown_types[link_type] += 1
            elif (segment := segment_of(link_type, data)) and self._may_be_ours(segment):
                route, payload, is_cut, flags, seq, ack = segment
                cut += is_cut and (flags is None or route in self.tcp)
                if not is_cut or flags is not None:
                    kept = comment if route in self._sci_datagrams else b""
                    yield PlacedSegment(time, number, frame, tick, route, payload, flags, seq, ack, kept)
        remarks = [reader.flaw] if reader.flaw else []
        if cut:
            remarks.append(f"Packets cut short by the snapshot length: {cut:,}. Capture with `-s 0`.")
        if reader.without_time:
            remarks.append(f"Packets left out for want of a valid timestamp: {reader.without_time:,}.")
        for link_type, count in unknown_types.most_common(5):
            remarks.append(f"Packets of link type {link_type}, which cannot be read: {count:,}.")
        self.files.append(CaptureFile(str(path), reader.frames, _digest(path), remarks))

    def _may_be_ours(self, segment: Segment) -> bool:
        path, payload = segment.path, segment.payload
        if segment.flags is not None:
            if segment.flags & SYN:  # the ports are used again
                self._searches.pop(path, None)
            return self.tcp.get(path) is Content.RASTA or self._search(path, payload) or path in self.tcp
        if length := signatures.rasta_length(payload):
            return length == len(payload) or segment.cut
        if signatures.is_telegram(payload):
            self._sci_datagrams.update((path, reverse(path)))
        return path in self._sci_datagrams

    def _search(self, path: bytes, payload: bytes) -> bool:
        if len(self._searches) >= _MOST_UNDECIDED:
            self._searches.clear()
        search = self._searches.setdefault(path, _Search())
        if search.size > _SEARCHED_BYTES:
            return False
        if signatures.is_tls(payload) and (search.tls_records or not search.size):
            search.tls_records += 1
            if len(self.tls) < _MOST_UNDECIDED and reverse(path) not in self.tls:
                self.tls[path] = None
        data = search.tail + payload
        search.size, search.tail = search.size + len(payload), data[-signatures.LONGEST_SIGNATURE :]
        if search.tls_records:
            return False
        if signatures.find_rasta(data) is not None:
            self.tcp[path] = self.tcp[reverse(path)] = Content.RASTA
        elif signatures.find_framed_telegram(data) is not None:  # or the inside of a RaSTA frame, so go on
            self.tcp[path] = self.tcp[reverse(path)] = Content.SCI
        return True


def _digest(path: Path) -> str | None:
    if not path.is_file():  # a pipe cannot be read again
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _no_room(error: sqlite3.Error) -> UsageError:
    return UsageError(f"cannot sort the packets in the temporary folder: {error}; set TMPDIR to another one")
