"""Slips in the count and the two timers of an axle counter section."""

from support.independent_tds.axle_counter import AxleCounter
from support.independent_tds.section import BY_WHEEL
from support.independent_tds.tdp import Tdp

CLOCK_PERIOD = 2**16


class CountingSlips(AxleCounter):
    last_wheel = (None, None)  # when and where
    entered = 0  # since the last forced clear, repair or boot

    def _start_afresh(self):
        super()._start_afresh()
        self.entered = 0

    def force_clear(self, how):
        self.entered = 0
        super().force_clear(how)

    def wheel(self, point_id, direction):
        (instant, place), self.last_wheel = self.last_wheel, (self.board.now, point_id)
        if self.bug("simultaneous_wheel_lost") and instant == self.board.now and place != point_id:
            return
        super().wheel(point_id, direction)
        if self.bug("point_with_tdp_counts_twice") and self._serves_tdp(point_id):
            super().wheel(point_id, direction)
        if self.bug("pattern_spreads_to_neighbours") and direction == "undefined":
            for other in self.neighbours:
                shared = set(other.settings.point_ids) & set(self.settings.point_ids)
                if shared and point_id not in shared:
                    AxleCounter.wheel(other, min(shared), direction)

    def _serves_tdp(self, point_id):
        return any(isinstance(each, Tdp) and each.settings.point == point_id for each in self.pdi.elements)

    def _undefined_pattern(self, point):
        moving = self.track == "occupied" and self.inhibition.running and not self.sweep.phase
        if self.bug("pattern_in_inhibition_does_not_disturb") and moving:
            self.trigger, self.last_out = BY_WHEEL, False
            self._inhibit()
        else:
            super()._undefined_pattern(point)

    def _axle(self, point, inward):
        points = self.settings.points
        if self.bug("third_point_oriented_like_first") and point in points[2:]:
            inward = inward if point.inward == points[0].inward else not inward
        in_delay, was_able = self.delay.running, self.able and self.track == "occupied"
        if self.bug("exit_in_delay_ignored") and in_delay and not inward:
            return
        if self.bug("negative_count_reported_late") and not inward and self.count == 0:
            self.board.dawdle_ms = 700
        super()._axle(point, inward)
        if self.bug("entry_in_delay_not_counted") and in_delay and inward:
            self.count = self.level = self.count - 1
        if self.bug("exit_from_able_starts_no_inhibition") and was_able and not inward:
            self.inhibition.stop()

    def _count(self, inward):
        self.entered += inward
        if self.bug("axle_total_overflows") and inward and self.entered % 256 == 0:
            self.count -= 256
        count, was_disturbed = self.count, self.track == "disturbed"
        super()._count(inward)
        if self.bug("count_frozen_while_disturbed") and was_disturbed:
            self.count = self.level = count

    def _inhibit(self):
        ms, now = self.settings.inhibition_ms, self.board.now
        left = self.inhibition.due - now if self.inhibition.running else 0
        if self.bug("inhibition_adds_up"):
            self.inhibition.start(ms + left)
        elif self.bug("inhibition_counts_second_ticks"):
            self.inhibition.start(max(ms - now % 1000, 1))
        else:
            super()._inhibit()

    def _inhibition_over(self):
        others_run = any(other.inhibition.running for other in self.neighbours)
        if not (self.bug("expiry_unreported_beside_neighbour") and others_run):
            super()._inhibition_over()

    def _last_axle_out(self, point):
        if self.bug("zero_delay_takes_default") and not self.settings.notification_delay_ms:
            self.inhibition.stop()
            self.delay.start(1000)
            return
        super()._last_axle_out(point)
        if not self.delay.running:
            return
        if self.bug("delay_timer_shared"):
            for other in self.neighbours:
                other.delay.stop()
        if self.bug("delay_of_last_section"):
            last = [each for each in self.pdi.elements if isinstance(each, AxleCounter)][-1]
            self.delay.start(last.settings.notification_delay_ms)
        wraps = self.delay.due // CLOCK_PERIOD != self.board.now // CLOCK_PERIOD
        if self.bug("delay_skipped_at_clock_wrap") and wraps:
            self.delay.start(0)

    def report(self, level=None):
        lone_axle = self.shown[0] == "vacant" and self.track == "occupied" and self.count == 1
        if not (self.bug("occupied_waits_for_second_axle") and lone_axle and self.inhibition.running):
            super().report(level)
