"""`run --site` passes a device that is configured as declared, and names the element that is not."""

import random
from functools import cache
from itertools import combinations

import pytest

from support.independent_tds import PROFILES
from support.site_errors import VALUES, WIRING, SiteTrial, blamed, data_of, drawn_error, station
from tds_conformance.forecast.estimate import forecast
from tds_conformance.request import Request
from tds_conformance.suite import bundled_features
from tds_core.errors import UsageError
from tds_core.profile import Profile
from tds_execution.lanes import most_lanes


@cache
def three_sections():
    return SiteTrial(station(3))


def changed(profile, table, name, **values):
    data = data_of(profile)
    next(element for element in data[table] if element["id"] == name).update(values)
    return Profile.model_validate(data)


def site_request(profile, **options):
    return Request([], [profile], [], options.pop("features", []), options.pop("elements", []), site=True)


@pytest.mark.parametrize("name", PROFILES)
@pytest.mark.parametrize("variants", [(), ("input_at_the_limit", "intermediate_statuses", "late_maintainer")])
def test_a_device_that_is_configured_as_declared_passes_on_every_element(name, variants):
    outcomes = SiteTrial(PROFILES[name]).run(variants=variants)
    assert {each.case: each.reason for each in outcomes if each.verdict != "pass"} == {}
    assert {each.element for each in outcomes} == set(PROFILES[name].elements)


@pytest.mark.parametrize("kind", [*VALUES, *WIRING])
def test_one_wrong_value_fails_and_names_its_section_alone(kind):
    trial, rng = three_sections(), random.Random(kind)
    for _ in range(2):
        wrong = drawn_error(trial.profile, kind, rng)
        assert blamed(trial.run(wrong.profile)) == {wrong.element}, wrong.what


@pytest.mark.parametrize(
    ("profile", "table", "name", "values"),
    [
        ("plain", "tdp", "TDP_DIR", {"delay_ms": 1900}),
        ("plain", "tdp", "TDP_DIR", {"undefined_pattern_delay_ms": 1600}),
        ("plain", "tdp", "TDP_NODIR", {"direction": True}),
        ("plain", "track_circuit", "TC_PLAIN", {"pom": True}),
        ("plain", "track_circuit", "TC_POM", {"vacant_without_power": False}),
        ("sparse", "axle_counter", "S1", {"commands": {}}),  # so it cannot be made vacant at all
        ("zero", "axle_counter", "N2", {"sweep_max_ms": 3000}),
    ],
)
def test_other_kinds_of_element_and_extreme_values_are_checked_too(profile, table, name, values):
    declared = PROFILES[profile]
    assert blamed(SiteTrial(declared).run(changed(declared, table, name, **values))) == {name}


def test_elements_overlap_unless_they_share_a_point_and_a_long_timer_is_waited_out_once():
    profile = changed(station(6), "axle_counter", "99G100", sweep_max_ms=7_200_000)
    suite = site_request(profile).suite()
    plan = forecast(suite.targets[0], suite.selected(), at_once=True)
    assert 7200 < plan.seconds < 7200 + 300 + 600  # the longest, its neighbour's, and all the short cases
    assert sum(entry.effort.ms > 7_200_000 for entry in plan.played) == 1
    overlapping = {
        frozenset((one.element, other.element))
        for one, other in combinations(plan.played, 2)
        if other.end_s - other.effort.ms / 1000 < one.end_s - 0.001
    }
    assert frozenset(("99G100", "99G105")) in overlapping
    assert overlapping.isdisjoint(frozenset(e.id for e in both) for both in profile.at_point.values())


@pytest.mark.parametrize(
    ("bench", "lanes"),
    [
        ({"operator_ops": ["failure"]}, 1),
        ({"link": "serial:COM3?baud=9600"}, 1),
        ({"link": "serial:COM3?baud=115200"}, 4),
    ],
)
def test_a_person_or_a_slow_line_limits_the_overlap(bench, lanes):
    data = data_of(station(3))
    data["bench"] |= bench
    assert most_lanes(Profile.model_validate(data)) == lanes


def test_site_cases_belong_to_the_site_test_alone():
    assert not any(row.feature.startswith("site/") for row in bundled_features()[1])
    suite = site_request(station(2), elements=["99G101"]).suite()
    assert {(item.case.site, item.case.element) for item in suite.selected()} == {(True, "99G101")}
    with pytest.raises(UsageError, match="cannot be combined with --features"):
        site_request(station(2), features=["own.feature"]).suite()
