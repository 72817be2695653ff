"""A device that is absent, mute, hangs, dies, floods or sends rubbish ends the run in good order."""

import itertools
import json

import pytest

from support.checkout import FEATURES
from support.runs import run
from support.scripted_bench import MISBEHAVIOURS, line
from support.serving import lab_profile, lab_settings, listening, write_profile
from tds_reference import ReferenceDevice

GOOD_REQUESTS = 60


def run_against(folder, **bench):
    write_profile(folder / "profile.toml", lab_settings(clock="virtual", **bench))
    return run(folder, "--features", FEATURES / "2.2_track_circuits")


def test_an_absent_device(tmp_path):
    ended = run_against(tmp_path)
    assert (ended.code, "refused" in ended.output) == (4, True)
    assert set(ended.verdicts.values()) <= {"error", "not-run"}


def test_a_mute_device(tmp_path):
    with listening(lambda connection: connection.makefile("rb").read()) as port:
        ended = run_against(tmp_path, link=f"tcp://127.0.0.1:{port}", reply_timeout_ms=200)
    assert (ended.code, "did not answer `hello`" in ended.output) == (4, True)


@pytest.mark.parametrize("name", ["hangs", "dies", "endless events", "endless line", "bad hex"])
def test_a_device_that_breaks_midway_keeps_its_finished_cases(tmp_path, name):
    misbehave, cause = MISBEHAVIOURS[name]
    device, served = ReferenceDevice(lab_profile()), itertools.count()

    def attend(connection):
        with connection.makefile("rb") as requests:
            for request in map(json.loads, requests):
                output = [line(**message) for message in device.handle(request)]
                if next(served) < GOOD_REQUESTS or request["op"] == "hello":
                    connection.sendall(b"".join(output))
                else:
                    for chunk in misbehave(request):
                        connection.sendall(
                            chunk.replace(b'"now_ms": 0', b'"now_ms": %d' % json.loads(output[-1])["now_ms"])
                        )

    with listening(attend) as port:
        timeout_ms = 1000 if name == "hangs" else 10_000
        ended = run_against(tmp_path, link=f"tcp://127.0.0.1:{port}", reply_timeout_ms=timeout_ms)
    assert (ended.code, cause in ended.reasons) == (4, True), ended.reasons
    assert set(ended.verdicts.values()) == {"pass", "error", "not-run"}
