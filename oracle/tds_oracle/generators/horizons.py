"""Counts, repetitions and times past the widths of the integers that a device may keep them in."""

from collections.abc import Sequence

from tds_core.profile import AxleCounter, Element, TrackCircuit
from tds_core.test_steps import SEND, WAIT, TestStep
from tds_oracle.generators.builder import Builder
from tds_oracle.generators.state_graph import Effect
from tds_oracle.generators.timed_model import AXLE_GAP_MS, Moment, Move

_LONGEST_COUNT_DOWN = 300
_FAST_AXLE_GAP_MS = 20
_IN: Move = ("wheel", "in", True)
_OUT: Move = ("wheel", "out", True)


def long_train(builder: Builder, section: AxleCounter, marks: tuple[int, ...], way: str) -> None:
    """Stops just before, at and just after each mark, to see that the count is right and nothing clears."""
    model = builder.plan(section).model
    permitted = _IN in model.moves
    onward, back = ("wheel", way, permitted), ("wheel", "out" if way == "in" else "in", permitted)
    point = model.points(onward, builder.moment(section).state)[0]
    _clear(builder, section)
    sign, moved = 1 if way == "in" else -1, 0
    for mark in marks:
        moved = _axles(builder, section, onward, point, mark + 1 - moved, sign) + moved
        for _ in range(2):  # a count that has wrapped to 1 is back at 0
            _read_count(builder, section)
            builder.do(section, back, point=point)
            moved -= 1
        _read_count(builder, section)
    if moved <= _LONGEST_COUNT_DOWN:
        _axles(
            builder, section, back, model.points(back, builder.moment(section).state)[-1], moved - 1, -sign
        )
        _read_count(builder, section)
        builder.do(section, back, point=point)
        _read_count(builder, section)
    builder.play(section, builder.possible(section, [("command", "FC-U", "interlocking")]))


def _clear(builder: Builder, section: AxleCounter) -> None:
    plan = builder.plan(section)
    builder.go_to(section, frozenset({plan.graph.node(Moment(plan.model.behaviour.cleared())) or 0}))


def _axles(builder: Builder, section: AxleCounter, move: Move, point: str, axles: int, sign: int) -> int:
    builder.do(section, move, AXLE_GAP_MS if axles < _LONGEST_COUNT_DOWN else _FAST_AXLE_GAP_MS, point)
    builder.repeat(len(builder.steps) - 1, axles - 1)
    builder.add_axles(section, sign * (axles - 1))
    builder.wait(builder.plan(section).model.silence_ms)
    return axles


def _read_count(builder: Builder, section: AxleCounter) -> None:
    builder.wait(builder.plan(section).model.idle_ms)
    builder.do(section, ("command", "UFL", "interlocking"))


def many_passings(builder: Builder, element: Element, times: int) -> None:
    """Of a TDP without a pause, or of a track circuit with an answer each time."""
    moves: list[Move] = [("occupied", True), ("occupied", False)]
    if not isinstance(element, TrackCircuit):
        moves = [move for move in builder.possible(element) if move[0] == "wheel"][:1]
    start = len(builder.steps)
    for move in moves:
        builder.do(element, move, None if isinstance(element, TrackCircuit) else _FAST_AXLE_GAP_MS)
    builder.repeat(start, times // max(1, len(moves)))
    builder.wait(builder.plan(element).model.idle_ms)
    for effect in builder.plan(element).graph.effects:
        builder.cause(element, effect)


def refusals(builder: Builder, section: AxleCounter, times: int) -> None:
    """Each command that changes nothing in a vacant section, many times over."""
    model = builder.plan(section).model
    _clear(builder, section)
    for move in model.moves:
        result = model.play(builder.moment(section), move)
        if move[0] == "command" and result and result.moment == builder.moment(section):
            builder.do(section, move)
            builder.repeat(len(builder.steps) - 1, times)
    for effect in builder.plan(section).graph.main_effects:
        builder.cause(section, effect)


def repetitions(builder: Builder, element: Element, effects: Sequence[Effect], times: int) -> None:
    """Each of these many times over, and then a look at the state."""
    for effect in effects:
        for _ in range(3):  # until the way round ends where it began
            builder.cause(element, effect)
            start, before = len(builder.steps), builder.moment(element)
            if builder.cause(element, effect) and builder.moment(element) == before:
                builder.repeat(start, times)
                break
        builder.identify(element)


def reconnections(builder: Builder, element: Element, times: int) -> None:
    """Closes, faulty telegrams, releases and restarts, each many times over."""
    builder.cause(element, builder.any_effect(element))
    telegrams = ["a close: normal close", "a telegram that is one byte too long"]
    for telegram in telegrams + ["a release for maintenance"] * builder.bench.virtual:
        start = len(builder.steps)
        builder.add(TestStep(SEND, {"telegram": telegram}, None if "long" in telegram else 0))
        if "release" in telegram:
            builder.wait(
                (builder.bench.profile.sci.no_maintenance_ms or 30_000) + builder.bench.profile.sci.grace_ms
            )
        builder.connect()
        builder.repeat(start, times)
    for op in ("reset", "power") if builder.bench.virtual and builder.bench.can_restart else ():
        start = len(builder.steps)
        builder.restart(op)
        builder.repeat(start, times)
    builder.identify(element)


def idle(builder: Builder, elements: list[Element], ms: int, steps: int) -> None:
    """After each thing that can happen, nothing may change by itself, however long nothing happens."""
    random = builder.random
    effects = {element.id: builder.plan(element).graph.effects for element in elements}
    waiting = {name: random.sample(every, len(every)) for name, every in effects.items()}
    while len(builder.steps) < steps and (elements := [each for each in elements if waiting[each.id]]):
        for element in elements:
            builder.cause(element, builder.varied(waiting[element.id].pop()))
        if random.random() < 0.15:
            builder.close()
        builder.wait(ms)
        builder.connect()
        for element in elements:
            builder.identify(element)


def timers_across(builder: Builder, element: Element, uptime_ms: int) -> None:
    """Keeps each timer running while the time since the boot passes a power of two."""
    model, graph = builder.plan(element).model, builder.plan(element).graph
    for timer in graph.timers if builder.bench.can_restart else ():
        running = graph.running(timer)
        ms = model.behaviour.timer_ms(timer)
        # The device may count from the reset, or from the end of its boot, shortly before it connects.
        for since_connected, early_ms in ((False, ms // 2), (True, ms // 2), (True, ms // 2 + 1000)):
            builder.restart()
            anchor = len(builder.steps) - (1 if since_connected else 2)
            if not builder.go_near(element, running):
                break
            builder.add(
                TestStep(WAIT, {"ms": uptime_ms - early_ms, "since": len(builder.steps) - anchor}), uptime_ms
            )
            builder.go_to(element, running)
            if since_connected:
                builder.identify(element)
            builder.let_timers_end(element)
