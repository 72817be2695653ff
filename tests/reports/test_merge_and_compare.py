import json

import pytest

from support.records import BEHAVIOUR, RESPONSE_TIME, device, outcome, recorded, run_of
from tds_core.errors import UsageError
from tds_reports.merge import merge_runs
from tds_reports.store import load_run, save_run
from tds_reports.summary import summarise


def merged(*runs):
    summary = summarise(merge_runs(list(runs), [f"run{number}" for number in range(len(runs))]))
    standings = {result.requirement.key: result.verdict for result in summary.requirements}
    return {case.id: ended.verdict for case, ended in summary.cases}, standings, summary


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("one", "other", "stands"),
    [
        ("fail", "pass", "fail"),
        ("fail", "unselected", "fail"),
        ("pass", "inconclusive", "pass"),
        ("pass", "left", "pass"),
        ("pass", "not-applicable", "pass"),
        ("inconclusive", "error", "inconclusive"),
        ("left", "not-applicable", "not-run"),
    ],
)
def test_which_outcome_of_a_case_stands(one, other, stands, order):
    assert merged(*[run_of({"a": one}), run_of({"a": other})][::order])[0] == {"a@T1": stands}


def test_two_selections_can_make_a_whole():
    _, standings, summary = merged(
        run_of({"a": "pass", "b": "unselected"}), run_of({"a": "unselected", "b": "pass"})
    )
    assert (standings[BEHAVIOUR], summary.complete) == ("pass", True)


def test_a_pass_on_one_variant_says_nothing_of_the_other():
    cases, standings, summary = merged(
        run_of({"a": "pass"}), run_of({"a": "inconclusive"}, device(variant="B"))
    )
    assert cases == {"a@T1": "pass", "a@T1~2": "inconclusive"}
    assert standings[BEHAVIOUR] == "inconclusive"
    assert [claim.name for claim in summary.run.start.devices] == ["TDS01", "TDS01 (run 2)"]


@pytest.mark.parametrize("software", [device(kind="software"), device(clock="virtual"), device(kind=None)])
@pytest.mark.parametrize(
    ("gap", "standing"),
    [("inconclusive", "inconclusive"), ("left", "not-tested"), ("not-applicable", "not-applicable")],
)
def test_a_software_pass_never_fills_a_gap_in_a_hardware_run(software, gap, standing):
    _, standings, summary = merged(run_of({"a": "pass"}, software), run_of({"a": gap}))
    assert (standings[BEHAVIOUR], summary.counts["pass"], summary.clock) == (standing, 0, "real")
    assert "Failures only" in [caveat.topic for caveat in summary.caveats]


def test_a_software_failure_stands_and_its_other_checks_fill_no_gap():
    _, standings, summary = merged(run_of({"a": "left"}), run_of({"a": "fail"}, device(kind="software")))
    assert (summary.verdict, standings[BEHAVIOUR], standings[RESPONSE_TIME]) == ("fail", "fail", "not-tested")


def test_what_cannot_be_merged_is_refused():
    simulated, edited = run_of({"a": "pass"}), run_of({"a": "pass"})
    simulated.seen["TDS01"].implementation = "reference"
    edited.start.features["axle_counters/occupancy.feature"] += "# easier"
    for other, message in (
        (run_of({"a": "pass"}, device(version="2.4")), "one product version"),
        (simulated, "played by the reference"),
        (edited, "another version of axle_counters"),
    ):
        with pytest.raises(UsageError, match=message):
            merged(run_of({"a": "pass"}), other)


def test_a_merged_folder_keeps_each_record(tmp_path, program):
    runs = [run_of({"a": "fail"}), run_of({"a": "pass"})]
    folders = [recorded(run, tmp_path / str(number)) for number, run in enumerate(runs)]
    out = tmp_path / "both"
    assert program("report", *folders)[0] == 2
    assert program("report", *folders, "--out", out, "--format", "html")[0] == 0
    (case,) = json.loads((out / "results.json").read_text())["cases"]
    assert (case["verdict"], case["remarks"]) == ("fail", ["Merged from: fail in run 1, pass in run 2."])
    assert [load_run(out / "test-basis" / "runs" / number) for number in "12"] == runs
    assert program("verify", out)[0] == 0


@pytest.fixture
def compared(tmp_path, program):
    def compare(old, new):
        save_run(old, tmp_path / "old" / "record.jsonl")
        save_run(new, tmp_path / "new" / "record.jsonl")
        return program("compare", tmp_path / "old", tmp_path / "new")

    return compare


@pytest.mark.parametrize(
    ("old", "new", "exit_code", "words"),
    [
        ("pass", "fail", 1, "Regressions: 1\n  a@T1: pass -> fail: expected"),
        ("unselected", "fail", 1, "a@T1: absent -> fail"),
        ("fail", "fail", 0, "Regressions: none\nFixes: none\nLost coverage: none"),
        ("fail", "pass", 0, "Fixes: 1\n  a@T1: fail -> pass"),
        ("pass", "inconclusive", 0, f"{BEHAVIOUR}: pass -> inconclusive"),
        ("fail", "unselected", 0, "a@T1: fail -> absent"),
    ],
)
def test_compare(compared, old, new, exit_code, words):
    code, printed = compared(run_of({"a": old}), run_of({"a": new}))
    assert code == exit_code
    assert words in printed


def test_failing_one_more_requirement_is_a_regression(compared):
    worse = run_of({"a": "fail"})
    worse.outcomes["a@T1"].failed.append(RESPONSE_TIME)
    code, printed = compared(run_of({"a": "fail"}), worse)
    assert (code, f"now also fails {RESPONSE_TIME}" in printed) == (1, True)


@pytest.mark.parametrize(
    ("took_ms", "words"),
    [
        (60, "Drift in response times: none"),
        (300, "slower in 1 case, most of all 38 to 40 ms -> 298 to 300 ms"),
    ],
)
def test_drift(compared, took_ms, words):
    later = run_of({"a": "pass"})
    later.outcomes["a@T1"] = outcome(later.start.cases[0], "pass", took_ms=took_ms)
    code, printed = compared(run_of({"a": "pass"}), later)
    assert (code, words in printed) == (0, True)


def test_a_results_file_serves_as_the_baseline(tmp_path, program):
    old, new = (recorded(run_of({"a": verdict}), tmp_path / verdict) for verdict in ("pass", "fail"))
    assert program("compare", old / "results.json", new)[0] == 1
    code, printed = program("compare", old / "junit.xml", new)
    assert (code, "nor a sound results.json" in printed) == (2, True)
