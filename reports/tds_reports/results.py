"""`results.json`, and its JSON Schema."""

import json
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from tds_core.record import Case, DeviceClaim, Outcome, ProfileChange, Reading, Run, Timing, Verdict
from tds_reports.attestations import Attestation
from tds_reports.captures.entry import capture_entry
from tds_reports.caveats import clock_of, is_reference, kind_of, never_stimulated
from tds_reports.depth import Depth, ModelCoverage, depth_of, model_coverage
from tds_reports.findings.results import DeviationEntry, FindingEntry, deviation_entry, finding_entry
from tds_reports.findings.wording import account_of, failed_wrong_side
from tds_reports.identities import REFERENCE, identities, sightings, undeclared_elements
from tds_reports.requirements import RequirementResult, Standing, count_standings
from tds_reports.summary import Summary


class _Object(BaseModel):
    model_config = ConfigDict(defer_build=True)


class AttemptEntry(_Object):
    """One try at a case. The last one gave its verdict."""

    verdict: Verdict
    reason: str


class CaseEntry(_Object):
    """One scenario row on one element. `failed` lists the requirements with a failed check."""

    id: str
    sd: str | None
    element: str | None
    verdict: Verdict
    reason: str
    requirements: list[str]
    device: str
    feature: str
    scenario: str
    expected: str | None
    actual: str | None
    observed: str | None = None
    deviation: DeviationEntry | None = None
    finding: str | None = None
    wrong_side: bool = False
    failed: list[str]
    rests_on: list[str]
    readings: list[Reading]
    timings: list[Timing]
    remarks: list[str]
    attempts: list[AttemptEntry] = []
    known_deviation: str | None


class RequirementEntry(_Object):
    """`key` is unique; an `id` may come again in another version of its document."""

    id: str
    document: str
    version: str
    verdict: Standing
    cases: list[str]
    key: str
    title: str
    kind: str
    section: str
    page: int | None
    inspection: str | None
    rests_on: list[str]
    resolution_ms: int | None = None


class BenchEntry(_Object):
    """Who answered at one bench. No pass of a `refused` device counts."""

    bench: int
    link: str | None
    implementation: str | None
    pdi_version: int | None
    checksum: str | None
    refused: bool


class ResumptionEntry(_Object):
    """One `--resume`, with what had changed in the profile."""

    started: datetime
    station: str
    operator: str | None
    changes: list[ProfileChange]


class DeviceEntry(_Object):
    """What a profile claims, and what the device and its bench said of themselves."""

    name: str
    kind: str | None
    clock: str
    implementation: str | None
    checksum: str | None
    benches: list[BenchEntry] = []
    packages: list[str]
    elements: list[str]
    profile_digest: str
    profile: dict[str, Any]


class Results(_Object):
    """The results of a run of tds-conformance. Later releases may add keys."""

    format: Literal[1]
    verdict: Literal["pass", "fail", "inconclusive", "error"]
    complete: bool
    depth: Depth = "scenarios"
    model_coverage: ModelCoverage | None = None  # if the monitor watched
    clock: Literal["real", "virtual"]
    product: str
    exit_code: int
    counts: dict[Verdict, int]
    requirement_counts: dict[Standing, int]
    selection: list[str]
    implementation: str | None
    claims: list[str]
    caveats: list[str]
    never_stimulated: list[str]
    undeclared_elements: list[str] = []
    stale_deviations: list[str]
    specification: str
    suite_version: str
    features_digest: str
    station: str
    operator: str | None
    started: datetime
    ended: datetime | None
    resumptions: list[ResumptionEntry] = []
    options: dict[str, Any]
    devices: list[DeviceEntry]
    attestations: list[Attestation]
    capture: dict[str, Any] | None = None  # only from `analyse`
    findings: list[FindingEntry] = []
    cases: list[CaseEntry]
    requirements: list[RequirementEntry]


def results_schema() -> dict[str, Any]:
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **Results.model_json_schema()}


def results_json(summary: Summary) -> str:
    """One case or requirement a line, so that grep and diff work on it."""
    rows = [f'  "{key}": {_value(value)}' for key, value in _results(summary).items()]
    return "{\n" + ",\n".join(rows) + "\n}\n"


def _value(value: Any) -> str:
    encode = json.JSONEncoder(default=_plain).encode
    if value and isinstance(value, list) and isinstance(value[0], dict):
        return "[\n    " + ",\n    ".join(map(encode, value)) + "\n  ]"
    return encode(value)


def _plain(value: Any) -> Any:
    if isinstance(value, Timing):
        times = {name: round(float(getattr(value, name)), 3) for name in ("least_ms", "most_ms", "limit_ms")}
        return {"requirement": value.requirement, "what": value.what, **times}
    return {"ruling": value.ruling, "seen": value.seen} if isinstance(value, Reading) else str(value)


def _results(summary: Summary) -> dict[str, Any]:
    run, start = summary.run, summary.run.start
    devices = [_device(run, device) for device in start.devices]
    named = [*(device["implementation"] for device in devices), *(s.implementation for s in sightings(run))]
    implementations = dict.fromkeys(filter(None, named))
    attestations = summary.attestations.entries if summary.attestations else ()
    finding_of = {case_id: finding.id for finding in summary.findings for case_id in finding.cases}
    return {
        "format": 1,
        "verdict": summary.verdict,
        "complete": summary.complete,
        "depth": depth_of(run),
        "model_coverage": asdict(coverage) if (coverage := model_coverage(run)) else None,
        "clock": summary.clock,
        "product": summary.product,
        "exit_code": summary.exit_code,
        "counts": summary.counts,
        "requirement_counts": count_standings(summary.requirements),
        "selection": start.selection,
        "implementation": REFERENCE if REFERENCE in implementations else ", ".join(implementations) or None,
        "claims": list(dict.fromkeys(package for device in start.devices for package in device.packages)),
        "caveats": [caveat.text for caveat in summary.caveats],
        "never_stimulated": never_stimulated(run),
        "undeclared_elements": undeclared_elements(run),
        "stale_deviations": summary.review.stale,
        "specification": start.specification,
        "suite_version": start.suite_version,
        "features_digest": start.features_digest,
        "station": start.station,
        "operator": start.operator,
        "started": _iso_time(start.started),
        "ended": _iso_time(run.end.ended) if run.end else None,
        "resumptions": [
            {
                "started": _iso_time(each.started),
                "station": each.station,
                "operator": each.operator,
                "changes": list(map(asdict, each.changes)),
            }
            for each in run.resumptions
        ],
        "options": start.options,
        "devices": devices,
        "attestations": [entry.model_dump(mode="json") for entry in attestations],
        "capture": capture_entry(start.capture) if start.capture else None,
        "findings": list(map(finding_entry, summary.findings)),
        "cases": [
            _case(case, outcome, summary.review.excused.get(case.id), finding_of.get(case.id))
            for case, outcome in summary.cases
        ],
        "requirements": list(map(_requirement, summary.requirements)),
    }


def _iso_time(seconds_since_epoch: float) -> str:
    return datetime.fromtimestamp(seconds_since_epoch, UTC).isoformat(timespec="seconds")


def _device(run: Run, device: DeviceClaim) -> dict[str, Any]:
    seen = run.seen.get(device.name)
    return {
        "name": device.name,
        "kind": kind_of(run, device),
        "clock": clock_of(run, device),
        "implementation": "reference" if is_reference(run, device) else seen and seen.implementation,
        "checksum": seen and seen.checksum,
        "benches": [
            {name: getattr(each, name) for name in BenchEntry.model_fields} | {"bench": each.bench or 1}
            for each in identities(run, device.name)
        ],
        "packages": device.packages,
        "elements": device.elements,
        "profile_digest": device.profile_digest,
        "profile": device.profile,
    }


def _case(case: Case, outcome: Outcome, known_deviation: str | None, finding: str | None) -> dict[str, Any]:
    return {
        "id": case.id,
        "sd": case.sd,
        "element": outcome.element or case.element,
        "verdict": outcome.verdict,
        "reason": outcome.reason,
        "requirements": list(dict.fromkeys(case.requirements + outcome.failed)),
        "device": case.device,
        "feature": case.feature,
        "scenario": case.scenario,
        "expected": outcome.expected,
        "actual": outcome.actual,
        "observed": account_of(outcome).actual or outcome.actual,
        "deviation": deviation_entry(outcome),
        "finding": finding,
        "wrong_side": failed_wrong_side(outcome),
        "failed": outcome.failed,
        "rests_on": outcome.rests_on,
        "readings": outcome.readings,
        "timings": outcome.timings,
        "remarks": outcome.remarks,
        "attempts": [{"verdict": attempt.verdict, "reason": attempt.reason} for attempt in outcome.attempts],
        "known_deviation": known_deviation,
    }


def _requirement(result: RequirementResult) -> dict[str, Any]:
    requirement = result.requirement
    return {
        "id": requirement.id,
        "document": requirement.document,
        "version": requirement.version,
        "verdict": result.verdict,
        "cases": list(result.cases),
        "key": requirement.key,
        "title": requirement.title,
        "kind": requirement.kind,
        "section": requirement.section,
        "page": requirement.page,
        "inspection": requirement.inspection,
        "rests_on": result.rests_on,
        "resolution_ms": result.resolution_ms,
    }
