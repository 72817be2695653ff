"""Faults that the suite puts on its own end of the link, to see how the device copes."""

from dataclasses import dataclass
from typing import Literal

from tds_adapters.rasta import pdu
from tds_adapters.rasta.endpoint import Endpoint
from tds_adapters.rasta.pdu import Kind, kind_of
from tds_core.ports import Interval
from tds_core.profile.rasta import Rasta

Fault = Literal["cut", "lose", "lose answer", "repeat", "reorder", "corrupt", "silence"]


@dataclass
class Interference:
    """A fault on one connection. All but "cut" and "silence" affect the next telegram, on every channel."""

    fault: Fault
    settings: Rasta
    endpoint: Endpoint
    longest_pause_ms: float = 0  # between two looks at the link
    alive_at: Interval | None = None  # in silence: the peer's latest PDU of this connection
    released_at: Interval | None = None  # in silence: its DiscReq
    reason: int | None = None
    _first_sn_after: int | None = None
    _lost: bytes | None = None
    _smuggled: bytes | None = None

    @property
    def struck(self) -> bool:
        return self._first_sn_after is not None

    @property
    def mended(self) -> bool:
        """Whether both ends have recovered from the fault."""
        if self._first_sn_after is None or self.endpoint.has_gap:
            return False
        return self.endpoint.safety.is_confirmed(self._first_sn_after)

    def send(self, message: bytes, now: float) -> None:
        safety = self.endpoint.safety
        if self.fault == "corrupt" and not self.struck:
            # It takes the place of a heartbeat, so that no retransmission brings a sound copy.
            self._smuggled = message
            safety.beat(now)
            return
        safety.send(message, now)
        if self.fault == "reorder" and not self.struck:
            safety.beat(now)

    def outgoing(self, frames: list[bytes]) -> list[bytes]:
        if self.fault == "silence":
            return []
        if self._smuggled is not None and not self.struck:
            self._strike()
            return [*frames[:-1], self._corrupted(frames[-1], self._smuggled)]
        at = next((index for index, frame in enumerate(frames) if kind_of(frame) is Kind.Data), None)
        if at is None or self.struck or self.fault not in ("lose", "repeat", "reorder"):
            return frames
        self._strike()
        before, frame, after = frames[:at], frames[at], frames[at + 1 :]
        rest = {"lose": after, "repeat": [frame, frame, *after], "reorder": [*after, frame]}
        return before + rest[self.fault]

    def lets_in(self, frame: bytes, at: Interval) -> bool:
        if self.fault == "silence":
            self._overhear(frame, at)
            return False
        if self.fault == "lose answer" and not self.struck and kind_of(frame) is Kind.Data:
            number = pdu.FRAME_HEADER.unpack_from(frame)[2]
            if self.endpoint.redundancy.wants(number):  # and is no late copy of an earlier telegram
                self._strike()
                self._lost = frame
        return frame != self._lost

    def _strike(self) -> None:
        self._first_sn_after = self.endpoint.safety.next_sn

    def _decoded(self, frame: bytes) -> tuple[int, pdu.Pdu]:
        number, payload = pdu.decode_frame(frame, self.settings.check_code)
        return number, pdu.decode_pdu(payload, self.settings)

    def _corrupted(self, heartbeat: bytes, message: bytes) -> bytes:
        """Returns a frame with one wrong bit in the safety code or, where there is none, in the
        check code.
        """
        number, carrier = self._decoded(heartbeat)
        payload = pdu.encode_pdu(
            carrier._replace(kind=Kind.Data, body=pdu.pack_message(message)), self.settings
        )
        if self.settings.safety_code == "none":
            return _flipped(pdu.encode_frame(number, payload, self.settings.check_code))
        return pdu.encode_frame(number, _flipped(payload), self.settings.check_code)

    def _overhear(self, frame: bytes, at: Interval) -> None:
        try:
            heard = self._decoded(frame)[1]
        except pdu.BadPdu:
            return
        if self.released_at or self.endpoint.safety.objection(heard) or heard.kind is Kind.ConnReq:
            return
        if heard.kind is Kind.DiscReq:
            self.released_at, self.reason = at, pdu.DISCONNECTION_BODY.unpack(heard.body)[1]
        else:
            self.alive_at = at


def _flipped(data: bytes) -> bytes:
    return data[:-1] + bytes([data[-1] ^ 1])
