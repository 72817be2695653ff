"""`run --thorough` as a lab uses it."""

import pytest

from support.lab import CASES, FAULT, lab, program, results, stopped_after

THOROUGH = ("--thorough", "--steps", "400")


@pytest.fixture
def bench(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tds_reports.bundle.report_html", lambda summary: "")  # it takes most of the time
    with lab(tmp_path) as set_up:
        yield set_up()


def verdicts(folder):
    return {case["id"]: case["verdict"] for case in results(folder)["cases"]}


def test_generated_cases_follow_the_scenarios_and_leaving_them_out_is_no_gap(bench, tmp_path):
    assert (bench.run("deep", *THOROUGH).code, bench.run("plain").code) == (0, 0)
    deep, plain = results(tmp_path / "deep"), results(tmp_path / "plain")
    assert (deep["depth"], plain["depth"]) == ("thorough", "scenarios")
    assert (deep["complete"], plain["complete"]) == (True, True)
    assert 200 < deep["model_coverage"]["steps"] <= 400
    assert {case for case in verdicts(tmp_path / "deep") if not case.startswith("generated/")} == set(CASES)
    assert [each["verdict"] for each in deep["requirements"]] == [e["verdict"] for e in plain["requirements"]]


def test_a_failure_counts_against_requirements_and_its_feature_shows_it_again(bench, tmp_path):
    bench.install(fault=FAULT)
    assert bench.run("deep", "--select", "generated", "--steps", "900").code == 1
    assert "fail" in {each["verdict"] for each in results(tmp_path / "deep")["requirements"]}
    assert list(verdicts(tmp_path / "deep").values()).count("fail") > 1  # it went on after the first
    feature = min((tmp_path / "deep" / "findings").glob("*.feature"))
    assert bench.run("again", "--features", feature).code == 1
    bench.install()
    assert bench.run("mended", "--features", feature).code == 0


def test_a_resumed_run_gives_what_an_unbroken_one_gives_and_keeps_its_seed(bench, tmp_path):
    bench.run("whole", *THOROUGH, "--seed", "7")
    with stopped_after(len(CASES) + 2):
        bench.run("broken", *THOROUGH, "--seed", "7")
    assert "not-run" in verdicts(tmp_path / "broken").values()
    refused = bench.resume("broken", "--seed", "8")
    assert (refused.code, "(7)" in refused.output) == (2, True)
    assert bench.resume("broken").code == 0
    assert verdicts(tmp_path / "broken") == verdicts(tmp_path / "whole")
    steps = [results(tmp_path / name)["model_coverage"]["steps"] for name in ("broken", "whole")]
    assert steps[0] == steps[1]


def test_a_seed_without_thorough_is_refused(bench):
    ended = program("run", "--profile", bench.path, "--seed", "3")
    assert (ended.code, "add --thorough" in ended.output) == (2, True)
