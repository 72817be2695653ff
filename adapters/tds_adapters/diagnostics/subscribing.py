"""One subscription: a server's events, and the sampling intervals that it grants."""

import time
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

    async def start(self, measure_for_s: float) -> Survey:
        """Returns the survey with what subscribing has shown. Intervals not measured in time stay None."""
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
        granted = await self._sampling_intervals(measure_for_s)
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

    async def _sampling_intervals(self, within_s: float) -> dict[str, float]:
        """What the server refuses is asked for again in smaller batches: it may have room for two items."""
        granted: dict[str, float] = {}
        give_up = time.monotonic() + within_s
        nodes = dict.fromkeys(variable.node for each in self._survey.instances for variable in each.variables)
        waiting = deque(self._services.batches(list(nodes)))
        while waiting and time.monotonic() < give_up:
            batch = waiting.popleft()
            found = await self._sample(batch)
            granted |= found
            refused = [node for node in batch if node not in found]
            size = len(found) or len(batch) // 2
            if size:
                waiting.extendleft(refused[start : start + size] for start in range(0, len(refused), size))
        return {node: ms for node, ms in granted.items() if ms >= 0}

    async def _sample(self, nodes: list[str]) -> dict[str, float]:
        """The intervals of the items that the server grants. They are given back at once."""
        items = [_item(self._services.node(node), "Value", SamplingInterval=SAMPLING_MS) for node in nodes]
        created = {
            node: result
            for node, result in zip(nodes, await self._monitor(items), strict=False)
            if result.StatusCode.is_good()
        }
        if created:
            ids = [result.MonitoredItemId for result in created.values()]
            await self._services.session.delete_monitored_items(
                ua.DeleteMonitoredItemsParameters(SubscriptionId=self._id, MonitoredItemIds=ids)
            )
        return {node: result.RevisedSamplingInterval for node, result in created.items()}

    async def _monitor_events(self) -> str | None:
        """Subscribes to events wherever that is offered, since no document says where a TDS raises them."""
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
            for item, result in zip(batch, await self._monitor(batch), strict=False):
                # A server with little room may have refused the whole batch for its size.
                for again in await self._monitor([item]) if result.StatusCode.is_bad() else ():
                    if again.StatusCode.is_bad():
                        return f"the server refuses a subscription to events ({again.StatusCode.name})"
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
