"""The suite accuses no device that keeps to the specification, however oddly."""

import json
from pathlib import Path

import pytest

from support.independent_tds import BENCH_LIMITS, PROFILES
from support.independent_tds.permitted_variants import HABITS, PACES, STARTS
from support.independent_tds.trial import Trial, having, mix, trial_of
from support.sampling import sample

# A device that notices a failure after its timer has run out leaves that case open.
DECIDABLE_HABITS = [habit for habit in HABITS if habit != "failure_noticed_late"]
# The variants by seed, written out because each new variant changes what a seed draws.
AWKWARD = json.loads(Path(__file__).with_name("awkward_mixes.json").read_text(encoding="utf-8"))

# The cases that do not apply to a device with a certain variant. All others have to pass.
OUTLASTED_BY_A_SLOW_CONNECTION = {
    "SD-1.3.1/a-new-connection-gets-the-state-of-a-sweep/fc-p/sweeping-train-detected@TVPS_A",
    "SD-1.3.1/a-tdp-that-is-passed-is-reported-as-passed@TDP_DIR",
    "unseen/a-new-connection-does-not-restart-the-maximum-sweeping-time@TVPS_A",
    "unseen/a-new-connection-does-not-end-the-inhibition-time@TVPS_A",
    "unseen/a-new-connection-does-not-end-the-minimum-sweeping-time@TVPS_A",
    "unseen/a-new-connection-does-not-end-the-minimum-sweeping-time@TVPS_B",
}
OUTLASTED_BY_A_PAUSE_IN_THE_REPORT = {
    "SD-1.3.1/a-tdp-that-is-passed-is-reported-as-passed@TDP_DIR",
    "unseen/a-new-connection-does-not-end-the-inhibition-time@TVPS_A",
}
NEED_SEPARATE_FAILURES = {
    *(
        f"two_at_once/{scenario}@{section}"
        for section in ("TVPS_A", "TVPS_B")
        for scenario in (
            "the-failure-of-another-section-is-no-reason-for-a-rejection-here",
            "the-failure-and-repair-of-another-section-leave-the-count-alone",
            "the-repair-of-another-section-does-not-end-the-failure-here",
            "the-failure-of-another-section-does-not-end-the-inhibition-time-here",
        )
    ),
    "two_at_once/a-track-circuit-is-observed-while-another-has-failed@TC_POM",
    "two_at_once/a-track-circuit-is-observed-while-another-has-failed@TC_PLAIN",
}
OUTLASTED_BY_PACE = {
    "answers_at_end_of_grace": {"unseen/a-new-connection-does-not-end-the-minimum-sweeping-time@TVPS_B"},
}


def verdicts(outcomes):
    return {outcome.verdict for outcome in outcomes}


@pytest.mark.parametrize("name", sample(list(PROFILES), one_in=2))
def test_a_plain_device_passes_every_case(name):
    outcomes = trial_of(name).run()
    assert having(outcomes, "fail", "error", "inconclusive") == {}
    assert len(having(outcomes, "pass")) == len(trial_of(name).cases)


@pytest.mark.parametrize(
    ("half", "not_applicable"),
    [(0, OUTLASTED_BY_A_SLOW_CONNECTION | NEED_SEPARATE_FAILURES), (1, OUTLASTED_BY_A_PAUSE_IN_THE_REPORT)],
)
def test_every_habit_is_accepted(half, not_applicable):
    outcomes = trial_of("plain").run(variants=DECIDABLE_HABITS[half::2])
    assert having(outcomes, "fail", "error", "inconclusive") == {}
    assert set(having(outcomes, "not-applicable")) == not_applicable
    assert len(outcomes) == len(trial_of("plain").cases)


@pytest.mark.parametrize(("offset", "pace"), list(enumerate(PACES)))
def test_a_slow_device_is_not_accused(offset, pace):
    cases = trial_of("plain").cases[offset % 7 :: 7]
    outcomes = trial_of("plain").run(variants=[pace], cases=cases)
    assert having(outcomes, "fail", "error", "inconclusive") == {}
    assert set(having(outcomes, "not-applicable")) == OUTLASTED_BY_PACE.get(pace, set())
    assert len(outcomes) == len(cases)


@pytest.mark.parametrize("start", STARTS)
def test_a_device_is_taken_in_any_state(start):
    cases = trial_of("plain").cases[::40]
    outcomes = trial_of("plain").run(variants=[start, "failures_come_in_pairs"], cases=cases)
    assert having(outcomes, "fail", "error", "inconclusive") == {}
    assert len(outcomes) == len(cases)


@pytest.mark.parametrize("limit", BENCH_LIMITS)
def test_a_limited_bench_makes_cases_inconclusive_and_no_more(limit):
    cases = trial_of("plain").cases
    sample = [
        item for index, item in enumerate(cases) if index % 17 == 0 or (item.case.sd or "").startswith("2.4")
    ]
    assert verdicts(trial_of("plain").run(variants=[limit], cases=sample)) == {"pass", "inconclusive"}


def test_failures_that_spread_do_not_spoil_cases_run_at_once():
    trial = trial_of("plain")
    cases = [item for item in trial.cases if (item.case.sd or "").startswith(("2.2", "2.3"))]
    outcomes = trial.run(variants=["failures_come_in_pairs", "slow_output"], cases=cases, at_once=True)
    assert having(outcomes, "fail", "error", "inconclusive") == {}
    assert len(outcomes) == len(cases)


@pytest.mark.parametrize(
    ("seed", "row"),
    [
        pytest.param(11, "restarts-the-inhibition-time", id="a command just before a short timer ends"),
        pytest.param(28, "SD-1.3.1", id="a neighbour's change held back until the report is complete"),
        pytest.param(34, "outlast-a-failure", id="the old filling level after a repair"),
        pytest.param(43, "sweeping/", id="a maintainer's copy ahead of its telegram"),
        pytest.param(92, "SD-2.4.2", id="a neighbour's timer that runs across a new connection"),
        pytest.param(131, "SD-2.4.2", id="a late copy of a status from before the connection"),
        pytest.param(133, "SD-2.1.3", id="a late rejection of a command given in preparation"),
    ],
)
def test_an_awkward_mix_is_not_accused(seed, row):
    _, trial, arguments = mix(seed)
    arguments["variants"] = AWKWARD[str(seed)].split()
    outcomes = trial.run(cases=[item for item in trial.cases if row in item.case.row], **arguments)
    assert outcomes
    assert having(outcomes, "fail", "error") == {}


def test_a_timeout_during_preparation_is_not_taken_for_the_answer_to_its_forced_clear():
    _, trial, _ = mix(243)
    cases = [item for item in trial.cases if item.case.feature == "after_effects/sweeping.feature"]
    variants = ["cyclic_output", "failed_message_late", "failure_named_after_last_command"]
    assert verdicts(trial.run(variants=variants, cases=cases)) == {"pass"}


def test_a_reading_that_cannot_be_decided_beats_one_that_fails():
    plain = PROFILES["plain"]
    distant = {
        "bench": plain.bench.model_copy(update={"latency_ms": 100}),
        "sci": plain.sci.model_copy(update={"latency_ms": 200}),
    }
    trial = Trial(plain.model_copy(update=distant))
    cases = [item for item in trial.cases if any("another reading" in step for step in item.case.steps)]
    assert verdicts(trial.run(variants=["slow_output"], cases=cases)) - {"pass"} == {"inconclusive"}
