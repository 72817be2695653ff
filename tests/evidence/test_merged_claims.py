"""Joining runs, or going on from them, claims no more than they showed."""

import pytest

from support.lab import CASES, FAULT, program, results, tdp
from support.records import BEHAVIOUR, RESPONSE_TIME, case, device, outcome, run_of
from tds_reports.merge import merge_runs
from tds_reports.summary import summarise


def merge(out, *folders):
    return program("report", *folders, "--out", out, "--format", "html")


def standings(*runs):
    summary = summarise(merge_runs(list(runs), ["first", "second"]))
    return {each.requirement.key: each.verdict for each in summary.requirements}, summary


def test_timer_values_on_which_no_case_was_judged_are_not_covered(bench, tmp_path):
    type_test, station, both = tmp_path / "type", tmp_path / "station", tmp_path / "both"
    bench.run(type_test)
    bench.save(tdp=[tdp("P1"), tdp("P2", 3000)])
    bench.install(tdp=[tdp("P1"), tdp("P2", 1000)])
    assert bench.run(station, "--element", "P1").code == 0
    merge(both, type_test, station)
    assert (results(both)["complete"], results(both)["requirement_counts"]["pass"]) == (False, 0)
    assert any(f"No run selected 3 cases: {CASES[0][:-1]}2" in text for text in results(both)["caveats"])


@pytest.mark.parametrize("change", [{"sci": {"checksum": "bb02"}}, {"bench": {"reply_timeout_ms": 3000}}])
def test_a_key_that_configures_nothing_does_not_explain_another_checksum(bench, tmp_path, change):
    bench.run(tmp_path / "old", "--select", CASES[2])
    bench.save(**change)
    bench.install("bb02", FAULT)
    bench.run(tmp_path / "new", "--exclude", CASES[2])
    code, printed = merge(tmp_path / "both", tmp_path / "old", tmp_path / "new")
    assert (code, "aa01 in old, and bb02 in new" in printed) == (2, True)


def test_a_capture_adds_only_its_failures_to_a_run(bench, out, tmp_path):
    bench.run(tmp_path / "tapped")
    program(
        "analyse", tmp_path / "tapped/capture.pcapng", "--profile", bench.path, "--out", tmp_path / "line"
    )
    bench.save(bench={"points": []})
    assert bench.run(out).code == 3
    assert merge(tmp_path / "both", out, tmp_path / "line").code == 0
    said = results(tmp_path / "both")
    assert (said["verdict"], said["never_stimulated"]) == ("inconclusive", ["P1"])


def test_an_own_scenario_does_not_prove_what_no_bundled_case_did():
    bundled, own = run_of({"a": "pass"}), run_of({})
    bundled.outcomes["a@T1"].unproven = [RESPONSE_TIME]
    own.start.cases, own.start.features = [case("mine", feature="lab/mine.feature")], {"lab/mine.feature": ""}
    own.outcomes["mine@T1"] = outcome(own.start.cases[0], "pass")
    found, _ = standings(bundled, own)
    assert (found[BEHAVIOUR], found[RESPONSE_TIME]) == ("pass", "partial")


@pytest.mark.parametrize(("variant", "standing"), [("A", "pass"), ("B", "partial")])
def test_the_diagnostics_of_one_variant_do_not_pass_for_another(variant, standing):
    key = "Eu.SDI-TDS.656@4.2"
    observed = run_of({"a": "pass"}, device(diagnostics={"version": "4.2"}))
    observed.start.cases[0].requirements = [key]
    found, summary = standings(observed, run_of({"b": "pass"}, device(variant=variant)))
    assert found[key] == standing
    assert any(caveat.topic == "Diagnostics" for caveat in summary.caveats) == (standing == "partial")


def test_a_merge_names_the_laxer_benches_of_every_run():
    runs = [run_of({"a": "pass"}, options={"other_benches": [f"bench 2 has {key}"]}) for key in "xy"]
    (text,) = [caveat.text for caveat in standings(*runs)[1].caveats if caveat.topic == "Benches"]
    assert "has x" in text and "has y" in text


def test_the_failures_of_a_merge_are_run_again_as_their_own_run_made_them(bench, new_bench, tmp_path):
    failed, passed, both, again = (tmp_path / name for name in ("failed", "passed", "both", "again"))
    bench.install(fault=FAULT)
    bench.run(failed)
    other = new_bench("other")
    other.save(tdp=[tdp("P1", 3000)])
    other.install()
    other.run(passed, "--thorough", "--select", CASES[0])
    merge(both, failed, passed)
    assert program("run", "--failed", both, "--out", again).code == 1

    other.install(fault=FAULT)
    other.run(passed)
    merge(both, failed, passed)
    code, printed = program("run", "--failed", both, "--out", again)
    assert (code, "failed, passed" in printed) == (2, True)
