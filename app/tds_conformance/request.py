"""What the user asked a run to be, and the record's first entry that says so."""

import getpass
import hashlib
import json
import platform
import time
from contextlib import suppress
from dataclasses import dataclass, field, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from tds_conformance.generated.options import Thorough, continued
from tds_conformance.ordering import running_order
from tds_conformance.site_test import plan_site_test
from tds_conformance.suite import Suite, plan_suite, read_own_features
from tds_core.errors import UsageError
from tds_core.profile import Profile, load_profile
from tds_core.profile.differences import changes
from tds_core.record import DeviceClaim, RunStart
from tds_reports.identities import OTHER_BENCHES
from tds_steps.planner import Planned
from tds_steps.rows import digest


@dataclass(frozen=True)
class Request:
    profile_paths: list[Path]
    profiles: list[Profile]
    patterns: list[str]
    feature_paths: list[Path]
    elements: list[str]
    all_elements: bool = False
    at_once: bool = False
    excluded: list[str] = field(default_factory=list)
    site: bool = False
    thorough: Thorough | None = None

    @property
    def overlaps(self) -> bool:
        return self.at_once or self.site

    def suite(self) -> Suite:
        """With its cases in running order."""
        suite = self._site_test() if self.site else self._ordinary_suite()
        if self.thorough:
            from tds_conformance.generated.cases import within_cap

            suite = replace(
                suite, cases=within_cap(suite.cases, self.thorough.settled(self.profiles)[1]), thorough=True
            )
        return replace(suite, cases=running_order(suite.cases))

    def _generated(self, profile: Profile) -> list[Planned]:
        if not self.thorough:
            return []
        from tds_conformance.generated.cases import generated_cases

        return list(generated_cases(profile, self.thorough.settled(self.profiles)[0], self.elements or None))

    def _site_test(self) -> Suite:
        if self.feature_paths:
            raise UsageError("--site has features of its own, and cannot be combined with --features")
        suite = plan_site_test(self.profiles, self.patterns, elements=self.elements, excluded=self.excluded)
        return replace(
            suite, cases=suite.cases + ([] if self.patterns else self._generated(suite.targets[0].profile))
        )

    def _ordinary_suite(self) -> Suite:
        if self.all_elements and (self.elements or not self.profiles):
            raise UsageError("--all-elements needs --profile, and cannot be combined with --element")
        elements = list(self.profiles[0].elements) if self.all_elements else self.elements or None
        features = read_own_features(self.feature_paths) if self.feature_paths else None
        return plan_suite(
            self.profiles,
            self.patterns,
            features=features,
            elements=elements,
            excluded=self.excluded,
            generated=self._generated,
        )

    def continuing(self, recorded: RunStart) -> "Request":
        """Returns the recorded run's request, with the options that were given again in place of its own."""
        earlier = recorded.options
        paths = self.profile_paths or [Path(path) for path in earlier.get("profiles", ())]
        return Request(
            paths,
            self.profiles or [load_profile(path) for path in paths],
            self.patterns or earlier.get("select", []),
            self.feature_paths or [Path(path) for path in earlier.get("features", ())],
            self.elements or earlier.get("elements", []),
            self.all_elements or earlier.get("all_elements", False),
            earlier.get("at_once", False),  # the record has to stay true
            excluded=self.excluded or earlier.get("exclude", []),
            site=self.site or earlier.get("site", False),
            thorough=continued(self.thorough, earlier),
        )

    def start(self, suite: Suite) -> RunStart:
        options: dict[str, Any] = {
            "profiles": [str(path.resolve()) for path in self.profile_paths],
            "select": self.patterns,
            "exclude": self.excluded,
            "features": [str(path.resolve()) for path in self.feature_paths],
            "elements": self.elements,
            "all_elements": self.all_elements,
            "at_once": self.overlaps,
            "site": self.site,
            OTHER_BENCHES: _differences_of_benches(self.profiles),
            "benches": max(1, len(self.profiles)),
        }
        if self.thorough:
            seed, steps = self.thorough.settled(self.profiles)
            options |= {"thorough": True, "seed": seed, "steps": steps}
        selection = [
            *(["--site"] if self.site else []),
            *self.patterns,
            *(f"--exclude {pattern}" for pattern in self.excluded),
            *(f"--features {path.name}" for path in self.feature_paths),
            *(f"--element {name}" for name in self.elements),
        ]
        return run_start(suite, selection, options)


def run_start(suite: Suite, selection: list[str], options: dict[str, Any]) -> RunStart:
    devices = [
        DeviceClaim(
            p.sci.tds, p.public(), p.digest(), p.packages, list(p.elements), target.bundled, _hidden(p)
        )
        for target in suite.targets
        for p in [target.profile]
    ]
    return RunStart(
        suite_version=version("tds-conformance"),
        features_digest=digest(suite.features),
        features=suite.features,
        started=time.time(),
        station=platform.node(),
        operator=_operator(suite.targets[0].profile),
        selection=selection,
        devices=devices,
        cases=[item.case for item in suite.cases],
        options=options,
    )


def _differences_of_benches(profiles: list[Profile]) -> list[str]:
    """The record holds the first profile only, though the others judge their cases by their own values."""
    return [
        f"bench {number} has {change.key} = {change.new}"
        for number, profile in enumerate(profiles[1:], 2)
        for change in changes(profiles[0].public(), profile.public())
        if not change.is_incidental and not change.key.startswith("sci.rasta.")
    ]


def _hidden(profile: Profile) -> dict[str, str]:
    """Digests of what the record may not show, so that a resume can still tell that it has changed."""
    values = profile.bench.model_dump(mode="json", include={"command", "options"})
    return {
        f"bench.{key}": hashlib.sha256(
            json.dumps([profile.sci.tds, value], sort_keys=True).encode()
        ).hexdigest()
        for key, value in values.items()
    }


def _operator(profile: Profile) -> str | None:
    if "operator" in profile.lab:
        return str(profile.lab["operator"])
    with suppress(OSError, KeyError):
        return getpass.getuser()
    return None
