"""An axle counter section with its commands."""

from support.independent_tds.section import BY_INTERLOCKING, BY_MAINTAINER, INTERNAL, Section
from support.independent_tds.sweep import AWAITING_ACK, CANCELLED, DETECTED, WAITING


class AxleCounter(Section):
    rejections = 0
    clearances = 0
    last_command = None

    def command(self, source, command):
        self.board.has_limit = command not in ("DRFC", "UFL", "Cancel", "visual-sweep")
        if source == "maintainer" and not self.pdi.connected and self.bug("maintainer_needs_connection"):
            return
        if command in ("FC-U", "FC-C", "DRFC") and source != "internal":
            self.source = source
        if not self._configured(source, command):
            self.refuse_unconfigured(source)
            if command == "FC-U" and self.sweep.phase and self.bug("unconfigured_fc_u_ends_sweep"):
                self.sweep.fail(CANCELLED)
                self.report()
        elif self._permitted(source, command):
            self._execute(source, command)
        else:
            self._turn_down(source, command)
        self.last_command = command

    def _configured(self, source, command):
        if self.bug("sources_not_told_apart") and source == "maintainer":
            return self.settings.claims(source, command) or self.settings.claims("interlocking", command)
        if self.bug("sweep_modes_not_told_apart") and command in ("FC-P", "FC-P-A"):
            return self.settings.sweeps
        return self.settings.claims(source, command)

    def _permitted(self, source, command):
        phase = self.sweep.phase
        if self.failed:
            return False
        if command == "FC-C":
            if self.bug("fc_c_in_waiting_sweep") and phase == WAITING and source == "maintainer":
                return self.last_out
            return self.able
        if command == "Cancel":
            if (
                self.inhibition.running
                and phase == AWAITING_ACK
                and self.bug("cancel_rejected_in_inhibition")
            ):
                return False
            if self.delay.running and self.varies("delay_blocks_cancel"):
                return False
            return bool(phase) and not (self.delay.running and self.varies("timers_block_ack_and_cancel"))
        if command == "ACK":
            if phase == DETECTED and self.last_out and self.bug("ack_before_success"):
                return True
            if self.inhibition.running and self.varies("inhibition_blocks_ack"):
                return False
            return phase == AWAITING_ACK and not (self.busy and self.varies("timers_block_ack_and_cancel"))
        if command == "visual-sweep":
            if self.sweep.had_train and self.bug("visual_refused_after_broken_sweep"):
                return False
            return phase == WAITING or (phase == DETECTED and not self.busy and self.bug("visual_with_train"))
        if self._blocked(source, command) or self.track == "vacant":
            return False
        if command == "DRFC":
            if self.had_drfc and self.bug("drfc_once_per_occupation"):
                return False
            if self.sweep.timed_out and self.bug("drfc_refused_after_timeout"):
                return False
            return not phase and not self.able
        if command in ("FC-P", "FC-P-A") and self.bug("one_sweep_at_a_time"):
            return not phase and not any(other.sweep.phase for other in self.neighbours)
        return command in ("FC-U", "UFL") or not phase

    def _blocked(self, source, command):
        if source == "maintainer" and command == "FC-U" and self.bug("maintainer_fc_u_in_delay"):
            return self.inhibition.running
        if source == "internal" and self.sweep.phase and self.bug("internal_fc_u_in_inhibited_sweep"):
            return False
        if command == "FC-U" and self.inhibition.running and self.bug("fc_u_before_inhibition_ends"):
            return self.inhibition.due - self.board.now > self.settings.inhibition_ms // 2
        return self.busy

    def _turn_down(self, source, command):
        self.rejections += 1
        technical = self.failed
        if self.bug("neighbour_makes_rejection_technical"):
            technical = technical or any(other.failed for other in self.neighbours)
        if command in ("UFL", "Cancel") and self.bug("rejection_goes_to_last_source"):
            source = self.source
        if command == "visual-sweep" and self.bug("visual_rejection_never_technical"):
            technical = False
        if self.failed and command == "FC-C" and self.bug("technical_rejection_late"):
            self.board.dawdle_ms = 600
        if not (self.bug("every_eighth_rejection_lost") and self.rejections % 8 == 0):
            self.reject(source, technical)
        if source == "internal" and self.bug("internal_rejection_sent"):
            self.reject("interlocking", technical)
        if source == "maintainer" and command == "DRFC" and self.bug("maintainer_rejection_also_sent"):
            self.reject("interlocking", technical)
        self._after_rejection(source, command)

    def _after_rejection(self, source, command):
        if (
            self.varies("failure_named_after_last_command")
            and self.sweep.phase
            and command.startswith("FC-P")
        ):
            self.sweep.named = command
        if self.bug("rejection_restarts_inhibition") and self.inhibition.running:
            self.inhibition.start(self.settings.inhibition_ms)
        if self.bug("rejection_stores_trigger") and source == "interlocking":
            self.trigger = BY_INTERLOCKING
        if self.bug("rejected_drfc_acts_in_sweep") and command == "DRFC" and self.sweep.phase:
            self.last_out = True
        if self.bug("rejected_drfc_acts_in_inhibition") and command == "DRFC" and self.inhibition.running:
            self.last_out = True
        if self.bug("rejected_drfc_acts_after_repair") and command == "DRFC" and self.failed:
            self.lifted_in_failure = True
        if self.bug("rejected_fc_c_is_remembered") and command == "FC-C" and self.inhibition.running:
            self.board.after(self.inhibition.due - self.board.now + 1, lambda: self._retry(source))
        if self.bug("rejected_fc_p_drops_acknowledgement") and command == "FC-P" and self.sweep.phase:
            self.sweep.command = command
        if self.bug("early_acknowledgement_remembered") and command == "ACK" and self.sweep.phase:
            self.sweep.command = "FC-P"

    def _retry(self, source):
        if self.able:
            self._execute(source, "FC-C")

    def _execute(self, source, command):
        trigger = self.trigger
        self.trigger = {"interlocking": BY_INTERLOCKING, "maintainer": BY_MAINTAINER}.get(source, INTERNAL)
        self.early_able = False
        if command in ("FC-U", "FC-C"):
            self._clear(source, command)
        elif command == "DRFC":
            if source == "maintainer" and self.track == "disturbed" and self.bug("maintainer_drfc_trigger"):
                self.trigger = BY_INTERLOCKING
            if self.bug("drfc_drops_an_axle") and self.count > 1:
                self.count = self.level = self.count - 1
            self.last_out = self.by_drfc = self.had_drfc = True
            if self.count > 0 and self.bug("drfc_heals_disturbance"):
                self.track = "occupied"
            if self.bug("drfc_expires"):
                self.drfc_life.start(30_000)
        elif command == "UFL":
            if self.by_drfc and self.bug("ufl_withdraws_drfc"):
                self.last_out = False
            if self.sweep.longest.running and self.bug("ufl_restarts_maximum"):
                self.sweep.longest.start(self.settings.sweep_max_ms)
            if self.bug("ufl_keeps_trigger"):
                self.trigger = trigger
            self._answer_level()
        elif command == "Cancel":
            self._cancel()
        elif command == "ACK":
            self.sweep.stop()
            self.force_clear(command)
            for other in self.neighbours:
                if other.sweep.phase == AWAITING_ACK and self.bug("acknowledgement_reaches_every_section"):
                    other.command(source, command)
        elif command == "visual-sweep":
            self.sweep.succeed()
        else:
            self.sweep.start(command)
        self.report()

    def _clear(self, source, command):
        self.clearances += 1
        follows_broken_sweep = (
            command == "FC-U" and self.sweep.broken and self.last_command == self.sweep.named
        )
        if self.bug("every_fifth_clearance_late") and self.clearances % 5 == 0:
            self.board.dawdle_ms = 600
        if self.sweep.phase and source == "internal" and self.bug("internal_fc_u_ends_sweep_silently"):
            self.sweep.stop()
        elif self.sweep.phase or (follows_broken_sweep and self.varies("failure_named_after_last_command")):
            self.sweep.fail(CANCELLED)
        self.force_clear(command)

    def _cancel(self):
        if self.sweep.phase == AWAITING_ACK and self.varies("able_after_cancelled_acknowledgement"):
            self.last_out = True
            self.early_able = self.inhibition.running
        if self.sweep.phase == AWAITING_ACK and self.varies("cancelled_acknowledgement_acts_as_drfc"):
            self.last_out = True
        if self.bug("cancel_ends_inhibition"):
            self.inhibition.stop()
        self.sweep.fail(CANCELLED)
        if self.bug("cancel_hits_neighbour"):
            for other in self.neighbours:
                if other.sweep.phase:
                    other.sweep.fail(CANCELLED)
                    other.report()

    def _answer_level(self):
        level = self.level
        if self.cached_level is not None and self.bug("level_cached_until_next_status"):
            level = self.cached_level
        if level < 0 and self.varies("negative_level_as_magnitude"):
            level = -level
        if level < 0 and self.varies("negative_level_as_zero"):
            level = 0
        if level < 0 and self.varies("negative_level_as_65535"):
            level = -1
        if self.bug("level_has_one_byte") and level > 0:
            level &= 0xFF
        if self.bug("level_frozen_in_sweep") and self.sweep.phase:
            level -= sum(1 if inward else -1 for _, inward in self.sweep.wheels)
        if self.bug("ufl_renames_sweep") and self.sweep.phase:
            self.sweep.named = "FC-P-A"
        self.show(self.status(), level, copy=self.varies("copies_everything"))
        self.level_leaks = self.bug("level_leaks_into_next_status")
