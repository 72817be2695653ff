"""From a failing run to a passing one, through the command line and a served device."""

import gc
import json
import shlex
import tomllib
from contextlib import contextmanager
from pathlib import Path

import pytest
from typer.testing import CliRunner

from support.independent_tds import IndependentTds
from support.serving import free_link, serving, write_profile
from tds_conformance.cli import app
from tds_core.errors import UsageError

PROFILE = Path(__file__).parents[1] / "compatibility" / "release-0.1.0" / "profile.toml"
LATE, FALSE_VACANT = "technical_rejection_late", "negative_count_heals"
FEATURE = """
Feature: Mending
  Scenario: A wheel enters
    Given the section is vacant
    When a wheel enters
    Then the section reports occupied and unable, caused by a wheel

  Scenario: A long way to a late rejection
    Given the section is occupied and unable
    When a critical failure occurs
    Then the section reports technically disturbed, caused by a technical failure
    When the interlocking commands FC-C
    Then the command is rejected: technical

  Scenario: A late rejection
    Given the section is technically disturbed
    When the interlocking commands FC-C
    Then the command is rejected: technical

  Scenario: A negative count
    Given the section is vacant
    When a wheel leaves
    Then the section reports disturbed and unable, caused by a wheel
    When a wheel enters
    And the inhibition time runs out
    Then the section reports disturbed and able, caused by a wheel
"""


class LateAfterARepair(IndependentTds):
    """Its faults show only after a repair on the same connection to the bench."""

    def __init__(self, profile, faults):
        super().__init__(profile)
        self.latent = set(faults)

    def handle(self, request):
        if request["op"] == "hello" or request.get("present") is False:
            self.board.faults = set() if request["op"] == "hello" else self.latent
        return super().handle(request)


def program(*words, code):
    ended = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    gc.unfreeze()
    assert ended.exit_code == code, ended.output
    return ended.stdout


def results(folder):
    return json.loads(Path(folder, "results.json").read_text(encoding="utf-8"))


@pytest.fixture
def device(tmp_path, monkeypatch):
    """Serves a device with the given faults under the profile tds.toml, and gives the words for a run."""
    monkeypatch.chdir(tmp_path)
    Path("mending.feature").write_text(FEATURE, encoding="utf-8")
    settings = tomllib.loads(PROFILE.read_text(encoding="utf-8"))

    @contextmanager
    def with_faults(*faults, kind=IndependentTds):
        settings["bench"]["link"] = free_link()
        write_profile(Path("tds.toml"), settings)
        with serving(settings, lambda profile: kind(profile, faults)):
            yield "run", "--profile", "tds.toml", "--features", "mending.feature"

    return with_faults


def test_what_did_not_pass_is_run_again_shortest_first_and_passes_after_a_mend(device):
    with device(LATE, FALSE_VACANT) as run:
        output = program(*run, "--out", "first", code=1)
        findings = results("first")["findings"]
        assert [finding["wrong_side"] for finding in findings] == [True, False]
        assert "depends on earlier cases" not in output
        command = next(line for line in output.splitlines() if "--select" in line)
        program(*shlex.split(command)[1:], code=1)
        assert [case["id"] for case in results("tds-repeat")["cases"]] == [findings[0]["shortest"]]
    with device():
        output = program("run", "--failed", "first", "--out", "mended", code=0)
    ran = [case["id"] for case in results("mended")["cases"]]
    assert ran[:2] == [finding["shortest"] for finding in findings]
    assert sorted(ran) == sorted(case for finding in findings for case in finding["cases"])
    assert not results("mended")["complete"]
    assert f"These findings did not come again: {findings[0]['id']}, section-rejection-late." in output
    assert "nothing is left to run" in program("run", "--failed", "mended", code=0)
    Path("other.feature").write_text(FEATURE.replace("negative", "lost"), encoding="utf-8")
    with pytest.raises(UsageError, match="that did not pass there, such as"):
        program("run", "--failed", "first", "--features", "other.feature", code=2)


def test_the_printed_deviations_excuse_the_fault_and_not_a_second_one(device):
    with device(LATE) as run:
        program(*run, "--out", "first", code=1)
        Path("known.toml").write_text(program("deviations", "first", code=0), encoding="utf-8")
        program(*run, "--deviations", "known.toml", code=0)
    with device(LATE, FALSE_VACANT) as run:
        program(*run, "--deviations", "known.toml", code=1)


def test_a_failure_that_does_not_come_again_alone_says_that_it_depends_on_earlier_cases(device):
    with device(LATE, kind=LateAfterARepair) as run:
        output = program(*run, "--out", "first", code=1)
    assert "it depends on earlier cases" in output
    assert "it depends on earlier cases" in Path("first/summary.md").read_text(encoding="utf-8")
    with device(LATE, kind=LateAfterARepair):
        assert "the failure depends on earlier cases" in program("run", "--failed", "first", code=0)


SPOILT_SET_UP = """
Feature: A fault in the set-up
  @OP-01
  Scenario Outline: After a negative count
    Given the section is vacant
    And a wheel enters
    And the section reports occupied and unable, caused by a wheel
    And a wheel leaves
    And a wheel leaves
    And the section reports disturbed and unable, caused by a wheel
    And the inhibition time runs out
    And the section reports disturbed and able, caused by a wheel
    And a wheel enters
    And the section reports disturbed and unable, caused by a wheel
    When a wheel <moves>

    Examples:
      | moves  |
      | enters |
      | leaves |
"""


def test_a_failure_that_only_the_monitor_sees_keeps_its_ruling_and_comes_again_alone(device):
    Path("mending.feature").write_text(SPOILT_SET_UP, encoding="utf-8")
    with device("no_inhibition_after_negative_count") as run:
        output = program(*run, "--thorough", "--select", "OP-01", code=1)
    (finding,) = results("tds-results")["findings"]
    assert (finding["wrong_side"], finding["rests_on"]) == (True, ["OP-01"])
    assert "depends on earlier cases" not in output


def test_a_generated_case_has_the_finding_of_the_scenarios_and_is_excused_and_run_again(device):
    with device("expiry_trigger_internal") as run:
        program(*run, "--out", "plain", code=1)
        Path("known.toml").write_text(program("deviations", "plain", code=0), encoding="utf-8")
        program(*run, "--select", "generated/walks/1", "--deviations", "known.toml", "--out", "deep", code=0)
    (plain,), (deep,) = (results(folder)["findings"] for folder in ("plain", "deep"))
    assert (deep["id"], deep["shortest"].partition("@")[0]) == (plain["id"], "generated/walks/1")
    with device():
        program("run", "--failed", "deep", code=0)
    assert [case["id"] for case in results("tds-results")["cases"]] == deep["cases"]
