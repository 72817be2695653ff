"""What a scenario has said of an element so far.

This is bookkeeping for the timing alone: which timers run, and so what the next stimulus must not wait
for. What the device has to report always stands in the steps.
"""

from tds_core.profile import AxleCounter, Tdp, TrackCircuit
from tds_core.profile.elements import Point
from tds_core.telegrams import SWEEP_STATES, Ability, Disturbance, Occupancy, Passing
from tds_execution.script import Timer, TimerKind
from tds_execution.timers import DELAY, INHIBITION, PATTERN_DELAY, SWEEP_MAX, SWEEP_MIN, TDP_DELAY


class ScenarioState:
    def __init__(self) -> None:
        self.running: dict[TimerKind, Timer] = {}
        self.started: dict[TimerKind, Timer] = {}  # the latest start of each, even if it was stopped
        self.failed = False
        self.down = False  # the device is off or in fallback

    def start(self, kind: TimerKind, ms: int, action: int, *, running: bool = True) -> None:
        self.started[kind] = Timer(kind, ms, action)
        if running:
            self.running[kind] = self.started[kind]

    def stop(self, *kinds: TimerKind) -> None:
        for kind in kinds:
            self.running.pop(kind, None)

    def timers(self, *kinds: TimerKind) -> list[Timer]:
        return [self.running[kind] for kind in kinds if kind in self.running]

    def pending(self) -> list[Timer]:
        """The running timers whose expiry would show."""
        return list(self.running.values())

    def outlasting(self, kind: TimerKind) -> list[Timer]:
        """The running timers that must not run out before this one."""
        return []

    def restart(self) -> None:
        self.running.clear()


class SectionScenarioState(ScenarioState):
    def __init__(self, section: AxleCounter) -> None:
        super().__init__()
        self.config = section
        self.occupancy = Occupancy.VACANT
        self.ability = Ability.UNABLE
        self.disturbance = Disturbance.NOT_APPLICABLE
        self.count = 0
        self.unreliable = False
        self.old_level: int | None = None  # from before a failure or a restart, until a wheel counts (OP-06)
        self.last_wheel_left = False
        self.entry: Point | None = None  # fixed by a neighbour that takes part
        self.exit: Point | None = None
        self.rest_of_train: list[tuple[Point, bool]] = []  # (point, entering) of a sweeping train
        self.train_completes = False
        self.points_to_test: list[Point] = []  # the first is the point under test

    @property
    def sweeping(self) -> bool:
        return self.occupancy in SWEEP_STATES

    @property
    def becomes_able(self) -> bool:
        if self.occupancy is Occupancy.VACANT:
            return False
        return self.last_wheel_left or (self.unreliable and self.config.variant == "A")

    def pending(self) -> list[Timer]:
        shows = self.becomes_able and not self.sweeping
        return self.timers(DELAY, SWEEP_MAX, *([INHIBITION] if shows else []))

    def outlasting(self, kind: TimerKind) -> list[Timer]:
        if kind is SWEEP_MAX:
            return self.timers(DELAY, *([INHIBITION] if self.becomes_able else []))
        return self.timers(SWEEP_MAX)

    def wheel(self, action: int, entering: bool | None) -> None:
        """Follows a wheel. `entering` is None for an undefined pattern."""
        if self.failed or self.down:
            return
        self.old_level = self.old_level if entering is None else None
        self.count += {True: 1, False: -1, None: 0}[entering]
        self.unreliable |= entering is None or self.count < 0
        self.last_wheel_left = entering is False
        balanced = self.count == 0 and not self.unreliable
        self.stop(INHIBITION, DELAY)
        self.start(INHIBITION, self.config.inhibition_ms, action, running=not balanced)
        if balanced:
            self.start(DELAY, self.config.notification_delay_ms, action)
        if self.occupancy is Occupancy.WAITING_FOR_SWEEPING_TRAIN:
            self.start(SWEEP_MIN, self.config.sweep_min_ms or 0, action)
            self.start(SWEEP_MAX, self.config.sweep_max_ms or 0, action)
            self.occupancy = Occupancy.SWEEPING_TRAIN_DETECTED
        elif self.occupancy is Occupancy.VACANT:
            self.occupancy = Occupancy.DISTURBED if self.unreliable else Occupancy.OCCUPIED

    def reported(self, occupancy: Occupancy, ability: Ability, disturbance: Disturbance) -> None:
        self.occupancy, self.ability, self.disturbance = occupancy, ability, disturbance
        if occupancy is not Occupancy.SWEEPING_TRAIN_DETECTED:
            self.stop(SWEEP_MIN, SWEEP_MAX)
        if occupancy is Occupancy.VACANT:
            self.count, self.unreliable, self.old_level = 0, False, None
            self.stop(DELAY)

    def restart(self) -> None:
        super().restart()
        self.old_level = self.count if self.old_level is None else self.old_level
        self.count, self.unreliable, self.last_wheel_left = 0, True, False
        self.occupancy = Occupancy.DISTURBED


class TrackCircuitScenarioState(ScenarioState):
    def __init__(self, track_circuit: TrackCircuit) -> None:
        super().__init__()
        self.config = track_circuit
        self.wheel_inside = False
        self.power_ok = True


class TdpScenarioState(ScenarioState):
    def __init__(self, tdp: Tdp) -> None:
        super().__init__()
        self.config = tdp
        self.passing = Passing.NOT_PASSED

    def wheel(self, action: int, *, undefined: bool) -> None:
        if self.failed or self.down:
            return
        if not undefined or TDP_DELAY in self.running:
            self.stop(PATTERN_DELAY)
            self.start(TDP_DELAY, self.config.delay_ms, action)
        elif PATTERN_DELAY not in self.running:
            disturbed = self.passing is Passing.DISTURBED
            self.start(PATTERN_DELAY, self.config.undefined_pattern_delay_ms, action, running=not disturbed)
