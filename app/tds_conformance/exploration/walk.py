"""A walk: a scenario that grows move by move, and says only what every correct device must do."""

from collections.abc import Callable, Hashable
from copy import copy
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from tds_conformance.exploration.leeway import READING, Leeway, section_lines
from tds_conformance.exploration.model import Model, at_home
from tds_conformance.exploration.moves import CLOSE, CONNECT, DOWN, HOMES, RESET, WAIT, Link, Move, Refused
from tds_conformance.exploration.pace import Pace
from tds_core.profile import AxleCounter, Element, Profile, Tdp, TrackCircuit
from tds_core.record import Case
from tds_core.telegrams import Passing
from tds_execution.schedule import expiry
from tds_execution.script import EXPIRY, PROCEDURE, SEND, Action, Expectation, NotApplicable
from tds_model.engine import Change, Expiry, Signal, Stimulus
from tds_model.inputs import COMMANDS, wheel_signal
from tds_steps.phrases.tdp import DIRECTIONS
from tds_steps.planner import Planned, compile_row
from tds_steps.rows import Row, RowStep
from tds_steps.script_builder import PhraseError, ScriptBuilder
from tds_steps.vocabulary import apply_steps

_DIRECTIONS = {direction: words for words, direction in DIRECTIONS.items()}


class Bench(NamedTuple):
    """What the bench can do. `ops` may also hold "undefined", for a wheel with that pattern."""

    ops: frozenset[str]
    hears_maintainer: bool
    connects_promptly: bool = True  # the device's initial report fits inside a timer


class Line(NamedTuple):
    keyword: str
    text: str


@dataclass(slots=True)
class Walk:
    """Never changed once it is made: a move gives a new walk."""

    bench: Bench
    builder: ScriptBuilder
    model: Model
    link: Link = Link.ESTABLISHED
    leeway: Leeway = field(default_factory=Leeway)
    pace: Pace = field(default_factory=Pace)
    moves: tuple[Move, ...] = ()
    lines: tuple[Line, ...] = ()
    undecided: tuple[Expectation, ...] = ()  # optional telegrams that may be still to come
    closed: bool = False  # by two readings
    parent: "Walk | None" = None

    @classmethod
    def begin(cls, profile: Profile, element: Element, bench: Bench) -> Self:
        builder = ScriptBuilder(profile, element, frozenset())
        builder.setup = False
        return cls(bench, builder, at_home(element), lines=(Line("Given", HOMES[type(element)]),))

    @classmethod
    def begin_anywhere(cls, profile: Profile, element: Element, bench: Bench) -> "Walk":
        """From a restart, for an element that cannot be brought to where the others begin."""
        freeing = []
        if isinstance(element, TrackCircuit):
            freeing = ["the POM reports power OK"] * element.pom + ["the last wheel leaves the track circuit"]
        texts = [CLOSE.text, "the critical failure is revoked", *freeing, RESET.text]
        lines = (Line("Given", "any state will do to start from"), *(Line("When", text) for text in texts))
        home = cls.begin(profile, element, bench)
        apply_steps(home.builder, *(line.text for line in lines))
        model, pace = home.model.after(map(Signal, RESET.signals), 0), Pace().after(home.builder.script)
        unknown = Leeway(trigger_known=True, kept_level=-1)
        booting = cls(bench, home.builder, model, Link.BOOTING, unknown, pace, lines=lines)
        return replace(booting._after(CONNECT, CONNECT.text), parent=None)

    def begun_on(self, profile: Profile, element: Element) -> "Walk":
        """A walk that begins as this one does."""
        begin = Walk.begin_anywhere if self.builder.script.from_any_state else Walk.begin
        return begin(profile, element, self.bench)

    @property
    def element(self) -> Element:
        return self.builder.element

    @property
    def situation(self) -> Hashable:
        """The state as far as it decides what a move does."""
        model = self.model
        timers = tuple(name for name, _ in model.timers)
        if not isinstance(self.element, AxleCounter):
            return self.link, timers, model.state
        if self.link is not Link.ESTABLISHED:
            return self.link, model.value("occupancy"), model.value("process")
        sweep = model.value("sweep_command") if model.value("sweeping") else None
        last_axle = model.value("count") == 1 and not sweep
        return timers, model.value("occupancy"), model.value("process"), sweep, last_axle

    def after(self, move: Move) -> "Walk | None":
        """None if the move cannot come here."""
        if self.closed or self.link not in move.links or (move.calm and self.model.timers):
            return None
        timers = sorted((timer for _, timer in self.model.timers), key=lambda t: expiry(t, self.pace.stamps))
        if move is WAIT:
            wordings = [f"the {timer.kind.name} runs out" for timer in timers]
        else:
            # Most phrases place themselves inside the timers that matter; the others have to be told.
            placed = [f"{move.text} during the {timer.kind.name}" for timer in timers if move.leads_to]
            wordings = [move.text, *placed]
        for text in wordings:
            try:
                return self._after(move, text)
            except (Refused, NotApplicable, PhraseError):
                continue
        return None

    def following(self, moves: list[Move]) -> "Walk":
        """Leaves out the moves that cannot come."""
        walk = self
        for move in moves:
            walk = walk.after(move) or walk
        return walk

    def ended(self) -> "Walk | None":
        """The longest beginning of it that the executor can be left to finish."""
        walk: Walk | None = self
        while walk and not (walk.moves and walk._can_end()):
            walk = walk.parent
        return walk

    def cut(self, too_long: Callable[["Walk"], bool]) -> "Walk":
        """Its longest beginning that is not too long, if that can stand alone."""
        walk = self
        while walk.parent and too_long(walk):
            walk = walk.parent
        return walk.ended() or self

    def planned(self, name: str) -> Planned:
        profile, element = self.builder.profile, self.element
        steps = tuple(RowStep(*line, line.keyword == "Given", 0) for line in self.lines)
        row = Row(name, name, name, name, {}, steps, None, frozenset(), (), frozenset(), type(element))
        case = Case(name, name, profile.sci.tds, element.id, None, name, name, name, {}, [], [], [])
        return Planned(case, *compile_row(row, profile, element), row=row)

    def _can_end(self) -> bool:
        awaited = self.builder.scenario_state.pending()
        return all(t in awaited or not self.model.expired(name).outputs for name, t in self.model.timers)

    def _after(self, move: Move, text: str) -> "Walk":
        builder = _fork(self.builder)
        script = builder.script
        index, expected = len(script.actions), len(script.expectations)
        apply_steps(builder, text)
        action = script.actions[index]
        self._check_bench(action)
        if move is CONNECT and action.within and not self.bench.connects_promptly:
            raise Refused
        stimuli = [*map(Signal, move.signals), *self._stimuli(action, builder)]
        for name, timer in self.model.timers:
            placed = timer in action.within or timer == action.timer
            if not placed and not self.model.is_indifferent(name, stimuli, index):
                raise Refused
        model, leeway = self.model.after(stimuli, index), self.leeway
        if isinstance(self.element, AxleCounter):
            leeway = leeway.after(self.model, model, action, bool(stimuli))
            answers = section_lines(self.element, action, self.model, model, self.leeway, leeway)
        else:
            answers = self._other_lines(action, model)
        if action.arguments.get("command") and not action.always_answered and action.op != "internal":
            answers = ["the command is ignored or rejected"]
        answers += [move.then] if move.then else []
        apply_steps(builder, *answers)
        self._check_story(builder, model)
        looks = action.op == PROCEDURE and move.leads_to is None
        walk = Walk(
            self.bench,
            builder,
            model,
            move.leads_to or self.link,
            leeway,
            self.pace.after(script),
            (*self.moves, move),
            (*self.lines, Line("Then" if looks else "When", text), *(Line("Then", a) for a in answers)),
            self._undecided(action, script.expectations[expected:]),
            any(answer.startswith(READING) for answer in answers),
            self,
        )
        if walk.closed and not walk._can_end():
            raise Refused
        return walk

    def _check_bench(self, action: Action) -> None:
        needs = list(action.needs) if action.op in (SEND, EXPIRY, PROCEDURE) else [action.op]
        if action.op == "wheel":
            needs += ["undefined"] if action.arguments["direction"] == "undefined" else []
            if not self.builder.profile.bench.reaches(action.arguments["point"]):
                raise Refused
        if not self.bench.ops.issuperset(needs):
            raise Refused

    def _check_story(self, builder: ScriptBuilder, model: Model) -> None:
        """The phrases keep books of their own, which miss what happens without a connection."""
        if any(builder.scenario_state.started.get(timer.kind) != timer for _, timer in model.timers):
            raise Refused
        counts = isinstance(self.element, AxleCounter) and "Execute_UFL" in model.signals
        if counts and model.value("count") < 0 <= builder.section.count:
            raise Refused

    def _undecided(self, action: Action, expectations: list[Expectation]) -> tuple[Expectation, ...]:
        """A telegram that is required must not be taken for an optional one that stayed away."""
        undecided = () if action.timer and action.timer.ms else self.undecided
        for new in expectations:
            if new.required and new.to == "maintainer" and not self.bench.hears_maintainer:
                raise Refused
            same = [old for old in undecided if (old.kind, old.to) == (new.kind, new.to)]
            if any(old.state == new.state for old in same):
                raise Refused
            undecided = (*(old for old in undecided if old not in same), *([new] if new.optional else []))
        return undecided

    def _stimuli(self, action: Action, builder: ScriptBuilder) -> list[Stimulus]:
        element, given = self.element, action.arguments
        if action.timer:
            return [Expiry(name) for name, timer in self.model.timers if timer == action.timer]
        if action.op == "failure":
            if given["present"] == self.model.value("failure"):
                raise Refused
            return [Change((("failure", given["present"]),))]
        if action.op == "track_circuit":
            return [self._track_circuit_inputs(builder)]
        if self.link in DOWN:
            return []
        if action.op == "wheel":
            wheel = wheel_signal(element, given["point"], given["direction"])
            swept = isinstance(element, AxleCounter) and self.leeway.completes_sweep(
                element, self.model, action
            )
            return [wheel, Signal("Sweeping_Successful")] if swept else [wheel]
        if action.op == "sweep_successful":
            return [Signal("Sweeping_Successful")]
        if "command" in given and builder.command and isinstance(element, AxleCounter):
            return [COMMANDS[given["command"], builder.command[0]]]
        return []

    def _track_circuit_inputs(self, builder: ScriptBuilder) -> Change:
        before, now = self.builder.track_circuit, builder.track_circuit
        if (before.wheel_inside, before.power_ok) == (now.wheel_inside, now.power_ok):
            raise Refused
        detected = now.wheel_inside or not (now.power_ok or now.config.vacant_without_power)
        both = detected != self.model.value("occupancy_detected") and before.power_ok != now.power_ok
        shows_both = both and self.link is Link.ESTABLISHED and not self.model.value("failure")
        # Only one phrase allows for a status between two changes (OP-31).
        if shows_both != (len(builder.script.expectations) > len(self.builder.script.expectations)):
            raise Refused
        if shows_both and detected == now.power_ok:
            raise Refused
        return Change((("occupancy_detected", detected), ("power_failure", not now.power_ok)))

    def _other_lines(self, action: Action, model: Model) -> list[str]:
        element = self.element
        if not isinstance(element, Tdp):
            return [
                f"the track circuit reports {occupancy.words}"
                + (f" with power {pom.name}" if model.value("pom_used") else "")
                for _, (occupancy, _, _, pom, _, _) in model.outputs
            ]
        lines = [
            f"the TDP reports {passing.words}" + (f" {_DIRECTIONS[way]}" if passing is Passing.PASSED else "")
            for _, (passing, way) in model.outputs
        ]
        failing = action.arguments.get("present") and self.link is Link.ESTABLISHED
        return lines or (["the TDP may report disturbed again"] if failing else [])


def _fork(builder: ScriptBuilder) -> ScriptBuilder:
    """A copy on which a step can be tried."""
    twin, scenario_state, script = copy(builder), copy(builder.scenario_state), builder.script
    scenario_state.running, scenario_state.started = (
        dict(scenario_state.running),
        dict(scenario_state.started),
    )
    twin.scenario_state, twin.scenario_states = scenario_state, [scenario_state]
    twin.script = replace(
        script, actions=script.actions[:], expectations=script.expectations[:], optional_ops=set()
    )
    return twin
