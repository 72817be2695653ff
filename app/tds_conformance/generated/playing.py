"""Plays generated cases on one bench, and turns each failure into a short feature."""

import re
from collections.abc import Callable, Hashable
from dataclasses import replace

from tds_conformance.generated.cases import GeneratedCase, script_of
from tds_conformance.generated.deciding_rulings import rulings_behind
from tds_core.errors import LinkError
from tds_core.first_deviation import FirstDeviation
from tds_core.profile import AxleCounter
from tds_core.record import Monitored, Outcome, Verdict
from tds_core.step_wording import step_phrase
from tds_core.test_steps import CONNECT, REPEAT, WAIT, TestStep, first_steps
from tds_core.text import printable
from tds_execution.queue import CaseQueue
from tds_execution.runner import Runner
from tds_execution.script import MonitoredTest
from tds_model.behaviour import ElementState
from tds_oracle.generators.bench import UNDEFINED_PATTERN, TestBench
from tds_oracle.generators.generated_test import Generated
from tds_oracle.generators.state_graph import essence
from tds_oracle.shrinking import Shrinker

_AT_THE_TRACK = frozenset({"wheel", "track_circuit"})
_LOCAL_SOURCES = ("maintainer", "internal")
_MOST_TRIALS = {True: 2500, False: 25}  # by whether the clock is virtual
_MOST_SHRUNK = {True: 30, False: 3}
_MOST_STEPS_IN_TRIALS = 400_000
_LINES_KEPT = 120  # of the exchange of a failure that was not made short


class GeneratedPlayer:
    def __init__(
        self,
        runner: Runner,
        *,
        shrinks: bool = True,
        on_failure: Callable[[GeneratedCase, list[TestStep], Outcome], None] = lambda *_: None,
    ) -> None:
        """`on_failure` hears of a failure at once, and again whenever fewer steps have shown it."""
        self._on_failure = on_failure
        self._runner, self._profile, self._shrinks = runner, runner.profile, shrinks
        self._bench: TestBench | None = None
        self._failed: Outcome | None = None
        self._features: dict[Hashable, Monitored] = {}  # by the kind of failure that each shows

    def run_all(self, queue: CaseQueue, report: Callable[[Outcome], None]) -> None:
        while not self._runner.gave_up and isinstance(item := queue.take(None), GeneratedCase):
            self._failed = None
            try:
                outcome = self.run(item)
            except BaseException:
                if self._failed:  # it is being made short, and may not come again after a resume
                    report(self._failed)
                raise
            report(outcome)

    def run(self, item: GeneratedCase) -> Outcome:
        try:
            bench = self._bench = self._bench or self._test_bench()
        except LinkError:
            return self._play(item, [])[0]  # the runner words the error, and gives the device up
        generated = item.test.generate(bench, item.seed)
        steps = first_steps(generated.steps, item.most_steps) if item.most_steps else generated.steps
        if not steps:
            reason = "with this bench and this profile the test has no steps"
            return Outcome(item.case.id, Verdict.NOT_APPLICABLE, reason, item.case.element)
        outcome, test = self._play(item, steps)
        if outcome.verdict in (Verdict.INCONCLUSIVE, Verdict.NOT_APPLICABLE) and self._learns(test):
            return self.run(item)
        monitored = outcome.monitored = outcome.monitored or Monitored()
        monitored.steps, monitored.seed, monitored.digest = test.played, item.seed, test.digest.hexdigest()
        monitored.all_states, monitored.all_transitions = generated.all_states, generated.all_transitions
        if outcome.verdict is Verdict.FAIL:
            self._failed = outcome
            outcome = self._with_feature(item, outcome, test)
        elif outcome.verdict is Verdict.PASS and item.test.element:
            _count_covered(monitored, generated, test, item.test.element.id)
        for attempt in outcome.attempts:
            attempt.exchange = [] if attempt.verdict is Verdict.PASS else attempt.exchange[-_LINES_KEPT:]
        return outcome

    def _test_bench(self) -> TestBench:
        """A person is not asked for thousands of operations, unless there would be nothing to test."""
        capabilities = self._runner.capabilities()
        ops = capabilities.ops - (capabilities.by_hand - _AT_THE_TRACK)
        ops |= {UNDEFINED_PATTERN, *(f"any {source}" for source in _LOCAL_SOURCES)}
        return TestBench(
            self._profile, ops, "maintainer" in capabilities.events, capabilities.clock == "virtual"
        )

    def _learns(self, test: MonitoredTest) -> bool:
        """If the bench has refused a step as unsupported, such steps are not generated from now on."""
        assert self._bench
        step = test.refused
        if step is None:
            return False
        lacking = UNDEFINED_PATTERN if step.arguments.get("direction") == "undefined" else step.op
        if step.op in _LOCAL_SOURCES:
            section = self._profile.elements[step.arguments["section"]]
            claimed = isinstance(section, AxleCounter) and section.claims(step.op, step.arguments["command"])  # type: ignore[arg-type]
            lacking = step.op if claimed else f"any {step.op}"
        known = lacking not in self._bench.ops
        self._bench = replace(self._bench, ops=self._bench.ops - {lacking})
        return not known

    def _play(self, item: GeneratedCase, steps: list[TestStep]) -> tuple[Outcome, MonitoredTest]:
        script = script_of(steps, self._profile, self._profile.elements.get(item.case.element or ""))
        assert script.monitored
        return self._runner.run_case(replace(item, script=script)), script.monitored

    def _with_feature(self, item: GeneratedCase, outcome: Outcome, test: MonitoredTest) -> Outcome:
        assert self._bench
        assert outcome.monitored
        monitored, kind = outcome.monitored, _kind_of(outcome.first_deviation)
        steps = _as_played(test)
        self._on_failure(item, steps, outcome)
        if earlier := self._features.get(kind):
            monitored.feature_name = earlier.feature_name
        else:
            repeats = False
            if self._shrinks and len(self._features) < _MOST_SHRUNK[self._bench.virtual]:
                steps, short = self._shrink(item, outcome, steps)
                repeats = short is not None
                outcome = replace(short or outcome, monitored=monitored)
                if not repeats:
                    outcome.remarks.append(
                        "It did not fail again by itself, so it may depend on earlier cases."
                    )
            monitored.feature_name = (
                re.sub(r"[^A-Za-z0-9_]+", "-", item.case.id.partition("/")[2]) + ".feature"
            )
            monitored.feature = feature_text(steps, item, outcome)
            self._features[kind] = monitored
        outcome.rests_on = outcome.rests_on or rulings_behind(outcome, item, steps, self._profile)
        outcome.remarks.append(f"findings/{monitored.feature_name} shows such a failure in few steps.")
        return outcome

    def _shrink(
        self, item: GeneratedCase, outcome: Outcome, steps: list[TestStep]
    ) -> tuple[list[TestStep], Outcome | None]:
        bench, original = self._bench, outcome.first_deviation
        assert bench
        assert original
        whole_device = replace(item, case=replace(item.case, element=None))
        shortest: Outcome | None = None
        allowance = _MOST_STEPS_IN_TRIALS

        def fails(candidate: list[TestStep]) -> list[TestStep] | None:
            nonlocal shortest, allowance
            if self._runner.gave_up or allowance < 0:
                return None
            if bench.virtual and bench.can_restart:  # a replay would not find what earlier trials have left
                restart = (
                    [TestStep("reset")]
                    if "reset" in bench.ops
                    else [TestStep("power", {"on": on}) for on in (False, True)]
                )
                self._play(whole_device, [*restart, TestStep(CONNECT)])
            again, test = self._play(whole_device, candidate)
            allowance -= test.played
            if (
                again.verdict is not Verdict.FAIL
                or not test.reached
                or not _alike(original, again.first_deviation)
            ):
                return None
            shortest = replace(again, element=outcome.element)
            played = _as_played(test)
            self._on_failure(item, played, shortest)
            return played

        last = next((line for line in reversed(outcome.attempts[-1].exchange) if line.deviation), None)
        steps = Shrinker(steps, self._profile, fails, _MOST_TRIALS[bench.virtual]).shrink(
            (last and last.element) or item.case.element
        )
        if shortest is None:
            fails(steps)
        return steps, shortest


def feature_text(steps: list[TestStep], item: GeneratedCase, outcome: Outcome, *givens: str) -> str:
    lines = [
        f"# Found by {printable(item.case.id)} with --seed {item.seed}:",
        f"# {printable(outcome.reason)}",
        "Feature: A failure that a generated test has found",
        "",
        "  Scenario: The device departs from the specification",
        *(f"    Given {given}" for given in givens),
        *(
            f"    {'And' if place else 'When'} {step_phrase(step)}"
            for place, step in enumerate(steps or [TestStep(CONNECT)])
        ),
        "    Then the TDS answers as the state machines allow",
    ]
    return "\n".join(lines) + "\n"


def _as_played(test: MonitoredTest) -> list[TestStep]:
    """The steps up to the failure, with each wait as long as it was."""
    steps = test.steps[: test.reached]
    for place, step in enumerate(steps):
        if step.op == WAIT:
            steps[place] = step._replace(arguments={"ms": test.waited.get(place, step.arguments["ms"])})
    if steps and steps[-1].op == REPEAT:
        steps[-1] = steps[-1]._replace(arguments={**steps[-1].arguments, "times": test.repeated})
    return steps


def _kind_of(deviation: FirstDeviation | None) -> Hashable:
    assert deviation
    fields = tuple(field.name for field in deviation.fields)
    about = deviation.element_kind, deviation.telegram, deviation.receiver, deviation.check
    return *about, deviation.kind, deviation.cause, fields, deviation.wrong_side


def _alike(original: FirstDeviation, other: FirstDeviation | None) -> bool:
    """So that a second, milder fault does not take the place of the first."""
    if other is None or (original.wrong_side and not other.wrong_side):
        return False
    return (other.element_kind, other.receiver) == (original.element_kind, original.receiver)


def _count_covered(monitored: Monitored, generated: Generated, test: MonitoredTest, element: str) -> None:
    """A transition counts only if the monitor has seen the device take it and its identification."""
    taken = {
        (essence(state), given)
        for name, state, given in test.coverage.taken
        if name == element and isinstance(state, ElementState)
    }
    for planned in generated.planned:
        if planned.last_step <= test.reached and planned.identified and taken.issuperset(planned.needs):
            monitored.transitions += 1
            monitored.states += planned.first_of_state
