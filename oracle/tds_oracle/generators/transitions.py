"""The complete suite: every transition of an element, each followed by the identification of its target."""

from collections.abc import Hashable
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


class PlannedCheck(NamedTuple):
    """A transition that a test is meant to check, with all that the device has to do for it."""

    first_of_state: bool
    identified: bool  # its target can be told from every other state
    needs: list[Taken]
    last_step: int


def transitions(plan: ElementPlan, seed: int) -> list[TransitionToCheck]:
    """Of the smallest machine that looks like the element, each where it has the most room."""
    graph, classes = plan.graph, plan.identifier.classes
    best: dict[Hashable, tuple[bool, int, Move]] = {}
    for node, edges in enumerate(graph.edges):
        moment = graph.moments[node]
        for move, _, certain in edges:
            key = (classes[essence(moment.state)], moment.timers[0][1] if move == EXPIRE else move)
            if move != LATE and (key not in best or certain > best[key][0]):
                best[key] = (certain, node, move)
    found = list(best.values())
    Random(seed).shuffle(found)
    numbers = [classes[essence(graph.moments[node].state)] for _, node, _ in found]
    firsts = {number: place for place, number in reversed(list(enumerate(numbers)))}
    return [
        TransitionToCheck(node, move, firsts[numbers[place]] == place)
        for place, (_, node, move) in enumerate(found)
    ]


def check_transitions(
    builder: Builder, element: Element, wanted: list[TransitionToCheck]
) -> list[PlannedCheck]:
    plan, planned = builder.plan(element), []
    for node, move, first_of_state in wanted:
        result = plan.model.play(plan.graph.moments[node], move)
        assert result
        identification = plan.identifier.of(result.moment)
        needs: list[Taken] = []
        reached = True
        for sequence in identification.sequences or [[]]:
            reached = _reach(builder, element, node) and reached
            for each in (move, *sequence):
                builder.do(element, each)
                needs += [(essence(moment.state), given) for moment, given in builder.given]
        if reached:
            planned.append(PlannedCheck(first_of_state, identification.complete, needs, len(builder.steps)))
    return planned


def _reach(builder: Builder, element: Element, node: int) -> bool:
    graph = builder.plan(element).graph
    if not graph.within_bounds(builder.moment(element).state):
        builder.go_to(
            element, frozenset(n for n, moment in enumerate(graph.moments) if not moment.state.axles)
        )
    wanted = essence(graph.moments[node].state)
    return builder.go_to(element, frozenset({node})) and essence(builder.moment(element).state) == wanted
