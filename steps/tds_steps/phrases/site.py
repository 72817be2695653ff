"""Phrases of the site test, which goes through the declared values of one element."""

from functools import partial

from tds_core.profile import AxleCounter, Tdp, TrackCircuit
from tds_core.record import Verdict
from tds_core.telegrams import Ability, Disturbance, Occupancy, OccupancyStatus
from tds_core.time_limits import NOTICE_MS
from tds_execution import traceability
from tds_execution.context import CaseContext
from tds_execution.judging.log import Discrepancy
from tds_execution.script import PROCEDURE, Action, Concluded, NotApplicable
from tds_execution.waiting import Wait
from tds_steps.phrases.wheels import wheel
from tds_steps.script_builder import PhraseError, ScriptBuilder
from tds_steps.vocabulary import apply_steps, phrase

_DISTURBED_AND_ABLE = (Occupancy.DISTURBED, Ability.ABLE, Disturbance.OPERATIONAL)


@phrase("the section has been reported under its identifier", AxleCounter)
@phrase("the track circuit has been reported under its identifier", TrackCircuit)
@phrase("the TDP has been reported under its identifier", Tdp)
def has_been_reported(builder: ScriptBuilder) -> None:
    """The device has sent a status of it, at the latest when the PDI connection was established."""
    name = builder.element.id
    procedure = partial(_confirm_reported, name=name)
    builder.act(Action(PROCEDURE, f"the reports are searched for {name}", element=name, procedure=procedure))


def _confirm_reported(context: CaseContext, name: str) -> Wait[list[Discrepancy]]:
    yield from ()
    if context.session.tracker[name].status:
        return []
    return [Discrepancy(f"a status of {name}", "none came", context.now(), traceability.STATUS_REPORT)]


@phrase("(FC-P|FC-P-A) is the first sweep command that the section takes", AxleCounter)
def first_sweep_command(builder: ScriptBuilder, sweep: str) -> None:
    """FC-P if the profile claims it, otherwise FC-P-A. So only one of two rows waits for a long timer."""
    section = builder.section.config
    if not section.claims("interlocking", sweep):
        raise NotApplicable(f"the profile does not claim {sweep} from the interlocking")
    if sweep == "FC-P-A" and section.claims("interlocking", "FC-P"):
        raise NotApplicable("the same value is tested with FC-P")


@phrase("the minimum sweeping time ends before the maximum", AxleCounter)
def minimum_ends_first(builder: ScriptBuilder) -> None:
    """Otherwise the row does not apply, since no sweep lasts until the end of the minimum."""
    section = builder.section.config
    if (section.sweep_min_ms or 0) >= (section.sweep_max_ms or 0):
        raise NotApplicable("the maximum sweeping time ends every sweep before the minimum is over")


@phrase(
    "each detection point[ that is (permitted|not permitted) for sweeping] is tested in turn", AxleCounter
)
def points_in_turn(builder: ScriptBuilder, permission: str | None) -> None:
    """Makes the first of these points the point under test."""
    points = builder.section.config.points
    chosen = [p for p in points if permission is None or p.sweep_permitted == (permission == "permitted")]
    if not chosen:
        raise NotApplicable(f"the section has no detection point that is {permission} for sweeping")
    builder.section.points_to_test = chosen


@phrase("a wheel (enters|leaves) at the point under test", AxleCounter)
def wheel_at_point_under_test(builder: ScriptBuilder, way: str) -> None:
    """In the direction that the profile declares for that point."""
    if not builder.section.points_to_test:
        raise PhraseError("no step before it has said which points are tested in turn")
    wheel(builder, builder.section.points_to_test[0], way == "enters")


@phrase("all this is repeated at the other points", AxleCounter)
def repeated_at_other_points(builder: ScriptBuilder) -> None:
    """Repeats every When and Then above it, with each further point as the point under test."""
    steps, builder.replay = builder.replay[:-1], []
    for point in builder.section.points_to_test[1:]:
        builder.section.points_to_test = [point]
        apply_steps(builder, *steps)


@phrase("the section has been made disturbed and able, whatever its state was", AxleCounter)
def made_disturbed_and_able(builder: ScriptBuilder) -> None:
    """By an undefined pattern and a wheel that leaves. The case is played even if the section cannot be
    made vacant first, and what it reports on the way is not judged."""
    state = builder.section
    if builder.script.actions:
        raise PhraseError("it has to be the first step that does anything")
    point = max(state.config.points, key=lambda point: builder.profile.bench.reaches(point.id))
    wheel(builder, point, None)
    wheel(builder, point, False)
    stimuli, builder.script.actions = builder.script.actions, []
    procedure = partial(_make_disturbed_and_able, section=state.config, stimuli=stimuli)
    action = Action(
        PROCEDURE,
        f"{state.config.id} is made disturbed and able",
        {"point": point.id},
        state.config.id,
        procedure=procedure,
        needs=("wheel",),
    )
    builder.act(action)
    builder.script.from_any_state = True
    state.running.clear()
    state.started.clear()
    state.reported(*_DISTURBED_AND_ABLE)


def _make_disturbed_and_able(
    context: CaseContext, section: AxleCounter, stimuli: list[Action]
) -> Wait[list[Discrepancy]]:
    position = len(context.entries)
    pattern, leaving = stimuli
    pattern.perform(context)
    yield from context.within(NOTICE_MS)
    leaving.perform(context)
    yield from context.within(section.inhibition_ms + max(context.profile.sci.grace_ms, NOTICE_MS))
    for entry in context.since(position):
        entry.judged &= entry.element != section.id
    status = context.session.tracker[section.id].status
    state = (
        (status.occupancy, status.ability, status.disturbance) if isinstance(status, OccupancyStatus) else ()
    )
    if state != _DISTURBED_AND_ABLE:
        reason = f"the precondition was not reached: {section.id} did not become disturbed and able"
        raise Concluded(Verdict.INCONCLUSIVE, reason)
    return []
