"""The cost of a thorough run: `python benchmarks/thorough_speed.py [run] [memory] [monitor]`

`run` serves the reference with the vendor profile over TCP. Its baseline is a plain run of the first release,
which it takes from the git history. A shared machine changes its speed, so the baseline runs before and after
each thorough run. `memory` uses `explore`, which can give ten times the steps of a whole thorough run.
`monitor` gives a recorded exchange to a monitor of its own.
"""

import gc
import subprocess
import sys
import tarfile
import tempfile
import time
from io import BytesIO
from itertools import count
from pathlib import Path
from statistics import median
from unittest.mock import patch

from targets import PROGRAM, ROOT, cost, served

from support.playing import VENDOR_PROFILE, Tampered, vendor_profile
from support.thorough import ThoroughTrial
from tds_oracle.monitor import Monitor
from tds_reference import ReferenceDevice

FIRST_RELEASE = "3c3fb3a"
ROUNDS = 3
FROM_FOLDER = """
import glob, os, sys
sys.path[:0] = [os.path.dirname(package) for package in glob.glob(sys.argv.pop(1) + "/*/tds_*")]
from tds_conformance.cli import main
main()
"""


def run(scratch):
    archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        files.extractall(scratch / "release", filter="data")
    with served(VENDOR_PROFILE.read_text(), scratch) as path:
        options, numbers = ["run", f"--profile={path}"], count()
        released = [sys.executable, "-c", FROM_FOLDER, scratch / "release", *options]

        def plain_runs():
            return [cost([*released, f"--out=plain-{next(numbers)}"], scratch).seconds for _ in range(3)]

        before = plain_runs()
        for cap in (["--steps=50000"], *[[]] * ROUNDS):
            out = scratch / f"thorough-{next(numbers)}"
            took = cost([*PROGRAM, *options, "--thorough", *cap, f"--out={out}"], scratch)
            after = plain_runs()
            plain, before = median(before + after), after
            record_mb = max(file.stat().st_size for file in out.glob("*.jsonl*")) / 2**20
            print(
                f"{' '.join(['--thorough', *cap])}: {took.seconds:.0f} s, {took.seconds / plain:.1f} times "
                f"the {plain:.1f} s of {FIRST_RELEASE}, {took.megabytes:.0f} MB, record {record_mb:.1f} MB",
                flush=True,
            )


def memory(scratch):
    with served(VENDOR_PROFILE.read_text(), scratch) as path:
        for steps in (500_000, 5_000_000):
            options = [f"--profile={path}", "--seed=1", f"--steps={steps}", f"--out=explored-{steps}"]
            took = cost([*PROGRAM, "explore", *options], scratch)
            print(f"explore --steps={steps}: {took.seconds:.0f} s, {took.megabytes:.0f} MB", flush=True)


def monitor(_):
    profile, calls = vendor_profile(), []

    def recorded(method):
        def call(monitor, argument):
            calls.append((method, argument))
            method(monitor, argument)

        return call

    device = Tampered(ReferenceDevice(profile), lambda _, event: [event])
    with patch.multiple(Monitor, observe=recorded(Monitor.observe), advance=recorded(Monitor.advance)):
        ThoroughTrial(profile, steps=60_000).run(device)
    gc.freeze()
    fresh, began = Monitor(profile, hears_maintainer=True), time.process_time()
    for method, argument in calls:
        method(fresh, argument)
    seconds = time.process_time() - began
    if fresh.violations or not fresh.take_coverage().judged:
        sys.exit("the monitor did not accept the exchange")
    print(f"{len(device.requests):,} requests, {len(device.requests) / seconds:,.0f} judged a second")


if __name__ == "__main__":
    gc.set_threshold(200_000, 50)  # as in the program
    for job in (run, memory, monitor):
        if job.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as folder:
                job(Path(folder))
