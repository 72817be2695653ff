"""The suite for one run: features, devices and the cases that they make."""

import os
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from tds_conformance.large_selection import is_large, plan_selection
from tds_conformance.requirement_lists import correct_requirement_lists
from tds_conformance.selection import select
from tds_conformance.wiring import BUNDLED
from tds_core.errors import UsageError
from tds_core.profile import Profile, load_profile
from tds_core.record import SITE
from tds_core.user_files import did_you_mean
from tds_reports.scope import OWN_FEATURES
from tds_steps.planner import Planned, plan, without_idle_rows
from tds_steps.rows import Row, parse_features, read_features

_PACKAGE = Path(__file__).parent


@dataclass(frozen=True)
class Target:
    """One product, on one bench or on several identical ones."""

    benches: tuple[Profile, ...]
    bundled: bool = False

    @property
    def profile(self) -> Profile:
        return self.benches[0]


@dataclass(frozen=True)
class Suite:
    features: dict[str, str]
    targets: list[Target]
    cases: list[Planned]  # selected or not
    thorough: bool = False  # the monitor watches every case

    def selected(self, target: Target | None = None) -> list[Planned]:
        device = target.profile.sci.tds if target else None
        return [item for item in self.cases if item.case.selected and device in (None, item.case.device)]


def features_root() -> Path:
    """Returns the bundled features: in the package if installed from a wheel, else in the checkout."""
    installed = _PACKAGE / "features"
    return installed if installed.is_dir() else _PACKAGE.parents[1] / "features"


@cache
def bundled_features() -> tuple[dict[str, str], list[Row]]:
    features = _without_site_test(read_features(features_root()))
    return features, parse_features(features)


@cache
def site_features() -> dict[str, str]:
    return read_features(features_root() / SITE, SITE)


def _without_site_test(features: dict[str, str]) -> dict[str, str]:
    """By the text, so that a lab's own folder of that name stays."""
    return {name: text for name, text in features.items() if site_features().get(name) != text}


@cache
def bundled_profile(name: str = "reference.toml") -> Profile:
    return load_profile(_PACKAGE / "profiles" / name)


def plan_suite(
    profiles: Sequence[Profile] = (),
    patterns: Sequence[str] = (),
    *,
    features: dict[str, str] | None = None,
    elements: Sequence[str] | None = None,
    excluded: Sequence[str] = (),
    lab_steps: bool = False,
    generated: Callable[[Profile], list[Planned]] = lambda _: [],
) -> Suite:
    """Plans the cases. The default device is the bundled reference, and the default features the bundled
    ones.
    """
    if features is None:
        features, rows = bundled_features()
    else:
        features = _without_site_test(features)
        rows = parse_features(features, lab_steps=lab_steps)
    if profiles:
        _check_identical(profiles)
        targets = [(Target(tuple(profiles)), rows)]
    else:
        targets = [
            (Target((bundled_profile(name),), bundled=True), [r for r in rows if r.feature.startswith(paths)])
            for name, paths in BUNDLED.items()
        ]
    check_elements(elements or (), {name for target, _ in targets for name in target.profile.elements})
    chosen = None if elements is None else set(elements)
    if profiles and (patterns or excluded) and is_large(profiles[0], chosen):
        planned = plan_selection(rows, profiles[0], chosen, patterns, excluded)
    else:
        planned = [item for target, its_rows in targets for item in plan(its_rows, target.profile, chosen)]
    cases = without_idle_rows(rows, planned, targets[0][0].profile.sci.tds)
    correct_requirement_lists(cases)
    in_full = profiles[:1] or [bundled_profile(name) for name, paths in BUNDLED.items() if "" in paths]
    cases += [item for profile in in_full for item in generated(profile)]
    if patterns or excluded:
        select(cases, patterns, excluded, lambda: plan(rows, bundled_profile()))
    return Suite(features, [target for target, _ in targets], cases)


def check_elements(named: Iterable[str], known: Collection[str]) -> None:
    for name in named:
        if name not in known:
            hint = did_you_mean(name, sorted(known))
            raise UsageError(f"--element {name}: the profile declares no such element{hint}")


def read_own_features(paths: Sequence[Path]) -> dict[str, str]:
    features: dict[str, str] = {}
    for path in paths:
        for file_name, text in read_features(path, OWN_FEATURES).items():
            name = os.fsencode(file_name).decode("utf-8", "backslashreplace")  # a name need not be UTF-8
            if features.setdefault(name, text) != text:
                raise UsageError(
                    f"--features {path}: another of the paths also has a file {name[len(OWN_FEATURES) :]}"
                )
    return features


def _check_identical(profiles: Sequence[Profile]) -> None:
    first, *others = profiles
    for number, other in enumerate(others, start=2):
        for what in ("product", "axle_counter", "track_circuit", "tdp"):
            if getattr(other, what) != getattr(first, what):
                raise UsageError(
                    f"profile {number} differs from the first in '{what}'; the benches must be identical"
                )
        if (other.bench.clock, other.bench.points) != (first.bench.clock, first.bench.points):
            raise UsageError(f"profile {number} differs from the first in bench.clock or bench.points")
    links = [
        profile.bench.link
        for profile in profiles
        if profile.bench.link.split(":")[0] not in ("stdio", "plugin")
    ]
    if len(set(links)) < len(links):
        raise UsageError("two profiles have the same bench.link; each bench needs its own")
