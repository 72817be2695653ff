"""The words that tables are written in: conditions, values, actions and triggers. All are plain data."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import Any

Values = Mapping[str, Any]

ARGUMENT = "argument"  # the variable that holds the parameter of the signal being handled
READINGS = "readings"  # the variable that holds the readings which the device follows in this step


def _words(value: object) -> str:
    return value.name.lower().replace("_", " ") if isinstance(value, Enum) else str(value)


class Term:
    """A condition over the variables. Combine terms with `&`, `|` and `~`."""

    def holds(self, values: Values) -> bool:
        raise NotImplementedError

    def variables(self) -> Iterator[str]:
        raise NotImplementedError

    def __and__(self, other: Term) -> Term:
        return AllOf((*self.terms, other) if isinstance(self, AllOf) else (self, other))

    def __or__(self, other: Term) -> Term:
        return AnyOf((*self.terms, other) if isinstance(self, AnyOf) else (self, other))

    def __invert__(self) -> Term:
        return self.term if isinstance(self, Not) else Not(self)


@dataclass(frozen=True)
class Is(Term):
    variable: str
    value: Hashable = True

    def holds(self, values: Values) -> bool:
        return bool(values[self.variable] == self.value)

    def variables(self) -> Iterator[str]:
        yield self.variable

    def __str__(self) -> str:
        return self.variable if self.value is True else f"{self.variable} = {_words(self.value)}"


@dataclass(frozen=True)
class Configured(Term):
    """The section is configured to take this command from the source that sent it."""

    command: str

    def holds(self, values: Values) -> bool:
        return (self.command, values[ARGUMENT]) in values["commands"]

    def variables(self) -> Iterator[str]:
        yield from (ARGUMENT, "commands")

    def __str__(self) -> str:
        return f"{self.command} configured"


@dataclass(frozen=True)
class Follows(Term):
    """In this step, the device follows this one of the readings that a ruling accepts."""

    reading: str

    def holds(self, values: Values) -> bool:
        return self.reading in values[READINGS]

    def variables(self) -> Iterator[str]:
        yield READINGS

    def __str__(self) -> str:
        return f"by {self.reading}"


@dataclass(frozen=True)
class Not(Term):
    term: Term

    def holds(self, values: Values) -> bool:
        return not self.term.holds(values)

    def variables(self) -> Iterator[str]:
        return self.term.variables()

    def __str__(self) -> str:
        return f"not {self.term}"


@dataclass(frozen=True)
class Compound(Term):
    terms: tuple[Term, ...]

    def variables(self) -> Iterator[str]:
        for term in self.terms:
            yield from term.variables()


class AllOf(Compound):
    def holds(self, values: Values) -> bool:
        return all(term.holds(values) for term in self.terms)

    def __str__(self) -> str:
        return "(" + " and ".join(map(str, self.terms)) + ")"


class AnyOf(Compound):
    def holds(self, values: Values) -> bool:
        return any(term.holds(values) for term in self.terms)

    def __str__(self) -> str:
        return "(" + " or ".join(map(str, self.terms)) + ")"


@dataclass(frozen=True)
class Var:
    """The present value of a variable. Whatever is neither a `Var` nor an `Either` stands for itself."""

    name: str

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Either:
    condition: Term
    then: Hashable
    otherwise: Hashable

    def __str__(self) -> str:
        return f"{_words(self.then)} if {self.condition} else {_words(self.otherwise)}"


def evaluate(value: Hashable, values: Values) -> Any:
    if isinstance(value, Var):
        return values[value.name]
    if isinstance(value, Either):
        return value.then if value.condition.holds(values) else value.otherwise
    return value


@dataclass(frozen=True)
class Set:
    variable: str
    value: Hashable

    def __str__(self) -> str:
        return f"{self.variable} := {_words(self.value)}"


@dataclass(frozen=True)
class Add:
    variable: str
    amount: int

    def __str__(self) -> str:
        return f"{self.variable} += {self.amount}"


@dataclass(frozen=True)
class Send:
    """A signal to the other machines of the same element."""

    signal: str
    argument: Hashable = None

    def __str__(self) -> str:
        return f"send {self.signal}" + ("" if self.argument is None else f"({_words(self.argument)})")


@dataclass(frozen=True)
class Emit:
    """An output: a telegram's class or a name, with its fields."""

    kind: type | str
    fields: tuple[Hashable, ...] = ()

    def __str__(self) -> str:
        name = self.kind if isinstance(self.kind, str) else self.kind.__name__
        return f"emit {name}" + (f"({', '.join(map(_words, self.fields))})" if self.fields else "")


@dataclass(frozen=True)
class OnlyIf:
    condition: Term
    action: Set | Add | Send | Emit

    def __str__(self) -> str:
        return f"if {self.condition}: {self.action}"


Action = Set | Add | Send | Emit | OnlyIf


@dataclass(frozen=True)
class On:
    """Any one of these signals."""

    signals: tuple[str, ...]

    def __or__(self, other: On) -> On:
        return On(self.signals + other.signals)

    def __str__(self) -> str:
        return " or ".join(self.signals)


def on(*signals: str) -> On:
    return On(signals)


@dataclass(frozen=True)
class When:
    """The condition holds, and did not when the machine last looked."""

    condition: Term

    @cached_property
    def variables(self) -> frozenset[str]:
        return frozenset(self.condition.variables())

    def __str__(self) -> str:
        return f"when {self.condition}"


@dataclass(frozen=True)
class After:
    """The source state has been active for the milliseconds in `variable`, plus `error_ms`."""

    variable: str
    error_ms: int = 0

    def __str__(self) -> str:
        return f"after {self.variable}" + (f" {self.error_ms:+} ms" if self.error_ms else "")


class Moment(Enum):
    """Triggers that are no event."""

    INITIAL = "initial"  # the source was entered, and the target is its first substate
    AT_ONCE = "at once"  # the source is a junction
    ENTRY = "entry"
    EXIT = "exit"

    __hash__ = object.__hash__  # Enum's own is slow, and the engine looks rows up by these

    def __str__(self) -> str:
        return self.value


Event = On | When | After | Moment
