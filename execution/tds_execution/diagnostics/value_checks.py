"""Expectations of data points, and waiting for them to come true."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import inf

from tds_core.catalogue import sdi
from tds_core.diagnostics import Instance, Value
from tds_core.profile import Element
from tds_core.record import Verdict
from tds_core.server_layout import ServerLayout, class_of
from tds_execution.context import CaseContext
from tds_execution.diagnostics.model_checks import NO_INTERFACE
from tds_execution.diagnostics.observer import SLOWEST_SAMPLING_MS, observer_of
from tds_execution.judging.log import Discrepancy
from tds_execution.script import Concluded
from tds_execution.waiting import Wait

SAMPLES_IN_A_STATE = 2  # a shorter state may never show


@dataclass(frozen=True)
class ValueCheck:
    attribute: sdi.Attribute
    nodes: Sequence[str]
    expected: str
    mismatch: Callable[[list[Value]], str | None]  # what is there instead, if it is not as expected


def undecidable(layout: ServerLayout, reason: str) -> Concluded:
    return Concluded(Verdict.INCONCLUSIVE, layout.naming_the_version(reason))


def node_of(layout: ServerLayout, element: Element) -> Instance:
    if found := layout.node_of(element):
        return found
    kind = layout.model.rows[class_of(element)].name
    raise undecidable(layout, f"no single {kind} has the identifier {element.id}")


def variable_of(layout: ServerLayout, instance: Instance, attribute: sdi.Attribute) -> str:
    if found := layout.variable(instance, attribute.number):
        return found.node
    if attribute.optional or layout.is_excused(attribute):
        why = "it is optional" if attribute.optional else NO_INTERFACE
        raise Concluded(Verdict.NOT_APPLICABLE, f"{instance.name} has no {attribute.name}: {why}")
    raise undecidable(layout, f"{instance.name} has no {attribute.name} to read")


def accepted(layout: ServerLayout, attribute: sdi.Attribute, wanted: int) -> set[int]:
    literal = _literal(layout, attribute, wanted)
    return layout.numbers(literal) if literal else {wanted}


def shown(layout: ServerLayout, attribute: sdi.Attribute, data: object) -> str:
    if literal := _literal(layout, attribute, data):
        return f"{literal.name} ({literal.value})"
    return "no value" if data is None else str(data).lower() if isinstance(data, bool) else repr(data)[:60]


def _literal(layout: ServerLayout, attribute: sdi.Attribute, data: object) -> sdi.Literal | None:
    enumeration = layout.model.enumerations.get(attribute.data_type)
    return next((each for each in enumeration.literals if each.value == data), None) if enumeration else None


def equal_to(
    layout: ServerLayout, element: Element, attribute: sdi.Attribute, wanted: int, why: str = ""
) -> ValueCheck:
    node = variable_of(layout, node_of(layout, element), attribute)
    numbers = tuple(accepted(layout, attribute, wanted))

    def mismatch(values: list[Value]) -> str | None:
        return None if values[0].data in numbers else f"it was {shown(layout, attribute, values[0].data)}"

    expected = f"{attribute.name} of {element.id} to be {shown(layout, attribute, wanted)}{why}"
    return ValueCheck(attribute, [node], expected, mismatch)


def unmet(
    context: CaseContext, value_checks: Sequence[ValueCheck], lasts_ms: float = inf
) -> Wait[dict[int, tuple[str, str]]]:
    """What was expected and what was there, for each attribute that did not come true in time.

    The state that they are about lasts for `lasts_ms` from the last stimulus.
    """
    observer = observer_of(context)
    sampling_ms = max(
        (value_check.attribute.sampling_ms or SLOWEST_SAMPLING_MS for value_check in value_checks), default=0
    )
    sent = (each.entry for each in reversed(context.entries) if each.entry.target == "TDS")
    began = next((entry.at.early for entry in sent), context.now())
    waiting: dict[int, tuple[ValueCheck, str]] = {}
    unreadable: list[str] = []
    times = [began]
    seen: set[int] = set()  # in a state that ends, once is enough

    def met() -> bool:
        values = iter(observer.read([node for value_check in value_checks for node in value_check.nodes]))
        times.append(context.now())
        waiting.clear()
        unreadable.clear()
        for value_check in value_checks:
            own = [next(values) for _ in value_check.nodes]
            actual = value_check.mismatch(own)
            if actual is None and lasts_ms < inf:
                seen.add(value_check.attribute.number)
            if actual and value_check.attribute.number not in seen:
                if status := next((v.status for v in own if v.data is None and v.status != "Good"), None):
                    unreadable.append(f"reading {value_check.attribute.name} gives {status}")
                else:
                    waiting[value_check.attribute.number] = (value_check, actual)
        return not waiting and not unreadable

    if (yield from observer.patiently(context, met, sampling_ms, began + lasts_ms - 1)):
        return {}
    if not waiting:
        raise Concluded(Verdict.INCONCLUSIVE, unreadable[0])
    longest_gap = max(later - earlier for earlier, later in pairwise(times))
    if lasts_ms <= SAMPLES_IN_A_STATE * max(sampling_ms, longest_gap):
        names = ", ".join(value_check.attribute.name for value_check, _ in waiting.values())
        context.remarks.append(
            f"Not judged: a state of {lasts_ms:g} ms may have been too short to show in {names}."
        )
        return {}
    waited = f"{observer.allowance_ms(sampling_ms)} ms later"
    return {
        number: (value_check.expected, f"{actual} {waited}")
        for number, (value_check, actual) in waiting.items()
    }


def as_discrepancies(context: CaseContext, mismatches: dict[int, tuple[str, str]]) -> list[Discrepancy]:
    """Joins the mismatches into one discrepancy that fails all their rows, because the judge stops at the
    first.
    """
    if not mismatches:
        return []
    layout = observer_of(context).layout
    expected, actual = next(iter(mismatches.values()))
    others = "".join(f"; also expected {also}, but {seen}" for also, seen in list(mismatches.values())[1:])
    requirements = frozenset(map(layout.model.key, mismatches))
    return [Discrepancy(expected, layout.naming_the_version(actual + others), context.now(), requirements)]


def confirm(
    context: CaseContext, value_checks: Sequence[ValueCheck], lasts_ms: float = inf
) -> Wait[list[Discrepancy]]:
    mismatches = yield from unmet(context, value_checks, lasts_ms)
    for value_check in value_checks:
        if value_check.attribute.number not in mismatches:
            context.note(f"diagnostics: looked for {value_check.expected}")
    return as_discrepancies(context, mismatches)
