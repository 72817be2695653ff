"""The running order, what `plan` says of it, and `--budget` and `--exclude`."""

import json
import re
from functools import cache
from itertools import count

import pytest
from typer.testing import CliRunner

from support.checkout import ROOT
from support.site_errors import PROFILE_FOLDER, station
from tds_adapters.benches import person
from tds_conformance.cli import app
from tds_conformance.durations import parse_budget
from tds_conformance.forecast.estimate import forecast
from tds_conformance.forecast.rehearsal import rehearse
from tds_conformance.request import Request
from tds_conformance.run_status import RunStatus
from tds_core.errors import UsageError
from tds_core.profile import load_profile
from tds_core.record import Outcome, Verdict
from tds_execution import queue

OPERATOR = PROFILE_FOLDER / "operator.toml"


def program(*words, code=0):
    result = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def plan(*words):
    return json.loads(program("plan", "--json", *words).stdout)


@cache
def suite_of(profile_name):
    return Request([], [load_profile(PROFILE_FOLDER / profile_name)], [], [], []).suite()


def test_safety_comes_first_then_one_case_of_each_diagram_and_requirement():
    cases = [
        item.case for item in suite_of("lab-timers.toml").selected() if not item.outcome_without_device()
    ]
    safety = sum(case.id.startswith("safety/") for case in cases)
    assert safety > 10
    assert all(case.id.startswith("safety/") for case in cases[:safety])
    shown = {key for case in cases[:safety] for key in case.requirements}
    everything = {key for case in cases for key in case.requirements}
    for case in cases[safety:]:
        if shown == everything:
            break
        assert not shown.issuperset(case.requirements), case.id
        shown.update(case.requirements)


@pytest.mark.parametrize(
    "wrong_side",
    [
        "commands/a-forced-clear-that-is-not-configured/fc-u/internal",
        "commands/a-command-that-is-rejected-during-a-failure-is-not-kept-for-the-repair/fc-c",
        "failed_sweep/the-count-is-right-after-a-sweeping-train-has-failed/sweeping-train-detected/the-inter",
    ],
)
def test_an_example_that_could_show_a_false_vacant_comes_before_a_quicker_one_that_cannot(wrong_side):
    cases = [item for item in suite_of("lab-timers.toml").selected() if item.script]
    early = next(item for item in cases if item.case.id.startswith(wrong_side))
    late = next(item for item in cases if "can-follow/a-close-with-an-undefined-reason" in item.case.id)
    assert late.waits_ms <= early.waits_ms
    assert cases.index(early) < cases.index(late)


def test_fallback_waits_until_a_reset_has_been_tried():
    scripts = [item.script for item in suite_of("lab-timers.toml").selected() if item.script]
    needs = [need for script in scripts for action in script.actions for need in action.needs]
    assert max(needs.index("reset"), needs.index("power")) < needs.index("fallback")


def test_the_plan_names_the_cases_that_a_person_cannot_time_and_counts_the_prompts():
    planned = plan("--profile", OPERATOR, "--select", "SD-2.1")
    expected = [case["expected"] for case in planned["cases"]]
    assert (expected.count("inconclusive"), expected.count("run"), len(planned["cannot_pass"])) == (36, 54, 8)
    assert all(list(case) == ["id", "element", "seconds", "expected"] for case in planned["cases"])
    assert planned["seconds"] == pytest.approx(sum(case["seconds"] for case in planned["cases"]), abs=0.1)
    text = program("plan", "--profile", OPERATOR, "--select", "SD-2.1").stdout
    assert f"about {planned['prompts']} prompts" in text
    assert planned["prompts"] > 54


@pytest.mark.parametrize("options", [{}, {"at_once": True}, {"site": True}])
def test_the_plan_agrees_with_a_rehearsal_of_every_case(options, monkeypatch):
    monkeypatch.setattr("tds_conformance.forecast.efforts._MOST_REHEARSED", 0)
    monkeypatch.setattr("tds_conformance.forecast.efforts._SAMPLE", 60 if "site" in options else 20)
    patterns = [] if "site" in options else ["SD-2.1.1", "SD-2.4.3", "SD-2.1.2.3"]
    request = Request([], [station(5)], patterns, [], [], all_elements=True, **options)
    suite = request.suite()
    planned = forecast(suite.targets[0], suite.selected(), at_once=request.overlaps)
    played = rehearse(station(5), [entry.planned for entry in planned.played], at_once=request.overlaps)
    assert planned.seconds == pytest.approx(played.ms / 1000, rel=0.1)
    assert planned.restarts == played.restarts


def test_a_budget_fits_the_first_cases_and_counts_their_restarts():
    words = ("--profile", OPERATOR, "--select", "SD-2.4", "--select", "SD-2.1.1")
    whole, part = plan(*words), plan(*words, "--budget", "3m")
    fitting = [case["id"] for case in part["cases"] if case["expected"] == "run"]
    assert fitting + part["beyond_budget"] == [
        case["id"] for case in whole["cases"] if case["expected"] == "run"
    ]
    assert part["restarts"]
    assert part["seconds"] + 60 * part["restarts"] <= 180 < whole["seconds"] + 60 * whole["restarts"]


def test_the_plan_names_the_option_that_saves_most():
    text = program(
        "plan", "--brief", "--profile", PROFILE_FOLDER / "station.toml", "--select", "SD-2.1.3.4.3"
    ).stdout
    assert "What would save most: --at-once" in text


def test_the_plan_of_a_type_test_does_not_advise_a_type_test(tmp_path):
    site = ROOT / "examples" / "lab-serial.toml"
    text = program("plan", "--profile", site, "--type-profile", tmp_path / "type.toml").stdout
    assert "What would save most: --exclude" in text


def test_generated_cases_fill_a_budget_and_are_no_part_of_a_saving():
    words = ("--profile", PROFILE_FOLDER / "lab-timers.toml", "--select", "SD-2.1.1", "--select", "SD-2.4.3")
    both = (*words, "--select", "generated/walks")
    planned = plan(*both, "--budget", "1h")
    generated = [case["id"].startswith("generated/") for case in planned["cases"] if case["seconds"]]
    assert generated == sorted(generated)
    assert {*generated} == {False, True}
    assert {name.partition("/")[0] for name in planned["beyond_budget"]} == {"generated"}
    without, text = (program("plan", "--brief", *each).stdout.splitlines() for each in (words, both))
    assert text[-3:-1] == without[-2:]
    assert text[-2].startswith("What would save most")
    assert "generated cases, which a complete run does not need" in text[-1]


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("8h", 28_800), ("90m", 5400), ("45s", 45), ("1h30m", 5400), (" 1.5 H", 5400), ("5 min", 300)],
)
def test_a_budget_is_read_with_its_unit(text, seconds):
    assert parse_budget(text) == seconds


@pytest.mark.parametrize("text", ["", "8", "0s", "-1h", "1,5h", "8 days", "500ms", "nan"])
def test_a_budget_that_could_be_misread_is_refused(text):
    with pytest.raises(UsageError, match="--budget"):
        parse_budget(text)


def test_a_run_stops_between_cases_in_the_planned_order_and_is_resumed(tmp_path, monkeypatch):
    words = ("--select", "SD-2.2", "--exclude", "SD-2.2.2")
    order = [case["id"] for case in plan(*words)["cases"]]
    assert order
    assert all(name.startswith("SD-2.2.1") for name in order)
    with monkeypatch.context() as patch:
        looks = count()  # the time is up at the queue's fifth look at the clock
        patch.setattr(queue, "time", type("Clock", (), {"monotonic": lambda: 1e12 * (next(looks) >= 4)}))
        stopped = program("run", *words, "--budget", "8h", "--out", tmp_path, code=4)
    assert "the budget of 8.0 h was used up" in stopped.stdout
    assert f"now {order[0]}" in stopped.stderr
    cases = json.loads((tmp_path / "results.json").read_text())["cases"]
    assert [case["id"] for case in cases] == order
    assert [case["verdict"] for case in cases] == ["pass"] * 3 + ["not-run"] * (len(order) - 3)
    assert f"cases to run: {len(order) - 3}" in program("run", "--resume", tmp_path).stderr


@pytest.mark.parametrize(
    ("pattern", "message"), [("SD-9", "--exclude SD-9: no diagram"), ("SD", "leaves no case")]
)
def test_an_exclusion_that_matches_nothing_or_everything_is_refused(pattern, message):
    with pytest.raises(UsageError, match=message):
        Request([], [station(1)], ["SD-2.1.1"], [], [], excluded=[pattern]).suite()


def test_the_progress_line_gives_the_case_the_tally_and_the_time_left_by_the_plan():
    suite = Request([], [station(1)], ["SD-2.1.3.4.3", "SD-2.1.1.1"], [], []).suite()
    cases = [item for item in suite.selected() if item.script]
    long = [item for item in cases if item.waits_ms > 1_200_000]
    now = [0]
    status = RunStatus([(suite.targets[0], cases)], at_once=False, clock=lambda: now[0])
    for item in cases[:-1]:
        status.started(item.case.id)
        if item is cases[0]:
            assert re.search(r"about 8[0-3] min left", status.text())  # four sweeps of 20 min
        status.finished(Outcome(item.case.id, Verdict.FAIL if item is cases[0] else Verdict.PASS))
    assert cases[-1] in long
    status.started(cases[-1].case.id)
    now[0] = 900
    done = len(cases) - 1
    assert status.text() == (
        f"{done} of {done + 1} cases done ({done - 1} pass, 1 fail); "
        f"about 5 min left; now {cases[-1].case.id}"
    )


@pytest.mark.parametrize(
    ("budget_s", "ending"), [(900, "left, but only 10 min of the budget"), (9000, "left")]
)
def test_the_progress_line_says_when_the_budget_ends_before_the_plan(budget_s, ending):
    suite = Request([], [station(1)], ["SD-2.1.3.4.3"], [], []).suite()
    left = [(suite.targets[0], [item for item in suite.selected() if item.script])]
    status = RunStatus(left, at_once=False, budget_s=budget_s, clock=iter([0, 300, 300]).__next__)
    assert status.text().endswith(ending)


def test_a_prompt_names_its_case(monkeypatch, capsys):
    monkeypatch.setattr(person.Terminal, "_line", lambda *_: "")
    token = person.present_case.set("SD-1/row@S1")
    person.Terminal(1).ask("Restart the device.", "Press Enter when done", ("",))
    person.present_case.reset(token)
    assert ">>> Restart the device.\n    [SD-1/row@S1] Press Enter" in capsys.readouterr().err
