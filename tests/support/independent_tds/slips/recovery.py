"""Slips in how an axle counter section fails, is repaired and boots."""

from support.independent_tds.axle_counter import AxleCounter
from support.independent_tds.section import INITIAL

NEVER = -1  # a timer that is due then runs until it is started again or stopped


class RecoverySlips(AxleCounter):
    failures = 0  # since the boot
    repairing = False
    restricted = False

    @property
    def able(self):
        return not self.restricted and super().able

    def boot(self, failed, cold):
        by_drfc, trigger, inhibited = self.by_drfc, self.trigger, self.inhibition.running
        self.failures, self.restricted = 0, False
        super().boot(failed, cold)
        if self.bug("drfc_survives_reset") and by_drfc and not cold:
            self.last_out = True
        if self.bug("trigger_survives_reset") and not cold and not failed:
            self.trigger = trigger
        if self.bug("inhibition_flag_survives_restart") and inhibited:
            self.inhibition.due = NEVER
        self.shown = self.status()

    def set_failed(self, failed):
        if self.bug("failure_in_delay_missed") and failed and self.delay.running:
            return
        self.failures += failed
        self.restricted = self.bug("repair_always_unable")
        self.repairing = not failed
        super().set_failed(failed)
        self.repairing = False
        if self.bug("repair_restarts_neighbours") and not failed:
            for other in self.neighbours:
                if not other.failed:
                    other.sweep.stop()
                    other._start_afresh()
                    other.trigger = INITIAL
                    other.report()

    def _start_afresh(self):
        was_vacant = self.track == "vacant"
        super()._start_afresh()
        if self.bug("repair_restores_vacant") and self.repairing and was_vacant:
            self.track = "vacant"

    def wheel(self, point_id, direction):
        self.restricted = self.restricted and self.failed
        super().wheel(point_id, direction)

    def _execute(self, source, command):
        self.restricted = False
        super()._execute(source, command)

    def report(self, level=None):
        if self.bug("second_failure_unreported") and self.failed and self.failures > 1:
            self.shown = self.status()
        if self.bug("change_of_reason_unreported") and self.status()[:2] == self.shown[:2]:
            self.shown = self.status()
        super().report(level)
