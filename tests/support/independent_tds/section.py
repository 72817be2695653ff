"""The count, the two timers and the status of an axle counter section."""

from support.independent_tds.board import Timer
from support.independent_tds.element import NOT_APPLICABLE, Element
from support.independent_tds.sweep import TIMEOUT, Sweep

BY_WHEEL, BY_INTERLOCKING, BY_MAINTAINER, BY_FAILURE, INITIAL, INTERNAL = 1, 2, 3, 4, 5, 6
OCCUPANCIES = (
    "vacant",
    "occupied",
    "disturbed",
    "waiting_for_sweeping_train",
    "waiting_for_acknowledgement",
    "sweeping_train_detected",
)


class Section(Element):
    def __init__(self, board, pdi, settings):
        super().__init__(board, pdi, settings)
        self.inhibition = Timer(board, self._inhibition_over)
        self.delay = Timer(board, self._delay_over)
        self.sweep = Sweep(self)
        self.neighbours = []
        self.track = "disturbed"
        self.count = 0
        self.level = 0  # what a UFL reads
        self.last_out = False
        self.trigger = INITIAL
        self.deaf = False  # a fault: wheels start no inhibition
        self.shown_trigger = INITIAL
        self.early_able = False
        self.level_leaks = False
        self.last_point = None
        self.by_drfc = False  # no wheel has come since a DRFC
        self.source = "interlocking"  # of the last FC-U, FC-C or DRFC
        self.trigger_at_loss = None
        self.shown_level = None
        self.lifted_in_failure = False
        self.cached_level = None
        self.drfc_life = Timer(board, self._drfc_over)
        self._forget_occupation()

    def _forget_occupation(self):
        """What only a faulty section goes by."""
        self.had_drfc = False
        self.delay_left = 0
        self.third_count = 0
        self.sweep.had_train = self.sweep.timed_out = False

    @property
    def busy(self):
        return self.inhibition.running or self.delay.running

    @property
    def able(self):
        if self.failed or self.sweep.phase or self.busy or self.track == "vacant":
            return False
        if self.had_drfc and self.bug("drfc_outlasts_incoming_wheel"):
            return True
        return self.last_out or (self.track == "disturbed" and self.settings.variant == "A")

    def boot(self, failed, cold):
        was_vacant = self.track == "vacant"
        self.deaf = self.delay.running and self.bug("no_inhibition_after_restart_in_delay")
        kept = (
            self.bug("sweep_survives_power_cut")
            and cold
            and self.sweep.phase == "waiting_for_acknowledgement"
        )
        if not kept:
            self.sweep.stop()
        self.sweep.finished = 0
        self.sweep.stale_ack = False
        self.lifted_in_failure, self.cached_level = False, None
        self.source, self.trigger_at_loss, self.shown_level = "interlocking", None, None
        self._start_afresh()
        if was_vacant and not cold and self.bug("vacant_survives_reset"):
            self.track = "vacant"
        self.failed = failed
        self.trigger = BY_FAILURE if failed and not self.bug("failed_boot_trigger_initial") else INITIAL
        self.shown_trigger = self.trigger
        self.shown = self.status()

    def _start_afresh(self):
        self.inhibition.stop()
        self.delay.stop()
        self.track, self.count = "disturbed", 0
        self.last_out = self.settings.variant == "A"
        self.by_drfc = False
        self._forget_occupation()
        self.early_able = False
        if not self.varies("level_outlasts_restart"):
            self.level = 0

    def set_failed(self, failed):
        if failed:
            if self.shown[1]:
                self._pass_through(self.shown[0], able=False)
            self.deaf = self.delay.running and self.bug("no_inhibition_after_failure_in_delay")
            if self.sweep.phase == "sweeping_train_detected" and self.bug("failure_reports_failed_sweep"):
                self.sweep.fail(6)
            if self.sweep.phase and self.bug("acknowledgement_flag_survives_failure"):
                self.sweep.stale_ack = self.sweep.command == "FC-P-A"
            due = self.sweep.longest.due
            if not (self.sweep.phase == "waiting_for_sweeping_train" and self.bug("sweep_survives_failure")):
                self.sweep.stop()
            if self.bug("maximum_outlives_failure"):
                self.sweep.longest.due = due
            if not self.bug("inhibition_survives_failure"):
                self.inhibition.stop()
            if not self.bug("delay_outlives_failure"):
                self.delay.stop()
            self.failed, self.trigger = True, BY_FAILURE
            if self.bug("failure_ends_neighbours_inhibition"):
                for other in self.neighbours:
                    other.inhibition.stop()
                    other.report()
        else:
            last_out, due, count = self.last_out, self.inhibition.due, self.count
            delay_due, level = self.delay.due, self.level
            self._start_afresh()
            if self.varies("level_outlasts_repair"):
                self.level = level
            self.delay.due = delay_due
            if self.lifted_in_failure:
                self.last_out, self.lifted_in_failure = True, False
            if self.bug("count_survives_repair"):
                self.count = count
            self.inhibition.due = due
            if self.bug("ability_survives_failure"):
                self.last_out = self.last_out or last_out
            self.failed, self.trigger = False, BY_FAILURE if self.bug("repair_keeps_trigger") else INITIAL
            if self.able:
                self._pass_through("disturbed", able=False)
        self.report()

    def _pass_through(self, occupancy, able):
        if self.varies("intermediate_statuses") or self.varies("statuses_settle_slowly"):
            self.show((occupancy, able, False))
        if self.varies("statuses_settle_slowly"):
            self.board.dawdle_ms = 400

    def connection_lost(self):
        self.trigger_at_loss = self.trigger
        if self.by_drfc and self.bug("drfc_dropped_with_connection"):
            self._drfc_over()
        if self.bug("minimum_dropped_with_connection"):
            self.sweep.shortest.stop()
        if self.bug("sweep_dropped_with_connection"):
            self.sweep.stop()
            self.report()
        if self.bug("timer_dropped_with_connection") and self.delay.running:
            self.delay.stop()

    def _drfc_over(self):
        if self.by_drfc:
            self.last_out = self.by_drfc = False
            self.report()

    def wheel(self, point_id, direction):
        if self.failed and self.bug("wheel_in_failure_sets_direction"):
            self.lifted_in_failure = direction not in ("undefined", self.settings.point(point_id).inward)
        if self.pdi.state == "suspended" and self.bug("deaf_while_suspended"):
            return
        if self.failed or direction == "none":
            return
        if self.bug("deaf_without_connection") and not self.pdi.connected:
            return
        point = self.settings.point(point_id)
        if self.varies("additional_information"):
            self.pdi.publish(0x12, self.name, [0x01, 0x20, 0x09, 0x20])
        if self.varies("lookalike_strangers"):
            self.pdi.echo_next_door(self.name)
        if self.bug("wheel_restarts_neighbour"):
            for other in self.neighbours:
                if other.inhibition.running:
                    other.inhibition.start(other.settings.inhibition_ms)
        self.by_drfc = False
        self.early_able = False
        in_delay = self.delay.running
        if direction == "undefined":
            self._undefined_pattern(point)
        else:
            self._axle(point, direction == point.inward)
        if in_delay and self.inhibition.running and self.bug("interrupting_wheel_inhibits_for_delay"):
            self.inhibition.start(self.settings.notification_delay_ms)
        self.last_point = point
        self.report()

    def _undefined_pattern(self, point):
        if self.delay.running and self.bug("pattern_ignored_in_delay"):
            return
        if point is self.settings.points[-1] and self.bug("pattern_ignored_at_last_point"):
            return
        unchanged = self.track == "disturbed" and not self.last_out
        if not unchanged or self.varies("pattern_always_sets_trigger"):
            self.trigger = BY_WHEEL
        self.delay.stop()
        if self.sweep.phase:
            barred = not point.sweep_permitted and self.bug("pattern_at_barred_point_wrong_reason")
            self.sweep.fail(3 if barred else 1)
            if self.track == "occupied" and self.bug("pattern_in_sweep_stays_occupied"):
                self._inhibit()
                return
        self.track = "disturbed"
        if self.bug("pattern_zeroes_count"):
            self.count = self.level = 0
        if not self.bug("pattern_keeps_last_direction"):
            self.last_out = False
        if not (self.inhibition.running and self.bug("pattern_does_not_restart_inhibition")):
            self._inhibit()

    def _axle(self, point, inward):
        self.trigger = BY_WHEEL
        in_sweep = bool(self.sweep.phase)
        awaited_ack = self.sweep.phase == "waiting_for_acknowledgement"
        if in_sweep:
            self.sweep.wheel(point, inward)
        if awaited_ack and inward and self.bug("entry_before_acknowledgement_not_counted"):
            self.count -= 1
        if in_sweep and not point.sweep_permitted and self.bug("barred_wheel_not_counted"):
            self._inhibit()
            self.last_out = not inward
            return
        if (
            point is self.settings.points[1]
            and inward
            and self.count > 0
            and self.bug("second_point_miscounts")
        ):
            self.count -= 1
        if point in self.settings.points[2:]:
            self.third_count += 1 if inward else -1
        self._count(inward)
        broke_sweep = in_sweep and not self.sweep.phase
        stays_occupied = broke_sweep and self.varies("broken_sweep_stays_occupied")
        if broke_sweep and not point.sweep_permitted and self.varies("barred_last_axle_stays_occupied"):
            stays_occupied = True
        if self.track == "occupied" and self.count == 0 and not inward and not stays_occupied:
            self._last_axle_out(point)
        elif (
            inward
            and self.inhibition.running
            and point is not self.last_point
            and self.bug("entry_elsewhere_keeps_inhibition")
        ):
            pass
        elif point.sweep_permitted or in_sweep or not self.bug("barred_point_starts_no_inhibition"):
            self._inhibit()
        if self.sweep.phase:
            self.sweep.apply_national_rule()

    def _count(self, inward):
        if self.delay.running and not inward and self.bug("no_inhibition_after_negative_count"):
            self._inhibit()
            self.deaf = True
        if self.delay.running and inward and self.bug("interrupted_delay_resumes"):
            self.delay_left = self.delay.due - self.board.now
        if not (inward and self.bug("delay_outlives_incoming_wheel")):
            self.delay.stop()
        self.count += 1 if inward else -1
        if self.bug("count_wraps_at_256") and self.count > 0:
            self.count %= 256
        if self.bug("count_sticks_at_127"):
            self.count = min(self.count, 127)
        self.level = self.count
        self.last_out = not inward
        heals = self.bug("negative_count_heals" if inward else "disturbed_counts_to_vacant")
        if self.count < 0 or (self.track == "vacant" and not inward):
            self.track = "disturbed"
        elif self.track == "vacant":
            self.track = "occupied"
        elif self.count == 0 and self.track == "disturbed" and heals:
            self._become_vacant()
        if self.bug("negative_count_floored"):
            self.count = max(self.count, 0)

    def _inhibit(self):
        if self.deaf:
            return
        ms = self.settings.inhibition_ms
        if self.bug("inhibition_short_in_variant_b") and self.settings.variant == "B":
            ms -= 100
        if not (self.inhibition.running and self.last_out and self.bug("outgoing_wheel_keeps_inhibition")):
            self.inhibition.start(ms)

    def _last_axle_out(self, point):
        ms = self.delay_left or self.settings.notification_delay_ms
        if not point.sweep_permitted and self.bug("barred_exit_skips_delay"):
            ms = 0
        if self.bug("delay_waits_for_inhibition"):
            ms = max(ms, self.settings.inhibition_ms)
        if self.bug("delay_capped_by_inhibition"):
            ms = min(ms, self.settings.inhibition_ms)
        self.inhibition.stop()
        if ms:
            self.delay.start(ms)
        else:
            self._become_vacant()

    def _inhibition_over(self):
        self.board.has_limit = False
        self.early_able = False
        if self.varies("expiry_blames_the_wheel") and not self.sweep.phase and self.able:
            self.trigger = BY_WHEEL
        if self.varies("expiry_after_timeout_blames_the_wheel") and self.trigger == INTERNAL and self.able:
            self.trigger = BY_WHEEL
        if self.bug("expiry_trigger_internal") and self.track == "disturbed":
            self.trigger = INTERNAL
        self.report()

    def _delay_over(self):
        if not self.sweep.phase:
            self._pass_through("occupied", able=True)
        if self.bug("vacant_late"):
            self.board.dawdle_ms = 550
        if not (self.sweep.phase and self.varies("never_vacant_under_sweep")):
            self._become_vacant()
        self.report()

    def _become_vacant(self):
        self.track, self.count, self.deaf = "vacant", 0, False
        self._forget_occupation()

    def force_clear(self, how):
        if self.delay.running and self.varies("sweep_waits_for_delay") and how in ("sweep", "ACK"):
            self.report()
            return
        if self.varies("status_under_sweep_before_vacant") and self.shown[0] in OCCUPANCIES[3:]:
            self.report()
        count, third_count = self.count, self.third_count
        self.delay.stop()
        self._become_vacant()
        if self.bug("third_point_survives_clearance"):
            self.count = self.third_count = third_count
        if not (how == "ACK" and self.bug("level_survives_acknowledgement")):
            self.level = 0
        if how == "FC-C" and self.bug("count_survives_fc_c"):
            self.count = max(count, 0)
        if how == "sweep" and self.bug("count_survives_sweep"):
            self.count = max(count, 0)
        if how == "FC-U" and self.bug("fc_u_zeroes_neighbour"):
            for other in self.neighbours:
                other.count = other.level = min(other.count, 1)
        self.report(level=0 if self.varies("level_zero_in_forced_vacant") else None)

    def status(self):
        """Occupancy, ability, and whether a disturbance is technical."""
        if self.failed:
            return "disturbed", False, True
        return self.sweep.phase or self.track, self.able or self.early_able, False

    def report(self, level=None):
        disturbed = self.shown[0] == "vacant" and self.status()[0] == "disturbed" and not self.failed
        if disturbed and self.varies("occupied_before_disturbed"):
            self.show(("occupied", False, False))
        if disturbed and self.bug("able_before_unable"):
            self.show(("disturbed", True, False))
        if self.shown[2] and not self.failed and self.bug("vacant_before_disturbed"):
            self.show(("vacant", False, False))
        unchanged = self.status() == self.shown == ("occupied", False, False)
        if unchanged and self.last_out and self.inhibition.running and self.bug("able_before_unchanged"):
            self.show(("occupied", True, False))
        if self.status() != self.shown:
            self._change_field_by_field()
            held_back = self.status()[0] == "vacant" and self.varies("vacant_held_back")
            with self.board.dawdling(480 if held_back else 0):
                self.show(self.status(), level)
        self.sweep.send_failure()

    def _change_field_by_field(self):
        """OP-07: an unable status on the way to one with another occupancy."""
        (old, was_able, _), (new, able, _) = self.shown, self.status()
        if old == new:
            return
        if was_able and self.varies("ability_drops_first"):
            self.show((old, False, False))
        if was_able and self.shown[1] and self.sweep.phase and self.varies("status_overtakes_trigger"):
            trigger, self.trigger = self.trigger, self.shown_trigger
            self.show((old, False, False))
            self.trigger = trigger
        if able and old in OCCUPANCIES[3:] and self.varies("ability_follows_end_of_sweep"):
            self.show((new, False, False))

    def show(self, status, level=None, copy=True):
        if self.varies("failed_before_status"):
            self.sweep.send_failure()
        if self.level_leaks and level is None:
            level, self.level_leaks = self.level, False
        self.shown, self.shown_level = status, level
        self.shown_trigger = self.trigger
        self.cached_level = level
        self.pdi.publish(0x07, self.name, self._payload(level))
        if copy:
            self._copy()

    def _payload(self, level=None):
        occupancy, able, technical = self.shown
        reason = NOT_APPLICABLE
        if occupancy == "disturbed":
            reason = 2 if technical else 1
        elif occupancy == OCCUPANCIES[4] and self.track == "disturbed" and self.bug("reason_shows_in_sweep"):
            reason = 1
        raw = (0xFFFF if level is None else level) & 0xFFFF
        pom = 1 if technical and self.bug("pom_ok_in_failed_section") else NOT_APPLICABLE
        return [OCCUPANCIES.index(occupancy) + 1, 1 + able, raw & 0xFF, raw >> 8, pom, reason, self.trigger]

    def _copy(self):
        occupancy, able, technical = self.shown
        if occupancy == "sweeping_train_detected" and self.bug("no_copy_of_sweeping_train"):
            return
        if self.sweep.failure and self.sweep.failure[1] == TIMEOUT and self.bug("no_copy_of_timeout"):
            return
        if technical and self.bug("no_copy_of_failure"):
            return
        if self.trigger == BY_MAINTAINER and self.bug("copy_unable_after_maintainer_drfc"):
            able = False
        self.copy_to_maintainer("tvps_status", occupancy=occupancy, able=able)

    def initial_report(self):
        if self.inhibition.running and self.bug("reconnection_ends_inhibition"):
            self.inhibition.stop()
            self.shown = self.status()
        if self.varies("copies_everything"):
            self._copy()
        if self.bug("reconnection_trigger_initial") and not self.failed:
            self.trigger = INITIAL
        if self.trigger_at_loss and self.bug("trigger_frozen_without_pdi"):
            self.trigger = self.trigger_at_loss
        if self.sweep.longest.running and self.bug("reconnection_restarts_maximum"):
            self.sweep.longest.start(self.settings.sweep_max_ms)
        level = self.shown_level if self.bug("initial_report_repeats_level") else None
        return 0x07, self.name, self._payload(level)
