"""Slips in the PDI procedure and in the telegrams."""

from support.independent_tds.pdi import ACTIVE, PROTOCOL_ERROR, Pdi

STATUSES, FAILED_SWEEPS = (0x07, 0x0B), (0x10, 0x11)
ERROR_CLOSES, NORMAL_CLOSE = (1, 2, 3), 4


class FalliblePdi(Pdi):
    def __init__(self, board, settings, deliver):
        super().__init__(board, settings, deliver)
        self.last_statuses = {}
        self.last_reporter = None
        self.last_command = (None, None)  # when and for whom
        self.warm = False
        self.locked_out = False
        self.has_started = False  # an initialisation, on this safe connection

    def boot(self, cold):
        super().boot(cold)
        self.last_statuses, self.warm = {}, not cold

    def open(self):
        super().open()
        self.locked_out = self.has_started = False
        if self.bug("new_connection_ends_maintenance_wait") and self.maintenance.running:
            self.maintenance.stop()
            self.ready = True

    def send(self, kind, sender, payload=b""):
        if kind in STATUSES:
            unchanged = self.last_statuses.get(sender) == payload
            self.last_statuses[sender] = payload
            if self.bug("report_skips_unchanged_elements") and self.state == "reporting" and unchanged:
                return
        if kind == 0x22:
            again, self.has_started = self.has_started, True
            if self.bug("start_of_initialisation_sent_once") and again:
                return
        if self.bug("failed_message_has_status_length") and kind in FAILED_SWEEPS:
            payload = bytes(payload).ljust(7, b"\0")
        super().send(kind, sender, payload)

    def publish(self, kind, sender, payload):
        if kind in STATUSES:
            previous, self.last_reporter = self.last_reporter, sender
            if self.bug("send_buffer_shared") and previous != sender and self._has_just_sent():
                return
        if self.bug("rejection_names_last_reporter") and kind == 0x06:
            sender = self.last_reporter or sender
        super().publish(kind, sender, payload)

    def _has_just_sent(self):
        return any(event["event"] == "sci" for event in self.board.events)

    def receive(self, data):
        if self.bug("type_high_byte_ignored") and len(data) > 2:
            data = data[:2] + b"\0" + data[3:]
        super().receive(data)

    def error(self, reason):
        if self.bug("deaf_after_reset_pdi") and self.state in ACTIVE:
            self.locked_out = True
        super().error(reason)

    def _command(self, kind, data):
        (instant, receiver), self.last_command = self.last_command, (self.board.now, data[23:43])
        if self.bug("command_mailbox_shared") and instant == self.board.now and receiver != data[23:43]:
            return
        early = self.bug("command_obeyed_before_initialisation") and self.state == "version agreed"
        if early:
            self.state = "established"
        super()._command(kind, data)
        if early and self.state == "established":
            self.state = "version agreed"

    def _check_version(self, offered):
        if self.bug("version_check_ends_maintenance_wait") and self.state == "suspended":
            self.maintenance.stop()
            self.state, self.ready = "idle", True
        if not self.locked_out:
            super()._check_version(offered)

    def _checksum(self):
        checksum = super()._checksum()
        return bytes(len(checksum)) if self.bug("checksum_zero_after_reset") and self.warm else checksum

    def _initialise(self):
        if self.bug("second_request_repeats_report") and self.state == "established":
            self.state = "version agreed"
        super()._initialise()

    def _close_pdi(self, reason):
        if self.state in ACTIVE:
            if self.bug("close_for_error_locks_out") and reason in ERROR_CLOSES:
                self.locked_out = True
            if self.bug("close_in_handshake_answered_by_reset") and self.state != "established":
                self.say(0x2B, [PROTOCOL_ERROR])
            if self.bug("available_after_normal_close") and reason == NORMAL_CLOSE:
                self.say(0x29)
        super()._close_pdi(reason)

    def _release(self):
        super()._release()
        if self.bug("maintenance_wait_not_configurable"):
            self.maintenance.start(10_000)
        if self.bug("release_restarts_elements"):
            for element in self.elements:
                element.boot(element.failed, cold=False)
