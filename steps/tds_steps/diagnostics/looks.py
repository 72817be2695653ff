"""Expectations of data points, and waiting for them to come true."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import inf

from tds_core.catalogue import sdi
from tds_core.diagnostics import Instance, Value
from tds_core.profile import Element
from tds_core.record import Verdict
from tds_steps.diagnostics.layout import Layout, class_of
from tds_steps.diagnostics.model_checks import NO_INTERFACE
from tds_steps.diagnostics.observer import SLOWEST_SAMPLING_MS, observer_of
from tds_steps.execution.stage import Stage
from tds_steps.judging.findings import Finding
from tds_steps.script import Concluded, Wait

SAMPLES_IN_A_STATE = 2  # a shorter state may never show


@dataclass(frozen=True)
class Look:
    attribute: sdi.Attribute
    nodes: Sequence[str]
    expected: str
    mismatch: Callable[[list[Value]], str | None]  # what is there instead, if it is not as expected


def undecidable(layout: Layout, reason: str) -> Concluded:
    return Concluded(Verdict.INCONCLUSIVE, layout.naming_the_version(reason))


def node_of(layout: Layout, element: Element) -> Instance:
    if found := layout.node_of(element):
        return found
    kind = layout.model.rows[class_of(element)].name
    raise undecidable(layout, f"no single {kind} has the identifier {element.id}")


def variable_of(layout: Layout, instance: Instance, attribute: sdi.Attribute) -> str:
    if found := layout.variable(instance, attribute.number):
        return found.node
    if attribute.optional or layout.is_excused(attribute):
        why = "it is optional" if attribute.optional else NO_INTERFACE
        raise Concluded(Verdict.NOT_APPLICABLE, f"{instance.name} has no {attribute.name}: {why}")
    raise undecidable(layout, f"{instance.name} has no {attribute.name} to read")


def accepted(layout: Layout, attribute: sdi.Attribute, wanted: int) -> set[int]:
    literal = _literal(layout, attribute, wanted)
    return layout.numbers(literal) if literal else {wanted}


def shown(layout: Layout, attribute: sdi.Attribute, data: object) -> str:
    if literal := _literal(layout, attribute, data):
        return f"{literal.name} ({literal.value})"
    return "no value" if data is None else str(data).lower() if isinstance(data, bool) else repr(data)[:60]


def _literal(layout: Layout, attribute: sdi.Attribute, data: object) -> sdi.Literal | None:
    enumeration = layout.model.enumerations.get(attribute.data_type)
    return next((each for each in enumeration.literals if each.value == data), None) if enumeration else None


def equal_to(layout: Layout, element: Element, attribute: sdi.Attribute, wanted: int, why: str = "") -> Look:
    node = variable_of(layout, node_of(layout, element), attribute)
    numbers = tuple(accepted(layout, attribute, wanted))

    def mismatch(values: list[Value]) -> str | None:
        return None if values[0].data in numbers else f"it was {shown(layout, attribute, values[0].data)}"

    expected = f"{attribute.name} of {element.id} to be {shown(layout, attribute, wanted)}{why}"
    return Look(attribute, [node], expected, mismatch)


def unmet(stage: Stage, looks: Sequence[Look], lasts_ms: float = inf) -> Wait[dict[int, tuple[str, str]]]:
    """What was expected and what was there, for each attribute that did not come true in time.

    The state that they are about lasts for `lasts_ms` from the last stimulus.
    """
    observer = observer_of(stage)
    sampling_ms = max((look.attribute.sampling_ms or SLOWEST_SAMPLING_MS for look in looks), default=0)
    sent = (each.entry for each in reversed(stage.entries) if each.entry.target == "TDS")
    began = next((entry.at.early for entry in sent), stage.now())
    waiting: dict[int, tuple[Look, str]] = {}
    unreadable: list[str] = []
    times = [began]
    seen: set[int] = set()  # in a state that ends, once is enough

    def met() -> bool:
        values = iter(observer.read([node for look in looks for node in look.nodes]))
        times.append(stage.now())
        waiting.clear()
        unreadable.clear()
        for look in looks:
            own = [next(values) for _ in look.nodes]
            actual = look.mismatch(own)
            if actual is None and lasts_ms < inf:
                seen.add(look.attribute.number)
            if actual and look.attribute.number not in seen:
                if status := next((v.status for v in own if v.data is None and v.status != "Good"), None):
                    unreadable.append(f"reading {look.attribute.name} gives {status}")
                else:
                    waiting[look.attribute.number] = (look, actual)
        return not waiting and not unreadable

    if (yield from observer.patiently(stage, met, sampling_ms, began + lasts_ms - 1)):
        return {}
    if not waiting:
        raise Concluded(Verdict.INCONCLUSIVE, unreadable[0])
    longest_gap = max(later - earlier for earlier, later in pairwise(times))
    if lasts_ms <= SAMPLES_IN_A_STATE * max(sampling_ms, longest_gap):
        names = ", ".join(look.attribute.name for look, _ in waiting.values())
        stage.remarks.append(
            f"Not judged: a state of {lasts_ms:g} ms may have been too short to show in {names}."
        )
        return {}
    waited = f"{observer.allowance_ms(sampling_ms)} ms later"
    return {number: (look.expected, f"{actual} {waited}") for number, (look, actual) in waiting.items()}


def as_findings(stage: Stage, mismatches: dict[int, tuple[str, str]]) -> list[Finding]:
    """One finding, since the judge stops at the first, that fails all those rows."""
    if not mismatches:
        return []
    layout = observer_of(stage).layout
    expected, actual = next(iter(mismatches.values()))
    others = "".join(f"; also expected {also}, but {seen}" for also, seen in list(mismatches.values())[1:])
    bears = frozenset(map(layout.model.key, mismatches))
    return [Finding(expected, layout.naming_the_version(actual + others), stage.now(), bears)]


def confirm(stage: Stage, looks: Sequence[Look], lasts_ms: float = inf) -> Wait[list[Finding]]:
    mismatches = yield from unmet(stage, looks, lasts_ms)
    for look in looks:
        if look.attribute.number not in mismatches:
            stage.note(f"diagnostics: looked for {look.expected}")
    return as_findings(stage, mismatches)
