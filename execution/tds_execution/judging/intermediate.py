"""Recognises a failure that rests on OP-07 alone.

Some orders of the state machines send "vacant" or "able to be forced to clear" on the way to the settled
status. The ruling forbids that against the letter of the machines, so the verdict has to name it.
"""

from itertools import takewhile
from math import inf

from tds_core.first_deviation import DeviationKind, values_of
from tds_core.profile import AxleCounter
from tds_core.telegram_words import STATE_FIELDS
from tds_core.telegrams import Ability, Occupancy, OccupancyStatus
from tds_core.time_limits import NOTICE_MS
from tds_execution.judging.log import Discrepancy, LogEntry
from tds_execution.judging.trace import ExecutionTrace


def is_forbidden_intermediate(trace: ExecutionTrace, discrepancy: Discrepancy) -> bool:
    """A section's status is vacant or able, and the right one follows in time, with no further stimulus."""
    entry, facts = discrepancy.entry, discrepancy.facts
    if entry is None or facts is None or not isinstance(entry.telegram, OccupancyStatus):
        return False
    is_section = isinstance(trace.profile.elements.get(entry.element or ""), AxleCounter)
    if not is_section or not _is_permissive(entry.telegram) or facts.kind is DeviationKind.LATE:
        return False
    for later in _following_statuses(trace, entry):
        if _is_settled(later, discrepancy):
            return entry.telegram.occupancy is Occupancy.VACANT or not _is_permissive(later)
    return False


def _following_statuses(trace: ExecutionTrace, entry: LogEntry) -> list[OccupancyStatus]:
    """Those that answer the same stimulus or expiry. A status that nothing has caused has none.

    It goes by the order of the log, since on the virtual clock the next stimulus can have the same time.
    """
    log = [logged.entry for logged in trace.entries]
    position = next((place for place, each in enumerate(log) if each is entry), len(log))
    causes = [each.at for each in log[:position] if each.target == "TDS"] + trace.stamps
    due = max((at.late for at in causes if at.early <= entry.at.late), default=-inf) + NOTICE_MS
    return [
        later.telegram
        for later in takewhile(lambda each: each.target != "TDS", log[position + 1 :])
        if later.element == entry.element and later.at.early <= due
        if isinstance(later.telegram, OccupancyStatus)
    ]


def _is_settled(status: OccupancyStatus, discrepancy: Discrepancy) -> bool:
    facts, values = discrepancy.facts, values_of(status)
    assert facts
    if facts.check:  # the safety rule knows only that the section is not vacant
        return status.occupancy is not Occupancy.VACANT
    was = {name: [value] for name, value in facts.before.items()}
    due = facts.expected if facts.kind is DeviationKind.WRONG else was
    names = [name for name in STATE_FIELDS if name in due]
    return bool(names) and all(values[name] in due[name] for name in names)


def _is_permissive(status: OccupancyStatus) -> bool:
    return status.occupancy is Occupancy.VACANT or status.ability is Ability.ABLE
