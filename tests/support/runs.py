"""`run` as a process, and several real-time scenarios side by side."""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from support.serving import started
from tds_reports.folder import RECORD


class Ended(NamedTuple):
    code: int
    output: str
    verdicts: dict[str, str]
    reasons: str  # of the cases that did not pass


def start_run(folder, *options, resume=False, **process_options):
    """With the profile.toml in `folder`, and into its `out`."""
    where = ("--resume" if resume else "--out", folder / "out")
    return started("run", "--profile", folder / "profile.toml", *where, *options, **process_options)


def finish(process, folder):
    output = process.communicate(timeout=300)[0]
    assert "Traceback" not in output, output
    assert (folder / "out" / "results.json").exists(), output
    cases = json.loads((folder / "out" / "results.json").read_text())["cases"]
    verdicts = {case["id"]: case["verdict"] for case in cases if case["verdict"] != "not-applicable"}
    odd = [case for case in cases if case["verdict"] not in ("pass", "not-applicable")]
    reasons = "\n".join(f"{case['id']}: {case['verdict']}: {case['reason']}" for case in odd)
    return Ended(process.returncode, output, verdicts, reasons)


def run(folder, *options, **more):
    with start_run(folder, *options, **more) as process:
        return finish(process, folder)


def selecting(patterns):
    return [word for pattern in patterns for word in ("--select", pattern)]


def await_passes(process, folder, count):
    """Until the record of a run that is under way holds this many passed cases. Gives their ids."""
    deadline = time.monotonic() + 120
    while process.poll() is None and time.monotonic() < deadline:
        lines = (record.read_text() if (record := folder / "out" / RECORD).exists() else "").split("\n")[:-1]
        outcomes = [json.loads(line)["outcome"] for line in lines if line.startswith('{"outcome"')]
        if len(passed := [outcome["case"] for outcome in outcomes if outcome["verdict"] == "pass"]) >= count:
            return passed
        time.sleep(0.05)
    raise AssertionError(f"the run did not pass {count} cases")


def side_by_side(folder, scenarios):
    """Call each with a folder of its own. They mostly wait, so together they take as long as one."""
    with ThreadPoolExecutor(len(scenarios)) as pool:
        running = {}
        for name, scenario in scenarios.items():
            (folder / name).mkdir()
            running[name] = pool.submit(scenario, folder / name)
    errors = {name: future.exception() for name, future in running.items() if future.exception()}
    for name, error in errors.items():
        error.add_note(f"in the scenario {name}")
    if errors:
        raise ExceptionGroup(f"failed: {', '.join(errors)}", list(errors.values()))
