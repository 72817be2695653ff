"""Slips in one phase of the connection or of maintenance, and with faulty telegrams."""

from support.independent_tds.axle_counter import AxleCounter
from support.independent_tds.pdi import FC_MODES, FORMAL_ERROR, PLAIN_COMMANDS, Pdi, padded
from support.independent_tds.slips.connection import STATUSES
from support.independent_tds.slips.interference import sections
from support.independent_tds.track_circuit import TrackCircuit

HANDSHAKE = ("version agreed", "version differs")
HEADER_LENGTH = 43


class PhaseCounter(AxleCounter):
    def wheel(self, point_id, direction):
        if not (self.bug("deaf_after_mismatch") and self.pdi.state == "version differs"):
            super().wheel(point_id, direction)


class PhaseCircuit(TrackCircuit):
    def sense(self, occupied, power_ok):
        if not (self.bug("circuit_unread_while_suspended") and self.pdi.state == "suspended"):
            super().sense(occupied, power_ok)


class PhasePdi(Pdi):
    maintenance_ms = 0  # the whole wait, from a release until it ends or the device boots
    decoded = None  # the last command, with its element

    def boot(self, cold):
        super().boot(cold)
        self.stuck = self.bug("maintenance_outlasts_reset") and self.maintenance_ms and not cold
        self.maintenance_ms, self.decoded, self.queued = 0, None, None
        self.published = {}  # each element's last status, with the session that it was sent in

    def receive(self, data):
        if not (self.bug("runt_telegram_ignored") and len(data) < HEADER_LENGTH):
            super().receive(data)

    def error(self, reason):
        if reason == FORMAL_ERROR:
            if self.bug("formal_error_ignored_in_handshake") and self.state in HANDSHAKE:
                return
            if self.bug("malformed_telegram_repeats_command") and self.state == "established":
                self._obey(self.decoded)
        super().error(reason)

    def _obey(self, decoded):
        if decoded:
            self.deliver(*decoded)

    def _command(self, kind, data):
        target = next((each for each in self.elements if padded(each.name) == data[23:43]), None)
        command = FC_MODES.get(data[43]) if kind == 0x01 else PLAIN_COMMANDS[kind]
        self.decoded = (target, command) if target and command else None
        if self.bug("early_command_stays_queued") and self.state in HANDSHAKE:
            self.queued = self.decoded
        super()._command(kind, data)

    def _establish(self):
        super()._establish()
        queued, self.queued = self.queued, None
        self._obey(queued)

    def publish(self, kind, sender, payload):
        if self.bug("repeat_filter_outlasts_connection") and kind in STATUSES and self.listens_to(sender):
            session, previous = self.published.get(sender, (None, None))
            self.published[sender] = self.reported, payload
            if session is not self.reported and previous == payload:
                return
        super().publish(kind, sender, payload)

    def _check_version(self, offered):
        if self.stuck:
            self.ready = False
        if self.bug("version_check_prolongs_maintenance") and self.maintenance_ms and self.state == "idle":
            self.maintenance.start(self.maintenance_ms)
        super()._check_version(offered)

    def _release(self):
        super()._release()
        self.maintenance_ms = self.maintenance.due - self.board.now
        if self.bug("maximum_paused_in_maintenance"):
            for timer in (section.sweep.longest for section in sections(self)):
                if timer.running:
                    timer.start(timer.due - self.board.now + self.maintenance_ms)

    def become_ready(self):
        if self.bug("available_sent_unasked") and self.maintenance_ms and self.state == "idle":
            self.say(0x29)
        self.maintenance_ms = 0
        super().become_ready()
