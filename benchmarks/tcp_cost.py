"""What TCP adds to a run on the virtual clock: `python benchmarks/tcp_cost.py [PROFILE]`

Plays every case of the profile in this process and against `serve`, three times each, and shows the best.
"""

import socket
import subprocess
import sys
import time
from importlib.resources import files
from pathlib import Path

from tds_conformance.suite import plan_suite
from tds_conformance.wiring import open_runner
from tds_core.profile import load_profile
from tds_reference import ReferenceDevice
from tds_steps.execution.queue import CaseQueue


def main(path: Path) -> None:
    with socket.create_server(("127.0.0.1", 0)) as trial:
        link = f"tcp://127.0.0.1:{trial.getsockname()[1]}"
    profile = load_profile(path)
    profile = profile.model_copy(update={"bench": profile.bench.model_copy(update={"link": link})})
    suite = plan_suite([profile], [])
    cases = [planned for planned in suite.selected(suite.targets[0]) if not planned.foregone()]

    def play(simulation: ReferenceDevice | None) -> float:
        verdicts: list[str] = []
        began = time.monotonic()
        with open_runner(profile, simulation) as runner:
            runner.run(CaseQueue(cases), lambda outcome: verdicts.append(outcome.verdict.value))
        if verdicts != ["pass"] * len(cases):
            sys.exit(f"only {verdicts.count('pass')} of {len(cases)} cases passed")
        return time.monotonic() - began

    command = [sys.executable, "-m", "tds_conformance", "serve", f"--profile={path}", f"--bench-link={link}"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as server:
        try:
            assert server.stdout and server.stdout.readline().startswith(b"ready")
            rounds = [(play(ReferenceDevice(profile)), play(None)) for _ in range(3)]
        finally:
            server.terminate()
    direct, over_tcp = map(min, zip(*rounds, strict=True))
    print(f"{len(cases)} cases: {direct:.2f} s in-process, {over_tcp:.2f} s over TCP")


if __name__ == "__main__":
    bundled = Path(str(files("tds_conformance") / "profiles" / "reference.toml"))
    main(Path(sys.argv[1]) if sys.argv[1:] else bundled)
