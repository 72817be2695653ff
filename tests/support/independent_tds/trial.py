"""Runs the suite against the independent TDS."""

import json
import random
from functools import cache
from pathlib import Path

from support.independent_tds.device import IndependentTds
from support.independent_tds.faults import FAULT_PROFILES
from support.independent_tds.permitted_variants import random_variants
from support.independent_tds.profiles import PROFILES, random_profile
from tds_adapters.in_process import InProcessDevice
from tds_conformance.suite import plan_suite
from tds_core.record import Verdict
from tds_execution.queue import CaseQueue
from tds_execution.runner import Runner

# For each fault, the feature to try first, to save time: `benchmarks/independent_tds.py faults --record`.
HINTS = Path(__file__).with_name("hints.json")


class Trial:
    """The suite as planned for one profile, to be run on any number of devices."""

    def __init__(self, profile, all_elements=False):
        self.profile = profile
        elements = list(profile.elements) if all_elements else None
        self.cases = [
            item for item in plan_suite([profile], elements=elements).selected() if item.case.applies
        ]

    def run(self, fault=None, variants=(), cases=None, at_once=False, stop_at_failure=True):
        """The outcomes, which for a faulty device end with the first `fail`."""
        queue = CaseQueue(self.cases if cases is None else cases)
        outcomes = []

        def note(outcome):
            outcomes.append(outcome)
            if fault and stop_at_failure and outcome.verdict is Verdict.FAIL:
                queue.stopped = "caught"

        device = InProcessDevice(IndependentTds(self.profile, fault, variants))
        with Runner(self.profile, device, keep_exchange=False) as runner:
            runner.run(queue, note, at_once=at_once)
        return outcomes


@cache
def trial_of(name):
    return Trial(PROFILES[name])


def mix(seed):
    """A seeded legal device: the kind of its profile, its trial, and the arguments to run that with."""
    rng = random.Random(seed)
    name = rng.choice([*PROFILES, *["roomy", "tight"] * 4])
    profile = PROFILES.get(name) or random_profile(rng, tight=name == "tight")
    trial = Trial(profile, all_elements=rng.random() < 0.3)
    return name, trial, {"at_once": rng.random() < 0.4, "variants": random_variants(rng)}


def hints():
    return json.loads(HINTS.read_text(encoding="utf-8"))


def catch(fault, first_feature=None):
    """The case that fails a device with this fault, or None."""
    trial = trial_of(FAULT_PROFILES.get(fault, "plain"))
    cases = sorted(trial.cases, key=lambda item: item.case.feature != first_feature)
    last = trial.run(fault, cases=cases)[-1]
    if last.verdict is not Verdict.FAIL:
        return None
    return next(item.case for item in cases if item.case.id == last.case)


def having(outcomes, *verdicts):
    return {outcome.case: outcome.reason for outcome in outcomes if outcome.verdict in verdicts}
