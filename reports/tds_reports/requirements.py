"""The one place where case verdicts become requirement verdicts."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from enum import StrEnum

from tds_core import catalogue
from tds_core.catalogue import Requirement
from tds_core.deciding_rulings import rulings_behind_all
from tds_core.record import Case, Outcome, Run, Verdict
from tds_reports.scope import is_bundled, scope_of
from tds_reports.timer_resolution import timer_resolutions

DIAGNOSTICS_DOCUMENT = "Eu.Doc.81"


class Standing(StrEnum):
    """A requirement's verdict."""

    PASS = "pass"
    FAIL = "fail"
    INCONCLUSIVE = "inconclusive"
    PARTIAL = "partial"
    NOT_TESTED = "not-tested"
    INSPECTION = "inspection"
    NOT_APPLICABLE = "not-applicable"


STANDING_MEANINGS = {
    Standing.PASS: "all its bundled cases that apply ran, and its checks in them passed",
    Standing.FAIL: "a check of it failed",
    Standing.INCONCLUSIVE: "a case of it could not be judged, or broke",
    Standing.PARTIAL: "some cases passed, but others did not get to it, or its timer was measured coarsely",
    Standing.NOT_TESTED: "no case put it to the test",
    Standing.INSPECTION: "it cannot be observed from outside",
    Standing.NOT_APPLICABLE: "the profile claims nothing that it binds",
}


@dataclass(frozen=True, slots=True)
class RequirementResult:
    requirement: Requirement
    verdict: Standing
    cases: dict[str, Standing]  # what each selected case says of this requirement alone
    rests_on: list[str]  # empty unless each of its failures rests on a ruling
    resolution_ms: int | None = None  # of the measurement of its timer


@dataclass(frozen=True, slots=True)
class Document:
    name: str  # with its version
    results: list[RequirementResult]
    counts: dict[Standing, int]
    caveat: str | None


def judge_requirements(run: Run) -> list[RequirementResult]:
    listed: dict[str, dict[str, Standing]] = defaultdict(dict)
    shown: dict[str, set[Standing]] = defaultdict(set)
    rests_on: dict[str, list[list[str]]] = defaultdict(list)
    proven: set[str] = set()  # by a bundled case
    for case in run.start.cases:
        outcome, bundled = run.outcomes.get(case.id), is_bundled(case, run.start)
        needed = bundled or (case.selected and not case.generated)
        for key in dict.fromkeys(case.requirements + (outcome.failed if outcome else [])):
            standing = _shown_by(case, outcome, key)
            if standing and (needed or standing is not Standing.NOT_TESTED):
                shown[key].add(standing)
            if bundled and standing is Standing.PASS:
                proven.add(key)
            if case.selected:
                listed[key][case.id] = standing or Standing.NOT_TESTED
            if outcome and standing == Standing.FAIL:
                rests_on[key].append(outcome.rests_on)
    known = catalogue.requirements()
    # A key that the catalogue has since dropped still shows, so that an old failure is not lost.
    retired = [_retired(key) for key in listed if key not in known]
    scope = scope_of(run)
    for requirement in (*known.values(), *retired):
        untested = scope.unplanned
        if requirement.document == DIAGNOSTICS_DOCUMENT:
            untested |= scope.undiagnosed
        has_gap = not untested.isdisjoint(requirement.packages or untested)
        if has_gap or (Standing.PASS in shown[requirement.key] and requirement.key not in proven):
            shown[requirement.key].add(Standing.NOT_TESTED)
    packages = {package for device in run.start.devices for package in device.packages}
    if any(device.profile.get("sci", {}).get("link") == "rasta" for device in run.start.devices):
        packages.add("RaSTA")
    versions = diagnostics_versions(run)
    resolutions = timer_resolutions(run)
    for key, resolution in resolutions.items():
        shown[key] |= {Standing.NOT_TESTED} if resolution.remedy else set()
    return [
        RequirementResult(
            requirement,
            _verdict(requirement, shown[requirement.key], listed[requirement.key], packages, versions),
            listed[requirement.key],
            rulings_behind_all(rests_on[requirement.key]),
            resolutions[requirement.key].ms if requirement.key in resolutions else None,
        )
        for requirement in (*known.values(), *retired)
    ]


def diagnostics_versions(run: Run) -> set[str]:
    tables = (device.profile.get("diagnostics") for device in run.start.devices)
    return {str(table.get("version")) for table in tables if table}


def by_document(results: list[RequirementResult]) -> list[Document]:
    groups: dict[str, list[RequirementResult]] = defaultdict(list)
    for result in results:
        groups[document_name(result.requirement)].append(result)
    return [Document(name, group, count_standings(group), _caveat(name)) for name, group in groups.items()]


def count_standings(results: list[RequirementResult]) -> dict[Standing, int]:
    counts = Counter(result.verdict for result in results)
    return {standing: counts[standing] for standing in Standing}


def document_name(requirement: Requirement) -> str:
    return f"{requirement.document} v{requirement.version}" if requirement.version else requirement.document


def _shown_by(case: Case, outcome: Outcome | None, key: str) -> Standing | None:
    """Returns what one case says of a requirement; None if it passed without testing it."""
    if outcome is None:
        return Standing.NOT_TESTED if case.applies else Standing.NOT_APPLICABLE
    if key in outcome.failed:
        return Standing.FAIL
    match outcome.verdict:
        case Verdict.PASS:
            return None if key in outcome.unproven else Standing.PASS
        case Verdict.FAIL:
            return Standing.NOT_TESTED if key in outcome.unproven else Standing.PASS
        case Verdict.INCONCLUSIVE | Verdict.ERROR:
            return Standing.INCONCLUSIVE
        case Verdict.NOT_RUN:
            return Standing.NOT_TESTED
        case Verdict.NOT_APPLICABLE:
            return Standing.NOT_APPLICABLE


def _verdict(
    requirement: Requirement,
    shown: set[Standing],
    listed: dict[str, Standing],
    packages: set[str],
    versions: set[str],
) -> Standing:
    if Standing.FAIL in shown:
        return Standing.FAIL
    if requirement.inspection:
        return Standing.INSPECTION
    if requirement.document == DIAGNOSTICS_DOCUMENT and requirement.version not in versions:
        # Diagnostics bind every product, so leaving them out of the profile is a gap, not a smaller claim.
        return Standing.NOT_APPLICABLE if versions else Standing.NOT_TESTED
    if requirement.key == "Eu.TDS.s3.2.1-SDI" and not versions:
        return Standing.NOT_TESTED
    unclaimed = requirement.packages and packages.isdisjoint(requirement.packages)
    if unclaimed or shown | set(listed.values()) == {Standing.NOT_APPLICABLE}:
        return Standing.NOT_APPLICABLE
    if Standing.INCONCLUSIVE in shown:
        return Standing.INCONCLUSIVE
    if Standing.PASS not in shown:
        return Standing.NOT_TESTED
    return Standing.PARTIAL if Standing.NOT_TESTED in shown else Standing.PASS


def _caveat(document: str) -> str | None:
    if document.startswith("RaSTA"):
        return (
            "These cases follow a summary of DIN VDE V 0831-200, not its text. "
            "They show that the link serves the TDS, and are no conformance test of RaSTA."
        )
    if document.startswith(("Eu.Doc.119 ", "Eu.Doc.93 ")):
        return (
            "The identifiers are ours. The behaviour comes from open implementations, not from this document."
        )
    return None


def _retired(key: str) -> Requirement:
    return Requirement(key, key, "Not in this release's catalogue", "", "", None, (), key, "unknown")
