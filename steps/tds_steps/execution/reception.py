"""Turns what arrives into log entries, follows the connection by them, and spots what always fails."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from tds_core import telegrams as t
from tds_core.codec import MalformedTelegram, decode, describe, element_sender
from tds_core.errors import LinkError
from tds_core.ports import Arrival, Interval
from tds_core.profile import Tdp
from tds_steps import bearing
from tds_steps.execution.watch import Known
from tds_steps.judging.establishment import TDS_TELEGRAMS
from tds_steps.judging.findings import Entry, Finding
from tds_steps.judging.vacancy import CountedVacancy

if TYPE_CHECKING:
    from tds_steps.execution.session import Session

_SECTION_TELEGRAMS = (t.OccupancyStatus, t.CommandRejected, t.FcPFailed, t.FcPAFailed)
_ADDITIONAL_INFORMATION = b"\x20\x12\x00"  # never judged, whatever it holds


def receive(session: "Session", arrival: Arrival) -> Entry:
    at = arrival.at
    if arrival.kind == "sci":
        return _telegram(session, arrival.telegram, Interval(at.early - session.sci_ms, at.late))
    if arrival.kind == "maintainer":
        return _maintainer(session, arrival.body, Interval(at.early - session.bench_ms, at.late))
    text = str(arrival.body.get("text", ""))[:200]
    if arrival.kind == "note":
        if arrival.body.get("rubbish") and session.established:
            session.lost, session.established = f"the SCI link carried {text}", False
        return Entry(at, "note", "bench", "bench", text)
    entry = Entry(at, "event", "TDS", "EIL", "the safe connection is down" + f" ({text})" * bool(text))
    if arrival.kind == "sci_lost":
        session.lost = "the SCI link was lost" if session.established else None
    elif session.link_up and not (session.restarting or session.leaving or session.released):
        entry.fault = unprovoked_restart(entry.text, at)  # the PDI machine never drops the safe connection
    session.link_up = False
    _withdrawn(session, went_down=session.established or entry.fault is not None)
    return entry


def _withdrawn(session: "Session", *, went_down: bool) -> None:
    session.restarting |= went_down
    session.established = session.leaving = False


def unprovoked_restart(sign: str, at: Interval) -> Finding:
    return Finding("", f"the device restarted or left unprovoked: {sign}", at.late, bearing.SCI)


def _malformed(problem: str, at: Interval) -> Finding:
    return Finding("", f"the device sent a malformed telegram; {problem}", at.late, bearing.TELEGRAM_FORMAT)


def _telegram(session: "Session", data: bytes, at: Interval) -> Entry:
    profile = session.profile
    try:
        telegram = profile.respell(decode(data))
    except MalformedTelegram as error:
        entry = Entry(at, "telegram", "TDS", "EIL", f"malformed telegram, {error.field}", data=data[:1024])
        sender = element_sender(data, profile.sci.interlocking)
        ours = {name.rstrip("_") for name in (*profile.elements, profile.sci.tds)}
        if (sender is None or sender in ours) and not data.startswith(_ADDITIONAL_INFORMATION):
            entry.fault = _malformed(str(error), at)
        return entry
    entry = Entry(at, "telegram", "TDS", "EIL", describe(telegram), telegram.sender, data)
    known = session.watch.get(telegram.sender)
    stranger = not known and not isinstance(telegram, TDS_TELEGRAMS) and telegram.sender != profile.sci.tds
    if stranger or isinstance(telegram, t.AdditionalInformation):
        return entry
    if problem := _misaddressed(session, telegram, known):
        entry.fault = _malformed(f"{problem} (bytes: {data.hex(' ')})", at)
        return entry
    entry.telegram, entry.judged = telegram, not session.leaving
    if known and isinstance(telegram, t.OccupancyStatus | t.TdpStatus):
        if isinstance(telegram, t.OccupancyStatus):
            _check_section(session, known, telegram, entry)
        known.status = telegram
        session.recent_statuses.append(entry)
    else:
        _follow_procedure(session, telegram, entry)
    return entry


def _follow_procedure(session: "Session", telegram: t.Telegram, entry: Entry) -> None:
    if isinstance(telegram, t.PdiNotAvailable):
        entry.fault = unprovoked_restart(entry.text, entry.at) if session.established else None
        _withdrawn(session, went_down=session.established)
    elif isinstance(telegram, t.ResetPdi):
        session.established = False
    elif isinstance(telegram, t.InitialisationCompleted) and session.report_asked_at is not None:
        session.watch.report_completed(session.report_asked_at, entry.at.late)
        session.established, session.established_at, session.report_asked_at = True, entry.at.late, None
        session.restarting = session.released = False


def _misaddressed(session: "Session", telegram: t.Telegram, known: Known | None) -> str | None:
    sci = session.profile.sci
    if telegram.receiver != sci.interlocking:
        return f"receiver: '{telegram.receiver}' in place of '{sci.interlocking}'"
    if isinstance(telegram, TDS_TELEGRAMS):
        return None if telegram.sender == sci.tds else f"sender: '{telegram.sender}' in place of '{sci.tds}'"
    its_kinds = t.TdpStatus if known and isinstance(known.element, Tdp) else _SECTION_TELEGRAMS
    if known and isinstance(telegram, its_kinds):
        return None
    return f"message type: '{telegram.sender}' cannot send {describe(telegram).split(':')[0]}"


def _check_section(session: "Session", known: Known, status: t.OccupancyStatus, entry: Entry) -> None:
    assert known.vacancy
    if status.occupancy is t.Occupancy.VACANT:
        _check_vacancy(known, entry, retold=not session.established)
    known.vacancy.reported(status.occupancy, entry.at.early)
    before = known.status
    counting = isinstance(before, t.OccupancyStatus) and before.occupancy is not t.Occupancy.DISTURBED
    afresh = (status.occupancy, status.trigger) == (t.Occupancy.DISTURBED, t.Trigger.INITIAL_SECTION_STATE)
    if counting and afresh and not session.established and not session.watch.upset_since_report:
        entry.fault = unprovoked_restart(f"{known.element.id} came back in its initial state", entry.at)


def _check_vacancy(known: Known, entry: Entry, *, retold: bool) -> None:
    if known.vacancy and not known.vacancy.explains(entry.at.early, retold=retold):
        counted = isinstance(known.vacancy, CountedVacancy)
        cause = "balanced count, forced clear or successful sweep" if counted else "free track circuit"
        actual = f'{known.element.id} reported a false "vacant", which no {cause} explains'
        bears = bearing.OCCUPANCY if counted else bearing.TRACK_CIRCUIT
        entry.fault = Finding("", actual, entry.at.late, bears)


def _maintainer(session: "Session", event: Mapping[str, Any], at: Interval) -> Entry:
    element, message = str(event.get("element")), str(event.get("message"))
    entry = Entry(at, "event", "TDS", "maintainer", message, element)
    known = session.watch.get(element)
    if not known or "maintainer" not in session.offer.events:
        return entry
    if message == "rejected":
        reason = str(event.get("reason"))
        if reason.upper() not in t.Rejection.__members__:
            raise LinkError(f"the bench reported a rejection with the undefined reason '{reason}'")
        entry.text = f"rejected: {reason}"
        entry.telegram, entry.judged = (
            t.CommandRejected(element, "maintainer", t.Rejection[reason.upper()]),
            True,
        )
    elif message == "tvps_status":
        entry.copy = (str(event.get("occupancy")), event.get("able", False))
        entry.text = f"status: {entry.copy[0]}, {'able' if entry.copy[1] else 'unable'}"
        if entry.copy[0] == "vacant":
            _check_vacancy(known, entry, retold=True)
    elif message == "tdp_status":
        entry.copy = (str(event.get("passing")), event.get("direction", "none"))
        entry.text = f"status: {entry.copy[0]}, direction {entry.copy[1]}"
    if entry.copy:
        # Without a PDI connection a copy has no telegram to go with (OP-27).
        settled = session.established_at + session.profile.sci.grace_ms
        entry.judged = session.established and at.early > settled
    return entry
