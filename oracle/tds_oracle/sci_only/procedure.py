"""Follows the PDI procedure through one device's telegrams, and sorts out what each element has to explain.

The monitor of the PDI procedure judges the device's part in it. This module adds what needs no state of the
device: the version answer, the initial report, and telegrams of elements outside a PDI connection. It also
notes what the interlocking does wrong. After such a fault, the device may reset the connection or go on, so
nothing is known of its elements for a while.
"""

import math
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cache
from itertools import accumulate
from typing import NamedTuple

from tds_core import telegrams as t
from tds_core.captured import CapturedTelegram, Stretch
from tds_core.codec import describe
from tds_core.first_deviation import DeviationKind
from tds_core.monitoring import TELEGRAM, ExchangeEvent, Violation
from tds_core.ports import Interval
from tds_model.allowed import Stream
from tds_model.inputs import command_name
from tds_model.machines import TABLES
from tds_model.pdi_behaviour import telegram_input
from tds_oracle.explanation import Explainer
from tds_oracle.pdi_monitor import PdiMonitor
from tds_oracle.sci_only.observations import COMMAND_STREAM, STREAM_OF, Observation, Observed
from tds_oracle.sci_only.parties import Parties, decoded, is_generic
from tds_oracle.sci_only.telegram_format import flaw_in_command, flaw_in_message, is_ignored

_UNTIMED_MS = 10_000  # added for a retransmitted telegram, so that no response time applies
_SLOW_REPORT_MS = 100  # from here on, changes during an initial report may have been combined (OP-26)
_MOST_NAMED = 5
_FORMAT = frozenset({"Eu.TDS.s3.2.1-SCI", "SCI-format"})


class Phase(Enum):
    UNKNOWN = auto()  # perhaps established
    CLOSED = auto()
    MATCHED = auto()  # the versions have matched
    REQUESTED = auto()
    REPORTING = auto()
    ESTABLISHED = auto()


class PlacedViolation(NamedTuple):
    violation: Violation
    telegram: CapturedTelegram  # the wrong one, or the last one before that which is missing


@dataclass(slots=True)
class _Session:
    """A PDI connection, or the part of one in which nothing happened that could have ended it."""

    unknown_until: float | None
    began: float
    elements: dict[str, Observed] = field(default_factory=dict)
    ended: float = math.inf


class Procedure:
    def __init__(self, parties: Parties, round_trip_ms: float, resolution_ms: float) -> None:
        self.sessions: dict[str, list[Observed]] = {name: [] for name in parties.kinds}
        self.malformed: list[PlacedViolation] = []
        self.deviations: list[PlacedViolation] = []
        self.interlocking_faults: list[tuple[CapturedTelegram, str]] = []
        self.messages = 0  # whose format was judged
        self.generic: set[type[t.Telegram]] = set()  # the kinds that the device sent
        self._parties, self._resolution_ms = parties, resolution_ms
        self.margin_ms = round_trip_ms + resolution_ms  # what the tap adds to a response time
        self._profile = parties.as_profile()
        self.grace_ms = self._profile.sci.grace_ms
        self._violations: list[Violation] = []
        self._monitor = PdiMonitor(self._profile, TABLES, self._violations)
        self._explainer = Explainer(None)
        self._is_ignored = cache(lambda digits: is_ignored(digits, parties))
        self._flaw_in_message = cache(lambda digits: flaw_in_message(digits, parties))
        self._flaw_in_command = cache(lambda digits: flaw_in_command(digits, parties))
        self._input = cache(lambda telegram: telegram_input(telegram, self._profile))
        self._expected = set(parties.declared) or (
            set(parties.kinds) if len(parties.checksums) < 2 else set()
        )
        self._has_reported = False
        self._phase, self._session, self._offered = Phase.UNKNOWN, _Session(0, 0), set[int]()
        self._crossing_until = self._unknown_until = -math.inf

    def follow(self, stretch: Stretch) -> None:
        known = stretch.unknown_until is None
        self._unknown_until = -math.inf if stretch.unknown_until is None else 1000 * stretch.unknown_until
        self._phase = Phase.CLOSED if known else Phase.UNKNOWN
        self._session = _Session(
            self._unknown_until + self.margin_ms, -math.inf, ended=-math.inf if known else math.inf
        )
        self._offered, self._crossing_until = set(), -math.inf
        self._monitor.lose_track()
        end = 1000 * stretch.complete_until - self.margin_ms - self.grace_ms * stretch.dropped
        # RaSTA may put a telegram before one that has an earlier timestamp.
        times = [1000 * captured.time for captured in stretch.telegrams]
        firsts, lasts = list(accumulate(reversed(times), min))[::-1], list(accumulate(times, max))
        last_command = None
        for captured, first, last in zip(stretch.telegrams, firsts, lasts, strict=True):
            extra = captured.delay_ms + _UNTIMED_MS * captured.retransmitted
            if captured.source == "TDS":
                self._message(captured, Interval(first - extra - self.margin_ms, last + self._resolution_ms))
            else:
                self._command(captured, Interval(first, last + extra))
                last_command = captured
            self._take_violations(captured, last_command)
            if first <= self._unknown_until:  # whatever was not captured may have come just after it
                self._phase, self._offered = Phase.UNKNOWN, set()
                self._monitor.lose_track()
        self._monitor.advance(end)
        self._take_violations(stretch.telegrams[-1], last_command)
        self._end_session(end)

    def _take_violations(self, current: CapturedTelegram, last_command: CapturedTelegram | None) -> None:
        for violation in self._violations:
            facts = violation.facts
            # Maintenance or a failure, which the capture does not show, may keep a device unavailable.
            if facts.telegram != "Msg_PDI_Available" or facts.kind not in (
                DeviationKind.MISSING,
                DeviationKind.LATE,
            ):
                place = last_command if facts.kind is DeviationKind.MISSING and last_command else current
                self.deviations.append(PlacedViolation(violation, place))
        self._violations.clear()

    # The interlocking's telegrams

    def _command(self, captured: CapturedTelegram, at: Interval) -> None:
        telegram = found if isinstance(found := decoded(captured.hex), t.Telegram) else None
        fault = self._flaw_in_command(captured.hex) or (telegram and self._out_of_turn(telegram))
        name = telegram and command_name(telegram)
        if fault and at.early > self._crossing_until:
            self.interlocking_faults.append((captured, fault))
        if telegram and name and not fault and self._parties.kinds.get(telegram.receiver) == "axle_counter":
            if self._is_judged(telegram.receiver):
                observation = Observation(*at, telegram, captured, name)
                self._observed(telegram.receiver).streams[COMMAND_STREAM].append(observation)
            return
        given = self._input(telegram)
        self._monitor.sent(given, at)
        if fault or name:
            self._doubt(at.early, at.late)
        elif isinstance(telegram, t.VersionCheck):
            self._offered.add(telegram.version)
            self._doubt(at.early, at.late)
        elif isinstance(telegram, t.InitialisationRequest):
            self._doubt(at.early, at.late)
            self._phase = Phase.REQUESTED if self._phase is Phase.MATCHED else self._phase
        elif given[1] == "Checksum_Mismatch":  # no source says what a TDS does with this reason of a close
            self._doubt(at.early, at.late)
            self._phase = Phase.UNKNOWN
            self._monitor.lose_track()
        else:
            self._close(at.early - self.margin_ms, at.late)
            if isinstance(telegram, t.ReleaseForMaintenance) and not self._profile.sci.no_maintenance_ms:
                self._monitor.lose_track()

    def _out_of_turn(self, telegram: t.Telegram) -> str | None:
        phase, sent = self._phase, f"it sent {describe(telegram)}"
        if command_name(telegram):
            if phase not in (Phase.UNKNOWN, Phase.ESTABLISHED):
                return f"{sent} to {telegram.receiver} although the PDI connection was not established"
            if self._has_reported and telegram.receiver not in {*self._parties.kinds, *self._expected}:
                return f"{sent} to '{telegram.receiver}', which is no element of this device"
        elif isinstance(telegram, t.InitialisationRequest) and phase not in (Phase.UNKNOWN, Phase.MATCHED):
            return f"{sent} " + (
                "before the versions had matched" if phase is Phase.CLOSED else "a second time"
            )
        elif isinstance(telegram, t.VersionCheck) and phase not in (Phase.UNKNOWN, Phase.CLOSED):
            return f"{sent} without closing the PDI connection first"
        return None

    # The device's telegrams

    def _message(self, captured: CapturedTelegram, at: Interval) -> None:
        if self._is_ignored(captured.hex):
            return
        self.messages += 1
        telegram = decoded(captured.hex)
        if flaw := self._flaw_in_message(captured.hex):
            self.malformed.append(PlacedViolation(Violation(None, at.late, flaw, _FORMAT), captured))
            self._doubt(at.early - self.grace_ms, at.late)  # it may have been meant as any telegram
            self._phase = Phase.UNKNOWN
            self._monitor.lose_track()
        elif isinstance(telegram, t.Telegram) and is_generic(telegram):
            self._generic(telegram, captured, at)
        elif isinstance(telegram, t.Telegram):
            self._of_element(Observation(*at, telegram, captured))

    def _generic(self, telegram: t.Telegram, captured: CapturedTelegram, at: Interval) -> None:
        self.generic.add(type(telegram))
        if isinstance(telegram, t.PdiNotAvailable):  # a restart or a failure may come at any time
            self._monitor.lose_track()
        if isinstance(telegram, t.VersionAnswer) and self._check_version(telegram, at):
            self._monitor.lose_track()
        self._monitor.advance(at.early)
        self._monitor.telegram(ExchangeEvent(at, TELEGRAM, {}, telegram))
        if isinstance(telegram, t.StartInitialisation):
            self._end_session(at.early - self.grace_ms)
            requested = self._phase is Phase.REQUESTED or (
                self._phase is Phase.UNKNOWN and at.early > self._unknown_until
            )
            self._session = _Session(None if requested else max(at.late, self._unknown_until), at.late)
            self._phase = Phase.REPORTING
        elif isinstance(telegram, t.InitialisationCompleted):
            if self._phase is Phase.REPORTING:
                self._complete_report(at)
            self._phase = Phase.ESTABLISHED if self._session.ended == math.inf else self._phase
        else:
            self._close(at.early - self.grace_ms, at.late)
            if isinstance(telegram, t.VersionAnswer):
                self._crossing_until = -math.inf
                self._phase = Phase.MATCHED if telegram.result is t.VersionResult.MATCH else Phase.CLOSED

    def _check_version(self, answer: t.VersionAnswer, at: Interval) -> bool:
        """Whether the answer is wrong."""
        sci, matches = self._profile.sci, answer.result is t.VersionResult.MATCH
        offered, self._offered = self._offered, set()
        if answer.version != sci.pdi_version and self._parties.profile:
            expected = f"version {sci.pdi_version}"
        elif matches and sci.checksum is not None and answer.checksum.hex() != sci.checksum:
            expected = f"checksum {sci.checksum}"
        elif offered and matches not in {version == answer.version for version in offered}:
            expected = f"the result {'mismatch' if matches else 'match'} for version {max(offered)}"
        else:
            if answer.version != sci.pdi_version:  # the device was updated
                self._monitor.lose_track()
            return False
        self._violate("version answer", expected, f"{describe(answer)} came", at, "PDI-version")
        return True

    def _complete_report(self, at: Interval) -> None:
        session = self._session
        for observed in session.elements.values():
            observed.held_until = at.late
            observed.combines = at.early - session.began >= _SLOW_REPORT_MS
        if session.unknown_until is not None:
            return
        self._has_reported = True
        if missing := sorted(self._expected - session.elements.keys()):
            more = f" and {len(missing) - _MOST_NAMED} more" if missing[_MOST_NAMED:] else ""
            expected = "a status of every element before Msg_Initialisation_Completed"
            actual = f"none came from {', '.join(missing[:_MOST_NAMED])}{more}"
            self._violate("incomplete report", expected, actual, at, "Eu.TDS.6127")

    def _of_element(self, observation: Observation) -> None:
        telegram, session = observation.telegram, self._session
        at, stream = Interval(*observation[:2]), STREAM_OF[type(telegram)]
        if session.ended == math.inf or at.early <= self._crossing_until:
            self._observed(telegram.sender, opens=stream is Stream.STATUS).streams[stream].append(observation)
        elif self._phase is not Phase.UNKNOWN:
            expected = "no telegram of an element before Msg_Start_Initialisation"
            actual = f"{describe(telegram)} came from {telegram.sender}"
            key = "PDI-close" if self._crossing_until > -math.inf else "PDI-establish"
            self._violate("telegram outside a connection", expected, actual, at, key)

    def _violate(self, check: str, expected: str, actual: str, at: Interval, requirement: str) -> None:
        self._violations.append(self._explainer.other(check, expected, actual, at.late, requirement))

    # Sessions

    def _is_judged(self, name: str) -> bool:
        return name in self._expected or not self._parties.profile

    def _observed(self, name: str, *, opens: bool = False) -> Observed:
        session = self._session
        if name not in session.elements:
            is_initial = opens and session.unknown_until is None and self._phase is Phase.REPORTING
            # One that the initial report left out may be in any state.
            unknown_until = None if is_initial else max(session.unknown_until or -math.inf, session.began)
            session.elements[name] = Observed(unknown_until=unknown_until, complete_until=session.ended)
            self.sessions[name].append(session.elements[name])
        return session.elements[name]

    def _end_session(self, due_by: float) -> None:
        """What was not due by then may never come."""
        self._session.ended = min(self._session.ended, due_by)
        for observed in self._session.elements.values():
            observed.complete_until = self._session.ended

    def _close(self, due_by: float, noticed_by: float) -> None:
        """Telegrams that were under way in either direction are no fault."""
        if self._session.ended == math.inf:
            self._crossing_until = max(noticed_by, self._unknown_until) + self.grace_ms
        self._end_session(due_by)
        self._phase = Phase.CLOSED

    def _doubt(self, due_by: float, until: float) -> None:
        if self._session.ended == math.inf:
            self._end_session(due_by - self.margin_ms)
            self._session = _Session(max(until, self._unknown_until) + self.margin_ms, until)
