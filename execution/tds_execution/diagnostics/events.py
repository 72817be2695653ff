"""Waiting for an event, and judging its fields."""

from collections.abc import Mapping

from tds_core.catalogue import sdi
from tds_core.diagnostics import Event
from tds_core.profile import Element
from tds_core.record import Verdict
from tds_core.server_layout import ELEMENT_CLASSES, ServerLayout
from tds_execution.context import CaseContext
from tds_execution.diagnostics.data_types import judge_value
from tds_execution.diagnostics.model_checks import judge_row
from tds_execution.diagnostics.observer import SLOWEST_SAMPLING_MS, observer_of
from tds_execution.diagnostics.value_checks import accepted, as_discrepancies, node_of, shown, undecidable
from tds_execution.judging.log import Discrepancy
from tds_execution.script import Concluded
from tds_execution.waiting import Wait

Mismatches = dict[int, tuple[str, str]]


def set_aside(context: CaseContext) -> Wait[list[Discrepancy]]:
    """Discards the events so far. One that arrives late does no harm, since only the best match is judged."""
    observer = observer_of(context)
    observer.events()
    observer.listening_since = observer.sessions
    yield from ()
    return []


def is_raised(
    context: CaseContext, element: Element, kind: sdi.Class, fields: Mapping[int, int]
) -> Wait[list[Discrepancy]]:
    """Waits for an event. Every field has to be of its type, and those in `fields` have to have
    that value.
    """
    observer = observer_of(context)
    layout = observer.layout
    declared = judge_row(layout, kind)
    if declared.verdict is not Verdict.PASS:
        excused = declared.verdict is Verdict.NOT_APPLICABLE
        raise Concluded(Verdict.NOT_APPLICABLE if excused else Verdict.INCONCLUSIVE, declared.reason)
    section = node_of(layout, element).node
    candidates: list[tuple[Mismatches, Event]] = []

    def met() -> bool:
        for event in observer.events():
            if layout.is_a(event.lineage, kind.number) and _may_be_of(layout, event, section):
                candidates.append((_mismatches(layout, kind, event, fields), event))
        return any(not mismatches for mismatches, _ in candidates)

    if not (yield from observer.patiently(context, met, SLOWEST_SAMPLING_MS)):
        if observer.sessions != observer.listening_since:
            raise Concluded(Verdict.ERROR, "the OPC UA session broke while the event was due")
        if layout.survey.no_events and not candidates:
            raise undecidable(layout, layout.survey.no_events)
    if not candidates:
        if layout.is_excused(kind):
            raise Concluded(Verdict.NOT_APPLICABLE, f"diagnostics.no_interface names {kind.name}")
        waited = f"none came within {observer.allowance_ms(SLOWEST_SAMPLING_MS)} ms"
        return as_discrepancies(context, {kind.number: (f"an event {kind.name} of {element.id}", waited)})
    mismatches, event = min(reversed(candidates), key=lambda candidate: len(candidate[0]))
    listed = ", ".join(f"{name} {value.data!r:.60}" for name, value in event.fields.items())
    context.note(f"diagnostics: event {event.lineage[0]} ({listed})")
    if event.source != section:
        context.remarks.append(
            f"The SourceNode of {kind.name} is {event.source or 'empty'}, not the section."
        )
    return as_discrepancies(context, mismatches)


def _may_be_of(layout: ServerLayout, event: Event, section: str) -> bool:
    """Whether an event may be about this section.

    Eu.Doc.81 does not say what an event's source is, so only the events of other elements are ruled out.
    """
    for instance in layout.survey.instances:
        if instance.node == event.source != section:
            if any(layout.is_a(instance.lineage, kind) for kind in ELEMENT_CLASSES):
                return False
            return section in (layout.owners(instance) or {section})
    return True


def _mismatches(layout: ServerLayout, kind: sdi.Class, event: Event, wanted: Mapping[int, int]) -> Mismatches:
    fields = {name.lower(): value for name, value in event.fields.items()}
    found = {}
    for attribute in kind.attributes:
        value, number = fields.get(attribute.name.lower()), attribute.number
        expected = f"{attribute.name} in {kind.name}"
        if value is None:
            if not layout.is_excused(attribute):
                found[number] = (expected, "the event came without it")
        elif (typed := judge_value(layout, attribute, value)).verdict is Verdict.FAIL:
            found[number] = (expected, f"it was not as specified ({typed.reason})")
        elif number in wanted and value.data not in accepted(layout, attribute, wanted[number]):
            expected += f" to be {shown(layout, attribute, wanted[number])}"
            found[number] = (expected, f"it was {shown(layout, attribute, value.data)}")
    return found
