"""CPU time of `pytest features`, against as many stock pytest-bdd scenarios whose steps do nothing.

The stock runs have the same steps. One has a single catch-all definition, which is pytest-bdd at its
cheapest; the other has forty more to search through, as a vocabulary would.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from tds_conformance.suite import plan_suite

STOCK = """
from pytest_bdd import parsers, scenarios, step

scenarios("empty.feature")
step(parsers.re(".*"))(lambda: None)
for number in range({phrases}):
    step(f"phrase {{number}}")(lambda: None)
"""


def measure(name: str, folder: Path, target: str, allure: Path) -> None:
    before = os.times()
    command = [sys.executable, "-m", "pytest", "-q", target, f"--alluredir={allure}"]
    tally = subprocess.run(command, cwd=folder, capture_output=True, text=True).stdout.splitlines()[-1]
    after = os.times()
    seconds = after.children_user + after.children_system - before.children_user - before.children_system
    print(f"{name}: {seconds:.1f} s of CPU; {tally}")


def main() -> None:
    scenarios = (
        f"Scenario: {number}\n" + "\n".join(planned.case.steps)
        for number, planned in enumerate(plan_suite().cases)
    )
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        (scratch / "empty.feature").write_text("\n".join(["Feature: empty", *scenarios]), encoding="utf-8")
        measure("pytest features", Path(__file__).parents[1], "features", scratch / "ours")
        for phrases in (0, 40):
            module = f"test_{phrases}.py"
            (scratch / module).write_text(STOCK.format(phrases=phrases), encoding="utf-8")
            measure(f"empty stock scenarios, {phrases + 1} defined", scratch, module, scratch / str(phrases))


if __name__ == "__main__":
    main()
