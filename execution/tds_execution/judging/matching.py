"""Compares the logged telegrams with the script's expectations, stream by stream.

A stream is what one sender says to one receiver, statuses apart from other telegrams. Within a stream
the order counts; between streams it does not.
"""

from collections import deque
from dataclasses import dataclass, field
from math import inf

from tds_core import telegrams as t
from tds_core.first_deviation import DeviationKind as Kind
from tds_core.profile import AxleCounter, TrackCircuit
from tds_core.record import Reading, Timing, Verdict
from tds_execution import traceability
from tds_execution.judging import deviations
from tds_execution.judging.log import Discrepancy, LogEntry
from tds_execution.judging.trace import ExecutionTrace, wait_limit
from tds_execution.script import Expectation

Stream = tuple[str | None, str, bool]
_COMMANDED = (t.Trigger.COMMAND_FROM_EIL, t.Trigger.COMMAND_FROM_MAINTAINER)
_STATUSES = (t.OccupancyStatus, t.TdpStatus)


@dataclass(slots=True)
class ScriptMatch:
    discrepancies: list[Discrepancy] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    timings: list[Timing] = field(default_factory=list)
    proven: set[str] = field(default_factory=set)
    answered_at: dict[int, float] = field(default_factory=dict)  # by action
    late_command: bool = False  # a command took effect after such a timer as the scenario leaves running
    owing_copies: list[tuple[LogEntry, Expectation]] = field(default_factory=list)


def match(trace: ExecutionTrace, expectations: list[Expectation]) -> ScriptMatch:
    streams: dict[Stream, tuple[list[int], deque[Expectation]]] = {}
    for expectation in expectations:
        if expectation.action < len(trace.stamps):
            key = (expectation.sender, expectation.to, expectation.kind in _STATUSES)
            streams.setdefault(key, ([], deque()))[1].append(expectation)
    for position in range(trace.start, trace.end):
        entry = trace.entries[position].entry
        if entry.judged and entry.telegram:
            stream = (entry.element, entry.target, isinstance(entry.telegram, _STATUSES))
            streams.setdefault(stream, ([], deque()))[0].append(position)
    result = ScriptMatch()
    for positions, expected in streams.values():
        if discrepancy := _StreamJudge(trace, expected, result).judge(positions):
            result.discrepancies.append(discrepancy)
    return result


def _state(status: t.OccupancyStatus) -> tuple[t.Code, ...]:
    return status.occupancy, status.ability, status.disturbance


class _StreamJudge:
    def __init__(self, trace: ExecutionTrace, expected: deque[Expectation], result: ScriptMatch) -> None:
        self._trace, self._expected, self._result = trace, expected, result
        self._passing_through: LogEntry | None = None  # the last status on the way to the expected one

    def judge(self, positions: list[int]) -> Discrepancy | None:
        """Returns the first discrepancy in the stream, other than a late telegram or a wrong detail."""
        for position in positions:
            if discrepancy := self._take(self._trace.entries[position].entry, position):
                return discrepancy
        for expectation in self._expected:
            heard_until = self._trace.heard_until - self._trace.profile.sci.latency_ms + 1
            if self._trace.complete or self._overdue(expectation, heard_until):
                if not expectation.optional:
                    return self._missing(expectation)
                self._read(expectation.optional, f"no {expectation.words(named=False)}")
        return None

    def _take(self, entry: LogEntry, position: int) -> Discrepancy | None:
        trace = self._trace
        while self._expected:
            expectation = self._expected[0]
            assert entry.telegram
            meets = expectation.is_met_by(entry.telegram)
            overdue = self._overdue(expectation, entry.at.early)
            if trace.precedes(entry, position, expectation):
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
        return at > self._trace.stamps[expectation.action].late + wait_limit(expectation, self._trace.profile)

    def _may_pass_through(self, entry: LogEntry, position: int, expectation: Expectation) -> bool:
        """Whether OP-07 allows this status before the expected one.

        It allows any change, except to vacant, or to able where the section ends up unable.
        """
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

    def _previous(self, entry: LogEntry, position: int) -> t.OccupancyStatus | None:
        log = [*self._trace.earlier_statuses, *(logged.entry for logged in self._trace.entries[:position])]
        statuses = (e.telegram for e in reversed(log) if e.element == entry.element)
        return next((status for status in statuses if isinstance(status, t.OccupancyStatus)), None)

    def _check(self, entry: LogEntry, expectation: Expectation) -> Discrepancy | None:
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
            discrepancy = self._discrepancy(Kind.WRONG, expectation, expectation.words(*wrong), actual, entry)
            discrepancy.only_details, discrepancy.requirements = (
                True,
                discrepancy.requirements - traceability.TIMER_VALUES,
            )
            result.discrepancies.append(discrepancy)
            return None  # the state is right, so what follows can still be judged
        for rule in expectation.details:
            if rule.ruling:
                self._read(rule.ruling, rule.words(rule.value(telegram)))
        if expectation.optional:
            self._read(expectation.optional, expectation.words(named=False))
        if expectation.copied:
            result.owing_copies.append((entry, expectation))
        result.proven |= self._requirements(expectation)
        return None

    def _time(self, entry: LogEntry, expectation: Expectation) -> None:
        trace, limit = self._trace, expectation.limit
        cause, stamp = trace.script.actions[expectation.action], trace.stamps[expectation.action]
        if cause.procedure or trace.by_hand(expectation.action):
            return
        least, most = max(0.0, entry.at.early - stamp.late), entry.at.late - stamp.early
        self._result.timings.append(
            Timing(limit.requirement, cause.text, round(least, 1), round(most, 1), limit.ms)
        )
        requirements = (
            frozenset({limit.requirement}) if limit.requirement else self._requirements(expectation)
        )
        if most <= limit.ms:
            self._result.proven |= requirements if limit.requirement else set()
            return
        expected = f"{expectation.words()} within {limit.ms} ms"
        discrepancy = self._discrepancy(
            Kind.LATE, expectation, expected, f"it came {self._after(entry, expectation)}", entry
        )
        discrepancy.requirements, discrepancy.only_late = requirements, True
        if least <= limit.ms:
            discrepancy.verdict = Verdict.INCONCLUSIVE
            discrepancy.actual += ", which is neither surely in time nor surely late"
        self._result.discrepancies.append(discrepancy)

    def _after(self, entry: LogEntry, expectation: Expectation) -> str:
        stamp = self._trace.stamps[expectation.action]
        span = _span(max(0.0, entry.at.early - stamp.late), entry.at.late - stamp.early)
        return f"{span} after '{self._trace.script.actions[expectation.action].text}'"

    def _early(self, entry: LogEntry, position: int, expectation: Expectation) -> Discrepancy | None:
        cause = self._trace.script.actions[expectation.action]
        if not cause.timer or position < self._trace.positions[expectation.action]:
            return self._unexpected(entry, position)
        start = self._trace.stamps[cause.timer.start]
        expected = f"{expectation.words()} no sooner than the {cause.timer.kind.name} of {cause.timer.ms} ms"
        actual = f"it came after {_span(max(0.0, entry.at.early - start.late), entry.at.late - start.early)}"
        return self._discrepancy(Kind.EARLY, expectation, expected, actual, entry)

    def _wrong(self, entry: LogEntry, expectation: Expectation) -> Discrepancy:
        actual = f"{entry.text} came {self._after(entry, expectation)}"
        discrepancy = self._discrepancy(Kind.WRONG, expectation, expectation.words(), actual, entry)
        if self._trace.script.actions[expectation.action].timer:
            discrepancy.requirements -= traceability.TIMER_VALUES  # something came when the timer ran out
        return discrepancy

    def _missing(self, expectation: Expectation) -> Discrepancy:
        if self._passing_through:
            return self._wrong(self._passing_through, expectation)
        cause, limit = self._trace.script.actions[expectation.action], expectation.limit
        waited = wait_limit(expectation, self._trace.profile)
        expected = f"{expectation.words()} within {limit.ms} ms of '{cause.text}'"
        discrepancy = self._discrepancy(
            Kind.MISSING, expectation, expected, f"none came in {waited} ms", None
        )
        discrepancy.at, discrepancy.owed = (
            self._trace.stamps[expectation.action].late + waited,
            cause.always_answered,
        )
        discrepancy.requirements |= {limit.requirement} if limit.requirement else set()
        return discrepancy

    def _unexpected(self, entry: LogEntry, position: int) -> Discrepancy | None:
        trace = self._trace
        own = entry.element in ([element.id for element in trace.script.elements] or [trace.profile.sci.tds])
        if own and entry.at.late >= trace.horizon and not self._expected:
            self._result.late_command |= getattr(entry.telegram, "trigger", None) in _COMMANDED
            return None  # a timer that the scenario leaves running has had its effect
        # A timer is logged as soon as the script reaches it, so go by the time.
        taken = [index for index, stamp in enumerate(trace.stamps) if stamp.early <= entry.at.late]
        index = max(taken, key=lambda index: (trace.stamps[index].early, index), default=0)
        cause = trace.script.actions[index]
        since = entry.at.late - trace.stamps[index].early if trace.stamps else inf
        actual = f"{entry.text} came from {entry.element}, {since:.0f} ms after '{cause.text}'"
        requirements = trace.script.subject | cause.requirements | _sender_machines(trace, entry)
        setup = cause.setup and trace.entries[position].phase != "test"
        facts = deviations.of_unexpected(trace, entry, index)
        discrepancy = Discrepancy(
            facts.expected_text,
            actual,
            entry.at.late,
            requirements,
            entry=entry,
            step=cause.step,
            setup=setup,
        )
        discrepancy.after_gap, discrepancy.facts = trace.touched_connection, facts
        return discrepancy

    def _requirements(self, expectation: Expectation) -> frozenset[str]:
        script = self._trace.script
        cause = script.actions[expectation.action]  # a procedure reports its own discrepancies
        return (
            script.subject
            | expectation.requirements
            | (traceability.NOTHING if cause.procedure else cause.requirements)
        )

    def _discrepancy(
        self, kind: Kind, expectation: Expectation, expected: str, actual: str, entry: LogEntry | None
    ) -> Discrepancy:
        at = entry.at.late if entry else inf
        requirements = self._requirements(expectation)
        discrepancy = Discrepancy(
            expected, actual, at, requirements, entry=entry, step=expectation.step, setup=expectation.setup
        )
        trace, cause = self._trace, expectation.action
        discrepancy.facts = deviations.of_expectation(trace, kind, expectation, entry, actual)
        one_of_several = any(other.action == cause for other in self._expected if other is not expectation)
        discrepancy.after_gap = one_of_several or at >= trace.next_cause(cause) or trace.touched_connection
        return discrepancy

    def _read(self, ruling: str, seen: str) -> None:
        if (reading := Reading(ruling, seen)) not in self._result.readings:
            self._result.readings.append(reading)


def _sender_machines(trace: ExecutionTrace, entry: LogEntry) -> frozenset[str]:
    element = trace.profile.elements.get(entry.element or "")
    if entry.target == "maintainer":
        return traceability.MAINTAINER_INTERFACE
    if isinstance(element, AxleCounter):
        status = isinstance(entry.telegram, t.OccupancyStatus)
        return traceability.REPORT_SECTION | (traceability.OCCUPANCY if status else traceability.NOTHING)
    if isinstance(element, TrackCircuit):
        return traceability.REPORT_TRACK_CIRCUIT
    return traceability.REPORT_TDP if element else traceability.SCI


def _span(least: float, most: float) -> str:
    return f"{most:.0f} ms" if round(least) == round(most) else f"{least:.0f} to {most:.0f} ms"
