"""Describes a RaSTA link: its settings, channels, connections, heartbeats and telegrams."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from dataclasses import astuple
from itertools import groupby, islice

from tds_adapters.capture.clock_steps import clock_steps
from tds_adapters.capture.rasta_connections import RastaConnections, Sent
from tds_adapters.capture.rasta_delivery import Delivery, heartbeat_intervals, in_order
from tds_adapters.capture.rasta_paths import RastaPath
from tds_adapters.capture.segments import address_text, reverse, source_of, target_of
from tds_adapters.capture.signatures import tds_among
from tds_adapters.capture.stretches import ReadLink, cut
from tds_adapters.rasta.pdu import (
    CONNECTION_BODY,
    DISCONNECTION_BODY,
    SAFETY_CODE_BYTES,
    Kind,
    Reason,
    describe_reason,
)
from tds_core.captured import (
    END_NAMES,
    OTHER_END,
    CapturedChannel,
    CapturedConnection,
    CapturedLink,
    End,
    EventKind,
    Heartbeats,
    LinkEvent,
    RastaFacts,
    Stretch,
)
from tds_core.profile.rasta import PRESETS, Rasta

_Ends = dict[End, Sent]
_SHORTEST_CHANNEL_GAP = 3  # PDUs in a row; fewer are only counted


def describe_link(rasta: RastaConnections, settings: Rasta | None, capture_end: float) -> ReadLink:
    identifiers = _identifiers(rasta, settings)
    connections = [{end: each.sent[identifiers[end]] for end in identifiers} for each in rasta.connections]
    codes = rasta.codes
    safety_code = next(name for name, size in SAFETY_CODE_BYTES.items() if size == codes.safety_code_size)
    tmax_ms = settings.tmax_ms if settings else PRESETS["standard"]["tmax_ms"]
    facts = RastaFacts(identifiers, codes.check_code, safety_code, codes.initial_name, tmax_ms)
    link = CapturedLink("tcp" if rasta.paths[0].over_tcp else "udp", facts, [], [], [], 0, 1000 * rasta.tick)
    deliveries = [
        {end: Delivery(rasta, end, ends[end], ends[OTHER_END[end]]) for end in ends} for ends in connections
    ]
    trips = (trip for each in deliveries if (trip := each["EIL"].fastest_round_trip()) is not None)
    round_trip = max(0, min(trips, default=0))
    link.round_trip_ms = 1000 * round_trip
    stretches = []
    for ends, delivery in zip(connections, deliveries, strict=True):
        connection = _connection(ends, capture_end - tmax_ms / 1000)
        link.connections.append(connection)
        _note_set_up(facts, ends["EIL"])
        delivery["EIL"].allow_for_slow_arrivals(round_trip)
        telegrams = in_order(delivery["EIL"].delivered, delivery["TDS"].delivered)
        link.telegrams += telegrams
        ended_in_order = connection.ended_by == "EIL" and connection.reason == Reason.USER_REQUEST
        goes_on = connection.ended_by is None and connection.last.time >= capture_end - tmax_ms / 1000
        complete_until = min(ends["TDS"].time[-1], connection.last.time) if ends["TDS"] else 0
        whole = Stretch(telegrams, _unknown_until(ends), complete_until, not (ended_in_order or goes_on))
        gaps = [gap for each in delivery.values() for gap in each.gaps]
        for gap, event in clock_steps(ends["EIL"], ends["TDS"]):
            gaps.append(gap)
            link.events.append(event)
        stretches += cut(whole, gaps)
        for each in delivery.values():
            link.events += each.events
            _note_heartbeats(facts, each)
    _add_channels(link, rasta, identifiers["TDS"], connections)
    link.events.sort(key=lambda event: event.at.time)
    return ReadLink(link, stretches)


def _identifiers(rasta: RastaConnections, settings: Rasta | None) -> dict[End, int]:
    """Without telegrams of SCI-TDS or a profile, the end that spoke first is taken for the interlocking."""
    telegrams = (
        (identifier, body[2:])
        for connection in rasta.connections
        for identifier, sent in connection.sent.items()
        for body in islice(sent.bodies.values(), 100)
        if len(body) > CONNECTION_BODY.size
    )
    first, second = rasta.identifiers
    tds = tds_among(telegrams, rasta.identifiers)
    if tds is None:
        tds = first if settings and settings.tds_id == first else second
    return {"EIL": first + second - tds, "TDS": tds}


def _unknown_until(ends: _Ends) -> float | None:
    if not all(ends.values()):  # the tap sees one direction only
        return max(sent.time[-1] for sent in ends.values() if sent)
    if {sent.kind[0] for sent in ends.values()} == {Kind.ConnReq, Kind.ConnResp}:
        return None
    return max(sent.time[0] for sent in ends.values())


def _connection(ends: _Ends, up_at_the_end_after: float) -> CapturedConnection:
    heard = {end: sent for end, sent in ends.items() if sent}
    first = min((sent.place(0) for sent in heard.values()), key=astuple)
    opened_by = next((end for end, sent in heard.items() if sent.kind[0] == Kind.ConnReq), None)
    releases = [
        (sent.kind.index(Kind.DiscReq), end) for end, sent in heard.items() if Kind.DiscReq in sent.kind
    ]
    if releases:
        index, end = min(releases, key=lambda release: ends[release[1]].time[release[0]])
        reason = DISCONNECTION_BODY.unpack(ends[end].bodies[ends[end].sn[index]])[1]
        ending = f"{END_NAMES[end]} sent DiscReq with {describe_reason(reason)}"
        return CapturedConnection(first, ends[end].place(index), opened_by, end, reason, ending)
    last = max((sent.place(-1) for sent in heard.values()), key=astuple)
    if opened_by and len(heard) == 1 and len(heard[opened_by]) == 1:
        ending = f"{END_NAMES[OTHER_END[opened_by]]} did not answer the ConnReq"
    elif last.time >= up_at_the_end_after:
        ending = "it was still up at the end of the capture"
    else:
        silent = min(heard, key=lambda end: heard[end].time[-1])
        ending = f"no DiscReq was captured; {END_NAMES[silent]} fell silent first"
    return CapturedConnection(first, last, opened_by, None, None, ending)


def _note_set_up(facts: RastaFacts, sent: Sent) -> None:
    if sent and sent.kind[0] in (Kind.ConnReq, Kind.ConnResp):
        version, facts.nsendmax = CONNECTION_BODY.unpack(sent.bodies[sent.sn[0]])
        facts.version = version.decode("latin-1")


def _note_heartbeats(facts: RastaFacts, delivery: Delivery) -> None:
    """A receiver gives up when the last of its PDUs that the sender has confirmed is older than Tmax."""
    sent, peer = delivery.sent, delivery.peer
    silence, age, oldest = 0.0, 0.0, 0
    for index in range(1, len(sent)):
        if sent.sn[index] == sent.sn[index - 1] + 1:  # a PDU that was not captured is no silence
            time = sent.time[index]
            silence = max(silence, time - sent.time[index - 1])
            confirmed = peer.index_of(delivery.confirms[index - 1])
            this_age = time - (sent.time[index - 1] if confirmed is None else peer.time[confirmed])
            if this_age > age:
                age, oldest = this_age, index
    if not oldest:
        return
    place = sent.place(oldest)
    if peer and sent.kind[-1] != Kind.DiscReq and delivery.confirmed[-1] <= sent.sn[-1]:
        # The silence at the end, which is the one that causes a timeout.
        silence = max(silence, peer.time[-1] - sent.time[-1])
        confirmed = bisect_right(peer.sn, delivery.confirms[-1]) - 1
        if confirmed >= 0 and peer.time[-1] - peer.time[confirmed] > age:
            age, place = peer.time[-1] - peer.time[confirmed], peer.place(-1)
    known = facts.heartbeats.setdefault(delivery.source, Heartbeats(None, 0, 0, place))
    if known.interval_ms is None and len(intervals := heartbeat_intervals(sent)) >= 3:
        known.interval_ms = intervals[len(intervals) // 2]
    known.longest_silence_ms = max(known.longest_silence_ms, 1000 * silence)
    if 1000 * age > known.greatest_age_ms:
        known.greatest_age_ms, known.oldest_at = 1000 * age, place


def _add_channels(link: CapturedLink, rasta: RastaConnections, tds: int, connections: list[_Ends]) -> None:
    seen: dict[End, Counter[int]] = {end: Counter() for end in END_NAMES}
    sent_in_all: Counter[End] = Counter()
    for ends in connections:
        for end, sent in ends.items():
            seen[end].update(sent.paths)
            sent_in_all[end] += _pdus_sent(sent)
    for number, paths in enumerate(islice(_channels(rasta.paths, tds), 16), 1):
        route = paths["EIL"].route if "EIL" in paths else reverse(paths["TDS"].route)
        channel = CapturedChannel(address_text(source_of(route)), address_text(target_of(route)))
        link.channels.append(channel)
        for end in END_NAMES:
            bit = rasta.bits[paths[end]] if end in paths else 0
            channel.pdus[end] = sum(count for bits, count in seen[end].items() if bits & bit)
            channel.missing[end] = sent_in_all[end] - channel.pdus[end]
            channel.damaged += rasta.damaged[paths[end]] if end in paths else 0
            for ends in connections if channel.missing[end] else ():
                link.events += _channel_gaps(channel, number, end, ends[end], bit)


def _pdus_sent(sent: Sent) -> int:
    return sent.sn[-1] - sent.sn[0] + 1 if sent else 0


def _channels(paths: list[RastaPath], tds: int) -> Iterator[dict[End, RastaPath]]:
    """Pairs the paths of both directions. Some stacks answer to another port than the one that sent."""
    back = {path.route: path for path in paths if path.sender == tds}
    forth = sorted(path for path in paths if path.sender != tds)
    answers = {path: back.pop(reverse(path.route), None) for path in forth}
    by_source = {source_of(route): route for route in back}
    for path, answer in answers.items():
        answer = answer or back.pop(by_source.get(target_of(path.route), b""), None)
        yield {"EIL": path, "TDS": answer} if answer else {"EIL": path}
    for path in back.values():
        yield {"TDS": path}


def _channel_gaps(
    channel: CapturedChannel, number: int, end: End, sent: Sent, bit: int
) -> Iterator[LinkEvent]:
    start = 0
    for present, run in groupby(bool(bits & bit) for bits in sent.paths):
        count = sum(1 for _ in run)
        if not present:
            took_ms = 1000 * (sent.time[min(start + count, len(sent) - 1)] - sent.time[max(0, start - 1)])
            channel.longest_gap_ms = max(channel.longest_gap_ms, took_ms)
            if count >= _SHORTEST_CHANNEL_GAP:
                text = f"channel {number} lacks {count:,} PDUs of {END_NAMES[end]} in {took_ms / 1000:,.1f} s"
                yield LinkEvent(sent.place(start), EventKind.CHANNEL_GAP, end, text)
        start += count
