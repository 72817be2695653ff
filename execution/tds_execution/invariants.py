"""What fails a case wherever it is seen: a malformed telegram, an unprovoked restart, a false "vacant"."""

from tds_core import telegrams as t
from tds_core.ports import Interval
from tds_execution import traceability
from tds_execution.element_tracker import ElementState
from tds_execution.judging.log import Discrepancy, LogEntry
from tds_execution.judging.safety_rule import CountedVacancy
from tds_execution.session_state import SessionState


def first_violation(session: SessionState, entry: LogEntry) -> Discrepancy | None:
    """Judges an arrival by the state that the session had before it."""
    if entry.malformed:
        actual = f"the device sent a malformed telegram; {entry.malformed}"
        return Discrepancy("", actual, entry.at.late, traceability.TELEGRAM_FORMAT)
    if isinstance(entry.telegram, t.OccupancyStatus):
        return _section_violation(session, entry.telegram, entry)
    if entry.copy and entry.copy[0] == "vacant":
        return _false_vacant(session.tracker[entry.element or ""], entry, retold=True)
    provoked = session.restarting or session.leaving or session.released
    dropped = entry.link_end == "sci_closed" and session.link_up and not provoked  # no PDI state does that
    if dropped or (isinstance(entry.telegram, t.PdiNotAvailable) and session.established):
        return unprovoked_restart(entry.text, entry.at)
    return None


def unprovoked_restart(sign: str, at: Interval) -> Discrepancy:
    return Discrepancy("", f"the device restarted or left unprovoked: {sign}", at.late, traceability.SCI)


def _section_violation(
    session: SessionState, status: t.OccupancyStatus, entry: LogEntry
) -> Discrepancy | None:
    known = session.tracker[status.sender]
    if status.occupancy is t.Occupancy.VACANT:
        return _false_vacant(known, entry, retold=not session.established)
    before = known.status
    counting = isinstance(before, t.OccupancyStatus) and before.occupancy is not t.Occupancy.DISTURBED
    initial = (status.occupancy, status.trigger) == (t.Occupancy.DISTURBED, t.Trigger.INITIAL_SECTION_STATE)
    if counting and initial and not session.established and not session.tracker.interrupted_since_report:
        return unprovoked_restart(f"{known.element.id} came back in its initial state", entry.at)
    return None


def _false_vacant(known: ElementState, entry: LogEntry, *, retold: bool) -> Discrepancy | None:
    if not known.vacancy or known.vacancy.explains(entry.at.early, retold=retold):
        return None
    counted = isinstance(known.vacancy, CountedVacancy)
    cause = "balanced count, forced clear or successful sweep" if counted else "free track circuit"
    actual = f'{known.element.id} reported a false "vacant", which no {cause} explains'
    return Discrepancy(
        "", actual, entry.at.late, traceability.OCCUPANCY if counted else traceability.TRACK_CIRCUIT
    )
