"""What `run --thorough` does, on simulations in this process and with no record."""

from dataclasses import replace
from functools import cache, cached_property

from tds_conformance.generated.cases import generated_cases, within_cap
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
