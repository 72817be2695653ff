"""Slips in what an axle counter section tells the interlocking and the maintainer."""

from support.independent_tds.axle_counter import AxleCounter
from support.independent_tds.section import BY_MAINTAINER, BY_WHEEL, OCCUPANCIES
from support.independent_tds.sweep import AWAITING_ACK, DETECTED

SWAPPED = {AWAITING_ACK: DETECTED, DETECTED: AWAITING_ACK}


class ReportingSlips(AxleCounter):
    previous_copy = None
    was_disconnected = False  # since the boot

    def boot(self, failed, cold):
        self.previous_copy, self.was_disconnected = None, False
        super().boot(failed, cold)

    def connection_lost(self):
        self.was_disconnected = True
        super().connection_lost()

    def reject(self, source, technical):
        super().reject(source, technical)
        if self.bug("interlocking_rejection_copied") and source == "interlocking":
            super().reject("maintainer", technical)

    def show(self, status, level=None, copy=True):
        if self.bug("maintainer_clearance_not_sent") and (status[0], self.trigger) == (
            "vacant",
            BY_MAINTAINER,
        ):
            self.shown = status
            self._copy()
        else:
            super().show(status, level, copy)

    def copy_to_maintainer(self, message, **fields):
        previous, self.previous_copy = self.previous_copy, dict(fields)
        if self.bug("copies_stop_after_reconnection") and self.was_disconnected:
            return
        if self.bug("no_copy_of_vacant_by_count") and (self.shown[0], self.trigger) == ("vacant", BY_WHEEL):
            return
        if self.bug("copy_one_status_behind"):
            fields = previous or fields
        if self.bug("copy_swaps_sweep_states"):
            fields["occupancy"] = SWAPPED.get(fields["occupancy"], fields["occupancy"])
        if self.bug("copy_of_failure_names_first_section") and self.failed:
            self.board.to_maintainer(self.pdi.elements[0].name, message, **fields)
        else:
            super().copy_to_maintainer(message, **fields)

    def initial_report(self):
        kind, name, payload = super().initial_report()
        if self.bug("report_hides_sweep") and self.sweep.phase:
            payload[0] = OCCUPANCIES.index(self.track) + 1
            payload[5] = 1 if self.track == "disturbed" else payload[5]
        if self.bug("report_calls_delay_vacant") and self.delay.running and not self.sweep.phase:
            payload[0] = OCCUPANCIES.index("vacant") + 1
        return kind, name, payload
