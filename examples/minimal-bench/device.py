"""A stand-in for your product: a TDS with one track circuit, no POM, and no time to boot."""

INTERLOCKING, TDS, SECTION = (name.ljust(20, b"_") for name in (b"EIL01", b"TDS01", b"TC1"))
PDI_VERSION = 3
NO_MAINTENANCE_MS = 10_000

STATUS, INITIALISE, START, COMPLETED, CHECK_VERSION, VERSION = 0x07, 0x21, 0x22, 0x23, 0x24, 0x25
CLOSE, RELEASE, AVAILABLE, NOT_AVAILABLE, RESET = 0x27, 0x28, 0x29, 0x2A, 0x2B
FC, UFL, DRFC, CANCEL = 0x01, 0x02, 0x03, 0x08
PROTOCOL_ERROR, FORMAL_ERROR, CONTENT_ERROR = 1, 2, 3
# The telegrams that an interlocking sends, each with the values of its one byte of payload, if it has one.
COMMANDS = {FC: range(1, 6), CHECK_VERSION: range(1, 255), CLOSE: range(1, 8)}
COMMANDS |= dict.fromkeys((UFL, DRFC, CANCEL, INITIALISE, RELEASE))


class Device:
    def __init__(self, send, hang_up):
        self.send, self.hang_up = send, hang_up
        self.now_ms = 0
        self.occupied = self.failed = False
        self.down = None  # or the state that keeps it from working
        self.pdi = None  # None without a connection; "ready", "refused", "agreed", "established", "suspended"
        self.maintenance_ends = None

    @property
    def state(self):
        return self.down or ("OPERATIONAL" if self.pdi == "established" else "INITIALISING")

    def advance(self, ms):
        """Run time forward, but no further than the first instant at which a telegram goes out."""
        self.now_ms += ms
        if self.maintenance_ends is not None and self.maintenance_ends <= self.now_ms:
            if self.pdi == "suspended":
                self.now_ms, self.pdi = self.maintenance_ends, "ready"
                self._emit(AVAILABLE)
            self.maintenance_ends = None

    def sense(self, occupied, failed):
        before = self._status()
        self.occupied, self.failed = occupied, failed
        if self.pdi == "established" and self._status() != before:
            self._emit(STATUS, *self._status(), sender=SECTION)

    def power(self, on):
        if on == (self.down == "NO_OPERATING_VOLTAGE"):
            self._enter(None if on else "NO_OPERATING_VOLTAGE")

    def restart(self):
        if self.down != "NO_OPERATING_VOLTAGE":
            self._enter(None)

    def fall_back(self):
        if not self.down:
            self._enter("FALLBACK_MODE")

    def connect(self):
        self.pdi = None if self.down else "ready"
        return not self.down

    def disconnect(self):
        self.pdi = None

    def receive(self, telegram):
        kind, error = int.from_bytes(telegram[1:3], "little"), _error_in(telegram)
        if self.pdi == "ready" and kind == CHECK_VERSION and not error:
            self._check_version(telegram[43])
        elif self.pdi not in ("refused", "agreed", "established"):
            return
        elif error:
            self._reset_pdi(error)
        elif kind == CLOSE:
            self.pdi = "ready"
        elif kind == RELEASE:
            self.pdi, self.maintenance_ends = "suspended", self.now_ms + NO_MAINTENANCE_MS
        elif kind == INITIALISE and self.pdi == "agreed":
            self._emit(START)
            self._emit(STATUS, *self._status(), sender=SECTION)
            self._emit(COMPLETED)
            self.pdi = "established"
        elif kind in (INITIALISE, CHECK_VERSION) or self.pdi != "established":
            self._reset_pdi(PROTOCOL_ERROR)
        # What is left is a command to the section, and a track circuit takes none.

    def _check_version(self, offered):
        if self.maintenance_ends is not None:
            self.pdi = "suspended"
            self._emit(NOT_AVAILABLE)
        else:
            self.pdi = "agreed" if offered == PDI_VERSION else "refused"
            self._emit(VERSION, 2 if offered == PDI_VERSION else 1, PDI_VERSION, 0)

    def _reset_pdi(self, reason):
        self.pdi = "ready"
        self._emit(RESET, reason)

    def _enter(self, down):
        if self.pdi:
            self.hang_up()
        self.down, self.pdi, self.maintenance_ends = down, None, None

    def _status(self):
        """Occupancy, ability, filling level (two bytes), POM, disturbance and change trigger."""
        if self.failed:
            return (3, 1, 0, 0, 0xFF, 2, 0xFF)
        return (2 if self.occupied else 1, 1, 0, 0, 0xFF, 0xFF, 0xFF)

    def _emit(self, kind, *payload, sender=TDS):
        self.send(b"\x20" + kind.to_bytes(2, "little") + sender + INTERLOCKING + bytes(payload))


def _error_in(telegram):
    kind = int.from_bytes(telegram[1:3], "little")
    if telegram[:1] != b"\x20" or kind not in COMMANDS or len(telegram) != (44 if COMMANDS[kind] else 43):
        return FORMAL_ERROR
    if telegram[3:43] != INTERLOCKING + (SECTION if kind in (FC, UFL, DRFC, CANCEL) else TDS):
        return CONTENT_ERROR
    return CONTENT_ERROR if COMMANDS[kind] and telegram[43] not in COMMANDS[kind] else None
