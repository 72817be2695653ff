"""Slips of a section that works with a track circuit."""

from support.independent_tds.track_circuit import DISTURBED, TrackCircuit

ABLE = TECHNICAL = SUPPLY_BAD = 2


class FallibleCircuit(TrackCircuit):
    last_sent = None
    repairing = False

    def boot(self, failed, cold):
        self.last_sent = None
        super().boot(failed, cold)

    def sense(self, occupied, power_ok):
        moved, power_returns = occupied != self.occupied, power_ok and not self.power_ok
        if self.bug("circuit_short_occupation_lost") and moved and occupied:
            self.board.after(300, lambda: self._take(**self.rails))
            return
        if self.bug("circuit_double_change_loses_pom") and moved:
            power_ok = self.power_ok
        if self.bug("circuit_repeats_while_failed") and moved and self.failed:
            self.shown = (None, None)
        if power_returns and not moved:
            if self.bug("circuit_power_return_clears"):
                occupied = False
            if self.bug("circuit_pom_latches"):
                power_ok = False
            if self.bug("circuit_occupied_after_power_return") and not self.settings.vacant_without_power:
                occupied = True
        super().sense(occupied, power_ok)

    def set_failed(self, failed):
        if self.bug("circuit_repair_passes_vacant") and not failed:
            occupied, self.occupied = self.occupied, False
            super().set_failed(failed)
            self.occupied = occupied
        self.repairing = not failed
        super().set_failed(failed)
        self.repairing = False

    def _status(self):
        occupancy, pom = super()._status()
        if self.bug("circuit_power_loss_disturbs") and pom == SUPPLY_BAD:
            occupancy = DISTURBED
        return occupancy, pom

    def _payload(self):
        payload = super()._payload()
        if self.bug("circuit_able_when_disturbed") and self.failed:
            payload[1] = ABLE
        if self.bug("circuit_reason_outlasts_repair") and self.repairing:
            payload[5] = TECHNICAL
        if self.pdi.listens_to(self.name):
            self.last_sent = payload
        return payload

    def initial_report(self):
        if self.bug("circuit_report_from_last_sent") and self.last_sent:
            return 0x07, self.name, self.last_sent
        return super().initial_report()
