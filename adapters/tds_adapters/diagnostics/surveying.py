"""Walking a server's address space into a `Survey`."""

from collections.abc import Iterable, Sequence
from typing import Any

from asyncua import ua

from tds_adapters.diagnostics.services import NodeId, Services, local
from tds_core.catalogue import sdi
from tds_core.diagnostics import EnumerationType, Instance, Lineage, ObjectType, Survey, Value, Variable

DEEPEST_LINEAGE = 64
OBJECTS = ua.NodeId(ua.ObjectIds.ObjectsFolder)
SERVER = ua.NodeId(ua.ObjectIds.Server)


class Surveyor:
    def __init__(self, services: Services) -> None:
        self._services = services
        self._names: dict[NodeId, Any] = {}  # browse names
        self._supertypes: dict[NodeId, NodeId | None] = {}
        self._class_names = {
            name.lower() + suffix
            for version in sdi.VERSIONS
            for name in sdi.model(version).classes
            for suffix in ("", "type")
        }
        self.event_fields: list[tuple[NodeId, Any]] = []  # the declaring type, and the field's browse name

    async def survey(self) -> Survey:
        object_types = await self._subtypes(ua.ObjectIds.BaseObjectType)
        instances = await self._instances()
        return Survey(instances, await self._object_types(object_types), await self._enumerations())

    async def _instances(self) -> tuple[Instance, ...]:
        containing = {
            *await self._subtypes(ua.ObjectIds.Aggregates),
            *await self._subtypes(ua.ObjectIds.Organizes),
            *map(ua.NodeId, (ua.ObjectIds.HasComponent, ua.ObjectIds.HasOrderedComponent)),
        }
        parents: dict[NodeId, list[str]] = {}
        level = [OBJECTS]
        while level:
            below = await self._services.browse(level, "HierarchicalReferences")
            sources, level = level, []
            for source, references in zip(sources, below, strict=True):
                for reference in references:
                    node = local(reference.NodeId)
                    if reference.NodeClass != ua.NodeClass.Object or node in (OBJECTS, SERVER):
                        continue
                    if (reference.BrowseName.Name or "").startswith("<"):
                        continue  # a placeholder that was instantiated along with its type
                    if node not in parents:
                        self._names[node], parents[node] = reference.BrowseName, []
                        level.append(node)
                    if source != OBJECTS and reference.ReferenceTypeId in containing:
                        parents[node].append(self._services.text(source))

        nodes = list(parents)
        definitions = await self._services.browse(nodes, "HasTypeDefinition")
        types = {
            node: local(found[0].NodeId) for node, found in zip(nodes, definitions, strict=True) if found
        }
        await self._climb(types.values())
        modelled = [node for node in types if self._is_modelled(types[node])]
        variables = await self._variables(modelled)
        notifiers = await self._services.read(nodes, "EventNotifier")
        return tuple(
            Instance(
                self._services.text(node),
                self._names[node].Name or "",
                self._lineage(types.get(node)),
                tuple(parents[node]),
                variables.get(node, ()),
                notifier=bool(_number(notifier, 0) & 1),
            )
            for node, notifier in zip(nodes, notifiers, strict=True)
        )

    async def _object_types(self, nodes: Sequence[NodeId]) -> tuple[ObjectType, ...]:
        # A small server may hide the top of the type tree, so the instances' own types count too.
        climbed = (node for node in self._supertypes if self._is_modelled(node))
        own = [node for node in dict.fromkeys((*nodes, *climbed)) if node.NamespaceIndex]
        events = [node for node in own if "BaseEventType" in self._lineage(node) and self._is_modelled(node)]
        variables = await self._variables(events)
        self.event_fields = [
            (node, self._names[self._services.node(field.node)])
            for node in events
            for field in variables[node]
        ]
        return tuple(
            ObjectType(
                self._services.text(node),
                self._services.namespace(self._names[node].NamespaceIndex),
                self._lineage(node),
                variables.get(node, ()),
            )
            for node in own
        )

    async def _enumerations(self) -> tuple[EnumerationType, ...]:
        await self._subtypes(ua.ObjectIds.Enumeration)
        nodes = [
            node for node in self._supertypes if node.NamespaceIndex and "Enumeration" in self._lineage(node)
        ]
        found = []
        for node, references in zip(nodes, await self._services.browse(nodes, "HasProperty"), strict=True):
            properties = {reference.BrowseName.Name: local(reference.NodeId) for reference in references}
            found.append(EnumerationType(self._lineage(node), await self._literals(node, properties)))
        return tuple(found)

    async def _literals(self, node: NodeId, properties: dict[str, NodeId]) -> tuple[tuple[str, int], ...]:
        """Reads an enumeration's literals from whichever of OPC UA's three places has them."""
        for place in ("EnumValues", "EnumStrings"):
            if place in properties:
                (listed,) = await self._services.read([properties[place]])
                if isinstance(listed.data, tuple) and (literals := _named_numbers(listed.data)):
                    return literals
        (definition,) = await self._services.read([node], "DataTypeDefinition")
        return _named_numbers(getattr(definition.data, "Fields", None) or ())

    async def _variables(self, owners: Sequence[NodeId]) -> dict[NodeId, tuple[Variable, ...]]:
        children = await self._services.browse(owners, "HierarchicalReferences")
        held = [
            (owner, reference)
            for owner, references in zip(owners, children, strict=True)
            for reference in references
            if reference.NodeClass == ua.NodeClass.Variable
        ]
        nodes = [local(reference.NodeId) for _, reference in held]
        data_types, ranks, dimensions, access, values = [
            await self._services.read(nodes, attribute)
            for attribute in ("DataType", "ValueRank", "ArrayDimensions", "AccessLevel", "Value")
        ]
        type_nodes = [read.data if isinstance(read.data, ua.NodeId) else None for read in data_types]
        await self._climb(node for node in type_nodes if node is not None)
        found: dict[NodeId, list[Variable]] = {owner: [] for owner in owners}
        for index, (owner, reference) in enumerate(held):
            self._names[nodes[index]] = reference.BrowseName
            lengths = dimensions[index].data
            found[owner].append(
                Variable(
                    self._services.text(nodes[index]),
                    reference.BrowseName.Name or "",
                    self._services.namespace(reference.BrowseName.NamespaceIndex),
                    self._lineage(type_nodes[index]),
                    rank=_number(ranks[index], -2),
                    length=lengths[0] if lengths and isinstance(lengths, tuple) else 0,
                    value=values[index],
                    is_property=reference.ReferenceTypeId == ua.NodeId(ua.ObjectIds.HasProperty),
                    writable=bool(_number(access[index], 0) & 2),
                )
            )
        return {owner: tuple(variables) for owner, variables in found.items()}

    async def _subtypes(self, root: int) -> list[NodeId]:
        found = {ua.NodeId(root): None}
        await self._climb(found)
        level = list(found)
        while level:
            sources, level = level, []
            for source, references in zip(
                sources, await self._services.browse(sources, "HasSubtype"), strict=True
            ):
                for reference in references:
                    if (node := local(reference.NodeId)) not in found:
                        found[node] = None
                        self._names[node], self._supertypes[node] = reference.BrowseName, source
                        level.append(node)
        return list(found)

    async def _climb(self, types: Iterable[NodeId]) -> None:
        """Learn the names and supertypes of types that are not known yet."""
        while level := [node for node in dict.fromkeys(types) if node not in self._supertypes]:
            names = await self._services.read(level, "BrowseName")
            above = await self._services.browse(level, "HasSubtype", forward=False)
            for node, name, references in zip(level, names, above, strict=True):
                standard = "" if node.NamespaceIndex else ua.ObjectIdNames.get(node.Identifier, "")
                self._names[node] = (
                    name.data if name.built_in == "QualifiedName" else ua.QualifiedName(standard)
                )
                self._supertypes[node] = local(references[0].NodeId) if references else None
            types = [supertype for node in level if (supertype := self._supertypes[node]) is not None]

    def _lineage(self, node: NodeId | None) -> Lineage:
        names: list[str] = []
        while node is not None and len(names) < DEEPEST_LINEAGE:
            names.append(self._names[node].Name or "")
            node = self._supertypes[node]
        return tuple(names)

    def _is_modelled(self, type_node: NodeId) -> bool:
        return any(name.lower() in self._class_names for name in self._lineage(type_node))


def _number(value: Value, otherwise: int) -> int:
    return value.data if isinstance(value.data, int) else otherwise


def _named_numbers(entries: Iterable[Any]) -> tuple[tuple[str, int], ...]:
    literals = []
    for position, entry in enumerate(entries):
        if isinstance(entry, ua.LocalizedText):
            literals.append((entry.Text, position))
        elif hasattr(entry, "DisplayName"):
            literals.append((getattr(entry, "Name", None) or entry.DisplayName.Text, entry.Value))
    return tuple((name, number) for name, number in literals if name)
