"""`run`, `plan` and `steps`, as users call them."""

import re
import subprocess
from dataclasses import replace

import pytest

from support.checkout import PROGRAM
from support.lab import program, results
from support.playing import cases_for, edited_profile, reference_text
from support.serving import free_link
from tds_adapters.serving.server import serve
from tds_conformance.suite import bundled_profile, plan_suite, read_own_features
from tds_core.errors import UsageError
from tds_core.profile import load_profile
from tds_model.options import Options
from tds_reference import ReferenceDevice

NATIONAL_RULE = """\
Feature: National rules
  @national
  Scenario: Zwei Räder
    Given the section is vacant
    When 2 wheels enter
    Then the section reports occupied and unable, caused by a wheel
"""


def profile_file(path, *replacements):
    text = reference_text().replace("tcp://127.0.0.1:5100", free_link())
    for old, new in replacements:
        text = text.replace(old, new)
    path.write_text(text)
    return path


def tdps_only(path, *replacements):
    """A profile that is quick to plan."""
    head, rest = profile_file(path, *replacements).read_text().split("[[axle_counter]]", 1)
    path.write_text(head + rest[rest.index("[[tdp]]") :])
    return path


def served(path, **options):
    profile = load_profile(path)
    return serve(profile, ReferenceDevice(profile, Options(**options)))


def test_the_default_run_passes_and_leaves_no_requirement_untested(tmp_path):
    ended = subprocess.run([*PROGRAM, "run", "--out", tmp_path], capture_output=True, text=True, timeout=300)
    assert (ended.returncode, "Traceback" in ended.stderr) == (0, False)
    found = results(tmp_path)
    assert (found["verdict"], found["complete"]) == ("pass", True)
    assert {case["verdict"] for case in found["cases"]} <= {"pass", "not-applicable"}
    assert len({case["id"] for case in found["cases"]}) == len(found["cases"])
    verdicts = {entry["verdict"] for entry in found["requirements"] if entry["document"] == "Eu.Doc.43"}
    assert verdicts == {"pass", "inspection"}
    assert all((tmp_path / name).exists() for name in ("allure-results", "junit.xml", "report.html"))


def test_fail_fast_stops_at_the_first_failure_and_still_writes_the_results(tmp_path):
    path = profile_file(tmp_path / "slow.toml")
    with served(path, response_delay_ms=600):
        ended = program(
            "run", "--profile", path, "--out", tmp_path / "out", "--select", "SD-2.1.2.1.1", "--fail-fast"
        )
    assert ended.code == 1
    assert re.search(
        r"requirement +Eu\.TDS\.7130\b.*expected .*within 500 ms.*actual .*600 ms", ended.output, re.S
    )
    first, *rest = (case["verdict"] for case in results(tmp_path / "out")["cases"])
    assert (first, set(rest)) == ("fail", {"not-run"})


def test_a_requirement_that_binds_nothing_claimed_is_not_applicable(tmp_path):
    path = tmp_path / "p.toml"
    path.write_text(reference_text().split("[[track_circuit]]")[0])
    assert program("run", "--profile", path, "--out", tmp_path / "out", "--select", "Eu.TDS.7133").code == 3
    assert {case["verdict"] for case in results(tmp_path / "out")["cases"]} == {"not-applicable"}


def test_two_benches_share_the_cases_and_must_be_identical(tmp_path):
    paths = [tdps_only(tmp_path / f"{name}.toml") for name in "ab"]
    options = ["run", "--profile", paths[0], "--profile", paths[1], "--out", tmp_path / "out"]
    with served(paths[0]), served(paths[1]):
        assert program(*options, "--select", "SD-2.3").code == 0
    tdps_only(paths[1], ("delay_ms = 2400", "delay_ms = 2500"))
    ended = program(*options)
    assert ended.code == 2
    assert "identical" in ended.output


def test_resume_refuses_another_profile(tmp_path):
    path = tdps_only(tmp_path / "p.toml")
    assert program("run", "--profile", path, "--out", tmp_path / "out", "--select", "SD-2.3.1").code == 4
    with served(path):
        assert program("run", "--resume", tmp_path / "out").code == 0
    path.write_text(path.read_text().replace("delay_ms = 2400", "delay_ms = 2500"))
    ended = program("run", "--resume", tmp_path / "out")
    assert ended.code == 2
    assert "another profile" in ended.output


def test_plan_needs_no_device_and_says_what_would_open_the_rest(tmp_path):
    path = profile_file(tmp_path / "p.toml", ("sweep_max_ms = 12000", "sweep_max_ms = 5000"))
    ended = program("plan", "--profile", path, "--select", "SD-2.1.3.4", "--select", "OP-18")
    assert ended.code == 0
    assert re.search(r"sweep_max_ms = \d+ would do", ended.output)
    assert "the profile claims FC-U from the maintainer" in ended.output
    assert re.search(r"about \d+ min on the real clock", ended.output)


def test_steps_lists_the_phrases():
    assert "the section is <precondition>" in program("steps").output


@pytest.mark.parametrize(
    ("pattern", "diagrams"),
    [
        ("SD-2.1.3.3.1", {"2.1.3.3.1"}),  # whole numbers, so not 2.1.3.3.10
        ("sd-2.2.1", {"2.2.1.1", "2.2.1.2", "2.2.1.3"}),
        ("Eu.TDS.6001", {"2.1.2.2.1"}),
        ("SD-2.3.8/a-critical-failure-is-revoked@TDP_DIRECTED", {"2.3.8"}),
    ],
)
def test_a_pattern_selects_its_cases(pattern, diagrams):
    assert {item.case.sd for item in cases_for(bundled_profile(), pattern)} == diagrams


@pytest.mark.parametrize("pattern", ["SD-2.1.9", "Eu.TDS.1", "", "SD-2."])
def test_a_pattern_that_matches_nothing_is_refused(tmp_path, pattern):
    with pytest.raises(UsageError, match="--select"):
        plan_suite([load_profile(tdps_only(tmp_path / "p.toml"))], ["SD-2.3", pattern])


def test_elements_can_be_chosen_and_ids_name_the_first_of_the_configuration():
    profile = edited_profile(("vacant_without_power = false", ""))

    def places(**options):
        return {
            (item.case.id.split("@")[1], item.case.element)
            for item in cases_for(profile, "SD-2.2.1.1", **options)
        }

    assert places() == {("TC_POM", "TC_POM")}
    assert places(elements=["TC_POM_BLIND"]) == {("TC_POM", "TC_POM_BLIND")}
    assert places(elements=list(profile.elements)) == {("TC_POM", "TC_POM"), ("TC_POM_BLIND", "TC_POM_BLIND")}
    with pytest.raises(UsageError, match="TC_POM"):
        places(elements=["TC_PON"])


def test_a_labs_own_feature_runs_and_is_no_whole_run(tmp_path):
    (tmp_path / "national.feature").write_text(NATIONAL_RULE, encoding="utf-8")
    assert program("run", "--features", tmp_path, "--out", tmp_path / "out").code == 0
    found = results(tmp_path / "out")
    assert not found["complete"]
    assert "national/zwei-räder@AC_A" in {case["id"] for case in found["cases"]}
    # The evidence holds a copy of the feature, which a second run must not take for another.
    assert program("run", "--features", tmp_path, "--out", tmp_path / "out").code == 0


@pytest.mark.parametrize(
    "saved",
    [
        NATIONAL_RULE.encode("utf-8-sig"),
        NATIONAL_RULE.encode("utf-16"),
        NATIONAL_RULE.replace("\n", "\r\n").encode("cp1252"),
        NATIONAL_RULE.replace("    ", "\t").replace("wheels enter", "wheels\u00a0 enter ").encode(),
        NATIONAL_RULE.replace("the section is vacant", "The section is Vacant.").encode(),
    ],
)
def test_a_feature_as_people_save_it_gives_the_same_script(tmp_path, saved):
    def script(data):
        (tmp_path / "n.feature").write_bytes(data)
        item = plan_suite([bundled_profile()], features=read_own_features([tmp_path])).cases[0]
        return item.case.id, replace(item.script)

    assert script(saved) == script(NATIONAL_RULE.encode())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 wheels enter", "2 wheels entr", r"n.feature:5: .*the nearest is '<n> wheels enter'"),
        (
            "occupied and unable",
            "ocupied and unable",
            "nearest is 'the section reports occupied and unable, caused",
        ),
        ("When 2 wheels enter", "When the TDP detects an undefined pattern", "one kind of element"),
        (
            "When 2 wheels enter",
            "When the inhibition time runs out",
            "nothing has started the inhibition time",
        ),
        ("When 2 wheels enter", "When 9999999 wheels enter", "from 1 to"),
        ("When 2 wheels enter\n", "", "no step before it"),
        ("    Given the", "    given the", "would be read as a description"),
        ("  @national\n", "  Scenario lost\n    When a wheel enters\n", "would be read as a description"),
        ("    When 2", "    when 2", "n.feature:5: .*keywords begin with a capital"),
        ("When 2 wheels", "When <count> wheels", "column for <count>"),
        ("@national", "@SD-9.9", "names no diagram"),
        ("Feature:", "Feture:", "n.feature"),
        ("  @national\n", "  Scenario: Zwei Räder\n    When a wheel enters\n", "same id"),
        ("  @national\n", "  Scenario: Empty\n", "would check nothing"),
        (
            "  @national\n",
            "  Scenario Outline: No rows\n    When <x>\n    Examples:\n      | x |\n",
            "no rows",
        ),
    ],
)
def test_a_wrong_feature_is_refused_with_its_place_and_cause(tmp_path, old, new, message):
    (tmp_path / "n.feature").write_text(NATIONAL_RULE.replace(old, new), encoding="utf-8")
    with pytest.raises(UsageError, match=message):
        plan_suite([bundled_profile()], features=read_own_features([tmp_path]))
