"""A merge covers a row by the same row on other timer values, and by nothing else."""

from functools import cache

import pytest

from support.independent_tds import IndependentTds
from support.playing import play
from support.site_errors import PROFILE_FOLDER, data_of, on_virtual_clock, station
from tds_conformance.request import Request
from tds_conformance.type_profile import type_profile
from tds_core.profile import Profile, load_profile
from tds_core.record import Run, RunEnd
from tds_reports.caveats import never_stimulated
from tds_reports.merge import merge_runs
from tds_reports.summary import summarise


def run_of(profile, *patterns, device=None, variants=(), elements=(), site=False, all_elements=False):
    request = Request([], [profile], list(patterns), [], list(elements), all_elements, site=site)
    suite = request.suite()
    outcomes = play(
        profile, suite.selected(), IndependentTds(device or profile, None, variants), at_once=site
    )
    return Run(request.start(suite), outcomes, end=RunEnd(0))


def merged(*runs):
    return summarise(merge_runs(list(runs), [f"run {number}" for number, _ in enumerate(runs)]))


def small_station(**values):
    """Four sections with one command, so that a whole type test is short."""
    data = data_of(on_virtual_clock(station(5)))
    del data["axle_counter"][2]
    for section in data["axle_counter"]:
        section["commands"] = {"interlocking": ["FC-U"]}
    data["axle_counter"][-1] |= values
    return Profile.model_validate(data)


@cache
def type_run():
    return run_of(type_profile(small_station()))


@cache
def site_run():
    return run_of(small_station(), site=True)


def timers(name, **values):
    data = data_of(load_profile(PROFILE_FOLDER / f"{name}-timers.toml"))
    data["axle_counter"][0] |= values
    return Profile.model_validate(data)


def test_a_type_test_with_a_site_test_is_a_complete_pass_and_a_site_test_alone_is_not_complete():
    for summary in (merged(type_run(), site_run()), merged(site_run(), type_run())):
        assert (summary.verdict, summary.complete, never_stimulated(summary.run)) == ("pass", True, [])
        assert not any("No site test" in caveat.text for caveat in summary.caveats)
    for alone in (summarise(site_run()), merged(site_run(), site_run())):
        assert (alone.verdict, alone.complete) == ("pass", False)


def test_a_failure_of_the_site_test_stands():
    wrong = run_of(small_station(), device=small_station(inhibition_ms=1900), site=True)
    summary = merged(type_run(), wrong)
    assert (summary.verdict, summary.complete) == ("fail", True)


def test_no_element_stands_for_another_in_the_site_test():
    part = run_of(small_station(), site=True, elements=["99G100", "99G101", "99G103"])
    assert not merged(type_run(), part).complete


def test_a_type_test_of_another_behaviour_covers_nothing():
    assert not merged(type_run(), run_of(small_station(variant="A"), site=True)).complete


def test_a_row_without_room_is_covered_and_each_case_says_on_which_values_it_ran():
    site, lab = run_of(timers("site"), "SD-2.1.3.4"), run_of(timers("lab"), "SD-2.1.3.4")
    assert summarise(site).counts["inconclusive"] == 8
    summary = merged(site, lab)
    assert (summary.verdict, summary.complete, summary.counts["pass"]) == ("pass", False, 16 + 24)
    ran_with = [
        text for _, outcome in summary.cases for text in outcome.remarks if text.startswith("Ran with")
    ]
    assert [sum(f"inhibition_ms = {ms}," in text for text in ran_with) for ms in (500, 2000)] == [16, 24]
    assert {case.id for case, outcome in summary.cases if outcome.covers} == {
        name for name, outcome in site.outcomes.items() if outcome.verdict == "inconclusive"
    }


def test_a_race_that_a_slow_device_loses_on_short_timers_is_covered():
    site = run_of(timers("site"), "SD-2.1.1.1", variants=["slow_commands"])
    assert any(each.verdict == "inconclusive" and each.attempts for each in site.outcomes.values())
    assert merged(site, run_of(timers("lab"), "SD-2.1.1.1", variants=["slow_commands"])).verdict == "pass"


@pytest.mark.parametrize(
    ("other", "verdict"),
    [
        ({"device": timers("lab", sweep_max_ms=9000)}, "fail"),
        ({"profile": timers("lab", commands={"interlocking": ["FC-U", "FC-P", "FC-P-A"]})}, "inconclusive"),
    ],
)
def test_a_failure_or_another_configuration_gives_no_pass(other, verdict):
    lab = run_of(other.get("profile", timers("lab")), "SD-2.1.3.4.2", device=other.get("device"))
    assert merged(run_of(timers("site"), "SD-2.1.3.4.2"), lab).verdict == verdict


def test_a_case_that_the_bench_could_not_do_is_not_covered():
    limited = run_of(timers("site"), "SD-2.1.3.7.1", variants=["no_maintainer"])
    assert merged(limited, run_of(timers("lab"), "SD-2.1.3.7.1")).verdict == "inconclusive"


def test_a_like_element_with_the_same_timers_covers_nothing():
    data = data_of(small_station())
    profile = Profile.model_validate(data | {"axle_counter": data["axle_counter"][1:]})
    run = run_of(profile, "SD-2.1.1.1", all_elements=True)
    run.outcomes = {name: each for name, each in run.outcomes.items() if each.element != "99G104"}
    assert {case.element for case, ended in merged(run, run).cases if ended.verdict == "not-run"} == {
        "99G104"
    }
