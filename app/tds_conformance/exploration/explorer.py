"""Plays generated tests on one device until enough steps have passed or a test fails."""

from collections.abc import Iterator
from math import ceil
from random import Random

from tds_conformance.exploration.tally import Tally
from tds_conformance.generated.cases import generated_case, subjects_of
from tds_conformance.generated.playing import GeneratedPlayer
from tds_core.profile import Profile
from tds_core.record import Outcome, Verdict
from tds_oracle.generators.catalogue import generated_tests
from tds_oracle.generators.generated_test import GeneratedTest

_FEWEST_STEPS = 3  # a test may begin with a restart, in which there is nothing to judge


class Explorer:
    def __init__(self, profile: Profile, seed: int, steps: int) -> None:
        self.profile, self._seed, self._wanted = profile, seed, steps
        subjects = subjects_of(profile)
        self.tallies = {element.id: Tally() for element in subjects}
        self.whole_device = Tally()
        self.finished = False
        self._tests = generated_tests(profile, subjects)
        self._first_tests = sum(test.rank == self._tests[0].rank for test in self._tests)

    @property
    def steps(self) -> int:
        return self.whole_device.steps + sum(tally.steps for tally in self.tallies.values())

    def subject_like(self, name: str | None) -> str:
        """The explored element of this one's configuration, or else the first."""
        elements = self.profile.elements
        wanted = elements[name].configuration() if name in elements else None
        return min(self.tallies, key=lambda subject: elements[subject].configuration() != wanted)

    def outcomes(self, player: GeneratedPlayer) -> Iterator[Outcome]:
        """Each pass through the catalogue has a seed of its own. One that adds no step is the last."""
        seed, further_seeds, before = self._seed, Random(self._seed), -1
        while before < self.steps:
            before = self.steps
            for test in self._tests:
                tally = self.tallies[test.element.id] if test.element else self.whole_device
                untested = test.element is not None and not tally.passed
                if not tally.given_up and (self.steps < self._wanted or untested):
                    item = generated_case(test, self.profile, seed)
                    item.most_steps = self._most_steps(test)
                    outcome = player.run(item)
                    tally.count(outcome)
                    yield outcome
                    if outcome.verdict is Verdict.FAIL:
                        return
            seed = further_seeds.randrange(10**9)
        self.finished = True

    def _most_steps(self, test: GeneratedTest) -> int:
        """Few steps are shared among the first tests, so that every element has some."""
        most = self._wanted - self.steps
        if test.rank == self._tests[0].rank:
            most = min(most, ceil(self._wanted / self._first_tests))
        return max(_FEWEST_STEPS, most)
