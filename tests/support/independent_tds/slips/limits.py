"""Slips that need many repetitions, a large number, a long time or the edge of a timer."""

from support.independent_tds.axle_counter import AxleCounter
from support.independent_tds.pdi import Pdi
from support.independent_tds.slips.connection import STATUSES
from support.independent_tds.slips.counting import CLOCK_PERIOD
from support.independent_tds.slips.phases import HANDSHAKE
from support.independent_tds.slips.recovery import NEVER
from support.independent_tds.slips.sweeping import FallibleSweep
from support.independent_tds.sweep import AWAITING_ACK, CANCELLED
from support.independent_tds.tdp import Tdp
from support.independent_tds.track_circuit import TrackCircuit

LOG_SIZE = 16
CHATTER_MS = 10_000


def _in_last_second(timer):
    return timer.running and timer.due - timer.board.now < 1000


class LimitSweep(FallibleSweep):
    def fail(self, reason):
        self.section.broken_sweeps += reason != CANCELLED
        super().fail(reason)

    def apply_national_rule(self):
        if self.bug("sweep_log_holds_16") and self.settings.sweep_success == "balanced":
            del self.wheels[:-LOG_SIZE]
        super().apply_national_rule()

    def trigger_success(self):
        if not (self.bug("success_lost_in_last_second") and _in_last_second(self.longest)):
            super().trigger_success()

    def succeed(self):
        super().succeed()
        if self.bug("acknowledgement_wait_overflows") and self.phase == AWAITING_ACK:
            self.longest.start(CLOCK_PERIOD - 1)


class LimitCounter(AxleCounter):
    last_axle = (None, None)  # where and whether inward
    reversals = 0  # at that point, while I ran
    inhibited_since = 0
    wheel_at = None
    interruptions = 0  # of the delay, since the boot
    expiry_tick = None

    def __init__(self, board, pdi, settings):
        super().__init__(board, pdi, settings)
        self.sweep = LimitSweep(self)

    def boot(self, failed, cold):
        self.wheel_at, self.interruptions = None, 0
        super().boot(failed, cold)

    def _forget_occupation(self):
        super()._forget_occupation()
        self.broken_sweeps = 0

    def _axle(self, point, inward):
        (place, way), self.last_axle = self.last_axle, (point, inward)
        self.reversals = self.reversals + (way != inward) if place is point and self.inhibition.running else 0
        if self.bug("rocking_axle_filtered") and self.reversals == 4:
            self.reversals = 0
            return
        committed = inward and _in_last_second(self.delay) and self.settings.notification_delay_ms > 1000
        if self.bug("vacant_committed_in_last_second") and committed:
            self.board.after(self.delay.due - self.board.now, self._send_committed_vacant)
        self.interruptions += self.delay.running
        super()._axle(point, inward)

    def _send_committed_vacant(self):
        if self.shown[0] == "occupied":
            self.show(("vacant", False, False))
            self.report()

    def _last_axle_out(self, point):
        super()._last_axle_out(point)
        if self.bug("interrupted_delays_leak_timers") and self.interruptions >= 4 and self.delay.running:
            self.delay.start(0)

    def _inhibit(self):
        self.wheel_at = self.board.now
        if not self.inhibition.running:
            self.inhibited_since = self.board.now
        super()._inhibit()
        overflows = self.bug("inhibition_deadline_overflows")
        if overflows and self.inhibition.due - self.inhibited_since >= CLOCK_PERIOD:
            self.inhibition.start(0)

    def _inhibition_over(self):
        self.expiry_tick = tick = self.board.now // 100
        if self.bug("expiry_in_same_tick_lost") and any(each.expiry_tick == tick for each in self.neighbours):
            self.inhibition.due = NEVER
        else:
            super()._inhibition_over()

    def _blocked(self, source, command):
        age = 0 if self.wheel_at is None else (self.board.now - self.wheel_at) % CLOCK_PERIOD
        if self.bug("old_inhibition_returns") and age >= CLOCK_PERIOD // 2:
            return True
        if (
            self.bug("three_failed_sweeps_lock_out")
            and command.startswith("FC-P")
            and self.broken_sweeps >= 3
        ):
            return True
        return super()._blocked(source, command)

    def _payload(self, level=None):
        payload = super()._payload(level)
        if self.bug("level_sign_extended") and level is not None and 128 <= level <= 255:
            payload[3] = 0xFF
        return payload


class LimitCircuit(TrackCircuit):
    def boot(self, failed, cold):
        self.changes = []  # when the occupancy changed lately
        super().boot(failed, cold)

    def sense(self, occupied, power_ok):
        if self.bug("circuit_chatter_freezes") and occupied != self.occupied:
            now = self.board.now
            self.changes = [instant for instant in self.changes if now - instant < CHATTER_MS]
            if len(self.changes) >= 8:
                self.board.after(self.changes[0] + CHATTER_MS - now, lambda: self.sense(**self.rails))
                return
            self.changes.append(now)
        super().sense(occupied, power_ok)


class LimitTdp(Tdp):
    patterns = 0  # within one run of their delay

    def _undefined_pattern(self):
        self.patterns = self.patterns + 1 if self.doubt.running else 1
        super()._undefined_pattern()
        if self.bug("tdp_third_pattern_disturbs") and self.patterns == 3:
            self.doubt.start(0)


class LimitPdi(Pdi):
    abandoned = 0  # handshakes since the boot

    def boot(self, cold):
        super().boot(cold)
        self.abandoned = 0
        self.backlog = []  # the statuses that could not be sent

    def close(self):
        self.abandoned += self.state in HANDSHAKE
        super().close()

    def _check_version(self, offered):
        if not (self.bug("abandoned_handshakes_leak") and self.abandoned >= 4):
            super()._check_version(offered)

    def publish(self, kind, sender, payload):
        if self.bug("backlog_holds_16") and kind in STATUSES and not self.listens_to(sender):
            self.backlog.append((sender, payload))
        super().publish(kind, sender, payload)

    def send(self, kind, sender, payload=b""):
        if kind in STATUSES and sender in dict(self.backlog[LOG_SIZE:]):
            payload = dict(self.backlog[:LOG_SIZE]).get(sender, payload)
        super().send(kind, sender, payload)

    def _establish(self):
        self.backlog = []
        super()._establish()
