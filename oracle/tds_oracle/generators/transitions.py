"""The complete suite: every transition of an element, each followed by the identification of its target."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import lru_cache
from random import Random
from typing import NamedTuple

from tds_core.profile import Element
from tds_model.behaviour import Input
from tds_oracle.generators.builder import Builder, ElementPlan
from tds_oracle.generators.state_graph import Essence, essence
from tds_oracle.generators.timed_model import EXPIRE, LATE, Move

Taken = tuple[Essence, Input]


class TransitionToCheck(NamedTuple):
    node: int
    move: Move
    first_of_state: bool


@dataclass(slots=True)
class PlannedCheck:
    """A transition that a test is meant to check, with all that the device has to do for it."""

    first_of_state: bool
    identified: bool  # it can be reached, and its target can be told from every other state
    needs: list[Taken] = field(default_factory=list)
    last_step: int = 0


def transitions(plan: ElementPlan, seed: int) -> list[TransitionToCheck]:
    found = list(_transitions_with_classes(plan))
    Random(seed).shuffle(found)
    firsts = {number: place for place, (number, _, _) in reversed(list(enumerate(found)))}
    return [
        TransitionToCheck(node, move, firsts[number] == place)
        for place, (number, node, move) in enumerate(found)
    ]


@lru_cache(maxsize=128)
def _transitions_with_classes(plan: ElementPlan) -> list[tuple[int, int, Move]]:
    """Of the smallest machine that looks like the element, each where it has the most room."""
    graph, classes = plan.graph, plan.identifier.classes
    best: dict[tuple[int, Hashable], tuple[bool, int, Move]] = {}
    for node, edges in enumerate(graph.edges):
        moment = graph.moments[node]
        for move, _, certain in edges:
            key = (classes[essence(moment.state)], moment.timers[0][1] if move == EXPIRE else move)
            if move != LATE and (key not in best or certain > best[key][0]):
                best[key] = (certain, node, move)
    return [(number, node, move) for (number, _), (_, node, move) in best.items()]


def check_transitions(
    builder: Builder, element: Element, wanted: list[TransitionToCheck]
) -> list[PlannedCheck]:
    """Each is taken once for each sequence that identifies its target. The nearest is taken next."""
    plan = builder.plan(element)
    checks: dict[TransitionToCheck, PlannedCheck] = {}
    waiting: dict[int, list[tuple[TransitionToCheck, list[Move]]]] = defaultdict(list)
    for each in wanted:
        result = plan.model.play(plan.graph.moments[each.node], each.move)
        assert result
        identification = plan.identifier.of(result.moment)
        checks[each] = PlannedCheck(each.first_of_state, identification.complete)
        waiting[each.node] += [(each, sequence) for sequence in identification.sequences or [[]]]
    while waiting:
        node = plan.graph.nearest(plan.graph.node(builder.moment(element)), waiting)
        transition, sequence = waiting[node].pop()
        if not waiting[node]:
            del waiting[node]
        check = checks[transition]
        check.identified &= _reach(builder, element, node)
        for move in (transition.move, *sequence):
            builder.do(element, move)
            check.needs += [(essence(moment.state), given) for moment, given in builder.given]
        check.last_step = len(builder.steps)
    return list(checks.values())


def _reach(builder: Builder, element: Element, node: int) -> bool:
    graph = builder.plan(element).graph
    if not graph.within_bounds(builder.moment(element).state):
        builder.go_to(
            element, frozenset(n for n, moment in enumerate(graph.moments) if not moment.state.axles)
        )
    wanted = essence(graph.moments[node].state)
    return builder.go_to(element, frozenset({node})) and essence(builder.moment(element).state) == wanted
