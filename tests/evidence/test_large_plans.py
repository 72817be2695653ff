"""Cost follows what is selected, and what the suite writes it can read."""

import pytest

from support.lab import tdp
from support.records import run_of
from tds_conformance.suite import bundled_profile, plan_suite
from tds_core.profile import Profile
from tds_reports import store

ROW = "SD-2.3.1/a-wheel-passes-in-reference-direction/not-passed"


def detectors(delays):
    settings = bundled_profile().model_dump(exclude={"axle_counter", "track_circuit"})
    return Profile.model_validate(settings | {"tdp": [tdp(f"P{n}", delay) for n, delay in enumerate(delays)]})


def planned(profile, patterns=(), **options):
    return [
        item.case
        for item in plan_suite([profile], patterns, elements=list(profile.elements), **options).cases
    ]


def test_a_selection_lists_the_other_rows_once_however_many_timer_values_there_are():
    few, many = (plan_suite([detectors(range(2000, end, 100))], [ROW]).cases for end in (3000, 9000))
    assert (len(many) - len(few), sum(item.case.selected for item in many)) == (60, 70)


def test_the_plan_of_one_row_grows_by_one_case_for_each_element():
    few, many = (
        planned(detectors([2000 + 100 * (n % 50) for n in range(count)]), [ROW]) for count in (2, 200)
    )
    assert len(many) - len(few) == 198
    assert sum(case.selected for case in many) == 200


@pytest.mark.parametrize(
    ("patterns", "excluded", "picks"),
    [
        (["Eu.TDS.7135"], [], lambda case: "Eu.TDS.7135" in case.requirements),
        ([f"{ROW}@P1"], [], lambda case: case.id == f"{ROW}@P1"),
        (["SD-2.3"], [f"{ROW}@P1"], lambda case: case.id.startswith("SD-2.3") and case.id != f"{ROW}@P1"),
        ([], ["SD"], lambda case: case.sd is None),
    ],
)
def test_a_selection_picks_what_it_would_from_the_whole_plan_and_shows_each_row_left_out(
    patterns, excluded, picks
):
    profile = detectors([2000, 2000, 3000, 0])
    whole = [case for case in planned(profile) if case.applies]
    listed = [case for case in planned(profile, patterns, excluded=excluded) if case.applies]
    assert {case.id for case in listed if case.selected} == {case.id for case in whole if picks(case)}
    assert {case.row for case in listed if not case.selected} == {
        case.row for case in whole if not picks(case)
    }


def test_a_plan_that_is_longer_than_a_line_may_be_reads_back(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "LINE_LIMIT_BYTES", 5000)
    monkeypatch.setattr(store, "_CASES_IN_A_LINE", 5, raising=False)
    run = run_of({f"row-{number}": "pass" for number in range(23)})
    store.save_run(run, tmp_path / "record.jsonl")
    assert store.load_run(tmp_path) == run
