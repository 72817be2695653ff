"""Phrases for silence, a ruling's two readings, repetition and a second element."""

from collections.abc import Sequence

from tds_core.profile import AxleCounter, Tdp, TrackCircuit
from tds_core.profile.elements import Point
from tds_execution.script import Unsuited
from tds_steps.scenario_state import SectionScenarioState
from tds_steps.script_builder import PhraseError, ScriptBuilder
from tds_steps.vocabulary import ParsedStep, apply_steps, phrase

MOST_REPEATS = 1000


@phrase("nothing is reported")
def silence(builder: ScriptBuilder) -> None:
    """Says what is checked anyway: a telegram that no step expects fails the case."""
    builder.cause = builder.last_action


@phrase("by (one|another) reading of <ruling>: <step>")
def under_reading(builder: ScriptBuilder, which: str, ruling: str, step: ParsedStep) -> None:
    """The device has to meet all the steps of one reading or all of the other; the record says which."""
    builder.reading = (ruling, which)
    step.apply(builder)
    builder.reading = None


@phrase("all this is repeated <n> times")
def repeated(builder: ScriptBuilder, times: str) -> None:
    """Repeats every When and Then above it."""
    if int(times) > MOST_REPEATS:
        raise PhraseError(f"at most {MOST_REPEATS} repeats are allowed")
    steps, builder.replay = builder.replay[:-1], []
    for _ in range(int(times)):
        apply_steps(builder, *steps)


@phrase("another section (follows it along the track|lies apart from it)", AxleCounter)
def second_section(builder: ScriptBuilder, where: str) -> None:
    """Brings in a second vacant axle counter section, which shares a detection point or shares none."""
    first = builder.section
    others: Sequence[AxleCounter] = builder.profile.axle_counter
    if where.startswith("follows"):
        at_its_points = (each for point in first.config.point_ids for each in builder.profile.at_point[point])
        others = [each for each in at_its_points if isinstance(each, AxleCounter)]
    for other in others:
        if other is first.config or not all(builder.profile.bench.reaches(p) for p in other.point_ids):
            continue
        shared = set(other.point_ids) & set(first.config.point_ids)
        if where.startswith("lies") and not shared:
            builder.add_element(other)
            return
        if where.startswith("follows") and len(shared) == 1 and _joins(first.config, other, *shared):
            second = builder.add_element(other)
            assert isinstance(second, SectionScenarioState)
            first.entry, first.exit = _ends(first.config, *shared)
            second.exit, second.entry = _ends(other, *shared)
            return
    raise Unsuited(f"the bench reaches no other section that {where}")


def _joins(first: AxleCounter, second: AxleCounter, point: str) -> bool:
    through = len(first.points) > 1 and len(second.points) > 1
    return through and first.point(point).inward != second.point(point).inward


def _ends(section: AxleCounter, shared: str) -> tuple[Point, Point]:
    return next(point for point in section.points if point.id != shared), section.point(shared)


@phrase("there is another track circuit", TrackCircuit)
@phrase("there is another TDP", Tdp)
def second_of_its_kind(builder: ScriptBuilder) -> None:
    """Brings in a second one, vacant or not passed, which shares no detection point with the first."""
    first = builder.element
    for other in builder.profile.elements.values():
        apart = other is not first and set(other.point_ids).isdisjoint(first.point_ids)
        if (
            type(other) is type(first)
            and apart
            and all(builder.profile.bench.reaches(p) for p in other.point_ids)
        ):
            builder.add_element(other)
            return
    raise Unsuited("the bench reaches no other element of this kind")


@phrase("on the other section: <step>", AxleCounter)
@phrase("on the other track circuit: <step>", TrackCircuit)
@phrase("on the other TDP: <step>", Tdp)
def on_the_other(builder: ScriptBuilder, step: ParsedStep) -> None:
    """Applies a step to the second element."""
    if len(builder.scenario_states) < 2:
        raise PhraseError("no step has brought in another element")
    first, builder.scenario_state = builder.scenario_state, builder.scenario_states[1]
    step.apply(builder)
    builder.scenario_state = first
