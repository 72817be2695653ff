"""Running the bundled cases of SDI-TDS against each planted fault of the diagnostics."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from tds_conformance.adequacy.diagnostic_faults import Fault, FaultyDiagnostics, faults
from tds_conformance.suite import bundled_features, bundled_profile
from tds_conformance.wiring import open_runner
from tds_core.catalogue import sdi
from tds_core.profile import Profile
from tds_core.record import Outcome, Verdict
from tds_execution.queue import CaseQueue
from tds_reference import ReferenceDevice
from tds_steps.planner import Planned, plan


@dataclass(frozen=True)
class DiagnosticResult:
    name: str
    requirement: str  # the key of the one that the fault breaks
    failed: set[str]  # the requirements that the cases failed

    @property
    def killed(self) -> bool:
        return self.requirement in self.failed


def diagnostic_results() -> Iterator[DiagnosticResult]:
    for version in sdi.VERSIONS:
        for fault in faults(version):
            yield try_fault(version, fault)


def try_fault(version: str, fault: Fault, *, every_case: bool = False) -> DiagnosticResult:
    """Runs the cases that count for the fault's requirement, or with `every_case` all of them."""
    profile, cases = _planned(version)
    key = sdi.model(version).key(fault.row.number)
    reference = ReferenceDevice(profile)
    outcomes: list[Outcome] = []
    with open_runner(profile, reference, diagnostics=FaultyDiagnostics(profile, reference, fault)) as runner:
        runner.run(
            CaseQueue(each for each in cases if every_case or key in each.case.requirements), outcomes.append
        )
    failures = [outcome for outcome in outcomes if outcome.verdict is Verdict.FAIL]
    failed = {requirement for outcome in failures for requirement in outcome.failed}
    return DiagnosticResult(f"SDI-TDS {version}: {fault.name}", key, failed)


@cache
def _planned(version: str) -> tuple[Profile, list[Planned]]:
    profile = bundled_profile(f"diagnostics/{version}.toml")
    rows = [row for row in bundled_features()[1] if row.feature.startswith("diagnostics/")]
    return profile, [each for each in plan(rows, profile) if each.script]
