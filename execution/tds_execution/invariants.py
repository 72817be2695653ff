"""What fails a case wherever it is seen: a malformed telegram, an unprovoked restart, a false "vacant"."""

from tds_core import telegrams as t
from tds_core.codec import LAYOUTS
from tds_core.first_deviation import (
    FALSE_VACANT,
    RESTART,
    DeviationKind,
    FirstDeviation,
    element_kind,
    values_of,
)
from tds_core.ports import Interval
from tds_core.telegram_words import malformed_deviation
from tds_execution import traceability
from tds_execution.element_tracker import TrackedElement
from tds_execution.judging.log import Discrepancy, LogEntry
from tds_execution.judging.safety_rule import CountedVacancy
from tds_execution.session_state import SessionState


def first_violation(session: SessionState, entry: LogEntry) -> Discrepancy | None:
    """Judges an arrival by the state that the session had before it."""
    if entry.malformed:
        actual = f"the device sent a malformed telegram; {entry.malformed}"
        facts = malformed_deviation(entry.data, entry.malformed)
        return Discrepancy("", actual, entry.at.late, traceability.TELEGRAM_FORMAT, facts=facts)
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
    actual = f"the device restarted or left unprovoked: {sign}"
    facts = FirstDeviation(DeviationKind.OTHER, check=RESTART)
    return Discrepancy("", actual, at.late, traceability.SCI, facts=facts)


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


def _false_vacant(known: TrackedElement, entry: LogEntry, *, retold: bool) -> Discrepancy | None:
    if not known.vacancy or known.vacancy.explains(entry.at.early, retold=retold):
        return None
    counted = isinstance(known.vacancy, CountedVacancy)
    cause = "balanced count, forced clear or successful sweep" if counted else "free track circuit"
    actual = f'{known.element.id} reported a false "vacant", which no {cause} explains'
    before = values_of(known.status)
    facts = FirstDeviation(
        DeviationKind.UNEXPECTED,
        element_kind(known.element),
        LAYOUTS[t.OccupancyStatus].name,
        actual=values_of(entry.telegram) or {"occupancy": "vacant"},
        before=before,
        check=FALSE_VACANT,
        wrong_side=True,
        expected_text=f'no "vacant" without a {cause}',
        actual_text=actual,
    )
    requirements = traceability.OCCUPANCY if counted else traceability.TRACK_CIRCUIT
    return Discrepancy("", actual, entry.at.late, requirements, facts=facts)
