"""Bringing an element from whatever it reports to where every script starts: vacant, or not passed.

The route is chosen by the reported status, shortest first, and is not judged.
"""

from collections.abc import Callable, Generator, Iterator
from functools import partial
from typing import NamedTuple

from tds_core.profile import AxleCounter, Element, Tdp, TrackCircuit
from tds_core.profile.elements import Point, Source
from tds_core.telegrams import (
    Ability,
    CommandRejected,
    Disturbance,
    FcPAFailed,
    FcPFailed,
    Occupancy,
    OccupancyStatus,
    Passing,
    Pom,
    SweepFailure,
    TdpStatus,
    Trigger,
)
from tds_core.time_limits import NOTICE_MS
from tds_execution.commands import SOURCES, command_action
from tds_execution.context import CaseContext
from tds_execution.element_tracker import TrackedElement, longest_timer
from tds_execution.schedule import AXLE_GAP_MS
from tds_execution.session import Unsupported
from tds_execution.waiting import Wait

_MOST_MOVES = 12


class PreambleStep(NamedTuple):
    name: str
    stimulate: Callable[[], object]  # may return a Wait
    arrived: Callable[[TrackedElement], bool]
    takes_ms: int = 0  # beyond the grace
    commands: bool = False


def in_start_state(known: TrackedElement) -> bool:
    status = known.status
    if isinstance(status, TdpStatus):
        return status.passing is Passing.NOT_PASSED
    if not status or status.occupancy is not Occupancy.VACANT:
        return False
    return not isinstance(known.element, TrackCircuit) or status.pom is not Pom.NOK


def is_technical(known: TrackedElement) -> bool:
    status = known.status
    if isinstance(status, OccupancyStatus) and isinstance(known.element, AxleCounter):
        return status.disturbance is Disturbance.TECHNICAL
    if isinstance(status, TdpStatus):
        return status.passing is Passing.DISTURBED
    return status is not None and status.occupancy is Occupancy.DISTURBED


def _in(occupancy: Occupancy) -> Callable[[TrackedElement], bool]:
    return lambda known: isinstance(known.status, OccupancyStatus) and known.status.occupancy is occupancy


def _able_or_vacant(known: TrackedElement) -> bool:
    return in_start_state(known) or (
        isinstance(known.status, OccupancyStatus) and known.status.ability is Ability.ABLE
    )


def _swept(known: TrackedElement) -> bool:
    return in_start_state(known) or _in(Occupancy.WAITING_FOR_ACKNOWLEDGEMENT)(known)


def await_timers(context: CaseContext, known: TrackedElement) -> Wait[None]:
    margin = max(NOTICE_MS, context.profile.sci.grace_ms if known.status_in_doubt else 0)
    yield from context.until(known.timers_end + margin + context.session.bench_ms)


def reach_start_state(context: CaseContext, element: Element) -> Wait[str | None]:
    """Brings the element to vacant or not passed. Returns the reason if that could not be done."""
    known, grace = context.session.tracker[element.id], context.profile.sci.grace_ms
    position, sweeping, swept = len(context.entries), known.sweeping, known.swept_last
    obstacle = yield from _find_start_state(context, known)
    if sweeping or (swept and not known.swept_last):
        # The message that a sweep failed may follow the status, and after a finished one too (OP-16).
        def cancelled() -> bool:
            messages = (entry.telegram for entry in context.since(position) if entry.element == element.id)
            reasons = (message.reason for message in messages if isinstance(message, FcPFailed | FcPAFailed))
            return SweepFailure.CANCELLED in reasons

        unlikely = not sweeping and context.session.capabilities.clock == "real"
        yield from context.within(min(grace, NOTICE_MS) if unlikely else grace, cancelled)
    return obstacle


def _find_start_state(context: CaseContext, known: TrackedElement) -> Wait[str | None]:
    element = known.element
    yield from await_timers(context, known)
    if known.status_in_doubt:
        # Its last status may be stale or false. An answer shows that it is not, and a real clear resets it.
        stale = in_start_state(known) and not (yield from check_alive(context, element))
        yield from await_timers(context, known)
        known.status_in_doubt = known.inputs_set = False
        if stale:
            return f"{element.id} does not answer a wheel"
    failed: set[str] = set()
    lacking = ""
    for _ in range(_MOST_MOVES):
        if in_start_state(known) and (known.inputs_set or not isinstance(element, TrackCircuit)):
            if failed and not lacking:  # answers have crossed, so more of them may be under way
                yield from context.within(context.profile.sci.grace_ms)
            return None
        move = next((move for move in _moves(context, known) if move.name not in failed), None)
        if move is None or not context.session.established:
            break
        try:
            if not (yield from _make(context, known, move)):
                failed.add(move.name)
        except Unsupported as error:
            failed.add(move.name)
            known.inputs_set = True  # a bench without this operation cannot have left the condition set
            lacking = f"; {error}"
        yield from await_timers(context, known)
    last = next((e.text for e in reversed(context.since(0)) if e.telegram is known.status), "its last status")
    stuck = f"it stays at {last}" if known.status else "it has never reported a status"
    return f"{element.id} could not be brought to its starting state: {stuck}{lacking}"


def _make(context: CaseContext, known: TrackedElement, move: PreambleStep) -> Wait[bool]:
    position = len(context.entries)
    if isinstance(steps := move.stimulate(), Generator):
        yield from steps

    def settled() -> bool:
        # If a wheel got there first, the command's rejection is still to come.
        overtaken = move.commands and getattr(known.status, "trigger", None) is Trigger.PASSING_DETECTED
        return (move.arrived(known) and not overtaken) or any(
            isinstance(entry.telegram, CommandRejected) and entry.element == known.element.id
            for entry in context.since(position)
        )

    yield from context.within(move.takes_ms + max(context.profile.sci.grace_ms, 2 * NOTICE_MS), settled)
    return move.arrived(known)


def check_alive(context: CaseContext, element: Element) -> Wait[bool]:
    """Makes an element in its start state send a telegram. Returns whether one came."""
    position = len(context.entries)

    def answered(_: TrackedElement) -> bool:
        return any(entry.telegram and entry.element == element.id for entry in context.since(position))

    stimulate: Callable[[], object]
    if isinstance(element, TrackCircuit):
        stimulate = partial(
            context.request, "track_circuit", "a wheel enters", section=element.id, occupied=True
        )
    elif isinstance(element, Tdp):
        stimulate = partial(_pass, context, element)
    else:
        stimulate = partial(_wheel, context, element, _least_shared_point(context, element), entering=True)
    return (
        yield from _make(
            context, context.session.tracker[element.id], PreambleStep("check alive", stimulate, answered)
        )
    )


def _moves(context: CaseContext, known: TrackedElement) -> Iterator[PreambleStep]:
    element = known.element
    if is_technical(known):
        sharing = [other for point in element.point_ids for other in context.profile.at_point[point]]
        for name in dict.fromkeys(other.id for other in (element, *sharing)):
            yield PreambleStep(
                f"revoke {name}", partial(revoke, context, name), lambda known: not is_technical(known)
            )
    if isinstance(element, TrackCircuit):
        yield PreambleStep("free", partial(_free, context, known), in_start_state)
    elif isinstance(element, Tdp):
        passing_ms = element.delay_ms + NOTICE_MS
        yield PreambleStep("pass", partial(_pass, context, element), in_start_state, passing_ms)
    elif isinstance(known.status, OccupancyStatus) and not is_technical(known):
        yield from _section_moves(context, element, known.status)
    if is_technical(known) and context.alone:
        yield PreambleStep("revoke all", partial(_revoke_all, context), lambda known: not is_technical(known))


def _section_moves(
    context: CaseContext, section: AxleCounter, status: OccupancyStatus
) -> Iterator[PreambleStep]:
    capabilities = context.session.capabilities

    def usable(source: Source, command: str) -> bool:
        return section.claims(source, command) and (source == "interlocking" or source in capabilities.ops)

    def commands(command: str, arrived: Callable[[TrackedElement], bool]) -> Iterator[PreambleStep]:
        for source in SOURCES:
            if usable(source, command):
                action = command_action(context.profile, section.id, source, command)
                give = partial(action.perform, context)
                yield PreambleStep(action.text, give, arrived, section.notification_delay_ms, commands=True)

    yield from commands("FC-U", in_start_state)
    if status.occupancy is Occupancy.WAITING_FOR_ACKNOWLEDGEMENT:
        yield from commands("ACK", in_start_state)
    elif status.occupancy is Occupancy.WAITING_FOR_SWEEPING_TRAIN:
        yield from commands("visual-sweep", _swept)
        yield PreambleStep("sweep", partial(_sweep, context, section), _swept, section.notification_delay_ms)
    if context.session.tracker[section.id].sweeping:
        yield from commands("Cancel", lambda known: not known.sweeping)
        return
    if any(usable(source, "FC-C") for source in SOURCES):
        if status.ability is Ability.ABLE:
            yield from commands("FC-C", in_start_state)
        else:
            yield from commands("DRFC", _able_or_vacant)
            leave = partial(_wheel, context, section, _least_shared_point(context, section), entering=False)
            yield PreambleStep("leave", leave, _able_or_vacant, longest_timer(section))
    for sweep in ("FC-P", "FC-P-A"):
        yield from commands(sweep, _in(Occupancy.WAITING_FOR_SWEEPING_TRAIN))


def _sweep(context: CaseContext, section: AxleCounter) -> Wait[None]:
    """Clears a section by a sweep, for one that has no other way to be cleared."""
    points = [p for p in section.points if p.sweep_permitted and context.profile.bench.reaches(p.id)]
    train = [
        (section.point(w.point), w.direction == section.point(w.point).inward) for w in section.sweep_succeeds
    ]
    if section.sweep_success != "declared":
        train = [(points[0], True), (points[-1], False)] if points else []
    earliest_exit = context.now() + (section.sweep_min_ms or 0) + NOTICE_MS + 3 * context.session.bench_ms
    for point, entering in train:
        yield from context.until(
            context.now() + AXLE_GAP_MS if entering else max(earliest_exit, context.now())
        )
        _wheel(context, section, point, entering=entering)
    if train and section.sweep_success == "bench":
        yield from context.within(NOTICE_MS)
        context.request(
            "sweep_successful", f"the sweep of {section.id} is declared successful", section=section.id
        )


def revoke(context: CaseContext, element: str) -> None:
    context.request("failure", f"critical failure of {element} revoked", element=element, present=False)


def _revoke_all(context: CaseContext) -> None:
    """Revokes the failure of every failed element, because one may have failed together with any other."""
    for name in [name for name, known in context.session.tracker.items() if is_technical(known)]:
        revoke(context, name)


def _free(context: CaseContext, known: TrackedElement) -> None:
    assert isinstance(known.element, TrackCircuit)
    power = {"power_ok": True} if known.element.pom else {}
    context.request(
        "track_circuit", "the track circuit is freed", section=known.element.id, occupied=False, **power
    )
    known.inputs_set = True


def _pass(context: CaseContext, tdp: Tdp) -> None:
    direction = "reference" if tdp.direction else "none"
    context.request("wheel", f"a wheel passes {tdp.id}", point=tdp.point, direction=direction)


def _least_shared_point(context: CaseContext, section: AxleCounter) -> Point:
    """Returns a point that the rig reaches and that affects the fewest other elements, above all of this
    case.
    """

    def side_effects(point: Point) -> tuple[bool, int, int]:
        moved = [element.id for element in context.profile.at_point[point.id]]
        return (
            not context.profile.bench.reaches(point.id),
            len(context.elements.intersection(moved)),
            len(moved),
        )

    return min(section.points, key=side_effects)


def _wheel(context: CaseContext, section: AxleCounter, point: Point, *, entering: bool) -> None:
    text = f"a wheel {'enters' if entering else 'leaves'} {section.id} at {point.id}"
    context.request("wheel", text, point=point.id, direction=point.inward if entering else point.outward)
