"""Runs the machines of one element. A step is a pure function of a state and a stimulus.

Eu.Doc.43 leaves the order of evaluation open. These rules make its sequence diagrams come out:

1. A step takes one stimulus or one expiry. Timers are the caller's: a step only starts and stops them.
2. The first machine of the design that has anything to do goes next, until none has. So the reporting
   machine, which comes last, sees only settled values.
3. A signal reaches every machine. A machine handles its signals, then the changes since it last looked.
4. An outer state is asked before an inner one. An internal transition leaves the event to the inner states
   too, so a wheel is counted and also moves the substate.
"""

from collections.abc import Container, Hashable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from tds_model.tables import ROOT, ElementModel, Machine, Transition, parent
from tds_model.terms import (
    ARGUMENT,
    READINGS,
    Action,
    Add,
    After,
    Moment,
    OnlyIf,
    Send,
    Set,
    Values,
    When,
    evaluate,
)

_MOST_ROUNDS = 200  # correct tables settle in a few dozen
_MOST_REMEMBERED = 20_000


class NotSettled(Exception):
    """The machines keep triggering each other, so the tables are wrong."""


class State(NamedTuple):
    active: tuple[tuple[str, ...], ...]  # for each machine its active states, outer ones first
    values: tuple[Hashable, ...]


class Signal(NamedTuple):
    name: str
    argument: Hashable = None


class Change(NamedTuple):
    """Inputs that take new values in the same instant."""

    values: tuple[tuple[str, Hashable], ...]


class Expiry(NamedTuple):
    timer: str  # the id of its transition


Stimulus = Signal | Change | Expiry


class Output(NamedTuple):
    kind: type | str
    fields: tuple[Any, ...]


class Step(NamedTuple):
    cause: tuple[State, Stimulus | None]
    state: State
    outputs: tuple[Output, ...]
    timers: tuple[tuple[str, int | None], ...]  # started afresh with this many ms, or stopped
    signals: tuple[Signal, ...]  # what the machines sent each other
    tried: frozenset[str]  # the rows that were looked at: no other row had a say in this step
    taken: frozenset[str]


class Engine:
    def __init__(self, element_model: ElementModel) -> None:
        self.element_model = element_model
        self._places = {name: place for place, name in enumerate(element_model.variables)}
        self._remembered: dict[tuple[State, Stimulus | None], Step] = {}

    def step(self, state: State, stimulus: Stimulus | None) -> Step:
        step = self._remembered.get((state, stimulus))
        if step is None:
            if len(self._remembered) >= _MOST_REMEMBERED:
                self._remembered.clear()
            step = self._remembered[state, stimulus] = compute_step(self.element_model, state, stimulus)
        return step

    def value(self, state: State, variable: str) -> Any:
        return state.values[self._places[variable]]


def compute_step(
    element_model: ElementModel, state: State, stimulus: Stimulus | None, readings: Container[str] = ()
) -> Step:
    """Without a stimulus, the step takes the machines' initial transitions."""
    return _Settling(element_model, state, readings).run(stimulus)


def first_state(element_model: ElementModel, settings: Mapping[str, Hashable]) -> State:
    return State(
        ((ROOT,),) * len(element_model.machines), tuple({**element_model.variables, **settings}.values())
    )


@lru_cache(maxsize=32)
def engine_for(element_model: ElementModel) -> Engine:
    """Devices with the same tables share the steps that have been worked out."""
    return Engine(element_model)


class _Running:
    """One machine during a step."""

    __slots__ = ("active", "inbox", "left", "machine", "unseen")

    def __init__(self, machine: Machine, active: tuple[str, ...]) -> None:
        self.machine = machine
        self.active = list(active)
        self.unseen: dict[str, Any] = {}  # the watched variables that changed, with the values last seen
        self.inbox: list[Signal] = []
        self.left: set[str] = set()  # states exited by the event in hand


class _Settling:
    def __init__(self, element_model: ElementModel, state: State, readings: Container[str]) -> None:
        self.element_model, self.before = element_model, state
        self.values: dict[str, Any] = dict(zip(element_model.variables, state.values, strict=True))
        self.values.update(element_model.transient, **{ARGUMENT: None, READINGS: readings})
        self.machines = list(map(_Running, element_model.machines, state.active))
        self.outputs: list[Output] = []
        self.timers: dict[str, int | None] = {}
        self.signals: list[Signal] = []
        self.tried: set[str] = set()
        self.taken: set[str] = set()

    def run(self, stimulus: Stimulus | None) -> Step:
        self._apply(stimulus)
        for _ in range(_MOST_ROUNDS):
            if (running := self._next_with_work()) is None:
                break
            self._work(running)
        else:
            raise NotSettled(f"the machines have not settled {_MOST_ROUNDS} rounds after {stimulus}")
        state = State(
            tuple([tuple(sorted(running.active)) for running in self.machines]),
            tuple(map(self.values.__getitem__, self.element_model.variables)),
        )
        return Step(
            (self.before, stimulus),
            state,
            tuple(self.outputs),
            tuple(self.timers.items()),
            tuple(self.signals),
            frozenset(self.tried),
            frozenset(self.taken),
        )

    def _apply(self, stimulus: Stimulus | None) -> None:
        if isinstance(stimulus, Signal):
            self._post(stimulus)
        elif isinstance(stimulus, Change):
            for variable, value in stimulus.values:
                self._assign(variable, value)
        else:
            for running in self.machines:
                if stimulus is None:
                    self._descend(running, ROOT)
                elif transition := running.machine.timers.get(stimulus.timer):
                    self.timers[transition.id] = None
                    self._fire_first(running, [transition])

    def _post(self, signal: Signal) -> None:
        for running in self.machines:
            if signal.name in running.machine.signals:
                running.inbox.append(signal)

    def _next_with_work(self) -> _Running | None:
        for running in self.machines:
            if running.inbox or running.unseen:
                return running
        return None

    def _work(self, running: _Running) -> None:
        index = running.machine.index
        running.left.clear()
        if running.inbox:
            signal, self.values[ARGUMENT] = running.inbox.pop(0)
            offers = [(state, index.get((state, signal))) for state in sorted(running.active)]
        else:
            before, running.unseen = running.unseen, {}
            offers = [
                (state, self._risen(index[state, When], before))
                for state in sorted(running.active)
                if (state, When) in index
            ]
        for state, rows in offers:
            if rows and state not in running.left:
                self._fire_first(running, rows)

    def _risen(self, rows: list[Transition], before: Values) -> list[Transition]:
        risen = []
        for transition in rows:
            trigger = transition.trigger
            if isinstance(trigger, When) and not trigger.variables.isdisjoint(before):
                self.tried.add(transition.id)
                if trigger.condition.holds(self.values) and not trigger.condition.holds(
                    {**self.values, **before}
                ):
                    risen.append(transition)
        return risen

    def _fire_first(self, running: _Running, rows: list[Transition]) -> None:
        for transition in rows:
            self.tried.add(transition.id)
            if transition.guard is None or transition.guard.holds(self.values):
                self._fire(running, transition)
                return

    def _assign(self, variable: str, value: Hashable) -> None:
        old = self.values[variable]
        if value != old:
            self.values[variable] = value
            for running in self.machines:
                if variable in running.machine.watched:
                    running.unseen.setdefault(variable, old)

    def _fire(self, running: _Running, transition: Transition) -> None:
        self.tried.add(transition.id)
        self.taken.add(transition.id)
        scope, target = transition.source, transition.target
        if target is not None and transition.trigger is not Moment.INITIAL:
            scope = parent(scope)
            while not _within(target, scope):
                scope = parent(scope)
            for state in sorted((state for state in running.active if _within(state, scope)), reverse=True):
                self._exit(running, state)
        for action in transition.actions:
            self._act(action)
        if target is not None:
            self._enter(running, target, scope)
            self._descend(running, target)

    def _exit(self, running: _Running, state: str) -> None:
        index = running.machine.index
        running.active.remove(state)
        running.left.add(state)
        for transition in index.get((state, After), ()):
            self.tried.add(transition.id)
            self.timers[transition.id] = None
        for transition in index.get((state, Moment.EXIT), ()):
            self._fire(running, transition)

    def _enter(self, running: _Running, state: str, scope: str) -> None:
        if parent(state) != scope:
            self._enter(running, parent(state), scope)
        index = running.machine.index
        running.active.append(state)
        for transition in index.get((state, Moment.ENTRY), ()):
            self._fire(running, transition)
        for transition in index.get((state, After), ()):
            assert isinstance(transition.trigger, After)
            self.tried.add(transition.id)
            duration = self.values[transition.trigger.variable] + transition.trigger.error_ms
            self.timers[transition.id] = max(0, duration)

    def _descend(self, running: _Running, state: str) -> None:
        index = running.machine.index
        for transition in index.get((state, Moment.INITIAL), ()):
            self._fire(running, transition)
        self._fire_first(running, index.get((state, Moment.AT_ONCE), []))

    def _act(self, action: Action) -> None:
        values = self.values
        if isinstance(action, OnlyIf):
            if action.condition.holds(values):
                self._act(action.action)
        elif isinstance(action, Set):
            self._assign(action.variable, evaluate(action.value, values))
        elif isinstance(action, Add):
            self._assign(action.variable, values[action.variable] + action.amount)
        elif isinstance(action, Send):
            signal = Signal(action.signal, evaluate(action.argument, values))
            self.signals.append(signal)
            self._post(signal)
        else:
            self.outputs.append(
                Output(action.kind, tuple(evaluate(field, values) for field in action.fields))
            )


def _within(state: str, scope: str) -> bool:
    return state.startswith(scope + ".") if scope else state != ROOT
