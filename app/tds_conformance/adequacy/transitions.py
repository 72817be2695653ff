"""The transitions that a correct device takes in the cases of a recorded run.

Each case is run on the reference, configured as the product was. So this is no observation of the product.
"""

from collections.abc import Collection
from functools import cache

from tds_conformance.adequacy.baseline import IsolatedRun
from tds_conformance.adequacy.coverage import transitions_among
from tds_core.errors import UsageError
from tds_core.profile import Profile
from tds_core.record import Case, DeviceClaim, Run, Verdict
from tds_execution.script import NotApplicable
from tds_steps.planner import Planned, compile_row, configurations
from tds_steps.rows import Row, parse_features

_ELEMENT_TABLES = ("axle_counter", "track_circuit", "tdp")
_LINK_KEYS = ("link", "rasta", "latency_ms")


def transitions_taken(run: Run) -> dict[str, list[str]]:
    """For each case that passed or failed, the transitions from its first When on.

    A case is left out if the reference cannot pass it, as with a national rule, or if it has no scenario.
    """
    claims = {claim.name: claim for claim in run.start.devices}

    @cache
    def rows_of(feature: str) -> dict[str, Row]:
        try:
            return {row.id: row for row in parse_features({feature: run.start.features.get(feature, "")})}
        except UsageError:
            return {}

    @cache
    def profile_of(device: str, elements: frozenset[str] | None) -> Profile:
        return _simulated(claims[device], elements)

    @cache
    def samples_of(device: str) -> frozenset[str]:
        return frozenset(group[0].id for group in configurations(profile_of(device, None)))

    taken = {}
    for case in run.start.cases:
        outcome = run.outcomes.get(case.id)
        if not outcome or outcome.verdict not in (Verdict.PASS, Verdict.FAIL):
            continue
        row = rows_of(case.feature).get(case.row)
        whole = row and _planned(case, row, profile_of(case.device, None))
        if row and whole and whole.script:
            # A device with only the elements that the case uses, because a large one is slow to start.
            used = frozenset(element.id for element in whole.script.elements) or samples_of(case.device)
            alone = IsolatedRun(_planned(case, row, profile_of(case.device, used)) or whole)
            if alone.run().verdict is Verdict.PASS:
                taken[case.id] = sorted(transitions_among(alone.taken_under_test()))
    return taken


def _simulated(claim: DeviceClaim, elements: Collection[str] | None) -> Profile:
    """The product's profile on the virtual clock, with these of its elements or with all."""
    stored = claim.profile
    tables = {
        name: [element for element in stored.get(name, ()) if elements is None or element["id"] in elements]
        for name in _ELEMENT_TABLES
    }
    sci = {key: value for key, value in stored["sci"].items() if key not in _LINK_KEYS}
    return Profile.model_validate(
        {
            "format": stored["format"],
            "product": {key: value for key, value in stored["product"].items() if key != "kind"},
            "sci": {**sci, "link": "bench"},
            "bench": {"link": "stdio", "command": ["unused"], "clock": "virtual"},
            **tables,
        }
    )


def _planned(case: Case, row: Row, profile: Profile) -> Planned | None:
    try:
        script, obstacle, _ = compile_row(row, profile, profile.elements.get(case.element or ""))
    except NotApplicable:
        return None
    return None if obstacle else Planned(case, script, row=row)
