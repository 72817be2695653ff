"""What a capture holds and how its links behaved, in words. The terminal and the page show the same."""

from collections import Counter
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import PurePath
from typing import NamedTuple

from tds_core.captured import (
    END_NAMES,
    CapturedLink,
    CaptureRecord,
    Carries,
    End,
    EventKind,
    Place,
    RastaFacts,
)
from tds_core.text import printable
from tds_reports.wording import counted, listed

MOST_IN_THE_TERMINAL = 8
MOST_ON_THE_PAGE = 500
_URGENCY = (EventKind.LOST, EventKind.PROBABLY_LOST)


class Topic(NamedTuple):
    name: str
    lines: list[str]


class Part(NamedTuple):
    title: str
    topics: list[Topic]


def time_of_day(seconds_since_epoch: float) -> str:
    return datetime.fromtimestamp(seconds_since_epoch, UTC).strftime("%H:%M:%S.%f")[:-3]


def frame_text(capture: CaptureRecord, place: Place) -> str:
    of_file = f" of {PurePath(capture.files[place.file].name).name}" if len(capture.files) > 1 else ""
    return f"frame {place.frame}{of_file}"


def place_text(capture: CaptureRecord, place: Place) -> str:
    return f"{time_of_day(place.time)} UTC, {frame_text(capture, place)}"


def link_title(link: CapturedLink) -> str:
    framing = "RaSTA" if link.rasta else "plain framing" if link.transport == "tcp" else "bare telegrams"
    what = listed([device.name for device in link.devices], 5) or link.content
    return f"{what}: {framing} over {link.transport.upper()}"


def describe(capture: CaptureRecord, most: int) -> list[Part]:
    """No topic gets more than `most` lines."""
    parts = [Part("Capture", list(_on_the_files(capture)))]
    parts += [Part(link_title(link), list(_on_a_link(capture, link))) for link in capture.links[: most * 4]]
    if left := len(capture.links[most * 4 :]):
        parts.append(Part(f"and {counted(left, 'more link')}, in results.json", []))
    return [
        Part(title, [Topic(name, _some(lines, most)) for name, lines in topics if lines])
        for title, topics in parts
    ]


def capture_text(capture: CaptureRecord) -> str:
    rows = []
    for title, topics in describe(capture, MOST_IN_THE_TERMINAL):
        rows.append(title)
        rows += [
            f"  {'' if at else name:<13} {line}" for name, lines in topics for at, line in enumerate(lines)
        ]
    return "\n".join(map(printable, rows))


def _some(lines: list[str], most: int) -> list[str]:
    return lines if len(lines) <= most + 1 else [*lines[:most], f"and {len(lines) - most:,} more"]


def _on_the_files(capture: CaptureRecord) -> Iterator[Topic]:
    files = [
        " ".join([f"{file.name}: {counted(file.frames, 'packet')}.", *file.remarks]) for file in capture.files
    ]
    yield Topic("files", files)
    if capture.tls_connections:
        more = ", ..." * (capture.tls_connections > len(capture.tls))
        yield Topic(
            "TLS",
            [
                f"{counted(capture.tls_connections, 'connection')} ({', '.join(capture.tls)}{more}). "
                "TLS is encrypted, so RaSTA inside it cannot be read."
            ],
        )
    if not capture.links:
        yield Topic("links", ["No RaSTA and no SCI telegram was found."])
    yield Topic("remarks", capture.remarks)


def _on_a_link(capture: CaptureRecord, link: CapturedLink) -> Iterator[Topic]:
    # Only SCI-TDS tells which end is the interlocking.
    names = END_NAMES
    if link.rasta and link.carries in (Carries.OTHER_PROTOCOL, Carries.NOTHING):
        names = {end: f"identifier {number}" for end, number in link.rasta.identifiers.items()}

    def at(place: Place, text: str) -> str:
        return f"{place_text(capture, place)}: {text}"

    def renamed(text: str) -> str:
        return text.replace(END_NAMES["EIL"], names["EIL"]).replace(END_NAMES["TDS"], names["TDS"])

    yield Topic("carries", [_carried(link)])
    for device in link.devices:
        version = f", PDI version {device.pdi_version}" if device.pdi_version else ""
        checksum = f", checksum {device.checksum}" if device.checksum else ""
        yield Topic("device", [f"{device.name}, with interlocking {device.interlocking}{version}{checksum}"])
        kinds: dict[str, list[str]] = {}
        for name, kind in device.elements.items():
            kinds.setdefault(kind, []).append(name)
        yield Topic("elements", [f"{kind}: {listed(elements)}" for kind, elements in kinds.items()])
    if link.rasta:
        yield Topic("RaSTA", _settings(link.rasta, names is END_NAMES))
    yield Topic("channels", list(map(renamed, _channels(link))))
    yield Topic("connections", list(map(renamed, _connections(capture, link))))
    events = sorted(link.events, key=lambda event: event.kind not in _URGENCY)
    lines = [at(event.at, renamed(event.text)) for event in events]
    yield Topic("losses", lines or ["none, and no retransmission"] * bool(link.rasta))
    yield Topic("heartbeats", list(map(renamed, _heartbeats(capture, link.rasta))) if link.rasta else [])
    if link.devices:
        resolution = f", and timestamps in steps of {link.resolution_ms:g} ms" * (link.resolution_ms >= 1)
        yield Topic(
            "tap",
            [f"response times allow for the fastest round trip, {link.round_trip_ms:.1f} ms{resolution}"],
        )
    blamed = [mark for device in link.devices for mark in device.marks if mark.blamed == "EIL"]
    yield Topic("interlocking", [at(mark.at, mark.text) for mark in blamed])


def _carried(link: CapturedLink) -> str:
    if link.carries is Carries.NOTHING:
        return "no telegrams"
    amount = counted(len(link.telegrams), "telegram")
    if link.carries is not Carries.TDS:
        return f"{amount} of {link.content}; they are not judged"
    from_tds = sum(telegram.source == "TDS" for telegram in link.telegrams)
    return f"{amount} of {link.content}, {from_tds:,} of them from the TDS"


def _settings(facts: RastaFacts, knows_the_ends: bool) -> list[str]:
    interlocking, tds = facts.identifiers["EIL"], facts.identifiers["TDS"]
    ends = f"{interlocking} (interlocking) and {tds} (TDS)" if knows_the_ends else f"{interlocking} and {tds}"
    version = f", version {facts.version}" if facts.version else ""
    check_code = f"check code {facts.check_code}" if facts.check_code else "a check code other than A to E"
    size = {"half": "half (8 bytes)", "full": "full (16 bytes)"}.get(facts.safety_code, facts.safety_code)
    verified = {
        "standard": ", verified with the standard initial values",
        "profile": ", verified with the profile's initial values",
        None: ", not verified: give its initial values as sci.rasta.md4_initial" * (size != "none"),
    }[facts.initial_values]
    return [f"identifiers {ends}{version}, {check_code}", f"safety code {size}{verified}"]


def _channels(link: CapturedLink) -> Iterator[str]:
    for number, channel in enumerate(link.channels, 1):
        facts = [counted(sum(channel.pdus.values()), "PDU" if link.rasta else "packet")]
        facts += [f"{count:,} of {END_NAMES[end]} missing" for end, count in channel.missing.items() if count]
        facts += [f"{channel.damaged:,} with a wrong code or length"] * bool(channel.damaged)
        facts += [f"longest gap {channel.longest_gap_ms:,.0f} ms"] * (channel.longest_gap_ms >= 1)
        yield f"{number}: {channel.interlocking} and {channel.tds}, {', '.join(facts)}"


def _connections(capture: CaptureRecord, link: CapturedLink) -> Iterator[str]:
    if len(link.connections) > MOST_IN_THE_TERMINAL:
        endings = Counter(connection.ending for connection in link.connections)
        for ending, count in endings.most_common(MOST_IN_THE_TERMINAL // 2):
            yield f"{count:,} of {len(link.connections):,}: {ending}"
    for connection in link.connections:
        first, last = connection.first, connection.last
        opened = (
            f"opened by {END_NAMES[connection.opened_by]}" if connection.opened_by else "opening not captured"
        )
        yield (
            f"{place_text(capture, first)}, {opened}; after {last.time - first.time:,.2f} s "
            f"({frame_text(capture, last)}) {connection.ending}"
        )


def _heartbeats(capture: CaptureRecord, facts: RastaFacts) -> Iterator[str]:
    end: End
    for end, beats in facts.heartbeats.items():
        interval = f" every {beats.interval_ms:,.0f} ms" if beats.interval_ms else ""
        yield (
            f"from {END_NAMES[end]}{interval}: longest silence {beats.longest_silence_ms:,.0f} ms; "
            f"greatest age {beats.greatest_age_ms:,.0f} ms ({frame_text(capture, beats.oldest_at)}), "
            f"{beats.greatest_age_ms / facts.tmax_ms:.0%} of a Tmax of {facts.tmax_ms} ms"
        )
