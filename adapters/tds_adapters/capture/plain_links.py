"""Links without RaSTA: our plain framing on TCP, and the bare datagrams of our own captures."""

import sys
from collections import defaultdict
from itertools import groupby

from tds_adapters.capture.segments import RST, address_text, reverse, source_of, target_of, without_port
from tds_adapters.capture.signatures import tds_among
from tds_adapters.capture.stretches import Gap, ReadLink, cut
from tds_adapters.capture.tcp_streams import CapturedMessage, TcpConnection
from tds_adapters.capture.traffic import PlacedSegment
from tds_core import codec
from tds_core import telegrams as t
from tds_core.captured import (
    END_NAMES,
    CapturedChannel,
    CapturedConnection,
    CapturedLink,
    CapturedTelegram,
    End,
    EventKind,
    LinkEvent,
    Place,
    Stretch,
)

_VERSION_CHECK = bytes([codec.PROTOCOL_TYPE, codec.LAYOUTS[t.VersionCheck].message_type, 0])


def tcp_links(connections: dict[TcpConnection, list[CapturedMessage]]) -> list[ReadLink]:
    """The connections from one host to one port of a device are one link."""
    links: dict[bytes, ReadLink] = {}
    for connection, messages in sorted(connections.items(), key=lambda entry: entry[0].first.time):
        from_tds = _path_from_tds(messages, connection.from_client)
        ends: dict[bytes, End] = {from_tds: "TDS", reverse(from_tds): "EIL"}
        tds, interlocking = source_of(from_tds), without_port(target_of(from_tds))
        channel = CapturedChannel(address_text(interlocking), address_text(tds))
        link, stretches = links.setdefault(
            tds + interlocking, ReadLink(CapturedLink("tcp", None, [channel], [], [], 0, 0), [])
        )
        messages.sort(key=lambda message: (message.row.time, message.row.file, message.row.frame))
        telegrams = [_telegram(message, ends[message.row.path]) for message in messages]
        link.telegrams += telegrams
        link.connections.append(_describe(connection, ends))
        link.events += _events(connection, ends)
        link.resolution_ms = max(link.resolution_ms, *(1000 * message.row.tick for message in messages))
        for path, stream in connection.streams.items():
            pdus = link.channels[0].pdus
            pdus[ends[path]] = pdus.get(ends[path], 0) + stream.segments
        if (took := connection.streams[reverse(from_tds)].round_trip) is not None:
            fastest = 1000 * max(took, 1e-9)
            link.round_trip_ms = min(link.round_trip_ms or fastest, fastest)
        stretches += _stretches(connection, telegrams, from_tds)
    return list(links.values())


def datagram_links(rows: list[PlacedSegment]) -> list[ReadLink]:
    """Our own captures of such links hold neither the ends of connections nor the time between two cases.

    So nothing is known at the start of each case, which a packet's comment names, and at each version check.
    """
    by_path: dict[bytes, list[CapturedMessage]] = defaultdict(list)
    for row in rows:
        by_path[min(row.path, reverse(row.path))].append(CapturedMessage(row, row.payload))
    links = []
    for messages in by_path.values():
        from_tds = _path_from_tds(messages, None)
        channel = CapturedChannel(address_text(target_of(from_tds)), address_text(source_of(from_tds)))
        link = CapturedLink(
            "udp", None, [channel], [], [], 0, 1000 * max(message.row.tick for message in messages)
        )
        parts: list[list[CapturedTelegram]] = []
        for _, of_one_case in groupby(messages, key=lambda message: message.row.comment):
            for index, message in enumerate(of_one_case):
                source: End = "TDS" if message.row.path == from_tds else "EIL"
                if not index or (source == "EIL" and message.data.startswith(_VERSION_CHECK)):
                    parts.append([])
                parts[-1].append(_telegram(message, source))
                channel.pdus[source] = channel.pdus.get(source, 0) + 1
        link.telegrams = [telegram for part in parts for telegram in part]
        first, last = _place(messages[0].row), _place(messages[-1].row)
        link.connections = [
            CapturedConnection(first, last, None, None, None, "bare datagrams show no connection")
        ]
        stretches = [
            Stretch(part, part[0].time, max((x.time for x in part if x.source == "TDS"), default=0), True)
            for part in parts
        ]
        links.append(ReadLink(link, stretches))
    return links


def _path_from_tds(messages: list[CapturedMessage], from_client: bytes | None) -> bytes:
    path = from_client or messages[0].row.path
    sent = ((message.row.path, message.data) for message in messages)
    return tds_among(sent, (path, reverse(path))) or reverse(path)


def _telegram(message: CapturedMessage, source: End) -> CapturedTelegram:
    row, text = message.row, sys.intern(message.data.hex())
    return CapturedTelegram(
        row.time, row.file, row.frame, source, text, message.retransmitted, 1000 * message.delay
    )


def _place(row: PlacedSegment) -> Place:
    return Place(row.time, row.file, row.frame)


def _describe(connection: TcpConnection, ends: dict[bytes, End]) -> CapturedConnection:
    opened_by = ends[connection.from_client] if connection.from_client else None
    first, last, closed = _place(connection.first), _place(connection.last), connection.closed
    if closed is None:
        return CapturedConnection(first, last, opened_by, None, None, "its end was not captured")
    how = "reset it (RST)" if (closed.flags or 0) & RST else "closed it (FIN)"
    by = ends[closed.path]
    return CapturedConnection(first, _place(closed), opened_by, by, None, f"{END_NAMES[by]} {how}")


def _events(connection: TcpConnection, ends: dict[bytes, End]) -> list[LinkEvent]:
    events = []
    for path, stream in connection.streams.items():
        source, name = ends[path], END_NAMES[ends[path]]
        for kind, rows, text in (
            (EventKind.RETRANSMISSION, stream.repeats, f"TCP sent bytes of {name} again"),
            (EventKind.NOT_CAPTURED, [row for _, row in stream.holes], f"the capture lacks bytes of {name}"),
        ):
            events += [LinkEvent(_place(row), kind, source, text) for row in rows]
    return sorted(events, key=lambda event: event.at.time)


def _stretches(
    connection: TcpConnection, telegrams: list[CapturedTelegram], from_tds: bytes
) -> list[Stretch]:
    streams, closed = connection.streams, connection.closed
    gaps = [Gap(start, row.time) for stream in streams.values() for start, row in stream.holes]
    unknown_until = None
    if any(stream.next is None for stream in streams.values()):  # the tap sees one direction only
        unknown_until = connection.last.time
    elif any(stream.syn is None for stream in streams.values()):
        unknown_until = max(stream.began for stream in streams.values())
    # A command that the device's TCP has not acknowledged may never have arrived.
    complete_until = min(streams[from_tds].complete_until, streams[reverse(from_tds)].unacknowledged_since)
    if closed:
        complete_until = min(complete_until, closed.time)
    dropped = closed is not None and closed.path == from_tds
    return cut(Stretch(telegrams, unknown_until, complete_until, dropped), gaps)
