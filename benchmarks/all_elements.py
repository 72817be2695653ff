"""Memory and CPU time of one selected case with `--all-elements` on 2,000 sections, and of its report.

python benchmarks/all_elements.py
"""

import os
import subprocess
import tempfile
import tomllib
from pathlib import Path

from support.checkout import PROGRAM, VENDOR_PROFILE
from support.serving import write_profile

SECTIONS = 2000
ROW = "SD-2.1.1.1.1/a-train-passes-through"


def line_profile(path, *, own_timers):
    settings = tomllib.loads(VENDOR_PROFILE.read_text(encoding="utf-8"))
    model = settings["axle_counter"][0]
    sections = []
    for n in range(SECTIONS):
        points = [{"id": f"D{n}", "inward": "reference"}, {"id": f"D{n + 1}", "inward": "against"}]
        timers = {"inhibition_ms": 2000 + 100 * (n % 50), "notification_delay_ms": 1000 + 100 * (n // 50)}
        sections.append(model | {"id": f"S{n}", "points": points} | (timers if own_timers else {}))
    bench = {"link": "stdio", "clock": "virtual", "command": [*PROGRAM, "serve", "--profile", str(path)]}
    return write_profile(
        path, settings | {"axle_counter": sections, "track_circuit": [], "tdp": [], "bench": bench}
    )


def measured(*words):
    process = subprocess.Popen(
        [*PROGRAM, *map(str, words)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    seconds = usage.ru_utime + usage.ru_stime
    return f"exit {os.waitstatus_to_exitcode(status)}, {usage.ru_maxrss // 1024} MB, {seconds:.1f} CPU s"


for own_timers, pattern in ((False, f"{ROW}@S1500"), (True, f"{ROW}@S1500"), (False, ROW)):
    with tempfile.TemporaryDirectory() as name:
        profile, out = line_profile(Path(name, "line.toml"), own_timers=own_timers), Path(name, "out")
        print(f"{pattern}, {'each section with its own' if own_timers else 'equal'} timers")
        print(
            "  run:   ",
            measured("run", "--profile", profile, "--all-elements", "--select", pattern, "--out", out),
        )
        print("  report:", measured("report", out))
