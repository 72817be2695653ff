"""Runs a suite into a record, on every bench of every target."""

import gc
import signal
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from math import inf

from tds_adapters.benches.person import present_case
from tds_adapters.capture import FrameLog
from tds_conformance.crashes import crash_text
from tds_conformance.durations import duration_text
from tds_conformance.identification import IdentityGuard
from tds_conformance.progress import status_line
from tds_conformance.resuming import UNFINISHED
from tds_conformance.run_status import RunStatus
from tds_conformance.suite import Suite, Target
from tds_conformance.wiring import open_runner, reference
from tds_core.errors import LinkError, UsageError
from tds_core.record import DeviceSeen, Outcome, Verdict
from tds_core.text import printable
from tds_execution.planned_case import PlannedCase
from tds_execution.queue import CaseQueue
from tds_reports.console import FailurePrinter
from tds_reports.identities import sightings
from tds_reports.store import Recorder
from tds_steps.planner import Planned


@dataclass
class SuiteRun:
    suite: Suite
    recorder: Recorder
    frames: FrameLog | None = None
    at_once: bool = False
    fail_fast: bool = False
    excused: Callable[[Outcome], bool] = lambda _: False
    budget_s: float | None = None  # real time, from the start of the first case
    identified: Sequence[DeviceSeen] = ()  # the benches that answered before the run
    cut_short: str | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        self._cases = {item.case.id: item.case for item in self.suite.cases}
        self._lock = threading.Lock()
        self._queue = self._generated = CaseQueue(())
        self._status = RunStatus((), at_once=False)
        self._show: Callable[[], None] = lambda: None
        self._failures = FailurePrinter()
        self._deadline = inf

    def run(self) -> str | None:
        """Returns why the run was cut short, if it was."""
        left = [(target, self._left(target)) for target in self.suite.targets]
        by_hand = any(profile.bench.by_hand for target, _ in left for profile in target.benches)
        self._status = status = RunStatus(left, at_once=self.at_once, budget_s=self.budget_s)
        # A collection over the whole plan would stall the suite for longer than a response time's margin.
        gc.freeze()
        self._deadline = time.monotonic() + (self.budget_s or inf)
        previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            with status_line(f"cases to run: {status.total}", status.text, live=not by_hand) as self._show:
                for target, cases in left:
                    if cases and not self.cut_short:
                        self._run_target(target, cases)
        except KeyboardInterrupt:
            self._stop("the run was interrupted")
        finally:
            signal.signal(signal.SIGTERM, previous)
        return self.cut_short

    def _left(self, target: Target) -> list[Planned]:
        """Returns the cases that still need the device, and records the verdicts of those that need none."""
        left = []
        for item in self.suite.selected(target):
            earlier = self.recorder.run.outcomes.get(item.case.id)
            if earlier and earlier.verdict not in UNFINISHED:
                continue
            if outcome := item.outcome_without_device():
                self.recorder.add(outcome)
            else:
                left.append(item)
        return left

    def _run_target(self, target: Target, cases: list[Planned]) -> None:
        scenarios, generated = (
            [item for item in cases if item.case.generated is flag] for flag in (False, True)
        )
        self._queue = CaseQueue(scenarios, self._deadline, self._started)
        self._generated = CaseQueue(generated, self._deadline, self._started)
        guard = IdentityGuard(target, sightings(self.recorder.run, target.profile.sci.tds), self.identified)
        for seen in self.identified:
            self.recorder.saw(seen)
        reasons: list[str] = []
        threads = [
            threading.Thread(target=self._run_bench, args=(target, bench, guard, reasons), daemon=True)
            for bench in range(2, len(target.benches) + 1)
        ]
        for thread in threads:
            thread.start()
        self._run_bench(target, 1, guard, reasons)
        for thread in threads:
            thread.join()
        if reasons and any(item.case.id not in self.recorder.run.outcomes for item in cases):
            self._stop(reasons[0])
        elif self.budget_s and self._queue.closed and len(self._queue):  # generated tests just fill the time
            self._stop(f"the budget of {duration_text(self.budget_s)} was used up; go on with --resume")

    def _run_bench(self, target: Target, bench: int, guard: IdentityGuard, reasons: list[str]) -> None:
        profile = target.benches[bench - 1]
        simulation = reference(profile) if target.bundled else None
        on_seen = partial(self._saw, guard, bench)
        try:
            with open_runner(
                profile, simulation, on_seen=on_seen, frames=self.frames, thorough=self.suite.thorough
            ) as runner:
                report = partial(self._finished, guard, bench)
                runner.run(self._queue, report, at_once=self.at_once)
                if len(self._generated):
                    from tds_conformance.generated.playing import GeneratedPlayer

                    GeneratedPlayer(runner).run_all(self._generated, report)
                reasons += [runner.gave_up] if runner.gave_up else []
        except (LinkError, UsageError, OSError) as error:
            reasons.append(str(error))
        except Exception as error:  # caught, so that the finished cases are still reported
            reasons.append(crash_text(error))

    def _saw(self, guard: IdentityGuard, bench: int, answer: DeviceSeen) -> None:
        with self._lock:
            seen, objection = guard.check(bench, answer)
            if not self.recorder.run.end:
                self.recorder.saw(seen)
            if objection:
                self._stop(objection)

    def _started(self, planned: PlannedCase) -> None:
        present_case.set(planned.case.id)
        self._status.started(planned.case.id)
        self._show()

    def _finished(self, guard: IdentityGuard, bench: int, outcome: Outcome) -> None:
        with self._lock:
            if self.recorder.run.end:
                return  # another bench's case outlasted an interruption
            outcome = guard.vet(bench, self._cases[outcome.case], outcome)
            self.recorder.add(outcome)
            gc.freeze()
            self._status.finished(outcome)
            if outcome.verdict is Verdict.FAIL and self.excused(outcome):
                print(f"known deviation  {printable(outcome.case)}", flush=True)
            elif outcome.verdict is Verdict.FAIL:
                print(self._failures.text(self._cases[outcome.case], outcome), flush=True)
                if self.fail_fast:
                    self._stop("--fail-fast stopped the run at the first failure")

    def _stop(self, why: str) -> None:
        self.cut_short = self._queue.stopped = self._generated.stopped = self.cut_short or why
