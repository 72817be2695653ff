"""Slips in the sweeping process and in the commands that drive it."""

from support.independent_tds.axle_counter import AxleCounter
from support.independent_tds.section import INTERNAL
from support.independent_tds.sweep import AWAITING_ACK, CANCELLED, DETECTED, TIMEOUT, WAITING, Sweep


class FallibleSweep(Sweep):
    last_out_at_start = False
    last_reason = None  # of the previous failed sweep since the boot
    wait_was_broken = False  # a wheel ended the wait for the acknowledgement

    def start(self, command):
        section, wheels = self.section, self.wheels if self.broken else []
        self.last_out_at_start, self.wait_was_broken = section.last_out, False
        if self.bug("sweep_restarted_by_second_command"):
            self.stop()
        super().start(command)
        if self.bug("wheels_of_failed_sweep_kept"):
            self.wheels = wheels
        if self.bug("sweep_start_drops_ability"):
            section.last_out = False
        if self.bug("sweep_start_zeroes_count"):
            section.count = section.level = 0
        if self.bug("sweep_start_reported_late") and command == "FC-P-A":
            section.board.dawdle_ms = 800

    def fail(self, reason):
        self.wait_was_broken = self.phase == AWAITING_ACK and reason != CANCELLED
        super().fail(reason)
        if self.bug("failure_reason_one_behind") and self.last_reason:
            self.failure = (self.failure[0], self.last_reason)
        self.last_reason = reason

    def send_failure(self):
        failure = self.failure
        super().send_failure()
        if self.bug("timeout_message_doubled") and failure and failure[1] == TIMEOUT:
            self.failure = failure
            super().send_failure()

    def wheel(self, point, inward):
        if self.phase == WAITING:
            if self.bug("barred_entry_taken_for_train") and inward:
                self.wheels.append((point.id, inward))
                self._train_detected()
                return
            if self.bug("exit_while_waiting_tolerated") and not inward and point.sweep_permitted:
                return
        super().wheel(point, inward)
        if self.bug("maximum_stops_at_first_exit") and not inward:
            self.longest.stop()

    def _train_detected(self):
        super()._train_detected()
        if self.bug("maximum_starts_after_minimum"):
            self.longest.start(self.settings.sweep_min_ms + self.settings.sweep_max_ms)
        if self.bug("minimum_timer_shared"):
            for other in self.section.neighbours:
                if other.sweep.phase == DETECTED:
                    other.sweep.shortest.start(self.settings.sweep_min_ms)

    def succeed(self):
        if self.phase == WAITING:
            if self.bug("visual_skips_acknowledgement"):
                self.command = "FC-P"
            if self.bug("visual_trigger_internal"):
                self.section.trigger = INTERNAL
        super().succeed()

    def _time_out(self):
        if self.bug("timeout_after_exit_counts_as_success") and not self.wheels[-1][1]:
            self.trigger_success()
            return
        if self.bug("timeout_disturbs_section"):
            self.section.track = "disturbed"
        super()._time_out()


class SweepingSlips(AxleCounter):
    trigger_before_command = None

    def __init__(self, board, pdi, settings):
        super().__init__(board, pdi, settings)
        self.sweep = FallibleSweep(self)

    def boot(self, failed, cold):
        self.sweep.last_reason, self.sweep.wait_was_broken = None, False
        super().boot(failed, cold)

    def _become_vacant(self):
        self.sweep.wait_was_broken = False
        super()._become_vacant()

    def _permitted(self, source, command):
        sweep = self.sweep
        if not self.failed and not self.busy:
            if self.bug("sweep_restarted_by_second_command") and command.startswith("FC-P"):
                return sweep.phase == DETECTED or super()._permitted(source, command)
            if self.bug("cancel_accepted_after_failed_sweep") and command == "Cancel" and sweep.broken:
                return True
            if self.bug("ack_accepted_after_broken_wait") and command == "ACK" and sweep.wait_was_broken:
                return True
        return super()._permitted(source, command)

    def _execute(self, source, command):
        self.trigger_before_command = self.trigger
        if self.bug("ack_reports_cancelled_sweep") and command == "ACK":
            self.sweep.fail(CANCELLED)
        super()._execute(source, command)

    def _clear(self, source, command):
        if self.bug("fc_u_only_cancels_detected_train") and self.sweep.phase == DETECTED:
            self._cancel()
        else:
            super()._clear(source, command)

    def _cancel(self):
        if self.bug("cancel_restores_ability"):
            self.last_out = self.sweep.last_out_at_start
        super()._cancel()

    def force_clear(self, how):
        if self.bug("ack_keeps_trigger") and how == "ACK":
            self.trigger = self.trigger_before_command
        super().force_clear(how)

    def _undefined_pattern(self, point):
        if not (self.bug("pattern_lost_before_acknowledgement") and self.sweep.phase == AWAITING_ACK):
            super()._undefined_pattern(point)

    def _inhibit(self):
        leaving = self.sweep.phase == DETECTED and self.last_out
        if not (self.bug("sweeping_exit_starts_no_inhibition") and leaving):
            super()._inhibit()
