"""Drives a reference device in the notation of the rulings, such as `FC-U in +I FC-P out`."""

from tds_core import codec
from tds_core import telegrams as t
from tds_core.profile import parse_profile
from tds_model.options import Options
from tds_reference import ReferenceDevice

PROFILE_TEXT = """
format = 1
product = { vendor = "v", name = "n", version = "1" }
sci = { link = "bench", interlocking = "EIL", tds = "TDS", pdi_version = 3, checksum = "c0de" }
bench = { link = "tcp://127.0.0.1:1", clock = "virtual" }
track_circuit = [{ id = "TC", pom = true }]
tdp = [{ id = "TDP", point = "P2", direction = true, delay_ms = 2000, undefined_pattern_delay_ms = 1000 }]

[[axle_counter]]
id = "AC"
variant = "B"
inhibition_ms = 2000
notification_delay_ms = 1000
sweep_min_ms = 4000
sweep_max_ms = 10000
sweep_success = "bench"
points = [
  { id = "P1", inward = "reference" },
  { id = "P2", inward = "against" },
  { id = "P3", inward = "reference", sweep_permitted = false },
]
commands.interlocking = ["FC-U", "FC-C", "DRFC", "FC-P", "FC-P-A", "UFL"]
"""

_WAITS = {"+I": 2000, "+D": 1000, "+Tmin": 4000, "+Tmax": 10000}
_REQUESTS = {
    "in": {"op": "wheel", "point": "P1", "direction": "reference"},
    "out": {"op": "wheel", "point": "P1", "direction": "against"},
    "in!": {"op": "wheel", "point": "P3", "direction": "reference"},
    "undef": {"op": "wheel", "point": "P1", "direction": "undefined"},
    "swept": {"op": "sweep_successful", "section": "AC"},
    "Visual": {"op": "maintainer", "section": "AC", "command": "visual-sweep"},
    "fail": {"op": "failure", "element": "AC", "present": True},
    "fix": {"op": "failure", "element": "AC", "present": False},
}
_COMMANDS = {
    "FC-U": t.ForceClear("EIL", "AC", t.FcMode.FC_U),
    "FC-C": t.ForceClear("EIL", "AC", t.FcMode.FC_C),
    "FC-P": t.ForceClear("EIL", "AC", t.FcMode.FC_P),
    "FC-P-A": t.ForceClear("EIL", "AC", t.FcMode.FC_P_A),
    "ACK": t.ForceClear("EIL", "AC", t.FcMode.ACKNOWLEDGEMENT),
    "DRFC": t.DisableRestriction("EIL", "AC"),
    "UFL": t.UpdateFillingLevel("EIL", "AC"),
    "Cancel": t.Cancel("EIL", "AC"),
}
_STATUS_NAMES = {1: "V", 2: "O", 3: "D", 4: "WS", 5: "WA", 6: "ST"}


def profile(*replacements):
    text = PROFILE_TEXT
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new)
    return parse_profile(text)


def short(telegram):
    if isinstance(telegram, t.OccupancyStatus):
        name = _STATUS_NAMES[telegram.occupancy]
        if telegram.disturbance is t.Disturbance.TECHNICAL:
            return "T"
        name += telegram.ability.name[0] if name in "OD" else ""
        return name if telegram.filling_level == t.NO_FILLING_LEVEL else f"{name}={telegram.filling_level}"
    if isinstance(telegram, t.CommandRejected):
        return "rejected"
    return f"{type(telegram).__name__}({telegram.reason.name})"


class Rig:
    def __init__(self, described=None, options=None):
        self.device = ReferenceDevice(described or profile(), options or Options())
        self.now = 0
        self.events = []
        self.connect()

    def request(self, **request):
        """The telegrams that the request raised."""
        *events, self.reply = self.device.handle({"id": 1, **request})
        self.now = self.reply["now_ms"]
        self.events += events
        return [codec.decode(bytes.fromhex(event["hex"])) for event in events if event["event"] == "sci"]

    def send(self, telegram):
        return self.request(op="sci_send", hex=codec.encode(telegram).hex())

    def wait(self, ms):
        end, telegrams = self.now + ms, []
        while self.now < end:
            telegrams += self.request(op="advance", ms=end - self.now)
        return telegrams

    def connect(self):
        self.request(op="sci_open")
        return self.send(t.VersionCheck("EIL", "TDS", 3)) + self.send(t.InitialisationRequest("EIL", "TDS"))

    def play(self, words):
        telegrams = []
        for word in words.split():
            if word == "boot":
                self.request(op="reset")
                telegrams += self.connect()
            elif word in _WAITS:
                telegrams += self.wait(_WAITS[word])
            elif word in _COMMANDS:
                telegrams += self.send(_COMMANDS[word])
            else:
                telegrams += self.request(**_REQUESTS[word])
        return [telegram for telegram in telegrams if telegram.sender == "AC"]

    def answer(self, before, words):
        self.play(before)
        return " ".join(map(short, self.play(words)))
