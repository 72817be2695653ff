"""Stale timers: one that some way out of a state fails to stop or to start afresh, or stops by mistake.

Each kind of thing happens in the middle of each timer. Then the timer runs again, or runs on, and the state
is looked at just before its end. Each also happens just before that end.
"""

from functools import lru_cache
from itertools import cycle, islice
from random import Random

from tds_core.profile import Element
from tds_core.time_limits import NOTICE_MS
from tds_oracle.generators.builder import Builder
from tds_oracle.generators.state_graph import Effect, StateGraph
from tds_oracle.generators.timed_model import LATE_MS, Moment, Move

_STEPS_FOR_A_TRIAL = 12
_INTERRUPTIONS = 8  # trials of each timer with a close or a restart
# A device that answers at once shows by its answer that it was inside the timer, however near its end.
BEFORE_THE_END_MS = (30, NOTICE_MS + 40)


def stale_timers(builder: Builder, element: Element, seed: int, skipped_steps: int, steps: int) -> None:
    graph, random = builder.plan(element).graph, builder.random
    trials = [
        (timer, effect, late)
        for timer in graph.timers
        if graph.model.behaviour.timer_ms(timer) <= builder.bench.longest_wait_ms
        for effect in [*_effects_during(graph, timer), *[None] * _INTERRUPTIONS]
        for late in (False, True)
        if not late or _while_next_to_end(graph, timer, effect)
    ]
    Random(f"{seed} {element.id}").shuffle(trials)
    for timer, effect, late in islice(cycle(trials), skipped_steps // _STEPS_FOR_A_TRIAL, None):
        if len(builder.steps) >= steps:
            return
        if late:
            _just_before_the_end(builder, element, timer, _while_next_to_end(graph, timer, effect))
            continue
        builder.go_to(element, frozenset(effect or graph.running(timer)))
        left = builder.time_left(element)
        builder.wait(random.randint(1, max(1, min(left.values(), default=0) - LATE_MS)))
        if effect:
            builder.cause(element, effect)
        elif builder.bench.virtual and builder.bench.can_restart and random.random() < 0.5:
            builder.restart(random.choice(("reset", "power")))
        else:
            builder.close()
            builder.connect()
        if random.random() < 0.25:  # a timer that was not stopped ends in some other state
            builder.cause(element, random.choice(graph.main_effects))
            builder.wait(left.get(timer, 0) + builder.plan(element).model.silence_ms)
        else:
            _look_before_the_end(builder, element, timer)
        builder.identify(element)


def _while_next_to_end(graph: StateGraph, timer: str, effect: Effect | None) -> Effect:
    return {
        node: moves
        for node, moves in (effect or {}).items()
        if graph.moments[node].timers[0][1] == timer and moves[0][0] != "wait"
    }


def _just_before_the_end(builder: Builder, element: Element, timer: str, effect: Effect) -> None:
    if builder.go_to(element, frozenset(effect)):
        move = builder.random.choice(effect[builder.plan(element).graph.node(builder.moment(element)) or 0])
        builder.wait_for(element, timer, BEFORE_THE_END_MS[-1])
        builder.do(element, move)
    builder.wait(builder.plan(element).model.silence_ms)
    builder.identify(element)


def _look_before_the_end(builder: Builder, element: Element, timer: str) -> None:
    plan, random = builder.plan(element), builder.random
    running = plan.graph.running(timer)
    if (
        timer not in builder.time_left(element)
        and random.random() < 0.3
        and builder.go_near(element, running)
    ):
        builder.wait(plan.model.idle_ms)  # in case it starts with the step before the right one
    if builder.go_to(element, running) and timer in builder.time_left(element):
        builder.wait_for(element, timer, random.choice(BEFORE_THE_END_MS))
        if move := telling_move(builder, element, timer):
            builder.do(element, move)


@lru_cache(maxsize=512)
def _effects_during(graph: StateGraph, timer: str) -> list[Effect]:
    running = graph.running(timer)
    during = [{node: moves for node, moves in each.items() if node in running} for each in graph.effects]
    for move in (move for move in graph.model.moves if move[0] != "wait"):  # even if it has no effect
        during.append({node: [move] for node in running if any(e.move == move for e in graph.edges[node])})
    return [effect for effect in during if effect]


def telling_move(builder: Builder, element: Element, timer: str, *, harmless: bool = False) -> Move | None:
    """One that is answered otherwise once the timer has ended. None if its end shows by itself."""
    model, moment = builder.plan(element).model, builder.moment(element)
    if timer not in builder.time_left(element):
        return None
    ended, reactions = model.react(moment, ("expiry", timer))
    if model.is_answered(reactions[0]):
        return None

    def answer(at: Moment, move: Move) -> object:
        return model.react(at, model.input(move, at.state))[1][0].outputs

    moves = [move for move in builder.possible(element) if move[0] != "wait"]
    telling = [move for move in moves if answer(moment, move) != answer(ended, move)]
    telling = [move for move in telling if not (harmless and builder.changes_state(element, move))]
    return builder.random.choice(telling) if telling else None
