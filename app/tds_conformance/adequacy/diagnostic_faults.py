"""Faults planted in the reference's diagnostics, each of which has to fail exactly one requirement."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from tds_core.catalogue import sdi
from tds_core.diagnostics import Event, Instance, Lineage, ObjectType, Survey, Value, Variable
from tds_core.introspection import Introspection
from tds_core.profile import Profile
from tds_reference.diagnostics.values import ReferenceDiagnostics

TEXT = Value("text", "String")
MISNUMBERING = 40
# The data points that some stimulus moves in a way that the documents settle.
FOLLOWED = {
    "4.2": (556, 562, 563, 564, 571, 577, 583, 584, 585, 591, 655, 656, 658, 691, 778, 779),
    "4.0": (556, 562, 563, 564, 577, 583, 584, 585, 586, 588, 591),
}
JUDGED_FIELDS = (648, 649, 650, 651, 653)


@dataclass(frozen=True)
class Fault:
    row: sdi.ModelRow  # the requirement that it breaks
    what: str
    in_model: bool  # a survey alone shows it
    variable: Callable[[Variable], Variable | None] = lambda variable: variable
    value: Callable[[Value, Value], Value] = lambda value, _first: value

    @property
    def name(self) -> str:
        owner = f"{self.row.owner}." if isinstance(self.row, sdi.Attribute | sdi.Literal) else ""
        return f"{owner}{self.row.name} {self.what}"


def faults(version: str) -> Iterator[Fault]:
    for row in sdi.model(version).rows.values():
        if isinstance(row, sdi.Literal):
            yield Fault(row, "is misnumbered", True)
        elif isinstance(row, sdi.Class) and row.is_event:
            yield Fault(row, "is never raised", False)
        elif isinstance(row, sdi.Attribute):
            if not row.optional:
                yield Fault(row, "is missing", True, lambda _: None)
            as_text = partial(replace, data_type=("String",), rank=-1, length=0, value=TEXT)
            yield Fault(row, "has the wrong type", True, as_text, lambda *_: TEXT)
            if row.number in FOLLOWED[version]:
                stuck = "does not count" if row.data_type == "Long" else "is stale"
                yield Fault(row, stuck, False, value=lambda _, first: first)
            if row.number in JUDGED_FIELDS:
                yield Fault(row, "is wrong", False, value=_another)


def _another(value: Value, _first: Value) -> Value:
    return replace(value, data=not value.data if value.built_in == "Boolean" else 2 if value.data == 1 else 1)


class FaultyDiagnostics(ReferenceDiagnostics):
    def __init__(self, profile: Profile, device: Introspection, fault: Fault) -> None:
        super().__init__(profile, device)
        self._fault = fault
        self._first = {
            variable.node: variable.value
            for instance in super().connect().instances
            for variable in instance.variables
            if self._is_hit(instance.lineage, variable.name)
        }

    def connect(self) -> Survey:
        survey, row = super().connect(), self._fault.row
        enumerations = tuple(
            replace(
                each,
                literals=tuple((name, n + MISNUMBERING * (name == row.name)) for name, n in each.literals),
            )
            if isinstance(row, sdi.Literal) and each.lineage[0] == row.owner
            else each
            for each in survey.enumerations
        )
        instances = tuple(replace(each, variables=self._variables(each)) for each in survey.instances)
        types = tuple(replace(each, variables=self._variables(each)) for each in survey.types)
        return Survey(instances, types, enumerations)

    def read(self, nodes: Sequence[str]) -> list[Value]:
        return [
            self._fault.value(value, self._first[node]) if node in self._first else value
            for node, value in zip(nodes, super().read(nodes), strict=True)
        ]

    def events(self) -> list[Event]:
        raised = [event for event in super().events() if event.lineage[0] != f"{self._fault.row.name}Type"]
        return [replace(event, fields=dict(self._fields(event))) for event in raised]

    def _fields(self, event: Event) -> Iterator[tuple[str, Value]]:
        for name, value in event.fields.items():
            yield name, self._fault.value(value, value) if self._is_hit(event.lineage, name) else value

    def _variables(self, owner: Instance | ObjectType) -> tuple[Variable, ...]:
        changed = (
            self._fault.variable(each) if self._is_hit(owner.lineage, each.name) else each
            for each in owner.variables
        )
        return tuple(filter(None, changed))

    def _is_hit(self, lineage: Lineage, name: str) -> bool:
        row = self._fault.row
        return (
            isinstance(row, sdi.Attribute)
            and name.lower() == row.name.lower()
            and f"{row.owner}Type" in lineage
        )
