"""`pytest features` and `tds-conformance run`, each in a process of its own, against the same devices."""

import json
import subprocess
import sys

import pytest

from support.checkout import ROOT

FALSE_VACANT = {"2 if self.occupied else 1": "1"}


def front_end(*words):
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *map(str, words)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120)


def allure_cases(folder):
    results = [json.loads(path.read_text(encoding="utf-8")) for path in folder.glob("*-result.json")]
    assert len({result["historyId"] for result in results}) == len(results)
    for result in results:
        assert all((folder / each["source"]).exists() for each in result.get("attachments", ()))
    return {
        result["fullName"]: (result["status"], [(step["name"], step["status"]) for step in result["steps"]])
        for result in results
    }


def test_the_minimal_bench_passes_the_whole_suite(cli, example, tmp_path):
    result = cli("run", "--profile", example(), "--out", "out")
    assert result.returncode == 0, result.stdout
    cases = json.loads((tmp_path / "out" / "results.json").read_text(encoding="utf-8"))["cases"]
    assert "2.2.1.3" in [case["sd"] for case in cases if case["verdict"] == "pass"]


def test_both_runners_give_a_faulty_device_the_same_cases_steps_and_verdicts(cli, example, tmp_path):
    profile = example(device=FALSE_VACANT, bench={'"reset", "power", ': '"reset", '})
    assert cli("run", "--profile", profile, "--out", "out").returncode == 1
    cucumber = tmp_path / "cucumber.json"
    result = front_end(
        "features", "--profile", profile, "--alluredir", tmp_path / "allure", "--cucumberjson", cucumber
    )
    assert (result.returncode, "FAIL  SD-2.2.1.3/" in result.stdout) == (1, True)

    cases = allure_cases(tmp_path / "allure")
    assert cases == allure_cases(tmp_path / "out" / "allure-results")
    assert {status for status, _ in cases.values()} == {"passed", "failed", "unknown", "skipped"}

    # What pytest-bdd itself saw.
    scenarios = [each for feature in json.loads(cucumber.read_text()) for each in feature["elements"]]
    seen = {each["id"]: [f"{step['keyword']} {step['name']}" for step in each["steps"]] for each in scenarios}
    applying = {case: steps for case, (status, steps) in cases.items() if status != "skipped"}
    assert {case: seen[case] for case in applying} == {
        case: [name for name, _ in steps] for case, steps in applying.items()
    }


def test_without_a_profile_the_reference_is_tested():
    result = front_end("features/2.3_train_detection_points", "--select", "SD-2.3.1")
    assert (result.returncode, "passed" in result.stdout, "skipped" in result.stdout) == (0, True, False)


@pytest.mark.parametrize(
    ("changes", "selection", "code", "message"),
    [
        (
            {"bench": {'"reset", "power", ': '"reset", '}},
            "SD-2.4.6",
            1,
            "inconclusive: the bench does not offer",
        ),
        ({"bench": {"    main()": "    pass"}}, "SD-2.4", 1, "not-run: the device could not be reached"),
        ({}, "SD-2.3", 5, "None of these cases applies"),
        ({"profile": {"pom =": "pmo ="}}, "SD-2.2", 2, 'did you mean "pom"?'),
    ],
    ids=["inconclusive", "absent", "nothing applies", "bad profile"],
)
def test_what_is_no_pass_never_looks_like_one(example, changes, selection, code, message):
    result = front_end("features", "--profile", example(**changes), "--select", selection)
    output = result.stdout + result.stderr
    assert message in output
    assert (result.returncode, "Traceback" in output) == (code, False)
