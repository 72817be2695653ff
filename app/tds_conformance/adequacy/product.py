"""Searches the product of a mutant and the reference for stimuli that tell the two apart.

The reference's own states are explored once. A mutant can part from it only in a step that looks at the
mutated row, so the search starts at those steps, and leaves a pair of states as soon as they are equal again.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterator
from typing import NamedTuple

from tds_conformance.adequacy.device_product import find_device_witness
from tds_conformance.adequacy.environment import (
    ENVIRONMENTS,
    MOST_AXLES,
    TICK_MS,
    Environment,
    EnvironmentState,
    EnvironmentStep,
)
from tds_conformance.adequacy.mutants import Mutant
from tds_conformance.adequacy.witness import Witness
from tds_core import telegrams as t
from tds_model import allowed
from tds_model.allowed import GRACE, Allowed
from tds_model.engine import Expiry, NotSettled, Output, State, Step, Stimulus, compute_step, first_state
from tds_model.machines import TABLES
from tds_model.machines.signals import REJECTED_TO_MAINTAINER

_MOST_EXPIRIES = 20  # in one instant; a mutant may restart a timer of 0 for ever

Stepper = Callable[[State, Stimulus | None], Step]


class Side(NamedTuple):
    state: State
    timers: tuple[tuple[int, str], ...] = ()  # what is left of each, soonest first


class Pair(NamedTuple):
    reference: Side
    mutant: Side
    situation: EnvironmentState


def find_witness(mutant: Mutant, spaces: dict[Hashable, "Space"]) -> Witness | NotSettled | None:
    """Stimuli that tell it from the reference, or the error if it hangs. Keep `spaces` between calls."""
    try:
        return _first_witness(mutant, spaces)
    except NotSettled as error:
        return error


def _first_witness(mutant: Mutant, spaces: dict[Hashable, "Space"]) -> Witness | None:
    if mutant.element_model == "connection":
        return find_device_witness(mutant)
    for place, environment in enumerate(ENVIRONMENTS[mutant.element_model]):
        if (mutant.element_model, place) not in spaces:
            spaces[mutant.element_model, place] = Space(mutant.element_model, environment)
        if witness := _Search(spaces[mutant.element_model, place], mutant).run():
            return witness
    return None


def _play(
    step: Stepper, side: Side, stimuli: tuple[Stimulus | None, ...], wait_ms: int
) -> tuple[Side, list[Output]]:
    state, outputs = side.state, list[Output]()
    timers = {timer: left - wait_ms for left, timer in side.timers}
    pending = list(stimuli)
    for _ in range(_MOST_EXPIRIES):
        due = [timer for timer, left in timers.items() if left <= 0]
        if not pending and not due:
            break
        result = step(state, pending.pop(0) if pending else Expiry(due[0]))
        state = result.state
        outputs += result.outputs
        for timer, duration_ms in result.timers:
            timers.pop(timer, None)
            if duration_ms is not None:
                timers[timer] = duration_ms
    return Side(state, tuple(sorted((left, timer) for timer, left in timers.items()))), outputs


class Space:
    """Every state of the reference in one configuration."""

    def __init__(self, kind: str, environment: Environment) -> None:
        self.environment = environment
        self.element_model = TABLES.models[kind]
        self._steps: dict[tuple[State, Stimulus | None], Step] = {}
        self._states: dict[State, State] = {}
        self._sets: dict[frozenset[str], frozenset[str]] = {}
        self.unborn = Side(first_state(self.element_model, environment.settings))
        self._counted = [place for place, name in enumerate(self.element_model.variables) if name == "count"]
        self.came_from: dict[Pair, tuple[Pair, str] | None] = {}
        self.passing: dict[State, dict[Pair, None]] = defaultdict(dict)  # the pairs whose moves go through it
        self._explore()
        self.steps = list(self._steps.values())

    def step(self, state: State, stimulus: Stimulus | None) -> Step:
        step = self._steps.get((state, stimulus))
        if step is None:
            step = compute_step(self.element_model, state, stimulus)
            # Equal parts are shared, or the steps would not fit in memory.
            step = self._steps[state, stimulus] = step._replace(
                state=self._states.setdefault(step.state, step.state),
                signals=(),
                tried=self._sets.setdefault(step.tried, step.tried),
                taken=self._sets.setdefault(step.taken, step.taken),
            )
        return step

    def moves(self, pair: Pair) -> Iterator[tuple[EnvironmentStep, int]]:
        for move in self.environment.moves(pair.situation):
            yield move, 0
        if running := pair.reference.timers + pair.mutant.timers:
            wait_ms = max(0, min(TICK_MS, min(running)[0]))
            yield EnvironmentStep(f"+{wait_ms} ms", (), pair.situation), wait_ms

    def within_bound(self, side: Side) -> bool:
        return all(side.state.values[place] in range(-MOST_AXLES, MOST_AXLES + 1) for place in self._counted)

    def _explore(self) -> None:
        born, _ = _play(self.step, self.unborn, (None,), 0)
        pair = Pair(born, born, EnvironmentState())
        self.came_from[pair] = None
        queue = deque([pair])

        def noting(state: State, stimulus: Stimulus | None) -> Step:
            if state is not pair.reference.state:
                self.passing[state][pair] = None
            return self.step(state, stimulus)

        while queue:
            pair = queue.popleft()
            self.passing[pair.reference.state][pair] = None
            for move, wait_ms in self.moves(pair):
                side, _ = _play(noting, pair.reference, move.stimuli, wait_ms)
                following = Pair(side, side, move.situation)
                if following not in self.came_from and self.within_bound(side):
                    self.came_from[following] = (pair, move.name)
                    queue.append(following)


class _Search:
    def __init__(self, space: Space, mutant: Mutant) -> None:
        self.space, self.row, self.needs_taking = space, mutant.original.id, mutant.needs_taking
        self.kind = mutant.element_model
        self.element_model = mutant.tables().models[self.kind]
        self._steps: dict[tuple[State, Stimulus | None], Step] = {}
        self.came_from: dict[Pair, tuple[Pair, str] | None] = {}

    def _touches(self, step: Step) -> bool:
        return self.row in (step.taken if self.needs_taking else step.tried)

    def step(self, state: State, stimulus: Stimulus | None) -> Step:
        step = self.space.step(state, stimulus)
        if not self._touches(step):
            return step
        if step.cause not in self._steps:
            self._steps[step.cause] = compute_step(self.element_model, state, stimulus)
        return self._steps[step.cause]

    def run(self) -> Witness | None:
        for step in filter(self._touches, self.space.steps):
            if not same_effect(step, self.step(*step.cause)):
                state, stimulus = step.cause
                if stimulus is None:
                    starts = [Pair(Side(step.state), Side(self.step(*step.cause).state), EnvironmentState())]
                else:
                    starts = list(self.space.passing[state])
                if witness := self._follow(starts):
                    return witness
        return None

    def _follow(self, starts: list[Pair]) -> Witness | None:
        space = self.space
        queue = deque(pair for pair in starts if pair not in self.came_from)
        self.came_from.update((pair, None) for pair in queue)
        while queue:
            pair = queue.popleft()
            for move, wait_ms in space.moves(pair):
                reference, expected = _play(space.step, pair.reference, move.stimuli, wait_ms)
                mutant, actual = _play(self.step, pair.mutant, move.stimuli, wait_ms)
                if expected != actual and not _conforms(self.kind, move, expected, actual):
                    return Witness(
                        space.environment.settings, [*self._way_to(pair), move.name], expected, actual
                    )
                following = Pair(reference, mutant, move.situation)
                fresh = reference != mutant and following not in self.came_from
                if fresh and space.within_bound(reference) and space.within_bound(mutant):
                    self.came_from[following] = (pair, move.name)
                    queue.append(following)
        return None

    def _way_to(self, pair: Pair) -> list[str]:
        moves = []
        while link := self.came_from.get(pair) or self.space.came_from.get(pair):
            pair, name = link
            moves.append(name)
        return moves[::-1]


def _conforms(kind: str, move: EnvironmentStep, expected: list[Output], actual: list[Output]) -> bool:
    """Whether the model allows `actual` where the reference gives `expected`."""
    due = [_allowed(kind, output) for output in expected]
    if move.unconfigured_from in ("interlocking", "maintainer"):
        due.append(allowed.unconfigured_rejection(to_maintainer=move.unconfigured_from == "maintainer"))
    for output in actual:
        stream = _allowed(kind, output).stream
        first = next((each for each in due if each.stream is stream), None)
        if first is None or not first.accepts(_telegram(output)):
            return False
        due.remove(first)
    return all(each.optional is not None for each in due)


def _telegram(output: Output) -> t.Telegram:
    kind: type[t.Telegram] = output.kind if isinstance(output.kind, type) else t.CommandRejected
    return kind("", "", *output.fields)


def _allowed(kind: str, output: Output) -> Allowed:
    match telegram := _telegram(output):
        case t.OccupancyStatus() if kind == "track_circuit":
            return allowed.circuit_status(telegram.occupancy, telegram.pom, GRACE)
        case t.OccupancyStatus(filling_level=level):
            asked = None if level == t.NO_FILLING_LEVEL else level
            return allowed.section_status(telegram, asked, GRACE, changed=False)
        case t.TdpStatus():
            return allowed.tdp_status(telegram.passing, telegram.direction, GRACE)
        case t.CommandRejected():
            local = output.kind == REJECTED_TO_MAINTAINER
            return allowed.rejection(telegram.reason, GRACE, to_maintainer=local)
    return allowed.sweep_failure(type(telegram), output.fields[0], either_name=False)


def same_effect(one: Step, other: Step) -> bool:
    return (one.state, one.outputs, one.timers) == (other.state, other.outputs, other.timers)
