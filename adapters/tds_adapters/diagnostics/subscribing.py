"""One subscription: a server's events, and the sampling intervals that it grants."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from asyncua import ua

from tds_adapters.diagnostics.services import NodeId, Services, local, plain_value
from tds_core.diagnostics import Event, Survey
from tds_core.errors import LinkError

PUBLISHING_MS = 25
SAMPLING_MS = 250
KEPT_EVENTS = 10_000
STANDARD_FIELDS = ("EventId", "EventType", "SourceNode")


class Subscription:
    def __init__(self, services: Services, survey: Survey, fields: Sequence[tuple[NodeId, Any]]) -> None:
        self._services = services
        self._survey = survey
        self._fields = fields
        self._lineages = {each.node: each.lineage for each in survey.types}
        self._id = 0
        self._seen: dict[tuple[Any, ...], int] = {}  # each recent event, and the notifier that brought it
        self._arrived: deque[Event] = deque(maxlen=KEPT_EVENTS)
        self._ended: str | None = None

    async def start(self) -> Survey:
        """Returns the survey with what subscribing has shown."""
        request = ua.CreateSubscriptionParameters(
            RequestedPublishingInterval=PUBLISHING_MS,
            RequestedLifetimeCount=12_000,
            RequestedMaxKeepAliveCount=200,
            PublishingEnabled=True,
        )
        try:
            created = await self._services.session.create_subscription(request, self._receive)
        except ua.UaStatusCodeError as error:
            return replace(self._survey, no_events=f"the server refuses a subscription ({_name(error)})")
        self._id = created.SubscriptionId
        self._survey = replace(self._survey, publishing_ms=created.RevisedPublishingInterval)
        granted = await self._sampling_intervals()
        instances = tuple(
            replace(
                each, variables=tuple(replace(v, sampling_ms=granted.get(v.node)) for v in each.variables)
            )
            for each in self._survey.instances
        )
        return replace(self._survey, instances=instances, no_events=await self._monitor_events())

    def drain(self) -> list[Event]:
        if self._ended:
            raise LinkError(f"the server ended the subscription ({self._ended})")
        return [self._arrived.popleft() for _ in range(len(self._arrived))]

    async def _sampling_intervals(self) -> dict[str, float]:
        """Each batch is given back at once, since a small server has few monitored items."""
        granted: dict[str, float] = {}
        nodes = [variable.node for each in self._survey.instances for variable in each.variables]
        for batch in self._services.batches(nodes):
            items = [
                _item(self._services.node(node), "Value", SamplingInterval=SAMPLING_MS) for node in batch
            ]
            created = {
                node: result
                for node, result in zip(batch, await self._monitor(items), strict=False)
                if result.StatusCode.is_good()
            }
            granted |= {node: result.RevisedSamplingInterval for node, result in created.items()}
            if created:
                ids = [result.MonitoredItemId for result in created.values()]
                await self._services.session.delete_monitored_items(
                    ua.DeleteMonitoredItemsParameters(SubscriptionId=self._id, MonitoredItemIds=ids)
                )
        return granted

    async def _monitor_events(self) -> str | None:
        """No document says where a TDS raises its events, so listen wherever that is offered."""
        standard = [
            (ua.NodeId(ua.ObjectIds.BaseEventType), ua.QualifiedName(name)) for name in STANDARD_FIELDS
        ]
        clauses = [
            ua.SimpleAttributeOperand(
                TypeDefinitionId=owner, BrowsePath=[name], AttributeId=ua.AttributeIds.Value
            )
            for owner, name in (*standard, *self._fields)
        ]
        nodes = [self._services.node(each.node) for each in self._survey.instances if each.notifier]
        server = ua.NodeId(ua.ObjectIds.Server)
        (offered,) = await self._services.read([server], "EventNotifier")
        if isinstance(offered.data, int) and offered.data & 1:
            nodes.insert(0, server)
        wanted = ua.EventFilter(SelectClauses=clauses)
        items = [
            _item(node, "EventNotifier", ClientHandle=handle, Filter=wanted, QueueSize=1000)
            for handle, node in enumerate(nodes, 1)
        ]
        for batch in self._services.batches(items):
            statuses = [result.StatusCode for result in await self._monitor(batch)]
            if refusal := next((status.name for status in statuses if status.is_bad()), None):
                return f"the server refuses a subscription to events ({refusal})"
        return None

    async def _monitor(self, items: list[Any]) -> list[Any]:
        request = ua.CreateMonitoredItemsParameters(SubscriptionId=self._id, ItemsToCreate=items)
        try:
            return list(await self._services.session.create_monitored_items(request))
        except ua.UaStatusCodeError as error:
            return [ua.MonitoredItemCreateResult(StatusCode=ua.StatusCode(error.code)) for _ in items]

    def _receive(self, published: Any) -> None:
        for notification in published.NotificationMessage.NotificationData or ():
            if isinstance(notification, ua.StatusChangeNotification):
                self._ended = notification.Status.name
            elif isinstance(notification, ua.EventNotificationList):
                for event in notification.Events:
                    self._keep(event.ClientHandle, event.EventFields)

    def _keep(self, notifier: int, variants: list[Any]) -> None:
        event_id, kind, source, *values = map(plain_value, variants)
        lineage = self._lineages.get(self._text(kind.data))
        if lineage is None or self._seen.setdefault((event_id.data, source.data), notifier) != notifier:
            return
        if len(self._seen) > KEPT_EVENTS:
            del self._seen[next(iter(self._seen))]
        fields = {
            name.Name: value
            for (_, name), value in zip(self._fields, values, strict=False)
            if value.data is not None
        }
        self._arrived.append(Event(lineage, self._text(source.data), fields))

    def _text(self, node: Any) -> str:
        return self._services.text(local(node)) if isinstance(node, ua.NodeId) else ""


def _item(node: NodeId, attribute: str, **parameters: Any) -> Any:
    return ua.MonitoredItemCreateRequest(
        ItemToMonitor=ua.ReadValueId(NodeId=node, AttributeId=ua.AttributeIds[attribute]),
        MonitoringMode=ua.MonitoringMode.Reporting,
        RequestedParameters=ua.MonitoringParameters(**parameters),
    )


def _name(error: Any) -> str:
    return str(ua.StatusCode(error.code).name)
