"""Slips in how an axle counter section takes, refuses and carries out commands."""

from support.independent_tds.axle_counter import AxleCounter
from support.independent_tds.section import BY_MAINTAINER


class CommandSlips(AxleCounter):
    unconditional = False  # a refused FC-U has left its mode behind
    pending = None  # a command that was refused while the section was vacant
    selected = False  # the maintainer's last command was for this section, and was refused
    just_repaired = False

    def boot(self, failed, cold):
        self.unconditional = self.selected = self.just_repaired = False
        if self.bug("refused_ufl_leaves_flag"):
            self.level_leaks = False
        self.pending = None
        super().boot(failed, cold)

    def set_failed(self, failed):
        self.just_repaired = not failed
        super().set_failed(failed)

    def command(self, source, command):
        if self.bug("maintainer_selection_sticks") and source == "maintainer":
            self.selected = False
            for other in self.neighbours:
                if other.selected:
                    other.command(source, command)
                    other.selected = False
                    return
        super().command(source, command)

    def _configured(self, source, command):
        if self.bug("internal_source_unchecked") and source == "internal":
            source = "interlocking"
        return super()._configured(source, command)

    def _permitted(self, source, command):
        if self.failed:
            return self.bug("internal_fc_u_ends_failure") and source == "internal"
        if self.bug("refused_fc_u_makes_fc_c_unconditional") and command == "FC-C" and self.unconditional:
            command = "FC-U"
        return self._guard_missing(command) or super()._permitted(source, command)

    def _guard_missing(self, command):
        if self.sweep.phase:
            return False
        if command == "FC-U":
            return self.bug("fc_u_swallowed_when_vacant") and self.track == "vacant"
        if command == "DRFC":
            return self.bug("drfc_swallowed_when_able") and self.able
        if command == "UFL":
            return self.bug("ufl_accepted_in_delay") and self.delay.running
        return self.bug("sweep_accepted_in_delay") and command.startswith("FC-P") and self.delay.running

    def _turn_down(self, source, command):
        if self.bug("rejection_waits_for_delay") and self.delay.running:
            self.board.dawdle_ms = self.delay.due - self.board.now
        super()._turn_down(source, command)
        self.unconditional = self.unconditional or command == "FC-U"
        self.selected = self.selected or source == "maintainer"
        if self.bug("refused_ufl_leaves_flag") and command == "UFL":
            self.level_leaks = True
        if self.track == "vacant":
            if self.bug("refused_internal_fc_u_stays_pending") and source == "internal":
                self.pending = source, command
            if self.bug("drfc_in_vacant_stays_pending") and command == "DRFC":
                self.pending = source, command

    def reject(self, source, technical):
        if self.bug("rejection_technical_when_disturbed") and self.shown[0] == "disturbed":
            technical = True
        if self.bug("rejection_stays_technical_after_repair") and self.just_repaired:
            technical = True
        super().reject(source, technical)

    def _inhibition_over(self):
        super()._inhibition_over()
        pending, self.pending = self.pending, None
        if pending and self._permitted(*pending):
            self._execute(*pending)

    def _execute(self, source, command):
        self.unconditional = self.just_repaired = False
        if self.bug("internal_fc_u_ends_failure"):
            self.failed = False
        super()._execute(source, command)
        if self.bug("drfc_reaches_neighbours") and command == "DRFC":
            for other in self.neighbours:
                if other._permitted(source, command):
                    AxleCounter._execute(other, source, command)

    def _clear(self, source, command):
        if self.bug("internal_fc_u_blames_maintainer") and source == "internal":
            self.trigger = BY_MAINTAINER
        if self.bug("fc_c_waits_for_delay") and command == "FC-C" and self.track == "occupied":
            self.count = self.level = 0
            self.delay.start(self.settings.notification_delay_ms)
            return
        count = self.count
        super()._clear(source, command)
        if self.bug("negative_count_survives_fc_u") and command == "FC-U":
            self.count = min(count, 0)

    def _count(self, inward):
        super()._count(inward)
        if self.bug("level_register_shared"):
            for other in self.neighbours:
                other.level = self.level

    def _payload(self, level=None):
        payload = super()._payload(level)
        if self.bug("level_bytes_swapped"):
            payload[2], payload[3] = payload[3], payload[2]
        return payload
