"""The maintainer gets a copy of each status (Eu.TDS.6655, Eu.TDS.6547), and nothing else."""

from tds_core.first_deviation import DeviationKind
from tds_core.telegrams import Ability, OccupancyStatus, TdpStatus
from tds_execution import traceability
from tds_execution.judging.deviations import of_copy
from tds_execution.judging.log import Copy, Discrepancy, LogEntry
from tds_execution.judging.trace import ExecutionTrace
from tds_execution.script import Expectation


def _copy_of(entry: LogEntry) -> Copy | None:
    status = entry.telegram
    if isinstance(status, OccupancyStatus):
        return status.occupancy.name.lower(), status.ability is Ability.ABLE
    if isinstance(status, TdpStatus):
        return status.passing.name.lower(), status.direction.name.lower()
    return None


def _looks_unchanged(trace: ExecutionTrace, status: LogEntry) -> bool:
    """Whether the copy of this status would equal that of the last one. A copy has no reason for a
    disturbance.
    """
    log = [*trace.earlier_statuses, *(logged.entry for logged in trace.entries)]
    shown = [entry for entry in log if entry.element == status.element and _copy_of(entry)]
    index = next(index for index, entry in enumerate(shown) if entry is status)
    return index > 0 and _copy_of(shown[index - 1]) == _copy_of(status)


def _cut_off(trace: ExecutionTrace, expectation: Expectation, due: float) -> bool:
    """Whether the device was taken down or disconnected while the copy could still come."""
    later = zip(
        trace.script.actions[expectation.action + 1 :], trace.stamps[expectation.action + 1 :], strict=False
    )
    return any(action.on_whole_device and stamp.early <= due for action, stamp in later)


def missing_copies(trace: ExecutionTrace, owing: list[tuple[LogEntry, Expectation]]) -> list[Discrepancy]:
    discrepancies = []
    grace_ms = trace.profile.sci.grace_ms
    used: set[int] = set()
    for status, expectation in owing:
        wanted = _copy_of(status)
        for position in range(trace.positions[expectation.action], len(trace.entries)):
            entry = trace.entries[position].entry
            if entry.copy != wanted or entry.element != status.element or position in used:
                continue
            if (
                not trace.precedes(entry, position, expectation)
                and entry.at.early <= status.at.late + grace_ms
            ):
                used.add(position)
                break
        else:
            if not _looks_unchanged(trace, status) and not _cut_off(
                trace, expectation, status.at.late + grace_ms
            ):
                expected = f"a copy to the maintainer of {expectation.words()}"
                requirements = expectation.requirements & (
                    traceability.REPORT_SECTION | traceability.REPORT_TDP
                )
                actual = f"none came within {grace_ms} ms"
                at = status.at.late + grace_ms
                discrepancies.append(
                    Discrepancy(
                        expected,
                        actual,
                        at,
                        requirements | traceability.MAINTAINER_INTERFACE,
                        step=expectation.step,
                        facts=of_copy(trace, DeviationKind.MISSING, status),
                    )
                )
    return discrepancies


def surplus_copies(trace: ExecutionTrace) -> list[Discrepancy]:
    grace_ms = trace.profile.sci.grace_ms
    own = {element.id for element in trace.script.elements}
    log = [*trace.earlier_statuses, *(logged.entry for logged in trace.entries)]
    uncopied: dict[tuple[str | None, Copy], list[LogEntry]] = {}
    for entry in log:
        if entry.telegram and entry.element in own and (copy := _copy_of(entry)):
            uncopied.setdefault((entry.element, copy), []).append(entry)
    for logged in trace.entries[: trace.end]:
        entry = logged.entry
        # A copy that is not judged must not be paired with the status that a later copy needs.
        if not entry.copy or not entry.judged or entry.element not in own:
            continue
        statuses = uncopied.get((entry.element, entry.copy), [])
        while statuses and statuses[0].at.late + grace_ms < entry.at.early:
            statuses.pop(0)
        if statuses and statuses[0].at.early - grace_ms <= entry.at.late:
            statuses.pop(0)
        elif logged.phase == "test" and entry.at.late < trace.horizon:
            actual = f"the maintainer was told '{entry.text}' of {entry.element} with no such telegram"
            requirements = traceability.MAINTAINER_INTERFACE
            found = Discrepancy("", actual, entry.at.late, requirements, entry=entry, step=logged.step)
            found.after_gap, found.facts = True, of_copy(trace, DeviationKind.UNEXPECTED, entry)
            return [found]
    return []
