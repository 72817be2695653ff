"""The safety rule: every "vacant" needs an explanation. It knows stimuli and counts, not the machines."""

from math import inf
from typing import NamedTuple

from tds_core.profile import AxleCounter, TrackCircuit
from tds_core.telegrams import Occupancy
from tds_core.time_limits import NOTICE_MS
from tds_execution.judging.sweep_balance import SweepBalance


class PendingReports:
    """Vacancies that have ended, but whose report may still arrive. Each explains one report."""

    def __init__(self, slack_ms: float) -> None:
        self.slack_ms = slack_ms
        self._until = -inf
        self._unreported = 0
        self.reported_vacant = False  # of the present vacancy
        self.held_since = inf  # an initial report is under way, and a change may wait for its end (OP-26)

    def vacancy_ends(self, at: float) -> None:
        self._unreported = (self._unreported if self._in_time(at) else 0) + (not self.reported_vacant)
        self._until, self.reported_vacant = at + self.slack_ms, False

    def explains(self, at: float, retold: bool) -> bool:
        return self._in_time(at) and (retold or self._unreported > 0)

    def report_completed(self, at: float) -> None:
        if self.held_since <= self._until:
            self._until = max(self._until, at + self.slack_ms)
        self.held_since = inf

    def oldest_shown(self, at: float) -> float:
        """A status that arrives now shows the section as it was at this time or later."""
        return min(at, self.held_since) - self.slack_ms

    def _in_time(self, at: float) -> bool:
        return min(at, self.held_since) <= self._until

    def note_report(self, *, late: bool) -> None:
        if self.held_since > self._until:  # or it may be the initial report, with the change yet to come
            self._unreported, self.reported_vacant = max(0, self._unreported - late), not late


class _Wheel(NamedTuple):
    at: float
    change: int
    point: str


def _shifted(counts: dict[int, float], change: int) -> dict[int, float]:
    return {n + change: until for n, until in counts.items()}


class CountedVacancy:
    """Follows every count that the section may rightly hold, and until when each may first be reported.

    Stimuli of different sources or points that come within NOTICE_MS may be noticed in any order (OP-24).
    """

    def __init__(self, section: AxleCounter, slack_ms: float) -> None:
        self._section = section
        self.pending = PendingReports(slack_ms)
        self._counts: dict[int, float] = {}
        self._recent: list[_Wheel] = []  # wheels that the device may not have noticed yet
        self._overtaken: set[int] = set()  # what such wheels would leave behind a forced clear
        self._unanswered: list[tuple[float, float]] = []  # clears: when each was given, and its deadline
        self._other_command_at = -inf
        self._gone_negative: dict[int, float] = {}  # counts that an entry elsewhere may still save
        self._negative_at = -inf
        self._undisturbed: dict[int, float] = {}  # the counts until a failure or a pattern is noticed
        self._disturbed_at = self._disturbed_by = -inf
        self._failure_unreported = False
        self._unknown = True  # axles may have been counted before we looked
        self._reported = False
        self._wheel_left = False
        self._sweep = SweepBalance()

    def wheel(self, direction: str, point: str, at: float) -> None:
        if direction == "none":
            self._unknown = self._wheel_left = True
            return
        if direction == "undefined":
            self._disturb(at, noticed_by=at + NOTICE_MS - self._section.notification_delay_ms)
        else:
            self._count(_Wheel(at, 1 if direction == self._section.point(point).inward else -1, point))
        for given, until in self._unanswered:
            if at - given < NOTICE_MS:
                self._may_be_cleared(at, until)

    def _count(self, wheel: _Wheel) -> None:
        at, change, _ = wheel
        self._leave_vacant(at)
        self._wheel_left |= change < 0
        self._recent = [*self._unnoticed(at), wheel]
        self._overtaken = {n + change for n in self._overtaken if n + change >= 0}
        self._shift_counts(wheel)
        if at <= self._disturbed_by:
            self._undisturbed = _shifted(self._undisturbed, change)
            self._undisturbed.pop(-1, None)
            if 0 in self._undisturbed:
                self.pending.vacancy_ends(at)
        else:
            self._sweep.ended(self._disturbed_at - NOTICE_MS)
        self._sweep.wheel(change, at)
        if self._may_complete_sweep(wheel):
            self._may_be_cleared(at, inf)

    def _unnoticed(self, at: float) -> list[_Wheel]:
        return [each for each in self._recent if at - each.at < NOTICE_MS]

    def _order_is_open(self) -> bool:
        """Whether entries and exits of the recent wheels may overtake each other."""
        _, changes, points = map(set, zip(*self._recent, strict=True))
        return len(changes) > 1 and len(points) > 1

    def _may_complete_sweep(self, wheel: _Wheel) -> bool:
        rule, balances = self._section.sweep_success, self._sweep.possible
        if rule == "bench" or not balances:
            return False
        overtaken = sum(each.change > 0 for each in self._recent) if self._order_is_open() else 0
        may_leave_last = wheel.change < 0 or overtaken > 0
        return may_leave_last and (rule == "declared" or any(0 <= n <= overtaken for n in balances))

    def _shift_counts(self, wheel: _Wheel) -> None:
        """In another order the count ends the same, but it may pass zero and need not go below it."""
        at, change, _ = wheel
        counts = _shifted(self._counts, change)
        unnoticed = at - self._negative_at < NOTICE_MS
        self._gone_negative = _shifted(self._gone_negative, change) if unnoticed else {}
        if -1 in counts:
            self._gone_negative[-1], self._negative_at = counts.pop(-1), at
        if self._order_is_open():
            counts = {n: until for n, until in self._gone_negative.items() if n >= 0} | counts
            if any(0 < n < len(self._recent) and until >= at for n, until in counts.items()):
                self._may_be_empty_for_a_moment(at)
        self._counts = counts

    def _may_be_empty_for_a_moment(self, at: float) -> None:
        if self._section.notification_delay_ms < NOTICE_MS:
            self.pending.vacancy_ends(at)

    def clear_commanded(self, at: float, *, reportable: bool) -> None:
        """Notes a forced clear or a successful sweep, which the device may or may not accept."""
        until = at + self.pending.slack_ms + self._section.notification_delay_ms if reportable else inf
        self._unanswered = [each for each in self._unanswered if at - each[0] <= self.pending.slack_ms]
        self._unanswered.append((at, until))
        self._may_be_cleared(at, until)

    def _may_be_cleared(self, at: float, until: float) -> None:
        unnoticed = self._unnoticed(at)
        exits = [each for each in unnoticed if each.change < 0]
        self._overtaken = set(range(1, len(unnoticed) - len(exits) + 1))
        self._counts |= {n: max(self._counts.get(n, -inf), until) for n in (0, *self._overtaken)}
        if exits:
            self._gone_negative, self._negative_at = dict.fromkeys(range(-len(exits), 0), until), exits[-1].at
        if exits and self._overtaken:
            self._may_be_empty_for_a_moment(at)

    def other_commanded(self, at: float, *, sweeps: bool) -> None:
        self._other_command_at = at
        if sweeps:
            self._sweep.commanded(at, sum(each.change > 0 for each in self._unnoticed(at)))

    def rejected(self) -> None:
        """It answers a clear, unless it may be the answer to another command."""
        if self._unanswered and self._other_command_at < self._unanswered[0][0] - self.pending.slack_ms:
            del self._unanswered[0]

    def connection_ended(self, at: float) -> None:
        """The "vacant" of a clear may have been lost with it."""
        self._counts = {n: inf if until >= at else until for n, until in self._counts.items()}

    def fail(self, at: float) -> None:
        self._disturb(at, noticed_by=at + self.pending.slack_ms)
        self._failure_unreported = True

    def repair(self, at: float) -> None:
        """A failure that was shorter than the grace may never be noticed (OP-24)."""
        if self._failure_unreported and at <= self._disturbed_by:
            self._counts = self._undisturbed | self._counts
            self._disturbed_at = -inf

    def _disturb(self, at: float, noticed_by: float) -> None:
        self._undisturbed = (self._undisturbed if at <= self._disturbed_by else {}) | self._counts
        self._disturbed_at, self._disturbed_by = at, max(self._disturbed_by, noticed_by)
        self._lose_count(at)

    def restart(self, at: float) -> None:
        self._lose_count(at)
        self._sweep.ended(inf)

    def _lose_count(self, at: float) -> None:
        self._leave_vacant(at)
        self._counts, self._gone_negative = {}, {}
        self._unknown = self._failure_unreported = False

    def _leave_vacant(self, at: float) -> None:
        if self._counts.get(0, -inf) >= at or (self._unknown and self._wheel_left):
            self.pending.vacancy_ends(at)

    def explains(self, at: float, *, retold: bool) -> bool:
        """Whether a "vacant" at this time has an explanation. `retold` marks a copy or an initial report."""
        if self._unknown and (self._wheel_left or not self._reported):
            return True
        balanced = 0 in self._counts and (retold or self._counts[0] >= at)
        return balanced or self.pending.explains(at, retold)

    def reported(self, occupancy: Occupancy, at: float) -> None:
        if occupancy is Occupancy.VACANT:
            # Reports keep their order, so an earlier vacancy that is still unreported comes first.
            late = self.pending.explains(at, retold=self._counts.get(0, -inf) < at)
            self.pending.note_report(late=late)
            self._counts = dict.fromkeys(self._counts, inf) if late else {0: inf}
            self._counts |= dict.fromkeys(self._overtaken, inf)
            self._overtaken = set()
            del self._unanswered[:1]
            self._unknown = False
            self._sweep.ended(self.pending.oldest_shown(at))
        elif occupancy is Occupancy.WAITING_FOR_SWEEPING_TRAIN:
            self._sweep.train_awaited(self.pending.oldest_shown(at))
        elif occupancy is Occupancy.DISTURBED or (occupancy is Occupancy.OCCUPIED and not self._unknown):
            self._unknown = False  # no count makes a disturbed section vacant
            self._counts = {n: until for n, until in self._counts.items() if until >= at}
        self.pending.reported_vacant &= occupancy is Occupancy.VACANT
        self._failure_unreported &= occupancy is not Occupancy.DISTURBED
        self._reported = True


class TrackCircuitVacancy:
    def __init__(self, track_circuit: TrackCircuit, slack_ms: float) -> None:
        self._needs_power = track_circuit.pom and not track_circuit.vacant_without_power
        self.pending = PendingReports(slack_ms)
        self._obstacles: dict[str, float] = {}  # each with the time by which the device has noticed it
        self._hidden: list[float] = []  # changes under an obstacle; each may be noticed after its end

    def change(self, obstacle: str, present: bool, at: float) -> None:
        if obstacle == "no power" and not self._needs_power:
            self._hidden.append(at)  # it stays vacant, and has to say so again
            self._may_report_again(at)
            return
        if present and not self._obstacles:
            self.pending.vacancy_ends(at)
        if present:
            notice_ms = NOTICE_MS if obstacle == "wheel" else self.pending.slack_ms
            self._obstacles.setdefault(obstacle, at + notice_ms)
        elif obstacle in self._obstacles:
            del self._obstacles[obstacle]
            if self._obstacles:
                self._hidden.append(at)
            self._may_report_again(at)

    def _may_report_again(self, at: float) -> None:
        """The circuit is free for a device that has noticed none of the obstacles yet."""
        self._hidden = [each for each in self._hidden if at - each <= self.pending.slack_ms]
        while self._hidden and at <= min(self._obstacles.values(), default=inf):
            self._hidden.pop()
            self.pending.reported_vacant &= not self._obstacles
            self.pending.vacancy_ends(at)  # each change has its own report, and they may all be under way

    def explains(self, at: float, *, retold: bool) -> bool:
        return not self._obstacles or self.pending.explains(at, retold)

    def reported(self, occupancy: Occupancy, at: float) -> None:
        if occupancy is Occupancy.VACANT:
            self.pending.note_report(late=bool(self._obstacles) or self.pending.explains(at, retold=False))
