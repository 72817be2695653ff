"""One `explore`: every device, into a record that holds a case for each element, and a file for a finding."""

import gc
import re
import signal
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import ceil
from pathlib import Path
from typing import NamedTuple

from tds_adapters.capture import FrameLog
from tds_adapters.connect import open_device
from tds_adapters.in_process import InProcessDevice
from tds_conformance.crashes import crash_text
from tds_conformance.exploration.explorer import Explorer
from tds_conformance.exploration.tally import outcome_of
from tds_conformance.generated.cases import GeneratedCase
from tds_conformance.generated.playing import GeneratedPlayer, feature_text
from tds_conformance.progress import status_line
from tds_conformance.request import run_start
from tds_conformance.suite import Suite, Target, bundled_profile, read_own_features
from tds_conformance.wiring import monitor_for, reference
from tds_core.errors import LinkError, UsageError
from tds_core.profile import AxleCounter, Profile, Tdp, TrackCircuit
from tds_core.record import Case, Outcome, Run, RunEnd, Verdict
from tds_core.test_steps import TestStep, elements_of
from tds_execution.runner import Runner
from tds_reports.console import failure_text
from tds_reports.folder import FINDING, FINDINGS, RECORD, write_text
from tds_reports.folder_update import locked, updating
from tds_reports.store import Recorder, save_run
from tds_steps.planner import Planned, configurations, plan
from tds_steps.rows import parse_features

BUNDLED = ("reference.toml", "line.toml", "ranges.toml")
_FEATURE = "exploration.feature"
_KINDS = {AxleCounter: "section", TrackCircuit: "track circuit", Tdp: "TDP"}
_QUOTABLE = re.compile(r'[^"<>\s]+( [^"<>\s]+)*')
_OPENING = """\
Feature: Exploration
  Scenario: Every element is reported
    Given no connection has been made
    When the interlocking connects
    Then the PDI connection is established
"""


class _Finding(NamedTuple):
    profile: Profile
    explored: Case  # the one that it was found in
    outcome: Outcome


class ExplorationRun:
    def __init__(self, profile: Profile | None, seed: int, steps: int, out: Path) -> None:
        self.seed, self.out, self._wanted = seed, out, steps
        self.feature: Path | None = None  # of the finding
        self._bundled = profile is None
        profiles = [profile] if profile else [bundled_profile(name) for name in BUNDLED]
        sizes = [len(configurations(each)) for each in profiles]
        self._explorers = [
            Explorer(each, seed, ceil(steps * size / sum(sizes)))
            for each, size in zip(profiles, sizes, strict=True)
        ]
        self._finding: _Finding | None = None
        self._cut_short: str | None = None
        targets = [Target((each,), self._bundled) for each in profiles]
        suite = Suite({}, targets, [_opening(each) for each in profiles])
        start = run_start(suite, [f"explore --seed {seed} --steps {steps}"], {"seed": seed, "steps": steps})
        start.cases += [
            explored_case(each.profile, name) for each in self._explorers for name in each.tallies
        ]
        self.recorder = Recorder.begin(out, start)

    @property
    def steps(self) -> int:
        return sum(explorer.steps for explorer in self._explorers)

    def run(self, frames: FrameLog) -> Run:
        """Whatever stops it, the record is ended and says how far each element has come."""
        previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            self._explore(frames)
        except KeyboardInterrupt:
            self._cut_short = "the run was interrupted"
        except (LinkError, UsageError, OSError) as error:
            self._cut_short = str(error)
        except Exception as error:  # what has been found is worth more than a traceback
            self._cut_short = crash_text(error)
        finally:
            signal.signal(signal.SIGTERM, previous)
        for explorer in self._explorers:
            for name, tally in explorer.tallies.items():
                if (case := explored_case(explorer.profile, name)).id not in self.recorder.run.outcomes:
                    self.recorder.add(
                        outcome_of(case, tally, explorer.whole_device, finished=explorer.finished)
                    )
        self.recorder.end(RunEnd(time.time(), self._cut_short))
        if self._finding:
            self._put_finding_in_record(*self._finding)
        return self.recorder.run

    def _explore(self, frames: FrameLog) -> None:
        by_hand = any(explorer.profile.bench.by_hand for explorer in self._explorers)
        with status_line(
            f"steps to run: {self._wanted}",
            lambda: f"{self.steps} of {self._wanted} steps done",
            live=not by_hand,
        ) as show:
            for explorer in self._explorers:
                profile = explorer.profile
                device = (
                    InProcessDevice(reference(profile)) if self._bundled else open_device(profile, frames.add)
                )
                monitor = partial(monitor_for, profile)
                with Runner(profile, device, on_seen=self.recorder.saw, monitor=monitor) as runner:
                    self._explore_device(runner, explorer, show)
                if self._cut_short:
                    return

    def _explore_device(self, runner: Runner, explorer: Explorer, show: Callable[[], None]) -> None:
        profile, first = runner.profile, _opening(runner.profile)
        outcome = runner.run_case(first)
        self.recorder.add(outcome)
        if outcome.verdict in (Verdict.FAIL, Verdict.ERROR):
            self._cut_short = "exploring needs a sound PDI connection"
            if outcome.verdict is Verdict.FAIL:
                self._write(_OPENING)
                print(failure_text(first.case, outcome), flush=True)
            return
        for outcome in explorer.outcomes(GeneratedPlayer(runner, on_failure=partial(self._found, explorer))):
            if self._finding:
                assert outcome.monitored
                in_a_run = f"{FINDINGS}/{outcome.monitored.feature_name}"
                outcome.remarks = [remark for remark in outcome.remarks if in_a_run not in remark]
                self._finding = self._finding._replace(outcome=outcome)
                self._cut_short = "exploring stops at the first finding"
            elif runner.gave_up:
                self._cut_short = runner.gave_up
                return
            show()
            if profile.bench.clock == "real":
                gc.freeze()  # a collection over all that the model has worked out would stall the next test

    def _found(
        self, explorer: Explorer, item: GeneratedCase, steps: list[TestStep], outcome: Outcome
    ) -> None:
        """Writes at once, so that a run that is stopped while it shrinks loses nothing."""
        profile, earlier = explorer.profile, self._finding
        if earlier:
            explored = earlier.explored
        else:
            explored = explored_case(profile, explorer.subject_like(_at_fault(outcome) or item.case.element))
            self.recorder.add(replace(outcome, case=explored.id, step=None, monitored=None))
        self._finding = _Finding(profile, explored, outcome)
        self._write(feature_text(steps, item, outcome, *_givens(explored, steps, profile)))
        if not earlier:
            print(f"{item.case.id} has failed; shrinking it", flush=True)

    def _write(self, text: str) -> None:
        self.feature = self.out / FINDING
        with updating(self.out) as update:
            write_text(update.new / FINDING, text)
            update.commit(seal=False)

    def _put_finding_in_record(self, profile: Profile, explored: Case, outcome: Outcome) -> None:
        """The scenario was not known when the record began. It takes the place of its element's case."""
        assert self.feature
        run = self.recorder.run
        planned = plan(parse_features(read_own_features([self.feature])), profile)
        case = next(item.case for item in planned if item.case.applies)
        last_stimulus = len(case.steps) - 2
        outcome = replace(outcome, case=case.id, step=last_stimulus, monitored=None)
        for attempt in outcome.attempts:
            for line in attempt.exchange:
                line.step = None  # the runner played them all as one
        run.start.cases[run.start.cases.index(explored)] = case
        del run.outcomes[explored.id]
        run.outcomes[case.id] = outcome
        with locked(self.out), updating(self.out) as update:
            save_run(run, update.new / RECORD)
            update.commit(seal=False)
        print("\n".join([failure_text(case, outcome), *outcome.remarks]), flush=True)


def _opening(profile: Profile) -> Planned:
    return plan(parse_features({_FEATURE: _OPENING}), profile)[0]


def explored_case(profile: Profile, element: str) -> Case:
    """It bears on no requirement: a test that passes is no proof of one."""
    row, scenario = "exploration/random-walks", "Generated tests"
    return Case(
        f"{row}@{element}",
        row,
        profile.sci.tds,
        element,
        None,
        _FEATURE,
        "Exploration",
        scenario,
        {},
        [],
        [],
        [],
    )


def _at_fault(outcome: Outcome) -> str | None:
    return next((line.element for line in outcome.attempts[-1].exchange if line.deviation), None)


def _givens(explored: Case, steps: list[TestStep], profile: Profile) -> list[str]:
    """They make the finding a case of the explored element, if its steps stimulate that."""
    return [
        f'the {_KINDS[type(element)]} is "{element.id}"'
        for element in elements_of(steps, profile)
        if element.id == explored.element and _QUOTABLE.fullmatch(element.id)
    ]
