"""The reference's address space as plain data, built from the catalogue and a profile."""

from collections.abc import Iterator
from dataclasses import dataclass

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

NAMESPACE = "urn:tds-conformance:reference"
INDEX = 566

# Eu.Doc.81 leaves these to the generic model; they are as in the public nodeset.
GENERIC_SUPERTYPES = {
    "": ("BaseObjectType",),
    "FieldElement": ("FieldElementType", "SubsystemType", "BaseObjectType"),
    "LogEventSubsystem": ("LogEventSubsystemType", "LogEventType", "BaseEventType", "BaseObjectType"),
}
STATUS_TECHNICAL = ("Unknown", "Ok", "Warning", "FailureNonCritical", "FailureCritical")
BUILT_IN = {
    "Boolean": "Boolean",
    "Long": "UInt64",
    "Integer": "UInt16",
    "Real": "Float",
    "Byte": "Byte",
    "MultiStateDiscreteTypeSupplier": "UInt16",
}
SPELLINGS = {
    "operationalIdentifier": "Operationalidentifier",
    "isMagneticFieldFailure": "isMagneticFieldFailure",
}


@dataclass(frozen=True)
class PlannedObject:
    """An object of the address space, and what it stands for."""

    node: str
    name: str
    of_class: sdi.Class
    element: Element
    point: str | None = None


def browse_name(attribute: sdi.Attribute) -> str:
    return SPELLINGS.get(attribute.name, attribute.name[0].upper() + attribute.name[1:])


def built_in(attribute: sdi.Attribute) -> str:
    return "Int16" if attribute.number == INDEX else BUILT_IN.get(attribute.data_type, "Int32")


class AddressPlan:
    def __init__(self, profile: Profile, version: str) -> None:
        self.model = sdi.model(version)
        self._profile = profile
        self._system = _node("TrainDetectionSystem")
        self._parents: dict[PlannedObject, list[str]] = {}
        self.sections: dict[str, str] = {}  # the node of each element
        for element in profile.elements.values():
            place, *devices = self._places(element)
            self.sections[element.id] = place.node
            self._parents[place] = [self._system]
            for device in devices:
                # A point between two sections is one node that both contain.
                known = next((other for other in self._parents if other.node == device.node), device)
                self._parents.setdefault(known, []).append(place.node)
        self.variables = {
            f"{place.node}/{attribute.name}": (place, attribute)
            for place in self._parents
            for attribute in self._attributes(place)
        }

    def survey(self) -> Survey:
        """Returns the address space, without values."""
        folders = [_node("ProductGroupSet"), _node("TrainDetectionSystemProductGroupSet")]
        folder = ("FolderType", "BaseObjectType")
        instances = [
            Instance(folders[0], "ProductGroupSet", folder),
            Instance(folders[1], "TrainDetectionSystemProductGroupSet", folder, (folders[0],)),
            Instance(
                self._system, self._profile.sci.tds, self.lineage(sdi.SYSTEM), (folders[1],), notifier=True
            ),
        ]
        instances += (
            Instance(
                place.node,
                place.name,
                self.lineage(place.of_class.number),
                tuple(parents),
                tuple(_variable(place.node, attribute) for attribute in self._attributes(place)),
                notifier=place.of_class.number in (sdi.AXLE_COUNTER_SECTION, sdi.TRACK_CIRCUIT_SECTION),
            )
            for place, parents in self._parents.items()
        )
        return Survey(tuple(instances), tuple(self._types()), tuple(self._enumerations()))

    def lineage(self, number: int) -> Lineage:
        classes = self.model.lineage(self.model.class_at(number).name)
        return (*(f"{each.name}Type" for each in classes), *GENERIC_SUPERTYPES[classes[-1].supertype or ""])

    def _places(self, element: Element) -> list[PlannedObject]:
        """The element, then its devices. Between them the kinds of element show every class."""
        if isinstance(element, AxleCounter):
            own, devices = sdi.AXLE_COUNTER_SECTION, [sdi.MAGNETIC_HEAD]
        elif isinstance(element, TrackCircuit):
            own, devices = sdi.TRACK_CIRCUIT_SECTION, [sdi.TRACK_CIRCUIT_DEVICE, sdi.LOOP]
        elif element.direction:
            own, devices = sdi.TDP, [sdi.MAGNETIC_HEAD]
        else:
            magnetic = (
                sdi.MAGNETIC_DETECTOR if sdi.MAGNETIC_DETECTOR in self.model.rows else sdi.PRESENCE_SENSOR
            )
            own, devices = sdi.TDP, [sdi.LIGHT_BARRIER, magnetic]
        places = [
            PlannedObject(_node(f"Element/{element.id}"), element.id, self.model.class_at(own), element)
        ]
        for kind in map(self.model.class_at, devices):
            for point in element.point_ids or (None,):
                name = f"{kind.name}/{point or element.id}"
                places.append(PlannedObject(_node(name), name.replace("/", " ", 1), kind, element, point))
        return places

    def _attributes(self, place: PlannedObject) -> list[sdi.Attribute]:
        return [each for owner in self.model.lineage(place.of_class.name) for each in owner.attributes]

    def _types(self) -> Iterator[ObjectType]:
        for generic in GENERIC_SUPERTYPES.values():
            for start, name in enumerate(generic):
                if not name.startswith("Base"):
                    yield ObjectType(_node(name, EULYNX_NAMESPACE), EULYNX_NAMESPACE, generic[start:])
        for each in self.model.classes.values():
            node = _node(f"{each.name}Type", EULYNX_NAMESPACE)
            declared = tuple(_variable(node, attribute) for attribute in each.attributes)
            yield ObjectType(node, EULYNX_NAMESPACE, self.lineage(each.number), declared)

    def _enumerations(self) -> Iterator[EnumerationType]:
        generic = tuple((name, number) for number, name in enumerate(STATUS_TECHNICAL))
        yield EnumerationType(("StatusTechnical", "Enumeration"), generic)
        for each in self.model.enumerations.values():
            literals = tuple((literal.name, literal.value) for literal in each.literals)
            yield EnumerationType((each.name, "Enumeration"), literals)


def _node(name: str, namespace: str = NAMESPACE) -> str:
    return f"nsu={namespace};s={name}"


def _variable(owner: str, attribute: sdi.Attribute) -> Variable:
    enumerated = attribute.data_type not in BUILT_IN
    length = {"Byte": 20, "MultiStateDiscreteTypeSupplier": 0}.get(attribute.data_type, attribute.length)
    return Variable(
        f"{owner}/{attribute.name}",
        browse_name(attribute),
        EULYNX_NAMESPACE,
        (attribute.data_type, "Enumeration") if enumerated else (built_in(attribute),),
        rank=-1 if length is None else 1,
        length=length or 0,
        is_property=attribute.configuration,
        sampling_ms=0,  # it publishes every change at once
    )
