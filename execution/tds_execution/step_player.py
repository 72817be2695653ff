"""Plays test steps whose answers are left to the monitor. It knows nothing of what those have to be."""

import time
from collections.abc import Hashable, Iterable
from contextlib import suppress
from functools import partial
from math import ceil

from tds_core import telegrams as t
from tds_core.record import Verdict
from tds_core.step_wording import step_text
from tds_core.test_steps import (
    COMMAND,
    CONNECT,
    DROP,
    OPEN,
    REPEAT,
    SEND,
    WAIT,
    TestStep,
    longest_pause_ms,
    telegram_bytes,
)
from tds_core.time_limits import PDI_TIMEOUT_MS
from tds_execution import handshake, lifecycle
from tds_execution.commands import command_action
from tds_execution.context import CaseContext
from tds_execution.judging.log import Discrepancy, LoggedEntry
from tds_execution.script import PROCEDURE, Action, Concluded, MonitoredTest
from tds_execution.session import LONGEST_ADVANCE_MS, Unsupported
from tds_execution.waiting import Wait

_NO_BENCH_OPS = (COMMAND, CONNECT, DROP, OPEN, REPEAT, SEND, WAIT)
_ENTRIES_KEPT = 300
_LONG_WAIT_MS = 600_000
_LARGEST_ADVANCE_MS = 2**30  # so that it fits a signed 32-bit integer
_SECONDS_FOR_LONG_WAITS = 10  # of real time, in one case on the virtual clock
_TOO_FAR = "the bench's clock takes too long to go that far"


def step_action(test: MonitoredTest, index: int, optional_ops: set[str]) -> Action:
    """One step of a scenario."""
    step = test.steps[index]
    action = Action(PROCEDURE, step_text(step), step.arguments, left_to_monitor=True)
    action.procedure = partial(_play, test=test, start=index, end=index + 1)
    action.needs = () if step.op in _NO_BENCH_OPS else (step.op,)
    optional_ops |= {step.op} & {"maintainer", "internal"}  # a bench may refuse what the section lacks
    return action


def test_action(test: MonitoredTest) -> Action:
    """All the steps of a generated test."""
    procedure = partial(_play, test=test, start=0, end=len(test.steps))
    return Action(PROCEDURE, "the generated steps", procedure=procedure, left_to_monitor=True)


def add_to_digest(test: MonitoredTest, entries: Iterable[LoggedEntry]) -> None:
    test.digest.update(b"\n".join(logged.entry.data or logged.entry.text.encode() for logged in entries))


def _play(context: CaseContext, test: MonitoredTest, start: int, end: int) -> Wait[list[Discrepancy]]:
    player = _StepPlayer(context, test)
    for index in range(start, end):
        test.reached = index + 1
        try:
            if not (yield from player.play(index)):
                break
        except Unsupported:
            test.refused = test.steps[index]
            raise
    return player.discrepancies


class _StepPlayer:
    def __init__(self, context: CaseContext, test: MonitoredTest) -> None:
        assert context.session.feed
        self._context, self._session, self._test = context, context.session, test
        self._monitor = context.session.feed.monitor
        self._first_entry = len(context.entries)
        self._prepared: dict[Hashable, tuple[str, bytes, int]] = {}  # text, telegram and longest pause
        self._long_wait_seconds = 0.0
        self.discrepancies: list[Discrepancy] = []

    def play(self, index: int) -> Wait[bool]:
        """False once something has gone wrong."""
        context, test, step = self._context, self._test, self._test.steps[index]
        if step.op == REPEAT:
            for repetition in range(step.arguments["times"]):
                test.repeated = repetition + 1
                for each in range(index - step.arguments["steps"], index):
                    if not (yield from self.play(each)):
                        return False
            return True
        key = (step.op, *step.arguments.items())
        text, data, pause_ms = self._prepared.get(key) or self._prepared.setdefault(key, self._prepare(step))
        test.played += 1
        test.began[index] = context.now()
        if step.op in (COMMAND, SEND):
            if self._session.link_up:
                self._session.send(context, data, text, step.arguments if step.op == COMMAND else {})
        elif step.op in _NO_BENCH_OPS or step.op in ("reset", "power", "fallback", "state"):
            yield from self._other(index, step, text)
        else:
            self._session.request(context, step.op, step.arguments, text)
        if step.gap_ms is None:
            if pause_ms and not self._may_go_on():
                yield from context.until(context.now() + pause_ms, self._may_go_on)
        elif step.gap_ms:
            yield from context.until(context.now() + step.gap_ms, self._has_failed)
        if len(context.entries) > self._first_entry + 2 * _ENTRIES_KEPT and not context.faulty:
            add_to_digest(test, context.shorten_log(self._first_entry, _ENTRIES_KEPT))
        return not (context.faulty or self.discrepancies)

    def _has_failed(self) -> bool:
        return self._context.faulty

    def _may_go_on(self) -> bool:
        return self._context.faulty or self._monitor.answered(self._context.now())

    def _prepare(self, step: TestStep) -> tuple[str, bytes, int]:
        profile, data = self._context.profile, b""
        if step.op == COMMAND:
            data = command_action(
                profile, step.arguments["section"], "interlocking", step.arguments["command"]
            ).data
        elif step.op == SEND:
            data = telegram_bytes(step, profile)
        return step_text(step), data, longest_pause_ms(step, profile)

    def _other(self, index: int, step: TestStep, text: str) -> Wait[None]:
        context = self._context
        if step.op == WAIT:
            since = self._test.began.get(index - step.arguments.get("since", 0), context.now())
            self._test.waited[index] = ms = max(0, ceil(since + step.arguments["ms"] - context.now()))
            idles = ms > _LONG_WAIT_MS and ("since" not in step.arguments or ms > 2**23)
            if idles and self._session.capabilities.clock == "virtual":
                yield from self._wait_long(context.now() + ms)
            else:
                yield from context.until(context.now() + ms, self._has_failed)
        elif step.op == CONNECT:
            yield from self._connect()
            self._test.began[index] = context.now()
        elif step.op == OPEN:
            handshake.open_link(context)
        elif step.op == DROP:
            with suppress(Unsupported):  # then the next connection replaces this one
                yield from lifecycle.drop_connection(context)
        elif step.op == "state":
            lifecycle.essential_state(context)
        else:
            self.discrepancies += yield from lifecycle.interrupt(context, step.op, step.arguments, text)

    def _wait_long(self, end: float) -> Wait[None]:
        """A simulation that works in cycles, or chatters, may need real hours for it. So begin gently."""
        context, session = self._context, self._session
        limit = time.monotonic() + _SECONDS_FOR_LONG_WAITS - self._long_wait_seconds
        began, ms = time.monotonic(), end - context.now()
        if ms >= session.too_long_wait_ms:
            raise Concluded(Verdict.NOT_APPLICABLE, _TOO_FAR)
        try:
            while context.now() < end and not context.faulty:
                asked, until = time.monotonic(), min(end, context.now() + session.longest_advance_ms)
                yield from context.until(
                    until, lambda: context.faulty or context.flooded or time.monotonic() > limit
                )
                if time.monotonic() > limit or context.flooded:
                    context.shorten_log(self._first_entry, _ENTRIES_KEPT)
                    session.too_long_wait_ms = ms / 2  # those of about this length are not tried again
                    raise Concluded(Verdict.NOT_APPLICABLE, _TOO_FAR)
                if time.monotonic() - asked < 0.1:
                    session.longest_advance_ms = min(8 * session.longest_advance_ms, _LARGEST_ADVANCE_MS)
        finally:
            session.longest_advance_ms = LONGEST_ADVANCE_MS
            self._long_wait_seconds += time.monotonic() - began

    def _connect(self) -> Wait[None]:
        """The monitor judges the procedure. Only a device that cannot be connected at all is noted here."""
        context, session = self._context, self._session
        if session.report_asked_at is not None and session.link_up:
            yield from context.within(context.profile.sci.grace_ms, lambda: session.established)
            if self._is_reporting():
                yield from context.within(PDI_TIMEOUT_MS, lambda: session.established or not session.link_up)
        if session.established or context.faulty:
            return
        if session.link_up and not (session.restarting or session.released):
            handshake.close_pdi(context)
            with suppress(handshake.Unanswered):
                yield from handshake.establish(context, afresh=False)
        if not session.established and not context.faulty:
            session.established = not session.restarting  # so that it takes a new safe connection
            found = yield from lifecycle.connect(context)
            self.discrepancies += [] if session.established else found

    def _is_reporting(self) -> bool:
        for logged in reversed(self._context.entries):
            if (
                isinstance(logged.entry.telegram, t.StartInitialisation | t.ResetPdi)
                or logged.entry.op == "sci_send"
            ):
                return isinstance(logged.entry.telegram, t.StartInitialisation)
        return False
