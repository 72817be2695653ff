"""Compares what a bench offers and a device reports with the profile."""

from tds_adapters.probing.handshake import Status
from tds_adapters.probing.probe_report import MOST_LISTED, ProbeReport, listed
from tds_core import telegrams as t
from tds_core.codec import describe
from tds_core.ports import BenchCapabilities
from tds_core.profile import Element, Profile, Tdp, TrackCircuit
from tds_core.profile.values import wire_name
from tds_core.user_files import nearest, quoted


def compare_capabilities(capabilities: BenchCapabilities, profile: Profile, report: ProbeReport) -> None:
    report.seen(f"{capabilities.implementation or 'a bench'}, on the {capabilities.clock} clock")
    report.seen(f"operations: {', '.join(sorted(capabilities.ops)) or 'none'}")
    report.seen(f"events: {', '.join(sorted(capabilities.events)) or 'none'}")
    if capabilities.by_hand:
        report.seen(f"done by a person: {', '.join(sorted(capabilities.by_hand))}")
    if lacking := [op for op in _useful_operations(profile) if op not in capabilities.ops]:
        report.note(f"no {', '.join(lacking)}: cases that need one of these will be inconclusive")
    if "maintainer" not in capabilities.events and (profile.axle_counter or profile.tdp):
        report.note("no maintainer events: cases about what the maintainer is told will be inconclusive")


def compare_elements(
    statuses: dict[str, Status], unreadable: set[str], profile: Profile, report: ProbeReport
) -> None:
    for name, status in list(statuses.items())[:MOST_LISTED]:
        report.seen(f"{name}: {describe(status).partition(': ')[2]}")
    if len(statuses) > MOST_LISTED:
        report.seen(f"and {len(statuses) - MOST_LISTED} more elements")
    undeclared = [name for name in statuses if name not in profile.elements]
    missing = [
        name for name in profile.elements if name not in statuses and wire_name(name) not in unreadable
    ]
    if missing:
        alike = nearest(missing[0], undeclared)
        hint = f"; is {quoted(missing[0])} the one that it calls {quoted(alike)}?" if alike else ""
        report.mismatch(f"declared, but missing from the device's report: {listed(missing)}{hint}")
    if undeclared:
        report.mismatch(f"reported, but undeclared, so a run would not judge them: {listed(undeclared)}")
    for name, status in statuses.items():
        if name in profile.elements and (problem := _misfit(profile.elements[name], status)):
            report.mismatch(f"{quoted(name)} {problem}")


def _useful_operations(profile: Profile) -> list[str]:
    sections = profile.axle_counter
    useful = {
        "reset": True,
        "power": True,
        "fallback": True,
        "state": True,
        "failure": True,
        "wheel": bool(profile.at_point),
        "track_circuit": bool(profile.track_circuit),
        "sweep_successful": any(each.sweeps and each.sweep_success == "bench" for each in sections),
        "maintainer": any(each.sweeps or each.commands.maintainer for each in sections),
        "internal": any(each.commands.internal for each in sections),
    }
    return [op for op, is_useful in useful.items() if is_useful]


def _misfit(element: Element, status: Status) -> str | None:
    if isinstance(status, t.TdpStatus):
        return None if isinstance(element, Tdp) else "reports as a TDP, but is declared as a section"
    if isinstance(element, Tdp):
        return "reports as a section, but is declared as a TDP"
    declares_pom = isinstance(element, TrackCircuit) and element.pom
    if declares_pom == (status.pom is not t.Pom.NOT_APPLICABLE):
        return None
    if declares_pom:
        return "reports no POM status, but is declared with pom = true"
    return "reports a POM status, but is not declared as a track circuit with pom = true"
