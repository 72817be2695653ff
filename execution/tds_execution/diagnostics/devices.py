"""Counters, and what detection devices show.

A detection device has no identifier. The profile may say which node is which point; where it does not,
the devices are told apart by which of them a stimulus moves.
"""

from collections import Counter
from collections.abc import Mapping

from tds_core.catalogue import sdi
from tds_core.diagnostics import Instance, Value
from tds_core.profile import Element, Tdp
from tds_core.record import Verdict
from tds_core.server_layout import ServerLayout
from tds_execution.context import CaseContext
from tds_execution.diagnostics.model_checks import NO_INTERFACE
from tds_execution.diagnostics.observer import SLOWEST_SAMPLING_MS, Observer, observer_of
from tds_execution.diagnostics.value_checks import ValueCheck, confirm, node_of, undecidable, variable_of
from tds_execution.judging.log import Discrepancy
from tds_execution.script import Concluded
from tds_execution.waiting import Wait

AXLE_COUNTERS = {"reference": 563, "against": 562}
NODES_OF_A_HEAD = 2  # a head between two sections may appear under each


def note_counters(context: CaseContext) -> Wait[list[Discrepancy]]:
    """Notes the counters' values. It waits the full time first, since nothing shows that a counter is up to
    date.
    """
    observer = observer_of(context)
    yield from observer.patiently(context, lambda: False, SLOWEST_SAMPLING_MS)
    layout = observer.layout
    nodes = [
        variable.node
        for attribute in layout.model.attributes.values()
        if attribute.data_type == "Long"
        for instance in layout.instances(layout.model.classes[attribute.owner].number)
        if (variable := layout.variable(instance, attribute.number))
    ]
    observer.noted = dict(zip(nodes, observer.read(nodes), strict=True))
    return []


def has_risen(
    context: CaseContext, element: Element, attribute: sdi.Attribute, point: str | None, by: int | None
) -> Wait[list[Discrepancy]]:
    """Checks that a section's counter, or that of a device at `point`, has risen by `by`, or at all if that
    is None.
    """
    observer = observer_of(context)
    layout = observer.layout
    holders = _devices(layout, element, attribute, point) if point else [node_of(layout, element)]
    nodes = [variable_of(layout, each, attribute) for each in holders]
    before = _noted(observer, attribute, nodes)

    def mismatch(values: list[Value]) -> str | None:
        rises = _rises(before, values)
        return None if (by in rises if by else max(rises) > 0) else _moved(rises)

    expected = f"{attribute.name} of {point or element.id} to rise" + (f" by {by}" if by else "")
    return (yield from confirm(context, [ValueCheck(attribute, nodes, expected, mismatch)]))


def have_counted(
    context: CaseContext, element: Element, wheels: Mapping[tuple[str, str], int]
) -> Wait[list[Discrepancy]]:
    """Checks the counters of each head against `wheels`, the passings at each point in each direction."""
    observer = observer_of(context)
    layout = observer.layout
    points = list(dict.fromkeys(point for point, _ in wheels))
    unmapped = [point for point in points if point not in layout.settings.points]
    groups = [[point] for point in points if point not in unmapped] + [unmapped] * bool(unmapped)
    value_checks = [
        _counted(
            observer, element, layout.model.attributes[number], {p: wheels.get((p, way), 0) for p in group}
        )
        for way, number in AXLE_COUNTERS.items()
        for group in groups
    ]
    return (yield from confirm(context, value_checks))


def _counted(
    observer: Observer, element: Element, attribute: sdi.Attribute, axles: dict[str, int]
) -> ValueCheck:
    layout = observer.layout
    heads = _devices(layout, element, attribute, next(iter(axles)))
    nodes = [variable_of(layout, head, attribute) for head in heads]
    before = _noted(observer, attribute, nodes)
    owed = Counter(count for count in axles.values() if count)
    at_most = Counter({count: points * NODES_OF_A_HEAD for count, points in owed.items()})

    def mismatch(values: list[Value]) -> str | None:
        rises = _rises(before, values)
        return None if owed <= Counter(filter(None, rises)) <= at_most else _moved(rises)

    amounts = ", ".join(f"by {count} at {point}" for point, count in axles.items())
    return ValueCheck(attribute, nodes, f"{attribute.name} to rise {amounts}", mismatch)


def detect_a_vehicle(
    context: CaseContext, element: Element, attribute: sdi.Attribute, detected: bool
) -> Wait[list[Discrepancy]]:
    """Checks that at least one device of the section detects a vehicle, or that none does after
    it has left.
    """
    observer = observer_of(context)
    layout = observer.layout
    devices = _devices(layout, element, attribute, element.id)
    nodes = [variable_of(layout, each, attribute) for each in devices]
    certain = element.id in layout.settings.points or all(map(layout.owners, devices))

    def mismatch(values: list[Value]) -> str | None:
        detecting = {node for node, value in zip(nodes, values, strict=True) if value.data is True}
        clear = {node for node, value in zip(nodes, values, strict=True) if value.data is False}
        if detected:
            observer.detecting = detecting
        met = detecting if detected else len(clear) == len(nodes) if certain else observer.detecting & clear
        return None if met else f"it was true on {len(detecting)} of {len(nodes)} devices"

    expected = f"{attribute.name} of {element.id} to be {str(detected).lower()}"
    return (yield from confirm(context, [ValueCheck(attribute, nodes, expected, mismatch)]))


def _devices(layout: ServerLayout, element: Element, attribute: sdi.Attribute, place: str) -> list[Instance]:
    """Returns the detection devices with this attribute that may belong to a point or a track circuit."""
    kind, mapped = layout.model.classes[attribute.owner], layout.settings.points
    if layout.is_excused(attribute):
        raise Concluded(Verdict.NOT_APPLICABLE, f"{attribute.name}: {NO_INTERFACE}")
    found = layout.instances(kind.number)
    if place in mapped:
        if all(each.node != mapped[place] for each in layout.instances(sdi.DETECTION_DEVICE)):
            raise undecidable(layout, f"diagnostics.points.{place}: {mapped[place]} is no detection device")
        found = [each for each in found if each.node == mapped[place]]
    elif element.point_ids and not isinstance(element, Tdp):
        # A head between two sections may sit under the other one alone.
        found = [each for each in found if each.node not in mapped.values()]
        points = {point for section in layout.profile.axle_counter for point in section.point_ids}
        if len(found) < len(points - mapped.keys()):
            raise undecidable(
                layout, f"there are fewer {kind.name} than points; name them in diagnostics.points"
            )
    else:
        owner = node_of(layout, element).node
        own = [each for each in found if owner in layout.owners(each)]
        found = (
            own if own or isinstance(element, Tdp) else [each for each in found if not layout.owners(each)]
        )
    if found:
        return found
    absent = f"{element.id} contains no {kind.name}, and diagnostics.points names none for {place}"
    raise (
        Concluded(Verdict.NOT_APPLICABLE, absent) if isinstance(element, Tdp) else undecidable(layout, absent)
    )


def _noted(observer: Observer, attribute: sdi.Attribute, nodes: list[str]) -> list[int]:
    counts = [observer.noted.get(node, Value()).data for node in nodes]
    if not all(type(count) is int for count in counts):
        raise undecidable(observer.layout, f"{attribute.name} gave no count to start from")
    return counts


def _rises(before: list[int], values: list[Value]) -> list[int]:
    return [v.data - start if type(v.data) is int else 0 for start, v in zip(before, values, strict=True)]


def _moved(rises: list[int]) -> str:
    moved = ", ".join(f"{rise:+}" for rise in [rise for rise in rises if rise][:8])
    return f"it had changed by {moved}" if moved else "it had not changed"
