"""What a failure of generated steps says: what was due, and whether it rests on a ruling."""

from dataclasses import replace

import pytest

from support.independent_tds import PROFILES, IndependentTds
from tds_conformance.generated.cases import generated_cases, script_of
from tds_conformance.generated.deciding_rulings import rulings_behind
from tds_conformance.wiring import open_runner
from tds_core.test_steps import WAIT, TestStep

PROFILE = PROFILES["plain"]
IN, OUT = (TestStep("wheel", {"point": point, "direction": "reference"}) for point in ("DP1", "DP2"))
REST = TestStep(WAIT, {"ms": 3000})
FC_U, FC_C = (TestStep("maintainer", {"section": "TVPS_A", "command": name}) for name in ("FC-U", "FC-C"))


@pytest.fixture(scope="module")
def item():
    return next(each for each in generated_cases(PROFILE, 1) if each.case.element == "TVPS_A")


def failure(item, fault, steps):
    script = script_of(steps, PROFILE, PROFILE.elements["TVPS_A"])
    with open_runner(PROFILE, IndependentTds(PROFILE, fault)) as runner:
        outcome = runner.run_case(replace(item, script=script))
    assert outcome.verdict == "fail"
    return outcome, steps[: script.monitored.reached]


@pytest.mark.parametrize(
    ("fault", "steps", "rulings"),
    [
        ("no_inhibition_after_negative_count", [IN, OUT, OUT, REST, IN, REST], ["OP-01"]),
        ("negative_count_heals", [IN, OUT, OUT, REST, IN, REST], []),
    ],
)
def test_a_failure_rests_on_a_ruling_if_the_machines_fail_alike_without_it(item, fault, steps, rulings):
    outcome, played = failure(item, fault, steps)
    assert rulings_behind(outcome, item, played, PROFILE) == rulings


def test_a_command_that_must_be_carried_out_expects_its_status(item):
    outcome, _ = failure(
        item,
        "rejection_restarts_inhibition",
        [IN, TestStep(WAIT, {"ms": 1000}), FC_C, TestStep(WAIT, {"ms": 1100}), FC_U],
    )
    assert outcome.expected.startswith("Msg_TVPS_Occupancy_Status (occupancy vacant")
