"""A correct device is not blamed, and a faulty one is blamed for its fault alone."""

from functools import cache

import pytest

from support.independent_tds import PROFILES
from support.independent_tds.trial import having, trial_of
from tds_conformance.suite import plan_suite
from tds_core import catalogue
from tds_core.errors import UsageError
from tds_core.record import Verdict

TRIAL = trial_of("plain")


@cache
def cases(*words):
    return [item for item in TRIAL.cases if any(word in item.case.id for word in words)]


def own_cases(*steps):
    text = "Feature: Own\n  Scenario: One\n" + "".join(f"    {step}\n" for step in steps)
    suite = plan_suite([PROFILES["plain"]], features={"own.feature": text})
    return [item for item in suite.selected() if item.case.applies]


def verdicts(outcomes):
    return {outcome.verdict for outcome in outcomes}


def run_to_the_end(fault, variants, selected):
    return TRIAL.run(fault, variants, selected, stop_at_failure=False)


@pytest.mark.parametrize("variants", [[], ["no_state"], ["no_state", "fallback_only_announces"]])
def test_a_reset_that_is_ignored_in_fallback_fails_only_the_cases_about_it(variants):
    def resets_in_fallback(item):
        needs = [op for action in item.script.actions for op in action.needs if op != "state"]
        return "fallback" in needs and "reset" in needs[needs.index("fallback") :]

    falling_back = [item for item in TRIAL.cases if any("fallback" in a.needs for a in item.script.actions)]
    selected = [*falling_back, *cases("SD-2.1.1.1.1")]
    sound = {outcome.case: outcome.verdict for outcome in TRIAL.run(None, variants, selected)}
    expected = {
        item.case.id: Verdict.FAIL if resets_in_fallback(item) else Verdict.PASS
        for item in selected
        if sound[item.case.id] is Verdict.PASS
    }
    found = {o.case: o.verdict for o in run_to_the_end("reset_ignored_in_fallback", variants, selected)}
    assert found == sound | expected
    assert set(expected.values()) == {Verdict.PASS, Verdict.FAIL}


@pytest.mark.parametrize(
    ("fault", "row"),
    [
        ("able_before_unable", "SD-2.1.1.2"),
        ("able_before_unchanged", "SD-2.1.2.1.3"),
        ("vacant_before_disturbed", "SD-2.4.4"),
    ],
)
def test_a_forbidden_intermediate_status_fails_by_op_07(fault, row):
    outcome = TRIAL.run(fault, cases=cases(row))[-1]
    assert outcome.verdict is Verdict.FAIL
    assert "OP-07" in outcome.rests_on
    assert "OP-07" in outcome.reason
    assert catalogue.rulings()["OP-07"].kind == "REQUIRE!"


@pytest.mark.parametrize(
    ("fault", "row"),
    [
        ("vacant_survives_reset", "SD-2.4.3"),
        # In these the next wheel comes at the same instant, and its answer is not a settled status.
        ("vacant_late", "train-after-train"),
        ("delay_capped_by_inhibition", "train-after-train"),
        ("expiry_trigger_internal", "cut-short-by-a-wheel"),
    ],
)
def test_a_wrong_status_that_stays_does_not_rest_on_op_07(fault, row):
    outcome = TRIAL.run(fault, cases=cases(row))[-1]
    assert outcome.verdict is Verdict.FAIL
    assert "OP-07" not in outcome.rests_on


@pytest.mark.parametrize("more", [[], ["answers_at_end_of_grace", "circuit_copies", "copies_everything"]])
@pytest.mark.parametrize("at_once", [False, True])
def test_a_track_circuit_may_answer_a_command_with_a_reset_of_the_connection(more, at_once):
    commanding = {item.case.id for item in cases("circuit-takes-no-command")}
    selected = cases("SD-2.1.1.1.1", "circuit-takes-no-command", "SD-2.3.1/")
    outcomes = TRIAL.run(variants=["circuit_resets_pdi", *more], cases=selected, at_once=at_once)
    assert verdicts(outcomes) == {Verdict.PASS}
    seen = [{reading.seen for reading in o.readings} for o in outcomes if o.case in commanding]
    assert len(seen) >= 7
    assert all("Msg_Reset_PDI" in readings for readings in seen)


def test_a_scenario_goes_on_after_a_track_circuit_has_reset_the_connection():
    selected = own_cases(
        "Given the track circuit is occupied",
        "When the interlocking sends FC-U to the track circuit",
        "Then the command is ignored or rejected",
        "When the last wheel leaves the track circuit",
        "Then the track circuit reports vacant",
    )
    assert verdicts(TRIAL.run(variants=["circuit_resets_pdi"], cases=selected)) == {Verdict.PASS}


@pytest.mark.parametrize(
    "variants",
    [
        ["takes_stimuli_at_end_of_boot", "short_boot"],
        ["takes_stimuli_at_end_of_boot", "boot_time_varies"],
        ["takes_stimuli_at_end_of_boot", "short_boot", "no_reset"],
        ["instant_boot"],
        ["instant_boot", "no_state"],
    ],
)
def test_a_stimulus_near_the_end_of_a_boot_may_be_taken(variants):
    selected = [item for item in TRIAL.cases if any("while the TDS boots" in s for s in item.case.steps)]
    outcomes = TRIAL.run(variants=variants, cases=selected)
    lacking = having(outcomes, "inconclusive")
    assert verdicts(outcomes) - {Verdict.INCONCLUSIVE} == {Verdict.PASS}
    assert all("'reset'" in reason for reason in lacking.values())


@pytest.mark.parametrize(
    ("fault", "variants", "verdict"),
    [
        (None, [], Verdict.PASS),
        ("command_during_boot_kept", [], Verdict.FAIL),
        ("command_during_boot_kept", ["no_state"], Verdict.INCONCLUSIVE),
        (None, ["instant_boot"], Verdict.INCONCLUSIVE),
        (None, ["short_boot", "takes_stimuli_at_end_of_boot"], Verdict.INCONCLUSIVE),
    ],
)
def test_a_command_right_after_a_reset_is_judged_only_if_the_bench_shows_the_boot(fault, variants, verdict):
    selected = own_cases(
        "Given the section is occupied and able",
        "When the TDS is reset",
        "And the maintainer commands FC-U",
        "And the interlocking connects",
        "Then the section reports its initial state",
    )
    assert verdicts(TRIAL.run(fault, variants, selected)) == {verdict}


@pytest.mark.parametrize(
    "steps",
    [
        ["When while the TDS boots: a wheel enters"],
        ["When the TDS is reset", "And while the TDS boots: the interlocking commands FC-U"],
    ],
)
def test_only_a_stimulus_after_a_restart_can_be_placed_in_the_boot(steps):
    with pytest.raises(UsageError, match="while the TDS boots"):
        own_cases(*steps)
