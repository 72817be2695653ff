"""One element with its timers, as it runs on a device that answers at once and reads the rulings as the
reference does. The generators plan with it. A device that goes another way is still judged by the monitor.
"""

from collections.abc import Hashable
from functools import lru_cache
from typing import NamedTuple

from tds_core.profile import AxleCounter, Element, Tdp
from tds_core.test_steps import CLEAR_OF_TIE_MS, COMMAND, TestStep, longest_pause_ms
from tds_core.time_limits import NOTICE_MS
from tds_model.allowed import Allowed, Stream
from tds_model.behaviour import SWEPT, Behaviour, ElementState, Input, Reaction
from tds_model.inputs import COMMANDS
from tds_oracle.generators.bench import UNDEFINED_PATTERN, TestBench

Move = tuple[Hashable, ...]
"""An input of the model, but with ("wheel", way, permitted) for a wheel at any fitting point; or a wait."""

EXPIRE: Move = ("wait", "until the next timer ends")
LATE: Move = ("wait", "until late in the next timer")
IDLE: Move = ("wait", "as long as the longest of its short timers")
AXLE_GAP_MS = 50
_MOVES_REMEMBERED, _OTHERS_REMEMBERED = 16_000, 2000
LATE_MS = 2 * NOTICE_MS + 150  # room for two stimuli that get no answer


class Moment(NamedTuple):
    state: ElementState
    timers: tuple[tuple[int, str], ...] = ()  # the time that is left of each, soonest first
    silent_wheel: bool | None = None  # the last move was one, at a point that does or does not permit sweeps


class Result(NamedTuple):
    moment: Moment
    seen: Hashable  # what every reading would show; None if they differ
    ms: int = 0
    hurried: bool = False  # it follows the last wheel at the same point, before that is surely noticed


class AtOnce(NamedTuple):
    """What an input has done before any time has passed."""

    moment: Moment
    started: tuple[str, ...]  # timers
    answered: bool


class TimedModel:
    def __init__(self, element: Element, bench: TestBench) -> None:
        self.element, self.bench, self.behaviour = element, bench, Behaviour(element)
        self.moves = self._alphabet()
        self.answer_ms = 0 if bench.virtual else 30 + 2 * bench.profile.sci_latency_ms
        self.silence_ms = longest_pause_ms(TestStep("wheel"), bench.profile)
        timers = ("inhibition_ms", "notification_delay_ms", "delay_ms", "undefined_pattern_delay_ms")
        self.idle_ms = max(getattr(element, key, 0) for key in timers) + self.silence_ms
        # Tests come back to the same moments many times.
        self.play = lru_cache(_MOVES_REMEMBERED)(self._play)
        self.at_once = lru_cache(_OTHERS_REMEMBERED)(self._at_once)
        self.wait = lru_cache(_OTHERS_REMEMBERED)(self._wait)
        self.step = lru_cache(None)(self._step)
        self.pause_ms = lru_cache(None)(lambda given: longest_pause_ms(self.step(given), bench.profile))
        self._points = {
            permitted: sorted(bench.points(element, permitted=permitted), key=bench.is_shared)
            for permitted in (True, False)
            if isinstance(element, AxleCounter)
        }

    def points(self, move: Move, state: ElementState) -> list[str]:
        """Where a wheel may go. Those that reach no other element come first."""
        element = self.element
        if not isinstance(element, AxleCounter):
            return list(element.point_ids)
        points = self._points[bool(move[2])]
        matched = state.sweep.succeeding
        if element.sweep_success == "declared" and self.behaviour.value(state, "sweeping"):
            due = element.sweep_succeeds[matched:][:1] if matched is not None else ()
            return [wheel.point for wheel in due if wheel.point in points] or points[:1]
        return points

    def input(self, move: Move, state: ElementState, point: str | None = None) -> Input:
        if move[0] != "wheel":
            return move
        point = point or self.points(move, state)[0]
        if isinstance(self.element, AxleCounter) and move[1] != UNDEFINED_PATTERN:
            ways = self.element.point(point)
            return ("wheel", point, ways.inward if move[1] == "in" else ways.outward)
        return ("wheel", point, move[1])

    def _step(self, given: Input) -> TestStep:
        name = self.element.id
        match given:
            case ("wheel", point, direction):
                return TestStep("wheel", {"point": point, "direction": direction})
            case ("command", command, str(source)):
                op = COMMAND if source == "interlocking" else source
                return TestStep(op, {"section": name, "command": command})
            case ("failure", present):
                return TestStep("failure", {"element": name, "present": present})
            case ("occupied", occupied):
                return TestStep("track_circuit", {"section": name, "occupied": occupied})
            case ("power", ok):
                return TestStep("track_circuit", {"section": name, "power_ok": ok})
        return TestStep("sweep_successful", {"section": name})

    def _play(self, moment: Moment, move: Move) -> Result | None:
        """None if the move changes no input, or has no room."""
        result = self._wait_move(moment, move) if move[0] == "wait" else self._give(moment, move, False)
        return result and Result(plain(result.moment), *result[1:])

    def _at_once(self, moment: Moment, given: Input) -> AtOnce:
        after, reactions = self.react(moment, given)
        expired = self._wait(after, 0)
        started = tuple(key for key, started in reactions[0].timers if started)
        return AtOnce(plain(expired.moment), started, self.is_answered(reactions[0]) or bool(expired.seen))

    def react(self, moment: Moment, given: Input) -> tuple[Moment, tuple[Reaction, ...]]:
        reactions = self.behaviour.reactions(moment.state, given)
        changed = dict(reactions[0].timers) | ({str(given[1]): False} if given[0] == "expiry" else {})
        changed |= {key: True for key, started in reactions[0].timers if started}
        timers = [timer for timer in moment.timers if timer[1] not in changed]
        timers += [(self.behaviour.timer_ms(key), key) for key, started in changed.items() if started]
        assert isinstance(reactions[0].state, ElementState)
        return Moment(reactions[0].state, tuple(sorted(timers))), reactions

    def _wait(self, moment: Moment, ms: int) -> Result:
        seen: list[Hashable] = []
        left = ms
        while moment.timers and moment.timers[0][0] <= left:
            passed, key = moment.timers[0]
            moment, reactions = self.react(_later(moment, passed), ("expiry", key))
            left -= passed
            seen.append(self._seen(reactions))
        shown = None if None in seen else tuple(each for each in seen if each)
        return Result(_later(moment, left), shown, ms)

    def is_answered(self, reaction: Reaction) -> bool:
        return any(self._is_heard(allowed) for allowed in reaction.outputs)

    def _give(self, moment: Moment, move: Move, hurried: bool) -> Result | None:
        state = moment.state
        if move[0] in ("failure", "occupied", "power") and plain(
            Moment(self.behaviour.after(state, move))
        ) == plain(Moment(state)):
            return None
        saved_ms = self.silence_ms - AXLE_GAP_MS
        if hurried:
            moment = moment._replace(timers=tuple((left + saved_ms, key) for left, key in moment.timers))
        given = self.input(move, state)
        after, reactions = self.react(moment, given)
        at_once = self._wait(after, 0)
        shared = given[0] == "wheel" and self.bench.is_shared(str(given[1]))
        answered = (self.is_answered(reactions[0]) or bool(at_once.seen)) and not shared
        ms = self.answer_ms if answered else self.pause_ms(given)
        room = moment.timers[0][0] - CLEAR_OF_TIE_MS - self.answer_ms if moment.timers else ms
        if room < min(ms, self.silence_ms) and not hurried and move[0] == "wheel":
            pattern = isinstance(self.element, AxleCounter) and self.element.sweep_success == "declared"
            if moment.silent_wheel == move[2] and not pattern:
                return self._give(moment, move, True)
        if room < 0:
            return None
        later = self.wait(at_once.moment, ms)
        parts = (self._seen(reactions), at_once.seen, later.seen)
        racing = room < min(ms, self.silence_ms) and after.state != state
        silent = bool(move[2]) if move[0] == "wheel" and not answered and not later.seen else None
        silent = silent if len(later.moment.timers) == len(at_once.moment.timers) else None
        seen = None if None in parts or racing else parts
        return Result(later.moment._replace(silent_wheel=silent), seen, ms, hurried)

    def _wait_move(self, moment: Moment, move: Move) -> Result | None:
        if move == IDLE:
            return self.wait(moment, self.idle_ms)
        if not moment.timers or moment.timers[0][0] > self.bench.longest_wait_ms:
            return None
        left = moment.timers[0][0]
        if move == LATE:
            return self.wait(moment, left - LATE_MS) if left > LATE_MS + NOTICE_MS else None
        ended = self.wait(moment, left)
        return self.wait(moment, left + (self.answer_ms if ended.seen else self.silence_ms))

    def _is_heard(self, allowed: Allowed) -> bool:
        heard = allowed.stream is not Stream.MAINTAINER or self.bench.hears_maintainer
        return heard and allowed.optional is None

    def _seen(self, reactions: tuple[Reaction, ...]) -> Hashable:
        def shown(reaction: Reaction) -> Hashable:
            assert isinstance(reaction.state, ElementState)
            outputs = tuple(
                (each.stream, each.state, tuple(field for field in each.details if field.name != "trigger"))
                for each in reaction.outputs
                if self._is_heard(each)
            )
            return outputs, reaction.state.machines, reaction.timers

        ways = {shown(reaction) for reaction in reactions}
        return ways.pop()[0] if len(ways) == 1 else None  # type: ignore[index]

    def _alphabet(self) -> list[Move]:
        element, ops = self.element, self.bench.ops
        moves: list[Move] = []
        if isinstance(element, AxleCounter):
            kinds = [
                permitted for permitted in (True, False) if self.bench.points(element, permitted=permitted)
            ]
            moves += [("wheel", way, permitted) for permitted in kinds for way in ("in", "out")]
            moves += [
                ("wheel", UNDEFINED_PATTERN, permitted) for permitted in kinds if UNDEFINED_PATTERN in ops
            ]
            for command, source in COMMANDS:
                # A bench need not take a local command that the section lacks.
                usable = source in ops and (element.claims(source, command) or f"any {source}" in ops)
                moves += [("command", command, source)] if source == "interlocking" or usable else []
            by_bench = element.sweeps and element.sweep_success == "bench" and "sweep_successful" in ops
            moves += [SWEPT] if by_bench else []
        elif isinstance(element, Tdp):
            ways = ["reference", "against"] if element.direction else ["none"]
            counted = any(
                isinstance(other, AxleCounter) for other in self.bench.profile.at_point[element.point]
            )
            ways = [] if counted and not element.direction else ways  # a section would not know the direction
            moves += [("wheel", way, True) for way in (*ways, *{UNDEFINED_PATTERN} & ops)]
        else:
            inputs = ("occupied", "power") if element.pom else ("occupied",)
            moves += [(name, value) for name in inputs for value in (True, False)]
        failures = [("failure", True), ("failure", False)] if "failure" in ops else []
        return [*moves, *failures, EXPIRE, LATE]


def without_interlocking(moves: list[Move]) -> list[Move]:
    return [move for move in moves if move[2:] != ("interlocking",)]


def plain(moment: Moment) -> Moment:
    """Without the parts of its state that no plan depends on."""
    state = moment.state
    state = ElementState(state.machines, state.axles, state.axles, sweep=state.sweep, shunted=state.shunted)
    return Moment(state, moment.timers, moment.silent_wheel)


def _later(moment: Moment, ms: int) -> Moment:
    return Moment(moment.state, tuple([(left - ms, key) for left, key in moment.timers]))
