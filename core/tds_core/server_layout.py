"""Where the things of the catalogue and the profile are on a surveyed server.

They are found by type and identifier alone. Names match whatever their letter case.
"""

import re
from functools import cached_property, lru_cache

from tds_core.catalogue import sdi
from tds_core.diagnostics import (
    EULYNX_NAMESPACE,
    EnumerationType,
    Instance,
    Lineage,
    ObjectType,
    Survey,
    Variable,
)
from tds_core.profile import AxleCounter, Element, Profile, TrackCircuit
from tds_core.profile.diagnostics import Diagnostics

ELEMENT_CLASSES = (sdi.AXLE_COUNTER_SECTION, sdi.TRACK_CIRCUIT_SECTION, sdi.TDP)
IDENTIFIERS = {sdi.AXLE_COUNTER_SECTION: 578, sdi.TRACK_CIRCUIT_SECTION: 578, sdi.TDP: 573}
PADDING = "_\0 "
SAME_LITERAL = {"unknow": "unknown", "fcprreceived": "fcpreceived"}  # slips of the nodeset and of v4.0


def class_of(element: Element) -> int:
    if isinstance(element, AxleCounter):
        return sdi.AXLE_COUNTER_SECTION
    return sdi.TRACK_CIRCUIT_SECTION if isinstance(element, TrackCircuit) else sdi.TDP


def is_named(found: str, name: str) -> bool:
    """Whether a type's browse name stands for a name of the document."""
    return found.lower() in (name.lower(), f"{name.lower()}type", f"{name.lower()}enum")


def descends(lineage: Lineage, name: str) -> bool:
    return any(is_named(found, name) for found in lineage)


@lru_cache(maxsize=1024)
def literal_key(name: str) -> str:
    key = re.sub("[^a-z0-9]", "", name.lower())
    return SAME_LITERAL.get(key, key)


def is_eulynx(namespace: str) -> bool:
    return namespace.rstrip("/") == EULYNX_NAMESPACE


def named(variables: tuple[Variable, ...], name: str) -> Variable | None:
    """Finds a variable by name, preferring EULYNX's namespace, as a vendor may add the same name
    in its own.
    """
    found = [variable for variable in variables if variable.name.lower() == name.lower()]
    return min(found, key=lambda variable: not is_eulynx(variable.namespace), default=None)


@lru_cache(maxsize=1024)
def _classes(model: sdi.DiagnosticModel, lineage: Lineage) -> frozenset[int]:
    own = (name for name in model.classes if descends(lineage, name))
    return frozenset(each.number for name in own for each in model.lineage(name))


class ServerLayout:
    def __init__(self, profile: Profile, survey: Survey) -> None:
        assert profile.diagnostics is not None
        self.profile = profile
        self.survey = survey
        self.settings: Diagnostics = profile.diagnostics
        self.model = sdi.model(self.settings.version)
        self._by_node = {instance.node: instance for instance in survey.instances}

    def is_a(self, lineage: Lineage, number: int) -> bool:
        return number in _classes(self.model, lineage)

    def instances(self, number: int) -> list[Instance]:
        """Returns the objects of a class or its subtypes, whether the profile declares them or not."""
        return [each for each in self.survey.instances if self.is_a(each.lineage, number)]

    def judged(self, number: int) -> list[Instance]:
        """Returns the objects of a class, without undeclared elements and the devices that only
        they contain.
        """
        return [each for each in self.instances(number) if each.node not in self._undeclared]

    def types(self, number: int) -> list[ObjectType]:
        """The type of a class and its subtypes, the most general first."""
        found = (each for each in self.survey.types if descends(each.lineage, self.model.rows[number].name))
        return sorted(found, key=lambda each: len(each.lineage))

    def variable(self, instance: Instance, number: int) -> Variable | None:
        return named(instance.variables, self.model.rows[number].name)

    def declared(self, number: int) -> list[Element]:
        return [
            element
            for element in self.profile.elements.values()
            if number in (each.number for each in self.model.lineage(self.model.rows[class_of(element)].name))
        ]

    def identifier(self, instance: Instance) -> str | None:
        """Returns an element's identifier without its padding, or None if it cannot be read as text."""
        number = next(IDENTIFIERS[kind] for kind in ELEMENT_CLASSES if self.is_a(instance.lineage, kind))
        variable = self.variable(instance, number)
        data = variable.value.data if variable else None
        if isinstance(data, tuple) and all(isinstance(byte, int) and 0 <= byte < 256 for byte in data):
            data = bytes(data)
        text = data.decode("latin-1") if isinstance(data, bytes) else data
        return text.rstrip(PADDING) if isinstance(text, str) else None

    def bearers(self, element: Element) -> list[Instance]:
        """The nodes of an element's class that have its identifier."""
        return self._bearers.get((class_of(element), element.id.rstrip(PADDING)), [])

    def node_of(self, element: Element) -> Instance | None:
        found = self.bearers(element)
        if not found and len(self.declared(class_of(element))) == 1:
            # One node for one element needs no identifier to be told from others.
            every = self.instances(class_of(element))
            found = every if all(self.identifier(each) is None for each in every) else []
        return found[0] if len(found) == 1 else None

    def element_of(self, instance: Instance) -> Element | None:
        return next((each for each in self.profile.elements.values() if self.node_of(each) is instance), None)

    def owners(self, instance: Instance) -> set[str]:
        """The sections and TDPs that contain a device, directly or through folders."""
        found, seen, waiting = set(), {instance.node}, list(instance.parents)
        while waiting:
            if (node := waiting.pop()) not in seen and node in self._by_node:
                seen.add(node)
                if any(self.is_a(self._by_node[node].lineage, kind) for kind in ELEMENT_CLASSES):
                    found.add(node)
                else:
                    waiting += self._by_node[node].parents
        return found

    def enumeration(self, name: str) -> EnumerationType | None:
        return next((each for each in self.survey.enumerations if is_named(each.lineage[0], name)), None)

    def numbers(self, literal: sdi.Literal) -> set[int]:
        """Returns a literal's number in the document and on the server, so that a wrong one fails only the
        literal.
        """
        own = self.enumeration(literal.owner)
        listed = own.literals if own else ()
        return {literal.value, *(n for name, n in listed if literal_key(name) == literal_key(literal.name))}

    def is_excused(self, row: sdi.ModelRow) -> bool:
        """Whether the profile's `no_interface` names the row, its class or a supertype of that."""
        owner = row.owner if isinstance(row, sdi.Attribute) else row.name
        names = {row.name, *(each.name for each in self.model.lineage(owner))}
        return not names.isdisjoint(self.settings.no_interface)

    def naming_the_version(self, reason: str) -> str:
        if self.other_version is None:
            return reason
        versions = f"{self.other_version}, not the profile's {self.model.version}"
        return f"{reason}; the server presents SDI-TDS {versions}"

    @cached_property
    def other_version(self) -> str | None:
        """The version that the server's names point to, if that is not the profile's."""
        found = {name.lower().removesuffix("type") for each in self.survey.instances for name in each.lineage}
        found |= {variable.name.lower() for each in self.survey.instances for variable in each.variables}

        def shared(version: str) -> int:
            return len(found & {row.name.lower() for row in sdi.model(version).rows.values()})

        best = max(sdi.VERSIONS, key=shared)
        return best if shared(best) > shared(self.model.version) else None

    @cached_property
    def _bearers(self) -> dict[tuple[int, str | None], list[Instance]]:
        found: dict[tuple[int, str | None], list[Instance]] = {}
        for kind in ELEMENT_CLASSES:
            for instance in self.instances(kind):
                found.setdefault((kind, self.identifier(instance)), []).append(instance)
        return found

    @cached_property
    def _undeclared(self) -> set[str]:
        others: set[str] = set()
        for kind in ELEMENT_CLASSES:
            bearers = [self.bearers(element) for element in self.declared(kind)]
            if all(bearers):  # otherwise any node of the class may be the one that is meant
                others |= {each.node for each in self.instances(kind)}
                others -= {each.node for found in bearers for each in found}
        devices = self.instances(sdi.DETECTION_DEVICE)
        return others | {each.node for each in devices if set() < self.owners(each) <= others}
