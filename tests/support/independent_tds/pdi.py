"""The TDS side of the PDI connection, and the bytes of its telegrams."""

from support.independent_tds.board import Timer

ACTIVE = ("version agreed", "version differs", "reporting", "established")
PROTOCOL_ERROR, FORMAL_ERROR, CONTENT_ERROR = 1, 2, 3
LENGTHS = {0x24: 44, 0x21: 43, 0x27: 44, 0x28: 43, 0x01: 44, 0x02: 43, 0x03: 43, 0x08: 43}
FC_MODES = {1: "FC-U", 2: "FC-C", 3: "FC-P-A", 4: "FC-P", 5: "ACK"}
PLAIN_COMMANDS = {0x02: "UFL", 0x03: "DRFC", 0x08: "Cancel"}
STRANGER = "SPARE 9"


def padded(name):
    return name.encode("latin-1").ljust(20, b"_")


class Pdi:
    def __init__(self, board, settings, deliver):
        self.board = board
        self.bug, self.varies = board.bug, board.varies
        self.settings = settings
        self.deliver = deliver
        self.elements = []
        self.connected = False
        self.ready = False
        self.state = "idle"
        self.reported = set()
        self.held = []
        self.last_mode = b""
        self.mismatched = False
        self.missed = []
        self.snapshot = {}
        self.was_available = False
        self.maintenance = Timer(board, self.become_ready)
        self.next_report = Timer(board, self._report_next)
        self.chatter, self.stranger_passed = Timer(board, self._chat), False

    def boot(self, cold):
        self.missed.clear()

    def send(self, kind, sender, payload=b""):
        if self.connected:
            header = bytes([0x20, kind, 0]) + padded(sender) + padded(self.settings.interlocking)
            self.board.to_interlocking(header + bytes(payload))

    def say(self, kind, payload=b""):
        self.send(kind, self.settings.tds, payload)

    def listens_to(self, name):
        return name in self.reported

    def publish(self, kind, sender, payload):
        """An element's telegram, which goes out only once its initial status has."""
        if sender not in self.reported:
            if self.bug("replays_missed_telegrams"):
                self.missed.append((kind, sender, payload))
        elif self.state == "reporting" and self.bug("change_during_report_lost"):
            pass
        elif self.state == "reporting" and self.varies("holds_changes_until_established"):
            self.held.append((kind, sender, payload))
        elif self.varies("elements_keep_own_pace"):
            self._send_at_own_pace(kind, sender, payload)
        else:
            self.send(kind, sender, payload)

    def _send_at_own_pace(self, kind, sender, payload):
        session = self.reported
        place = [element.name for element in self.elements].index(sender)

        def send():
            if self.reported is session:
                self.send(kind, sender, payload)

        self.board.after((480, 0, 240)[place % 3], send)

    def open(self):
        self.close()
        self.connected = True

    def close(self):
        self.connected = False
        self.board.queues["sci"].clear()
        self.mismatched = False
        if self.bug("maintenance_wait_dies_with_connection"):
            self.maintenance.stop()
        if not (self.state == "version agreed" and self.bug("handshake_survives_connection")):
            self._leave("idle")

    def become_ready(self):
        self.ready = True
        if self.state == "suspended":
            self.state = "idle"
            spent = self.was_available and self.bug("available_only_once")
            if not spent and not self.bug("never_available_again"):
                self.say(0x29)
            self.was_available = True

    def _leave(self, state):
        was_established = self.state == "established"
        self.state = state
        self.reported = set()
        self.held = []
        self.next_report.stop()
        if was_established:
            for element in self.elements:
                element.connection_lost()

    def receive(self, data):
        self.board.has_limit = False
        kind = int.from_bytes(data[1:3], "little")
        if kind == 0x01 and self.bug("short_fc_reuses_last_mode"):
            data += self.last_mode if len(data) == 43 else b""
            self.last_mode = data[43:44]
        length = LENGTHS.get(kind, 0)
        sound = len(data) == length or (self.bug("overlong_telegram_obeyed") and len(data) > length > 0)
        if not length or not sound or (data[0] != 0x20 and not self.bug("protocol_type_unchecked")):
            self.error(FORMAL_ERROR)
        elif data[3:23] != padded(self.settings.interlocking):
            self.error(CONTENT_ERROR)
        elif kind < 0x20:
            self._command(kind, data)
        elif data[23:43] != padded(self.settings.tds):
            self.error(CONTENT_ERROR)
        elif kind == 0x24:
            self._check_version(data[43])
        elif kind == 0x21:
            self._initialise()
        elif kind == 0x27:
            self._close_pdi(data[43])
        elif self.state == "version differs" and self.bug("release_ignored_after_mismatch"):
            return
        elif self.state in ACTIVE:
            self._release()

    def error(self, reason):
        if self.state not in ACTIVE:
            return
        self.say(0x2B, [FORMAL_ERROR if self.varies("one_reset_reason") else reason])
        if not self.bug("stays_established_after_reset_pdi"):
            self._leave("idle")

    def _command(self, kind, data):
        target = next((e for e in self.elements if padded(e.name) == data[23:43]), None)
        if target is None and self.bug("receiver_matched_by_prefix"):
            target = next(
                (e for e in self.elements if data[23:43].startswith(e.name.encode("latin-1"))), None
            )
        command = FC_MODES.get(data[43]) if kind == 0x01 else PLAIN_COMMANDS[kind]
        if command is None and self.bug("unknown_mode_clears"):
            command = "FC-U"
        if self.state != "established":
            self.error(PROTOCOL_ERROR)
        elif target is None and command and self.varies("unknown_name_ignored"):
            pass
        elif target is None or command is None:
            self.error(CONTENT_ERROR)
        else:
            self.deliver(target, command)

    def _check_version(self, offered):
        if self.state in ACTIVE:
            self.error(PROTOCOL_ERROR)
        elif self.state == "idle" and not self.ready:
            self.say(0x2A)
            self.state = "suspended"
        elif self.state == "idle":
            own = self.settings.pdi_version
            match = offered == own or (offered > own and self.bug("newer_version_matches"))
            checksum = self._checksum() if match or self.varies("checksum_on_mismatch") else b""
            if self.mismatched and self.bug("checksum_lost_after_mismatch"):
                checksum = b""
            self.mismatched = not match
            shown = offered if self.bug("mismatch_echoes_version") else own
            self.say(0x25, bytes([2 if match else 1, shown, len(checksum)]) + checksum)
            self.state = "version agreed" if match else "version differs"
            if self.bug("report_taken_at_version_check"):
                self.snapshot = {element.name: element.initial_report() for element in self.elements}

    def _checksum(self):
        if self.settings.checksum is not None:
            return bytes.fromhex(self.settings.checksum)
        if self.varies("empty_checksum"):
            return b""
        return bytes(range(255 if self.varies("longest_checksum") else 16))

    def _initialise(self):
        lenient = self.state == "version differs" and self.bug("initialises_after_mismatch")
        if self.state != "version agreed" and not lenient:
            self.error(PROTOCOL_ERROR)
            return
        self.state, self.reported = "reporting", set()
        self.say(0x22)
        if self.varies("undeclared_elements"):
            self.send(0x07, STRANGER, [1, 1, 0xFF, 0xFF, 0xFF, 0xFF, 6])
            self.stranger_passed = False
            self.send(0x0B, STRANGER + "P", [1, 3])
        if self.varies("lookalike_strangers"):
            for name in self._lookalikes():
                self.send(0x07, name, [2, 1, 0xFF, 0xFF, 0xFF, 0xFF, 1])
        if self.varies("pause_before_report"):
            self.next_report.start(1200)
        else:
            self._report_next()

    def _lookalikes(self):
        names = {element.name for element in self.elements}
        return sorted({f"{name}_2" for name in names if len(name) <= 18} - names)

    def echo_next_door(self, name):
        """An undeclared section with nearly this name is cleared, and occupied again."""
        twin = f"{name}_2"
        if self.state == "established" and twin in self._lookalikes():
            for code, occupancy, trigger in ((1, "vacant", 6), (2, "occupied", 1)):
                self.send(0x07, twin, [code, 1, 0xFF, 0xFF, 0xFF, 0xFF, trigger])
                self.board.to_maintainer(twin, "tvps_status", occupancy=occupancy, able=False)

    def _report_next(self):
        waiting = [element for element in self.elements if element.name not in self.reported]
        if self.varies("reports_in_reverse"):
            waiting.reverse()
        if self.varies("reports_in_any_order"):
            self.board.dice.shuffle(waiting)
        if not waiting:
            self._establish()
            return
        if len(waiting) == 1 and self.bug("completed_before_last_status"):
            self.say(0x23)
        self.reported.add(waiting[0].name)
        if not (waiting[0].failed and self.bug("failed_element_not_reported")):
            self.send(*(self.snapshot.get(waiting[0].name) or waiting[0].initial_report()))
        if self.varies("very_slow_report"):
            self.next_report.start(1400)
        elif self.varies("slow_report") or self.bug("change_during_report_lost"):
            self.next_report.start(200)
        else:
            self._report_next()

    def _establish(self):
        if not self.bug("completed_before_last_status"):
            self.say(0x23)
        self.state = "established"
        for telegram in self.held + self.missed:
            self.send(*telegram)
        self.held, self.missed = [], []
        if self.varies("undeclared_elements"):
            self.chatter.start(3700)

    def _chat(self):
        if self.state == "established":
            self.stranger_passed = not self.stranger_passed
            self.send(0x0B, STRANGER + "P", [1 + self.stranger_passed, 3])
            self.chatter.start(3700)

    def _close_pdi(self, reason):
        if not 1 <= reason <= 7:
            self.error(CONTENT_ERROR)
        elif reason == 6 and self.bug("close_for_timeout_ignored"):
            pass
        elif self.state == "version agreed" and self.bug("close_ignored_before_initialisation"):
            return
        elif self.state in ACTIVE and reason != 7:
            reported = self.reported
            self._leave("idle")
            if self.bug("reports_after_close"):
                self.reported = reported

    def _release(self):
        self._leave("suspended")
        self.ready = False
        wait = self.settings.no_maintenance_ms
        if wait is None:
            wait = 10_000
            if self.varies("shortest_maintenance_wait"):
                wait = 1000
            if self.varies("longest_maintenance_wait"):
                wait = 30_000
        self.maintenance.start(200 if self.bug("maintenance_wait_skipped") else wait)
