"""The slips of `firmware_faults.py` in the PDI connection."""

from support.independent_tds.pdi import ACTIVE, Pdi, padded


class FirmwarePdi(Pdi):
    refused_version = None
    releases = 0  # since the boot
    was_closed = False  # by Cd_Close_PDI once established, with no version check since
    has_reset = False  # on this safe connection

    def boot(self, cold):
        super().boot(cold)
        self.refused_version, self.releases = None, 0

    def close(self):
        self.was_closed = self.has_reset = False
        super().close()

    def error(self, reason):
        if self.bug("reset_pdi_sent_once") and self.has_reset and self.state in ACTIVE:
            self._leave("idle")
        self.has_reset |= self.state in ACTIVE
        super().error(reason)

    def _command(self, kind, data):
        receiver = data[23:43]
        if self.bug("receiver_compared_on_16_bytes"):
            names = (padded(each.name) for each in self.elements)
            receiver = next((name for name in names if name[:16] == receiver[:16]), receiver)
        if self.bug("command_to_tds_reaches_first_section") and receiver == padded(self.settings.tds):
            receiver = padded(self.elements[0].name)
        super()._command(kind, data[:23] + receiver + data[43:])
        if self.bug("command_obeyed_while_suspended") and self.state == "suspended":
            self._obey(self.decoded)
        if self.bug("command_obeyed_after_close") and self.was_closed:
            self._obey(self.decoded)

    def _check_version(self, offered):
        self.was_closed = False
        own = self.settings.pdi_version
        if self.bug("repeated_version_matches") and offered == self.refused_version:
            offered = own
        self.refused_version = None if offered == own else offered
        super()._check_version(offered)

    def _initialise(self):
        if self.bug("version_match_outlasts_close") and self.was_closed:
            self.state, self.was_closed = "version agreed", False
        super()._initialise()

    def _establish(self):
        super()._establish()
        if self.bug("command_replayed_on_reconnection"):
            self._obey(self.decoded)

    def _close_pdi(self, reason):
        established = self.state == "established"
        super()._close_pdi(reason)
        self.was_closed |= established and self.state == "idle"

    def _release(self):
        super()._release()
        self.releases += 1
        if self.bug("maintenance_wait_adds_up"):
            self.maintenance.start(self.releases * self.maintenance_ms)
