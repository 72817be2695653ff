"""Transition tables. A state is named by its path, such as `OBSERVING.VACANT`; the root is ``."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from tds_model.terms import Action, After, Event, Moment, On, Term, When

ROOT = ""


@dataclass(frozen=True)
class Transition:
    """One row: a transition, or what a state does on entry or exit. Without a target it is internal."""

    id: str
    source: str
    target: str | None
    trigger: Event
    guard: Term | None = None
    actions: tuple[Action, ...] = ()
    ruling: str | None = None  # the ruling by which it departs from the letter of the specification


def _id(key: int | str) -> str:
    return f"Eu.TDS.{key}" if isinstance(key, int) else key


def row(
    key: int | str,
    source: str,
    target: str | None,
    trigger: Event,
    *actions: Action,
    guard: Term | None = None,
    ruling: str | None = None,
) -> Transition:
    """The key is the row's id: 6553 stands for Eu.TDS.6553, and a text names a row of our own."""
    return Transition(_id(key), source, target, trigger, guard, actions, ruling)


def initial(
    key: int | str, parent: str, target: str, *actions: Action, ruling: str | None = None
) -> Transition:
    """A state with several of these has parallel regions."""
    return row(key, parent, target, Moment.INITIAL, *actions, ruling=ruling)


def branch(key: int, junction: str, target: str, guard: Term | None = None, *actions: Action) -> Transition:
    """The branch without a guard is the junction's `else`."""
    return row(key, junction, target, Moment.AT_ONCE, *actions, guard=guard)


def entry(key: int | str, state: str, *actions: Action, ruling: str | None = None) -> Transition:
    return row(key, state, None, Moment.ENTRY, *actions, ruling=ruling)


def exit_(key: int | str, state: str, *actions: Action) -> Transition:
    return row(key, state, None, Moment.EXIT, *actions)


def parent(state: str) -> str:
    return state.rpartition(".")[0]


def _keys(trigger: Event) -> tuple[object, ...]:
    if isinstance(trigger, On):
        return trigger.signals
    return (trigger if isinstance(trigger, Moment) else type(trigger),)


@dataclass(frozen=True, eq=False)
class Machine:
    name: str
    requirement: str  # the state machine diagram that it renders
    rows: tuple[Transition, ...]
    inner_requirements: tuple[tuple[str, str], ...] = ()  # states whose inside is a diagram of its own

    def requirement_of(self, transition: Transition) -> str:
        for state, requirement in self.inner_requirements:
            inside = transition.source == state and transition.trigger is Moment.INITIAL
            if inside or transition.source.startswith(state + "."):
                return requirement
        return self.requirement

    @cached_property
    def index(self) -> dict[tuple[str, object], list[Transition]]:
        """Rows by source and by signal, `Moment`, or the class `When` or `After`; unguarded rows last."""
        index: dict[tuple[str, object], list[Transition]] = {}
        for transition in sorted(self.rows, key=lambda transition: transition.guard is None):
            for key in _keys(transition.trigger):
                index.setdefault((transition.source, key), []).append(transition)
        return index

    @cached_property
    def signals(self) -> frozenset[str]:
        return frozenset(key for _, key in self.index if isinstance(key, str))

    @cached_property
    def watched(self) -> frozenset[str]:
        """The variables whose change can trigger a row."""
        triggers = [transition.trigger for transition in self.rows]
        return frozenset(name for t in triggers if isinstance(t, When) for name in t.variables)

    @cached_property
    def timers(self) -> dict[str, Transition]:
        return {
            transition.id: transition for transition in self.rows if isinstance(transition.trigger, After)
        }


@dataclass(frozen=True, eq=False)
class ElementModel:
    """The machines of one kind of element, in the order in which they settle."""

    machines: tuple[Machine, ...]
    variables: Mapping[str, Hashable]  # with their first values
    transient: Mapping[str, Hashable]  # these start afresh in every step


@dataclass(frozen=True, eq=False)
class Tables:
    axle_counter: ElementModel
    track_circuit: ElementModel
    tdp: ElementModel
    connection: ElementModel

    @property
    def models(self) -> dict[str, ElementModel]:
        return dict(vars(self))

    def rows(self) -> Iterator[tuple[Machine, Transition]]:
        for element_model in self.models.values():
            for machine in element_model.machines:
                for transition in machine.rows:
                    yield machine, transition

    def rewrite(self, key: int | str, change: Callable[[Transition], tuple[Transition, ...]]) -> Tables:
        """A copy in which `change` has replaced one row by none, one or several."""
        wanted = _id(key)
        for kind, element_model in self.models.items():
            for machine in element_model.machines:
                for place, transition in enumerate(machine.rows):
                    if transition.id == wanted:
                        rows = (*machine.rows[:place], *change(transition), *machine.rows[place + 1 :])
                        machines = tuple(
                            replace(m, rows=rows) if m is machine else m for m in element_model.machines
                        )
                        return replace(self, **{kind: replace(element_model, machines=machines)})
        raise KeyError(wanted)
