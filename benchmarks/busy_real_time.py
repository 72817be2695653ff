"""Are real-clock verdicts right on a busy machine? `python benchmarks/busy_real_time.py [RUNS] [BUSY_LOOPS]`

Overlaps RUNS runs against the reference over TCP, then a quarter as many each against a device that answers
after 350 ms and one that answers after 800 ms. Exits with 1 if a verdict is wrong.
"""

import json
import multiprocessing
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.synchronize import Event
from pathlib import Path

from tds_adapters.serving.server import serve
from tds_core.profile import load_profile
from tds_model.options import Options
from tds_reference import ReferenceDevice

PROFILE = Path(__file__).parents[1] / "examples" / "real-time.toml"
SELECTION = (
    "SD-1.3.1/every-element-is-reported",
    "SD-2.1.1.1.1",
    "SD-2.1.2.2.2/fc-u-is-rejected-while-a-timer-runs-and-the-timer-goes-on/occupied/inhibition-time",
    "SD-2.2.1",
    "SD-2.3.1",
    "SD-2.4.4",
)
RIGHT_VERDICTS = {0: {"pass", "inconclusive"}, 350: {"pass"}, 800: {"fail"}}
PROCESSES = multiprocessing.get_context("spawn")


def be_busy() -> None:
    while True:
        pass


def be_device(path: Path, delay_ms: int, ready: Event) -> None:
    profile = load_profile(path)
    with serve(profile, ReferenceDevice(profile, Options(response_delay_ms=delay_ms))) as ended:
        ready.set()
        ended.wait()


def one_run(folder: Path, ports: list[int], delay_ms: int) -> tuple[str, list[dict[str, str]], float]:
    folder.mkdir()
    profile = folder / "profile.toml"
    profile.write_text(PROFILE.read_text().replace(":5100", f":{ports[0]}").replace(":5101", f":{ports[1]}"))
    ready = PROCESSES.Event()
    device = PROCESSES.Process(target=be_device, args=(profile, delay_ms, ready), daemon=True)
    device.start()
    try:
        if not ready.wait(300):
            raise TimeoutError("the device did not start")
        command = [
            sys.executable,
            "-m",
            "tds_conformance",
            "run",
            f"--profile={profile}",
            f"--out={folder}/out",
        ]
        began = time.monotonic()
        subprocess.run(
            [*command, *(f"--select={name}" for name in SELECTION)], capture_output=True, timeout=900
        )
    finally:
        device.kill()
    results = json.loads((folder / "out" / "results.json").read_text())
    return results["verdict"], results["cases"], time.monotonic() - began


def unused_ports(count: int) -> list[int]:
    """From below the range out of which the system gives ports to the runs' own connections."""
    found = []
    for port in range(21000, 30000):
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            found.append(port)
        if len(found) == count:
            break
    return found


def overlap(folder: Path, delay_ms: int, count: int) -> bool:
    ports = unused_ports(2 * count)
    with ThreadPoolExecutor(count) as pool:
        runs = list(
            pool.map(lambda n: one_run(folder / f"{delay_ms}-{n}", ports[2 * n :], delay_ms), range(count))
        )
    verdicts = Counter(verdict for verdict, _, _ in runs)
    cases = [case for _, its_cases, _ in runs for case in its_cases if case["verdict"] != "not-applicable"]
    seconds = sorted(seconds for _, _, seconds in runs)
    print(f"answers after {delay_ms} ms: runs {dict(verdicts)}, {seconds[0]:.0f} to {seconds[-1]:.0f} s each")
    print(
        f"  cases {dict(Counter(case['verdict'] for case in cases))}, load {os.getloadavg()[0]:.1f}",
        flush=True,
    )
    for case in cases:
        if case["verdict"] != "pass" and "fail" not in RIGHT_VERDICTS[delay_ms]:
            print(f"  {case['verdict']}: {case['id']}: {case['reason']}")
    return set(verdicts) <= RIGHT_VERDICTS[delay_ms]


def main(runs: int = 20, busy_loops: int = os.cpu_count() or 2) -> int:
    for _ in range(busy_loops):
        PROCESSES.Process(target=be_busy, daemon=True).start()
    with tempfile.TemporaryDirectory() as folder:
        counts = {0: runs, 350: max(1, runs // 4), 800: max(1, runs // 4)}
        right = [overlap(Path(folder), delay_ms, count) for delay_ms, count in counts.items()]
    return 0 if all(right) else 1


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
