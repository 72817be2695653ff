"""Plays walks on one device until its share of the steps is used up or one of them fails."""

import re
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache

from tds_conformance.exploration.guide import walks
from tds_conformance.exploration.moves import CONNECT
from tds_conformance.exploration.shrinking import shorter_walks
from tds_conformance.exploration.walk import Bench, Walk
from tds_core.profile import AxleCounter, Element, Profile, Tdp
from tds_core.record import DeviceSeen, Outcome, Reading, Verdict
from tds_execution.runner import Runner
from tds_steps.planner import Planned, configurations, plan
from tds_steps.rows import Row, parse_features

MOST_UNJUDGED_IN_A_ROW = 8
_MOST_TRIALS = {"virtual": 2000, "real": 30}
_UNSUPPORTED = re.compile(r"does not offer the operation '(\w+)'")
_HOMELESS = "could not be brought to its starting state"
_AT_THE_TRACK = frozenset({"wheel", "track_circuit"})
OPENING = """\
Feature: Exploration
  Scenario: Every element is reported
    Given no connection has been made
    When the interlocking connects
    Then the PDI connection is established
"""
_PAUSE = """\
Feature: Exploration
  Scenario: Pause
    When the interlocking closes the PDI connection
    And the interlocking connects
"""
_RESTART = """\
Feature: Exploration
  Scenario: Restart
    When the TDS is reset
    And the interlocking connects
"""

Guide = Callable[[Walk, int], Iterator[Walk]]


@dataclass
class Tally:
    """How far one element has been explored."""

    element: Element
    share: int
    steps: int = 0  # of the walks that passed
    walks: int = 0
    unjudged: int = 0
    unjudged_in_a_row: int = 0
    doubt: Outcome | None = None  # the first walk that broke, or else the last that could not be judged
    exhausted: bool = False
    readings: list[Reading] = field(default_factory=list)
    started: float = field(default_factory=time.time)
    seconds: float = 0
    device_ms: float = 0

    def count(self, walk: Walk, outcome: Outcome) -> None:
        self.seconds += sum(attempt.seconds for attempt in outcome.attempts)
        self.device_ms += sum(attempt.device_ms for attempt in outcome.attempts)
        if outcome.verdict is Verdict.PASS:
            self.steps += len(walk.moves)
            self.walks += 1
            self.unjudged_in_a_row = 0
            self.readings += [reading for reading in outcome.readings if reading not in self.readings]
            return
        self.unjudged += 1
        self.unjudged_in_a_row += 1
        if not (self.doubt and self.doubt.verdict is Verdict.ERROR):
            self.doubt = outcome

    @property
    def stuck(self) -> bool:
        hopeless = self.unjudged > self.walks + 2 * MOST_UNJUDGED_IN_A_ROW
        return self.exhausted or hopeless or self.unjudged_in_a_row >= MOST_UNJUDGED_IN_A_ROW

    @property
    def finished(self) -> bool:
        return self.stuck or self.steps >= self.share


@dataclass
class Finding:
    walk: Walk
    outcome: Outcome
    repeats: bool = False


def share_out(profiles: Sequence[Profile], steps: int) -> list[list[Tally]]:
    """One element of each configuration, with more steps for one that has more states."""
    chosen = [
        [
            max(group, key=lambda e: sum(p.bench.reaches(point) for point in e.point_ids))
            for group in configurations(p)
        ]
        for p in profiles
    ]
    whole = sum(_weight(element) for elements in chosen for element in elements)
    return [[Tally(e, -(-steps * _weight(e) // whole)) for e in elements] for elements in chosen]


def _weight(element: Element) -> int:
    if isinstance(element, AxleCounter):
        return 2 + sum(len(commands) for _, commands in element.commands) * (3 if element.sweep_max_ms else 1)
    return 4 if isinstance(element, Tdp) else 3


@cache
def _rows(text: str) -> list[Row]:
    return parse_features({"exploration.feature": text})


def opening(profile: Profile) -> Planned:
    """The first case of every exploration, which also shows what the bench offers."""
    return plan(_rows(OPENING), profile)[0]


def bench_of(seen: DeviceSeen) -> Bench:
    """A person is not asked for thousands of operations, unless there would be nothing to explore."""
    ops = frozenset(seen.ops) - (frozenset(seen.by_hand) - _AT_THE_TRACK)
    return Bench(ops | {"undefined"}, "maintainer" in seen.events)


class Explorer:
    def __init__(self, runner: Runner, bench: Bench, seed: int, guide: Guide = walks) -> None:
        self._runner, self._bench, self._seed, self._guide = runner, bench, seed, guide
        self._walks: dict[str, Iterator[Walk]] = {}
        self._homeless: set[str] = set()

    def explore(self, tallies: list[Tally], on_step: Callable[[], None] = lambda: None) -> Finding | None:
        """The elements take turns, so that a run that is cut short has seen some of each."""
        while not self._runner.gave_up and (left := [tally for tally in tallies if not tally.finished]):
            tally = min(left, key=lambda tally: (tally.unjudged_in_a_row, tally.steps / tally.share))
            walk = self._next_walk(tally.element, tally.share - tally.steps)
            if walk is None:
                tally.exhausted = True
                continue
            outcome = self._runner.run_case(walk.planned("walk"))
            if outcome.verdict is Verdict.FAIL:
                return Finding(walk, outcome)
            if outcome.verdict in (Verdict.INCONCLUSIVE, Verdict.NOT_APPLICABLE):
                # A walk that broke off may still be owed an answer, which the next one would not expect.
                self._runner.run_case(plan(_rows(_PAUSE), self._runner.profile)[0])
            if not self._learn(walk, outcome):
                tally.count(walk, outcome)
            for _ in walk.moves if outcome.verdict is Verdict.PASS else ():
                on_step()
        return None

    def shrink(self, finding: Finding) -> Iterator[None]:
        """Improves the finding in place, and yields each time that it has."""
        runner, walk = self._runner, finding.walk
        restart = plan(_rows(_RESTART), runner.profile)[0]

        def fails(candidate: Walk) -> bool:
            # What an earlier trial has left behind would not be there in a replay.
            if "reset" in self._bench.ops:
                runner.run_case(restart)
            outcome = runner.run_case(candidate.planned("walk"))
            if outcome.verdict is Verdict.FAIL:
                finding.walk, finding.outcome, finding.repeats = candidate, outcome, True
            return outcome.verdict is Verdict.FAIL

        step = finding.outcome.step
        beginning = walk.cut(
            lambda w: step is not None and w.parent is not None and len(w.parent.lines) > step
        )
        if fails(beginning) or (beginning is not walk and fails(walk)):
            yield
            start = walk.begun_on(runner.profile, walk.element)
            for _ in shorter_walks(start, finding.walk, fails, _MOST_TRIALS[runner.profile.bench.clock]):
                yield

    def _next_walk(self, element: Element, most_steps: int) -> Walk | None:
        points = element.point_ids
        wired = not points or any(self._runner.profile.bench.reaches(point) for point in points)
        if not wired or ("wheel" if points else "track_circuit") not in self._bench.ops:
            return None
        if element.id not in self._walks:
            begin = Walk.begin_anywhere if element.id in self._homeless else Walk.begin
            start = begin(self._runner.profile, element, self._bench)
            self._walks[element.id] = self._guide(start, self._seed)
        walk = next(self._walks[element.id], None)
        return walk and walk.cut(lambda beginning: len(beginning.moves) > most_steps)

    def _learn(self, walk: Walk, outcome: Outcome) -> bool:
        """Avoids from now on what kept a walk from being judged. False if that is not known."""
        if outcome.verdict in (Verdict.PASS, Verdict.ERROR):
            return False
        element, bench, refused = walk.element, self._bench, _UNSUPPORTED.search(outcome.reason)
        if _HOMELESS in outcome.reason and element.id not in self._homeless:
            self._homeless.add(element.id)
            del self._walks[element.id]
            return True
        if refused:
            op = "undefined" if refused[1] == "wheel" and "undefined" in bench.ops else refused[1]
            self._bench = bench._replace(ops=bench.ops - {op})
        elif any(action.within and action.text == CONNECT.text for action in walk.builder.script.actions):
            self._bench = bench._replace(connects_promptly=False)
        if self._bench != bench:
            self._walks.clear()
        return self._bench != bench
