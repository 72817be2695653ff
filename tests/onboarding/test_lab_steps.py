"""A lab's own pytest-bdd steps before and after the suite's phrases."""

import json
import re
import subprocess
import sys

import pytest

from support.checkout import ROOT
from tds_core.errors import UsageError
from tds_steps.rows import parse_features

CONFTEST = '''
import pytest
from pytest_bdd import given, parsers, then

pytest_plugins = ["tds_conformance.pytest_plugin"]


@given(parsers.parse("relay {relay:d} is closed"), target_fixture="log")
def close(request, relay):
    assert relay != 13, "the relay is stuck"
    return [f"relay {relay}", f"verdicts {len(request.node.user_properties)}"]


@then("the log holds")
def log_holds(request, log, datatable):
    assert [[line] for line in log] == datatable
    assert dict(request.node.user_properties)["tds_verdict"] == "pass"


@then("the printer prints")
def prints(docstring):
    assert docstring == 'a\\n  """b'


@then("the TDP reports passed")
def takes_the_place_of_a_phrase():
    pass
'''
FEATURE = '''\
Feature: A rig
  Background:
    Given relay 1 is closed

  Scenario Outline: rig
    Given relay <relay> is closed
    And the section is vacant
    When a wheel enters
    Then the section reports <status> and unable, caused by a wheel
    And the log holds
      | relay 7    |
      | verdicts 0 |
    And the printer prints
      ```
      a
        """b
      ```

    Examples:
      | relay | status    |
      | 7     | occupied  |
      | 8     | occupied  |
      | 9     | disturbed |
      | 13    | occupied  |

  Scenario: hidden
    When a wheel passes the TDP
    Then the TDP reports passed
'''
WHEEL = "When a wheel enters\nThen the section reports occupied and unable, caused by a wheel"


def pytest_in(folder, feature, *words):
    (folder / "features").mkdir()
    (folder / "features" / "rig.feature").write_text(feature)
    (folder / "conftest.py").write_text(CONFTEST)
    command = [sys.executable, "-m", "pytest", "features", "-q", *words]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)


def test_a_labs_steps_run_around_ours_and_each_can_fail_the_scenario(tmp_path):
    ended = pytest_in(tmp_path, FEATURE, "--cucumberjson=cucumber.json", "--alluredir=allure")
    assert ended.returncode == 1, ended.stdout
    [feature] = json.loads((tmp_path / "cucumber.json").read_text())
    first_failed = {
        (
            each["id"].partition("@")[0],
            next((s["line"] for s in each["steps"] if s["result"]["status"] != "passed"), 0),
        )
        for each in feature["elements"]
    }
    assert feature["uri"] == "rig.feature"
    assert first_failed >= {("rig/rig/7", 0), ("rig/rig/8", 10), ("rig/rig/9", 9), ("rig/rig/13", 6)}
    assert "not run, as a step of the lab: the log holds" in ended.stdout
    assert "also matches a phrase of the suite" in ended.stdout

    results = [json.loads(path.read_text()) for path in (tmp_path / "allure").glob("*-result.json")]
    assert {result["fullName"].partition("@")[0] for result in results if result["status"] == "passed"} == {
        "rig/rig/7"
    }


def test_a_step_that_nobody_defines_is_a_usage_error(tmp_path):
    ended = pytest_in(tmp_path, f"Feature: f\nScenario: s\nGiven the kettle is on\n{WHEEL}")
    assert ended.returncode == 2
    assert "rig.feature:3: no conftest.py defines this given step" in ended.stdout + ended.stderr


@pytest.mark.parametrize(
    ("steps", "lab_steps", "line"),
    [
        (f"Given relay 1 is closed\n{WHEEL}", False, 3),
        (WHEEL.replace("\n", "\nAnd relay 1 is closed\n"), True, 4),
        (WHEEL.replace("occupied", "ocupied"), True, 4),
        (WHEEL.replace(", caused by a wheel", ""), True, 4),
        (f"{WHEEL} at 44 degrees, 70 metres on", True, 4),
        ("When relay 1 is closed", True, 3),
    ],
    ids=["under run", "between phrases", "mistyped", "cut short", "more words", "no phrase at all"],
)
def test_what_cannot_be_a_labs_step_is_refused_before_anything_runs(steps, lab_steps, line):
    with pytest.raises(UsageError, match=f"f.feature:{line}: there is no phrase"):
        parse_features({"f.feature": f"Feature: f\nScenario: s\n{steps}"}, lab_steps=lab_steps)


def test_only_the_public_names_of_pytest_bdd_are_used():
    sources = (path.read_text(encoding="utf-8") for path in (ROOT / "app").rglob("*.py"))
    imports = {line for text in sources for line in re.findall(r"(?:from|import) pytest_bdd.*", text)}
    assert imports == {"from pytest_bdd import scenario", "from pytest_bdd import parsers, step"}
