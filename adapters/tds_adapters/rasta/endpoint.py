"""Both layers together, free of I/O: frames and time go in; frames, events and a deadline come out."""

from collections import Counter

from tds_adapters.rasta.events import Event
from tds_adapters.rasta.pdu import BadPdu, Pdu, decode_frame, decode_pdu, encode_frame, encode_pdu
from tds_adapters.rasta.redundancy import Redundancy
from tds_adapters.rasta.safety import ConnectionState, Safety
from tds_core.profile.rasta import Rasta, Side


class Endpoint:
    """One end of one connection. A new connection takes a new endpoint, which resets both layers."""

    def __init__(
        self, settings: Rasta, side: Side, first_sn: int, now: float, *, first_number: int = 0
    ) -> None:
        self._settings = settings
        self._frames: list[bytes] = []
        self._events: list[Event] = []
        self.dropped: Counter[str] = Counter()  # by cause
        self.redundancy: Redundancy[Pdu] = Redundancy(settings.defer_queue, settings.tseq_ms)
        self.redundancy.next_to_send = first_number
        self.safety = Safety(settings, side, first_sn, now, self._transmit, self._tell)

    @property
    def has_gap(self) -> bool:
        """Whether something that the peer has sent is known to be still missing."""
        mending = self.safety.state in (ConnectionState.RETR_REQ, ConnectionState.RETR_RUN)
        return mending or (self.safety.is_up and bool(self.redundancy.deferred))

    def receive(self, frame: bytes, now: float) -> None:
        # A frame is verified before it takes its place in the order, so that a damaged copy or a
        # leftover of an earlier connection cannot displace the sound copy on the other channel.
        try:
            number, payload = decode_frame(frame, self._settings.check_code)
            if not self.redundancy.wants(number):
                return
            pdu = decode_pdu(payload, self._settings)
        except BadPdu as cause:
            self.dropped[str(cause)] += 1
            return
        if objection := self.safety.objection(pdu):
            self.dropped[objection] += 1
            return
        for due in self.redundancy.receive(number, pdu, now):
            self.safety.receive(due, now)

    def tick(self, now: float) -> None:
        for due in self.redundancy.expire(now):
            self.safety.receive(due, now)
        self.safety.tick(now)

    def deadline(self) -> float | None:
        deadlines = (self.redundancy.deadline(), self.safety.deadline())
        return min((deadline for deadline in deadlines if deadline is not None), default=None)

    def take_frames(self) -> list[bytes]:
        """Returns the frames to send. Each goes out on every channel."""
        frames, self._frames = self._frames, []
        return frames

    def take_events(self) -> list[Event]:
        events, self._events = self._events, []
        return events

    def _transmit(self, pdu: Pdu) -> None:
        payload = encode_pdu(pdu, self._settings)
        self._frames.append(encode_frame(self.redundancy.take_number(), payload, self._settings.check_code))

    def _tell(self, event: Event) -> None:
        self._events.append(event)
