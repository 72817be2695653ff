"""What a verdict does not cover. Every report opens with these, so a small run cannot pass for more."""

from collections.abc import Iterator
from dataclasses import dataclass

from tds_core.record import DeviceClaim, Run, Verdict
from tds_reports.attempts import attempt_caveats
from tds_reports.captures.limits import capture_caveats
from tds_reports.depth import depth_caveats
from tds_reports.identities import REFERENCE, identity_caveats, sightings
from tds_reports.requirements import DIAGNOSTICS_DOCUMENT, RequirementResult, Standing, diagnostics_versions
from tds_reports.scope import is_bundled, is_site_test, scope_of
from tds_reports.timer_cover import cover_caveats
from tds_reports.timer_resolution import resolution_caveats
from tds_reports.wording import counted, listed

STIMULATED = "stimulated"  # the option in which a merged run keeps the `stimulated_elements` of its runs
PACKAGES = ("AC", "TC", "TDP", "FC-P", "UFL")


@dataclass(frozen=True, slots=True)
class Caveat:
    topic: str
    text: str


def caveats(run: Run, not_run: int, requirements: list[RequirementResult]) -> list[Caveat]:
    if run.start.capture:
        of_capture = (*capture_caveats(run.start.capture), *identity_caveats(run), *depth_caveats(run))
        return [Caveat(*each) for each in of_capture]
    found = (
        *_on_the_device(run),
        *identity_caveats(run),
        *_on_the_cases(run, not_run),
        *depth_caveats(run),
        *cover_caveats(run),
        *attempt_caveats(run),
        *_on_the_requirements(run, requirements),
        *resolution_caveats(run),
        *_on_the_method(run),
    )
    return [Caveat(topic, text) for topic, text in found]


def clock_of(run: Run, device: DeviceClaim) -> str:
    seen = run.seen.get(device.name)
    return seen.clock if seen else str(device.profile.get("bench", {}).get("clock", "real"))


def is_reference(run: Run, device: DeviceClaim) -> bool:
    return device.bundled or any(seen.implementation == REFERENCE for seen in sightings(run, device.name))


def kind_of(run: Run, device: DeviceClaim) -> str | None:
    """Whether the device is hardware or software; None if nothing tells."""
    if clock_of(run, device) == "virtual" or is_reference(run, device):
        return "software"
    kind: str | None = device.profile.get("product", {}).get("kind")
    return kind


def stimulated_elements(run: Run) -> set[tuple[str, str | None]]:
    """Each with the identifier of its device, which a merge leaves as it is."""
    names = {device.name: _identifier(device) for device in run.start.devices}
    device_of = {case.id: names[case.device] for case in run.start.cases}
    stimulated = {(device, element) for device, element in run.start.options.get(STIMULATED, ())}
    for outcome in run.outcomes.values():
        if outcome.verdict in (Verdict.PASS, Verdict.FAIL) and outcome.attempts:
            stimulated.add((device_of[outcome.case], outcome.element))
        stimulated.update(
            (device_of[outcome.case], line.element)
            for attempt in outcome.attempts
            for line in attempt.exchange
            if line.kind == "stimulus"
        )
    return stimulated


def never_stimulated(run: Run) -> list[str]:
    """The declared elements that no case ran on."""
    declared = {
        (_identifier(device), element): 0 for device in run.start.devices for element in device.elements
    }
    several, stimulated = len({device for device, _ in declared}) > 1, stimulated_elements(run)
    return [
        f"{element} of {device}" if several else element
        for device, element in declared
        if (device, element) not in stimulated
    ]


def _identifier(device: DeviceClaim) -> str:
    return str(device.profile.get("sci", {}).get("tds", device.name))


def _on_the_device(run: Run) -> Iterator[tuple[str, str]]:
    devices = run.start.devices
    if any(is_reference(run, device) for device in devices):
        yield "Reference", "The device was the suite's bundled reference, not a product."
    elif any(kind_of(run, device) == "software" for device in devices):
        yield "Software", "The device was a software build, not the hardware."
    if any(clock_of(run, device) == "virtual" for device in devices):
        yield "Virtual clock", "Times are simulated: on the virtual clock they are the device's own claim."
    claimed = {package for device in devices for package in device.packages}
    if unclaimed := [package for package in PACKAGES if package not in claimed]:
        yield "Not claimed", f"The profile does not claim these packages: {', '.join(unclaimed)}."
    if idle := never_stimulated(run):
        yield "Elements", f"These elements were never stimulated: {listed(idle)}."


def _on_the_cases(run: Run, not_run: int) -> Iterator[tuple[str, str]]:
    cases = run.start.cases
    selected, scope = sum(case.selected for case in cases), scope_of(run)
    given = f" ({', '.join(run.start.selection)})" if run.start.selection else ""
    if scope.unplanned:
        yield (
            "Selection",
            f"This is not the bundled suite{given}. It is not complete, and no requirement of these packages "
            f"can be better than partial: {', '.join(sorted(scope.unplanned))}.",
        )
    elif "merged" in run.start.options and scope.unselected and not is_site_test(run.start):
        left = [case.id for case in cases if not case.selected and is_bundled(case, run.start)]
        gap = f"No run selected {counted(len(left), 'case')}: {listed(left, 2)}"
        yield "Selection", f"This is a selection{given}. {gap}."
    elif run.start.selection == ["--site"]:
        yield (
            "Site test",
            "This is a site test: it checks each element's declared values, not the logic. "
            "It is complete only when merged with a type test.",
        )
    elif run.start.selection or scope.unselected:
        yield "Selection", f"This is a selection{given}: {selected:,} of {counted(len(cases), 'case')}."
    if not_run:
        cause = (
            run.end.cut_short if run.end else "it was killed, or is still going"
        ) or "no cause is recorded"
        yield "Cut short", f"The run left {counted(not_run, 'case')} not run: {cause.rstrip('.')}."


def _on_the_requirements(run: Run, results: list[RequirementResult]) -> Iterator[tuple[str, str]]:
    if not diagnostics_versions(run):
        yield (
            "Diagnostics",
            "Diagnostics (Eu.Doc.81) were not tested: the profile has no [diagnostics] table.",
        )
        results = [result for result in results if result.requirement.document != DIAGNOSTICS_DOCUMENT]
    elif packages := scope_of(run).undiagnosed:
        yield (
            "Diagnostics",
            "Diagnostics (Eu.Doc.81) were not tested on the configurations of a profile without a "
            f"[diagnostics] table. That concerns these packages: {', '.join(sorted(packages))}.",
        )
    gaps = (Standing.INCONCLUSIVE, Standing.PARTIAL, Standing.NOT_TESTED)
    if unproven := [result.requirement.id for result in results if result.verdict in gaps]:
        amount = counted(len(unproven), "requirement" if diagnostics_versions(run) else "other requirement")
        named = f": {', '.join(unproven)}" if len(unproven) <= 5 else ""
        yield "Unproven", f"The run leaves {amount} unproven{named}."


def _on_the_method(run: Run) -> Iterator[tuple[str, str]]:
    if by_hand := sorted({op for seen in sightings(run) for op in seen.by_hand}):
        yield "By hand", f"A person did these operations, which prove no timing: {', '.join(by_hand)}."
    if any("maintainer" not in seen.events for seen in sightings(run)):
        yield (
            "Maintainer",
            "The bench does not report the maintainer's output (TDS6), so that was not observed.",
        )
    at_once = run.start.options.get("at_once")
    if at_once is True or (isinstance(at_once, int) and at_once > 1):
        yield "At once", "Cases on different elements ran at the same time."
    if run.resumptions:
        changed = list(dict.fromkeys(change.key for each in run.resumptions for change in each.changes))
        what = f", with changes to {listed(changed, 10)}" if changed else ""
        yield "Resumed", f"The run was resumed {counted(len(run.resumptions), 'time')}{what}."
    if merged := run.start.options.get("merged"):
        site_tests = "".join(
            f" Run {number} is a site test."
            for number, source in enumerate(merged, 1)
            if source.get("options", {}).get("site") and source["counted"] == "in full"
        )
        yield (
            "Merged",
            f"This report merges {counted(len(merged), 'run')}; a failure in any of them stands.{site_tests}",
        )
        if unfinished := [
            f"Run {number} ({source['folder']}) did not finish: {str(source['unfinished']).rstrip('.')}."
            for number, source in enumerate(merged, 1)
            if source.get("unfinished")
        ]:
            yield "Unfinished", " ".join(unfinished)
        if lesser := [source["folder"] for source in merged if source["counted"] != "in full"]:
            yield (
                "Failures only",
                f"Only failures count from captures and from runs further from the real hardware: "
                f"{', '.join(lesser)}.",
            )
