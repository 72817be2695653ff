"""Slips by which one element interferes with another."""

from collections import Counter

from support.independent_tds.axle_counter import AxleCounter
from support.independent_tds.sweep import DETECTED, NOT_PERMITTED, WAITING
from support.independent_tds.tdp import Tdp
from support.independent_tds.track_circuit import TrackCircuit


def sections(pdi):
    return [each for each in pdi.elements if isinstance(each, AxleCounter)]


def _namesakes(element):
    """The axle counter section, if any, whose index is that of this element among its own kind."""
    index = [each for each in element.pdi.elements if type(each) is type(element)].index(element)
    return sections(element.pdi)[index : index + 1]


class InterferingCounter(AxleCounter):
    loaded_max_ms = 0  # of the section last commanded to sweep
    sweep_failed_at = None

    def _forget_occupation(self):
        super()._forget_occupation()
        self.tally = Counter()  # each point's share of the count

    def set_failed(self, failed):
        super().set_failed(failed)
        if self.bug("repair_zeroes_shared_point") and not failed:
            for other in self.neighbours:
                other.count -= sum(other.tally.pop(point, 0) for point in self.settings.point_ids)
                other.level = other.count

    def _axle(self, point, inward):
        self.tally[point.id] += 1 if inward else -1
        waited = self.sweep.phase == WAITING
        super()._axle(point, inward)
        if self.bug("maximum_of_last_commanded") and waited and self.sweep.phase == DETECTED:
            self.sweep.longest.start(self.loaded_max_ms)
        for other in self.neighbours:
            if self.bug("last_direction_shared") and other.inhibition.running:
                other.last_out = not inward
            if (
                self.bug("barred_wheel_breaks_every_sweep")
                and other.sweep.phase
                and not point.sweep_permitted
            ):
                other.sweep.fail(NOT_PERMITTED)
                other.report()

    def _inhibit(self):
        taken = sum(other.inhibition.running for other in self.neighbours)
        if not (self.bug("inhibition_pool_of_two") and taken >= 2):
            super()._inhibit()

    def _delay_over(self):
        super()._delay_over()
        for other in self.neighbours:
            if self.bug("expiry_ends_every_delay") and other.delay.running:
                other.delay.start(0)

    def _execute(self, source, command):
        if self.bug("visual_goes_to_first_waiting") and command == "visual-sweep":
            first = next(each for each in sections(self.pdi) if each.sweep.phase == WAITING)
            AxleCounter._execute(first, source, command)
            return
        super()._execute(source, command)
        for other in self.neighbours:
            if self.bug("trigger_register_shared") and other.busy:
                other.trigger = self.trigger
        if command.startswith("FC-P"):
            self._load_sweep(command)

    def _load_sweep(self, command):
        for section in sections(self.pdi):
            section.loaded_max_ms = self.settings.sweep_max_ms
            if self.bug("sweep_mode_shared"):
                section.sweep.command = command
            if self.bug("sweep_start_empties_every_log") and section.settings.sweep_success != "bench":
                section.sweep.wheels = []

    def report(self, level=None):
        if self.bug("failed_message_slot_shared") and self.sweep.failure:
            self.sweep_failed_at = self.board.now
            if any(other.sweep_failed_at == self.board.now for other in self.neighbours):
                self.sweep.failure = None
        super().report(level)


class InterferingCircuit(TrackCircuit):
    def sense(self, occupied, power_ok):
        released = self.occupied and not occupied
        super().sense(occupied, power_ok)
        if self.bug("circuit_release_frees_neighbours") and released:
            for other in self.neighbours:
                other._take(False, other.power_ok)

    def set_failed(self, failed):
        super().set_failed(failed)
        if self.bug("circuit_repair_repairs_section") and not failed:
            for section in _namesakes(self):
                if section.failed:
                    section.set_failed(False)


class InterferingTdp(Tdp):
    def _hold_over(self):
        super()._hold_over()
        if self.bug("tdp_expiry_ends_inhibition"):
            for section in _namesakes(self):
                if section.inhibition.running:
                    section.inhibition.start(0)

    def _payload(self):
        payload = super()._payload()
        if self.bug("tdp_borrows_direction") and self.shown == ("passed", "none"):
            for other in self.neighbours:
                if other.shown[1] != "none":
                    payload[1] = other._payload()[1]
        return payload
