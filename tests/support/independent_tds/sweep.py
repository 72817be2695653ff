"""The sweeping process of FC-P and FC-P-A."""

from support.independent_tds.board import Timer

WAITING, DETECTED = "waiting_for_sweeping_train", "sweeping_train_detected"
AWAITING_ACK = "waiting_for_acknowledgement"
INCORRECT_COUNT, TIMEOUT, NOT_PERMITTED, TOO_EARLY, CANCELLED = 1, 2, 3, 5, 6
INTERNAL_TRIGGER = 6


class Sweep:
    def __init__(self, section):
        self.section = section
        self.settings = section.settings
        self.bug, self.varies = section.bug, section.varies
        self.shortest = Timer(section.board, lambda: None)
        self.longest = Timer(section.board, self._time_out)
        self.phase = None
        self.command = None
        self.named = None  # the command after which a failure is named
        self.wheels = []
        self.failure = None
        self.finished = 0
        self.broken = False
        self.stale_ack = False
        self.early_success = False
        self.count_at_start = 0
        self.had_train = False
        self.timed_out = False

    def start(self, command):
        self.phase, self.command, self.named, self.wheels = WAITING, command, command, []
        self.early_success = False
        self.count_at_start = self.section.count
        if self.bug("failure_named_after_neighbour"):
            for other in self.section.neighbours:
                other.sweep.named = command
        if self.stale_ack:
            self.command, self.stale_ack = "FC-P-A", False
        if self.bug("minimum_runs_from_command"):
            self.shortest.start(self.settings.sweep_min_ms)
        if self.bug("waiting_for_train_times_out"):
            self.longest.start(self.settings.sweep_max_ms)

    def stop(self):
        if self.phase:
            self.finished += 1
        if self.phase and self.bug("sweep_end_stops_neighbours_maximum"):
            for other in self.section.neighbours:
                other.sweep.longest.stop()
        self.phase, self.broken = None, False
        self.shortest.stop()
        self.longest.stop()

    def fail(self, reason):
        due, shortest_due = self.longest.due, self.shortest.due
        self.failure = (0x10 if self.named == "FC-P" else 0x11, reason)
        if reason == TOO_EARLY and self.bug("too_early_always_names_fc_p"):
            self.failure = (0x10, reason)
        self.stop()
        self.broken = reason != CANCELLED
        if reason == CANCELLED and self.bug("maximum_outlives_cancel"):
            self.longest.due = due
        if reason == CANCELLED and self.bug("minimum_outlives_cancel"):
            self.shortest.due = shortest_due
        if reason == NOT_PERMITTED and self.bug("maximum_outlives_barred_wheel"):
            self.longest.due = due

    def send_failure(self):
        if self.failure:
            kind, reason = self.failure
            self.failure = None
            board = self.section.board
            dawdle_ms = board.dawdle_ms
            if self.varies("failed_message_late"):
                board.dawdle_ms = 1400
            self.section.pdi.publish(kind, self.section.name, [reason])
            board.dawdle_ms = dawdle_ms

    def wheel(self, point, inward):
        if not point.sweep_permitted:
            if self.phase == AWAITING_ACK and not inward and self.bug("barred_exit_wrong_reason"):
                self.fail(INCORRECT_COUNT)
            elif not inward and self.shortest.running and self.bug("early_barred_exit_wrong_reason"):
                self.fail(TOO_EARLY)
            else:
                self.fail(NOT_PERMITTED)
        elif self.phase == AWAITING_ACK or (self.phase == WAITING and not inward):
            self.fail(INCORRECT_COUNT)
        elif not inward and self.shortest.running and not self._excused(point):
            self.fail(TOO_EARLY)
            if self.section.count > 1 and self.bug("too_early_axle_counted_twice"):
                self.section.count -= 1
        else:
            self.wheels.append((point.id, inward))
            if self.phase == WAITING:
                self._train_detected()
            elif inward and self.bug("maximum_restarts_with_each_axle"):
                self.longest.start(self.settings.sweep_max_ms)
            elif inward and self.bug("minimum_restarts_with_each_axle"):
                self.shortest.start(self.settings.sweep_min_ms)

    def _excused(self, point):
        return self.bug("backing_out_never_too_early") and point.id == self.wheels[0][0]

    def _train_detected(self):
        self.phase = DETECTED
        self.had_train = True
        shortest = self.settings.sweep_min_ms
        if self.bug("minimum_a_second_short"):
            shortest -= 1000
        skipped = self.bug("minimum_only_in_first_sweep") and self.finished
        if self.shortest.running and self.bug("minimum_outlives_cancel"):
            skipped = True
        if shortest > 0 and not skipped and not self.bug("minimum_runs_from_command"):
            self.shortest.start(shortest)
        if self.settings.sweep_max_ms == 0 and self.bug("zero_maximum_means_never"):
            return
        self.longest.start(self.settings.sweep_max_ms)
        if self.settings.sweep_max_ms == 0 and self.varies("zero_maximum_hides_train"):
            self.section.shown = (DETECTED, False, False)

    def apply_national_rule(self):
        if self.early_success:
            self.trigger_success()
        elif self.settings.sweep_success == "balanced":
            entered = sum(inward for _, inward in self.wheels)
            if 2 * entered == len(self.wheels) or self.bug("balanced_at_first_exit"):
                self.trigger_success()
        elif self.settings.sweep_success == "declared":
            wanted = [
                (wheel.point, wheel.direction == self.settings.point(wheel.point).inward)
                for wheel in self.settings.sweep_succeeds
            ]
            if self.wheels == wanted:
                self.trigger_success()

    def trigger_success(self):
        if self.phase == DETECTED:
            left = not self.wheels[-1][1]
            self.early_success = not left and self.bug("early_success_remembered")
            if self.bug("success_after_reentry"):
                left = not all(inward for _, inward in self.wheels)
            if self.bug("success_without_exit") and not self.shortest.running:
                left = left or len(self.wheels) == 1
        else:
            left = self.phase == WAITING and self.bug("success_without_train")
        if left:
            self.section.trigger = INTERNAL_TRIGGER
            self.succeed()

    def succeed(self):
        if self.command == "FC-P":
            due = self.longest.due
            self.stop()
            if self.bug("maximum_outlives_success"):
                self.longest.due = due
            self.section.force_clear("sweep")
            return
        if self.bug("count_zeroed_before_acknowledgement"):
            self.section.count = self.section.level = 0
        self.phase = AWAITING_ACK
        if not self.bug("maximum_runs_on_until_acknowledged"):
            self.longest.stop()
        self.section.report()

    def _time_out(self):
        self.section.board.has_limit = False
        self.fail(TIMEOUT)
        self.timed_out = True
        if self.bug("timeout_restores_count"):
            self.section.count = self.section.level = self.count_at_start
        if not self.bug("timeout_keeps_trigger"):
            self.section.trigger = INTERNAL_TRIGGER
        if self.bug("timeout_ends_inhibition"):
            self.section.inhibition.stop()
        self.section.report()
