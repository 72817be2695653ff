"""Several runs of one product version as one run."""

import json
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

from tds_core.deciding_rulings import rulings_behind_all
from tds_core.errors import UsageError
from tds_core.record import JUDGED, Case, DeviceClaim, DeviceSeen, Outcome, Run, RunEnd, RunStart, Verdict
from tds_reports.caveats import STIMULATED, clock_of, is_reference, kind_of, stimulated_elements
from tds_reports.depth import SHALLOW, depth_of, devices_with_generated_tests, is_left_out, is_watched
from tds_reports.facts import ELEMENT_KINDS, chosen_options
from tds_reports.findings.old_records import with_deviations
from tds_reports.findings.symptoms import deviations_of, symptom_of
from tds_reports.identities import OTHER_BENCHES, check_identities, identities
from tds_reports.scope import (
    OWN_FEATURES,
    PLANNED,
    is_bundled,
    is_of_captures,
    is_site_test,
    planned_devices,
    scope_of,
)
from tds_reports.summary import product_name
from tds_reports.timer_cover import cover
from tds_reports.wording import counted, moment

# Of the outcomes of one case, the first of these stands.
PRECEDENCE = (
    Verdict.FAIL,
    Verdict.PASS,
    Verdict.INCONCLUSIVE,
    Verdict.ERROR,
    Verdict.NOT_APPLICABLE,
    Verdict.NOT_RUN,
)
# Passes count only from the runs that were closest to the real product.
CLOSENESS = {"hardware": 2, None: 1, "software": 0}
_DEPTH_OPTIONS = ("thorough", "seed", "steps", "captures")


@dataclass(slots=True)
class _Entry:
    """One case on one configuration, and what each run made of it."""

    case: Case
    run_number: int
    selected: bool = False
    outcomes: list[tuple[int, str, Outcome]] = field(default_factory=list)  # run number, device, outcome


def merge_runs(runs: list[Run], names: list[str]) -> Run:
    _check_product(runs, names)
    check_identities(runs, names)
    runs = list(map(with_deviations, runs))
    closest = max(map(_closeness, runs))
    finished = all(run.end and not run.end.cut_short for run in runs)
    devices = _Devices()
    entries: dict[Hashable, _Entry] = {}
    for number, run in enumerate(runs, 1):
        counts_in_full = _closeness(run) == closest
        claims = {device.name: device for device in run.start.devices}
        names_here = {
            name: devices.name(run, claim, number) for name, claim in claims.items() if counts_in_full
        }
        if counts_in_full:
            devices.planned.update(names_here[name] for name in planned_devices(run.start))
        for case in run.start.cases:
            outcome, claim = run.outcomes.get(case.id), claims[case.device]
            if not finished and is_left_out(case, run):
                continue  # another run's early end must not make it a case that was lost
            if not counts_in_full:
                if not outcome or outcome.verdict != Verdict.FAIL:
                    continue
                case = replace(case, requirements=outcome.failed)  # its other checks prove nothing here
            device = names_here.get(case.device) or devices.name(run, claim, number)
            # A lab's scenario may have the id of a bundled one, and must not stand in for it.
            conditions = _conditions(claim, case) if case.applies else None
            seed = str(run.start.options.get("seed")) if case.generated else None
            key = (case.id, case.feature, counts_in_full, conditions, seed)
            entry = entries.setdefault(key, _Entry(replace(case, device=device), number))
            entry.selected |= case.selected
            if outcome:
                entry.outcomes.append((number, device, outcome))
    cases, outcomes = _settle(list(entries.values()))
    cases = _with_plain_ids(cover(cases, outcomes, list(devices.claims.values())), outcomes)
    ends = [run.end or RunEnd(run.start.started, "a run was killed") for run in runs]
    cut_short = "; ".join(dict.fromkeys(end.cut_short for end in ends if end.cut_short))
    start = _start(runs, names, closest, list(devices.claims.values()), cases)
    start.options[PLANNED] = sorted(devices.planned)
    fails_alone = {case_id: fails for end in ends for case_id, fails in end.fails_alone.items()}
    merged = Run(start, outcomes, end=RunEnd(max(end.ended for end in ends), cut_short or None, fails_alone))
    merged.resumptions = [resumed for run in runs for resumed in run.resumptions]
    for seen in devices.seen:
        merged.saw(seen)
    start.options[SHALLOW] = _shallow_cases(list(entries.values()), runs, merged)
    if scope_of(merged).whole:
        start.selection = []
    return merged


class _Devices:
    """Runs on the same set-up share a device; another set-up under the same name gets a suffix."""

    def __init__(self) -> None:
        self.claims: dict[Hashable, DeviceClaim] = {}
        self.seen: list[DeviceSeen] = []
        self.planned: set[str] = set()  # those for which a run that counts in full lists the bundled cases

    def name(self, run: Run, claim: DeviceClaim, number: int) -> str:
        key = (
            claim.name,
            claim.profile_digest,
            _configuration(claim, None),
            kind_of(run, claim),
            clock_of(run, claim),
        )
        if key not in self.claims:
            taken = any(known.name == claim.name for known in self.claims.values())
            self.claims[key] = replace(claim, name=f"{claim.name} (run {number})" if taken else claim.name)
        name = self.claims[key].name
        found = (replace(seen, name=name, bench=seen.bench or 1) for seen in identities(run, claim.name))
        self.seen += [seen for seen in found if seen not in self.seen]
        return name


def _settle(entries: list[_Entry]) -> tuple[list[Case], dict[str, Outcome]]:
    applied = {(entry.case.feature, entry.case.row) for entry in entries if entry.case.applies}
    cases: dict[str, Case] = {}
    outcomes: dict[str, Outcome] = {}
    for entry in sorted(entries, key=lambda entry: entry.case.feature.startswith(OWN_FEATURES)):
        if not entry.case.applies and (entry.case.feature, entry.case.row) in applied:
            continue
        case = replace(entry.case, selected=entry.selected)
        while case.id in cases:
            case.id += f"~{entry.run_number}"
        cases[case.id] = case
        if entry.outcomes:
            case.device, outcomes[case.id] = _standing_outcome(case.id, entry.outcomes)
    return list(cases.values()), outcomes


def _shallow_cases(entries: list[_Entry], runs: list[Run], merged: Run) -> int:
    """One generated test must not make the runs beside it thorough. A site test need not be."""
    deep = devices_with_generated_tests(merged)
    enough = [is_site_test(run.start) or depth_of(run) == "thorough" for run in runs]
    watched = [is_watched(run) for run in runs]
    judged = (
        [(number - 1, device) for number, device, outcome in entry.outcomes if outcome.verdict in JUDGED]
        for entry in entries
        if is_bundled(entry.case, merged.start)
    )
    return sum(
        not any(enough[run] or (watched[run] and device in deep) for run, device in found)
        for found in judged
        if found
    )


def _with_plain_ids(cases: list[Case], outcomes: dict[str, Outcome]) -> list[Case]:
    """A case that covers its namesake needs no suffix any more."""
    for case in cases:
        outcome = outcomes.get(case.id)
        if outcome and (plain := case.id.rpartition("~")[0]) in outcome.covers:
            outcomes[plain] = outcomes.pop(case.id)
            case.id = outcome.case = plain
    return cases


def _standing_outcome(case_id: str, found: list[tuple[int, str, Outcome]]) -> tuple[str, Outcome]:
    # A generated test that --steps cut off says nothing of the step at which a longer one broke.
    most_steps = max(_steps(outcome) for *_, outcome in found)
    deciding, device, first = min(
        (each for each in found if each[2].verdict is not Verdict.PASS or _steps(each[2]) == most_steps),
        key=lambda each: (PRECEDENCE.index(each[2].verdict), each[2].lacks_room, not each[2].monitored),
    )
    history = ", ".join(f"{outcome.verdict} in run {number}" for number, _, outcome in found)
    failures = [outcome for *_, outcome in found if outcome.verdict is Verdict.FAIL]
    others = [each for outcome in failures if outcome is not first for each in deviations_of(outcome)]
    known = {symptom_of(each, first.element) for each in deviations_of(first)}
    return device, replace(
        first,
        run=deciding,
        timings=[replace(timing, run=number) for number, _, outcome in found for timing in outcome.timings],
        later_deviations=[
            *first.later_deviations,
            *(d for d in others if symptom_of(d, first.element) not in known),
        ],
        case=case_id,
        failed=list(dict.fromkeys(key for *_, outcome in found for key in outcome.failed)),
        disagreements=[each for *_, outcome in found for each in outcome.disagreements],
        rests_on=rulings_behind_all([outcome.rests_on for outcome in failures]),
        remarks=[*first.remarks, f"Merged from: {history}."],
    )


def _steps(outcome: Outcome) -> int:
    return outcome.monitored.steps if outcome.monitored else 0


def _start(
    runs: list[Run], names: list[str], closest: int, devices: list[DeviceClaim], cases: list[Case]
) -> RunStart:
    starts = [run.start for run in runs]
    features: dict[str, str] = {}
    for start, name in zip(starts, names, strict=True):
        for path, text in start.features.items():
            if features.setdefault(path, text) != text:
                raise UsageError(
                    f"{name}: it ran another version of {path}; merge only runs of the same features"
                )

    def joined(attribute: str) -> str:
        return ", ".join(dict.fromkeys(filter(None, (getattr(start, attribute) for start in starts))))

    options: dict[str, Any] = {
        key: value
        for run in runs
        for key, value in run.start.options.items()
        if value and (_closeness(run) == closest or key not in _DEPTH_OPTIONS)
    }
    options[OTHER_BENCHES] = sorted(
        {text for start in starts for text in start.options.get(OTHER_BENCHES, ())}
    )
    options["merged"] = [
        {
            "folder": name,
            "started": moment(run.start.started),
            "counted": "in full" if _closeness(run) == closest else "failures only",
            "options": chosen_options(run.start),
        }
        | _unfinished(run)
        for run, name in zip(runs, names, strict=True)
    ]
    stimulated = {pair for run in runs if _closeness(run) == closest for pair in stimulated_elements(run)}
    options[STIMULATED] = sorted([device, element] for device, element in stimulated if element)
    return RunStart(
        suite_version=joined("suite_version"),
        features_digest=joined("features_digest"),
        features=features,
        started=min(start.started for start in starts),
        station=joined("station"),
        operator=joined("operator") or None,
        selection=list(dict.fromkeys(word for start in starts for word in start.selection)),
        devices=devices,
        cases=cases,
        options=options,
        specification=joined("specification"),
    )


def _unfinished(run: Run) -> dict[str, str]:
    """Why a run did not finish. Another run may have made up for its cases, which would hide that."""
    cause = run.end.cut_short if run.end else "it was killed"
    broken = sum(outcome.verdict is Verdict.ERROR for outcome in run.outcomes.values())
    return {"unfinished": cause or f"{counted(broken, 'case')} broke"} if cause or broken else {}


def _check_product(runs: list[Run], names: list[str]) -> None:
    def products(run: Run) -> str:
        found = (
            product_name(device) + (" (played by the reference)" if is_reference(run, device) else "")
            for device in run.start.devices
        )
        return "; ".join(sorted(set(found)))

    for run, name in zip(runs, names, strict=True):
        if products(run) != products(runs[0]):
            raise UsageError(
                f"only runs of one product version can be merged: {names[0]} tested {products(runs[0])}, "
                f"and {name} tested {products(run)}"
            )


def _closeness(run: Run) -> int:
    if is_of_captures(run.start):
        return -1  # it proves nothing, so it must not take the place of a run
    return max(CLOSENESS.get(kind_of(run, device), 0) for device in run.start.devices)


def _conditions(claim: DeviceClaim, case: Case) -> Hashable:
    """What has to be equal for an outcome of this case to count for another run's."""
    diagnostics = claim.profile.get("diagnostics", {}) if case.feature.startswith("diagnostics/") else {}
    return _configuration(claim, case.element), str(diagnostics.get("version"))


def _configuration(claim: DeviceClaim, element_id: str | None) -> str:
    """The settings of one element, or of all of them for a case about the whole device."""
    elements = [element for table in ELEMENT_KINDS for element in claim.profile.get(table, ())]
    return json.dumps(
        [element for element in elements if element_id in (None, element.get("id"))], sort_keys=True
    )
