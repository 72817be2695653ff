"""Counts, repetitions and times past the widths of the integers that a device may keep them in."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import product

from tds_core.profile import AxleCounter, Element, TrackCircuit
from tds_core.test_steps import CONNECT, DROP, OPEN, SEND, WAIT, TestStep, longest_pause_ms
from tds_model.behaviour import SWEPT
from tds_model.pdi_behaviour import NO_MAINTENANCE_RANGE_MS
from tds_oracle.generators.builder import Builder
from tds_oracle.generators.phases import CHECK, OTHER_CHECK, RELEASE, REQUEST
from tds_oracle.generators.stale_timers import telling_move
from tds_oracle.generators.state_graph import Effect
from tds_oracle.generators.timed_model import AXLE_GAP_MS, Moment, Move, without_interlocking

_LONGEST_COUNT_DOWN = 300
_FAST_AXLE_GAP_MS = 20
_TRAIN_LENGTHS = (5, 9, 18, 35, 130)
_MOST_RESTARTS = 400
_INTERRUPTED_BOOTS = 17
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
    moves: list[Move] = [("occupied", True), ("occupied", False)] * 8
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


def trains(builder: Builder, section: AxleCounter, steps: int) -> None:
    """A train passes in each stage of a sweep, and outside one. It is longer than a small table or mask."""
    plan, random = builder.plan(section), builder.random
    stages: dict[Hashable, set[int]] = defaultdict(set)
    for node, moment in enumerate(plan.graph.moments):
        if not moment.state.axles:
            stages[plan.model.behaviour.value(moment.state, "process")].add(node)
    permitted = _IN in plan.model.moves
    for axles, stage in product(_TRAIN_LENGTHS, stages.values()):
        if len(builder.steps) >= steps or not builder.go_to(section, frozenset(stage)):
            continue
        for way, sign in (("in", 1), ("out", -1)):
            move = ("wheel", way, permitted)
            point = random.choice(plan.model.points(move, builder.moment(section).state))
            for _ in range(axles):
                builder.do(section, move, AXLE_GAP_MS if axles < 100 else _FAST_AXLE_GAP_MS, point)
            if sign > 0 and "sweep_min_ms" in builder.time_left(section):
                builder.wait_for(section, "sweep_min_ms")
            builder.wait(plan.model.silence_ms)
        builder.play(section, builder.possible(section, set(plan.model.moves) & {SWEPT}))
        _read_count(builder, section)
        builder.identify(section)


def prolonged_timers(builder: Builder, element: Element) -> None:
    """Starts each timer afresh before it ends, for more than 2^16 ms, and looks whether it still runs."""
    model, graph = builder.plan(element).model, builder.plan(element).graph
    for timer in graph.timers:
        wheels = [move for move in model.moves if move[0] == "wheel"]
        if not builder.go_to(element, graph.running(timer)):
            continue
        for move in builder.random.sample(wheels, len(wheels)):
            given = model.input(move, builder.moment(element).state)
            if (timer, True) in model.react(builder.moment(element), given)[1][0].timers:
                gap_ms = max(AXLE_GAP_MS, model.behaviour.timer_ms(timer) // 3)
                for _ in range(min(_MOST_RESTARTS, 70_000 // gap_ms)):
                    builder.do(element, move, gap_ms)
                    if telling := telling_move(builder, element, timer, harmless=True):
                        builder.do(element, telling, 0)
                break
        builder.let_timers_end(element)


def absences(builder: Builder, element: Element, lengths: Sequence[int]) -> None:
    """So many changes happen without a connection, which a device may try to keep for the interlocking."""
    for changes in lengths:
        builder.close()
        if builder.random.random() < 0.5:
            builder.add(TestStep(DROP), longest_pause_ms(TestStep(DROP), builder.bench.profile))
        for _ in range(changes):
            moves = without_interlocking(builder.possible(element))
            if changing := [move for move in moves if builder.changes_state(element, move)]:
                builder.do(element, builder.random.choice(changing))
        builder.connect()
        builder.identify(element)


def reconnections(builder: Builder, element: Element, times: int) -> None:
    """Each way to end or to abandon a connection, and each restart, many times over."""
    sci = builder.bench.profile.sci
    builder.cause(element, builder.any_effect(element))
    check, mismatch, request, faulty, release = (
        TestStep(SEND, {"telegram": name})
        for name in (CHECK, OTHER_CHECK, REQUEST, "a telegram that is one byte too long", RELEASE)
    )
    close, connect = TestStep(SEND, {"telegram": "a close: normal close"}, 0), TestStep(CONNECT)
    rounds = [
        [close, connect],
        [faulty, connect],
        [TestStep(DROP), connect],
        [close, check],
        [close, mismatch],
    ]
    rounds += [[TestStep(DROP), TestStep(OPEN), check, *last] for last in ([], [request._replace(gap_ms=0)])]
    if builder.bench.virtual:
        maintenance_ms = (sci.no_maintenance_ms or NO_MAINTENANCE_RANGE_MS[1]) + sci.grace_ms
        rounds.append([release._replace(gap_ms=maintenance_ms), connect])
    for steps in rounds:
        builder.let_timers_end(element)
        builder.steps += steps
        builder.repeat(len(builder.steps) - len(steps), times)
        builder.connect()
    for op in ("reset", "power") if builder.bench.virtual and builder.bench.can_restart else ():
        start = len(builder.steps)
        builder.restart(op)
        builder.repeat(start, times)
        if op in builder.bench.ops:  # and each boot is cut short by the next
            start = len(builder.steps)
            builder.go_down(op)
            if op == "power":
                builder.switch_on()
            builder.repeat(start, _INTERRUPTED_BOOTS)
            builder.connect()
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
