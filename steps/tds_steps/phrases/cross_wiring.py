"""The phrase that looks for an element which counts a detection point that is not its own."""

from functools import partial

from tds_core.profile import AxleCounter, Element, Tdp
from tds_core.telegrams import OccupancyStatus, TdpStatus
from tds_core.time_limits import NOTICE_MS
from tds_execution import preamble
from tds_execution.context import CaseContext
from tds_execution.judging.log import Discrepancy
from tds_execution.schedule import CLEAR_OF_TIE_MS
from tds_execution.script import PROCEDURE, Action
from tds_execution.waiting import Wait
from tds_steps.script_builder import ScriptBuilder
from tds_steps.vocabulary import phrase

_POINTS_OF_AN_ELEMENT = frozenset({"Eu.TDS.4857"})


@phrase("a wheel at the section's points is seen by no element that does not declare them", AxleCounter)
@phrase("a wheel at the TDP's point is seen by no element that does not declare it", Tdp)
def seen_by_no_other(builder: ScriptBuilder) -> None:
    """Point by point, with every element vacant or not passed, so the case runs alone. A shared point is
    left to the first element that declares it."""
    element, profile = builder.element, builder.profile
    reached = [point for point in element.point_ids if profile.bench.reaches(point)] or element.point_ids
    points = [point for point in reached if profile.at_point[point][0] is element] or reached[:1]
    builder.script.alone = True
    builder.act(
        Action(
            PROCEDURE,
            f"a wheel passes {', '.join(points)}",
            {"point": points[0]},
            element.id,
            procedure=partial(_pass_each, element=element, points=tuple(points)),
            needs=("wheel",),
        )
    )


def _pass_each(context: CaseContext, element: Element, points: tuple[str, ...]) -> Wait[list[Discrepancy]]:
    began = len(context.entries)
    discrepancies: list[Discrepancy] = []
    for point in points:
        silent = (yield from _bring_all_to_rest(context)) - {
            each.id for each in context.profile.at_point[point]
        }
        position = len(context.entries)
        context.request("wheel", f"a wheel passes {point}", point=point, direction=_direction(element, point))
        yield from context.within(NOTICE_MS + CLEAR_OF_TIE_MS)
        for entry in context.since(position):
            if entry.element in silent and isinstance(entry.telegram, OccupancyStatus | TdpStatus):
                expected = f"no status of {entry.element}, which does not declare {point}"
                actual = f"{entry.text} came after a wheel there"
                discrepancies.append(
                    Discrepancy(expected, actual, entry.at.late, _POINTS_OF_AN_ELEMENT, entry=entry)
                )
    yield from _bring_all_to_rest(context)
    for entry in context.since(began):
        entry.judged &= entry.element not in context.profile.elements  # their answers are other cases' matter
    return discrepancies


def _direction(element: Element, point: str) -> str:
    if isinstance(element, AxleCounter):
        return element.point(point).inward
    return "reference" if isinstance(element, Tdp) and element.direction else "none"


def _bring_all_to_rest(context: CaseContext) -> Wait[set[str]]:
    """Returns the elements that are vacant or not passed. Twice, since a wheel for one may move another."""
    counting = [known for known in context.session.tracker.values() if known.element.point_ids]
    for known in counting * 2:
        if not known.stuck and (known.timers_end > context.now() or not preamble.in_start_state(known)):
            known.obstacle = yield from preamble.reach_start_state(context, known.element)
            known.stuck = int(known.obstacle is not None)
            known.unjudged_until = max(known.unjudged_until, context.now() + context.profile.sci.grace_ms)
    return {known.element.id for known in counting if preamble.in_start_state(known)}
