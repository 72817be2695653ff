"""A train detection point."""

from support.independent_tds.board import Timer
from support.independent_tds.element import Element

PASSING = ("not_passed", "passed", "disturbed")
DIRECTIONS = ("reference", "against", "none")


class Tdp(Element):
    def __init__(self, board, pdi, settings):
        super().__init__(board, pdi, settings)
        self.hold = Timer(board, self._hold_over)
        self.doubt = Timer(board, self._doubt_over)
        self.was_disturbed = False
        self.unread = None  # a fault: the wheel that came during a failure
        self.neighbours = []
        self.pattern_kept = False
        self.has_turned = False

    def boot(self, failed, cold):
        self.hold.stop()
        self.doubt.stop()
        self.was_disturbed, self.unread = False, None
        self.pattern_kept = False
        self.failed = failed
        stuck = self.shown == ("disturbed", "none") and self.bug("tdp_disturbance_survives_restart")
        self.shown = ("disturbed" if failed or stuck else "not_passed", "none")

    def connection_lost(self):
        if self.bug("tdp_doubt_dropped_with_connection"):
            self.doubt.stop()

    def wheel(self, point, direction):
        if self.failed and self.bug("tdp_wheel_kept_through_failure"):
            self.unread = (point, direction)
        if self.failed and not self.bug("tdp_sees_wheels_while_failed"):
            return
        if direction == "undefined":
            self._undefined_pattern()
        elif (direction != "none") == self.settings.direction:
            self._passing(direction)
        elif not self.settings.direction and self.varies("tdp_takes_any_wheel"):
            self._passing("none")

    def _passing(self, direction):
        doubted = self.doubt.running
        self.pattern_kept = False
        for other in self.neighbours:
            if other.hold.running and self.bug("tdp_wheel_prolongs_neighbour"):
                other.hold.start(other.settings.delay_ms)
        if not (direction == "against" and self.bug("tdp_doubt_outlives_passing")):
            self.doubt.stop()
        turned = self.shown[0] == "passed" and self.shown[1] != direction
        if not (turned and direction == "reference" and self.bug("tdp_turn_keeps_timer")):
            self.hold.start(self.settings.delay_ms)
        if doubted and self.bug("tdp_passing_keeps_pattern_delay"):
            self.hold.start(self.settings.undefined_pattern_delay_ms)
        if turned and self.has_turned and self.bug("tdp_turns_only_once"):
            return
        self.has_turned = turned or (self.has_turned and self.shown[0] == "passed")
        if self.shown == ("passed", "none") and self.bug("tdp_repeats_passed"):
            self.shown = None
        if self.settings.delay_ms or not self.bug("tdp_zero_delay_swallows_passed"):
            self._show("passed", direction)

    def _hold_over(self):
        self._show("not_passed")
        if self.pattern_kept:
            self.pattern_kept = False
            self._undefined_pattern()

    def _undefined_pattern(self):
        if self.shown[0] == "passed":
            self.pattern_kept = self.bug("tdp_pattern_kept_until_not_passed")
            if not (self.shown[1] == "against" and self.bug("tdp_pattern_does_not_prolong")):
                self.hold.start(self.settings.delay_ms)
        elif self.shown[0] == "not_passed" and (not self.doubt.running or self.bug("tdp_doubt_restarts")):
            self.doubt.start(self.settings.undefined_pattern_delay_ms)

    def _doubt_over(self):
        if self.was_disturbed and self.bug("tdp_disturbed_only_once"):
            return
        self.was_disturbed = True
        self._show("disturbed")
        if self.bug("tdp_disturbance_heals"):
            self.hold.start(self.settings.delay_ms + self.settings.undefined_pattern_delay_ms)

    def set_failed(self, failed):
        self.failed = failed
        if not self.bug("tdp_timer_outlives_failure"):
            self.hold.stop()
        if not self.bug("tdp_doubt_outlives_failure"):
            self.doubt.stop()
        if not failed:
            self._show("not_passed")
            unread, self.unread, self.was_disturbed = self.unread, None, False
            if unread:
                self.wheel(*unread)
            return
        direction = self.shown[1] if self.bug("tdp_failure_keeps_direction") else "none"
        if self.varies("tdp_repeats_disturbed"):
            self.shown = None
        self._show("disturbed", direction)

    def _payload(self):
        return [PASSING.index(self.shown[0]) + 1, DIRECTIONS.index(self.shown[1]) + 1]

    def _copy(self):
        passing, direction = self.shown
        if direction == "against" and self.bug("tdp_copy_wrong_direction"):
            direction = "reference"
        self.copy_to_maintainer("tdp_status", passing=passing, direction=direction)

    def _show(self, passing, direction="none"):
        if (passing, direction) != self.shown:
            self.shown = (passing, direction)
            self.pdi.publish(0x0B, self.name, self._payload())
            self._copy()

    def initial_report(self):
        if self.varies("copies_everything"):
            self._copy()
        if self.shown[0] == "passed" and self.bug("tdp_reconnects_as_not_passed"):
            return 0x0B, self.name, [1, 3]
        return 0x0B, self.name, self._payload()
