"""Recognises a failure that rests on OP-07 alone.

Some orders of the state machines send "vacant" or "able to be forced to clear" on the way to the settled
status. The ruling forbids that against the letter of the machines, so the verdict has to name it.
"""

from tds_core.telegrams import Ability, Occupancy, OccupancyStatus
from tds_core.time_limits import NOTICE_MS
from tds_execution.judging.log import LogEntry
from tds_execution.judging.trace import ExecutionTrace


def is_forbidden_intermediate(trace: ExecutionTrace, entry: LogEntry | None) -> bool:
    """The status is vacant or able, and the right one follows it in time, with no further stimulus."""
    status = entry.telegram if entry else None
    if entry is None or not isinstance(status, OccupancyStatus) or not _is_permissive(status):
        return False
    log = [logged.entry for logged in trace.entries]
    position = next((place for place, each in enumerate(log) if each is entry), None)
    if position is None:
        return False
    # On the virtual clock the next stimulus can have the same time, so the order of the log counts too.
    taken = [
        action
        for action, stamp in enumerate(trace.stamps)
        if stamp.early <= entry.at.late and trace.positions[action] <= position
    ]
    if not taken:
        return False
    cause = max(taken, key=lambda action: (trace.stamps[action].early, action))
    next_stimulus = min((place for place in trace.positions if place > position), default=len(log))
    earlier = _statuses([*trace.earlier_statuses, *log[:position]], entry.element)
    due = [
        expectation
        for expectation in trace.script.expectations
        if expectation.action == cause and expectation.sender == entry.element
        if expectation.kind is OccupancyStatus
    ]
    before = earlier[-1].telegram if earlier else None
    limit_ms = max((expectation.limit.ms for expectation in due), default=NOTICE_MS)
    for later in _statuses(log[position + 1 : next_stimulus], entry.element):
        settled = later.telegram
        assert isinstance(settled, OccupancyStatus)
        if later.at.early > trace.stamps[cause].late + limit_ms:
            break
        unchanged = isinstance(before, OccupancyStatus) and _state(before) == _state(settled)
        if any(expectation.is_met_by(settled) for expectation in due) if due else unchanged:
            return status.occupancy is Occupancy.VACANT or not _is_permissive(settled)
    return False


def _statuses(log: list[LogEntry], element: str | None) -> list[LogEntry]:
    return [each for each in log if each.element == element and isinstance(each.telegram, OccupancyStatus)]


def _is_permissive(status: OccupancyStatus) -> bool:
    return status.occupancy is Occupancy.VACANT or status.ability is Ability.ABLE


def _state(status: OccupancyStatus) -> tuple[object, ...]:
    return status.occupancy, status.ability, status.disturbance
