"""A seeded sample of what benchmarks/thorough_faults.py and benchmarks/thorough_alarms.py measure."""

from random import Random

import pytest

from support.independent_tds import PROFILES, IndependentTds
from support.independent_tds.permitted_variants import random_variants
from support.independent_tds.profiles import random_profile
from support.playing import Tampered
from support.races import race
from support.thorough import ThoroughTrial, faulty_device, play_steps, steps_of, thorough_trial
from tds_conformance.generated.cases import generated_cases, within_cap
from tds_core.record import Verdict
from tds_core.test_steps import TestStep

FAMILIES = {
    "transitions",
    "stale-state",
    "stale-timers",
    "walks",
    "together",
    "all-at-once",
    "phases",
    "procedure",
    "horizons",
}


def test_the_steps_of_a_day_on_the_real_clock_come_from_every_generator():
    virtual = PROFILES["plain"]
    profile = virtual.model_copy(update={"bench": virtual.bench.model_copy(update={"clock": "real"})})
    cases = within_cap(list(generated_cases(profile, 1)), 3000)
    assert {item.case.id.split("/")[1] for item in cases} == FAMILIES
    assert sum(item.most_steps for item in cases) == 3000


def test_a_seed_gives_the_same_exchange_under_the_same_ids_and_another_seed_does_not():
    def digests(seed):
        trial = ThoroughTrial(PROFILES["plain"], seed)
        cases = trial.named("stale-state/1@TDP", "stale-state/1@TC_POM")
        outcomes = trial.run(IndependentTds(trial.profile), generated=cases)
        return {outcome.case: outcome.monitored.digest for outcome in outcomes}

    first, other = digests(1), digests(2)
    assert first == digests(1)
    assert first.keys() == other.keys()
    assert len({*first.values(), *other.values()}) == 2 * len(first) == 6


@pytest.mark.parametrize("order", [list, reversed])
def test_the_clean_up_is_the_same_in_every_process(order):
    profile = PROFILES["plain"]
    names = list(order(profile.elements))
    device = Tampered(IndependentTds(profile), lambda _, event: [event])
    play_steps(profile, device, [TestStep("failure", {"element": name, "present": True}) for name in names])
    failures = [request for request in device.requests if request["op"] == "failure"]
    assert [request["element"] for request in failures[-len(names) :] if not request["present"]] == names


def test_no_mix_of_permitted_variants_fails_and_little_goes_unjudged():
    random, trial, outcomes = Random(1), thorough_trial("plain"), []
    short = [item for item in trial.named("stale", "walks", "together", "phases") if item.test.size < 400]
    for number in range(6):
        device = IndependentTds(trial.profile, None, random_variants(random))
        outcomes += trial.run(device, trial.features[number::40], random.sample(short, 8))
    assert [(each.case, each.reason) for each in outcomes if each.verdict in ("fail", "error")] == []
    watched = [outcome.monitored for outcome in outcomes if outcome.monitored]
    assert sum(each.unjudged for each in watched) < 0.02 * sum(each.judged for each in watched)


def test_nor_does_one_on_a_profile_with_tight_timers():
    random = Random(1)
    trial = ThoroughTrial(random_profile(random, tight=True), steps=1500)
    outcomes = trial.run(IndependentTds(trial.profile, None, random_variants(random)))
    assert {outcome.verdict for outcome in outcomes} <= {Verdict.PASS, Verdict.NOT_APPLICABLE}
    assert sum(outcome.monitored.steps for outcome in outcomes if outcome.monitored) > 1000


def test_nor_does_one_that_notices_close_stimuli_in_another_order():
    outcomes = [outcome for seed in range(6) for outcome in race(seed)]
    assert {outcome.reason for outcome in outcomes if outcome.verdict != "pass"} == set()


def test_the_complete_suite_of_a_track_circuit_covers_all_of_it():
    trial = thorough_trial("plain")
    (outcome,) = trial.run(IndependentTds(trial.profile), generated=trial.named("transitions/1@TC_POM"))
    covered = outcome.monitored
    assert (covered.states, covered.transitions) == (covered.all_states, covered.all_transitions) == (8, 24)


@pytest.mark.parametrize(
    ("family", "fault"),
    [
        ("transitions", "level_frozen_in_sweep"),
        ("stale-timers", "timeout_ends_inhibition"),
        ("phases", "handshake_survives_connection"),
        ("phases/without-connection@TVPS_B", "success_lost_without_pdi"),
        ("phases/before-first-connection", "maintainer_waits_for_first_pdi"),
        ("horizons/idle", "drfc_expires"),
    ],
)
def test_a_generator_detects_a_fault_of_its_kind_with_a_short_feature_that_shows_it_again(family, fault):
    trial, device = faulty_device(fault)
    last = trial.run(device, generated=trial.named(family), shrinks=True)[-1]
    assert last.verdict == "fail"
    feature = last.monitored.feature
    assert steps_of(feature) <= 15
    assert trial.replay(IndependentTds(trial.profile, fault), feature).verdict == "fail"
    assert trial.replay(IndependentTds(trial.profile), feature).verdict == "pass"
