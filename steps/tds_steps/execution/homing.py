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
from tds_steps.commands import SOURCES, command_action
from tds_steps.draft import reachable
from tds_steps.execution.session import Unsupported
from tds_steps.execution.stage import Stage
from tds_steps.execution.watch import Known, longest_timer
from tds_steps.schedule import AXLE_GAP_MS, NOTICE_MS
from tds_steps.script import Wait

_MOST_MOVES = 12


class Move(NamedTuple):
    name: str
    stimulate: Callable[[], object]  # may return a Wait
    arrived: Callable[[Known], bool]
    takes_ms: int = 0  # beyond the grace
    commands: bool = False


def is_home(known: Known) -> bool:
    status = known.status
    if isinstance(status, TdpStatus):
        return status.passing is Passing.NOT_PASSED
    if not status or status.occupancy is not Occupancy.VACANT:
        return False
    return not isinstance(known.element, TrackCircuit) or status.pom is not Pom.NOK


def is_technical(known: Known) -> bool:
    status = known.status
    if isinstance(status, OccupancyStatus) and isinstance(known.element, AxleCounter):
        return status.disturbance is Disturbance.TECHNICAL
    if isinstance(status, TdpStatus):
        return status.passing is Passing.DISTURBED
    return status is not None and status.occupancy is Occupancy.DISTURBED


def _in(occupancy: Occupancy) -> Callable[[Known], bool]:
    return lambda known: isinstance(known.status, OccupancyStatus) and known.status.occupancy is occupancy


def _able_or_home(known: Known) -> bool:
    return is_home(known) or (
        isinstance(known.status, OccupancyStatus) and known.status.ability is Ability.ABLE
    )


def _swept(known: Known) -> bool:
    return is_home(known) or _in(Occupancy.WAITING_FOR_ACKNOWLEDGEMENT)(known)


def let_timers_end(stage: Stage, known: Known) -> Wait[None]:
    margin = max(NOTICE_MS, stage.profile.sci.grace_ms if known.doubtful else 0)
    yield from stage.until(known.timers_end + margin + stage.session.bench_ms)


def bring_home(stage: Stage, element: Element) -> Wait[str | None]:
    """Returns why it could not be done."""
    known, grace = stage.session.watch[element.id], stage.profile.sci.grace_ms
    position, sweeping, swept = len(stage.entries), known.sweeping, known.swept_last
    obstacle = yield from _find_home(stage, known)
    if sweeping or (swept and not known.swept_last):
        # The message that a sweep failed may follow the status, and after a finished one too (OP-16).
        def cancelled() -> bool:
            messages = (entry.telegram for entry in stage.since(position) if entry.element == element.id)
            reasons = (message.reason for message in messages if isinstance(message, FcPFailed | FcPAFailed))
            return SweepFailure.CANCELLED in reasons

        unlikely = not sweeping and stage.session.offer.clock == "real"
        yield from stage.within(min(grace, NOTICE_MS) if unlikely else grace, cancelled)
    return obstacle


def _find_home(stage: Stage, known: Known) -> Wait[str | None]:
    element = known.element
    yield from let_timers_end(stage, known)
    if known.doubtful:
        # Its last status may be stale or false. An answer shows that it is not, and a real clear resets it.
        stale = is_home(known) and not (yield from stir(stage, element))
        yield from let_timers_end(stage, known)
        known.doubtful = known.inputs_set = False
        if stale:
            return f"{element.id} does not answer a wheel"
    failed: set[str] = set()
    lacking = ""
    for _ in range(_MOST_MOVES):
        if is_home(known) and (known.inputs_set or not isinstance(element, TrackCircuit)):
            if failed and not lacking:  # answers have crossed, so more of them may be under way
                yield from stage.within(stage.profile.sci.grace_ms)
            return None
        move = next((move for move in _moves(stage, known) if move.name not in failed), None)
        if move is None or not stage.session.established:
            break
        try:
            if not (yield from _make(stage, known, move)):
                failed.add(move.name)
        except Unsupported as error:
            failed.add(move.name)
            known.inputs_set = True  # what the bench cannot set, it has not left set
            lacking = f"; {error}"
        yield from let_timers_end(stage, known)
    last = next((e.text for e in reversed(stage.since(0)) if e.telegram is known.status), "its last status")
    stuck = f"it stays at {last}" if known.status else "it has never reported a status"
    return f"{element.id} could not be brought to its starting state: {stuck}{lacking}"


def _make(stage: Stage, known: Known, move: Move) -> Wait[bool]:
    position = len(stage.entries)
    if isinstance(steps := move.stimulate(), Generator):
        yield from steps

    def settled() -> bool:
        # If a wheel got there first, the command's rejection is still to come.
        overtaken = move.commands and getattr(known.status, "trigger", None) is Trigger.PASSING_DETECTED
        return (move.arrived(known) and not overtaken) or any(
            isinstance(entry.telegram, CommandRejected) and entry.element == known.element.id
            for entry in stage.since(position)
        )

    yield from stage.within(move.takes_ms + max(stage.profile.sci.grace_ms, 2 * NOTICE_MS), settled)
    return move.arrived(known)


def stir(stage: Stage, element: Element) -> Wait[bool]:
    """Provoke an element that is at home into a telegram. True if one came."""
    position = len(stage.entries)

    def answered(_: Known) -> bool:
        return any(entry.telegram and entry.element == element.id for entry in stage.since(position))

    stimulate: Callable[[], object]
    if isinstance(element, TrackCircuit):
        stimulate = partial(
            stage.request, "track_circuit", "a wheel enters", section=element.id, occupied=True
        )
    elif isinstance(element, Tdp):
        stimulate = partial(_pass, stage, element)
    else:
        stimulate = partial(_wheel, stage, element, _quietest_point(stage, element), entering=True)
    return (yield from _make(stage, stage.session.watch[element.id], Move("stir", stimulate, answered)))


def _moves(stage: Stage, known: Known) -> Iterator[Move]:
    element = known.element
    if is_technical(known):
        sharing = [other for point in element.point_ids for other in stage.profile.at_point[point]]
        for name in dict.fromkeys(other.id for other in (element, *sharing)):
            yield Move(f"revoke {name}", partial(revoke, stage, name), lambda known: not is_technical(known))
    if isinstance(element, TrackCircuit):
        yield Move("free", partial(_free, stage, known), is_home)
    elif isinstance(element, Tdp):
        passing_ms = element.delay_ms + NOTICE_MS
        yield Move("pass", partial(_pass, stage, element), is_home, passing_ms)
    elif isinstance(known.status, OccupancyStatus) and not is_technical(known):
        yield from _section_moves(stage, element, known.status)
    if is_technical(known) and stage.alone:
        yield Move("revoke all", partial(_revoke_all, stage), lambda known: not is_technical(known))


def _section_moves(stage: Stage, section: AxleCounter, status: OccupancyStatus) -> Iterator[Move]:
    offer = stage.session.offer

    def usable(source: Source, command: str) -> bool:
        return section.claims(source, command) and (source == "interlocking" or source in offer.ops)

    def commands(command: str, arrived: Callable[[Known], bool]) -> Iterator[Move]:
        for source in SOURCES:
            if usable(source, command):
                action = command_action(stage.profile, section.id, source, command)
                give = partial(stage.perform, action)
                yield Move(action.text, give, arrived, section.notification_delay_ms, commands=True)

    yield from commands("FC-U", is_home)
    if status.occupancy is Occupancy.WAITING_FOR_ACKNOWLEDGEMENT:
        yield from commands("ACK", is_home)
    elif status.occupancy is Occupancy.WAITING_FOR_SWEEPING_TRAIN:
        yield from commands("visual-sweep", _swept)
        yield Move("sweep", partial(_sweep, stage, section), _swept, section.notification_delay_ms)
    if stage.session.watch[section.id].sweeping:
        yield from commands("Cancel", lambda known: not known.sweeping)
        return
    if any(usable(source, "FC-C") for source in SOURCES):
        if status.ability is Ability.ABLE:
            yield from commands("FC-C", is_home)
        else:
            yield from commands("DRFC", _able_or_home)
            leave = partial(_wheel, stage, section, _quietest_point(stage, section), entering=False)
            yield Move("leave", leave, _able_or_home, longest_timer(section))
    for sweep in ("FC-P", "FC-P-A"):
        yield from commands(sweep, _in(Occupancy.WAITING_FOR_SWEEPING_TRAIN))


def _sweep(stage: Stage, section: AxleCounter) -> Wait[None]:
    """The last resort of a section that has no other way to be cleared."""
    points = [p for p in section.points if p.sweep_permitted and reachable(stage.profile, p.id)]
    train = [
        (section.point(w.point), w.direction == section.point(w.point).inward) for w in section.sweep_succeeds
    ]
    if section.sweep_success != "declared":
        train = [(points[0], True), (points[-1], False)] if points else []
    earliest_exit = stage.now() + (section.sweep_min_ms or 0) + NOTICE_MS + 3 * stage.session.bench_ms
    for point, entering in train:
        yield from stage.until(stage.now() + AXLE_GAP_MS if entering else max(earliest_exit, stage.now()))
        _wheel(stage, section, point, entering=entering)
    if train and section.sweep_success == "bench":
        yield from stage.within(NOTICE_MS)
        stage.request(
            "sweep_successful", f"the sweep of {section.id} is declared successful", section=section.id
        )


def revoke(stage: Stage, element: str) -> None:
    stage.request("failure", f"critical failure of {element} revoked", element=element, present=False)


def _revoke_all(stage: Stage) -> None:
    """An element may have failed along with any other."""
    for name in [name for name, known in stage.session.watch.items() if is_technical(known)]:
        revoke(stage, name)


def _free(stage: Stage, known: Known) -> None:
    assert isinstance(known.element, TrackCircuit)
    power = {"power_ok": True} if known.element.pom else {}
    stage.request(
        "track_circuit", "the track circuit is freed", section=known.element.id, occupied=False, **power
    )
    known.inputs_set = True


def _pass(stage: Stage, tdp: Tdp) -> None:
    direction = "reference" if tdp.direction else "none"
    stage.request("wheel", f"a wheel passes {tdp.id}", point=tdp.point, direction=direction)


def _quietest_point(stage: Stage, section: AxleCounter) -> Point:
    """One that the rig reaches and that moves the fewest others, those of this case least of all."""

    def nuisance(point: Point) -> tuple[bool, int, int]:
        moved = [element.id for element in stage.profile.at_point[point.id]]
        return not reachable(stage.profile, point.id), len(stage.elements.intersection(moved)), len(moved)

    return min(section.points, key=nuisance)


def _wheel(stage: Stage, section: AxleCounter, point: Point, *, entering: bool) -> None:
    text = f"a wheel {'enters' if entering else 'leaves'} {section.id} at {point.id}"
    stage.request("wheel", text, point=point.id, direction=point.inward if entering else point.outward)
