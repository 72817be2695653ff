"""A pulled link or a killed process loses no finished case, and `--resume` ends as an unbroken run does."""

import signal
import time
from contextlib import ExitStack
from functools import partial

from support.cables import NullModem, TcpCable
from support.checkout import FEATURES
from support.runs import await_passes, run, selecting, side_by_side, start_run
from support.serving import free_port, lab_settings, serve_process, write_profile
from tds_core.telegrams import Ability, Occupancy
from tds_reports.store import load_run

# Track circuits have no timers, so their cases are quick. All of these pass in an unbroken run.
SELECTION = [
    *("--features", FEATURES / "2.2_track_circuits"),
    *selecting(f"SD-2.2.2.{number}" for number in (5, 7, 11, 13, 14, 15)),
]


class Lab:
    """A served device with a cable in each link."""

    def __init__(self, folder, stack, bench, sci):
        self.folder, self._stack, self.cables, links, self._device_ends = folder, stack, {}, {}, []
        for role, kind in (("bench", bench), ("sci", sci)):
            if kind == "serial":
                cable = stack.enter_context(NullModem(folder, role))
                links[role], device_end = cable.suite, cable.device
            else:
                cable = stack.enter_context(TcpCable(port := free_port()))
                links[role], device_end = f"{kind}://127.0.0.1:{cable.port}", f"{kind}://127.0.0.1:{port}"
            self.cables[role] = cable
            self._device_ends.append(f"--{role}-link={device_end}")
        settings = lab_settings(sci=links["sci"], link=links["bench"])
        del settings["axle_counter"], settings["tdp"]
        write_profile(folder / "profile.toml", settings)
        self.start_device()

    def start_device(self):
        self.device = self._stack.enter_context(
            serve_process(self.folder / "profile.toml", *self._device_ends)
        )


def pull(role, lab, _):
    lab.cables[role].pull()
    time.sleep(2)
    lab.cables[role].plug()


def cut_silently(lab, _):
    lab.cables["sci"].cut = True
    time.sleep(6)  # Longer than a case, so that the check of the link goes unanswered too.
    lab.cables["sci"].cut = False


def kill_device(lab, _):
    lab.device.kill()
    lab.device.wait()
    lab.start_device()


def survives(bench, sci, accident, folder):
    with ExitStack() as stack:
        lab = Lab(folder, stack, bench, sci)
        with start_run(folder, *SELECTION) as suite:
            finished = await_passes(suite, folder, 2)
            accident(lab, suite)
            output = suite.communicate(timeout=300)[0]
        assert "Traceback" not in output
        assert suite.returncode in (0, 4, -signal.SIGKILL), output
        broken = load_run(folder / "out")
        resumed = run(folder, *SELECTION, resume=True)
    assert resumed.code == 0, resumed.reasons
    assert resumed.verdicts == {case.id: "pass" for case in broken.start.cases if case.selected}
    after = load_run(folder / "out").outcomes
    assert all(after[case] == broken.outcomes[case] for case in finished), (
        "a finished case was lost or run again"
    )


def a_short_cut_fails_nothing(folder):
    with ExitStack() as stack:
        cable = Lab(folder, stack, "tcp", "serial").cables["sci"]
        cable.swallows = b"_" + bytes([Occupancy.DISTURBED, Ability.UNABLE])  # after the padded receiver
        ended = run(folder, *SELECTION)
    assert (ended.code, ended.reasons.count("inconclusive")) == (3, 1), ended.reasons
    assert "that did not happen again" in ended.reasons


def test_a_run_survives_every_accident(tmp_path):
    accidents = {
        "tcp-sci-pulled": ("tcp", "tcp", partial(pull, "sci")),
        "http-bench-pulled": ("http", "tcp", partial(pull, "bench")),
        "serial-bench-pulled": ("serial", "serial", partial(pull, "bench")),
        "serial-sci-pulled": ("tcp", "serial", partial(pull, "sci")),
        "serial-sci-cut": ("tcp", "serial", cut_silently),
        "device-killed": ("tcp", "tcp", kill_device),
        "suite-killed": ("serial", "serial", lambda _, suite: suite.kill()),
    }
    scenarios = {name: partial(survives, *how) for name, how in accidents.items()}
    side_by_side(tmp_path, scenarios | {"serial-sci-short-cut": a_short_cut_fails_nothing})
