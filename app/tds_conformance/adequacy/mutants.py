"""Faulty devices, derived from the reference's tables by one small change to one row."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cache

from tds_core import telegrams as t
from tds_model.machines import TABLES
from tds_model.machines.signals import REJECTED_TO_MAINTAINER
from tds_model.tables import ElementModel, Machine, Tables, Transition, parent
from tds_model.terms import (
    ARGUMENT,
    Action,
    Add,
    After,
    Compound,
    Either,
    Emit,
    Moment,
    On,
    OnlyIf,
    Send,
    Set,
    Term,
    Var,
    When,
)

_MOST_REDIRECTIONS = 2

# How far a timer is off, short and long: just more than the rulings leave to a device (OP-24).
_TIMER_ERRORS_MS = {
    "inhibition_ms": (-200, 2100),
    "notification_delay_ms": (-200, 600),
    "sweep_min_ms": (-1000, 1000),
    "sweep_max_ms": (-200, 2100),
    "delay_ms": (-200, 600),
    "undefined_pattern_delay_ms": (-200, 2100),
    "no_maintenance_ms": (-200, 2100),
}
_TIMER_PAIRS = (
    ("inhibition_ms", "notification_delay_ms"),
    ("sweep_min_ms", "sweep_max_ms"),
    ("delay_ms", "undefined_pattern_delay_ms"),
)
_WRONG_FOR_VARIABLE: dict[str, Hashable] = {
    "reported_level": 1,
    "trigger": t.Trigger.NOT_APPLICABLE,
    "ability": t.Ability.ABLE,
    "version": 0xFE,
    "checksum": b"\xfe",
    ARGUMENT: t.SweepFailure.WITHDRAWN,
}

_Change = tuple[str, str, Transition | None]  # the kind, what tells it from others of its kind, the new row


@dataclass(frozen=True)
class Mutant:
    id: str
    kind: str
    element_model: str  # its name among the tables
    original: Transition
    replacement: Transition | None

    @property
    def needs_taking(self) -> bool:
        """Whether it differs only in steps that take the original row, not in those that merely try it."""
        new, old = self.replacement, self.original
        if isinstance(old.trigger, After):
            return False
        return new is None or (new.trigger, new.guard) == (old.trigger, old.guard)

    def tables(self) -> Tables:
        return TABLES.rewrite(self.original.id, lambda _: (self.replacement,) if self.replacement else ())


@cache
def mutants() -> dict[str, Mutant]:
    found: dict[str, Mutant] = {}
    for name, element_model in TABLES.models.items():
        for machine in element_model.machines:
            for row in machine.rows:
                seen: set[Transition | None] = {row}
                for kind, detail, new in _changes(element_model, machine, row):
                    key = f"{row.id} {kind}" + (f": {detail}" if detail else "")
                    if new not in seen:
                        assert key not in found, key
                        seen.add(new)
                        found[key] = Mutant(key, kind, name, row, new)
    return found


def _changes(element_model: ElementModel, machine: Machine, row: Transition) -> Iterator[_Change]:
    yield "transition dropped", "", None
    for target in _other_targets(machine, row)[:_MOST_REDIRECTIONS]:
        yield "redirected", f"to {target.rpartition('.')[2]}", replace(row, target=target)
    if row.guard:
        yield "guard dropped", "", replace(row, guard=None)
        yield "guard negated", "", replace(row, guard=~row.guard)
        for kind, term, guard in _term_changes(row.guard):
            yield kind, str(term), replace(row, guard=guard)
    yield from _trigger_changes(machine, row)
    for place, action in enumerate(row.actions):
        for kind, detail, instead in _action_changes(element_model, action):
            yield (
                kind,
                detail,
                replace(row, actions=(*row.actions[:place], *instead, *row.actions[place + 1 :])),
            )


def _other_targets(machine: Machine, row: Transition) -> list[str]:
    """The target's siblings, starting after it. No junction, which could close a loop."""
    if row.target is None:
        return []
    states = dict.fromkeys(state for other in machine.rows for state in (other.source, other.target) if state)
    siblings = [state for state in states if parent(state) == parent(row.target)]
    place = siblings.index(row.target)
    return [
        state
        for state in siblings[place + 1 :] + siblings[:place]
        if (state, Moment.AT_ONCE) not in machine.index
    ]


def _term_changes(whole: Term) -> Iterator[tuple[str, Term, Term]]:
    """The kind, the term that it strikes, and what becomes of the whole."""
    if not isinstance(whole, Compound):
        return
    for place, term in enumerate(whole.terms):
        before, after = whole.terms[:place], whole.terms[place + 1 :]
        yield "term dropped", term, type(whole)((*before, *after))
        yield "term negated", term, type(whole)((*before, ~term, *after))
        for kind, inner, changed in _term_changes(term):
            yield kind, inner, type(whole)((*before, changed, *after))


def _trigger_changes(machine: Machine, row: Transition) -> Iterator[_Change]:
    trigger = row.trigger
    if isinstance(trigger, On) and len(trigger.signals) > 1:
        for signal in trigger.signals:
            rest = tuple(other for other in trigger.signals if other != signal)
            yield "trigger dropped", signal, replace(row, trigger=On(rest))
    if isinstance(trigger, When):
        for kind, term, condition in _term_changes(trigger.condition):
            if kind == "term dropped":
                yield "trigger dropped", str(term), replace(row, trigger=When(condition))
    if isinstance(trigger, After) and trigger.variable != "boot_ms":  # no source limits that time
        for kind, error in zip(
            ("timer short", "timer long"), _TIMER_ERRORS_MS[trigger.variable], strict=True
        ):
            yield kind, f"by {abs(error)} ms", replace(row, trigger=After(trigger.variable, error))
        for pair in _TIMER_PAIRS:
            if trigger.variable in pair:
                other = pair[1 - pair.index(trigger.variable)]
                yield "timer swapped", f"for {other}", replace(row, trigger=After(other))
    if row.source == row.target and (row.source, After) in machine.index:
        yield "timer not restarted", "", replace(row, target=None)


def _action_changes(
    element_model: ElementModel, action: Action
) -> Iterator[tuple[str, str, tuple[Action, ...]]]:
    if isinstance(action, OnlyIf):
        yield "guard dropped", f"of {action}", (action.action,)
        for kind, detail, instead in _action_changes(element_model, action.action):
            guarded = tuple(replace(action, action=new) for new in instead if not isinstance(new, OnlyIf))
            yield kind, f"if {action.condition}: {detail}", guarded
    elif isinstance(action, Emit):
        name = str(Emit(action.kind))
        yield "message lost", name, ()
        if isinstance(action.kind, type) or action.kind == REJECTED_TO_MAINTAINER:
            yield "message doubled", name, (action, action)
            for place, field in enumerate(action.fields):
                if (wrong := _wrong_field(field)) is not None:
                    new = Emit(action.kind, (*action.fields[:place], wrong, *action.fields[place + 1 :]))
                    yield "field wrong", str(new), (new,)
    else:
        yield "action dropped", str(action), ()
        if changed := _with_wrong_value(element_model, action):
            yield "field wrong", str(changed), (changed,)


def _with_wrong_value(element_model: ElementModel, action: Set | Add | Send) -> Action | None:
    if isinstance(action, Add):
        return replace(action, amount=2 * action.amount)
    if isinstance(action, Send):
        if isinstance(action.argument, Either):
            return replace(action, argument=action.argument.otherwise)
        if isinstance(action.argument, str):
            return replace(
                action, argument="maintainer" if action.argument == "interlocking" else "interlocking"
            )
        return (
            replace(action, argument=_other(action.argument)) if isinstance(action.argument, t.Code) else None
        )
    if isinstance(action.value, str):
        assigned = [
            other.value
            for machine in element_model.machines
            for row in machine.rows
            for other in row.actions
            if isinstance(other, Set) and other.variable == action.variable
        ]
        values = list(dict.fromkeys(assigned))
        return replace(action, value=values[values.index(action.value) - 1])
    return replace(action, value=_other(action.value)) if isinstance(action.value, int) else None


def _wrong_field(field: Hashable) -> Hashable:
    if isinstance(field, Var):
        return _WRONG_FOR_VARIABLE[field.name]
    return _other(field) if isinstance(field, int) else None


def _other(value: int) -> int:
    if isinstance(value, t.Code):
        return next(member for member in type(value) if member is not value)
    return not value if isinstance(value, bool) else value + 1
