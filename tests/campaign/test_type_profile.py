"""`plan --type-profile` gives few elements and short timers, and loses no case."""

import tomllib
from functools import cache

import pytest

from support.independent_tds.trial import Trial
from support.site_errors import PROFILE_FOLDER, data_of, station
from tds_conformance.suite import plan_suite
from tds_conformance.type_profile import type_profile
from tds_conformance.type_profile_file import write_type_profile
from tds_core.errors import UsageError
from tds_core.profile import Profile, load_profile
from tds_core.profile.timers import TIMER_RANGES, behaviour, timer_values, with_timers
from tds_execution.feasibility import timer_too_short_by_hand
from tds_execution.room import shortfalls
from tds_execution.script import NotApplicable
from tds_steps.planner import compile_row

SMALL = """format = 1
product = { vendor = "V", name = "N", version = "1" }
[sci]
link = "rasta"
interlocking = "EIL"
tds = "TDS"
pdi_version = 3
checksum = "0badc0de"
[sci.rasta]
transport = "tls"
interlocking_id = 1
tds_id = 2
channels = [{ interlocking = "127.0.0.1:1", tds = "127.0.0.1:2" }]
[sci.rasta.tls]
ca = "keys/ca.pem"
interlocking_certificate = "keys/eil.pem"
interlocking_key = "keys/eil.key"
[bench]
link = "stdio"
command = ["rig", "--profile", "site.toml", "rig.ini", "--fast"]
points = ["P1", "P2", "P3"]
""" + "".join(
    f'[[tdp]]\nid = "U\N{COMBINING DIAERESIS}{n}"\npoint = "P{n}"\ndirection = true\n'
    f"delay_ms = {n}000\nundefined_pattern_delay_ms = 0\n"
    for n in (1, 2, 3)
)


@cache
def for_the_station():
    profile = type_profile(station())
    return profile, [item for item in plan_suite([profile]).selected() if item.script]


def rows_by_behaviour(profile, cases):
    return {
        (item.row.id, item.case.element and behaviour(profile.elements[item.case.element]))
        for item in cases
        if item.script
    }


def test_the_station_needs_three_sections_on_which_each_of_its_rows_applies_and_has_room():
    profile, cases = for_the_station()
    assert list(profile.elements) == ["99G100", "99G101", "99G102"]
    assert rows_by_behaviour(profile, cases) >= rows_by_behaviour(station(), plan_suite([station()]).cases)
    assert [item.case.id for item in cases if item.obstacle or any(shortfalls(item.script))] == []


@pytest.mark.parametrize("key", ["inhibition_ms", "notification_delay_ms", "sweep_min_ms", "sweep_max_ms"])
def test_one_step_less_on_any_timer_would_cost_a_case(key):
    profile, cases = for_the_station()
    less = {key: timer_values(profile.axle_counter[0])[key] - TIMER_RANGES[key].step}
    shorter = profile.model_copy(
        update={"axle_counter": tuple(with_timers(e, less) for e in profile.axle_counter)}
    )

    def is_lost(item):
        try:
            return any(shortfalls(compile_row(item.row, shorter, shorter.elements[item.case.element])[0]))
        except NotApplicable:
            return True

    assert any(is_lost(item) for item in cases if item.case.element)


def test_a_slow_correct_device_passes_the_tightest_cases():
    trial = Trial(for_the_station()[0])
    tight = [item for item in trial.cases if any(action.late_in for action in item.script.actions)][::2]
    outcomes = trial.run(variants=["slow_input"], cases=tight)
    assert len(outcomes) > 20
    assert {each.case: each.reason for each in outcomes if each.verdict != "pass"} == {}


def test_a_person_gets_timers_that_a_person_can_keep():
    profile = type_profile(load_profile(PROFILE_FOLDER / "operator.toml"))
    scripts = [item.script for item in plan_suite([profile]).selected() if item.script]
    assert not any(timer_too_short_by_hand(script, profile.bench.by_hand) for script in scripts)


def test_an_element_that_the_rig_reaches_is_preferred():
    data = data_of(station(2))
    for section in data["axle_counter"]:
        section["commands"] = {"interlocking": ["FC-U"]}
    data["bench"]["points"] = ["Z101", "Z102"]
    assert list(type_profile(Profile.model_validate(data)).elements) == ["99G101"]


def test_the_file_keeps_the_links_drops_the_checksum_and_overwrites_nothing(tmp_path):
    source, destination = tmp_path / "site.toml", tmp_path / "lab" / "type.toml"
    source.write_text(SMALL, encoding="utf-8")
    (tmp_path / "rig.ini").touch()
    site = load_profile(source)
    for _ in range(2):  # the same content again is no conflict
        write_type_profile(site, source, destination)
    written = load_profile(destination)
    assert "checksum" not in tomllib.loads(destination.read_text(encoding="utf-8"))["sci"]
    assert (written.product, written.sci.rasta) == (site.product, site.sci.rasta)
    assert written.bench.command == ("rig", "--profile", "type.toml", str(tmp_path / "rig.ini"), "--fast")
    assert (list(written.elements), written.bench.points) == (["Ü1", "Ü2"], ("P1", "P2"))
    with pytest.raises(UsageError, match="already exists"):
        write_type_profile(site, source, source)
    assert source.read_text(encoding="utf-8") == SMALL
