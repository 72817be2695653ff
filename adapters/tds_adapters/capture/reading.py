"""Reads capture files into links, with no settings needed."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from tds_adapters.capture import signatures
from tds_adapters.capture.plain_links import datagram_links, tcp_links
from tds_adapters.capture.rasta_connections import RastaConnections
from tds_adapters.capture.rasta_links import describe_link
from tds_adapters.capture.rasta_paths import PathSurvey, RastaPath
from tds_adapters.capture.segments import address_text, source_of, target_of
from tds_adapters.capture.stretches import ReadLink
from tds_adapters.capture.tcp_streams import CapturedMessage, TcpConnection, TcpConnections
from tds_adapters.capture.traffic import Content, PlacedSegment, Traffic
from tds_adapters.rasta.pdu import FRAME_HEADER, PDU_HEADER
from tds_core import codec
from tds_core.captured import CapturedLink, CaptureRecord, Carries
from tds_core.errors import UsageError
from tds_core.profile.rasta import Rasta

MOST_TELEGRAMS = 500_000
_MOST_TLS_NAMED = 5
_STATUS = "200700"
_OLDER_STATUSES = {45: "NeuPro, short", 47: "NeuPro", 48: "EULYNX before Baseline 4"}  # by their length


class Capture(NamedTuple):
    record: CaptureRecord
    links: list[ReadLink]  # those of the record, with their stretches


def read_captures(paths: Sequence[Path], settings: Rasta | None = None) -> Capture:
    """Several files count as one capture. `settings` adds secret initial values, and Tmax."""
    with closing(Traffic()) as traffic:
        traffic.collect(paths)
        survey = PathSurvey()
        over_tcp: dict[TcpConnection, list[CapturedMessage]] = defaultdict(list)
        datagrams: list[PlacedSegment] = []
        plain, end = 0, 0.0
        for connection, message in _messages(traffic):
            end = max(end, message.row.time)
            if route := _rasta_route(connection, message):
                survey.add(route, connection is not None, message.row.time, message.data)
                continue
            _check_size(plain := plain + 1)
            if connection:
                over_tcp[connection].append(message)
            else:
                datagrams.append(message.row)
        groups = survey.links(settings.md4_initial if settings else None)
        rasta = [RastaConnections(paths, codes) for paths, codes in groups]
        if rasta:
            _fill(rasta, traffic)
    links = [describe_link(link, settings, end) for link in rasta if link.connections]
    links += [*tcp_links(over_tcp), *datagram_links(datagrams)]
    _check_size(sum(len(link.telegrams) for link, _ in links))
    links.sort(key=lambda read: read.link.connections[0].first.time)
    for link, _ in links:
        link.carries, link.content = _content(link)
    tls = [f"{address_text(source_of(path))} to {address_text(target_of(path))}" for path in traffic.tls]
    return Capture(
        CaptureRecord(traffic.files, [link for link, _ in links], tls[:_MOST_TLS_NAMED], len(tls)), links
    )


def _messages(traffic: Traffic) -> Iterator[tuple[TcpConnection | None, CapturedMessage]]:
    connections = TcpConnections(traffic.tcp)
    for row in traffic.in_order():
        if row.flags is None:
            yield None, CapturedMessage(row, row.payload)
        else:
            yield from connections.add(row)
    yield from connections.finish()


def _rasta_route(connection: TcpConnection | None, message: CapturedMessage) -> bytes | None:
    """None for a message that is no RaSTA frame."""
    if connection is None:
        return message.row.path if signatures.rasta_length(message.data) == len(message.data) else None
    return connection.lasting_path(message.row.path) if connection.content is Content.RASTA else None


def _fill(links: list[RastaConnections], traffic: Traffic) -> None:
    by_path = {path: link for link in links for path in link.paths}
    for connection, message in _messages(traffic):
        if route := _rasta_route(connection, message):
            receiver, sender = PDU_HEADER.unpack_from(message.data, FRAME_HEADER.size)[2:4]
            path = RastaPath(route, sender, receiver, connection is not None)
            if link := by_path.get(path):
                link.add(path, message)


def _check_size(telegrams: int) -> None:
    if telegrams > MOST_TELEGRAMS:
        raise UsageError(
            f"the capture holds more than {MOST_TELEGRAMS:,} telegrams; split it with `editcap -i SECONDS`"
        )


def _content(link: CapturedLink) -> tuple[Carries, str]:
    if not link.telegrams:
        return Carries.NOTHING, "no telegrams"
    protocols = Counter(int(telegram.hex[:2] or "0", 16) for telegram in link.telegrams)
    if codec.PROTOCOL_TYPE not in protocols:
        names = [signatures.SCI_PROTOCOLS.get(protocol) for protocol, _ in protocols.most_common()]
        return Carries.OTHER_PROTOCOL, ", ".join(filter(None, names)) or "messages that are not SCI"
    lengths = {len(x.hex) // 2 for x in link.telegrams if x.source == "TDS" and x.hex.startswith(_STATUS)}
    if len(lengths) == 1 and (older := _OLDER_STATUSES.get(min(lengths))):
        detail = f"{older}: an occupancy status has {min(lengths)} bytes, not 50"
        return Carries.OLDER_FORMAT, f"SCI-TDS in an older telegram format ({detail})"
    return Carries.TDS, "SCI-TDS"
