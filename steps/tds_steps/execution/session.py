"""One attachment to a device: it stamps and logs all that goes either way."""

from collections import deque
from collections.abc import Mapping
from math import inf
from typing import TYPE_CHECKING, Any

from tds_core import telegrams as t
from tds_core.codec import MalformedTelegram, decode, describe
from tds_core.errors import LinkError
from tds_core.ports import Device, Interval, Offer
from tds_core.profile import Profile
from tds_core.record import Party
from tds_steps.execution.reception import receive
from tds_steps.execution.watch import Watch
from tds_steps.judging.findings import Entry

if TYPE_CHECKING:
    from tds_steps.execution.stage import Stage

_LONGEST_ADVANCE_MS = 60_000
_AT_TRACK = ("wheel", "track_circuit")


class Unsupported(Exception):
    """The bench cannot do an operation."""

    def __init__(self, op: str, purpose: str = "") -> None:
        super().__init__(
            f"the bench does not offer the operation '{op}'" + (f" for: {purpose}" * bool(purpose))
        )
        self.op = op


class SciLost(LinkError):
    """A separate SCI link ended, which may be the cable's doing or the device's."""


class Session:
    def __init__(self, profile: Profile, device: Device, offer: Offer) -> None:
        self.profile, self.device, self.offer = profile, device, offer
        self.watch = Watch(profile)
        self.stages: list[Stage] = []
        self.heard_until = device.now()
        self.link_up = False
        self.established = False
        self.established_at = inf
        self.restarting = True  # it may take boot_ms to answer
        self.leaving = False  # we have provoked it to leave, and it has not yet
        self.released = False  # for maintenance, during which it may do as it likes
        self.report_asked_at: float | None = None
        self.needs_restart = False
        self.lost: str | None = None  # why a separate link can no longer be relied on
        self.refused: set[str] = set()  # offered, but answered as unsupported
        self.surveyed = False  # whatever timers ran before we came have been waited out
        self.checksum: bytes | None = None
        self.recent_statuses: deque[Entry] = deque(maxlen=32)
        self.bench_ms = profile.bench.effective_latency_ms
        self.sci_ms = profile.sci.latency_ms + (self.bench_ms if profile.sci.link == "bench" else 0)

    def request(
        self, stage: "Stage", op: str, arguments: Mapping[str, Any], text: str
    ) -> tuple[Interval, Any]:
        if op not in self.offer.ops:
            raise Unsupported(op)
        reply = self.device.request(op, arguments)
        at = Interval(reply.at.early - self.bench_ms, reply.at.late + self.bench_ms)
        if reply.error:
            stage.note(f"{text}: the bench answers '{reply.error}'")
            if reply.error == "unsupported" or (reply.error == "invalid" and op in stage.optional_ops):
                self.refused.add(op)
                raise Unsupported(op, text)
            detail = f" ({reply.body['detail']})" if "detail" in reply.body else ""
            raise LinkError(f"the bench refused '{op}' {dict(arguments)} as '{reply.error}'{detail}")
        if op != "state":
            source: Party = "maintainer" if op == "maintainer" else "track" if op in _AT_TRACK else "bench"
            element = arguments.get("section") or arguments.get("element") or stage.at_point(arguments)
            stage.log(Entry(at, "stimulus", source, "TDS", text, element))
            self.watch.stimulated(op, arguments, reply.body, at.late, self.established)
        self.collect(self.heard_until)
        return at, reply.body

    def send(self, stage: "Stage", data: bytes, text: str = "", command: Mapping[str, Any] = {}) -> Interval:
        sent = self.device.send_sci(data)
        at = Interval(sent.early, sent.late + self.sci_ms)
        try:
            telegram = decode(data)
            text = describe(telegram)
        except MalformedTelegram:
            telegram = None
        stage.log(Entry(at, "telegram", "EIL", "TDS", text, command.get("section"), data))
        if command:
            self.watch.stimulated("interlocking", command, {}, at.late, self.established)
        else:
            self.established = False  # every other telegram of ours ends an established connection
            self.released |= isinstance(telegram, t.ReleaseForMaintenance)
            self.report_asked_at = at.early if isinstance(telegram, t.InitialisationRequest) else None
        self.collect(self.heard_until)
        return at

    def close_link(self) -> bool:
        """False if a tunnel cannot be closed; the next `sci_open` then replaces its connection."""
        if self.profile.sci.link != "bench":
            self.device.close_sci()
        elif "sci_close" not in self.offer.ops or self.device.request("sci_close", {}).error:
            return False
        self.established = self.link_up = False
        return True

    def collect(self, until: float) -> None:
        """Take in what has arrived, waiting up to `until` for the first of it."""
        until = min(until, self.device.now() + _LONGEST_ADVANCE_MS)
        arrivals = self.device.wait(until)
        if not arrivals:
            self.heard_until = max(self.heard_until, until)
        for arrival in arrivals:
            entry = receive(self, arrival)
            owners = [stage for stage in self.stages if entry.element in stage.elements]
            if not owners and entry.element and entry.element in self.watch:
                entry.judged &= entry.at.early > self.watch[entry.element].noisy_until
            for stage in owners or self.stages:
                stage.log(entry)
        if self.lost:
            cause, self.lost = self.lost, None
            raise SciLost(cause)
