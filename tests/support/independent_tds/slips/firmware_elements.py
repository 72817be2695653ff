"""The slips of `firmware_faults.py` in track circuits and train detection points."""

from support.independent_tds.slips.counting import CLOCK_PERIOD
from support.independent_tds.slips.leftovers import Leftover
from support.independent_tds.tdp import Tdp
from support.independent_tds.track_circuit import VACANT, TrackCircuit


class FirmwareCircuit(Leftover, TrackCircuit):
    occupied_at = 0
    ignores_power = False

    def boot(self, failed, cold):
        self.occupied_at = self.board.now
        self.ignores_power = self.bug("circuit_boot_ignores_power")
        super().boot(failed, cold)

    def sense(self, occupied, power_ok):
        released = self.occupied and not occupied
        if occupied and not self.occupied:
            self.occupied_at = self.board.now
        age = (self.board.now - self.occupied_at) % CLOCK_PERIOD
        if self.bug("circuit_long_occupation_sticks") and released and age >= CLOCK_PERIOD // 2:
            self.board.after(CLOCK_PERIOD - age, lambda: self.sense(**self.rails))
            return
        changes = not self.failed and occupied != self.occupied
        if changes and self.use_up("circuit_edge_stale_after_repair") == [occupied]:
            occupied = self.occupied
        if self.bug("circuit_power_return_ends_failure") and power_ok and not self.power_ok:
            self.failed = False
        self.ignores_power = released and self.bug("circuit_release_ignores_power")
        super().sense(occupied, power_ok)

    def set_failed(self, failed):
        if failed:
            self.leave("circuit_edge_stale_after_repair", [self.occupied])
        if not (self.bug("circuit_failure_masked_without_power") and failed and not self.power_ok):
            super().set_failed(failed)

    def _status(self):
        occupancy, pom = super()._status()
        return VACANT if self.ignores_power and not (self.failed or self.occupied) else occupancy, pom


class FirmwareTdp(Leftover, Tdp):
    wheels = 0  # of this passing
    turning = False

    def boot(self, failed, cold):
        super().boot(failed, cold)
        self.leave("tdp_boot_failure_operational", failed)

    def wheel(self, point, direction):
        if direction != "undefined" and self.use_up("tdp_boot_failure_operational"):
            self.failed = False
        super().wheel(point, direction)

    def _passing(self, direction):
        if self.shown[0] == "disturbed":
            self.leave("tdp_disturbance_returns")
        self.turning = self.shown[0] == "passed"
        self.wheels = self.wheels + 1 if self.turning else 1
        super()._passing(direction)
        self.turning = False
        if self.bug("tdp_wheel_count_overflows") and self.wheels == 256:
            self.hold.start(0)

    def _undefined_pattern(self):
        super()._undefined_pattern()
        if self.bug("tdp_pattern_loads_own_delay") and self.shown[0] == "passed":
            self.hold.start(self.settings.undefined_pattern_delay_ms)

    def _hold_over(self):
        if self.use_up("tdp_disturbance_returns"):
            self._show("disturbed")
        elif not (self.bug("tdp_expiry_needs_pdi") and self.pdi.state != "established"):
            super()._hold_over()

    def set_failed(self, failed):
        self.use_up("tdp_boot_failure_operational")
        super().set_failed(failed)
        if self.bug("tdp_repair_resets_neighbours") and not failed:
            for other in self.neighbours:
                if not other.failed:
                    Tdp.set_failed(other, False)

    def _copy(self):
        if not (self.bug("tdp_no_copy_of_turn") and self.turning):
            super()._copy()

    def initial_report(self):
        if self.bug("tdp_report_restarts_delay") and self.hold.running:
            self.hold.start(self.settings.delay_ms)
        return super().initial_report()
