"""Judging each row of Eu.Doc.81 on a surveyed server.

One fault fails one row. A row that another's fault hides, such as an attribute of a missing class, is
inconclusive. A departure from the public nodeset alone is a remark.
"""

from dataclasses import replace

from tds_core.catalogue import sdi
from tds_core.diagnostics import Instance, Variable
from tds_core.profile import TrackCircuit
from tds_core.record import Verdict
from tds_core.server_layout import (
    IDENTIFIERS,
    ServerLayout,
    class_of,
    descends,
    is_eulynx,
    literal_key,
    named,
)
from tds_execution.diagnostics.check_result import CheckResult, excused, failed, gravest, passed, undecided
from tds_execution.diagnostics.data_types import judge_declaration, judge_value

NEED_A_POM = (590, 691)
WITHDRAWN_LITERAL = 605
NO_INTERFACE = "the product has no physical interface for it (Eu.SDI-TDS.536)"
DEVICES_OF_A_PACKAGE = {
    "AC": (sdi.DETECTION_DEVICE, sdi.PUNCTIFORM_DEVICE, sdi.COUNTING_HEAD),
    "TDP": (sdi.DETECTION_DEVICE,),
    "TC": (sdi.DETECTION_DEVICE, sdi.LINEAR_DEVICE),
}


def judge_row(layout: ServerLayout, row: sdi.ModelRow) -> CheckResult:
    if isinstance(row, sdi.Class):
        check = _class(layout, row)
    elif isinstance(row, sdi.Attribute):
        check = _attribute(layout, row)
    elif isinstance(row, sdi.Enumeration):
        check = _enumeration(layout, row)
    else:
        assert isinstance(row, sdi.Literal)
        check = _literal(layout, row)
    if check.verdict in (Verdict.FAIL, Verdict.INCONCLUSIVE):
        return replace(check, reason=layout.naming_the_version(check.reason))
    return check


def _class(layout: ServerLayout, row: sdi.Class) -> CheckResult:
    types, instances = layout.types(row.number), layout.instances(row.number)
    if not (types if row.is_event else instances) and not _is_owed(layout, row):
        return excused(f"the server has no {row.name}, and need not: {NO_INTERFACE}")
    if not types:
        return failed(f"expected a type {row.name}, found none")
    if row.is_event and "BaseEventType" not in types[0].lineage:
        return failed(f"expected {row.name} to be an event type, found a subtype of {types[0].lineage[-1]}")
    owed = 0 if row.is_event else max(1, len(layout.declared(row.number)))
    if len(instances) < owed and not _lacks_a_subclass(layout, row):
        return failed(f"expected {owed} or more objects of type {row.name}, found {len(instances)}")
    remarks = []
    if not is_eulynx(types[0].namespace):
        remarks.append(f"{row.name} is in {types[0].namespace}, not in the public nodeset's namespace.")
    if row.supertype and not descends(types[0].lineage, row.supertype):
        remarks.append(f"{row.name} does not derive from {row.supertype}, as it does in the public nodeset.")
    return passed(f"found {types[0].lineage[0]}", remarks)


def _lacks_a_subclass(layout: ServerLayout, row: sdi.Class) -> bool:
    """Whether the class has objects, but not of the right subclass. Then only the subclass fails."""
    return row.number in (sdi.SECTION, sdi.PUNCTIFORM_DEVICE) and bool(layout.instances(row.number))


def _is_owed(layout: ServerLayout, row: sdi.Class) -> bool:
    if layout.is_excused(row):
        return False
    if row.number == sdi.OCCUPANCY_EVENT:
        return bool(layout.judged(sdi.TRACK_CIRCUIT_DEVICE))
    if layout.model.lineage(row.name)[-1].number != sdi.DETECTION_DEVICE:
        return True
    owed = [DEVICES_OF_A_PACKAGE.get(package, ()) for package in layout.profile.packages]
    return any(row.number in chain and not layout.is_excused(layout.model.rows[chain[-1]]) for chain in owed)


def _attribute(layout: ServerLayout, row: sdi.Attribute) -> CheckResult:
    owner = layout.model.classes[row.owner]
    checks = []
    if owner.is_event and (types := layout.types(owner.number)) and "BaseEventType" in types[0].lineage:
        field = _field(layout, row)
        found = judge_declaration(row, field) if field else _absence(layout, row, None)
        checks = [_at(types[0].lineage[0], row, found)]
    elif not owner.is_event:
        checks = [_at(each.name, row, _data_point(layout, row, each)) for each in layout.judged(owner.number)]
    if not checks:
        if not _is_owed(layout, owner):
            return excused(f"the server has no {owner.name}, and need not: {NO_INTERFACE}")
        return undecided(f"the server has no {owner.name} on which to look for {row.name}")
    if row.number in IDENTIFIERS.values():
        checks += _identities(layout, owner)
    return gravest(checks)


def _field(layout: ServerLayout, row: sdi.Attribute) -> Variable | None:
    types = layout.types(layout.model.classes[row.owner].number)
    return next((field for each in types if (field := named(each.variables, row.name))), None)


def _at(place: str, row: sdi.Attribute, check: CheckResult) -> CheckResult:
    return replace(check, reason=f"{row.name} of {place}: {check.reason}")


def _absence(
    layout: ServerLayout, row: sdi.Attribute, instance: Instance | None, found: str = "none"
) -> CheckResult:
    if row.optional:
        return excused("optional, and absent")
    if layout.is_excused(row):
        return excused(NO_INTERFACE)
    if instance and row.number in NEED_A_POM:
        section = layout.element_of(instance)
        if not isinstance(section, TrackCircuit):
            return undecided("missing, on a section that may have no POM")
        if not section.pom:
            return excused(NO_INTERFACE)
    if instance and layout.model.version == "4.0" and not descends(instance.lineage, row.owner):
        return excused(f"version 4.0 does not say that {instance.lineage[0]} inherits it")
    return failed(f"expected a mandatory attribute, found {found}")


def _data_point(layout: ServerLayout, row: sdi.Attribute, instance: Instance) -> CheckResult:
    variable = layout.variable(instance, row.number)
    if variable is None:
        return _absence(layout, row, instance)
    checks = [judge_declaration(row, variable), passed("as specified", _departures(row, variable))]
    value = variable.value
    if value.data is not None:
        checks.append(judge_value(layout, row, value))
    elif (absence := _absence(layout, row, instance, "no value in it")).verdict is not Verdict.NOT_APPLICABLE:
        checks.append(absence if value.status == "Good" else undecided(f"reading it gives {value.status}"))
    if row.sampling_ms and variable.sampling_ms is None:
        checks.append(
            undecided("its sampling interval was not measured: the server grants no monitored item")
        )
    elif row.sampling_ms and variable.sampling_ms and variable.sampling_ms > row.sampling_ms:
        slowest = f"expected sampling every {row.sampling_ms} ms"
        checks.append(failed(f"{slowest}, but the server grants only {variable.sampling_ms:g} ms"))
    found = gravest(checks)
    return replace(found, reason=found.reason or "as specified")


def _departures(row: sdi.Attribute, variable: Variable) -> list[str]:
    departures = {
        f"is spelled {variable.name}": variable.name[1:] not in (row.name[1:], "perationalidentifier"),
        f"is in the namespace {variable.namespace}": not is_eulynx(variable.namespace),
        "is writable": variable.writable,
        f"is {'a' if variable.is_property else 'no'} property": variable.is_property != row.configuration,
    }
    return [
        f"{row.name} {what}, unlike in the public nodeset." for what, holds in departures.items() if holds
    ]


def _identities(layout: ServerLayout, owner: sdi.Class) -> list[CheckResult]:
    checks = []
    for element in layout.declared(owner.number):
        bearers, kind = layout.bearers(element), layout.model.rows[class_of(element)]
        if len(bearers) == 1 or layout.node_of(element):
            continue
        identifiers = [layout.identifier(each) for each in layout.instances(kind.number)]
        wanted = f"expected one {kind.name} with the identifier {element.id}"
        if bearers:
            checks.append(failed(f"{wanted}, found {len(bearers)}"))
        elif None in identifiers or len(identifiers) < len(layout.declared(kind.number)):
            checks.append(undecided(f"{wanted}, but an object or its identifier is missing"))
        else:
            checks.append(failed(f"{wanted}, found only {', '.join(map(repr, identifiers[:8]))}"))
    return checks


def _enumeration(layout: ServerLayout, row: sdi.Enumeration) -> CheckResult:
    found = layout.enumeration(row.name)
    if found is None:
        if any(
            _is_present(layout, each)
            for each in layout.model.attributes.values()
            if each.data_type == row.name
        ):
            return failed(f"expected an enumeration {row.name}, found none")
        return excused(f"the server has no {row.name}, and no data point that would need it")
    if not found.literals:
        return failed(
            f"expected {row.name} to list its literals, found no EnumValues, EnumStrings or definition"
        )
    names, numbers = {literal_key(each.name) for each in row.literals}, {each.value for each in row.literals}
    extra = [
        f"{n} ({name})" for name, n in found.literals if n not in numbers and literal_key(name) not in names
    ]
    return passed(f"found {found.lineage[0]}", [f"{row.name} also has {', '.join(extra[:8])}."] * bool(extra))


def _is_present(layout: ServerLayout, row: sdi.Attribute) -> bool:
    owner = layout.model.classes[row.owner]
    if owner.is_event:
        return _field(layout, row) is not None
    return any(layout.variable(each, row.number) for each in layout.judged(owner.number))


def _literal(layout: ServerLayout, row: sdi.Literal) -> CheckResult:
    owner = layout.model.enumerations[row.owner]
    found = layout.enumeration(row.owner)
    if found is None or not found.literals:
        whole = _enumeration(layout, owner)
        return undecided(whole.reason) if whole.verdict is Verdict.FAIL else whole
    wanted = f"expected {row.owner}.{row.name} = {row.value}"
    numbers = {number for name, number in found.literals if literal_key(name) == literal_key(row.name)}
    if numbers:
        return (
            passed(f"it is {row.value}")
            if numbers == {row.value}
            else failed(f"{wanted}, found {max(numbers)}")
        )
    siblings = {literal_key(each.name) for each in owner.literals}
    for name, number in found.literals:
        if number == row.value and literal_key(name) not in siblings:
            return passed(f"it is {row.value}", [f"{row.owner}.{row.name} is spelled {name}."])
    if row.number == WITHDRAWN_LITERAL:
        return passed("it is withdrawn, and absent")
    return failed(f"{wanted}, found no such literal")
