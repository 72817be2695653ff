"""Works out which telegrams of one end reached the other on one RaSTA connection, and when.

A receiver that asks for a retransmission discards all PDUs after the one that its request confirms. So the
RetrData take the place of those PDUs. A PDU that is missing without such a request was lost by the capture.
"""

import sys
from array import array
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from tds_adapters.capture.rasta_connections import RastaConnections, Sent
from tds_adapters.capture.segments import unwrap
from tds_adapters.capture.stretches import Gap
from tds_adapters.rasta.pdu import MODULUS, Kind, ahead, unpack_messages
from tds_core.captured import (
    END_NAMES,
    OTHER_END,
    CapturedTelegram,
    End,
    EventKind,
    LinkEvent,
    describe_bytes,
)

NOTHING_CONFIRMED = -(1 << 62)
_USUAL = (Kind.HB, Kind.Data)
_CROSSING_S = 0.02  # a PDU that leaves so soon after a command has come need not confirm it yet
_TIMER_JITTER_MS = 2
_LONGEST_ROUND = 2000  # PDUs; Nsendmax is at most 1000


class Delivered(NamedTuple):
    sn: int
    cs: int  # the peer's PDUs up to this one came before it
    telegram: CapturedTelegram


def confirmations(sent: Sent, peer: Sent) -> "array[int]":
    """For each PDU, the highest number of the peer that has been confirmed so far."""
    highest, near = NOTHING_CONFIRMED, peer.sn[0] if peer else 0
    confirmed = array("q")
    for kind, cs in zip(sent.kind, sent.cs, strict=True):
        if kind != Kind.ConnReq and (cs or kind != Kind.DiscReq):
            highest = near = max(highest, unwrap(cs, near))
        confirmed.append(highest)
    return confirmed


def heartbeat_intervals(sent: Sent) -> list[int]:
    """How long the sender had been silent before each of its first heartbeats, on its own clock, sorted."""
    return sorted(
        ahead(sent.ts[index], sent.ts[index - 1])
        for index in range(1, min(len(sent), 5000))
        if sent.kind[index] == Kind.HB
        and sent.kind[index - 1] in _USUAL
        and sent.sn[index] == sent.sn[index - 1] + 1
    )


class Delivery:
    def __init__(self, link: RastaConnections, source: End, sent: Sent, peer: Sent) -> None:
        self.source, self.sent, self.peer = source, sent, peer
        self.confirms = confirmations(sent, peer)
        self.confirmed = confirmations(peer, sent)
        self.gaps: list[Gap] = []
        self.events: list[LinkEvent] = []
        self.replaced: list[tuple[int, int]] = []  # between these numbers a retransmission made up for losses
        self._link, self._name = link, END_NAMES[source]
        self._requests = sorted(
            cs for cs, kind in zip(self.confirmed, peer.kind, strict=True) if kind == Kind.RetrReq
        )
        self._intervals = heartbeat_intervals(sent) if self._requests else []
        self.delivered: list[Delivered] = []
        self._follow()
        self._find_gaps()

    def fastest_round_trip(self) -> float | None:
        """From a PDU of this end to the first PDU that confirms it."""
        trips = (
            self.peer.time[index] - self.sent.time[own]
            for index, (before, cs) in enumerate(pairwise([NOTHING_CONFIRMED, *self.confirmed]))
            if cs != before and (own := self.sent.index_of(cs)) is not None
        )
        return min(trips, default=None)

    def allow_for_slow_arrivals(self, round_trip: float) -> None:
        """A PDU of the receiver that does not confirm a telegram shows that it had not arrived yet."""
        for sn, _, telegram in self.delivered:
            confirming = bisect_left(self.confirmed, sn)
            behind = self.peer.time[confirming - 1] - telegram.time - round_trip if confirming else 0
            if self.peer and (behind > _CROSSING_S or confirming == len(self.peer)):
                behind = self.peer.time[min(confirming, len(self.peer) - 1)] - telegram.time
            telegram.delay_ms = 1000 * max(0, behind)

    def _follow(self) -> None:
        sent, index = self.sent, 0
        while index < len(sent):
            if sent.kind[index] in (Kind.RetrResp, Kind.RetrData):
                index = self._retransmission(index)
                continue
            if sent.kind[index] == Kind.Data:
                self.delivered += self._telegrams(index)
            index += 1

    def _telegrams(self, index: int) -> Iterator[Delivered]:
        sent, sn = self.sent, self.sent.sn[index]
        if sn in sent.doubtful:
            self.gaps.append(Gap(sent.time[max(0, index - 1)], sent.time[index]))
            self._note(index, EventKind.NOT_CAPTURED, f"the copies of a PDU of {self._name} differ")
            return
        paths = sent.paths[index]
        lag_ms = 1000 * self._link.lag(paths) if paths.bit_count() == 1 else 0
        delay_ms = lag_ms + 1000 * sent.late.get(sn, 0)
        for data in unpack_messages(sent.bodies.get(sn, b"")):
            place = sent.time[index], sent.file[index], sent.frame[index]
            telegram = CapturedTelegram(
                *place, self.source, sys.intern(data.hex()), sn in sent.late, delay_ms
            )
            yield Delivered(sn, self.confirms[index], telegram)

    def _retransmission(self, start: int) -> int:
        """Follows the retransmission that begins at this index, and returns the index after it."""
        sent, first_sn, end = self.sent, self.sent.sn[start], start + 1
        while end < len(sent) and sent.kind[end] == Kind.RetrData:
            end += 1
        before = bisect_left(self.confirmed, first_sn)
        last_good = max(
            self.confirmed[before - 1] if before else NOTHING_CONFIRMED, first_sn - _LONGEST_ROUND
        )
        since = sent.time[max(0, bisect_right(sent.sn, last_good) - 1)]
        repeated = [item for index in range(start, end) for item in self._telegrams(index)]
        for _, _, telegram in repeated:
            telegram.retransmitted, telegram.delay_ms = True, 1000 * max(0, telegram.time - since)
        kept = bisect_right(self.delivered, last_good, key=lambda item: item.sn)
        originals = self.delivered[kept:]
        asked = self._requests[bisect_left(self._requests, last_good) :][:1] == [last_good]
        whole = end < len(sent) and sent.kind[end] in _USUAL and sent.sn[end] - first_sn == end - start
        text = f"{self._name} sent {len(repeated)} telegram{'s' * (len(repeated) != 1)} again on request"
        self._note(start, EventKind.RETRANSMISSION, text)
        if asked and whole and sent.kind[start] == Kind.RetrResp and last_good >= sent.sn[0]:
            self.delivered[kept:] = repeated
            self.replaced.append((last_good, first_sn))
            if len(repeated) < len(originals):
                self._note_lost(_without(originals, repeated), Gap(since, sent.time[end]))
            elif len(repeated) == len(originals):
                self._note_not_repeated(last_good, start)
        else:  # the capture lacks a part of it
            self.delivered += _without(repeated, originals)
            self.gaps.append(Gap(since, sent.time[min(end, len(sent) - 1)]))
        return end

    def _note_lost(self, lost: list[Delivered], gap: Gap) -> None:
        for _, _, telegram in lost:
            text = (
                f"{describe_bytes(bytes.fromhex(telegram.hex))} was lost for good: "
                f"{END_NAMES[OTHER_END[self.source]]} asked for it again, and {self._name} did not repeat it"
            )
            self.events.append(LinkEvent(telegram.place(), EventKind.LOST, self.source, text, telegram.hex))
        self.gaps.append(gap)

    def _note_not_repeated(self, last_good: int, response: int) -> None:
        """Heartbeats are not repeated, but their rhythm tells whether a missing PDU can have been one."""
        sent = self.sent
        for index in range(max(1, bisect_right(sent.sn, last_good)), response + 1):
            missing = sent.sn[index] - sent.sn[index - 1] - 1
            if not missing:
                continue
            took = ahead(sent.ts[index], sent.ts[index - 1])
            interval = self._intervals[len(self._intervals) // 10] if len(self._intervals) >= 5 else 0
            needed = (missing + (sent.kind[index] == Kind.HB)) * (interval - _TIMER_JITTER_MS)
            text = f"{self._numbers(sent.sn[index - 1] + 1, missing)} lost on every channel and not repeated"
            if took < needed:
                text += (
                    f". The PDUs before and after are {took} ms apart, too little for heartbeats every "
                    f"{interval} ms, so a telegram was probably lost for good"
                )
                self._note(index, EventKind.PROBABLY_LOST, text)
            else:
                self._note(index, EventKind.NOT_REPEATED, text + ", which is right for heartbeats")

    def _find_gaps(self) -> None:
        sent, peer = self.sent, self.peer
        starts = [start for start, _ in self.replaced]
        for index, (before, sn) in enumerate(pairwise(sent.sn), 1):
            if sn > before + 1:
                covering = bisect_right(starts, before) - 1
                if covering < 0 or self.replaced[covering][1] < sn:
                    self.gaps.append(Gap(*sorted(sent.time[index - 1 : index + 1])))
                    self._note_missing(index, before + 1, sn - before - 1)
        if sent and peer and self.confirmed[-1] > sent.sn[-1]:
            self.gaps.append(Gap(sent.time[-1], peer.time[-1]))
            self._note_missing(len(sent) - 1, sent.sn[-1] + 1, self.confirmed[-1] - sent.sn[-1])

    def _note_missing(self, index: int, first: int, count: int) -> None:
        numbers = self._numbers(first, count)
        if self.peer and self.confirmed[-1] >= first and first - 1 not in self._requests:
            self._note(index, EventKind.NOT_CAPTURED, f"{numbers} received, but not captured")
        else:
            self._note(index, EventKind.NOT_CAPTURED, f"{numbers} not captured, and perhaps not received")

    def _numbers(self, first: int, count: int) -> str:
        if count == 1:
            return f"PDU {first % MODULUS} of {self._name} was"
        return f"{count:,} PDUs of {self._name}, from number {first % MODULUS}, were"

    def _note(self, index: int, kind: EventKind, text: str) -> None:
        self.events.append(LinkEvent(self.sent.place(index), kind, self.source, text))


def _without(items: list[Delivered], others: list[Delivered]) -> list[Delivered]:
    spare = Counter(other.telegram.hex for other in others)
    left = []
    for item in items:
        spare[item.telegram.hex] -= 1
        if spare[item.telegram.hex] < 0:
            left.append(item)
    return left


def in_order(commands: list[Delivered], messages: list[Delivered]) -> list[CapturedTelegram]:
    """Both directions as one list. A confirmation decides the order before the timestamps do."""
    merged, index = [], 0
    for message in messages:
        while index < len(commands) and _comes_first(commands[index], message):
            merged.append(commands[index].telegram)
            index += 1
        merged.append(message.telegram)
    return merged + [command.telegram for command in commands[index:]]


def _comes_first(command: Delivered, message: Delivered) -> bool:
    if message.cs >= command.sn:
        return True
    return command.cs < message.sn and command.telegram.time <= message.telegram.time
