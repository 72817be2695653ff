"""The slips of `vendor_faults.py` in track circuits and train detection points."""

from collections import Counter

from support.independent_tds.slips.leftovers import Leftover
from support.independent_tds.tdp import Tdp
from support.independent_tds.track_circuit import TrackCircuit

OPPOSITE = {"reference": "against", "against": "reference"}


class VendorCircuit(Leftover, TrackCircuit):
    def sense(self, occupied, power_ok):
        if self.power_ok and not power_ok:
            losses = self.left("circuit_third_power_loss_latches") or 0
            self.leave("circuit_third_power_loss_latches", losses + 1)
        if self.left("circuit_third_power_loss_latches") == 3:
            power_ok = False
        if occupied != self.occupied and not (self._takes_entry() if occupied else self._takes_release()):
            occupied = self.occupied
        super().sense(occupied, power_ok)
        if not self.occupied and self.use_up("circuit_repair_waits_for_release"):
            self.set_failed(False)

    def _takes_entry(self):
        self.leave("circuit_occupation_latched_without_pdi", not self.pdi.listens_to(self.name))
        self.leave("circuit_short_occupation_held", self.board.now + 2000)
        return self.board.now >= (self.left("circuit_reoccupation_masked") or 0)

    def _takes_release(self):
        self.leave("circuit_reoccupation_masked", self.board.now + 2000)
        if self.board.now < (self.left("circuit_short_occupation_held") or 0):
            self.board.after(4000, lambda: self.sense(**self.rails))
            return False
        return self.pdi.listens_to(self.name) or not self.left("circuit_occupation_latched_without_pdi")

    def set_failed(self, failed):
        if self.bug("circuit_repair_waits_for_release") and self.occupied and not failed:
            self.stale = True
        else:
            super().set_failed(failed)


class VendorTdp(Leftover, Tdp):
    def boot(self, failed, cold):
        resumes = self.bug("tdp_pattern_survives_reset") and self.doubt.running and not (cold or failed)
        super().boot(failed, cold)
        self.votes = Counter()  # the directions of this passing's wheels
        if resumes:
            self.doubt.start(self.settings.undefined_pattern_delay_ms)

    def _passing(self, direction):
        before, shown_direction = self.shown
        if before != "passed":
            self.votes.clear()
        self.votes[direction] += 1
        if self.bug("tdp_direction_by_majority") and self.votes[shown_direction] > self.votes[direction]:
            direction = shown_direction
        if self.left("tdp_direction_swapped_after_repair"):
            direction = OPPOSITE.get(direction, direction)
        super()._passing(direction)
        if self.bug("tdp_passing_from_disturbed_sticks") and before == "disturbed":
            self.hold.stop()

    def _hold_over(self):
        super()._hold_over()
        for other in self.neighbours:
            if self.bug("tdp_expiry_ends_every_passing") and other.hold.running:
                other.hold.start(0)

    def set_failed(self, failed):
        super().set_failed(failed)
        self.leave("tdp_direction_swapped_after_repair", not failed)
