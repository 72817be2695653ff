"""Agreement of the diagnostic status with the last status telegram."""

from math import inf

from tds_core import telegrams as t
from tds_core.profile import AxleCounter, Element, Tdp, TrackCircuit
from tds_core.record import Disagreement, Verdict
from tds_execution.context import CaseContext
from tds_execution.diagnostics.observer import observer_of
from tds_execution.diagnostics.value_checks import ValueCheck, as_discrepancies, confirm, equal_to, unmet
from tds_execution.judging.log import Discrepancy
from tds_execution.script import Concluded, Script
from tds_execution.waiting import Wait

OCCUPANCY, ABILITY, TRIGGER, STATUS_4_0 = 658, 655, 656, 588
TRACK_CIRCUIT_STATUS, POWER_SUPPLY = 591, 691
PASSING, DIRECTION = 779, 778
TRIGGER_NOT_APPLICABLE = 7
STATUSES_4_0 = {  # by occupancy: unable, able
    t.Occupancy.VACANT: (1, 1),
    t.Occupancy.OCCUPIED: (2, 3),
    t.Occupancy.DISTURBED: (4, 5),
    t.Occupancy.WAITING_FOR_SWEEPING_TRAIN: (7, 7),
    t.Occupancy.WAITING_FOR_ACKNOWLEDGEMENT: (8, 8),
    t.Occupancy.SWEEPING_TRAIN_DETECTED: (9, 9),
}
TECHNICALLY_DISTURBED_4_0 = 6


def mirrored(version: str, element: Element) -> tuple[int, ...]:
    """Returns the numbers of the attributes that repeat what SCI says of an element."""
    if isinstance(element, TrackCircuit):
        return (
            (TRACK_CIRCUIT_STATUS, POWER_SUPPLY)
            if element.pom and version != "4.0"
            else (TRACK_CIRCUIT_STATUS,)
        )
    if version == "4.0":
        return (STATUS_4_0,) if isinstance(element, AxleCounter) else ()
    return (PASSING, DIRECTION) if isinstance(element, Tdp) else (OCCUPANCY, ABILITY, TRIGGER)


def translated(status: t.OccupancyStatus | t.TdpStatus, *, is_change: bool) -> dict[int, int]:
    """A telegram's codes as SDI-TDS numbers, for every attribute that it settles."""
    if isinstance(status, t.TdpStatus):
        return {PASSING: int(status.passing), DIRECTION: int(status.direction)}
    disturbed = status.occupancy is t.Occupancy.DISTURBED
    numbers = {OCCUPANCY: int(status.occupancy), ABILITY: int(status.ability)}
    numbers[TRACK_CIRCUIT_STATUS] = int(status.occupancy)
    numbers[STATUS_4_0] = STATUSES_4_0[status.occupancy][status.ability is t.Ability.ABLE]
    if disturbed and status.disturbance is t.Disturbance.TECHNICAL:
        numbers[STATUS_4_0] = TECHNICALLY_DISTURBED_4_0
    if is_change:  # the answer to UFL and the first report name a trigger, yet nothing has changed
        numbers[TRIGGER] = min(int(status.trigger), TRIGGER_NOT_APPLICABLE)
    if status.pom is not t.Pom.NOT_APPLICABLE and not disturbed:  # a failed section reports no more changes
        numbers[POWER_SUPPLY] = int(status.pom)
    return numbers


def _is_change(context: CaseContext, element: Element) -> bool:
    own = [entry for entry in context.session.recent_statuses if entry.element == element.id]
    if len(own) < 2 or own[-1].at.late <= context.session.established_at:
        return False
    before, last = (entry.telegram for entry in own[-2:])
    return any(
        getattr(before, key, 0) != getattr(last, key, 0) for key in ("occupancy", "ability", "disturbance")
    )


def _possible_checks(context: CaseContext, element: Element) -> tuple[list[ValueCheck], Concluded | None]:
    """Returns the checks that the server has the nodes for, and the reason why any other is left out."""
    layout, status = observer_of(context).layout, context.session.tracker[element.id].status
    if status is None or not context.session.established:
        return [], Concluded(Verdict.INCONCLUSIVE, f"there is no status of {element.id} to compare with")
    numbers = translated(status, is_change=_is_change(context, element))
    value_checks, obstacle = [], None
    for number in mirrored(layout.model.version, element):
        if number in numbers:
            try:
                attribute = layout.model.attributes[number]
                value_checks.append(
                    equal_to(layout, element, attribute, numbers[number], ", as last reported on SCI")
                )
            except Concluded as missing:
                obstacle = missing
    return value_checks, obstacle


def agree_now(context: CaseContext, element: Element, lasts_ms: float = inf) -> Wait[list[Discrepancy]]:
    value_checks, obstacle = _possible_checks(context, element)
    discrepancies = yield from confirm(context, value_checks, lasts_ms)
    if obstacle and not discrepancies:
        raise obstacle
    return discrepancies


def after_case(context: CaseContext, script: Script) -> Wait[None]:
    """Compares the diagnostics with the last status telegrams, and logs the result for each element.

    The verdict of this case does not change. The cases tagged `@companion` report the log.
    """
    observer = observer_of(context)
    if script.open_timers or not context.session.established or context.faulty:
        return
    for element in script.elements:
        log, known = observer.logs[element.id], context.session.tracker[element.id]
        status = known.status
        try:
            value_checks, obstacle = _possible_checks(context, element)
            # One mismatch is enough, and each costs a wait.
            mismatches = yield from unmet(
                context, [x for x in value_checks if x.attribute.number not in log.mismatches]
            )
        except Concluded as error:
            mismatches, obstacle = {}, error
        if known.status is status:  # otherwise it had not settled
            log.compared += 1
            log.obstacle = log.obstacle or obstacle
            for number, (expected, actual) in mismatches.items():
                log.mismatches[number] = (expected, f"{actual}, after an earlier case that remarks on it")
                context.disagreements.append(
                    Disagreement(observer.layout.model.key(number), expected, actual)
                )
                context.remarks.append(f"The diagnostics disagree: expected {expected}, but {actual}.")


def have_agreed(context: CaseContext, element: Element) -> Wait[list[Discrepancy]]:
    """Reports the logged comparisons of all elements with this configuration. Any of them may have run its
    cases.
    """
    alike = [
        each for each in context.profile.elements.values() if each.configuration() == element.configuration()
    ]
    logs = [observer_of(context).logs[each.id] for each in alike]
    if mismatches := {number: found for each in logs for number, found in each.mismatches.items()}:
        return as_discrepancies(context, mismatches)
    if discrepancies := (yield from agree_now(context, element)):
        return discrepancies
    for log in logs:
        if log.obstacle:
            raise log.obstacle
    context.remarks.append(f"Compared now, and after {sum(each.compared for each in logs)} earlier cases.")
    return []
