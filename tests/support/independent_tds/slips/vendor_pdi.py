"""The slips of `vendor_faults.py` in the PDI connection."""

from support.independent_tds.board import Timer
from support.independent_tds.pdi import ACTIVE, Pdi
from support.independent_tds.slips.connection import STATUSES
from support.independent_tds.slips.interference import sections

NO_VERSION = 0  # no profile can have it


class VendorPdi(Pdi):
    connections = 0  # established since the boot
    resets = 0  # sent since the boot
    reopened = False  # the safe connection, since the last release

    def __init__(self, board, settings, deliver):
        super().__init__(board, settings, deliver)
        self.silence = Timer(board, self._give_up)

    def boot(self, cold):
        super().boot(cold)
        self.connections = self.resets = 0
        self.reopened = False

    def open(self):
        super().open()
        self.reopened = self.maintenance_ms > 0

    def receive(self, data):
        if self.bug("silent_interlocking_times_out"):
            self.silence.start(120_000)
        super().receive(data)

    def _give_up(self):
        if self.state == "established":
            self._leave("idle")

    def send(self, kind, sender, payload=b""):
        skips = self.bug("report_skips_busy_section") and self.state == "reporting"
        if not (skips and any(each.name == sender and each.busy for each in sections(self))):
            super().send(kind, sender, payload)

    def publish(self, kind, sender, payload):
        super().publish(kind, sender, payload)
        if self.bug("statuses_doubled_after_reconnections") and self.connections >= 3 and kind in STATUSES:
            super().publish(kind, sender, payload)

    def error(self, reason):
        self.resets += self.state in ACTIVE
        super().error(reason)

    def _check_version(self, offered):
        if self.bug("mismatch_outlasts_close") and self.mismatched:
            offered = NO_VERSION
        if not (self.bug("third_reset_pdi_locks_out") and self.resets >= 3):
            super()._check_version(offered)

    def _establish(self):
        self.connections += 1
        super()._establish()

    def _release(self):
        reported, self.reopened = self.reported, False
        super()._release()
        if self.bug("statuses_sent_while_suspended"):
            self.reported = reported

    def become_ready(self):
        if self.state == "suspended":
            if self.bug("statuses_sent_while_suspended"):
                self.reported = set()
            if self.bug("available_lost_on_new_connection") and self.reopened:
                self.state = "idle"
        super().become_ready()
