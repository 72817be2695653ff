"""`explore` as a process, against devices on real links."""

import json
import signal
from contextlib import contextmanager
from dataclasses import replace

from support import lab
from support.exploring import FALSE_VACANTS
from support.serving import free_link, lab_settings, serving, started, write_profile
from tds_conformance.adequacy.mutants import mutants
from tds_model.machines import TABLES
from tds_oracle.shrinking import Shrinker
from tds_reference import ReferenceDevice


@contextmanager
def device(folder, tables=TABLES, **links):
    settings = lab_settings(**links or {"clock": "virtual"})
    with serving(settings, lambda profile: ReferenceDevice(profile, tables=tables)):
        yield write_profile(folder / "profile.toml", settings)


def ended(process, out):
    output = process.communicate(timeout=300)[0]
    assert "Traceback" not in output, output
    return process.returncode, json.loads((out / "results.json").read_text()), output


def program(out, *words):
    with started(*words, "--out", out, cwd=out.parent) as process:
        return ended(process, out)


def test_a_finding_is_recorded_and_replays(tmp_path):
    out = tmp_path / "out"
    with device(tmp_path, mutants()[FALSE_VACANTS["OP-02"]].tables()) as profile:
        code, results, output = program(out, "explore", "--profile", profile, "--seed", 5)
        feature = out / "finding.feature"
        replay = program(tmp_path / "replay", "run", "--profile", profile, "--features", feature)
    assert (code, results["verdict"], results["options"]["seed"], results["complete"]) == (
        1,
        "fail",
        5,
        False,
    )
    assert f"--features {feature}" in output
    failures = [
        [case["id"] for case in r["cases"] if case["verdict"] == "fail"] for r in (results, replay[1])
    ]
    assert failures[0] == failures[1] == ["finding/the-device-departs-from-the-specification@S1"]
    with device(tmp_path) as profile:
        assert program(tmp_path / "correct", "run", "--profile", profile, "--features", feature)[0] == 0
    with started("verify", out) as verifying:
        assert verifying.wait(60) == 0, verifying.stdout.read()


def test_a_finding_without_an_element_is_a_case_of_the_device(tmp_path):
    silent = TABLES.rewrite("PDI:available", lambda row: (replace(row, actions=()),))
    with device(tmp_path, silent) as profile:
        code, results, output = program(tmp_path / "out", "explore", "--profile", profile, "--seed", 1)
    failed = [case["id"] for case in results["cases"] if case["verdict"] == "fail"]
    assert (code, failed) == (1, ["finding/the-device-departs-from-the-specification@TDS01"]), output
    assert "a release for maintenance" in (tmp_path / "out/finding.feature").read_text()


def test_a_correct_device_passes_on_the_real_clock_and_nothing_else_is_written(tmp_path):
    with device(tmp_path, sci=free_link()) as profile:
        code, _, output = program(
            tmp_path / "out", "explore", "--profile", profile, "--seed", 1, "--steps", 3
        )
    assert code == 0, output
    assert {path.name for path in tmp_path.iterdir()} == {"profile.toml", "out"}


def test_an_interruption_leaves_the_evidence(tmp_path):
    with started("explore", "--steps", 10**8, "--out", tmp_path) as process:
        assert "--seed" in process.stdout.readline()
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        code, results, _ = ended(process, tmp_path)
    assert code == 4
    assert "not-run" in {case["verdict"] for case in results["cases"]}
    assert isinstance(results["options"]["seed"], int)


def test_a_device_that_is_not_there_is_an_error(tmp_path):
    profile = write_profile(tmp_path / "profile.toml", lab_settings())
    code, results, _ = program(tmp_path / "out", "explore", "--profile", profile)
    assert (code, results["verdict"]) == (4, "error")


def test_a_finding_is_kept_when_its_shrinking_is_interrupted(tmp_path, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Shrinker, "shrink", interrupted)
    out, feature = tmp_path / "out", tmp_path / "out/finding.feature"
    with device(tmp_path, mutants()[FALSE_VACANTS["OP-03"]].tables()) as profile:
        ended = lab.program("explore", "--profile", profile, "--seed", 1, "--out", out)
        replay = lab.program("run", "--profile", profile, "--features", feature, "--out", tmp_path / "again")
    assert (ended.code, replay.code) == (1, 1), ended.output + replay.output
    assert "the run was interrupted" in ended.output
