"""The slips of `product_faults.py` in track circuits and train detection points."""

from support.independent_tds.board import Timer
from support.independent_tds.slips.leftovers import Leftover
from support.independent_tds.slips.product_sections import IDLE_MS
from support.independent_tds.tdp import Tdp
from support.independent_tds.track_circuit import TrackCircuit

POM_NOK = 2


class ProductCircuit(Leftover, TrackCircuit):
    def __init__(self, board, pdi, settings):
        super().__init__(board, pdi, settings)
        self.calibration = Timer(board, lambda: self._take(False, self.power_ok))

    def boot(self, failed, cold):
        super().boot(failed, cold)
        self.leave("circuit_first_release_missed", self.occupied)

    def sense(self, occupied, power_ok):
        if self.bug("circuit_calibrates_under_train") and occupied and not self.occupied:
            self.calibration.start(IDLE_MS)
        if self.bug("circuit_release_ends_failure") and self.occupied and not occupied:
            self.failed = False
        if self.bug("circuit_double_change_loses_train") and power_ok != self.power_ok:
            occupied = occupied and self.occupied
        if self.board.now < (self.left("circuit_blanked_after_power_return") or 0):
            occupied = self.occupied
        if not occupied and self.use_up("circuit_first_release_missed"):
            occupied = True
        if power_ok and not self.power_ok:
            self.leave("circuit_blanked_after_power_return", self.board.now + 2000)
        super().sense(occupied, power_ok)

    def _payload(self):
        payload = super()._payload()
        unpowered = any(not other.power_ok for other in self.neighbours)
        if self.bug("circuit_borrows_pom") and unpowered and not self.settings.pom:
            payload[4] = POM_NOK
        return payload


class ProductTdp(Leftover, Tdp):
    passed_since = 0

    def wheel(self, point, direction):
        if self.board.now < (self.left("tdp_blind_after_repair") or 0):
            return
        if direction != "undefined" and self.use_up("tdp_failure_in_doubt_operational"):
            self.failed = False
        super().wheel(point, direction)

    def _passing(self, direction):
        if self.shown[0] != "passed":
            self.passed_since = self.board.now
        if self.bug("tdp_long_passing_disturbs") and self.board.now - self.passed_since > 30_000:
            self.hold.stop()
            self._show("disturbed")
        else:
            super()._passing(direction)

    def _undefined_pattern(self):
        doubted = self.doubt.running
        super()._undefined_pattern()
        if self.bug("tdp_pattern_delay_of_first") and self.doubt.running and not doubted:
            first = next(each for each in self.pdi.elements if isinstance(each, Tdp))
            self.doubt.start(first.settings.undefined_pattern_delay_ms)

    def set_failed(self, failed):
        self.leave("tdp_failure_in_doubt_operational", failed and self.doubt.running)
        super().set_failed(failed)
        if not failed:
            self.leave("tdp_blind_after_repair", self.board.now + self.settings.delay_ms)

    def initial_report(self):
        kind, name, payload = super().initial_report()
        if self.bug("tdp_report_loses_direction") and self.shown[1] == "against":
            payload[1] = 1
        if self.bug("tdp_disturbance_cleared_on_read") and self.shown[0] == "disturbed" and not self.failed:
            self.shown = ("not_passed", "none")
        return kind, name, payload
