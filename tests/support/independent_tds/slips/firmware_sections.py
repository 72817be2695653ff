"""The slips of `firmware_faults.py` in an axle counter section."""

from support.independent_tds.axle_counter import AxleCounter
from support.independent_tds.slips.counting import CLOCK_PERIOD
from support.independent_tds.slips.leftovers import Leftover
from support.independent_tds.slips.limits import LimitSweep
from support.independent_tds.sweep import AWAITING_ACK, DETECTED


class FirmwareSweep(LimitSweep):
    def wheel(self, point, inward):
        if self.section.left("barred_points_lost_at_repair"):
            point = point.model_copy(update={"sweep_permitted": True})
        super().wheel(point, inward)

    def trigger_success(self):
        if self.bug("second_success_acknowledges") and self.phase == AWAITING_ACK:
            self.section.acknowledge()
            return
        if not self.phase and self.section.use_up("success_taken_after_timeout") and self.section.last_out:
            self.phase = DETECTED
        super().trigger_success()

    def _time_out(self):
        if self.bug("timeout_needs_pdi") and self.section.pdi.state != "established":
            return
        super()._time_out()
        self.section.leave("success_taken_after_timeout")


class FirmwareCounting(Leftover, AxleCounter):
    """Wheels and timers."""

    first_exit_at = None  # since the last entry

    def __init__(self, board, pdi, settings):
        super().__init__(board, pdi, settings)
        self.sweep = FirmwareSweep(self)

    def wheel(self, point_id, direction):
        if not (self.bug("deaf_after_version_match") and self.pdi.state == "version agreed"):
            super().wheel(point_id, direction)

    def _axle(self, point, inward):
        if self.use_up("first_axle_after_repair_lost"):
            return
        if inward:
            self.first_exit_at = None
        elif self.first_exit_at is None:
            self.first_exit_at = self.board.now
        due = self.delay.due
        super()._axle(point, inward)
        if due and inward:
            if self.bug("interrupted_delay_parked"):
                self.board.after(CLOCK_PERIOD - 1, self._parked_delay_over)
                self.stale = self.board.now + CLOCK_PERIOD - 1
            if self.bug("entry_elsewhere_keeps_delay") and point is not self.last_point:
                self.delay.due = due
        if self.track == "occupied" and self.count > 0 and self._seems_balanced(inward):
            self._last_axle_out(point)

    def _seems_balanced(self, inward):
        first, second = (self.tally[point.id] for point in self.settings.points[:2])
        if self.bug("opposite_entries_cancel"):
            return first == second > 0
        return self.bug("zero_test_omits_third_point") and not inward and first == -second != 0

    def _parked_delay_over(self):
        if self.stale == self.board.now and self.track == "occupied" and not self.failed:
            self._delay_over()

    def _become_vacant(self):
        self.use_up("interrupted_delay_parked")
        self.use_up("success_taken_after_timeout")
        super()._become_vacant()

    def _last_axle_out(self, point):
        super()._last_axle_out(point)
        if self.delay.running and self.bug("delay_runs_from_first_exit"):
            self.delay.start(max(self.first_exit_at + self.delay.due - 2 * self.board.now, 0))
        if self.delay.running and self.left("delay_setting_lost_at_repair"):
            self.delay.start(0)

    def _inhibit(self):
        rest = self.inhibition.due - self.board.now if self.inhibition.running else 0
        if not (self.bug("inhibition_reloaded_when_half_spent") and 2 * rest > self.settings.inhibition_ms):
            super()._inhibit()

    def _inhibition_over(self):
        if self.bug("minimum_ends_with_inhibition"):
            self.sweep.shortest.stop()
        super()._inhibition_over()
        if command := self.use_up("refused_sweep_starts_later"):
            self.command("interlocking", command)


class FirmwareCommands(Leftover, AxleCounter):
    """Commands and their rejection."""

    def command(self, source, command):
        suspended = source == "maintainer" and self.pdi.state == "suspended"
        if not (suspended and self.bug("maintainer_locked_out_while_suspended")):
            super().command(source, command)

    def acknowledge(self):
        self.sweep.stop()
        self.force_clear("ACK")

    def _permitted(self, source, command):
        if self.bug("sweep_refused_at_negative_count") and command.startswith("FC-P") and self.count < 0:
            return False
        return super()._permitted(source, command)

    def _turn_down(self, source, command):
        phase = self.sweep.phase
        if self.bug("second_visual_acknowledges") and command == "visual-sweep" and phase == AWAITING_ACK:
            self.acknowledge()
            return
        super()._turn_down(source, command)
        if self.bug("rejection_ends_delay") and self.delay.running:
            self.delay.start(0)
        if self.bug("refused_fc_c_zeroes_count") and command == "FC-C":
            self.count = self.level = 0
        if self.bug("rejection_withdraws_drfc"):
            self._drfc_over()
        if command.startswith("FC-P") and self.inhibition.running and not phase:
            self.leave("refused_sweep_starts_later", command)
        if command == "FC-U" and self.failed:
            self.leave("fc_u_in_failure_stays_pending", source)

    def _clear(self, source, command):
        due = self.sweep.longest.due
        super()._clear(source, command)
        if self.bug("maximum_outlives_fc_u"):
            self.sweep.longest.due = due

    def force_clear(self, how):
        super().force_clear(how)
        for other in self.neighbours:
            if self.bug("clearance_stops_neighbours_delay"):
                other.delay.stop()
            if self.bug("clearance_heals_shared_disturbance") and other.shares_a_point(self):
                other.derive_occupancy()
                other.report()

    def shares_a_point(self, other):
        return not set(self.settings.point_ids).isdisjoint(other.settings.point_ids)

    def derive_occupancy(self):
        """From the count alone, once a wheel has been seen."""
        if self.track == "disturbed" and self.last_point and self.count >= 0 and not self.busy:
            self.track = "occupied" if self.count else "vacant"

    def _answer_level(self):
        if self.bug("ufl_rederives_occupancy"):
            self.derive_occupancy()
        super()._answer_level()
        if self.bug("level_cleared_on_read"):
            self.level = 0


class FirmwareStatus(Leftover, AxleCounter):
    """Failures, the connection and reports."""

    only_ability_changes = False

    def set_failed(self, failed):
        super().set_failed(failed)
        if not failed:
            self.leave("barred_points_lost_at_repair")
            self.leave("delay_setting_lost_at_repair")
            self.leave("first_axle_after_repair_lost")
            if source := self.use_up("fc_u_in_failure_stays_pending"):
                self.command(source, "FC-U")
        elif self.bug("failure_ends_neighbours_sweep"):
            for other in self.neighbours:
                other.sweep.stop()
                other.report()

    def connection_lost(self):
        super().connection_lost()
        if self.bug("sweep_mode_lost_with_connection") and self.sweep.phase:
            self.sweep.command = "FC-P"

    def initial_report(self):
        kind, name, payload = super().initial_report()
        if self.bug("report_rebases_count") and self.track == "occupied":
            self.count = 0
        if self.bug("report_loses_technical_reason") and self.failed:
            payload[5] = 1
        return kind, name, payload

    def show(self, status, level=None, copy=True):
        self.only_ability_changes = status[0::2] == self.shown[0::2]
        super().show(status, level, copy)

    def _copy(self):
        if not (self.bug("no_copy_of_ability_change") and self.only_ability_changes):
            super()._copy()

    def _payload(self, level=None):
        if self.bug("level_in_bcd") and level is not None and level > 0:
            level = int(str(level), 16)
        return super()._payload(level)
