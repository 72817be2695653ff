"""Stale state: a flag that one way out of a state fails to reset, and that shows in one other state only.

Each kind of thing that can happen is followed by each other kind, along a shortest way. Before the second,
commands are tried that have to be refused there.
"""

from collections.abc import Iterator
from itertools import count, islice
from random import Random

from tds_core.profile import Element, TrackCircuit
from tds_oracle.generators.builder import Builder

STEPS_FOR_A_PAIR = 7
_MOST_REFUSALS = 4
_EFFECTS_FOR_AN_INTERRUPTION = 40


def stale_state(builder: Builder, element: Element, seed: int, skipped_steps: int, steps: int) -> None:
    effects = builder.plan(element).graph.effects
    interruptions = ["close", *["reset", "power"] * (builder.bench.virtual and builder.bench.can_restart)]
    kinds = len(effects) + len(interruptions) * (1 + len(effects) // _EFFECTS_FOR_AN_INTERRUPTION)
    pairs = _every_pair(kinds, Random(f"{seed} {element.id}"))  # like elements then share the work
    for kind in islice(pairs, skipped_steps // STEPS_FOR_A_PAIR, None):
        if len(builder.steps) >= steps:
            return
        if kind < len(effects):
            _after_refusals(builder, element, kind)
        elif (way := interruptions[kind % len(interruptions)]) == "close":
            builder.close()
            builder.connect()
        else:
            builder.restart(way)


def _after_refusals(builder: Builder, element: Element, kind: int) -> None:
    plan, random = builder.plan(element), builder.random
    effect = builder.varied(plan.graph.effects[kind])
    if not builder.go_to(element, frozenset(effect)):
        builder.wait(plan.model.answer_ms + 1)  # so that an element with nowhere to go still ends its test
        return
    moment = builder.moment(element)
    if isinstance(element, TrackCircuit):
        if random.random() < 0.3:
            builder.command_circuit(element)
    elif random.random() < 0.4:
        results = {
            move: plan.model.play(moment, move)
            for move in plan.model.moves
            if move[0] in ("command", "swept")
        }
        refused = [move for move, result in results.items() if result and result.moment.state == moment.state]
        builder.play(element, random.sample(refused, min(len(refused), random.randint(1, _MOST_REFUSALS))))
    builder.cause(element, effect)
    if random.random() < 0.15 and not builder.change_both_inputs(element):
        builder.let_timers_end(element)
    if random.random() < 0.15:
        builder.identify(element)


def _every_pair(kinds: int, random: Random) -> Iterator[int]:
    """A sequence in which every ordered pair of kinds stands side by side, again and again."""
    prime = next(n for n in count(max(kinds, 2)) if all(n % divisor for divisor in range(2, n)))
    while True:
        names = random.sample(range(prime), prime)
        for stride in random.sample(range(prime), prime):
            places = (
                [place * stride % prime for place in range(prime)] if stride else sorted([*range(prime)] * 2)
            )
            yield from (names[place] for place in places if names[place] < kinds)
