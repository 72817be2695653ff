"""What `run --thorough` does, on simulations in this process and with no record."""

from dataclasses import replace
from functools import cache, cached_property

from support.independent_tds import PROFILES, IndependentTds
from support.independent_tds.faults import FAULT_PROFILES
from tds_conformance.generated.cases import generated_cases, script_of, within_cap
from tds_conformance.generated.playing import GeneratedPlayer
from tds_conformance.suite import plan_suite
from tds_conformance.wiring import open_runner
from tds_core.record import Verdict
from tds_execution.queue import CaseQueue


class _Remembered:
    """A test whose steps are generated once, however many devices they are given to."""

    def __init__(self, test):
        self._test, self.generate = test, cache(test.generate)

    def __getattr__(self, name):
        return getattr(self._test, name)


class ThoroughTrial:
    def __init__(self, profile, seed=1, steps=None):
        self.profile = profile
        cases = within_cap(list(generated_cases(profile, seed)), steps)
        self.generated = [replace(item, test=_Remembered(item.test)) for item in cases]

    @cached_property
    def features(self):
        return [item for item in plan_suite([self.profile]).selected() if item.case.applies]

    def named(self, *beginnings):
        """The generated cases whose ids go on like this after `generated/`."""
        return [item for item in self.generated if item.case.id.partition("/")[2].startswith(beginnings)]

    def run(self, simulation, features=(), generated=None, *, shrinks=False):
        """The outcomes, up to the first `fail`."""
        queues = CaseQueue(features), CaseQueue(self.generated if generated is None else generated)
        outcomes = []

        def note(outcome):
            outcomes.append(outcome)
            for queue in queues if outcome.verdict is Verdict.FAIL else ():
                queue.stopped = "detected"

        with open_runner(self.profile, simulation, thorough=True) as runner:
            runner.run(queues[0], note)
            GeneratedPlayer(runner, shrinks=shrinks).run_all(queues[1], note)
        return outcomes

    def replay(self, simulation, feature):
        """The outcome of a feature with one scenario, as `run --features` gives it."""
        (item,) = plan_suite([self.profile], features={"finding.feature": feature}).selected()
        with open_runner(self.profile, simulation, thorough=True) as runner:
            return runner.run_case(item)


@cache
def thorough_trial(profile_name, steps=None, seed=1):
    return ThoroughTrial(PROFILES[profile_name], seed, steps)


def faulty_device(fault, steps=None):
    """The trial for the profile that brings the fault out, and a device with it."""
    trial = thorough_trial(FAULT_PROFILES.get(fault, "plain"), steps)
    return trial, IndependentTds(trial.profile, fault)


def steps_of(feature):
    return sum(line.split()[:1] in (["When"], ["And"]) for line in feature.splitlines())


def play_steps(profile, simulation, steps):
    """As a generated case."""
    item = next(generated_cases(profile, 1))
    with open_runner(profile, simulation, thorough=True) as runner:
        return runner.run_case(replace(item, script=script_of(steps, profile, item.test.element)))
