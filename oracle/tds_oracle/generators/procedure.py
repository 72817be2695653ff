"""Every input in every state of the PDI procedure, each followed by steps that identify the state."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from tds_core import codec
from tds_core.profile import AxleCounter, Element, Profile
from tds_core.test_steps import (
    COMMAND,
    DROP,
    OPEN,
    PDI_TELEGRAMS,
    SEND,
    WAIT,
    TestStep,
    longest_pause_ms,
)
from tds_core.time_limits import PDI_TIMEOUT_MS
from tds_model.behaviour import Input
from tds_model.machines.connection import ESTABLISHED
from tds_model.pdi_behaviour import LINK_DOWN, LINK_UP, PdiBehaviour, telegram_input
from tds_oracle.generators.builder import Builder
from tds_oracle.generators.generated_test import GeneratedTest
from tds_oracle.generators.phases import CHECK, OTHER_CHECK, RELEASE, REQUEST

_TELEGRAMS = (
    *(CHECK, OTHER_CHECK, REQUEST, RELEASE, "a close: normal close"),
    *("a telegram that is one byte too long", "a close with an undefined reason"),
    "a telegram that only a TDS sends",
)
_MAINTENANCE = "no_maintenance_ms"
_GOING_DOWN = ("reset", "power", "fallback")
_PAUSE, _PAUSE_MS = "pause", PDI_TIMEOUT_MS - 5000  # an interlocking may take this long
_STEPS = 120  # of one test, roughly
_IN_MAINTENANCE_ON_THE_REAL_CLOCK = 2  # moves in each state, since each takes up to 30 s


class _Place(NamedTuple):
    state: int
    linked: bool = True


class _Procedure:
    """The reference's way through it. A move is a telegram's name, OPEN, DROP, or WAIT for no maintenance."""

    def __init__(self, profile: Profile) -> None:
        self.profile, self._behaviour = profile, PdiBehaviour(profile)
        matched = self._behaviour.after_version_check(same=True).state
        assert isinstance(matched, int)
        self.ways: dict[_Place, tuple[str, ...]] = {self.after(_Place(matched), REQUEST): ()}
        for place in (places := list(self.ways)):
            for move in self.moves(place):
                if (following := self.after(place, move)) not in self.ways:
                    self.ways[following] = (*self.ways[place], move)
                    places.append(following)

    def moves(self, place: _Place) -> list[str]:
        return [*(*_TELEGRAMS, DROP) * place.linked, OPEN, *[WAIT] * self.is_released(place)]

    def is_released(self, place: _Place) -> bool:
        return _MAINTENANCE in self._behaviour.space.running_timers(place.state)

    def is_established(self, place: _Place) -> bool:
        return self._behaviour.space.is_in(place.state, ESTABLISHED)

    def after(self, place: _Place, move: str) -> _Place:
        state = self._next(place.state, self._input(move))
        for timer in sorted(self._behaviour.space.running_timers(state).keys() - {_MAINTENANCE}):
            state = self._next(state, ("expiry", timer))
        return _Place(state, move == OPEN or (place.linked and move != DROP))

    def step(self, move: str) -> TestStep:
        if move == WAIT:
            return TestStep(WAIT, {"ms": sum(self._behaviour.timer_window(_MAINTENANCE)) + 100})
        return TestStep(move) if move in (OPEN, DROP) else TestStep(SEND, {"telegram": move})

    def _next(self, state: int, given: Input) -> int:
        following = self._behaviour.reactions(state, given)[0].state
        assert isinstance(following, int)
        return following

    def _input(self, move: str) -> Input:
        if move not in PDI_TELEGRAMS:
            return {OPEN: LINK_UP, DROP: LINK_DOWN, WAIT: ("expiry", _MAINTENANCE)}[move]
        try:
            return telegram_input(codec.decode(PDI_TELEGRAMS[move](self.profile.sci)), self.profile)
        except codec.MalformedTelegram:
            return telegram_input(None, self.profile)


def procedure_tests(profile: Profile) -> Iterator[GeneratedTest]:
    """One for each state."""
    procedure = _Procedure(profile)
    for number, place in enumerate(procedure.ways, 1):
        title = f"Every input in state {number} of the PDI procedure"
        write = partial(_every_input, procedure, place)
        yield GeneratedTest(f"procedure/{number}", title, None, _STEPS, write, number - 0.5)


def _every_input(procedure: _Procedure, place: _Place, builder: Builder, _seed: int) -> None:
    bench, moves = builder.bench, procedure.moves(place)
    if place.linked and not procedure.is_established(place):
        moves += [COMMAND, *[_PAUSE] * (not procedure.is_released(place))]
    if bench.virtual and bench.can_restart:  # on the real clock a boot may take minutes
        moves += [op for op in _GOING_DOWN if op in bench.ops]
    builder.random.shuffle(moves)
    if procedure.is_released(place) and not bench.virtual:
        del moves[_IN_MAINTENANCE_ON_THE_REAL_CLOCK:]
    for move in moves:
        commands = _prepare_command(builder) if move == COMMAND else []
        commands += [TestStep(WAIT, {"ms": _PAUSE_MS})] * (move == _PAUSE)
        builder.connected = False
        for step in (*map(procedure.step, procedure.ways[place]), *commands):
            _add(builder, step)
        if move in _GOING_DOWN:
            _go_down(procedure, builder, move, released=procedure.is_released(place))
        elif move in (COMMAND, _PAUSE):
            _identify(procedure, builder, place)
        else:
            _add(builder, procedure.step(move))
            _identify(procedure, builder, procedure.after(place, move))
        builder.connect()


def _prepare_command(builder: Builder) -> list[TestStep]:
    """A command that would change a section, so that the next report shows whether it was carried out."""
    sections = [each for each in builder.bench.elements if isinstance(each, AxleCounter)]
    builder.random.shuffle(sections)
    for section in sorted(sections, key=lambda each: not each.claims("interlocking", "FC-U"))[:1]:
        model = builder.plan(section).model
        _give_a_wheel(builder, section)
        builder.let_timers_end(section)
        moment = builder.moment(section)
        for move in (move for move in model.moves if move[2:] == ("interlocking",)):
            if (result := model.play(moment, move)) and result.moment.state != moment.state:
                return [model.step(move)]
        return [model.step(("command", "FC-U", "interlocking"))]
    return []


def _identify(procedure: _Procedure, builder: Builder, place: _Place) -> None:
    """The answer to a version check tells most states apart, and the handshake goes on to its end."""
    if not procedure.is_released(place):  # there the time is short, and the answer says as much
        _ask_state(builder)
    for move in [OPEN] * (not place.linked) + [CHECK] + [WAIT, CHECK] * procedure.is_released(place):
        _add(builder, procedure.step(move))
    _add(builder, procedure.step(REQUEST))
    if builder.bench.virtual:  # only then is a missing answer overdue
        builder.wait(max(PDI_TIMEOUT_MS, builder.bench.profile.sci.grace_ms))
    _ask_state(builder)


def _go_down(procedure: _Procedure, builder: Builder, op: str, *, released: bool) -> None:
    builder.go_down(op)
    if released and op != "reset":  # the timer of the maintenance must not bring it back
        _add(builder, procedure.step(WAIT))
    _ask_state(builder)
    if op == "fallback":  # it may have kept the safe connection, and the first check may only reset the PDI
        builder.wait(builder.bench.profile.sci.grace_ms + 100)
        for _ in range(2):
            _add(builder, procedure.step(CHECK))
        builder.restart()
    elif op == "power":
        builder.switch_on()
        _ask_state(builder)
    else:  # it has to count a wheel if it says that it is running, and to lose it if it is still booting
        _give_a_wheel(builder, builder.random.choice(builder.bench.elements))
        _ask_state(builder)


def _give_a_wheel(builder: Builder, element: Element) -> None:
    wheels = [move for move in builder.plan(element).model.moves if move[0] == "wheel"]
    builder.play(element, builder.possible(element, wheels)[:1])


def _add(builder: Builder, step: TestStep) -> None:
    builder.add(
        step, step.arguments["ms"] if step.op == WAIT else longest_pause_ms(step, builder.bench.profile)
    )


def _ask_state(builder: Builder) -> None:
    if "state" in builder.bench.ops:
        builder.wait(builder.bench.profile.sci.grace_ms + 100)
        builder.add(TestStep("state"))
