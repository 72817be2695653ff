"""One `explore`: every device, into a record that holds a case for each element, and a file for a finding."""

import gc
import signal
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from tds_adapters.capture import FrameLog
from tds_adapters.connect import open_device
from tds_adapters.in_process import InProcessDevice
from tds_conformance.crashes import crash_text
from tds_conformance.exploration.explorer import (
    OPENING,
    Explorer,
    Finding,
    Tally,
    bench_of,
    opening,
    share_out,
)
from tds_conformance.exploration.finding import feature_text
from tds_conformance.progress import progress
from tds_conformance.request import run_start
from tds_conformance.suite import Suite, Target, bundled_profile, read_own_features
from tds_conformance.wiring import reference
from tds_core.errors import LinkError, UsageError
from tds_core.profile import Profile
from tds_core.record import Attempt, Case, Outcome, Run, RunEnd, Verdict
from tds_execution.runner import Runner
from tds_reports.console import failure_text
from tds_reports.folder import FINDING, RECORD, write_text
from tds_reports.folder_update import locked, updating
from tds_reports.store import Recorder, save_run
from tds_steps.planner import plan
from tds_steps.rows import parse_features

BUNDLED = ("reference.toml", "line.toml", "ranges.toml")
_FEATURE = "exploration.feature"


class ExplorationRun:
    def __init__(self, profile: Profile | None, seed: int, steps: int, out: Path) -> None:
        self.seed, self.out = seed, out
        self.feature: Path | None = None  # of the finding
        self._bundled = profile is None
        self._profiles = [profile] if profile else [bundled_profile(name) for name in BUNDLED]
        self._tallies = share_out(self._profiles, steps)
        self._finding: tuple[Case, Finding] | None = None
        self._cut_short: str | None = None
        targets = [Target((each,), self._bundled) for each in self._profiles]
        suite = Suite({}, targets, [opening(each) for each in self._profiles])
        start = run_start(suite, [f"explore --seed {seed} --steps {steps}"], {"seed": seed, "steps": steps})
        start.cases += [_case(each, tally) for each, tallies in self._devices() for tally in tallies]
        self.recorder = Recorder.begin(out, start)

    @property
    def steps(self) -> int:
        return sum(tally.steps for tallies in self._tallies for tally in tallies)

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
        for profile, tallies in self._devices():
            for tally in tallies:
                if (case := _case(profile, tally)).id not in self.recorder.run.outcomes:
                    self.recorder.add(_outcome(case, tally))
        self.recorder.end(RunEnd(time.time(), self._cut_short))
        if self._finding:
            self._put_finding_in_record(*self._finding)
        return self.recorder.run

    def _devices(self) -> Sequence[tuple[Profile, list[Tally]]]:
        return list(zip(self._profiles, self._tallies, strict=True))

    def _explore(self, frames: FrameLog) -> None:
        total = sum(tally.share for tallies in self._tallies for tally in tallies)
        by_hand = any(each.bench.link == "operator" or each.bench.operator_ops for each in self._profiles)
        with progress(total, live=not by_hand, unit="steps") as advance:
            for profile, tallies in self._devices():
                device = (
                    InProcessDevice(reference(profile)) if self._bundled else open_device(profile, frames.add)
                )
                with Runner(profile, device, on_seen=self.recorder.saw) as runner:
                    self._explore_device(runner, tallies, advance)
                if self._cut_short:
                    return

    def _explore_device(self, runner: Runner, tallies: list[Tally], advance: Callable[[], None]) -> None:
        profile, first = runner.profile, opening(runner.profile)
        outcome = runner.run_case(first)
        self.recorder.add(outcome)
        if outcome.verdict in (Verdict.FAIL, Verdict.ERROR):
            self._cut_short = "exploring needs a sound PDI connection"
            if outcome.verdict is Verdict.FAIL:
                self._write(OPENING)
                print(failure_text(first.case, outcome), flush=True)
            return
        explorer = Explorer(runner, bench_of(self.recorder.run.seen[profile.sci.tds]), self.seed)

        def on_step() -> None:
            advance()
            if profile.bench.clock == "real":
                gc.freeze()  # a collection over all that the model has worked out would stall the next walk

        finding = explorer.explore(tallies, on_step)
        self._cut_short = runner.gave_up
        if finding:
            self._cut_short = "exploring stops at the first finding"
            case = _case(profile, next(tally for tally in tallies if tally.element is finding.walk.element))
            self._finding = (case, finding)
            self.recorder.add(replace(finding.outcome, case=case.id, step=None))
            self._write_finding(finding)
            print(f"A walk on {case.element} has failed; shrinking it", flush=True)
            for _ in explorer.shrink(finding):
                self._write_finding(finding)

    def _write_finding(self, finding: Finding) -> None:
        profiles = [finding.walk.builder.profile, *map(bundled_profile, BUNDLED)]
        self._write(feature_text(finding.walk, self.seed, finding.outcome.reason, profiles))

    def _write(self, text: str) -> None:
        self.feature = self.out / FINDING
        with updating(self.out) as update:
            write_text(update.new / FINDING, text)
            update.commit(seal=False)

    def _put_finding_in_record(self, explored: Case, finding: Finding) -> None:
        """The scenario was not known when the record began. It takes the place of its element's case."""
        self._write_finding(finding)
        assert self.feature
        run, walk = self.recorder.run, finding.walk
        rows = parse_features(read_own_features([self.feature]))
        case = next(
            item.case for item in plan(rows, walk.builder.profile, [walk.element.id]) if item.case.selected
        )
        conditions = sum(step.setup for step in rows[0].steps) - 1  # a walk has one Given
        step = finding.outcome.step
        outcome = replace(finding.outcome, case=case.id, step=None if step is None else step + conditions)
        for attempt in outcome.attempts:
            for line in attempt.exchange:
                line.step = None if line.step is None else line.step + conditions
        if not finding.repeats:
            outcome.remarks.append(
                "It has not been seen to fail again, so it may depend on the walks before it."
            )
        run.start.cases[run.start.cases.index(explored)] = case
        del run.outcomes[explored.id]
        run.outcomes[case.id] = outcome
        with locked(self.out), updating(self.out) as update:
            save_run(run, update.new / RECORD)
            update.commit(seal=False)
        print("\n".join([failure_text(case, outcome), *outcome.remarks]), flush=True)


def _case(profile: Profile, tally: Tally) -> Case:
    """It bears on no requirement: a walk that passes is no proof of one."""
    name, row = tally.element.id, "exploration/random-walks"
    scenario = f"Random walks of {tally.share:,} steps in all"
    return Case(
        f"{row}@{name}", row, profile.sci.tds, name, None, _FEATURE, "Exploration", scenario, {}, [], [], []
    )


def _outcome(case: Case, tally: Tally) -> Outcome:
    done = f"{tally.steps:,} steps in {tally.walks:,} walks were as the rulings accept"
    doubt = tally.doubt
    if doubt and doubt.verdict is Verdict.ERROR:
        verdict, reason = Verdict.ERROR, doubt.reason
    elif tally.stuck:
        verdict = Verdict.INCONCLUSIVE
        reason = (
            f"too many walks could not be judged: {doubt.reason}"
            if doubt
            else "the bench moves no wheel there"
        )
    else:
        verdict, reason = (
            (Verdict.PASS, "") if tally.finished else (Verdict.NOT_RUN, f"the run ended first; {done}")
        )
    outcome = Outcome(case.id, verdict, reason, case.element, readings=tally.readings, remarks=[f"{done}."])
    if tally.walks:
        outcome.attempts.append(Attempt(verdict, reason, tally.started, tally.seconds, tally.device_ms))
    if doubt:
        outcome.remarks.append(f"{tally.unjudged:,} more could not be judged, for example: {doubt.reason}")
        outcome.attempts += doubt.attempts[-1:] if verdict in (Verdict.ERROR, Verdict.INCONCLUSIVE) else []
    return outcome
