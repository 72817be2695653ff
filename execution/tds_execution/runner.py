"""Runs cases on one device, one at a time or several at once, and recovers when it breaks."""

import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from math import inf

from tds_core import record
from tds_core.errors import LinkError
from tds_core.monitoring import ExchangeMonitor
from tds_core.ports import BenchCapabilities, Device
from tds_core.profile import Element, Profile
from tds_core.record import DeviceSeen, Outcome, Verdict
from tds_execution.attempt import AttemptRunner, CaseObserver
from tds_execution.context import CaseContext, NeedsDevice
from tds_execution.exchange import exchange
from tds_execution.feasibility import bench_limitation
from tds_execution.history import AttemptHistory
from tds_execution.identity import seen_in
from tds_execution.judging.judge import Judgement
from tds_execution.lanes import most_lanes
from tds_execution.monitor_feed import MonitorFeed
from tds_execution.outcome import conclude
from tds_execution.planned_case import PlannedCase
from tds_execution.queue import CaseQueue
from tds_execution.room import lacked_room
from tds_execution.script import Script
from tds_execution.session import Session
from tds_execution.step_player import add_to_digest
from tds_execution.waiting import Wait

ATTEMPTS = 3
BREAKS_IN_A_ROW = 3
_REATTACH_PAUSE_S = 0.25
_Lanes = dict[Wait[None], Element | None]  # each with its element, unless it has the device to itself


class Runner:
    """Runs cases on one device, which it attaches when the first case needs it. Use it as a
    context manager.
    """

    def __init__(
        self,
        profile: Profile,
        device: Device,
        *,
        observers: Sequence[CaseObserver] = (),
        on_seen: Callable[[DeviceSeen], None] = lambda _: None,
        keep_exchange: bool = True,
        monitor: Callable[[BenchCapabilities], ExchangeMonitor] | None = None,
        monitors_every_case: bool = False,
    ) -> None:
        """Unless it `monitors_every_case`, the monitor watches only the cases that ask for it."""
        self._monitor, self._monitors_every_case = monitor, monitors_every_case
        self.profile, self.device = profile, device
        self.gave_up: str | None = None
        self._observers, self._on_seen, self._keep_exchange = observers, on_seen, keep_exchange
        self._session: Session | None = None
        self._seen: DeviceSeen | None = None
        self._unsettled: set[str] = set()
        self._breaks = 0
        self._broken = False
        self._ever_connected = False

    def __enter__(self) -> "Runner":
        return self

    def __exit__(self, *_: object) -> None:
        self.device.detach()

    @property
    def phase(self) -> record.Phase:
        """The phase of the running case, where only one runs."""
        return self._session.contexts[0].phase if self._session and self._session.contexts else "prepare"

    def capabilities(self) -> BenchCapabilities:
        """Attaches if it has not yet, and so may raise `LinkError`."""
        return self._attached().capabilities

    def run_case(self, planned: PlannedCase) -> Outcome:
        outcomes: list[Outcome] = []
        self.run(CaseQueue([planned]), outcomes.append)
        return outcomes[0] if outcomes else Outcome(planned.case.id, Verdict.NOT_RUN, self.gave_up or "")

    def run(self, queue: CaseQueue, report: Callable[[Outcome], None], *, at_once: bool = False) -> None:
        """Until the queue is empty or closed, or the device is given up."""
        most = most_lanes(self.profile) if at_once else 1

        def new_lanes(busy: Iterable[Element | None]) -> _Lanes:
            free = queue.free_lanes(filter(None, busy), most) if self._may_overlap else []
            return {self._lane(queue, report, element): element for element in free}

        while not self.gave_up and len(queue) and not queue.closed:
            lanes = new_lanes(()) if most > 1 else {}
            if len(lanes) > 1:
                self._drive(lanes, new_lanes)
            else:
                self._drive(
                    {self._lane(queue, report, None, most=1 if most > 1 else inf): None}, lambda _: {}
                )

    @property
    def _may_overlap(self) -> bool:
        session = self._session
        ready = session is not None and session.established and session.surveyed and not session.needs_restart
        return ready and not self._broken and not self.gave_up

    def _drive(self, running: _Lanes, new_lanes: Callable[[Iterable[Element | None]], _Lanes]) -> None:
        """Resume every lane whenever something arrives or the nearest deadline has come.

        The end of a lane frees its detection points, so others may begin.
        """
        error: LinkError | None = None
        while running:
            deadlines, count = [], len(running)
            for lane in tuple(running):
                try:
                    deadlines.append(lane.throw(error) if error else next(lane))
                except StopIteration:
                    del running[lane]
            error = None
            if len(running) < count and (begun := new_lanes(running.values())):
                running |= begun
                continue
            try:
                if deadlines and self._session:
                    self._session.collect(min(deadlines))
            except LinkError as raised:
                error = raised

    def _lane(
        self, queue: CaseQueue, report: Callable[[Outcome], None], element: Element | None, most: float = inf
    ) -> Wait[None]:
        while most > 0 and not self.gave_up and not (element and self._broken):
            planned = queue.take(element)
            if planned is None:
                return
            most -= 1
            history = queue.history(planned)
            try:
                report((yield from self._case(planned, element, history)))
            except NeedsDevice:
                assert planned.script
                queue.put_back(replace(planned, script=replace(planned.script, alone=True)), history)
                return

    def _case(self, planned: PlannedCase, lane: Element | None, history: AttemptHistory) -> Wait[Outcome]:
        if outcome_without_device := planned.outcome_without_device():
            return outcome_without_device
        case, script = planned.case, planned.script
        assert script
        name = lane.id if lane else case.element
        if script.profile is not self.profile or (name and name != script.elements[0].id):
            script = planned.script_for(self.profile, self.profile.elements[name] if name else None)
        outcome = Outcome(case.id, Verdict.ERROR, element=name)
        outcome.attempts = history.attempts
        try:
            session = self._attached()
        except LinkError as error:
            self.gave_up = f"the device could not be reached{' again' * self._ever_connected}: {error}"
            outcome.reason = str(error)
            return outcome
        if refusal := bench_limitation(script, session.capabilities, session.refused):
            outcome.verdict, outcome.reason, outcome.lacks_room = refusal
            return outcome
        if not (self._monitors_every_case or script.monitored):
            session.feed = None
        elif not session.feed and self._monitor:
            session.feed = MonitorFeed(self._monitor(session.capabilities))
        for _ in range(ATTEMPTS if session.capabilities.clock == "real" else 1):
            judgement = yield from self._attempt(session, script, outcome, history, alone=lane is None)
            if judgement.verdict is not Verdict.INCONCLUSIVE or not judgement.worth_retrying:
                break
        conclude(outcome, case, judgement)
        outcome.lacks_room = lacked_room(script, judgement)
        if case.site and judgement.verdict is Verdict.FAIL:
            outcome.element = self._at_fault(judgement, name)
        return outcome

    def _at_fault(self, judgement: Judgement, tested: str | None) -> str | None:
        """The sender of the wrong telegram, which may be a neighbour of the tested element or the TDS."""
        entry = judgement.discrepancy.entry if judgement.discrepancy else None
        sender = entry.element if entry else None
        if sender in self.profile.elements:
            return sender
        return None if sender == self.profile.sci.tds else tested

    def _attached(self) -> Session:
        if self._session is None or self._broken:
            if self._session or self._breaks:
                self.device.detach()
            failures = self._session.tracker.failures if self._session else {}
            self._session, self._broken = None, False
            self._session = Session(self.profile, self.device, self._attach())
            self._session.tracker.failures = failures
        return self._session

    def _attach(self) -> BenchCapabilities:
        """Attaches the device. A bench that was attached before gets its reply timeout to come back."""
        deadline = time.monotonic() + self._ever_connected * self.profile.bench.reply_timeout_ms / 1000
        while True:
            try:
                return self.device.attach()
            except LinkError:
                if time.monotonic() >= deadline:
                    raise
                time.sleep(_REATTACH_PAUSE_S)

    def _attempt(
        self, session: Session, script: Script, outcome: Outcome, history: AttemptHistory, *, alone: bool
    ) -> Wait[Judgement]:
        started, clock = time.time(), time.monotonic()
        context = CaseContext(
            session, {e.id for e in script.elements}, script.optional_ops, len(script.actions), alone=alone
        )
        attempt = AttemptRunner(context, script, self._observers, history)
        session.contexts.append(context)
        try:
            judgement = yield from attempt.run(self._unsettled)
        finally:
            session.contexts.remove(context)
        judgement.unproven = context.unproven
        if session.feed:
            coverage = script.monitored.coverage if script.monitored else session.feed.monitor.take_coverage()
            outcome.monitored = record.Monitored(coverage.judged, coverage.unjudged)
        if script.monitored:
            add_to_digest(script.monitored, context.entries)
        lines = exchange(context, attempt.player.trace, judgement.discrepancy) if self._keep_exchange else []
        device_ms = round(max(0.0, session.heard_until - context.began), 1)
        seconds = time.monotonic() - clock
        outcome.attempts.append(
            record.Attempt(judgement.verdict, judgement.reason, started, seconds, device_ms, lines)
        )
        outcome.remarks += context.remarks
        outcome.disagreements += context.disagreements
        self._report_seen(session)
        if attempt.broken:
            self._count_break(attempt.broken)
        else:
            self._breaks = 0
        if attempt.needs_device and judgement.verdict is not Verdict.FAIL:
            raise NeedsDevice
        return judgement

    def _count_break(self, error: LinkError) -> None:
        if self._broken:
            return  # one broken link ends the cases of all lanes, and counts once
        self._broken = True
        self._breaks += 1
        if not self._ever_connected:
            self.gave_up = f"the device could not be reached: {error}"
        elif self._breaks >= BREAKS_IN_A_ROW:
            self.gave_up = (
                f"the device or its bench broke {self._breaks} times in a row, lastly because {error}"
            )

    def _report_seen(self, session: Session) -> None:
        self._ever_connected |= session.checksum is not None
        seen = seen_in(session)
        if seen != self._seen:
            self._seen = seen
            self._on_seen(seen)
