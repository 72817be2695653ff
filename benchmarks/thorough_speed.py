"""The cost of a thorough run: `python benchmarks/thorough_speed.py [run] [monitor]`

`run` serves the reference with the vendor profile over TCP. Its baseline is a plain run of the first release,
which it takes from the git history. `monitor` gives a recorded exchange to a monitor of its own.
"""

import gc
import subprocess
import sys
import tarfile
import tempfile
import time
from io import BytesIO
from pathlib import Path
from statistics import median
from unittest.mock import patch

from targets import PROGRAM, ROOT, cost, served

from support.playing import VENDOR_PROFILE, Tampered, vendor_profile
from support.thorough import ThoroughTrial
from tds_oracle.monitor import Monitor
from tds_reference import ReferenceDevice

FIRST_RELEASE = "3c3fb3a"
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
        options = ["run", f"--profile={path}"]
        released = [sys.executable, "-c", FROM_FOLDER, scratch / "release", *options]
        plain = median(cost([*released, f"--out=plain-{n}"], scratch).seconds for n in range(3))
        print(f"a plain run of {FIRST_RELEASE}: {plain:.1f} s", flush=True)
        for name, cap in (("whole", []), ("50,000 steps", ["--steps=50000"])):
            took = cost([*PROGRAM, *options, "--thorough", *cap, f"--out={name}"], scratch)
            record_mb = max(file.stat().st_size for file in (scratch / name).glob("*.jsonl*")) / 2**20
            print(
                f"thorough, {name}: {took.seconds:.0f} s, {took.seconds / plain:.1f} times as long, "
                f"{took.megabytes:.0f} MB, record {record_mb:.1f} MB",
                flush=True,
            )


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
    for job in (run, monitor):
        if job.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as folder:
                job(Path(folder))
