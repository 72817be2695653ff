"""Phrases about the diagnostics. They apply where the profile has a [diagnostics] table.

What a scenario does on SCI before such a Then is only the way there: a deviation in it leaves the case
inconclusive, and is for the cases of Eu.Doc.43 to judge.
"""

from collections import Counter
from contextlib import suppress
from functools import partial

from tds_core.catalogue import sdi
from tds_core.profile import AxleCounter, Element, TrackCircuit
from tds_core.record import Verdict
from tds_core.server_layout import ELEMENT_CLASSES
from tds_execution.context import CaseContext
from tds_execution.diagnostics import agreement, devices, events
from tds_execution.diagnostics.data_types import spelled
from tds_execution.diagnostics.model_checks import judge_row
from tds_execution.diagnostics.observer import SLOWEST_SAMPLING_MS, observer_of
from tds_execution.diagnostics.value_checks import confirm, equal_to, node_of, shown, variable_of
from tds_execution.judging.log import Discrepancy
from tds_execution.script import Concluded, NotApplicable
from tds_execution.waiting import Wait
from tds_steps.diagnostic_checks import (
    add_check,
    attribute_named,
    checks,
    model_of,
    state_lasts_ms,
    wheels_since_noting,
)
from tds_steps.phrases.section_reports import SWEEP_FAILURES
from tds_steps.script_builder import PhraseError, ScriptBuilder
from tds_steps.vocabulary import phrase

COMMAND, ROLE, LEVEL, REJECTED, SWEEP_REASON, VEHICLE_DETECTED = 648, 649, 650, 651, 653, 556
COMMANDS = {"FC-U": 1, "FC-C": 2, "FC-P-A": 3, "FC-P": 4, "DRFC": 5, "UFL": 6}
ROLES = {"maintainer": 1, "interlocking": 2, "internal": 3}


@phrase("the diagnostics are of version (4.2|4.0)")
def of_version(builder: ScriptBuilder, version: str) -> None:
    """The row applies to that version of SDI-TDS only."""
    if model_of(builder).version != version:
        raise NotApplicable(f"it needs diagnostics of version {version}")


@phrase("the server presents the profile's version of SDI-TDS")
def presents_version(builder: ScriptBuilder) -> None:
    """Connects as the maintenance system. The version shows in the names of types and variables."""
    add_check(builder, "the maintenance system connects", _judge_version)


def _judge_version(context: CaseContext) -> Wait[list[Discrepancy]]:
    layout = yield from observer_of(context).layout_with_values(context)
    expected = f"SDI-TDS {layout.model.version}, as in the profile"
    if layout.other_version:
        return [Discrepancy(expected, f"the server presents SDI-TDS {layout.other_version}", context.now())]
    if not any(map(layout.instances, (sdi.SYSTEM, *ELEMENT_CLASSES))):
        return [Discrepancy(expected, "the server has no object of a TDS", context.now())]
    return []


@phrase("the diagnostic model is searched for <text>")
def searched_for(builder: ScriptBuilder, name: str) -> None:
    """A class or an enumeration of Eu.Doc.81, or a member of one after a dot. It is looked for by type
    alone, on every object of its class. Applies where the profile claims one of its packages."""
    row = _row(builder, name)
    if set(row.packages).isdisjoint(builder.profile.packages):
        raise NotApplicable(f"the profile claims none of the packages {', '.join(row.packages)}")
    add_check(
        builder, f"the diagnostic model is searched for {name}", partial(_judge_row, row=row), [row.number]
    )


@phrase("it is there as <text>")
def is_there_as(builder: ScriptBuilder, what: str) -> None:
    """Spells out what the search demands. It has to be what the catalogue says."""
    index, search = max(checks(builder).items(), default=(0, None))
    if not isinstance(search, partial) or search.func is not _judge_row:
        raise PhraseError("the step before it has not searched the diagnostic model")
    row = search.keywords["row"]
    if isinstance(row, sdi.Attribute):
        demanded = f"{'optional' if row.optional else 'mandatory'} {spelled(row)}"
    elif isinstance(row, sdi.Literal):
        demanded = f"the number {row.value}"
    else:
        demanded = "a class" if isinstance(row, sdi.Class) else "an enumeration"
    if what != demanded:
        raise PhraseError(f"the catalogue has it as {demanded}")
    builder.script.actions[index].step = builder.step


def _row(builder: ScriptBuilder, name: str) -> sdi.ModelRow:
    model = model_of(builder)
    owner, _, member = name.partition(".")
    found = model.classes.get(owner) or model.enumerations.get(owner)
    members = found.attributes if isinstance(found, sdi.Class) else found.literals if found else ()
    row = next((each for each in members if each.name == member), None) if member else found
    if row is None:
        raise PhraseError(f"version {model.version} of SDI-TDS has no {name}")
    return row


def _judge_row(context: CaseContext, row: sdi.ModelRow) -> Wait[list[Discrepancy]]:
    layout = yield from observer_of(context).layout_with_values(context)
    found = judge_row(layout, row)
    context.remarks += found.remarks
    context.note(f"diagnostics: {found.reason}")
    if found.verdict is Verdict.FAIL:
        return [Discrepancy("", found.reason, context.now(), frozenset({layout.model.key(row.number)}))]
    if found.verdict is not Verdict.PASS:
        raise Concluded(found.verdict, found.reason)
    return []


@phrase("the diagnostics agree with that")
def agree(builder: ScriptBuilder) -> None:
    """The element's diagnostic status equals its last status telegram."""
    procedure = partial(agreement.agree_now, element=builder.element, lasts_ms=state_lasts_ms(builder))
    add_check(builder, "the diagnostics are compared with SCI", procedure, _mirrored(builder))


@phrase("the diagnostics have agreed with SCI after every case")
def have_agreed(builder: ScriptBuilder) -> None:
    """Reports the comparisons made whenever a case on this configuration had settled, and makes one more."""
    procedure = partial(agreement.have_agreed, element=builder.element)
    add_check(builder, "the diagnostics are compared with SCI", procedure, _mirrored(builder))


def _mirrored(builder: ScriptBuilder) -> tuple[int, ...]:
    if rows := agreement.mirrored(model_of(builder).version, builder.element):
        return rows
    raise NotApplicable(
        f"version {model_of(builder).version} of SDI-TDS shows no status of this kind of element"
    )


@phrase("the diagnostics show <text> as (true|false)")
@phrase("the diagnostics show <text> as <n>")
def show(builder: ScriptBuilder, name: str, words: str) -> None:
    """An attribute of the element, within its sampling interval and diagnostics.settle_ms."""
    attribute, element, lasts_ms = attribute_named(builder, name), builder.element, state_lasts_ms(builder)
    wanted = int(words) if words.isdigit() else words == "true"

    def read(context: CaseContext) -> Wait[list[Discrepancy]]:
        return confirm(context, [equal_to(observer_of(context).layout, element, attribute, wanted)], lasts_ms)

    add_check(builder, f"{attribute.name} is read", read, [attribute.number])


@phrase("the diagnostics are noted without judging: <text>")
def recorded(builder: ScriptBuilder, names: str) -> None:
    """Attributes, with commas between, whose value the documents leave open. It goes into a remark."""
    attributes = []
    for name in names.split(", "):
        with suppress(NotApplicable):  # the other version's
            attributes.append(attribute_named(builder, name))
    add_check(
        builder, f"{names} is recorded", partial(_record, element=builder.element, attributes=attributes)
    )


def _record(
    context: CaseContext, element: Element, attributes: list[sdi.Attribute]
) -> Wait[list[Discrepancy]]:
    observer = observer_of(context)
    yield from observer.patiently(context, lambda: False, SLOWEST_SAMPLING_MS)
    layout = observer.layout
    for attribute in attributes:
        try:
            (value,) = observer.read([variable_of(layout, node_of(layout, element), attribute)])
        except Concluded:
            continue  # what is not judged cannot make a case inconclusive
        words = shown(layout, attribute, value.data) if value.status == "Good" else value.status
        context.remarks.append(f"Recorded, not judged: {attribute.name} is {words}.")
    return []


@phrase("the diagnostic counters are noted")
def counters_noted(builder: ScriptBuilder) -> None:
    """Counters are judged by difference, since no document says when they are reset."""
    add_check(builder, "the diagnostic counters are noted", devices.note_counters)


@phrase("the counter <text> has risen[ by <n>]")
def has_risen(builder: ScriptBuilder, name: str, by: str | None) -> None:
    """A counter of the element, or of the detection device that the last wheel passed."""
    attribute, wheels = attribute_named(builder, name, of_a_device=True), wheels_since_noting(builder)
    model = model_of(builder)
    on_a_device = model.lineage(attribute.owner)[-1].number == sdi.DETECTION_DEVICE
    if on_a_device and not wheels:
        raise PhraseError("no wheel has passed since the counters were noted")
    point = wheels[-1].arguments["point"] if on_a_device else None
    procedure = partial(
        devices.has_risen,
        element=builder.element,
        attribute=attribute,
        point=point,
        by=int(by) if by else None,
    )
    add_check(builder, f"{attribute.name} is read", procedure, [attribute.number])


@phrase("the counting heads have counted these axles")
def have_counted(builder: ScriptBuilder) -> None:
    """Each head's two counters have risen by the wheels that passed it in their direction, and no more."""
    model_of(builder)
    wheels = Counter(
        (each.arguments["point"], each.arguments["direction"]) for each in wheels_since_noting(builder)
    )
    procedure = partial(devices.have_counted, element=builder.element, wheels=wheels)
    add_check(builder, "the axle counters are read", procedure, devices.AXLE_COUNTERS.values())


@phrase("(a|no) detection device of the track circuit shows a vehicle", TrackCircuit)
def shows_a_vehicle(builder: ScriptBuilder, which: str) -> None:
    """isVehicleDetected."""
    attribute = model_of(builder).attributes[VEHICLE_DETECTED]
    procedure = partial(
        devices.detect_a_vehicle, element=builder.element, attribute=attribute, detected=which == "a"
    )
    add_check(builder, f"{attribute.name} is read", procedure, [VEHICLE_DETECTED])


@phrase("earlier diagnostic events are set aside")
def events_set_aside(builder: ScriptBuilder) -> None:
    """Comes before the stimulus of any event that the scenario expects."""
    add_check(builder, "earlier diagnostic events are set aside", events.set_aside)


def _expect_event(builder: ScriptBuilder, number: int, fields: dict[int, int]) -> None:
    model = model_of(builder)
    if number not in model.rows:
        raise NotApplicable(f"version {model.version} of SDI-TDS has no such event")
    if events.set_aside not in checks(builder).values():
        raise PhraseError("no step before it has set earlier diagnostic events aside")
    kind = model.class_at(number)
    procedure = partial(events.is_raised, element=builder.element, kind=kind, fields=fields)
    add_check(
        builder, f"{kind.name} is awaited", procedure, [number, *(each.number for each in kind.attributes)]
    )


@phrase("the command is logged as (accepted|rejected) at a filling level of <n>", AxleCounter)
def command_logged(builder: ScriptBuilder, outcome: str, level: str) -> None:
    """A command event with the last command and its source."""
    source, command = builder.command or ("", "")
    if command not in COMMANDS:
        raise PhraseError("no command that is logged has been given")
    if source == "internal" and model_of(builder).version == "4.0":
        raise NotApplicable("version 4.0 of SDI-TDS has no role for the internal source")
    fields = {
        COMMAND: COMMANDS[command],
        ROLE: ROLES[source],
        LEVEL: int(level),
        REJECTED: outcome == "rejected",
    }
    _expect_event(builder, sdi.COMMAND_EVENT, fields)


@phrase("the sweep is logged as failed: <sweep failure>", AxleCounter)
def sweep_logged(builder: ScriptBuilder, reason: str) -> None:
    """A sweeping event. Its reasons have the same numbers as on SCI."""
    _expect_event(builder, sdi.SWEEPING_EVENT, {SWEEP_REASON: int(SWEEP_FAILURES[reason])})


@phrase("the occupancy is logged with its signals", TrackCircuit)
def occupancy_logged(builder: ScriptBuilder) -> None:
    """An occupancy event. Its fields are judged by type alone."""
    _expect_event(builder, sdi.OCCUPANCY_EVENT, {})
