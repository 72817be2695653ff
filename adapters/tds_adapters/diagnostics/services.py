"""OPC UA's Browse and Read for many nodes at a time, within the server's limits and our own."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

from asyncua import ua

from tds_core.diagnostics import Value
from tds_core.errors import LinkError

T = TypeVar("T")
NodeId = Any  # asyncua is not checked for types

LARGEST_BATCH = 200
REFERENCES_A_PAGE = 500
MOST_REFERENCES = 100_000


def plain_value(variant: Any, status: Any = None) -> Value:
    if variant is not None and variant.VariantType == ua.VariantType.StatusCode and not variant.is_array:
        variant, status = None, variant.Value  # how a server withholds an event's field
    name = "Good" if status is None or status.is_good() else status.name
    if variant is None or variant.Value is None:
        return Value(status=name)
    data = tuple(variant.Value) if isinstance(variant.Value, list) else variant.Value
    return Value(data, variant.VariantType.name, name)


def local(node: NodeId) -> NodeId:
    """An ExpandedNodeId as a NodeId."""
    return ua.NodeId(node.Identifier, node.NamespaceIndex)


class Services:
    def __init__(self, session: Any) -> None:
        self.session = session
        self._namespaces: Sequence[str] = ()
        self._nodes: dict[str, NodeId] = {}
        self._batch = 1
        self._references = 0

    async def learn_limits(self) -> None:
        (namespaces,) = await self.read([ua.NodeId(ua.ObjectIds.Server_NamespaceArray)])
        if namespaces.built_in != "String" or not isinstance(namespaces.data, tuple):
            raise LinkError(f"the server's NamespaceArray cannot be read ({namespaces.status})")
        self._namespaces = namespaces.data
        limits = await self.read(
            [
                ua.NodeId(getattr(ua.ObjectIds, f"Server_ServerCapabilities_OperationLimits_Max{limit}"))
                for limit in ("NodesPerRead", "NodesPerBrowse", "MonitoredItemsPerCall")
            ]
        )
        stated = [limit.data for limit in limits if isinstance(limit.data, int) and limit.data > 0]
        self._batch = min([LARGEST_BATCH, *stated])

    def namespace(self, index: int) -> str:
        return self._namespaces[index] if index < len(self._namespaces) else f"unlisted:{index}"

    def text(self, node: NodeId) -> str:
        text = f"nsu={self.namespace(node.NamespaceIndex)};{ua.NodeId(node.Identifier, 0).to_string()}"
        self._nodes[text] = node
        return text

    def node(self, text: str) -> NodeId:
        return self._nodes.get(text, ua.NodeId())

    def batches(self, items: Sequence[T]) -> Iterator[list[T]]:
        return (list(items[start : start + self._batch]) for start in range(0, len(items), self._batch))

    async def read(self, nodes: Sequence[NodeId], attribute: str = "Value") -> list[Value]:
        values: list[Value] = []
        for batch in self.batches(nodes):
            wanted = [ua.ReadValueId(NodeId=node, AttributeId=ua.AttributeIds[attribute]) for node in batch]
            results = await self.session.read(ua.ReadParameters(NodesToRead=wanted))
            values += (
                plain_value(read.Value, read.StatusCode) for _, read in zip(batch, results, strict=True)
            )
        return values

    async def browse(
        self, nodes: Sequence[NodeId], reference: str, *, forward: bool = True
    ) -> list[list[Any]]:
        """For each node, its references of that type or a subtype that stay on this server."""
        found: list[list[Any]] = []
        for batch in self.batches(nodes):
            results = await self._first_pages(batch, reference, forward)
            pages = [await self._all_pages(result) for result in results]
            for node, result, references in zip(batch, results, pages, strict=True):
                if result.StatusCode.value == ua.StatusCodes.BadNoContinuationPoints:
                    # The batch used them all up. They are free again now.
                    (result,) = await self._first_pages([node], reference, forward)
                    references = await self._all_pages(result)
                if result.StatusCode.name not in (
                    "BadNodeIdUnknown",
                    "BadNodeIdInvalid",
                    "BadUserAccessDenied",
                ):
                    _check(result.StatusCode)
                found.append([each for each in references if not getattr(each.NodeId, "ServerIndex", 0)])
        return found

    async def _first_pages(self, nodes: Sequence[NodeId], reference: str, forward: bool) -> list[Any]:
        wanted = [
            ua.BrowseDescription(
                NodeId=node,
                BrowseDirection=ua.BrowseDirection.Forward if forward else ua.BrowseDirection.Inverse,
                ReferenceTypeId=ua.NodeId(getattr(ua.ObjectIds, reference)),
                IncludeSubtypes=True,
                ResultMask=ua.BrowseResultMask.All,
            )
            for node in nodes
        ]
        request = ua.BrowseParameters(RequestedMaxReferencesPerNode=REFERENCES_A_PAGE, NodesToBrowse=wanted)
        request.View.Timestamp = ua.get_win_epoch()  # none: any other asks for a view of that time
        return list(await self.session.browse(request))

    async def _all_pages(self, page: Any) -> list[Any]:
        references: list[Any] = []
        while True:
            references += page.References or ()
            self._references += len(page.References or ()) or bool(page.ContinuationPoint)
            if self._references > MOST_REFERENCES:
                raise LinkError(f"the address space has more than {MOST_REFERENCES} references to follow")
            if not page.ContinuationPoint:
                return references
            (page,) = await self.session.browse_next(
                ua.BrowseNextParameters(
                    ReleaseContinuationPoints=False, ContinuationPoints=[page.ContinuationPoint]
                )
            )
            _check(page.StatusCode)


def _check(status: Any) -> None:
    """Raises if browsing failed. With part of the references, existing nodes would seem to be missing."""
    if status.is_bad():
        raise LinkError(f"browsing was answered with {status.name}")
