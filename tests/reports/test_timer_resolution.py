"""A timer's requirement passes only if one that is a step too short could not have passed."""

import json
import re

import pytest
from typer.testing import CliRunner

from support.playing import play
from support.serving import lab_settings, serving, write_profile
from tds_conformance.cli import app
from tds_conformance.suite import plan_suite
from tds_core.profile import Profile
from tds_core.record import Attempt, DeviceClaim, DeviceSeen, Line, Outcome, Run, RunStart, Verdict
from tds_reference import ReferenceDevice
from tds_reports.timer_resolution import timer_resolutions

DELAY = "Eu.TDS.7212"


def settings_with(bench_ms, sci_ms=0, delay_ms=1400):
    settings = lab_settings(clock="virtual", latency_ms=bench_ms)
    del settings["tdp"], settings["track_circuit"], settings["axle_counter"][1:]
    settings["sci"]["latency_ms"] = sci_ms
    section = settings["axle_counter"][0]
    section |= {
        "notification_delay_ms": delay_ms,
        "inhibition_ms": 5000,
        "commands": {"interlocking": ["FC-U"]},
    }
    for key in [key for key in section if key.startswith("sweep_")]:
        del section[key]
    return settings


def results_of(settings, folder):
    profile = write_profile(folder / "profile.toml", settings)
    with serving(settings):
        CliRunner().invoke(
            app, ["run", "--profile", str(profile), "--select", DELAY, "--out", str(folder / "out")]
        )
    results = json.loads((folder / "out" / "results.json").read_text(encoding="utf-8"))
    delay = next(each for each in results["requirements"] if each["id"] == DELAY)
    limits = [limit for limit in results["caveats"] if f"{DELAY} is at best partial" in limit]
    return delay["verdict"], delay.get("resolution_ms"), limits


def test_a_coarse_measurement_is_partial_and_the_latency_that_is_named_would_do(tmp_path):
    verdict, resolution_ms, (limit,) = results_of(settings_with(100), tmp_path)
    assert (verdict, resolution_ms) == ("partial", 300)
    assert "notification delay 300 ms" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    enough = int(re.search(r"bench.latency_ms = (\d+)", limit)[1])
    (tmp_path / "again").mkdir()
    assert results_of(settings_with(enough), tmp_path / "again") == ("pass", 99, [])


def test_the_way_of_a_telegram_counts_too(tmp_path):
    verdict, resolution_ms, (limit,) = results_of(settings_with(0, sci_ms=100), tmp_path)
    assert (verdict, resolution_ms, "sci.latency_ms = 99" in limit) == ("partial", 100, True)


def test_a_timer_of_zero_cannot_be_too_short(tmp_path):
    assert results_of(settings_with(100, delay_ms=0), tmp_path) == ("pass", 300, [])


@pytest.mark.parametrize(("bench_ms", "shows"), [(33, True), (100, False)])
def test_a_delay_that_is_one_step_short_shows_only_at_a_fine_resolution(bench_ms, shows):
    declared = Profile.model_validate(settings_with(bench_ms))
    device = ReferenceDevice(Profile.model_validate(settings_with(bench_ms, delay_ms=1300)))
    cases = [item for item in plan_suite([declared], ["SD-2.1.1.1.1"]).selected() if item.script]
    verdicts = {outcome.verdict for outcome in play(declared, cases, device).values()}
    assert verdicts - {"pass"} == ({"fail"} if shows else set())


@pytest.mark.parametrize(
    ("by_hand", "confirmed_in_ms", "remedy"),
    [
        ([], 5, None),
        ([], 300, "confirms a wheel within 40 ms"),
        (["wheel"], 5, "a rig that moves the wheels"),
    ],
)
def test_a_slow_bench_or_a_person_hides_a_short_timer_too(by_hand, confirmed_in_ms, remedy):
    profile = Profile.model_validate(settings_with(20))
    name = profile.sci.tds
    case = next(item.case for item in plan_suite([profile], [DELAY]).selected() if item.script)
    claim = DeviceClaim(name, profile.public(), "", profile.packages, list(profile.elements))
    run = Run(RunStart("", "", {}, 0, "", None, [], [claim], [case]))
    run.saw(DeviceSeen(name, "real", None, ["wheel"], [], by_hand, None))
    wheel = Line(0, 40 + confirmed_in_ms, "test", "stimulus", "track", "TDS", "a wheel leaves")
    run.add(Outcome(case.id, Verdict.PASS, attempts=[Attempt(Verdict.PASS, "", 0, 0, 0, [wheel])]))
    found = timer_resolutions(run)[DELAY].remedy
    assert remedy in found if remedy else found is None
