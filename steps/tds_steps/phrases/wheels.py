"""Phrases that move wheels over the detection points of an axle counter section."""

from tds_core.profile import AxleCounter
from tds_core.profile.elements import Point
from tds_steps import bearing
from tds_steps.draft import Draft, PhraseError, reachable
from tds_steps.schedule import NOTICE_MS
from tds_steps.script import Action, NotApplicable, Unsuited
from tds_steps.story import SWEEP_MAX, SWEEP_MIN, SectionStory
from tds_steps.vocabulary import TERMS, phrase

MOST_WHEELS = 100_000
NOT_PERMITTED = "at a point not permitted for sweeping"
EACH_POINT = "at each detection point"
TERMS["place"] = (NOT_PERMITTED, EACH_POINT, "at the other end")


def _ends(draft: Draft) -> tuple[Point, Point]:
    """Where wheels enter and where they leave, unless a step says otherwise."""
    story = draft.section
    section = story.config
    if story.entry and story.exit:
        permitted = story.entry.sweep_permitted and story.exit.sweep_permitted
        if story.sweeping and (not permitted or section.sweep_success == "declared"):
            raise Unsuited("a sweeping train may not run through to the other section")
        return story.entry, story.exit
    points = [point for point in section.points if point.sweep_permitted]
    if section.sweep_success == "declared" and story.sweeping:
        # Which points are permitted may depend on the route, so keep to the declared one (OP-09).
        route = section.sweep_succeeds or section.sweep_fails
        points = [section.point(wheel.point) for wheel in (route[:1] + route[-1:])] or points
    if story.sweeping and not points:
        raise NotApplicable("no detection point of the section is permitted for sweeping")
    if not story.sweeping:
        points += [point for point in section.points if not point.sweep_permitted]
    points = [point for point in points if reachable(draft.profile, point.id)] or points
    return points[0], points[:2][-1]


def _places(draft: Draft, place: str | None, entering: bool | None) -> list[Point]:
    section = draft.section.config
    if place == EACH_POINT:
        return list(section.points)
    if place == NOT_PERMITTED:
        barred = [point for point in section.points if not point.sweep_permitted]
        if not barred or not section.sweeps:
            raise NotApplicable("the section has no detection point that is not permitted for sweeping")
        return [max(barred, key=lambda point: reachable(draft.profile, point.id))]
    return [_ends(draft)[(entering is False) != bool(place)]]


def wheel(draft: Draft, point: Point, entering: bool | None) -> int:
    story = draft.section
    direction = "undefined" if entering is None else point.inward if entering else point.outward
    what = {True: "a wheel enters", False: "a wheel leaves", None: "an undefined pattern at"}[entering]
    action = Action(
        "wheel",
        f"{what} {point.id}" if entering is None else f"{what} {story.config.id} at {point.id}",
        {"point": point.id, "direction": direction},
        story.config.id,
        reaction_ms=NOTICE_MS,
        bears=bearing.OCCUPANCY | (bearing.SWEEPING if story.sweeping else bearing.NOTHING),
    )
    too_early = story.timers(SWEEP_MIN) if entering is False and point.sweep_permitted else []
    index = draft.act(action, story.pending() + too_early)
    for reached in draft.stories:
        if isinstance(reached, SectionStory) and point.id in reached.config.point_ids:
            inward = reached.config.point(point.id).inward
            reached.wheel(index, None if entering is None else direction == inward)
    return index


def _wheels(draft: Draft, points: list[Point], entering: bool | None) -> None:
    """What follows is about the first of them."""
    indexes = [wheel(draft, point, entering) for point in points]
    draft.cause = indexes[0]


@phrase("a wheel (enters|leaves)[ <place>]", AxleCounter)
def one_wheel(draft: Draft, way: str, place: str | None) -> None:
    """Wheels enter at the section's first permitted point and leave at its second."""
    _wheels(draft, _places(draft, place, way == "enters"), way == "enters")


@phrase("<n> wheels (enter|leave)", AxleCounter)
def many_wheels(draft: Draft, count: str, way: str) -> None:
    """One after the other. A Then that follows is about the first of them."""
    if not 1 <= int(count) <= MOST_WHEELS:
        raise PhraseError(f"the number of wheels must be from 1 to {MOST_WHEELS}")
    _wheels(draft, _places(draft, None, way == "enter") * int(count), way == "enter")


@phrase("as many wheels (enter|leave) as there are detection points", AxleCounter)
def wheel_for_each_point(draft: Draft, way: str) -> None:
    """Balances a wheel at each detection point."""
    many_wheels(draft, str(len(draft.section.config.points)), way)


@phrase("an undefined pattern is detected[ <place>]", AxleCounter)
def undefined_pattern(draft: Draft, place: str | None) -> None:
    """A sensor sees something that is no wheel in either direction."""
    _wheels(draft, _places(draft, place, None), None)


def _train(draft: Draft, completes: bool) -> list[tuple[Point, bool]]:
    section = draft.section.config
    if section.sweep_success != "declared":
        entry, exit_ = _ends(draft)
        stays_inside = section.sweep_success == "balanced" and not completes
        return [(entry, True)] * (2 if stays_inside else 1) + [(exit_, False)]
    pattern = section.sweep_succeeds if completes else section.sweep_fails
    train = [(section.point(w.point), w.direction == section.point(w.point).inward) for w in pattern]
    count, lowest = draft.section.count, draft.section.count
    for _, entering in train:
        count += 1 if entering else -1
        lowest = min(lowest, count)
    sweeps = train and train[0][1] and not train[-1][1] and all(p.sweep_permitted for p, _ in train)
    if not sweeps or (lowest <= 0 and not draft.section.unreliable):
        key = "sweep_succeeds" if completes else "sweep_fails"
        raise NotApplicable(f"{key} is not a train that enters and leaves at permitted points (OP-09)")
    return train


@phrase("a train enters that will [not ]complete the sweep", AxleCounter)
def train_enters(draft: Draft, negated: str | None) -> None:
    """The incoming wheels of a train that suits the profile's rule for a successful sweep (OP-09)."""
    story = draft.section
    if not story.sweeping:
        raise PhraseError("no sweep has been commanded")
    train = _train(draft, not negated)
    leading = next(index for index, (_, entering) in enumerate(train) if not entering)
    story.rest_of_train, story.train_completes = train[leading:], not negated
    _wheels(draft, [point for point, _ in train[:leading]], True)


@phrase("the train leaves", AxleCounter)
def train_leaves(draft: Draft) -> None:
    """The rest of that train and, if it completes the sweep, the trigger where the bench raises it."""
    story = draft.section
    if not story.rest_of_train:
        raise PhraseError("no train has entered")
    placement, draft.placement = draft.placement, None
    *others, last = story.rest_of_train
    for point, entering in others:
        wheel(draft, point, entering)
    triggered = story.train_completes and story.config.sweep_success == "bench"
    draft.placement = None if triggered else placement
    wheel(draft, *last)
    story.rest_of_train = []
    if triggered:
        draft.placement = placement
        sweep_successful(draft)


@phrase("the bench decides when a sweep is successful", AxleCounter)
def bench_decides(draft: Draft) -> None:
    """The row applies only where sweep_success is "bench", so that no wheel ends a sweep by itself."""
    section = draft.section.config
    if not section.sweeps or section.sweep_success != "bench":
        raise NotApplicable("the bench does not raise this section's trigger for a successful sweep")


@phrase("the bench declares the sweep successful", AxleCounter)
def sweep_successful(draft: Draft) -> None:
    """The internal trigger on its own. Applies where sweep_success is "bench"."""
    bench_decides(draft)
    story = draft.section
    action = Action(
        "sweep_successful",
        f"the sweep of {story.config.id} is declared successful",
        {"section": story.config.id},
        story.config.id,
        reaction_ms=draft.grace.ms,
        bears=bearing.SWEEPING,
    )
    draft.act(action, story.timers(SWEEP_MAX, SWEEP_MIN))
