"""A section that works with a track circuit."""

from support.independent_tds.element import NOT_APPLICABLE, Element
from support.independent_tds.pdi import CONTENT_ERROR

VACANT, OCCUPIED, DISTURBED = 1, 2, 3


class TrackCircuit(Element):
    def __init__(self, board, pdi, settings):
        super().__init__(board, pdi, settings)
        self.rails = {"occupied": False, "power_ok": True}  # the track itself, which outlasts a restart
        self.occupied, self.power_ok = False, True
        self.neighbours = []
        self.sample = None  # a fault: the rails as they were when the boot began

    def boot(self, failed, cold):
        self.failed = failed
        self.occupied = (self.sample or self.rails)["occupied"] and not self.bug("circuit_vacant_after_boot")
        self.power_ok = self.rails["power_ok"] or self.bug("pom_ok_after_boot")
        self.shown = self._status()

    def sense(self, occupied, power_ok):
        if self.bug("failed_circuit_freezes_neighbour") and any(other.failed for other in self.neighbours):
            return
        if self.failed and self.bug("circuit_blind_while_failed"):
            occupied = self.occupied
        if not self.pdi.listens_to(self.name) and self.bug("pom_frozen_without_pdi"):
            power_ok = self.power_ok
        released = self.occupied and not occupied and power_ok == self.power_ok
        if released and self.bug("circuit_release_not_cancelled"):
            self.board.after(400, lambda: self._take(False, self.power_ok))
            return
        if occupied != self.occupied and power_ok != self.power_ok:
            if self.varies("circuit_inputs_one_by_one"):
                self._take(True, self.power_ok if occupied else power_ok)
            if self.bug("circuit_vacant_glitch") and occupied:
                self._take(False, power_ok)
        self._take(occupied, power_ok)

    def _take(self, occupied, power_ok):
        self.occupied, self.power_ok = occupied, power_ok
        changed = self._status()[0] != self.shown[0]
        self.board.has_limit = changed
        if changed and self._status()[0] == VACANT:
            if self.bug("circuit_vacant_late"):
                self.board.dawdle_ms = 750
            if self.varies("circuit_vacant_at_the_limit"):
                self.board.dawdle_ms = 690
        elif changed and not power_ok and self.bug("circuit_occupied_late_without_power"):
            self.board.dawdle_ms = 650
        if not (self.failed and self.bug("pom_unreported_while_failed")):
            self._report()

    def set_failed(self, failed):
        self.failed = failed
        self._report()

    def command(self, source, command):
        if command == "FC-U" and self.bug("circuit_obeys_fc_u"):
            self._take(False, self.power_ok)
        elif source == "interlocking" and self._resets_pdi():
            if self.bug("circuit_rejects_and_resets"):
                self.reject(source, technical=False)
            self.pdi.error(CONTENT_ERROR)
            if self.bug("circuit_fails_at_reset_pdi"):
                self.set_failed(True)
        else:
            self.refuse_unconfigured(source)

    def _resets_pdi(self):
        faulty = self.bug("circuit_rejects_and_resets") or self.bug("circuit_fails_at_reset_pdi")
        return faulty or self.varies("circuit_resets_pdi")

    def _status(self):
        blind = self.settings.pom and not self.power_ok and not self.settings.vacant_without_power
        if self.bug("circuit_vacant_without_power"):
            blind = False
        occupancy = DISTURBED if self.failed else OCCUPIED if self.occupied or blind else VACANT
        if self.settings.pom or (self.failed and self.bug("pom_ok_without_pom")):
            return occupancy, 1 if self.power_ok else 2
        return occupancy, NOT_APPLICABLE

    def _payload(self):
        occupancy, pom = self.shown
        reason, trigger = NOT_APPLICABLE, NOT_APPLICABLE
        if self.failed:
            reason = NOT_APPLICABLE if self.varies("circuit_failure_in_trigger") else 2
            if self.varies("circuit_failure_in_trigger") or self.varies("circuit_failure_in_both"):
                trigger = 4
            if self.varies("circuit_coding_follows_pom"):
                reason, trigger = {1: (2, 4), 2: (NOT_APPLICABLE, 4)}.get(pom, (2, NOT_APPLICABLE))
            if pom == 2 and self.bug("circuit_failure_operational"):
                reason = 1
        level = 0xFF if self.varies("circuit_level_65535") else 0
        if self.varies("circuit_coding_follows_pom"):
            level = 0xFF if self.settings.pom else 0
        return [occupancy, 1, level, level, pom, reason, trigger]

    def _copy(self):
        if self.varies("circuit_copies"):
            occupancy = ("vacant", "occupied", "disturbed")[self.shown[0] - 1]
            self.copy_to_maintainer("tvps_status", occupancy=occupancy, able=False)

    def _report(self):
        if self._status() != self.shown:
            self.shown = self._status()
            self.pdi.publish(0x07, self.name, self._payload())
            self._copy()

    def initial_report(self):
        if self.varies("copies_everything"):
            self._copy()
        return 0x07, self.name, self._payload()
