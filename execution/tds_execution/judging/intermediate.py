"""Recognises a failure that rests on OP-07 alone.

Some orders of the state machines send "vacant" or "able to be forced to clear" on the way to the settled
status. The ruling forbids that against the letter of the machines, so the verdict has to name it.
"""

from tds_core.telegrams import Ability, Occupancy, OccupancyStatus
from tds_core.time_limits import NOTICE_MS
from tds_execution.judging.log import LogEntry
from tds_execution.judging.trace import ExecutionTrace


def is_forbidden_intermediate(trace: ExecutionTrace, entry: LogEntry | None) -> bool:
    """The status is vacant or able, and the right one follows it within the response time."""
    status = entry.telegram if entry else None
    if entry is None or not isinstance(status, OccupancyStatus) or not _is_permissive(status):
        return False
    log = [*trace.earlier_statuses, *(logged.entry for logged in trace.entries)]
    statuses = [e for e in log if e.element == entry.element and isinstance(e.telegram, OccupancyStatus)]
    index = next((index for index, each in enumerate(statuses) if each is entry), None)
    taken = [action for action, stamp in enumerate(trace.stamps) if stamp.early <= entry.at.late]
    if index is None or not taken:
        return False
    cause = max(taken, key=lambda action: (trace.stamps[action].early, action))
    due = [
        expectation
        for expectation in trace.script.expectations
        if expectation.action == cause and expectation.sender == entry.element
        if expectation.kind is OccupancyStatus
    ]
    before = statuses[index - 1].telegram if index else None
    limit_ms = max((expectation.limit.ms for expectation in due), default=NOTICE_MS)
    for later in statuses[index + 1 :]:
        settled = later.telegram
        assert isinstance(settled, OccupancyStatus)
        if later.at.early > trace.stamps[cause].late + limit_ms:
            break
        unchanged = isinstance(before, OccupancyStatus) and _state(before) == _state(settled)
        if any(expectation.is_met_by(settled) for expectation in due) if due else unchanged:
            return status.occupancy is Occupancy.VACANT or not _is_permissive(settled)
    return False


def _is_permissive(status: OccupancyStatus) -> bool:
    return status.occupancy is Occupancy.VACANT or status.ability is Ability.ABLE


def _state(status: OccupancyStatus) -> tuple[object, ...]:
    return status.occupancy, status.ability, status.disturbance
