"""Several elements at once: what happens to one must not touch another, whatever state that is in."""

from collections.abc import Sequence
from itertools import pairwise
from random import Random

from tds_core.profile import AxleCounter, Element, Profile
from tds_oracle.generators.builder import Builder
from tds_oracle.generators.timed_model import Move

_MOST_AT_ONCE = 70  # past the width of a 64-bit mask


def together(builder: Builder, steps: int) -> None:
    if len(builder.bench.elements) < 2:
        return
    groups = _groups(builder.bench.profile, builder.bench.elements, builder.random)
    weights = [min(len(builder.plan(element).model.moves) for element in group) ** 2 for group in groups]
    while len(builder.steps) < steps:
        group = list(builder.random.choices(groups, weights)[0])
        for _ in range(builder.random.randint(2, 6)):
            builder.random.shuffle(group)
            before = len(builder.steps)
            (_side_by_side if builder.random.random() < 0.3 else _one_beside_others)(builder, group)
            if len(builder.steps) == before:
                builder.wait(1)


def all_at_once(builder: Builder, steps: int) -> None:
    """The same moves for every element in one instant, to fill the queues and tables of the device."""
    everything, random = builder.bench.elements, builder.random
    while len(builder.steps) < steps and len(everything) > 1:
        chosen = everything if len(everything) <= _MOST_AT_ONCE else random.sample(everything, _MOST_AT_ONCE)
        for _ in range(random.randint(1, 4)):
            kinds: dict[type, Move] = {}
            for element in random.sample(chosen, len(chosen)):
                moves = [move for move in builder.possible(element) if move[0] != "wait"]
                changing = [move for move in moves if builder.changes_state(element, move)]
                wanted = kinds.setdefault(type(element), random.choice(changing or moves or [("wait",)]))
                if wanted in moves:
                    builder.do(element, wanted, gap_ms=0)
            builder.wait(max(builder.plan(element).model.silence_ms for element in chosen))
        builder.wait(
            max(builder.plan(element).model.idle_ms for element in chosen)
            + builder.bench.profile.sci.grace_ms
        )


def _groups(profile: Profile, elements: Sequence[Element], random: Random) -> list[tuple[Element, ...]]:
    """Like and unlike kinds, neighbours on a shared point, and the first and last of the profile."""
    kinds = [
        [element for element in elements if type(element) is kind]
        for kind in dict.fromkeys(map(type, elements))
    ]
    groups: list[tuple[Element, ...]] = [(elements[0], elements[-1])]
    for like in kinds:
        groups += [(like[0], like[-1]), *random.sample(list(pairwise(like)), min(2, len(like) - 1))]
        groups += [tuple(random.sample(like, 3))] if len(like) > 2 else []
        groups += [(random.choice(like), random.choice(other)) for other in kinds if other is not like]
    sharing = [
        tuple(each for each in at if each in elements) for at in profile.at_point.values() if len(at) > 1
    ]
    groups += random.sample(sharing, min(3, len(sharing)))
    groups += [tuple(random.sample(elements, min(3, len(elements))))]
    return [group for group in groups if len({element.id for element in group}) > 1]


def _one_beside_others(builder: Builder, group: list[Element]) -> None:
    """The others wait in some state, often with a timer running, while something happens to the first."""
    random, (actor, *others) = builder.random, group
    effect = builder.any_effect(actor)
    builder.go_to(actor, frozenset(effect))
    for other in others:
        builder.cause(other, builder.any_effect(other))
    builder.cause(actor, effect)
    for other in others:
        if random.random() < 0.4:
            builder.let_timers_end(other)
        builder.identify(other)
    if isinstance(actor, AxleCounter) and random.random() < 0.5:
        builder.identify(actor)


def _side_by_side(builder: Builder, group: list[Element]) -> None:
    """Each makes its way to some effect, a move at a time in turn, so that their timers overlap."""
    random = builder.random
    place = random.random()  # like elements then go to the same effect
    effects = {}
    for element in group:
        every = builder.plan(element).graph.effects or [{}]
        effects[element.id] = (
            every[int(place * len(every))] if random.random() < 0.7 else random.choice(every)
        )
    gap_ms = random.choice((None, 0, 0, 200))
    under_way = group[:]
    for _ in range(15):
        for element in under_way[:]:
            graph, effect = builder.plan(element).graph, effects[element.id]
            node = graph.node(builder.moment(element))
            moves = [] if node is None else effect.get(node) or graph.moves_towards(node, frozenset(effect))
            if moves := builder.possible(element, moves):
                builder.do(element, random.choice(moves), None if element is under_way[-1] else gap_ms)
            if not moves or node in effect:
                under_way.remove(element)
    builder.wait(builder.plan(group[0]).model.silence_ms)
    for element in group:
        (builder.let_timers_end if random.random() < 0.5 else builder.identify)(element)
