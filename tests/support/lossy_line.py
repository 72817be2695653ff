"""The reference behind a simulated serial line, which loses what a test tells it to."""

from itertools import count

from support.playing import edited_profile
from tds_conformance.forecast.rehearsal import AsIfReal
from tds_reference import ReferenceDevice

REAL = ('clock = "virtual"', 'clock = "real"')
SERIAL_SCI = edited_profile(REAL, ('link = "bench"', 'link = "serial:sci?baud=115200"'))
TCP_SCI = edited_profile(REAL, ('link = "bench"', 'link = "tcp://127.0.0.1:5101"'))
_SERIAL_BENCH = ('link = "tcp://127.0.0.1:5100"', 'link = "serial:rig?baud=115200"')
SERIAL_TUNNEL = edited_profile(REAL, _SERIAL_BENCH)
SERIAL_BENCH = edited_profile(REAL, _SERIAL_BENCH, ('link = "bench"', 'link = "tcp://127.0.0.1:5101"'))


class LossyLine(AsIfReal):
    """Claims the real clock. `loses(number, kind)` is asked for every message that could be lost
    without a sign: a "command" to the device, or an "sci" or "maintainer" message from it."""

    def __init__(self, profile, loses, simulation=None):
        super().__init__(simulation or ReferenceDevice(profile))
        self._loses, self._numbers = loses, count()
        self._always_up, self._open = profile.sci.link.startswith("serial:"), False
        self._tunnelled = profile.sci.link == "bench"

    def open_sci(self):
        if not (self._always_up and self._open):
            self._open = super().open_sci()
        return self._open or self._always_up

    def close_sci(self):
        if not self._always_up:
            super().close_sci()

    def send_sci(self, telegram):
        if self._always_up:
            self.open_sci()
        if not self._tunnelled and self._loses(next(self._numbers), "command"):
            return self.request("state", {}).at
        return super().send_sci(telegram)

    def wait(self, until):
        while arrivals := super().wait(until):
            if kept := [arrival for arrival in arrivals if self._arrives(arrival)]:
                return kept
        return []

    def _arrives(self, arrival):
        if arrival.kind == "sci_closed" and self._always_up:
            self._open = False
            return False
        return not self._loses(next(self._numbers), arrival.kind)
