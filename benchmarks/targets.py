"""The suite's own cost beside a baseline: `python benchmarks/targets.py [ROUNDS] [ROW]...`

Each round runs a job and then its baseline, and the table gives the medians. Lab times are rehearsed on
the virtual clock, so they need one round. The work of one process counts in CPU time.
"""

import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from typing import NamedTuple

from tds_conformance.forecast.rehearsal import OTHER_LINKS, AsIfReal, rehearse
from tds_conformance.suite import bundled_features, features_root, plan_suite
from tds_core.profile import Profile, load_profile, parse_profile
from tds_execution.runner import Runner
from tds_reference import ReferenceDevice
from tds_steps.planner import Planned
from tds_steps.vocabulary import PHRASES

ROOT = Path(__file__).parents[1]
PROGRAM = [sys.executable, "-m", "tds_conformance"]
REFERENCE = (ROOT / "app/tds_conformance/profiles/reference.toml").read_text()
FOLDERS = sorted({name.split("/")[0] for name in bundled_features()[0] if not name.startswith(OTHER_LINKS)})
EU_DOC_43 = [f"--select={folder}" for folder in FOLDERS]
ONE_BUNDLED_DEVICE = """
from tds_conformance import cli, wiring
for name in list(wiring.BUNDLED)[1:]:
    del wiring.BUNDLED[name]
cli.main()
"""
STOCK = """
from pytest_bdd import parsers, scenarios, step

scenarios("empty.feature")
step(parsers.re(".*"))(lambda: None)
for number in range({others}):
    step(f"phrase {{number}}")(lambda: None)
"""
Row = tuple[str, float, float, str, float]  # the work, its figure, the baseline's, their unit, the target


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def cost(command: list[object], folder: Path) -> Cost:
    began = time.monotonic()
    quiet = subprocess.DEVNULL
    process = subprocess.Popen(list(map(str, command)), cwd=folder, stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{command} ended with {process.returncode}")
    return Cost(time.monotonic() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def paired(rounds: int, *commands: list[object]) -> list[Cost]:
    costs = []
    for _ in range(rounds):
        with tempfile.TemporaryDirectory() as folder:
            costs.append([cost(command, Path(folder)) for command in commands])
    return [Cost(*map(median, zip(*job, strict=True))) for job in zip(*costs, strict=True)]


@contextmanager
def served(text: str, scratch: Path) -> Iterator[Path]:
    with socket.create_server(("127.0.0.1", 0)) as trial:
        port = trial.getsockname()[1]
    path = scratch / f"{port}.toml"
    path.write_text(text.replace(":5100", f":{port}"))
    with subprocess.Popen([*PROGRAM, "serve", f"--profile={path}"], stdout=subprocess.PIPE) as server:
        try:
            assert server.stdout and server.stdout.readline().startswith(b"ready")
            yield path
        finally:
            server.terminate()


def like_sections(count: int) -> str:
    """Copies of the reference's first section, on points of their own."""
    head, first, *_ = REFERENCE.split("[[track_circuit]]")[0].split("[[axle_counter]]")
    copies = (first.replace('id = "', f'id = "{n}.') for n in range(count))
    return "[[axle_counter]]".join([head, *copies])


def playable(profile: Profile) -> list[Planned]:
    return [item for item in plan_suite([profile], FOLDERS).selected() if not item.outcome_without_device()]


def default_run(rounds: int, scratch: Path) -> Iterator[Row]:
    (run,) = paired(rounds, [*PROGRAM, "run"])
    yield "the default run, against its limit", run.cpu_seconds, 15, "s", 1
    yield "its memory, against its limit", run.megabytes, 300, "MB", 1


def runners(rounds: int, scratch: Path) -> Iterator[Row]:
    cases = [item.case for item in plan_suite(patterns=FOLDERS).selected()]
    scenarios = (f"Scenario: {number}\n" + "\n".join(case.steps) for number, case in enumerate(cases))
    (scratch / "empty.feature").write_text("\n".join(["Feature: empty", *scenarios]), encoding="utf-8")
    (scratch / "test_stock.py").write_text(STOCK.format(others=len(PHRASES) - 1))
    pytest = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", "--alluredir=allure"]
    run, front_end, stock = paired(
        rounds,
        [*PROGRAM, "run", *EU_DOC_43],
        [*pytest, features_root(), *EU_DOC_43],
        [*pytest, scratch / "test_stock.py"],
    )
    yield f"`run`, {len(cases)} cases; empty stock pytest-bdd", run.cpu_seconds, stock.cpu_seconds, "s", 0.5
    yield "`pytest features`; the same", front_end.cpu_seconds, stock.cpu_seconds, "s", 1


def tcp(rounds: int, scratch: Path) -> Iterator[Row]:
    with served(REFERENCE, scratch) as path:
        over_tcp, direct = paired(
            rounds,
            [*PROGRAM, "run", f"--profile={path}"],
            [sys.executable, "-c", ONE_BUNDLED_DEVICE, "run"],
        )
    yield "`run` over TCP; in-process", over_tcp.seconds, direct.seconds, "s", 2


def lab(rounds: int, scratch: Path) -> Iterator[Row]:
    profile = load_profile(ROOT / "examples/real-time.toml")
    cases = playable(profile)
    alone = rehearse(profile, cases).ms / 60_000
    yield (
        "the real clock; the scenarios' own waits",
        alone,
        sum(c.waits_ms for c in cases) / 60_000,
        "min",
        1.5,
    )

    eight = parse_profile(like_sections(8).replace('clock = "virtual"', 'clock = "real"'))
    shared = [item for item in playable(eight) if item.script and not item.script.alone]
    at_once, in_turn = (rehearse(eight, shared, at_once=choice).ms / 60_000 for choice in (True, False))
    yield "eight sections at once; one", at_once, in_turn, "min", 0.2

    for count in (2, 4):
        benches = [Runner(profile, AsIfReal(ReferenceDevice(profile))) for _ in range(count)]
        for item in cases:
            min(benches, key=lambda bench: bench.device.now()).run_case(item)
        longest = max(bench.device.now() for bench in benches) / 60_000
        yield f"{count} benches; one", longest, alone, "min", 1.2 / count


def start(rounds: int, scratch: Path) -> Iterator[Row]:
    usage, bare = paired(5 * rounds, [*PROGRAM, "--help"], [sys.executable, "-c", "import typer"])
    yield "`--help`; importing typer", usage.cpu_seconds, bare.cpu_seconds, "s", 3


def main(rounds: str = "3", *names: str) -> None:
    print("| Work; baseline | Work | Baseline | Ratio | At most |\n|---|---|---|---|---|")
    for measure in (default_run, runners, tcp, lab, start):
        if names and measure.__name__ not in names:
            continue
        with tempfile.TemporaryDirectory() as scratch:
            for work, ours, baseline, unit, target in measure(int(rounds), Path(scratch)):
                ratio = f"{ours / baseline:.2f}" + (" (missed)" if ours / baseline > target else "")
                print(
                    f"| {work} | {ours:.3g} {unit} | {baseline:.3g} {unit} | {ratio} | {target:g} |",
                    flush=True,
                )


if __name__ == "__main__":
    main(*sys.argv[1:])
