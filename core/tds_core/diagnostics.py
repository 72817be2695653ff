"""How the suite sees a device's diagnostics: an OPC UA address space as plain data, behind one port.

A node is named by text that does not depend on namespace indexes, such as `nsu=urn:vendor;i=7`.
A lineage is the browse names of a type and of its supertypes, the type's own first.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

EULYNX_NAMESPACE = "http://twin.eulynx.eu/generic"

Lineage = tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Value:
    data: Any = None  # an array is a tuple
    built_in: str = "Null"  # its type on the wire, such as "UInt16"
    status: str = "Good"  # the name of a status code that is not good, such as "BadNoCommunication"


@dataclass(frozen=True, slots=True)
class Variable:
    node: str
    name: str
    namespace: str
    data_type: Lineage
    rank: int = -1  # OPC UA's ValueRank: -1 a scalar, 1 an array, -2 and -3 either
    length: int = 0  # of an array, where it is declared
    value: Value = Value()
    is_property: bool = False
    writable: bool = False
    sampling_ms: float | None = None  # what the server granted when asked for 250 ms; None: not measured


@dataclass(frozen=True, slots=True)
class ObjectType:
    node: str
    namespace: str
    lineage: Lineage
    variables: tuple[Variable, ...] = ()  # those that it declares itself; surveyed for event types only


@dataclass(frozen=True, slots=True)
class EnumerationType:
    lineage: Lineage
    literals: tuple[tuple[str, int], ...]


@dataclass(frozen=True, slots=True)
class Instance:
    node: str
    name: str
    lineage: Lineage
    parents: tuple[str, ...] = ()  # the objects that contain it; none at the top
    variables: tuple[Variable, ...] = ()
    notifier: bool = False  # events can be subscribed to here


@dataclass(frozen=True, slots=True)
class Survey:
    """Every object below Objects, and the types that are not OPC UA's own."""

    instances: tuple[Instance, ...]
    types: tuple[ObjectType, ...]
    enumerations: tuple[EnumerationType, ...]
    publishing_ms: float = 0  # how long the server may hold an event back, in real time
    no_events: str | None = None  # why events may not reach us although they are raised


@dataclass(frozen=True, slots=True)
class Event:
    lineage: Lineage
    source: str
    fields: Mapping[str, Value] = field(default_factory=dict)  # by browse name


class DiagnosticLink(Protocol):
    """The maintenance system's end of SDI-TDS. Every call is bounded, and may raise `LinkError`."""

    def connect(self) -> Survey:
        """Open a session in place of any earlier one, survey the server and subscribe to its events."""

    def close(self) -> None:
        """Ends the session. Safe to call twice, never raises."""

    def read(self, nodes: Sequence[str]) -> list[Value]:
        """The present value of each variable."""

    def events(self) -> list[Event]:
        """The events that have arrived since the last call, in order and each once."""

    def pause(self) -> float:
        """Give the server a moment of real time to catch up, and return how many ms that was worth."""


class DiagnosticSource(DiagnosticLink, Protocol):
    """The diagnostics of a simulated device, for a server to publish."""

    on_change: Callable[[], object]

    def changed_nodes(self) -> list[str]:
        """The nodes whose values may differ since the last call."""
