"""The slips of `product_faults.py` in an axle counter section."""

from support.independent_tds.axle_counter import AxleCounter
from support.independent_tds.board import Timer
from support.independent_tds.slips.firmware_sections import FirmwareSweep
from support.independent_tds.slips.interference import sections
from support.independent_tds.slips.leftovers import Leftover
from support.independent_tds.sweep import AWAITING_ACK, CANCELLED, DETECTED, WAITING
from support.independent_tds.tdp import Tdp

IDLE_MS = 300_000


class ProductSweep(FirmwareSweep):
    def __init__(self, section):
        super().__init__(section)
        self.patience = Timer(section.board, self._give_up)

    def start(self, command):
        super().start(command)
        if self.bug("waiting_sweep_expires"):
            self.patience.start(IDLE_MS)

    def _give_up(self):
        if self.phase == WAITING:
            self.fail(CANCELLED)
            self.section.report()

    def wheel(self, point, inward):
        leaving = self.phase == DETECTED and not inward and not self.wheels[-1][1]
        if self.bug("barred_exit_tolerated_after_exit") and leaving:
            point = point.model_copy(update={"sweep_permitted": True})
        super().wheel(point, inward)

    def _train_detected(self):
        super()._train_detected()
        if self.bug("minimum_only_from_first_point") and self.wheels[0][0] != self.settings.points[0].id:
            self.shortest.stop()
        if self.bug("maximum_capped_at_signed_byte"):
            self.longest.start(min(self.settings.sweep_max_ms, 12_700))

    def trigger_success(self):
        if self.bug("success_clears_able_section") and self.section.able:
            self.section._execute("internal", "FC-C")
        super().trigger_success()


class ProductCounting(Leftover, AxleCounter):
    """Wheels and timers."""

    vacant_since = 0
    net_flow = 0  # since I last started from rest

    def __init__(self, board, pdi, settings):
        super().__init__(board, pdi, settings)
        self.sweep = ProductSweep(self)
        self.trolley = Timer(board, self._drop_trolley)

    def boot(self, failed, cold):
        super().boot(failed, cold)
        self.leave("reset_loads_first_inhibition", not cold)

    @property
    def able(self):
        at_rest = not (self.failed or self.sweep.phase or self.busy)
        return super().able or (self.bug("negative_count_always_able") and at_rest and self.count < 0)

    def wheel(self, point_id, direction):
        asleep = self.track == "vacant" and self.board.now - self.vacant_since >= IDLE_MS
        if self.bug("waking_axle_lost") and asleep:
            self.vacant_since = self.board.now
        elif not (self.bug("emptying_axle_not_handed_over") and self._neighbour_emptied(point_id)):
            self.trolley.stop()
            super().wheel(point_id, direction)

    def _neighbour_emptied(self, point_id):
        return any(
            other.delay.due == self.board.now + other.settings.notification_delay_ms
            for other in self.neighbours
            if other.last_point and other.last_point.id == point_id
        )

    def _undefined_pattern(self, point):
        latched = self.left("pattern_latch_outlasts_clearance") or set()
        if point.id not in latched or self.track == "disturbed":
            self.leave("pattern_latch_outlasts_clearance", latched | {point.id})
            self.net_flow = 0
            super()._undefined_pattern(point)

    def _axle(self, point, inward):
        was_vacant = self.track == "vacant"
        credit = self.use_up("cleared_axles_absorb_exits")
        if credit and was_vacant and not inward:
            self.leave("cleared_axles_absorb_exits", credit - 1)
            return
        if self.bug("reversal_keeps_direction") and self.inhibition.running and point is self.last_point:
            inward = inward and not self.last_out
        self.net_flow = (self.net_flow if self.inhibition.running else 0) + (1 if inward else -1)
        super()._axle(point, inward)
        if self.bug("ability_follows_net_flow") and self.net_flow < 0:
            self.last_out = True
        if self.bug("lone_axle_suppressed") and was_vacant and inward:
            self.trolley.start(60_000)

    def _drop_trolley(self):
        if self.status()[0] == "occupied":
            self._become_vacant()
            self.report()

    def _count(self, inward):
        super()._count(inward)
        if self.count < 0:
            self.leave("disturbance_lost_at_zero")
        elif self.count == 1 and self.use_up("disturbance_lost_at_zero"):
            self.track = "occupied"

    def _inhibit(self):
        super()._inhibit()
        if self.left("reset_loads_first_inhibition"):
            self.inhibition.start(sections(self.pdi)[0].settings.inhibition_ms)

    def _last_axle_out(self, point):
        super()._last_axle_out(point)
        if self.bug("delay_setting_has_one_byte") and self.delay.running:
            self.delay.start(self.settings.notification_delay_ms % 2560)

    def _become_vacant(self):
        self.vacant_since = self.board.now
        self.use_up("disturbance_lost_at_zero")
        self.leave("cleared_axles_absorb_exits", max(self.count, 0))
        super()._become_vacant()


class ProductCommands(Leftover, AxleCounter):
    """Commands and their rejection."""

    def wheel(self, point_id, direction):
        self.leave("pattern_does_not_block_fc_u", direction == "undefined")
        self.use_up("visual_open_after_cancel")
        super().wheel(point_id, direction)

    def _permitted(self, source, command):
        if command == "FC-C" and not self.failed:
            if self.bug("fc_c_goes_by_sent_ability") and not self.pdi.listens_to(self.name):
                return bool(self.stale)
            if self.bug("fc_c_taken_for_ack") and self.sweep.phase == AWAITING_ACK:
                return not self.busy
        if command == "visual-sweep" and self.use_up("visual_open_after_cancel") and not self.failed:
            return True
        if command == "DRFC" and self.delay.running and self.bug("drfc_accepted_in_delay"):
            return not self.sweep.phase
        if command in ("FC-U", "FC-C") and self.board.now < (self.left("busy_after_ufl") or 0):
            return False
        return super()._permitted(source, command)

    def _blocked(self, source, command):
        if command == "FC-U" and self.left("pattern_does_not_block_fc_u"):
            return False
        return super()._blocked(source, command)

    def _turn_down(self, source, command):
        super()._turn_down(source, command)
        if self.bug("rejection_stops_maximum"):
            self.sweep.longest.stop()
        if source == "maintainer":
            self.leave("copy_after_rejection_lost")

    def _execute(self, source, command):
        phase = self.sweep.phase
        if self.bug("fc_c_taken_for_ack") and command == "FC-C" and phase == AWAITING_ACK:
            command = "ACK"
        super()._execute(source, command)
        self.leave("visual_open_after_cancel", command == "Cancel" and phase == WAITING)
        if command == "UFL":
            self.leave("busy_after_ufl", self.board.now + 2000)
            if self.bug("ufl_ends_minimum"):
                self.sweep.shortest.stop()
        if command == "DRFC" and self.bug("drfc_zeroes_level"):
            self.level = 0
        if command == "Cancel" and self.bug("cancel_zeroes_level"):
            self.level = 0
        if command == "FC-U" and not self.pdi.listens_to(self.name):
            self.leave("local_clearance_repeated", source)

    def force_clear(self, how):
        super().force_clear(how)
        if self.bug("fc_c_reaches_able_neighbours") and how == "FC-C":
            for other in self.neighbours:
                if other.able and other.track == "occupied":
                    other.force_clear(how)
        if self.bug("tdp_reset_by_clearance"):
            for each in self.pdi.elements:
                if isinstance(each, Tdp) and not each.failed and self.shares_a_point(each):
                    Tdp.set_failed(each, False)


class ProductStatus(Leftover, AxleCounter):
    """Failures, the boot, the connection and reports."""

    def boot(self, failed, cold):
        resumes = self.bug("delay_resumes_after_reset") and self.delay.running and not (cold or failed)
        if self.bug("boot_failure_spreads"):
            earlier = self.pdi.elements[: self.pdi.elements.index(self)]
            failed = failed or any(each.failed for each in earlier)
        super().boot(failed, cold)
        if resumes:
            self.delay.start(self.settings.notification_delay_ms)
            self.shown = self.status()

    def set_failed(self, failed):
        if failed:
            self.leave("third_failure_latches", (self.left("third_failure_latches") or 0) + 1)
        if not (self._misses_failure() if failed else self._misses_repair()):
            self.leave("no_copy_of_repair", not failed)
            super().set_failed(failed)

    def _misses_failure(self):
        if self.bug("failure_masked_before_ack"):
            return self.sweep.phase == AWAITING_ACK
        return self.bug("failure_masked_by_neighbours") and any(other.failed for other in self.neighbours)

    def _misses_repair(self):
        if self.bug("repair_missed_while_suspended"):
            return self.pdi.state == "suspended"
        return self.left("third_failure_latches") == 3

    def connection_lost(self):
        super().connection_lost()
        self.leave("fc_c_goes_by_sent_ability", self.shown[1])
        if self.bug("sweep_name_lost_with_connection") and self.sweep.phase:
            self.sweep.named = "FC-P"

    def _copy(self):
        if not (self.use_up("no_copy_of_repair") or self.use_up("copy_after_rejection_lost")):
            super()._copy()
