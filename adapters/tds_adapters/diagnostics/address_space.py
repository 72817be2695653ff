"""Making the nodes of an asyncua server from a `Survey`."""

from datetime import UTC, datetime
from graphlib import TopologicalSorter
from typing import Any
from uuid import uuid4

from asyncua import ua
from asyncua.common.events import Event as UaEvent

from tds_adapters.diagnostics.services import NodeId
from tds_core.diagnostics import EULYNX_NAMESPACE, EnumerationType, Event, Instance, Survey, Value, Variable
from tds_core.profile.diagnostics import NODE

EVENT_SEVERITY = 100
SUPPLIER_MESSAGE = "statustechnicalmanufacturerspecificmessage"


def variant(value: Value) -> Any:
    data = list(value.data) if isinstance(value.data, tuple) else value.data
    return ua.Variant(data, ua.VariantType[value.built_in])


class AddressSpace:
    def __init__(self, server: Any, survey: Survey) -> None:
        self._server = server
        self._survey = survey
        self._indexes: dict[str, int] = {}
        self._types: dict[str, NodeId] = {}  # by browse name
        self._instances = {each.node: each for each in survey.instances}
        self._nodes: list[Any] = []
        self._references: list[Any] = []

    async def build(self) -> None:
        survey = self._survey
        variables = [v for each in survey.instances for v in each.variables]
        namespaces = [_split(each.node)[0] for each in survey.instances]
        namespaces += [_split(each.node)[0] for each in survey.types]
        namespaces += [EULYNX_NAMESPACE, *(variable.namespace for variable in variables)]
        for namespace in dict.fromkeys(namespaces):
            self._indexes[namespace] = await self._server.register_namespace(namespace)
        for enumeration in sorted(survey.enumerations, key=lambda each: len(each.lineage)):
            self._add_enumeration(enumeration)
        for kind in sorted(survey.types, key=lambda each: len(each.lineage)):
            node = self._types[kind.lineage[0]] = self.node(kind.node)
            name = ua.QualifiedName(kind.lineage[0], self._indexes[kind.namespace])
            supertype = self._type(kind.lineage[1])
            self._add(node, name, ua.NodeClass.ObjectType, supertype, "HasSubtype", ua.ObjectTypeAttributes())
            for variable in kind.variables:
                self._add_variable(node, variable)
        containers_first = TopologicalSorter({each.node: each.parents for each in survey.instances})
        for instance in containers_first.static_order():
            self._add_instance(self._instances[instance])
        session = self._server.iserver.isession
        for result in await session.add_nodes(self._nodes):
            result.StatusCode.check()
        for status in await session.add_references(self._references):
            status.check()

    def node(self, text: str) -> NodeId:
        namespace, identifier = _split(text)
        if identifier.startswith("s="):  # asyncua would split it at a semicolon
            return ua.NodeId(identifier[2:], self._indexes[namespace])
        return ua.NodeId(ua.NodeId.from_string(identifier).Identifier, self._indexes[namespace])

    async def write(self, node: str, value: Value) -> None:
        status = ua.StatusCode(getattr(ua.StatusCodes, value.status))
        now = datetime.now(UTC)
        written = ua.DataValue(variant(value), StatusCode=status, SourceTimestamp=now, ServerTimestamp=now)
        await self._server.write_attribute_value(self.node(node), written)

    async def raise_event(self, event: Event) -> None:
        raised = UaEvent()
        source, now = self._instances[event.source], datetime.now(UTC)
        standard = {
            "EventId": Value(uuid4().bytes, "ByteString"),
            "EventType": Value(self._types[event.lineage[0]], "NodeId"),
            "SourceNode": Value(self.node(source.node), "NodeId"),
            "SourceName": Value(source.name, "String"),
            "Time": Value(now, "DateTime"),
            "ReceiveTime": Value(now, "DateTime"),
            "Message": Value(ua.LocalizedText(event.lineage[0].removesuffix("Type")), "LocalizedText"),
            "Severity": Value(EVENT_SEVERITY, "UInt16"),
        }
        for name, value in {**standard, **event.fields}.items():
            raised.add_property(name, variant(value).Value, ua.VariantType[value.built_in])
        # asyncua does not pass an event up from notifier to notifier by itself.
        chain = (source.node, *source.parents)
        notifiers = [self.node(node) for node in chain if self._instances[node].notifier]
        for raised.emitting_node in (*notifiers, ua.NodeId(ua.ObjectIds.Server)):
            await self._server.iserver.subscription_service.trigger_event(raised)

    def _add_instance(self, instance: Instance) -> None:
        node = self.node(instance.node)
        first, *others = [self.node(parent) for parent in instance.parents] or [_standard("ObjectsFolder")]
        in_folder = not instance.parents or "FolderType" in self._instances[instance.parents[0]].lineage
        self._add(
            node,
            ua.QualifiedName(instance.name, node.NamespaceIndex),
            ua.NodeClass.Object,
            first,
            "Organizes" if in_folder else "HasComponent",
            ua.ObjectAttributes(EventNotifier=int(instance.notifier)),
            self._type(instance.lineage[0]),
        )
        for parent in others:
            self._refer(parent, "HasComponent", node)
        if instance.notifier:
            above = [self.node(parent) for parent in instance.parents if self._instances[parent].notifier]
            self._refer(above[0] if above else _standard("Server"), "HasNotifier", node)
        for variable in instance.variables:
            self._add_variable(node, variable)

    def _add_variable(self, owner: NodeId, variable: Variable) -> None:
        node = self.node(variable.node)
        access = 3 if variable.writable else 1
        attributes = ua.VariableAttributes(
            Value=variant(variable.value),
            DataType=self._type(variable.data_type[0]),
            ValueRank=variable.rank,
            ArrayDimensions=[variable.length] if variable.rank == 1 else None,
            AccessLevel=access,
            UserAccessLevel=access,
        )
        is_message = variable.name.lower() == SUPPLIER_MESSAGE
        kind = "MultiStateDiscreteType" if is_message else "BaseDataVariableType"
        reference, kind = ("HasProperty", "PropertyType") if variable.is_property else ("HasComponent", kind)
        name = ua.QualifiedName(variable.name, self._indexes[variable.namespace])
        self._add(node, name, ua.NodeClass.Variable, owner, reference, attributes, _standard(kind))
        if is_message:
            self._add_list(node, "EnumStrings", "LocalizedText", [ua.LocalizedText("None")])

    def _add_enumeration(self, enumeration: EnumerationType) -> None:
        name, index = enumeration.lineage[0], self._indexes[EULYNX_NAMESPACE]
        node = self._types[name] = ua.NodeId(name, index)
        supertype = self._type(enumeration.lineage[1])
        attributes = ua.DataTypeAttributes()
        self._add(
            node, ua.QualifiedName(name, index), ua.NodeClass.DataType, supertype, "HasSubtype", attributes
        )
        values = [
            ua.EnumValueType(Value=number, DisplayName=ua.LocalizedText(literal))
            for literal, number in sorted(enumeration.literals, key=lambda literal: literal[1])
        ]
        self._add_list(node, "EnumValues", "EnumValueType", values)

    def _add_list(self, owner: NodeId, name: str, data_type: str, entries: list[Any]) -> None:
        attributes = ua.VariableAttributes(
            Value=ua.Variant(entries) if entries else ua.Variant(),
            DataType=_standard(data_type),
            ValueRank=1,
            ArrayDimensions=[len(entries)],
            AccessLevel=1,
            UserAccessLevel=1,
        )
        node = ua.NodeId(f"{owner.Identifier}/{name}", owner.NamespaceIndex)
        kind = _standard("PropertyType")
        self._add(node, ua.QualifiedName(name), ua.NodeClass.Variable, owner, "HasProperty", attributes, kind)

    def _add(
        self,
        node: NodeId,
        name: Any,
        node_class: Any,
        parent: NodeId,
        reference: str,
        attributes: Any,
        definition: NodeId | None = None,
    ) -> None:
        attributes.DisplayName = ua.LocalizedText(name.Name)
        self._nodes.append(
            ua.AddNodesItem(
                ParentNodeId=parent,
                ReferenceTypeId=_standard(reference),
                RequestedNewNodeId=node,
                BrowseName=name,
                NodeClass=node_class,
                NodeAttributes=attributes,
                TypeDefinition=definition or ua.NodeId(),
            )
        )

    def _refer(self, source: NodeId, reference: str, target: NodeId) -> None:
        self._references += (
            ua.AddReferencesItem(
                SourceNodeId=start,
                ReferenceTypeId=_standard(reference),
                IsForward=forward,
                TargetNodeId=end,
                TargetNodeClass=ua.NodeClass.Object,
            )
            for start, end, forward in ((source, target, True), (target, source, False))
        )

    def _type(self, name: str) -> NodeId:
        return self._types[name] if name in self._types else _standard(name)


def _standard(name: str) -> NodeId:
    return ua.NodeId(getattr(ua.ObjectIds, name))


def _split(text: str) -> tuple[str, str]:
    parts = NODE.fullmatch(text)
    assert parts, text
    return parts["namespace"], parts["identifier"]
