"""Phrases that move wheels over the detection points of an axle counter section."""

from tds_core.profile import AxleCounter
from tds_core.profile.elements import Point
from tds_core.time_limits import NOTICE_MS
from tds_execution import traceability
from tds_execution.script import Action, NotApplicable, Unsuited
from tds_execution.timers import SWEEP_MAX, SWEEP_MIN
from tds_steps.scenario_state import SectionScenarioState
from tds_steps.script_builder import PhraseError, ScriptBuilder
from tds_steps.vocabulary import TERMS, phrase

MOST_WHEELS = 100_000
NOT_PERMITTED = "at a point not permitted for sweeping"
EACH_POINT = "at each detection point"
TERMS["place"] = (NOT_PERMITTED, EACH_POINT, "at the other end")


def _ends(builder: ScriptBuilder) -> tuple[Point, Point]:
    """Where wheels enter and where they leave, unless a step says otherwise."""
    scenario_state = builder.section
    section = scenario_state.config
    if scenario_state.entry and scenario_state.exit:
        permitted = scenario_state.entry.sweep_permitted and scenario_state.exit.sweep_permitted
        if scenario_state.sweeping and (not permitted or section.sweep_success == "declared"):
            raise Unsuited("a sweeping train may not run through to the other section")
        return scenario_state.entry, scenario_state.exit
    points = [point for point in section.points if point.sweep_permitted]
    if section.sweep_success == "declared" and scenario_state.sweeping:
        # Which points are permitted may depend on the route, so keep to the declared one (OP-09).
        route = section.sweep_succeeds or section.sweep_fails
        points = [section.point(wheel.point) for wheel in (route[:1] + route[-1:])] or points
    if scenario_state.sweeping and not points:
        raise NotApplicable("no detection point of the section is permitted for sweeping")
    if not scenario_state.sweeping:
        points += [point for point in section.points if not point.sweep_permitted]
    points = [point for point in points if builder.profile.bench.reaches(point.id)] or points
    return points[0], points[:2][-1]


def _places(builder: ScriptBuilder, place: str | None, entering: bool | None) -> list[Point]:
    section = builder.section.config
    if place == EACH_POINT:
        return list(section.points)
    if place == NOT_PERMITTED:
        barred = [point for point in section.points if not point.sweep_permitted]
        if not barred or not section.sweeps:
            raise NotApplicable("the section has no detection point that is not permitted for sweeping")
        return [max(barred, key=lambda point: builder.profile.bench.reaches(point.id))]
    return [_ends(builder)[(entering is False) != bool(place)]]


def wheel(builder: ScriptBuilder, point: Point, entering: bool | None) -> int:
    scenario_state = builder.section
    direction = "undefined" if entering is None else point.inward if entering else point.outward
    what = {True: "a wheel enters", False: "a wheel leaves", None: "an undefined pattern at"}[entering]
    action = Action(
        "wheel",
        f"{what} {point.id}" if entering is None else f"{what} {scenario_state.config.id} at {point.id}",
        {"point": point.id, "direction": direction},
        scenario_state.config.id,
        reaction_ms=NOTICE_MS,
        requirements=traceability.OCCUPANCY
        | (traceability.SWEEPING if scenario_state.sweeping else traceability.NOTHING),
    )
    too_early = scenario_state.timers(SWEEP_MIN) if entering is False and point.sweep_permitted else []
    index = builder.act(action, scenario_state.pending() + too_early)
    for reached in builder.scenario_states:
        if isinstance(reached, SectionScenarioState) and point.id in reached.config.point_ids:
            inward = reached.config.point(point.id).inward
            reached.wheel(index, None if entering is None else direction == inward)
    return index


def _wheels(builder: ScriptBuilder, points: list[Point], entering: bool | None) -> None:
    """Moves a wheel over each point. A Then that follows is about the first of them."""
    indexes = [wheel(builder, point, entering) for point in points]
    builder.cause = indexes[0]


@phrase("a wheel (enters|leaves)[ <place>]", AxleCounter)
def one_wheel(builder: ScriptBuilder, way: str, place: str | None) -> None:
    """Wheels enter at the section's first permitted point and leave at its second."""
    _wheels(builder, _places(builder, place, way == "enters"), way == "enters")


@phrase("<n> wheels (enter|leave)", AxleCounter)
def many_wheels(builder: ScriptBuilder, count: str, way: str) -> None:
    """One after the other. A Then that follows is about the first of them."""
    if not 1 <= int(count) <= MOST_WHEELS:
        raise PhraseError(f"the number of wheels must be from 1 to {MOST_WHEELS}")
    _wheels(builder, _places(builder, None, way == "enter") * int(count), way == "enter")


@phrase("as many wheels (enter|leave) as there are detection points", AxleCounter)
def wheel_for_each_point(builder: ScriptBuilder, way: str) -> None:
    """Balances a wheel at each detection point."""
    many_wheels(builder, str(len(builder.section.config.points)), way)


@phrase("an undefined pattern is detected[ <place>]", AxleCounter)
def undefined_pattern(builder: ScriptBuilder, place: str | None) -> None:
    """A sensor sees something that is no wheel in either direction."""
    _wheels(builder, _places(builder, place, None), None)


def _train(builder: ScriptBuilder, completes: bool) -> list[tuple[Point, bool]]:
    section = builder.section.config
    if section.sweep_success != "declared":
        entry, exit_ = _ends(builder)
        stays_inside = section.sweep_success == "balanced" and not completes
        return [(entry, True)] * (2 if stays_inside else 1) + [(exit_, False)]
    pattern = section.sweep_succeeds if completes else section.sweep_fails
    train = [(section.point(w.point), w.direction == section.point(w.point).inward) for w in pattern]
    count, lowest = builder.section.count, builder.section.count
    for _, entering in train:
        count += 1 if entering else -1
        lowest = min(lowest, count)
    sweeps = train and train[0][1] and not train[-1][1] and all(p.sweep_permitted for p, _ in train)
    if not sweeps or (lowest <= 0 and not builder.section.unreliable):
        key = "sweep_succeeds" if completes else "sweep_fails"
        raise NotApplicable(f"{key} is not a train that enters and leaves at permitted points (OP-09)")
    return train


@phrase("a train enters that will [not ]complete the sweep", AxleCounter)
def train_enters(builder: ScriptBuilder, negated: str | None) -> None:
    """The incoming wheels of a train that suits the profile's rule for a successful sweep (OP-09)."""
    scenario_state = builder.section
    if not scenario_state.sweeping:
        raise PhraseError("no sweep has been commanded")
    train = _train(builder, not negated)
    leading = next(index for index, (_, entering) in enumerate(train) if not entering)
    scenario_state.rest_of_train, scenario_state.train_completes = train[leading:], not negated
    _wheels(builder, [point for point, _ in train[:leading]], True)


@phrase("the train leaves", AxleCounter)
def train_leaves(builder: ScriptBuilder) -> None:
    """The rest of that train and, if it completes the sweep, the trigger where the bench raises it."""
    scenario_state = builder.section
    if not scenario_state.rest_of_train:
        raise PhraseError("no train has entered")
    placement, builder.placement = builder.placement, None
    *others, last = scenario_state.rest_of_train
    for point, entering in others:
        wheel(builder, point, entering)
    triggered = scenario_state.train_completes and scenario_state.config.sweep_success == "bench"
    builder.placement = None if triggered else placement
    wheel(builder, *last)
    scenario_state.rest_of_train = []
    if triggered:
        builder.placement = placement
        sweep_successful(builder)


@phrase("the bench decides when a sweep is successful", AxleCounter)
def bench_decides(builder: ScriptBuilder) -> None:
    """The row applies only where sweep_success is "bench", so that no wheel ends a sweep by itself."""
    section = builder.section.config
    if not section.sweeps or section.sweep_success != "bench":
        raise NotApplicable("the bench does not raise this section's trigger for a successful sweep")


@phrase("the bench declares the sweep successful", AxleCounter)
def sweep_successful(builder: ScriptBuilder) -> None:
    """The internal trigger on its own. Applies where sweep_success is "bench"."""
    bench_decides(builder)
    scenario_state = builder.section
    action = Action(
        "sweep_successful",
        f"the sweep of {scenario_state.config.id} is declared successful",
        {"section": scenario_state.config.id},
        scenario_state.config.id,
        reaction_ms=builder.grace.ms,
        requirements=traceability.SWEEPING,
    )
    builder.act(action, scenario_state.timers(SWEEP_MAX, SWEEP_MIN))
