"""Exploring simulations in this process: how the steps are spent, and what each element's verdict says."""

import pytest

from support.exploring import FALSE_VACANTS, explore
from support.serving import lab_settings
from tds_conformance.adequacy.mutants import mutants
from tds_conformance.exploration.exploration_run import explored_case
from tds_conformance.exploration.explorer import Explorer
from tds_conformance.exploration.tally import MOST_UNJUDGED_IN_A_ROW, Tally, outcome_of
from tds_conformance.suite import plan_suite
from tds_conformance.wiring import open_runner
from tds_core.profile import Profile
from tds_core.record import Monitored, Outcome, Verdict
from tds_model.options import Options
from tds_reference import ReferenceDevice

SETTINGS = lab_settings(clock="virtual")
PROFILE = Profile.model_validate(SETTINGS)
ONE_CIRCUIT = Profile.model_validate(SETTINGS | {"axle_counter": [], "tdp": []})


def verdicts(explorer):
    return {
        name: outcome_of(
            explored_case(explorer.profile, name), tally, explorer.whole_device, finished=explorer.finished
        ).verdict
        for name, tally in explorer.tallies.items()
    }


def replayed(text, device):
    (case,) = plan_suite([PROFILE], features={"finding.feature": text}).cases
    with open_runner(PROFILE, device) as runner:
        return runner.run_case(case).verdict


@pytest.mark.parametrize("steps", [1, 300])
def test_every_element_has_some_of_the_steps_and_few_more_are_made(steps):
    explorer, _ = explore(PROFILE, ReferenceDevice(PROFILE), steps)
    assert set(verdicts(explorer).values()) == {Verdict.PASS}
    assert steps <= explorer.steps <= steps + 12


def test_the_seed_decides_the_steps():
    def digests(seed):
        _, outcomes = explore(ONE_CIRCUIT, ReferenceDevice(ONE_CIRCUIT), 100, seed)
        return [outcome.monitored.digest for outcome in outcomes]

    assert digests(1) == digests(1) != digests(2)


def test_after_the_last_generated_test_it_goes_on_with_another_seed():
    explorer = Explorer(ONE_CIRCUIT, 7, 10**6)
    seeds = []

    class Player:
        def run(self, item):
            seeds.append((item.case.id, item.seed))
            return Outcome(item.case.id, Verdict.PASS, "", None, monitored=Monitored(steps=item.test.size))

    list(explorer.outcomes(Player()))
    first = [seed for name, seed in seeds if name == seeds[0][0]]
    assert first[0] == 7
    assert len(set(first)) == len(first) > 1
    assert explorer.steps >= 10**6


def test_an_element_that_the_bench_cannot_stimulate_is_inconclusive():
    device = ReferenceDevice(PROFILE, Options(without_ops=frozenset({"track_circuit"})))
    explorer, _ = explore(PROFILE, device, 100)
    assert verdicts(explorer) == {"S1": Verdict.PASS, "TC1": Verdict.INCONCLUSIVE, "TDP1": Verdict.PASS}


@pytest.mark.parametrize(
    ("tests", "verdict"),
    [
        ([Verdict.INCONCLUSIVE, Verdict.PASS], Verdict.PASS),
        ([Verdict.INCONCLUSIVE], Verdict.INCONCLUSIVE),
        ([Verdict.PASS, *[Verdict.INCONCLUSIVE] * MOST_UNJUDGED_IN_A_ROW], Verdict.INCONCLUSIVE),
        ([Verdict.INCONCLUSIVE, Verdict.INCONCLUSIVE, Verdict.PASS] * 20, Verdict.INCONCLUSIVE),
        ([Verdict.ERROR, Verdict.INCONCLUSIVE, Verdict.PASS], Verdict.ERROR),
    ],
)
def test_tests_that_could_not_be_judged_count_for_their_element_or_for_all(tests, verdict):
    troubled, sound = Tally(), Tally()
    for tally, its_tests in ((troubled, tests), (sound, [Verdict.PASS])):
        for each in its_tests:
            tally.count(Outcome("a test", each, "a reason", None, monitored=Monitored(steps=5)))
    for own, whole in ((troubled, sound), (sound, troubled)):
        outcome = outcome_of(explored_case(PROFILE, "S1"), own, whole, finished=True)
        assert outcome.verdict is verdict
        assert "a reason" in outcome.remarks[-1]


@pytest.mark.parametrize("ruling", FALSE_VACANTS)
def test_a_false_vacant_becomes_a_short_feature_that_only_the_faulty_device_fails(ruling):
    tables = mutants()[FALSE_VACANTS[ruling]].tables()
    explorer, outcomes = explore(PROFILE, ReferenceDevice(PROFILE, tables=tables), 20_000, seed=3)
    text = outcomes[-1].monitored.feature
    assert not explorer.finished
    assert text.count("\n    And ") < 15
    assert replayed(text, ReferenceDevice(PROFILE, tables=tables)) is Verdict.FAIL
    assert replayed(text, ReferenceDevice(PROFILE)) is Verdict.PASS
