"""What is kept of the tests that did not fail: counts, which do not grow with the steps."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field

from tds_core.record import Attempt, Case, Outcome, Reading, Verdict

MOST_UNJUDGED_IN_A_ROW = 8


@dataclass
class Tally:
    """Of the tests on one element, or of those on the whole device."""

    steps: int = 0  # of the tests that passed
    passed: int = 0
    unjudged: int = 0
    unjudged_in_a_row: int = 0
    doubt: Outcome | None = None  # the first test that broke, or else the last that could not be judged
    readings: list[Reading] = field(default_factory=list)
    started: float = field(default_factory=time.time)
    seconds: float = 0
    device_ms: float = 0

    def count(self, outcome: Outcome) -> None:
        self.seconds += sum(attempt.seconds for attempt in outcome.attempts)
        self.device_ms += sum(attempt.device_ms for attempt in outcome.attempts)
        if outcome.verdict is Verdict.PASS:
            assert outcome.monitored
            self.steps += outcome.monitored.steps
            self.passed += 1
            self.unjudged_in_a_row = 0
            self.readings += [reading for reading in outcome.readings if reading not in self.readings]
        elif outcome.verdict in (Verdict.INCONCLUSIVE, Verdict.ERROR):
            self.unjudged += 1
            self.unjudged_in_a_row += 1
            self.doubt = self.doubt if self.broken else outcome

    @property
    def broken(self) -> bool:
        return self.doubt is not None and self.doubt.verdict is Verdict.ERROR

    @property
    def given_up(self) -> bool:
        mostly = self.unjudged > self.passed + 2 * MOST_UNJUDGED_IN_A_ROW
        return mostly or self.unjudged_in_a_row >= MOST_UNJUDGED_IN_A_ROW


def outcome_of(case: Case, own: Tally, whole: Tally, *, finished: bool) -> Outcome:
    """The tests of the whole device have no case of their own, so their trouble counts for every element."""

    def doubt_where(holds: Callable[[Tally], bool]) -> Outcome | None:
        return next((tally.doubt for tally in (own, whole) if holds(tally)), None)

    done = (
        f"{own.steps:,} steps on this element and {whole.steps:,} on the whole device "
        "were as the state machines allow"
    )
    if cause := doubt_where(lambda tally: tally.broken):
        verdict, reason = Verdict.ERROR, cause.reason
    elif cause := doubt_where(
        lambda tally: tally.given_up or (finished and tally.unjudged > 0 == tally.passed)
    ):
        verdict, reason = Verdict.INCONCLUSIVE, f"too many tests could not be judged: {cause.reason}"
    elif not finished:
        verdict, reason = Verdict.NOT_RUN, f"the run ended first; {done}"
    elif not own.passed:
        verdict, reason = Verdict.INCONCLUSIVE, "the bench cannot stimulate it at the track"
    else:
        verdict, reason = Verdict.PASS, ""
    outcome = Outcome(case.id, verdict, reason, case.element, readings=own.readings, remarks=[f"{done}."])
    if own.passed:
        outcome.attempts.append(Attempt(verdict, reason, own.started, own.seconds, own.device_ms))
    if example := own.doubt or whole.doubt:
        unjudged = own.unjudged + whole.unjudged
        outcome.remarks.append(f"{unjudged:,} more tests could not be judged, for example: {example.reason}")
    outcome.attempts += cause.attempts[-1:] if cause else []
    return outcome
