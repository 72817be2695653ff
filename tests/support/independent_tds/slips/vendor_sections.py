"""The slips of `vendor_faults.py` in an axle counter section."""

from support.independent_tds.axle_counter import AxleCounter
from support.independent_tds.board import Timer
from support.independent_tds.section import BY_WHEEL, INTERNAL, OCCUPANCIES
from support.independent_tds.slips.interference import sections
from support.independent_tds.slips.leftovers import Leftover
from support.independent_tds.slips.product_sections import ProductSweep
from support.independent_tds.sweep import AWAITING_ACK, WAITING
from support.independent_tds.tdp import Tdp
from support.independent_tds.track_circuit import TrackCircuit

MINUTE_MS = 60_000


class VendorSweep(ProductSweep):
    def start(self, command):
        super().start(command)
        self.section.use_up("ack_refused_after_reconnection")
        self.command = self.section.use_up("mode_kept_after_timeout") or self.command

    def wheel(self, point, inward):
        if self.phase == AWAITING_ACK and point.sweep_permitted:
            if self.bug("exit_before_ack_tolerated") and not inward:
                return
            if self.bug("entry_before_ack_resumes_sweep") and inward:
                self.phase, self.wheels = WAITING, []
        super().wheel(point, inward)

    def _excused(self, point):
        inside = sum(1 if inward else -1 for _, inward in self.wheels)
        return (self.bug("minimum_only_for_last_axle") and inside > 1) or super()._excused(point)

    def _train_detected(self):
        super()._train_detected()
        if self.bug("minimum_of_last_section"):
            last = [each for each in sections(self.section.pdi) if each.settings.sweeps][-1]
            self.shortest.start(last.settings.sweep_min_ms)

    def trigger_success(self):
        if not (self.bug("success_lost_without_pdi") and self.section.pdi.state != "established"):
            super().trigger_success()

    def _time_out(self):
        section = self.section
        if self.bug("timeout_waits_for_inhibition") and section.inhibition.running:
            self.longest.start(section.inhibition.due - section.board.now)
            return
        if self.bug("timeout_lifts_restriction"):
            section.last_out = True
        section.leave("mode_kept_after_timeout", self.command)
        super()._time_out()


class VendorCounting(Leftover, AxleCounter):
    """Wheels and timers."""

    def __init__(self, board, pdi, settings):
        super().__init__(board, pdi, settings)
        self.sweep = VendorSweep(self)
        self.healing = Timer(board, self._heal)

    def _forget_occupation(self):
        super()._forget_occupation()
        self.entries = []  # the point of each incoming axle

    def _start_afresh(self):
        self.healing.stop()
        super()._start_afresh()

    @property
    def able(self):
        if self.bug("variant_a_unable_with_axles") and self.count > 0 and not self.last_out:
            return False
        return super().able

    def wheel(self, point_id, direction):
        blind_points, until = self.left("clearance_blinds_shared_point") or ((), 0)
        if point_id in blind_points and self.board.now < until:
            return
        self.healing.stop()
        self.leave("last_axle_after_drfc_missed", self.by_drfc)
        super().wheel(point_id, direction)
        if self.bug("repeated_patterns_escalate") and direction == "undefined" and not self.failed:
            self._note_pattern()

    def _note_pattern(self):
        now = self.board.now
        self.stale = [*(instant for instant in self.stale or () if now - instant < MINUTE_MS), now]
        if len(self.stale) >= 3:
            self.set_failed(True)

    def _undefined_pattern(self, point):
        if self.bug("pattern_disturbance_heals") and self.track == "vacant":
            self.healing.start(90_000)
        if self.bug("pattern_raises_level"):
            self.count = self.level = self.count + 1
        super()._undefined_pattern(point)
        if self.bug("tdp_takes_sections_pattern"):
            for each in self.pdi.elements:
                if isinstance(each, Tdp) and self.shares_a_point(each) and each.settings.point != point.id:
                    each.wheel(point.id, "undefined")

    def _heal(self):
        if not (self.failed or self.sweep.phase):
            self._become_vacant()
            self.report()

    def _axle(self, point, inward):
        just_emptied = self.track == "vacant" and self.board.now < (self.left("straggler_exit_ignored") or 0)
        if just_emptied and not inward:
            return
        if inward:
            self.entries.append(point)
        in_delay = self.delay.running
        super()._axle(point, inward)
        if self.bug("entry_in_delay_stays_outgoing") and in_delay:
            self.last_out = True
        if self.bug("breaking_wheel_trigger_internal") and self.sweep.failure:
            self.trigger = INTERNAL

    def _last_axle_out(self, point):
        if self.left("last_axle_after_drfc_missed"):
            self._inhibit()
            return
        self.use_up("fc_c_needs_train_between")
        self.leave("straggler_exit_ignored", self.board.now + self.settings.notification_delay_ms + 3000)
        super()._last_axle_out(point)
        if self.bug("backing_out_skips_delay") and self.delay.running and self.entries[:1] == [point]:
            self.delay.start(0)
        if self.bug("copy_calls_delay_vacant") and self.delay.running and not self.sweep.phase:
            self.copy_to_maintainer("tvps_status", occupancy="vacant", able=False)

    def _inhibition_over(self):
        one_short = self.able and self.track == "occupied" and self.count == 1
        if self.bug("long_train_miscount_corrected") and one_short and len(self.entries) >= 24:
            self.level = 0
            self._become_vacant()
        super()._inhibition_over()


class VendorCommands(Leftover, AxleCounter):
    """Commands and their rejection."""

    def command(self, source, command):
        if source == "internal" and self.left("internal_fc_u_works_once"):
            return
        if source == "maintainer" and self.bug("maintainer_waits_for_first_pdi") and not self.pdi.connections:
            return
        super().command(source, command)

    def _configured(self, source, command):
        if self.bug("maintainer_rights_shared") and source == "maintainer" and command != "visual-sweep":
            return any(each.settings.claims(source, command) for each in sections(self.pdi))
        if self.bug("drfc_enabled_by_fc_c") and command == "DRFC" and self.settings.claims(source, "FC-C"):
            return True
        return super()._configured(source, command)

    def _permitted(self, source, command):
        if self._wrongly_refuses(source, command):
            return False
        return self._wrongly_accepts(source, command) or super()._permitted(source, command)

    def _wrongly_refuses(self, source, command):
        if command == "FC-C":
            foreign = self.by_drfc and self.left("fc_c_needs_source_of_drfc") not in (None, source)
            return foreign or self.left("fc_c_needs_train_between")
        if command == "FC-U":
            return (
                self.bug("maintainer_fc_u_refused_in_sweep") and source == "maintainer" and self.sweep.phase
            )
        if command == "visual-sweep":
            return self.bug("visual_needs_empty_count") and self.count > 0
        return command == "ACK" and self.left("ack_refused_after_reconnection")

    def _wrongly_accepts(self, source, command):
        if self.failed:
            return self.bug("failed_section_answers_ufl") and command == "UFL"
        if self.bug("maintainer_fc_c_skips_restriction") and (source, command) == ("maintainer", "FC-C"):
            return self.status()[0] == "disturbed" and not self.busy
        return False

    def _execute(self, source, command):
        super()._execute(source, command)
        if source == "internal":
            self.leave("internal_fc_u_works_once")
        if command == "DRFC":
            self.leave("fc_c_needs_source_of_drfc", source)
        if command == "FC-C":
            self.leave("fc_c_needs_train_between")

    def force_clear(self, how):
        super().force_clear(how)
        self.use_up("mode_kept_after_timeout")
        if self.bug("clearance_blinds_shared_point"):
            for other in filter(self.shares_a_point, self.neighbours):
                other.stale = self.settings.point_ids, self.board.now + 3000
        if self.bug("circuit_freed_by_clearance") and how == "FC-U":
            circuits = [each for each in self.pdi.elements if isinstance(each, TrackCircuit)]
            index = sections(self.pdi).index(self)
            for circuit in circuits[index : index + 1]:
                circuit._take(False, circuit.power_ok)


class VendorStatus(Leftover, AxleCounter):
    """Failures, the boot, the connection and reports."""

    def __init__(self, board, pdi, settings):
        super().__init__(board, pdi, settings)
        self.refresh = Timer(board, lambda: self.show(self.shown, copy=False))

    def boot(self, failed, cold):
        super().boot(failed, cold)
        self.leave("failed_boot_repairs_to_vacant", failed)

    def _start_afresh(self):
        super()._start_afresh()
        if self.use_up("failed_boot_repairs_to_vacant"):
            self.track = "vacant"

    def wheel(self, point_id, direction):
        if self.bug("wheel_in_failure_stores_trigger") and self.failed:
            self.trigger = BY_WHEEL
        super().wheel(point_id, direction)

    def connection_lost(self):
        super().connection_lost()
        self.leave("ack_refused_after_reconnection", self.sweep.phase == AWAITING_ACK)

    def show(self, status, level=None, copy=True):
        super().show(status, level, copy)
        if self.bug("idle_status_repeated"):
            self.refresh.start(MINUTE_MS)

    def _payload(self, level=None):
        if self.bug("level_omits_barred_point") and level is not None:
            level -= sum(self.tally[point.id] for point in self.settings.points if not point.sweep_permitted)
        payload = super()._payload(level)
        if self.bug("ufl_answer_hides_sweep") and level is not None and self.sweep.phase:
            payload[0] = OCCUPANCIES.index(self.track) + 1
            payload[5] = 1 if self.track == "disturbed" else payload[5]
        return payload
