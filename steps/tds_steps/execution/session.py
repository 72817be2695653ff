"""One attachment to a device: it stamps and logs all that goes either way, and spots what always fails."""

from collections import deque
from collections.abc import Mapping
from math import inf
from typing import TYPE_CHECKING, Any

from tds_core import telegrams as t
from tds_core.codec import MalformedTelegram, decode, describe
from tds_core.errors import LinkError
from tds_core.ports import Arrival, Device, Interval, Offer
from tds_core.profile import Profile, Tdp
from tds_core.record import Party
from tds_steps import bearing
from tds_steps.execution.watch import Known, Watch
from tds_steps.judging.findings import Entry, Finding
from tds_steps.judging.vacancy import CountedVacancy

if TYPE_CHECKING:
    from tds_steps.execution.stage import Stage

_LONGEST_ADVANCE_MS = 60_000
_SECTION_TELEGRAMS = (t.OccupancyStatus, t.CommandRejected, t.FcPFailed, t.FcPAFailed)
TDS_TELEGRAMS = (
    t.VersionAnswer,
    t.StartInitialisation,
    t.InitialisationCompleted,
    t.PdiAvailable,
    t.PdiNotAvailable,
    t.ResetPdi,
)
_AT_TRACK = ("wheel", "track_circuit")
_ADDITIONAL_INFORMATION = b"\x20\x12\x00"  # never judged, whatever it holds
_COPY_FIELDS = {"tvps_status": ("occupancy", "able"), "tdp_status": ("passing", "direction")}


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
        self.lost = False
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
        self.collect(self.heard_until)
        return at

    def collect(self, until: float) -> None:
        """Take in what has arrived, waiting up to `until` for the first of it."""
        until = min(until, self.device.now() + _LONGEST_ADVANCE_MS)
        arrivals = self.device.wait(until)
        if not arrivals:
            self.heard_until = max(self.heard_until, until)
        for arrival in arrivals:
            entry = self._entry(arrival)
            owners = [stage for stage in self.stages if entry.element in stage.elements]
            if not owners and entry.element and entry.element in self.watch:
                entry.judged &= entry.at.early > self.watch[entry.element].noisy_until
            for stage in owners or self.stages:
                stage.log(entry)
        if self.lost:
            self.lost = False
            raise SciLost("the SCI link was lost")

    def _entry(self, arrival: Arrival) -> Entry:
        at = arrival.at
        if arrival.kind == "sci":
            return self._telegram(arrival.telegram, Interval(at.early - self.sci_ms, at.late))
        if arrival.kind == "maintainer":
            return self._maintainer(arrival.body, Interval(at.early - self.bench_ms, at.late))
        if arrival.kind == "note":
            return Entry(at, "note", "bench", "bench", str(arrival.body.get("text", ""))[:200])
        cause = f" ({str(arrival.body['text'])[:200]})" if "text" in arrival.body else ""
        entry = Entry(at, "event", "TDS", "EIL", f"the safe connection is down{cause}")
        self.link_up = False
        self.lost = self.established and arrival.kind == "sci_lost"
        self._withdrawn(entry, blame=not self.lost)
        return entry

    def _withdrawn(self, entry: Entry, *, blame: bool = True) -> None:
        if self.established:
            self.restarting = True
            if blame:
                actual = f"the device left it unprovoked, as in a restart ({entry.text})"
                entry.fault = Finding("the PDI connection to stay up", actual, entry.at.late, bearing.SCI)
        self.established = self.leaving = False

    def _telegram(self, data: bytes, at: Interval) -> Entry:
        try:
            telegram = self.profile.respell(decode(data))
        except MalformedTelegram as error:
            entry = Entry(
                at, "telegram", "TDS", "EIL", f"malformed telegram, {error.field}", data=data[:1024]
            )
            if not data.startswith(_ADDITIONAL_INFORMATION):
                entry.fault = _malformed(str(error), at)
            return entry
        entry = Entry(at, "telegram", "TDS", "EIL", describe(telegram), telegram.sender, data)
        known = self.watch.get(telegram.sender)
        generic = isinstance(telegram, TDS_TELEGRAMS)
        stranger = not known and not generic and telegram.sender != self.profile.sci.tds
        if stranger or isinstance(telegram, t.AdditionalInformation):
            return entry
        if problem := self._misaddressed(telegram, known):
            entry.fault = _malformed(f"{problem} (bytes: {data.hex(' ')})", at)
            return entry
        entry.telegram, entry.judged = telegram, not self.leaving
        if known and isinstance(telegram, t.OccupancyStatus | t.TdpStatus):
            if isinstance(telegram, t.OccupancyStatus):
                self._check_vacancy(known, telegram.occupancy.words, entry)
            known.status = telegram
            self.recent_statuses.append(entry)
        elif isinstance(telegram, t.PdiNotAvailable):
            self._withdrawn(entry)
        elif isinstance(telegram, t.ResetPdi):
            self.established = False
        return entry

    def _misaddressed(self, telegram: t.Telegram, known: Known | None) -> str | None:
        sci = self.profile.sci
        if telegram.receiver != sci.interlocking:
            return f"receiver: '{telegram.receiver}' in place of '{sci.interlocking}'"
        if isinstance(telegram, TDS_TELEGRAMS):
            return (
                None if telegram.sender == sci.tds else f"sender: '{telegram.sender}' in place of '{sci.tds}'"
            )
        if known and isinstance(
            telegram, t.TdpStatus if isinstance(known.element, Tdp) else _SECTION_TELEGRAMS
        ):
            return None
        return f"message type: '{telegram.sender}' cannot send {describe(telegram).split(':')[0]}"

    def _check_vacancy(self, known: Known, occupancy: str, entry: Entry) -> None:
        copy = entry.target == "maintainer"
        if occupancy == "vacant" and known.vacancy and not known.vacancy.explains(entry.at.early, copy=copy):
            counted = isinstance(known.vacancy, CountedVacancy)
            cause = "balanced count, forced clear or successful sweep" if counted else "free track circuit"
            actual = f'{known.element.id} reported a false "vacant", which no {cause} explains'
            bears = bearing.OCCUPANCY if counted else bearing.TRACK_CIRCUIT
            entry.fault = Finding("", actual, entry.at.late, bears)
        if not copy and isinstance(known.vacancy, CountedVacancy):
            known.vacancy.reported(occupancy, entry.at.early)

    def _maintainer(self, event: Mapping[str, Any], at: Interval) -> Entry:
        element, message = str(event.get("element")), str(event.get("message"))
        shown = ("reason",) if message == "rejected" else _COPY_FIELDS.get(message, ())
        text = f"{message}: " + ", ".join(f"{name} {str(event.get(name))[:40]}" for name in shown)
        entry = Entry(at, "event", "TDS", "maintainer", text[:200], element[:40])
        known = self.watch.get(element)
        if not known or not shown or "maintainer" not in self.offer.events:
            return entry
        if message == "rejected":
            reason = str(event.get("reason")).upper()
            if reason not in t.Rejection.__members__:
                raise LinkError(f"the bench reported a rejection with the undefined reason '{reason[:40]}'")
            entry.telegram = t.CommandRejected(element, "maintainer", t.Rejection[reason])
            entry.judged = True
        else:
            first, second = (event.get(name) for name in shown)
            entry.text = entry.text.replace("able True", "able").replace("able False", "unable")
            entry.copy = (str(first), second if isinstance(second, bool) else str(second))
            # Without a PDI connection a copy has no telegram to go with (OP-27).
            entry.judged = self.established and at.early > self.established_at + self.profile.sci.grace_ms
            self._check_vacancy(known, str(first), entry)
        return entry


def _malformed(problem: str, at: Interval) -> Finding:
    return Finding("", f"the device sent a malformed telegram; {problem}", at.late, bearing.TELEGRAM_FORMAT)
