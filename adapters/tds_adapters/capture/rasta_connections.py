"""Sorts the frames of one RaSTA link into connections, and keeps one copy of each PDU.

A day holds more than half a million PDUs, so their fields are kept in arrays.
"""

from array import array
from bisect import bisect_left
from collections import Counter, deque
from contextlib import suppress

from tds_adapters.capture.rasta_paths import Codes, RastaPath
from tds_adapters.capture.segments import unwrap
from tds_adapters.capture.tcp_streams import CapturedMessage
from tds_adapters.capture.traffic import PlacedSegment
from tds_adapters.rasta.pdu import BODY_BYTES, PDU_HEADER, BadPdu, Kind, unpack_messages
from tds_core.captured import Place

MOST_CHANNEL_BITS = 64
_NEAR = 1000  # a sequence number that is further from the last one belongs to another connection
_LATEST_COPY_S = 10
_SET_UP = (Kind.ConnReq, Kind.ConnResp)


class Sent:
    """The PDUs that one end sent on one connection, in the order of their sequence numbers."""

    def __init__(self) -> None:
        self.sn = array("q")  # unwrapped
        self.cs = array("I")
        self.ts = array("I")
        self.kind = array("H")
        self.time = array("d")  # of the first copy, like `file` and `frame`
        self.file = array("I")
        self.frame = array("I")
        self.paths = array("Q")  # one bit for each path on which it was seen
        self.bodies: dict[int, bytes] = {}  # by sequence number
        self.late: dict[int, float] = {}  # seconds that a retransmission by TCP took
        self.doubtful: set[int] = set()  # its copies differ, and no code tells which is right

    def __len__(self) -> int:
        return len(self.sn)

    def place(self, index: int) -> Place:
        return Place(self.time[index], self.file[index], self.frame[index])

    def unwrapped(self, number: int) -> int:
        return unwrap(number, self.sn[-1]) if self.sn else number

    def is_near(self, number: int) -> bool:
        return bool(self.sn) and abs(self.unwrapped(number) - self.sn[-1]) <= _NEAR

    def index_of(self, sn: int) -> int | None:
        index = bisect_left(self.sn, sn)
        return index if index < len(self.sn) and self.sn[index] == sn else None

    def insert(self, header: tuple[int, ...], body: bytes, row: PlacedSegment, bit: int) -> None:
        _, kind, _, _, number, cs, ts, _ = header
        sn = self.unwrapped(number)
        index = bisect_left(self.sn, sn)
        columns = (self.sn, self.cs, self.ts, self.kind, self.file, self.frame, self.paths)
        for column, value in zip(columns, (sn, cs, ts, kind, row.file, row.frame, bit), strict=True):
            column.insert(index, value)
        self.time.insert(index, row.time)
        if body:
            self.bodies[sn] = body


class RastaConnection:
    def __init__(self, identifiers: tuple[int, int]) -> None:
        self.sent = {identifier: Sent() for identifier in identifiers}
        self.released = False


class RastaConnections:
    def __init__(self, paths: list[RastaPath], codes: Codes) -> None:
        self.paths, self.codes = paths, codes
        self.identifiers = (paths[0].sender, paths[0].receiver)
        self.connections: list[RastaConnection] = []
        self.bits = {path: 1 << min(index, MOST_CHANNEL_BITS - 1) for index, path in enumerate(paths)}
        self.damaged: Counter[RastaPath] = Counter()
        self.tick = 0.0
        self._lag: dict[int, float] = dict.fromkeys(self.bits.values(), 0.0)
        self._compared: Counter[int] = Counter()
        self._verified: deque[tuple[bytes, bytes | None]] = deque(maxlen=8)  # copies need no second MD4

    def lag(self, bit: int) -> float:
        """By how many seconds a path is usually behind the fastest one."""
        return self._lag[bit] / self._compared[bit] if self._compared[bit] else 0

    def add(self, path: RastaPath, message: CapturedMessage) -> None:
        row, pdu = message.row, self._verify(message.data)
        if pdu is None:
            self.damaged[path] += 1
            return
        self.tick = max(self.tick, row.tick)
        header, body, bit = PDU_HEADER.unpack_from(pdu), pdu[PDU_HEADER.size :], self.bits[path]
        _, kind, receiver, sender, number, cs, ts, _ = header
        for connection in self.connections[:-4:-1]:
            own, peer = connection.sent[sender], connection.sent[receiver]
            index = own.index_of(own.unwrapped(number))
            if index is not None:
                # A stack that always starts from the same numbers repeats its PDUs in the next connection.
                again = connection.released and kind in _SET_UP and own.paths[index] & bit
                same = (own.ts[index], own.kind[index]) == (ts, kind)
                if same and row.time - own.time[index] < _LATEST_COPY_S and not again:
                    self._add_copy(own, index, body, row, bit)
                    return
                break
            if self._fits(kind, number, cs, own, peer):
                if message.retransmitted:
                    own.late[own.unwrapped(number)] = message.delay
                own.insert(header, body, row, bit)
                connection.released |= kind == Kind.DiscReq
                return
        self.connections.append(RastaConnection(self.identifiers))
        self.connections[-1].sent[sender].insert(header, body, row, bit)

    def _fits(self, kind: int, number: int, cs: int, own: Sent, peer: Sent) -> bool:
        if kind == Kind.ConnReq:  # only if a faster channel brought its answer first
            return not own and bool(peer) and peer.kind[0] == Kind.ConnResp and peer.cs[0] == number
        if own and (kind == Kind.ConnResp or own.kind[0] in _SET_UP) and own.unwrapped(number) < own.sn[0]:
            return kind == Kind.ConnResp and own.kind[0] not in _SET_UP and own.is_near(number)
        if kind == Kind.ConnResp:
            return not own and peer.is_near(cs)
        return own.is_near(number) or peer.is_near(cs)

    def _add_copy(self, sent: Sent, index: int, body: bytes, row: PlacedSegment, bit: int) -> None:
        earlier = sent.paths[index]
        if not earlier & bit:
            self._lag[bit] += max(0, row.time - sent.time[index])
            self._compared.update((bit, earlier))
            sent.paths[index] |= bit
        if body != sent.bodies.get(sent.sn[index], b""):
            sent.doubtful.add(sent.sn[index])

    def _verify(self, frame: bytes) -> bytes | None:
        for known, pdu in self._verified:
            if known == frame:
                return pdu
        pdu = self.codes.pdu_in(frame)
        self._verified.appendleft((frame, pdu if pdu and _has_proper_body(pdu) else None))
        return self._verified[0][1]


def _has_proper_body(pdu: bytes) -> bool:
    kind, body = Kind(PDU_HEADER.unpack_from(pdu)[1]), pdu[PDU_HEADER.size :]
    if kind in BODY_BYTES:
        return len(body) == BODY_BYTES[kind]
    with suppress(BadPdu):
        unpack_messages(body)
        return True
    return False
