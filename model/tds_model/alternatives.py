"""Every step that the accepted readings allow, worked out once for each state and stimulus."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from tds_model.engine import Output, State, Step, Stimulus, compute_step, first_state
from tds_model.readings import RULING_OF
from tds_model.tables import ElementModel
from tds_model.terms import After

UNCHANGED = "unchanged"  # stands for the value that a variable had before the step
# These are kept outside the numbered states, or there would be too many of them.
_KEPT_OUTSIDE: dict[str, Hashable] = {"count": 0, "filling_level": UNCHANGED, "trigger": UNCHANGED}


class Alternative(NamedTuple):
    state: int
    axles: int  # the count
    level: Hashable  # or UNCHANGED
    trigger: Hashable  # or UNCHANGED
    outputs: tuple[Output, ...]
    timers: tuple[tuple[str, bool], ...]  # by their key in the profile: started afresh, or stopped
    signals: frozenset[str]
    taken: frozenset[str]
    rulings: tuple[str, ...]  # of the readings that it follows


class _Asked:
    """A choice of readings that notes which others a step asks about."""

    def __init__(self, followed: frozenset[str], declined: frozenset[str]) -> None:
        self.followed, self.declined = followed, declined
        self.open: list[str] = []

    def __contains__(self, reading: object) -> bool:
        if reading not in self.followed and reading not in self.declined and reading not in self.open:
            self.open.append(str(reading))
        return reading in self.followed


class StateSpace:
    """The states of one model with one set of settings, numbered as they are met."""

    def __init__(self, model: ElementModel, settings: Mapping[str, Hashable]) -> None:
        self._model = model
        self._places = {name: place for place, name in enumerate(model.variables)}
        self._states: list[State] = []
        self._numbers: dict[State, int] = {}
        self._known: dict[tuple[int, int, tuple[Stimulus, ...]], tuple[Alternative, ...]] = {}
        self._timer_keys = {
            row.id: row.trigger.variable
            for machine in model.machines
            for row in machine.rows
            if isinstance(row.trigger, After)
        }
        self.first = self._number(compute_step(model, first_state(model, settings), None).state)

    def value(self, state: int, variable: str) -> Hashable:
        return self._states[state].values[self._places[variable]]

    def is_in(self, state: int, name: str) -> bool:
        return any(name in active for active in self._states[state].active)

    def running_timers(self, state: int) -> dict[str, str]:
        """The transition that each would take, by its key in the profile."""
        return {
            self._timer_keys[key]: key
            for machine, active in zip(self._model.machines, self._states[state].active, strict=True)
            for key, row in machine.timers.items()
            if row.source in active
        }

    def alternatives(self, state: int, count: int, stimuli: tuple[Stimulus, ...]) -> tuple[Alternative, ...]:
        """What the stimuli may lead to, one after the other. The reference's own step comes first."""
        known = self._known.get((state, count, stimuli))
        if known is None:
            start = self._with(self._states[state], {"count": count})
            found: dict[Hashable, Alternative] = {}
            for alternative in self._follow(start, stimuli, frozenset(), frozenset()):
                found.setdefault(alternative[:6], alternative)
            known = self._known[state, count, stimuli] = tuple(found.values())
        return known

    def _follow(
        self, start: State, stimuli: Sequence[Stimulus], followed: frozenset[str], declined: frozenset[str]
    ) -> Iterator[Alternative]:
        asked, state, steps = _Asked(followed, declined), start, list[Step]()
        for stimulus in stimuli:
            steps.append(compute_step(self._model, state, stimulus, asked))
            state = steps[-1].state
        timers = {self._timer_keys[key]: ms is not None for step in steps for key, ms in step.timers}
        count, level, trigger = (
            state.values[self._places[name]] if name in self._places else value
            for name, value in _KEPT_OUTSIDE.items()
        )
        assert isinstance(count, int)
        yield Alternative(
            self._number(state),
            count,
            level,
            trigger,
            tuple(output for step in steps for output in step.outputs),
            tuple(sorted(timers.items())),
            frozenset(signal.name for step in steps for signal in step.signals),
            frozenset().union(*(step.taken for step in steps)),
            tuple(sorted({RULING_OF[name] for name in followed})),
        )
        for place, reading in enumerate(asked.open):
            yield from self._follow(start, stimuli, followed | {reading}, declined.union(asked.open[:place]))

    def _with(self, state: State, changes: Mapping[str, Hashable]) -> State:
        return State(state.active, tuple(map(changes.get, self._places, state.values)))

    def _number(self, state: State) -> int:
        idle = "sweeping" in self._places and not state.values[self._places["sweeping"]]
        state = self._with(state, _KEPT_OUTSIDE | {"sweep_command": None} if idle else _KEPT_OUTSIDE)
        if state not in self._numbers:
            self._numbers[state] = len(self._states)
            self._states.append(state)
        return self._numbers[state]


@cache
def state_space(model: ElementModel, settings: tuple[tuple[str, Hashable], ...]) -> StateSpace:
    """Elements that differ only in the values of their timers share one."""
    return StateSpace(model, dict(settings))
