"""The safety rule: every "vacant" needs an explanation. It knows stimuli and counts, not the machines."""

from math import inf

from tds_core.profile import AxleCounter, TrackCircuit


class CountedVacancy:
    """Follows every count that the section may rightly hold, and until when each may be reported."""

    def __init__(self, section: AxleCounter, slack_ms: float) -> None:
        self._section = section
        self._slack_ms = slack_ms
        self._counts: dict[int, float] = {}
        self._vacant_until = -inf  # a telegram may still be under way after the next wheel
        self._untold = 0  # times that it has been vacant without saying so yet
        self._told = False  # it has reported the present vacancy
        self._says_vacant = False
        self._unknown = True  # axles may have been counted before we looked
        self._reported = False
        self._wheel_left = False
        self._sweep_count: int | None = None  # wheels in less wheels out since a sweep was commanded

    def wheel(self, direction: str, point: str, at: float) -> None:
        if direction == "none":
            self._unknown = self._wheel_left = True
            return
        if direction == "undefined":
            self.upset(at)
            return
        self._leave_vacant(at)
        change = 1 if direction == self._section.point(point).inward else -1
        self._wheel_left |= change < 0
        self._counts = {n + change: until for n, until in self._counts.items() if n + change >= 0}
        if self._sweep_count is not None:
            self._sweep_count += change
            rule = self._section.sweep_success
            if change < 0 and (rule == "declared" or (rule == "balanced" and self._sweep_count == 0)):
                self.cleared(at, reportable=False)

    def cleared(self, at: float, *, reportable: bool) -> None:
        """A forced clear or a successful sweep, which the device may or may not accept."""
        until = at + self._slack_ms + self._section.notification_delay_ms if reportable else inf
        self._counts[0] = max(self._counts.get(0, -inf), until)

    def sweep_commanded(self) -> None:
        self._sweep_count = self._sweep_count or 0

    def upset(self, at: float) -> None:
        """An undefined pattern, a failure or a restart: the count means nothing any more."""
        self._leave_vacant(at)
        self._counts, self._unknown, self._sweep_count = {}, False, None

    def _leave_vacant(self, at: float) -> None:
        if self._counts.get(0, -inf) >= at or (self._unknown and self._wheel_left):
            self._untold = (self._untold if at <= self._vacant_until else 0) + (not self._told)
            self._vacant_until = at + self._slack_ms
        self._told = False

    def explains(self, at: float, *, copy: bool) -> bool:
        if self._unknown and (self._wheel_left or not self._reported):
            return True
        under_way = at <= self._vacant_until and (copy or self._untold > 0 or self._says_vacant)
        return self._counts.get(0, -inf) >= at or under_way

    def reported(self, occupancy: str, at: float) -> None:
        if occupancy == "vacant":
            late = at <= self._vacant_until and self._counts.get(0, -inf) < at
            self._untold, self._told = max(0, self._untold - 1) if late else self._untold, not late
            self._counts = dict.fromkeys(self._counts, inf) if late else {0: inf}
            self._unknown, self._sweep_count = False, None
        elif occupancy == "waiting for sweeping train":
            self._sweep_count = 0 if self._reported else None
        elif occupancy in ("occupied", "disturbed") and self._reported and not self._unknown:
            self._counts = {n: until for n, until in self._counts.items() if until >= at}
        self._reported, self._says_vacant = True, occupancy == "vacant"


class TrackCircuitVacancy:
    def __init__(self, track_circuit: TrackCircuit, slack_ms: float) -> None:
        self._needs_power = track_circuit.pom and not track_circuit.vacant_without_power
        self._slack_ms = slack_ms
        self._obstacles: set[str] = set()
        self._vacant_until = inf

    def change(self, obstacle: str, present: bool, at: float) -> None:
        if obstacle == "no power" and not self._needs_power:
            return
        (self._obstacles.add if present else self._obstacles.discard)(obstacle)
        self._vacant_until = min(self._vacant_until, at + self._slack_ms) if self._obstacles else inf

    def explains(self, at: float, *, copy: bool) -> bool:
        return at <= self._vacant_until
