"""Slips by which one way out of a state leaves something behind that shows in another."""

from support.independent_tds.axle_counter import AxleCounter
from support.independent_tds.section import BY_MAINTAINER
from support.independent_tds.sweep import AWAITING_ACK, DETECTED, NOT_PERMITTED, TOO_EARLY, WAITING
from support.independent_tds.tdp import Tdp
from support.independent_tds.track_circuit import TrackCircuit

TECHNICAL = 2


class Leftover:
    """What the device's fault has left behind in this element since the boot."""

    stale = None

    def boot(self, failed, cold):
        self.stale = None
        super().boot(failed, cold)

    def leave(self, fault, value=True):
        if self.bug(fault):
            self.stale = value

    def left(self, fault):
        return self.stale if self.bug(fault) else None

    def use_up(self, fault):
        value = self.left(fault)
        self.leave(fault, None)
        return value


class LeftoverCounter(Leftover, AxleCounter):
    def set_failed(self, failed):
        if not failed:
            self.leave("technical_reason_returns")
        elif self.sweep.phase:
            self.leave("failure_leaves_points_barred")
        super().set_failed(failed)

    def _undefined_pattern(self, point):
        self.use_up("technical_reason_returns")
        super()._undefined_pattern(point)

    def _axle(self, point, inward):
        sweep = self.sweep
        phase, due = sweep.phase, sweep.longest.due
        if not phase and not point.sweep_permitted and self.use_up("failure_leaves_points_barred"):
            sweep.fail(NOT_PERMITTED)
        super()._axle(point, inward)
        if due and sweep.failure and sweep.failure[1] == TOO_EARLY:
            self.leave("maximum_resumes_after_early_exit", due - self.board.now)
        if sweep.phase == DETECTED:
            if phase == WAITING and (rest := self.use_up("maximum_resumes_after_early_exit")):
                sweep.longest.start(rest)
            if not inward and self.use_up("success_survives_cancel"):
                sweep.trigger_success()

    def _last_axle_out(self, point):
        if self.use_up("disturbance_survives_visual"):
            self.track = "disturbed"
            self._inhibit()
        elif self.use_up("cancel_skips_next_delay"):
            self.inhibition.stop()
            self._become_vacant()
        else:
            super()._last_axle_out(point)

    def _inhibition_over(self):
        if self.track == "occupied" and self.use_up("drfc_outlasts_fc_u"):
            self.last_out = True
        super()._inhibition_over()

    def _permitted(self, source, command):
        if command == "ACK" and self.sweep.phase == WAITING and self.use_up("ack_open_after_fc_u"):
            return True
        return super()._permitted(source, command)

    def _turn_down(self, source, command):
        if command == "visual-sweep" and not self.sweep.phase:
            self.leave("refused_visual_remembered")
        super()._turn_down(source, command)

    def _execute(self, source, command):
        was_disturbed = self.track == "disturbed"
        super()._execute(source, command)
        if command == "DRFC":
            self.leave("maintainer_drfc_keeps_source", source == "maintainer")
        if command == "visual-sweep" and was_disturbed and self.track == "vacant":
            self.leave("disturbance_survives_visual")
        if command.startswith("FC-P") and self.use_up("refused_visual_remembered"):
            self._execute("maintainer", "visual-sweep")

    def _clear(self, source, command):
        phase = self.sweep.phase
        if phase == AWAITING_ACK:
            self.leave("ack_open_after_fc_u")
        self.leave("drfc_outlasts_fc_u", command == "FC-U" and self.by_drfc)
        if self.use_up("maintainer_drfc_keeps_source") and self.by_drfc:
            self.trigger = BY_MAINTAINER
        super()._clear(source, command)
        if self.bug("exits_survive_fc_u_in_sweep") and phase == DETECTED:
            self.count = -sum(not inward for _, inward in self.sweep.wheels)

    def _cancel(self):
        self.leave("cancel_skips_next_delay")
        if self.sweep.phase == AWAITING_ACK:
            self.leave("success_survives_cancel")
        super()._cancel()

    def force_clear(self, how):
        self.use_up("cancel_skips_next_delay")
        self.use_up("disturbance_survives_visual")
        if self.count < 0:
            self.use_up("technical_reason_returns")
        super().force_clear(how)

    def report(self, level=None):
        if self.bug("success_heals_disturbance") and self.sweep.phase == AWAITING_ACK and self.count > 0:
            self.track = "occupied"
        super().report(level)

    def _payload(self, level=None):
        payload = super()._payload(level)
        if self.left("technical_reason_returns") and self.shown[0] == "disturbed" and self.count < 0:
            payload[5] = TECHNICAL
        return payload


class LeftoverCircuit(Leftover, TrackCircuit):
    def set_failed(self, failed):
        if failed:
            self.leave("circuit_repair_restores_pom", not self.power_ok)
        elif self.use_up("circuit_repair_restores_pom"):
            self.power_ok = False
        super().set_failed(failed)


class LeftoverTdp(Leftover, Tdp):
    def set_failed(self, failed):
        if failed and self.shown[0] == "passed":
            self.leave("tdp_passing_outlasts_failure", self.shown[1])
        super().set_failed(failed)

    def _passing(self, direction):
        if self.doubt.running:
            self.leave("tdp_pattern_delay_resumes", self.doubt.due - self.board.now)
        if self.use_up("tdp_passing_outlasts_failure") != direction:
            super()._passing(direction)

    def _undefined_pattern(self):
        super()._undefined_pattern()
        if self.doubt.running and (rest := self.use_up("tdp_pattern_delay_resumes")):
            self.doubt.start(rest)
