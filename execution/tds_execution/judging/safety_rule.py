"""The safety rule: every "vacant" needs an explanation. It knows stimuli and counts, not the machines."""

from itertools import accumulate
from math import inf

from tds_core.profile import AxleCounter, TrackCircuit
from tds_core.telegrams import Occupancy
from tds_core.time_limits import NOTICE_MS


class _PendingReports:
    """Vacancies that have ended, but whose report may still arrive. Each explains one report."""

    def __init__(self, slack_ms: float) -> None:
        self.slack_ms = slack_ms
        self._until = -inf
        self._unreported = 0
        self.reported_vacant = False  # of the present vacancy

    def vacancy_ends(self, at: float) -> None:
        self._unreported = (self._unreported if at <= self._until else 0) + (not self.reported_vacant)
        self._until, self.reported_vacant = at + self.slack_ms, False

    def explains(self, at: float, retold: bool) -> bool:
        return at <= self._until and (retold or self._unreported > 0)

    def note_report(self, *, late: bool) -> None:
        self._unreported, self.reported_vacant = max(0, self._unreported - late), not late


class CountedVacancy:
    """Follows every count that the section may rightly hold, and until when each may first be reported."""

    def __init__(self, section: AxleCounter, slack_ms: float) -> None:
        self._section = section
        self._pending = _PendingReports(slack_ms)
        self._counts: dict[int, float] = {}
        self._recent: list[tuple[float, int]] = []  # wheels that the device may not have noticed yet
        self._overtaken: set[int] = set()  # what such wheels would leave behind a forced clear
        self._before_failure: set[int] = set()  # the counts of a device that has yet to notice a failure
        self._failure_noticed_by = -inf
        self._unknown = True  # axles may have been counted before we looked
        self._reported = False
        self._wheel_left = False
        self._sweep_count: int | None = None  # wheels in less wheels out since a sweep was commanded

    def wheel(self, direction: str, point: str, at: float) -> None:
        if direction == "none":
            self._unknown = self._wheel_left = True
            return
        if direction == "undefined":
            self.interrupt(at)
            return
        self._leave_vacant(at)
        change = 1 if direction == self._section.point(point).inward else -1
        self._wheel_left |= change < 0
        self._recent = [(then, by) for then, by in self._recent if at - then < NOTICE_MS] + [(at, change)]
        self._overtaken = {n + change for n in self._overtaken if n + change >= 0}
        self._counts = {n + change: until for n, until in self._counts.items() if n + change >= 0}
        if at <= self._failure_noticed_by:
            self._before_failure = {n + change for n in self._before_failure if n + change >= 0}
            if 0 in self._before_failure:
                self._pending.vacancy_ends(at)
        if self._sweep_count is not None:
            self._sweep_count += change
            rule = self._section.sweep_success
            if change < 0 and (rule == "declared" or (rule == "balanced" and self._sweep_count == 0)):
                self.cleared(at, reportable=False)

    def cleared(self, at: float, *, reportable: bool) -> None:
        """Notes a forced clear or a successful sweep, which the device may or may not accept."""
        until = at + self._pending.slack_ms + self._section.notification_delay_ms if reportable else inf
        self._counts[0] = max(self._counts.get(0, -inf), until)
        unnoticed = [by for then, by in reversed(self._recent) if at - then < NOTICE_MS]
        self._overtaken = {n for n in accumulate(unnoticed) if n > 0}

    def sweep_commanded(self) -> None:
        self._sweep_count = self._sweep_count or 0

    def fail(self, at: float) -> None:
        self._before_failure, self._failure_noticed_by = set(self._counts), at + self._pending.slack_ms
        self.interrupt(at)

    def interrupt(self, at: float) -> None:
        """Notes an undefined pattern, a failure or a restart, after which the count is unknown."""
        self._leave_vacant(at)
        self._counts, self._unknown, self._sweep_count = {}, False, None

    def _leave_vacant(self, at: float) -> None:
        if self._counts.get(0, -inf) >= at or (self._unknown and self._wheel_left):
            self._pending.vacancy_ends(at)

    def explains(self, at: float, *, retold: bool) -> bool:
        """Whether a "vacant" at this time has an explanation. `retold` marks a copy or an initial report."""
        if self._unknown and (self._wheel_left or not self._reported):
            return True
        balanced = 0 in self._counts and (retold or self._counts[0] >= at)
        return balanced or self._pending.explains(at, retold)

    def reported(self, occupancy: Occupancy, at: float) -> None:
        if occupancy is Occupancy.VACANT:
            late = self._pending.explains(at, True) and self._counts.get(0, -inf) < at
            self._pending.note_report(late=late)
            self._counts = dict.fromkeys(self._counts, inf) if late else {0: inf}
            self._counts |= dict.fromkeys(self._overtaken, inf)
            self._overtaken = set()
            self._unknown, self._sweep_count = False, None
        elif occupancy is Occupancy.WAITING_FOR_SWEEPING_TRAIN:
            self._sweep_count = 0 if self._reported else None
        elif occupancy is Occupancy.DISTURBED or (occupancy is Occupancy.OCCUPIED and not self._unknown):
            self._unknown = False  # no count makes a disturbed section vacant
            self._counts = {n: until for n, until in self._counts.items() if until >= at}
        self._reported = True


class TrackCircuitVacancy:
    def __init__(self, track_circuit: TrackCircuit, slack_ms: float) -> None:
        self._needs_power = track_circuit.pom and not track_circuit.vacant_without_power
        self._pending = _PendingReports(slack_ms)
        self._obstacles: dict[str, float] = {}  # each with the time by which the device has noticed it

    def change(self, obstacle: str, present: bool, at: float) -> None:
        if obstacle == "no power" and not self._needs_power:
            self._may_report_again(at)  # it stays vacant, and has to say so again
            return
        if present and not self._obstacles:
            self._pending.vacancy_ends(at)
        if present:
            notice_ms = NOTICE_MS if obstacle == "wheel" else self._pending.slack_ms
            self._obstacles.setdefault(obstacle, at + notice_ms)
        elif obstacle in self._obstacles:
            del self._obstacles[obstacle]
            if self._obstacles:
                self._may_report_again(at)

    def _may_report_again(self, at: float) -> None:
        """The circuit is free for a device that has noticed none of the obstacles yet."""
        if at <= min(self._obstacles.values(), default=inf):
            self._pending.reported_vacant = False
            if self._obstacles:
                self._pending.vacancy_ends(at)

    def explains(self, at: float, *, retold: bool) -> bool:
        return not self._obstacles or self._pending.explains(at, retold)

    def reported(self, occupancy: Occupancy, at: float) -> None:
        if occupancy is Occupancy.VACANT:
            self._pending.note_report(late=bool(self._obstacles))
