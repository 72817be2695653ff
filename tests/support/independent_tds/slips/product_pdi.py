"""The slips of `product_faults.py` in the PDI connection."""

from support.independent_tds.board import Timer
from support.independent_tds.pdi import Pdi, padded
from support.independent_tds.slips.interference import sections


class ProductPdi(Pdi):
    last_telegram = None

    def __init__(self, board, settings, deliver):
        super().__init__(board, settings, deliver)
        self.handshake = Timer(board, self._forget_match)

    def receive(self, data):
        repeated, self.last_telegram = data == self.last_telegram, data
        if not (self.bug("repeated_command_filtered") and repeated and data[1:3] == b"\x01\x00"):
            super().receive(data)

    def _command(self, kind, data):
        receiver, payload = data[23:43], data[43:]
        if self.bug("receiver_case_ignored"):
            names = (padded(each.name) for each in self.elements)
            receiver = next((name for name in names if name.upper() == receiver.upper()), receiver)
        if self.bug("fc_mode_masked"):
            payload = bytes(mode & 0x0F for mode in payload)
        super()._command(kind, data[:23] + receiver + payload)

    def _check_version(self, offered):
        if self.bug("not_available_never_answered") and self.state == "idle" and not self.ready:
            self.state = "suspended"
        super()._check_version(offered)
        if self.bug("version_match_expires") and self.state == "version agreed":
            self.handshake.start(10_000)

    def _forget_match(self):
        if self.state == "version agreed":
            self._leave("idle")

    def _checksum(self):
        checksum = super()._checksum()
        if self.bug("checksum_covers_failures"):
            return bytes((byte + sum(each.failed for each in self.elements)) % 256 for byte in checksum)
        return checksum

    def _establish(self):
        super()._establish()
        for section in sections(self):
            if source := section.use_up("local_clearance_repeated"):
                section.command(source, "FC-U")

    def _close_pdi(self, reason):
        if self.bug("close_ends_suspension") and self.state == "suspended":
            self._leave("idle")
        super()._close_pdi(reason)

    def _release(self):
        if self.bug("release_after_match_only_closes") and self.state == "version agreed":
            self._leave("idle")
        else:
            super()._release()
