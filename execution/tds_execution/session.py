"""One attachment to a device. It logs all that is sent and received, with its time."""

from collections.abc import Mapping
from typing import Any, Protocol

from tds_core import telegrams as t
from tds_core.codec import MalformedTelegram, decode, describe
from tds_core.errors import LinkError
from tds_core.ports import BenchCapabilities, Device, Interval
from tds_core.profile import Profile
from tds_core.record import Party, Phase
from tds_execution.decoding import ArrivalDecoder
from tds_execution.invariants import first_violation
from tds_execution.judging.log import Discrepancy, LogEntry
from tds_execution.monitor_feed import MonitorFeed
from tds_execution.session_state import SessionState

LONGEST_ADVANCE_MS = 60_000
_AT_TRACK = ("wheel", "track_circuit")


class Unsupported(Exception):
    """The bench cannot do an operation."""

    def __init__(self, op: str, purpose: str = "") -> None:
        super().__init__(
            f"the bench does not offer the operation '{op}'" + (f" for: {purpose}" * bool(purpose))
        )
        self.op = op


class SciLost(LinkError):
    """A separate SCI link ended, either by a fault of the cable or by the device."""


class CaseLog(Protocol):
    """What a session needs of a running case."""

    elements: set[str]
    optional_ops: set[str]
    phase: Phase

    def violated(self, discrepancy: Discrepancy) -> None: ...

    def log(self, entry: LogEntry) -> None: ...

    def note(self, text: str) -> None: ...

    def at_point(self, arguments: Mapping[str, Any]) -> str | None: ...


class Session(SessionState):
    def __init__(self, profile: Profile, device: Device, capabilities: BenchCapabilities) -> None:
        super().__init__(profile, capabilities)
        self.device = device
        self.contexts: list[CaseLog] = []
        self.heard_until = device.now()
        self.needs_restart = False
        self.refused: set[str] = set()  # offered, but answered as unsupported
        self.surveyed = False  # the timers that may have run before the attachment are over
        self.checksum: bytes | None = None
        self.bench_ms = profile.bench.effective_latency_ms
        self.sci_ms = profile.sci_latency_ms
        self.longest_advance_ms = LONGEST_ADVANCE_MS
        self.too_long_wait_ms = float("inf")  # the virtual clock needs too much real time for it
        self._commanded_tds = False  # it may reject that under its own name (OP-18)
        self._decoder = ArrivalDecoder(profile, capabilities)
        self.feed: MonitorFeed | None = None

    def request(
        self, context: CaseLog, op: str, arguments: Mapping[str, Any], text: str
    ) -> tuple[Interval, Any]:
        if op not in self.capabilities.ops:
            raise Unsupported(op)
        reply = self.device.request(op, arguments)
        at = Interval(reply.at.early - self.bench_ms, reply.at.late + self.bench_ms)
        if reply.error:
            context.note(f"{text}: the bench answers '{reply.error}'")
            if reply.error == "unsupported" or (reply.error == "invalid" and op in context.optional_ops):
                self.refused.add(op)
                raise Unsupported(op, text)
            detail = f" ({reply.body['detail']})" if "detail" in reply.body else ""
            raise LinkError(f"the bench refused '{op}' {dict(arguments)} as '{reply.error}'{detail}")
        if op == "state":
            state = str(reply.body.get("state"))[:40]
            text = f"the bench reports the state {state}"
            self._log(
                context, LogEntry(at, "note", "bench", "bench", text, op=op, arguments={"state": state})
            )
        else:
            source: Party = "maintainer" if op == "maintainer" else "track" if op in _AT_TRACK else "bench"
            element = arguments.get("section") or arguments.get("element") or context.at_point(arguments)
            if op == "failure" and isinstance(affected := reply.body.get("affected"), list):
                arguments = {
                    **arguments,
                    "affected": [str(name) for name in affected if str(name) in self.tracker],
                }
            self._log(
                context, LogEntry(at, "stimulus", source, "TDS", text, element, op=op, arguments=arguments)
            )
            self.tracker.stimulated(op, arguments, reply.body, at.late, self.established)
        self.collect(self.heard_until)
        return at, reply.body

    def send(
        self, context: CaseLog, data: bytes, text: str = "", command: Mapping[str, Any] = {}
    ) -> Interval:
        sent = self.device.send_sci(data)
        at = Interval(sent.early, sent.late + self.sci_ms)
        try:
            telegram = decode(data)
            text = describe(telegram)
        except MalformedTelegram:
            telegram = None
        entry = LogEntry(at, "telegram", "EIL", "TDS", text, command.get("section"), data, op="sci_send")
        self._log(context, entry, telegram and self.profile.respell(telegram))
        if command:
            self.tracker.stimulated("interlocking", command, {}, at.late, self.established)
        else:
            self.established = False  # every other telegram of ours ends an established connection
            self._commanded_tds |= (
                isinstance(telegram, t.ForceClear) and telegram.receiver == self.profile.sci.tds
            )
            self.released |= isinstance(telegram, t.ReleaseForMaintenance)
            self.report_asked_at = at.early if isinstance(telegram, t.InitialisationRequest) else None
            self.tracker.report_asked(self.report_asked_at)
        self.collect(self.heard_until)
        return at

    def open_link(self, context: CaseLog) -> bool:
        began = self.device.now()
        self.established = False
        self.link_up = True  # first, because a device that is down may close it again at once
        self.link_up = self.device.open_sci() and self.link_up
        if self.link_up:
            self._log_link(context, "sci_open", "the interlocking opens the safe connection", began)
        return self.link_up

    def close_link(self, context: CaseLog) -> bool:
        """Drops the safe connection. Returns False if a tunnel cannot; the next `sci_open` then
        replaces it.
        """
        began = self.device.now()
        if self.profile.sci.link != "bench":
            self.device.close_sci()
        elif "sci_close" not in self.capabilities.ops or self.device.request("sci_close", {}).error:
            return False
        self.established = self.link_up = False
        self._log_link(context, "sci_close", "the interlocking drops the safe connection", began)
        return True

    def _log_link(self, context: CaseLog, op: str, text: str, began: float) -> None:
        entry = LogEntry(Interval(began, self.device.now()), "note", "bench", "bench", text)
        if not self.profile.sci.link.startswith("serial:"):  # a serial line has no connection
            entry.op = op
            self._log(context, entry)

    def _log(self, context: CaseLog, entry: LogEntry, sent: t.Telegram | None = None) -> None:
        context.log(entry)
        if self.feed:
            self.feed.observe(entry, sent)

    def collect(self, until: float) -> None:
        """Take in what has arrived, waiting up to `until` for the first of it."""
        until = min(until, self.device.now() + self.longest_advance_ms)
        arrivals = self.device.wait(until)
        if not arrivals:
            self.heard_until = max(self.heard_until, until)
        for arrival in arrivals:
            entry = self._decoder.entry(arrival)
            if self._commanded_tds and entry.malformed and entry.element == self.profile.sci.tds:
                entry.malformed = (
                    None if isinstance(decode(entry.data), t.CommandRejected) else entry.malformed
                )
            entry.fault = first_violation(self, entry)
            self.follow(entry)
            owners = [context for context in self.contexts if entry.element in context.elements]
            if not owners and entry.element and entry.element in self.tracker:
                entry.judged &= entry.at.early > self.tracker[entry.element].unjudged_until
            for context in owners or self._witnesses(entry):
                context.log(entry)
            if self.feed:
                self.feed.observe(entry)
        if self.feed:
            self._tell_violations(self.feed)
        if self.lost:
            cause, self.lost = self.lost, None
            raise SciLost(cause)

    def _tell_violations(self, feed: MonitorFeed) -> None:
        # On the virtual clock, all that happened before the present instant has been heard.
        heard_until = self.device.now() if self.capabilities.clock == "virtual" else self.heard_until
        for element, discrepancy in feed.advance(heard_until):
            owners = [context for context in self.contexts if element in context.elements]
            for context in owners or self.contexts[-1:]:
                context.violated(discrepancy)

    def _witnesses(self, entry: LogEntry) -> list[CaseLog]:
        """The cases that log an arrival which belongs to none of them.

        What an element sends goes to the cases at its detection points, so that a long case does not
        collect the telegrams of a whole station.
        """
        element = self.profile.elements.get(entry.element or "")
        if element is None or len(self.contexts) < 2:
            return self.contexts
        near = {other.id for point in element.point_ids for other in self.profile.at_point[point]}
        return [context for context in self.contexts if context.elements & near] or self.contexts[-1:]
