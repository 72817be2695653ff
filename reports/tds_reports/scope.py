"""How much of the bundled suite a run covers. `complete` and a requirement's `pass` are measured here.

A run of the bundled features lists every case that applies, selected or not. A run of a lab's own features,
an exploration or a capture lists none of them. What such a device declares stays unplanned, until a merge
adds a run of the bundled features on the same configurations.
"""

import json
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Any

from tds_core.record import Case, DeviceClaim, Run, RunStart, Verdict

OWN_FEATURES = "lab/"  # how the path of a feature from --features begins
PLANNED = "suite_planned"  # the option in which a merged run names its `planned_devices`
_PACKAGES_OF = {"axle_counter": ("AC", "FC-P", "UFL"), "track_circuit": ("TC",), "tdp": ("TDP",)}


@dataclass(frozen=True, slots=True)
class Scope:
    unplanned: frozenset[str]  # the packages whose bundled cases the record does not list in full
    unselected: int  # bundled cases
    not_run: int  # selected cases, other than generated ones
    undiagnosed: frozenset[str]  # the packages of behaviours that only profiles without diagnostics declare

    @property
    def whole(self) -> bool:
        """Every bundled case that applies was selected."""
        return not self.unplanned and not self.unselected


def scope_of(run: Run) -> Scope:
    cases = run.start.cases
    return Scope(
        unplanned=_unplanned_packages(run.start),
        unselected=sum(not case.selected and is_bundled(case, run.start) for case in cases),
        not_run=sum(case.selected and not case.generated and _was_left(case, run) for case in cases),
        undiagnosed=_undiagnosed_packages(run.start),
    )


def is_bundled(case: Case, start: RunStart) -> bool:
    """Whether it is one of the cases that a complete run needs."""
    return case.feature in start.features and not case.feature.startswith(OWN_FEATURES) and not case.generated


def planned_devices(start: RunStart) -> set[str]:
    """The devices for which the record lists the bundled cases."""
    if PLANNED in start.options:
        return set(start.options[PLANNED])
    return {case.device for case in start.cases if is_bundled(case, start)}


def options_of_runs(start: RunStart) -> list[dict[str, Any]]:
    """Of each run that a merge joined, or else of the run itself."""
    return [source.get("options", {}) for source in start.options.get("merged", ())] or [start.options]


def is_of_captures(start: RunStart) -> bool:
    return all("captures" in options for options in options_of_runs(start))


def is_site_test(start: RunStart) -> bool:
    return all(options.get("site") for options in options_of_runs(start))


def _was_left(case: Case, run: Run) -> bool:
    outcome = run.outcomes.get(case.id)
    return outcome.verdict is Verdict.NOT_RUN if outcome else case.applies


def _unplanned_packages(start: RunStart) -> frozenset[str]:
    planned = planned_devices(start)
    covered = {part for device in start.devices if device.name in planned for part, _ in _parts(device)}
    return frozenset(
        package
        for device in start.devices
        if device.name not in planned
        for part, packages in _parts(device)
        if part not in covered
        for package in packages
    )


def _undiagnosed_packages(start: RunStart) -> frozenset[str]:
    declared: dict[bool, set[tuple[str, str, str]]] = {True: set(), False: set()}
    for device in start.devices if "merged" in start.options else ():
        declared["diagnostics" in device.profile or device.bundled].update(
            (table, _settings({k: v for k, v in element.items() if not k.endswith("_ms")}), package)
            for table, packages in _PACKAGES_OF.items()
            for element in device.profile.get(table, ())
            for package in packages
            if package in device.packages
        )
    return frozenset(package for *_, package in declared[False] - declared[True])


def _parts(device: DeviceClaim) -> Iterator[tuple[Hashable, set[str]]]:
    """Each thing in a profile that decides which cases apply, with the packages that those cases test."""
    profile = device.profile
    diagnostics = profile.get("diagnostics")
    for table, packages in _PACKAGES_OF.items():
        claimed = set(packages).intersection(device.packages)
        for element in profile.get(table, ()):
            yield (table, _settings(element)), claimed
            if diagnostics:
                yield (table, _settings(element), str(diagnostics.get("version"))), claimed
    if profile.get("sci", {}).get("link") == "rasta":
        yield "rasta", {"RaSTA"}
    if not any(profile.get(table) for table in _PACKAGES_OF):
        yield ("no elements", device.name), {packages[0] for packages in _PACKAGES_OF.values()}


def _settings(element: dict[str, Any]) -> str:
    """An element's settings without its identifiers and point directions."""
    settings = {key: value for key, value in element.items() if key not in ("id", "point", "points")}
    points = element.get("points")
    permitted = [point.get("sweep_permitted") for point in points or () if isinstance(point, dict)]
    return json.dumps([settings, sorted(map(bool, permitted))], sort_keys=True)
