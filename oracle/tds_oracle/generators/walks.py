"""Random walks on the whole device, which favour the pairs of steps that have been tried least."""

from collections import Counter
from collections.abc import Hashable

from tds_core.profile import Element
from tds_oracle.generators.builder import Builder
from tds_oracle.generators.phases import interrupt_connection
from tds_oracle.generators.stale_timers import BEFORE_THE_END_MS
from tds_oracle.generators.timed_model import AXLE_GAP_MS, EXPIRE, Move

_MOST_IN_A_BURST = 4


def walk(builder: Builder, steps: int) -> None:
    tried: Counter[Hashable] = Counter()
    while len(builder.steps) < steps:
        _episode(builder, tried, min(steps, len(builder.steps) + builder.random.randint(20, 120)))


def _episode(builder: Builder, tried: Counter[Hashable], end: int) -> None:
    """On one to three elements, with a random part of their inputs."""
    random, everything = builder.random, builder.bench.elements
    weights = [len(builder.plan(element).model.moves) ** 1.5 for element in everything]
    elements = random.choices(everything, weights, k=random.choice((1, 1, 2, 3)))
    share, hurry = random.uniform(0.4, 1), random.choice((0, 0, 0.1, 0.4))
    alphabets = {e.id: [m for m in builder.plan(e).model.moves if random.random() < share] for e in elements}
    last: Hashable = None
    burst = 0
    while len(builder.steps) < end:
        element = random.choice(elements)
        moment = builder.moment(element)
        moves = builder.possible(element, [*alphabets[element.id], EXPIRE]) or builder.possible(element)
        chance = random.random()
        if chance < 0.02 or not moves:
            interrupt_connection(builder, element)
        elif chance < 0.05:
            builder.cause(element, builder.any_effect(element))
        elif chance < 0.15 and builder.possible(element, [EXPIRE]):
            _wait_inside_timer(builder, element)
        elif chance > 0.15 or not builder.change_both_inputs(element):
            keys = [(element.id, moment.state.machines, last, move) for move in moves]
            odds = [
                _interest(builder, element, move) / (1 + tried[key]) ** 2
                for move, key in zip(moves, keys, strict=True)
            ]
            (place,) = random.choices(range(len(moves)), odds)
            tried[keys[place]] += 1
            last = move = moves[place]
            burst = burst + 1 if burst < _MOST_IN_A_BURST and random.random() < hurry else 0
            gap_ms = random.choice((0, 0, AXLE_GAP_MS, 200, 450)) if burst and move[0] != "wait" else None
            points = builder.plan(element).model.points(move, moment.state) if move[0] == "wheel" else [None]
            builder.do(
                element,
                move,
                gap_ms or (AXLE_GAP_MS if gap_ms == 0 and move[0] == "wheel" else gap_ms),
                random.choice(points),
            )


def _interest(builder: Builder, element: Element, move: Move) -> float:
    """Most commands are refused, and a failure or a pattern undoes much, so these come less often."""
    if move == ("failure", True) or move[1:2] == ("undefined",) or move[2:] == (False,):
        return 1
    return 5 if builder.changes_state(element, move) else 1


def _wait_inside_timer(builder: Builder, element: Element) -> None:
    left, timer = builder.moment(element).timers[0]
    before_ms = builder.random.choice((*BEFORE_THE_END_MS, builder.random.randint(1, max(1, left))))
    builder.wait_for(element, timer, min(before_ms, left))
