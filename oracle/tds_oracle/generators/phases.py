"""Every phase of the connection, of maintenance, boot, power and fallback, with stimuli inside it."""

from collections.abc import Callable
from functools import partial

from tds_core.profile import AxleCounter, Element, TrackCircuit
from tds_core.test_steps import (
    CLOSE_REASONS,
    DROP,
    OPEN,
    PDI_TELEGRAMS,
    SEND,
    SPOILT_COMMANDS,
    TestStep,
    longest_pause_ms,
)
from tds_model.pdi_behaviour import NO_MAINTENANCE_RANGE_MS
from tds_oracle.generators.builder import Builder
from tds_oracle.generators.timed_model import IDLE, without_interlocking

CHECK, OTHER_CHECK = "a version check", "a version check for another version"
REQUEST, RELEASE = "an initialisation request", "a release for maintenance"
_FAULTY = [name for name in PDI_TELEGRAMS if name.startswith(("a telegram", "a close with", "a close from"))]
Inside = Callable[[], None]


def phases(builder: Builder, steps: int) -> None:
    random, everything = builder.random, builder.bench.elements
    weights = [len(builder.plan(element).model.moves) for element in everything]
    while len(builder.steps) < steps:
        (element,) = random.choices(everything, weights)
        builder.cause(element, builder.any_effect(element))
        interrupt_connection(builder, element)
        if random.random() < 0.5:
            builder.let_timers_end(element)
        if random.random() < 0.4:  # what the interruption has left may show in another state only
            builder.cause(element, random.choice(builder.plan(element).graph.main_effects or [{}]))
        elif random.random() < 0.5:  # or at an input that should have no effect
            builder.play(element, random.choices(builder.possible(element) or [IDLE]))
        builder.identify(element)


def interrupt_connection(builder: Builder, element: Element) -> None:
    """Leaves the established connection in some way, stimulates the element meanwhile, and comes back."""
    bench, random = builder.bench, builder.random
    ways = [_closed, _dropped, _half_made, _half_made, _reset_by_device, _any_telegrams]
    ways += [_released] * (bench.virtual or random.random() < 0.3)
    # On the real clock a boot may take minutes.
    ways += [_down] * 3 * (bench.can_restart and (bench.virtual or random.random() < 0.1))
    builder.connected = False
    random.choice(ways)(builder, element, partial(_stimulate, builder, element))
    builder.connect()
    if random.random() < 0.1:
        _ask_state(builder)


def _stimulate(builder: Builder, element: Element) -> None:
    random = builder.random
    if builder.running and random.random() < 0.15:
        builder.let_timers_end(element)
    if random.random() < 0.15:
        builder.change_both_inputs(element)
    for _ in range(random.choice((0, 1, 1, 2, 3))):
        moves = without_interlocking(builder.possible(element))
        odds = [1 + 2 * builder.changes_state(element, move) for move in moves]
        if moves:
            builder.do(element, random.choices(moves, odds)[0])


def _send(builder: Builder, telegram: str, *, answered: bool, section: str | None = None) -> None:
    step = TestStep(SEND, {"telegram": telegram, **({"section": section} if section else {})})
    if answered:
        builder.add(step)
    else:
        gap_ms = builder.random.choice((0, 520, longest_pause_ms(step, builder.bench.profile)))
        builder.add(step._replace(gap_ms=gap_ms), gap_ms)


def _close(builder: Builder) -> None:
    _send(builder, f"a close: {builder.random.choice(list(CLOSE_REASONS))}", answered=False)


def _drop(builder: Builder) -> None:
    builder.add(TestStep(DROP), longest_pause_ms(TestStep(DROP), builder.bench.profile))


def _command(builder: Builder, element: Element) -> None:
    """Outside an established connection it must have no effect. So it is mostly one that would have one."""
    if isinstance(element, AxleCounter):
        model = builder.plan(element).model
        moves = [move for move in model.moves if move[2:] == ("interlocking",)]
        odds = [1 + 5 * builder.changes_state(element, move) for move in moves]
        (move,) = builder.random.choices(moves, odds)
        builder.add(model.step(move), model.silence_ms)


def _ask_state(builder: Builder, *, settled: bool = True) -> None:
    if "state" in builder.bench.ops:
        if settled:
            builder.wait(builder.bench.profile.sci.grace_ms + 100)
        builder.add(TestStep("state"))


def _shake_hands(builder: Builder) -> None:
    """Telegram by telegram, so that nothing is tried twice."""
    _send(builder, CHECK, answered=True)
    _send(builder, REQUEST, answered=True)


def _closed(builder: Builder, element: Element, inside: Inside) -> None:
    _close(builder)
    inside()
    if builder.random.random() < 0.3:
        _command(builder, element)
    if builder.random.random() < 0.2:
        _ask_state(builder)
    if builder.random.random() < 0.5:
        _shake_hands(builder)


def _dropped(builder: Builder, element: Element, inside: Inside) -> None:
    if builder.random.random() < 0.3:  # while an answer is on its way
        builder.do(element, builder.random.choice(builder.possible(element) or [("wait",)]), gap_ms=0)
    _drop(builder)
    inside()
    if builder.random.random() < 0.2:
        _ask_state(builder)
    if builder.random.random() < 0.6:
        builder.add(TestStep(OPEN))
        inside()
        if builder.random.random() < 0.3:
            _command(builder, element)
        if builder.random.random() < 0.2:
            _send(builder, REQUEST, answered=False)
        _shake_hands(builder)


def _half_made(builder: Builder, element: Element, inside: Inside) -> None:
    random = builder.random
    _close(builder)
    check = random.choice((CHECK, CHECK, CHECK, OTHER_CHECK, "a version check for an earlier version"))
    _send(builder, check, answered=True)
    inside()
    ending = random.choice(("report", "report", "close", "drop", "command", "command", "faulty", "state"))
    if ending == "report":
        builder.add(TestStep(SEND, {"telegram": REQUEST}, 0))
        builder.connected = check == CHECK
        inside()
        if random.random() < 0.25:  # before the report may be complete
            random.choice((_close, _drop))(builder)
        return
    if ending == "command":
        _command(builder, element)
        _send(builder, REQUEST, answered=True)
        return
    if ending == "state":
        _ask_state(builder)
        return
    if ending == "drop":
        _drop(builder)
        builder.add(TestStep(OPEN))
    elif ending == "close":
        _close(builder)
    else:
        _send(builder, random.choice(_FAULTY), answered=True)
    if random.random() < 0.3:
        _send(builder, REQUEST, answered=False)
    _shake_hands(builder)


def _reset_by_device(builder: Builder, element: Element, inside: Inside) -> None:
    random = builder.random
    if isinstance(element, AxleCounter) and random.random() < 0.7:
        _send(builder, random.choice(list(SPOILT_COMMANDS)), answered=True, section=element.id)
    elif isinstance(element, TrackCircuit) and random.random() < 0.7:
        builder.command_circuit(element)
        return
    else:
        _send(builder, random.choice([*_FAULTY, CHECK, REQUEST]), answered=True)
    inside()
    if random.random() < 0.3:
        _command(builder, element)
    if random.random() < 0.2:
        _ask_state(builder)
    if random.random() < 0.5:
        _shake_hands(builder)


def _any_telegrams(builder: Builder, element: Element, inside: Inside) -> None:
    random = builder.random
    for _ in range(random.randint(2, 8)):
        kind = random.choice(
            (CHECK, CHECK, OTHER_CHECK, REQUEST, REQUEST, "close", "faulty", "link", "command")
        )
        if kind == "close":
            _close(builder)
        elif kind == "link":
            _drop(builder)
            builder.add(TestStep(OPEN))
        elif kind == "command":
            _command(builder, element)
        else:
            _send(builder, random.choice(_FAULTY) if kind == "faulty" else kind, answered=True)
    inside()


def _released(builder: Builder, element: Element, inside: Inside) -> None:
    random, sci = builder.random, builder.bench.profile.sci
    if random.random() < 0.3:
        _close(builder)
        _send(builder, random.choice((CHECK, OTHER_CHECK)), answered=True)
    _send(builder, RELEASE, answered=False)
    meanwhile = random.choice(
        ("nothing", "nothing", "check", "new link", "new link", "no link", "close", "command")
    )
    if meanwhile in ("new link", "no link"):
        _drop(builder)
    if meanwhile == "new link":
        builder.add(TestStep(OPEN))
    if meanwhile == "check" or (meanwhile == "new link" and random.random() < 0.7):
        _send(builder, CHECK, answered=True)
    elif meanwhile == "close":
        _close(builder)
    elif meanwhile == "command":
        _command(builder, element)
    inside()
    if builder.bench.virtual and builder.bench.can_restart and random.random() < 0.2:
        _down(builder, element, inside)
        return
    builder.wait((sci.no_maintenance_ms or NO_MAINTENANCE_RANGE_MS[1]) + sci.grace_ms + 100)
    if random.random() < 0.2:
        _ask_state(builder, settled=False)
    if meanwhile == "no link":
        builder.add(TestStep(OPEN))
    _shake_hands(builder)


def _down(builder: Builder, element: Element, inside: Inside) -> None:
    random, ops = builder.random, builder.bench.ops
    if random.random() < 0.25:  # from another phase of the connection
        random.choice((_close, _drop))(builder)
        inside()
    ways = [op for op in ("reset", "power", "fallback") if op in ops]
    _go_down_and_boot(builder, random.choice(ways), inside)
    if random.random() < 0.3:  # while it boots
        _go_down_and_boot(builder, random.choice([op for op in ("reset", "power") if op in ops]), inside)


def _go_down_and_boot(builder: Builder, op: str, inside: Inside) -> None:
    random, ops = builder.random, builder.bench.ops
    builder.go_down(op)
    if op != "reset":
        inside()
        if random.random() < 0.3:
            builder.wait(random.choice((5000, 70_000, 700_000)) if builder.bench.virtual else 5000)
        if random.random() < 0.3:
            builder.add(TestStep(OPEN))
            _send(builder, CHECK, answered=True)
        if op == "power" and "reset" in ops and random.random() < 0.1:
            builder.go_down("reset")
        _ask_state(builder, settled=random.random() < 0.5)
    if op == "fallback":
        op = random.choice([op for op in ("reset", "power") if op in ops])
        builder.go_down(op)
    if op == "power":
        builder.switch_on()
    if "state" in ops and random.random() < 0.6:
        # What is given in the last moments of the boot may go either way, so the bench is asked (OP-28).
        _ask_state(builder, settled=False)
        inside()
        _ask_state(builder, settled=False)
