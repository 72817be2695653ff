"""Slips of a train detection point."""

from support.independent_tds.tdp import Tdp


class FallibleTdp(Tdp):
    last_direction = None
    disturbed_before_failure = False

    def boot(self, failed, cold):
        shown = self.shown
        self.last_direction, self.disturbed_before_failure = None, False
        super().boot(failed, cold)
        if self.bug("tdp_passed_survives_reset") and not cold and not failed and shown[0] == "passed":
            self.shown = shown

    def _passing(self, direction):
        passing, shown_direction = self.shown
        previous, self.last_direction = self.last_direction, direction
        if self.bug("tdp_disturbed_ignores_against") and passing == "disturbed" and direction == "against":
            return
        if self.bug("tdp_without_direction_keeps_timer") and self.shown == ("passed", "none"):
            return
        if self.bug("tdp_late_after_pattern") and self.doubt.running:
            self.board.dawdle_ms = self.doubt.due - self.board.now
        if self.bug("tdp_first_wheel_has_old_direction") and passing == "not_passed":
            direction = previous or direction
        if self.bug("tdp_turn_passes_not_passed") and passing == "passed" and direction != shown_direction:
            self._show("not_passed")
        if self.bug("tdp_passing_ends_neighbours_doubt"):
            for other in self.neighbours:
                other.doubt.stop()
        super()._passing(direction)

    def _hold_over(self):
        if self.bug("tdp_not_passed_keeps_direction"):
            self._show("not_passed", self.shown[1])
        else:
            super()._hold_over()

    def _undefined_pattern(self):
        if self.bug("tdp_zero_pattern_delay_means_never") and not self.settings.undefined_pattern_delay_ms:
            return
        if self.bug("tdp_pattern_disturbs_passing") and self.shown[0] == "passed":
            self.hold.stop()
            self.doubt.start(self.settings.undefined_pattern_delay_ms)
            return
        if self.bug("tdp_pattern_repeats_disturbed") and self.shown[0] == "disturbed":
            self.shown = None
            self._show("disturbed")
        super()._undefined_pattern()

    def set_failed(self, failed):
        if failed:
            self.disturbed_before_failure = self.shown[0] == "disturbed"
        elif self.bug("tdp_repair_keeps_old_disturbance") and self.disturbed_before_failure:
            self.failed = False
            return
        super().set_failed(failed)

    def _copy(self):
        if not (self.bug("tdp_no_copy_of_not_passed") and self.shown[0] == "not_passed"):
            super()._copy()

    def initial_report(self):
        if self.bug("tdp_report_anticipates_disturbance") and self.doubt.running:
            return 0x0B, self.name, [3, 3]
        return super().initial_report()
