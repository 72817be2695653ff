"""Turns what arrives from a device into log entries. It judges nothing."""

from collections.abc import Container, Mapping
from functools import lru_cache, partial
from typing import Any, NamedTuple

from tds_core import telegrams as t
from tds_core.codec import MalformedTelegram, decode, describe, element_sender
from tds_core.errors import LinkError
from tds_core.monitoring import LINK_DISTURBED, LINK_ENDED, REJECTION, STATUS_COPY
from tds_core.ports import Arrival, BenchCapabilities, Interval, Note
from tds_core.profile import Element, Profile, Tdp
from tds_execution.judging.establishment import TDS_TELEGRAMS
from tds_execution.judging.log import LogEntry

_SECTION_TELEGRAMS = (t.OccupancyStatus, t.CommandRejected, t.FcPFailed, t.FcPAFailed)
_DISTURBANCES = (Note.RUBBISH, Note.RETRANSMISSION, Note.RETRANSMISSION_COMPLETE, Note.SENT_AGAIN)
_ADDITIONAL_INFORMATION = b"\x20\x12\x00"  # never judged, whatever it holds
_TELEGRAMS_REMEMBERED = 1024


class _Decoded(NamedTuple):
    text: str
    element: str | None
    data: bytes
    telegram: t.Telegram | None = None  # None if it is malformed, or is not to be judged
    malformed: str | None = None


class ArrivalDecoder:
    def __init__(self, profile: Profile, capabilities: BenchCapabilities) -> None:
        self._sci_ms, self._bench_ms = profile.sci_latency_ms, profile.bench.effective_latency_ms
        self._copied = profile.elements if "maintainer" in capabilities.events else {}
        self._decoded = lru_cache(_TELEGRAMS_REMEMBERED)(partial(_decoded, profile))

    def entry(self, arrival: Arrival) -> LogEntry:
        at = arrival.at
        if arrival.kind == "sci":
            text, element, data, telegram, malformed = self._decoded(arrival.telegram)
            at = Interval(at.early - self._sci_ms, at.late)
            return LogEntry(at, "telegram", "TDS", "EIL", text, element, data, telegram, malformed=malformed)
        if arrival.kind == "maintainer":
            return _maintainer(self._copied, arrival.body, Interval(at.early - self._bench_ms, at.late))
        text = str(arrival.body.get("text", ""))[:500]
        if arrival.kind == "note":
            op = LINK_DISTURBED if arrival.note in _DISTURBANCES else None
            return LogEntry(at, "note", "bench", "bench", text, note=arrival.note, op=op)
        text = "the safe connection is down" + f" ({text})" * bool(text)
        return LogEntry(at, "event", "TDS", "EIL", text, link_end=arrival.kind, op=LINK_ENDED)


def _decoded(profile: Profile, data: bytes) -> _Decoded:
    try:
        telegram = profile.respell(decode(data))
    except MalformedTelegram as error:
        sender = element_sender(data, profile.sci.interlocking)
        ours = {name.rstrip("_") for name in (*profile.elements, profile.sci.tds)}
        judged = (sender is None or sender in ours) and not data.startswith(_ADDITIONAL_INFORMATION)
        text = f"malformed telegram, {error.field}"
        return _Decoded(text, None, data[:1024], malformed=str(error) if judged else None)
    text, element = describe(telegram), profile.elements.get(telegram.sender)
    undeclared = (
        not element and not isinstance(telegram, TDS_TELEGRAMS) and telegram.sender != profile.sci.tds
    )
    if undeclared or isinstance(telegram, t.AdditionalInformation):
        return _Decoded(text, telegram.sender, data)
    if problem := _misaddressed(profile, telegram, element):
        return _Decoded(text, telegram.sender, data, malformed=f"{problem} (bytes: {data.hex(' ')})")
    return _Decoded(text, telegram.sender, data, telegram)


def _misaddressed(profile: Profile, telegram: t.Telegram, element: Element | None) -> str | None:
    sci = profile.sci
    if telegram.receiver != sci.interlocking:
        return f"receiver: '{telegram.receiver}' in place of '{sci.interlocking}'"
    if isinstance(telegram, TDS_TELEGRAMS):
        return None if telegram.sender == sci.tds else f"sender: '{telegram.sender}' in place of '{sci.tds}'"
    if element and isinstance(telegram, t.TdpStatus if isinstance(element, Tdp) else _SECTION_TELEGRAMS):
        return None
    return f"message type: '{telegram.sender}' cannot send {describe(telegram).split(':')[0]}"


def _maintainer(copied: Container[str], event: Mapping[str, Any], at: Interval) -> LogEntry:
    element, message = str(event.get("element")), str(event.get("message"))
    entry = LogEntry(at, "event", "TDS", "maintainer", message, element)
    if element not in copied:
        return entry
    if message == "rejected":
        reason = str(event.get("reason"))
        if reason.upper() not in t.Rejection.__members__:
            raise LinkError(f"the bench reported a rejection with the undefined reason '{reason}'")
        entry.text, entry.op = f"rejected: {reason}", REJECTION
        entry.arguments = {"element": element, "reason": reason.lower()}
        entry.telegram = t.CommandRejected(element, "maintainer", t.Rejection[reason.upper()])
    elif message == "tvps_status":
        entry.copy = (str(event.get("occupancy")), event.get("able", False))
        entry.text = f"status: {entry.copy[0]}, {'able' if entry.copy[1] else 'unable'}"
    elif message == "tdp_status":
        entry.copy = (str(event.get("passing")), event.get("direction", "none"))
        entry.text = f"status: {entry.copy[0]}, direction {entry.copy[1]}"
    if entry.copy:
        entry.op, entry.arguments = (
            STATUS_COPY,
            {"element": element, "shown": [entry.copy[0], _plain(entry.copy[1])]},
        )
    return entry


def _plain(value: object) -> str | bool:
    return bool(value) if value in (True, False) else str(value)[:40]
