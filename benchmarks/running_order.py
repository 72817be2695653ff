"""How many of the independent TDS's faults a run detects in the first fifth of its lab time.

python benchmarks/running_order.py [--half tuning|held-out]

The faults are halved by a digest of their names. The order may be tuned on the one half only.
Each run follows the rules of the real clock, and lab time is that of the plan.
"""

import argparse
import hashlib
from functools import cache
from itertools import accumulate

from support.false_vacant import shows_false_vacant
from support.independent_tds import FAULTS, PROFILES, IndependentTds
from support.independent_tds.faults import FAULT_PROFILES
from tds_conformance.forecast.estimate import forecast
from tds_conformance.forecast.rehearsal import AsIfReal
from tds_conformance.ordering import running_order
from tds_conformance.suite import plan_suite
from tds_core.record import Verdict
from tds_execution.queue import CaseQueue
from tds_execution.runner import Runner


def half_of(fault):
    return ("tuning", "held-out")[hashlib.sha256(f"running order {fault}".encode()).digest()[0] % 2]


@cache
def planned(name):
    """The cases in order, and the share of the lab time at each one's end: without and with restarts."""
    suite = plan_suite([PROFILES[name]])
    plan = forecast(suite.targets[0], running_order(suite.cases), at_once=False)
    restarts = accumulate(entry.effort.restarts for entry in plan.played)
    shares = {
        entry.planned.case.id: (
            entry.end_s / plan.seconds,
            (entry.end_s + count * plan.restart_s) / plan.seconds_with_restarts,
        )
        for entry, count in zip(plan.played, restarts, strict=True)
    }
    return [entry.planned for entry in plan.played], shares


def detection(fault):
    """The shares at the first failure, if any, and whether the fault gives a false "vacant" in the run."""
    name = FAULT_PROFILES.get(fault, "plain")
    cases, shares = planned(name)
    queue, failures = CaseQueue(cases), []

    def note(outcome):
        if outcome.verdict is Verdict.FAIL:
            failures.append(outcome)
            if shows_false_vacant(outcome):
                queue.stopped = "nothing more to learn"

    with Runner(PROFILES[name], AsIfReal(IndependentTds(PROFILES[name], fault))) as runner:
        runner.run(queue, note)
    return shares[failures[0].case] if failures else None, bool(queue.stopped)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--half", choices=("tuning", "held-out"), default="held-out")
    half = parser.parse_args().half
    results = [detection(fault) for fault in FAULTS if half_of(fault) == half]
    groups = {
        "detected by the whole run": [shares for shares, _ in results if shares],
        'with a false "vacant"': [shares for shares, false_vacant in results if false_vacant],
    }
    print(f"{len(results)} faults in the {half} half")
    for title, group in groups.items():
        early = [sum(shares[index] <= 0.2 for shares in group) for index in (0, 1)]
        print(f"{len(group)} {title}; in the first fifth {early[0]}, or {early[1]} with restarts")


if __name__ == "__main__":
    main()
