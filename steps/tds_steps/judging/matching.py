"""Holds the telegrams of a play against its expectations, stream by stream.

A stream is what one sender says to one receiver, statuses apart from other telegrams. Within a stream
the order counts; between streams it does not.
"""

from collections import deque
from dataclasses import dataclass, field
from math import inf

from tds_core import telegrams as t
from tds_core.profile import AxleCounter, TrackCircuit
from tds_core.record import Reading, Timing, Verdict
from tds_steps import bearing
from tds_steps.judging.findings import Entry, Finding
from tds_steps.judging.play import Play, patience
from tds_steps.script import Expectation

Stream = tuple[str | None, str, bool]
_COMMANDED = (t.Trigger.COMMAND_FROM_EIL, t.Trigger.COMMAND_FROM_MAINTAINER)
_STATUSES = (t.OccupancyStatus, t.TdpStatus)


@dataclass(slots=True)
class Match:
    findings: list[Finding] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    timings: list[Timing] = field(default_factory=list)
    proven: set[str] = field(default_factory=set)
    answered_at: dict[int, float] = field(default_factory=dict)  # by action
    late_command: bool = False  # a command took effect after such a timer as the scenario leaves running
    owing_copies: list[tuple[Entry, Expectation]] = field(default_factory=list)


def match(play: Play, expectations: list[Expectation]) -> Match:
    streams: dict[Stream, tuple[list[int], deque[Expectation]]] = {}
    for expectation in expectations:
        if expectation.action < len(play.stamps):
            key = (expectation.sender, expectation.to, expectation.kind in _STATUSES)
            streams.setdefault(key, ([], deque()))[1].append(expectation)
    for position in range(play.start, play.end):
        entry = play.entries[position].entry
        if entry.judged and entry.telegram:
            stream = (entry.element, entry.target, isinstance(entry.telegram, _STATUSES))
            streams.setdefault(stream, ([], deque()))[0].append(position)
    result = Match()
    for positions, expected in streams.values():
        if finding := _StreamJudge(play, expected, result).judge(positions):
            result.findings.append(finding)
    return result


def _state(status: t.OccupancyStatus) -> tuple[t.Code, ...]:
    return status.occupancy, status.ability, status.disturbance


class _StreamJudge:
    def __init__(self, play: Play, expected: deque[Expectation], result: Match) -> None:
        self._play, self._expected, self._result = play, expected, result
        self._passing_through: Entry | None = None  # the last status on the way to the expected one

    def judge(self, positions: list[int]) -> Finding | None:
        """The first thing that is wrong, other than a late telegram."""
        for position in positions:
            if finding := self._take(self._play.entries[position].entry, position):
                return finding
        for expectation in self._expected:
            heard_until = self._play.heard_until - self._play.profile.sci.latency_ms + 1
            if self._play.complete or self._overdue(expectation, heard_until):
                if not expectation.optional:
                    return self._missing(expectation)
                self._read(expectation.optional, f"no {expectation.words(named=False)}")
        return None

    def _take(self, entry: Entry, position: int) -> Finding | None:
        play = self._play
        while self._expected:
            expectation = self._expected[0]
            assert entry.telegram
            meets = expectation.is_met_by(entry.telegram)
            overdue = self._overdue(expectation, entry.at.early)
            if play.precedes(entry, position, expectation):
                return (
                    self._early(entry, position, expectation) if meets else self._unexpected(entry, position)
                )
            if meets and not overdue:
                self._expected.popleft()
                self._passing_through = None
                return self._check(entry, expectation)
            if expectation.optional:
                self._read(expectation.optional, f"no {expectation.words(named=False)}")
                self._expected.popleft()
            elif overdue:
                return self._missing(expectation)
            elif self._may_pass_through(entry, position, expectation):
                self._passing_through = entry
                self._read("OP-07", "other statuses come before the settled one")
                return None
            else:
                return self._wrong(entry, expectation)
        return self._unexpected(entry, position)

    def _overdue(self, expectation: Expectation, at: float) -> bool:
        return at > self._play.stamps[expectation.action].late + patience(expectation, self._play.profile)

    def _may_pass_through(self, entry: Entry, position: int, expectation: Expectation) -> bool:
        """OP-07: any change on the way but to vacant, or to able where that would not last."""
        status = entry.telegram
        if not expectation.settles or not isinstance(status, t.OccupancyStatus):
            return False
        occupancy, ability = (rule.accepted[0] for rule in expectation.state[:2])
        may_be_able = ability is t.Ability.ABLE or occupancy is t.Occupancy.VACANT
        before = self._previous(entry, position)
        return (
            status.occupancy is not t.Occupancy.VACANT
            and (may_be_able or status.ability is t.Ability.UNABLE)
            and (status.occupancy is t.Occupancy.DISTURBED)
            == (status.disturbance is not t.Disturbance.NOT_APPLICABLE)
            and status.pom is t.Pom.NOT_APPLICABLE
            and status.filling_level == t.NO_FILLING_LEVEL
            and (before is None or _state(before) != _state(status))
        )

    def _previous(self, entry: Entry, position: int) -> t.OccupancyStatus | None:
        log = [*self._play.earlier_statuses, *(logged.entry for logged in self._play.entries[:position])]
        statuses = (e.telegram for e in reversed(log) if e.element == entry.element)
        return next((status for status in statuses if isinstance(status, t.OccupancyStatus)), None)

    def _check(self, entry: Entry, expectation: Expectation) -> Finding | None:
        result, telegram = self._result, entry.telegram
        assert telegram
        wrong = [rule for rule in expectation.details if not rule.holds(telegram)]
        if not wrong:
            result.answered_at.setdefault(expectation.action, entry.at.late)
        if expectation.setup:
            return None  # the state is reached; its details are under test elsewhere
        self._time(entry, expectation)
        if wrong:
            came = ", ".join(rule.words(rule.value(telegram)) for rule in wrong)
            actual = f"it came with {came}, {self._after(entry, expectation)}"
            finding = self._finding(expectation, expectation.words(*wrong), actual, entry)
            finding.only_details, finding.bears = True, finding.bears - bearing.TIMER_VALUES
            return finding
        for rule in expectation.details:
            if rule.ruling:
                self._read(rule.ruling, rule.words(rule.value(telegram)))
        if expectation.optional:
            self._read(expectation.optional, expectation.words(named=False))
        if expectation.copied:
            result.owing_copies.append((entry, expectation))
        result.proven |= self._bears(expectation)
        return None

    def _time(self, entry: Entry, expectation: Expectation) -> None:
        play, limit = self._play, expectation.limit
        cause, stamp = play.script.actions[expectation.action], play.stamps[expectation.action]
        if cause.procedure or play.by_hand(expectation.action):
            return
        least, most = max(0.0, entry.at.early - stamp.late), entry.at.late - stamp.early
        self._result.timings.append(
            Timing(limit.requirement, cause.text, round(least, 1), round(most, 1), limit.ms)
        )
        bears = frozenset({limit.requirement}) if limit.requirement else self._bears(expectation)
        if most <= limit.ms:
            self._result.proven |= bears if limit.requirement else set()
            return
        expected = f"{expectation.words()} within {limit.ms} ms"
        finding = self._finding(expectation, expected, f"it came {self._after(entry, expectation)}", entry)
        finding.bears, finding.only_late = bears, True
        if least <= limit.ms:
            finding.verdict = Verdict.INCONCLUSIVE
            finding.actual += ", which is neither surely in time nor surely late"
        self._result.findings.append(finding)

    def _after(self, entry: Entry, expectation: Expectation) -> str:
        stamp = self._play.stamps[expectation.action]
        span = _span(max(0.0, entry.at.early - stamp.late), entry.at.late - stamp.early)
        return f"{span} after '{self._play.script.actions[expectation.action].text}'"

    def _early(self, entry: Entry, position: int, expectation: Expectation) -> Finding | None:
        cause = self._play.script.actions[expectation.action]
        if not cause.timer or position < self._play.positions[expectation.action]:
            return self._unexpected(entry, position)
        start = self._play.stamps[cause.timer.start]
        expected = f"{expectation.words()} no sooner than the {cause.timer.kind.name} of {cause.timer.ms} ms"
        actual = f"it came after {_span(max(0.0, entry.at.early - start.late), entry.at.late - start.early)}"
        return self._finding(expectation, expected, actual, entry)

    def _wrong(self, entry: Entry, expectation: Expectation) -> Finding:
        actual = f"{entry.text} came {self._after(entry, expectation)}"
        finding = self._finding(expectation, expectation.words(), actual, entry)
        if self._play.script.actions[expectation.action].timer:
            finding.bears -= bearing.TIMER_VALUES  # something came when the timer ran out
        return finding

    def _missing(self, expectation: Expectation) -> Finding:
        if self._passing_through:
            return self._wrong(self._passing_through, expectation)
        cause, limit = self._play.script.actions[expectation.action], expectation.limit
        waited = patience(expectation, self._play.profile)
        expected = f"{expectation.words()} within {limit.ms} ms of '{cause.text}'"
        finding = self._finding(expectation, expected, f"none came in {waited} ms", None)
        finding.at, finding.owed = self._play.stamps[expectation.action].late + waited, cause.always_answered
        finding.bears |= {limit.requirement} if limit.requirement else set()
        return finding

    def _unexpected(self, entry: Entry, position: int) -> Finding | None:
        play = self._play
        own = entry.element in ([element.id for element in play.script.elements] or [play.profile.sci.tds])
        if own and entry.at.late >= play.horizon and not self._expected:
            self._result.late_command |= getattr(entry.telegram, "trigger", None) in _COMMANDED
            return None  # a timer that the scenario leaves running has had its effect
        # A timer is logged as soon as the script reaches it, so go by the time.
        taken = [index for index, stamp in enumerate(play.stamps) if stamp.early <= entry.at.late]
        index = max(taken, key=lambda index: (play.stamps[index].early, index), default=0)
        cause = play.script.actions[index]
        since = entry.at.late - play.stamps[index].early if play.stamps else inf
        actual = f"{entry.text} came from {entry.element}, {since:.0f} ms after '{cause.text}'"
        bears = play.script.subject | cause.bears | _sender_machines(play, entry)
        setup = cause.setup and play.entries[position].phase != "test"
        expected = "no message to the maintainer" if entry.target == "maintainer" else "no telegram"
        finding = Finding(expected, actual, entry.at.late, bears, entry=entry, step=cause.step, setup=setup)
        finding.after_gap = play.touched_connection
        return finding

    def _bears(self, expectation: Expectation) -> frozenset[str]:
        script = self._play.script
        cause = script.actions[expectation.action]  # a procedure has its own findings
        return script.subject | expectation.bears | (bearing.NOTHING if cause.procedure else cause.bears)

    def _finding(self, expectation: Expectation, expected: str, actual: str, entry: Entry | None) -> Finding:
        at = entry.at.late if entry else inf
        bears = self._bears(expectation)
        finding = Finding(
            expected, actual, at, bears, entry=entry, step=expectation.step, setup=expectation.setup
        )
        play, cause = self._play, expectation.action
        one_of_several = any(other.action == cause for other in self._expected if other is not expectation)
        finding.after_gap = one_of_several or at >= play.next_cause(cause) or play.touched_connection
        return finding

    def _read(self, ruling: str, seen: str) -> None:
        if (reading := Reading(ruling, seen)) not in self._result.readings:
            self._result.readings.append(reading)


def _sender_machines(play: Play, entry: Entry) -> frozenset[str]:
    element = play.profile.elements.get(entry.element or "")
    if entry.target == "maintainer":
        return bearing.MAINTAINER_INTERFACE
    if isinstance(element, AxleCounter):
        status = isinstance(entry.telegram, t.OccupancyStatus)
        return bearing.REPORT_SECTION | (bearing.OCCUPANCY if status else bearing.NOTHING)
    if isinstance(element, TrackCircuit):
        return bearing.REPORT_TRACK_CIRCUIT
    return bearing.REPORT_TDP if element else bearing.SCI


def _span(least: float, most: float) -> str:
    return f"{most:.0f} ms" if round(least) == round(most) else f"{least:.0f} to {most:.0f} ms"
