"""The safety and retransmission layer: one connection, as client or as server.

Every PDU takes the next sequence number, confirms the last one accepted, and echoes the peer's last
timestamp. A gap in the numbers starts a retransmission; an echo older than Tmax ends the connection.
The peer's clock is only ever echoed, never compared with ours.
"""

from collections import deque
from collections.abc import Callable
from enum import Enum, auto

from tds_adapters.rasta.events import Connected, Disconnected, Event, Received, Remark
from tds_adapters.rasta.pdu import (
    CONNECTION_BODY,
    DISCONNECTION_BODY,
    LONGEST_MESSAGE,
    MODULUS,
    Kind,
    Pdu,
    Reason,
    ahead,
    pack_message,
    unpack_messages,
)
from tds_core.errors import LinkError
from tds_core.ports import Note
from tds_core.profile.rasta import Rasta, Side

MOST_HELD = 100_000  # messages held back by flow control, or PDUs unconfirmed
MOST_FRUITLESS_ROUNDS = 20  # a peer that cannot take a PDU asks for it again without end
_TIMED = (Kind.HB, Kind.Data, Kind.RetrData)


class ConnectionState(Enum):
    CLOSED = auto()
    DOWN = auto()  # a server that waits for ConnReq
    START = auto()
    UP = auto()
    RETR_REQ = auto()  # we have asked for a retransmission
    RETR_RUN = auto()  # the peer has begun it


class Safety:
    """Open from its creation until `state` is CLOSED. Times are milliseconds on any steady clock."""

    def __init__(
        self,
        settings: Rasta,
        side: Side,
        first_sn: int,
        now: float,
        transmit: Callable[[Pdu], None],
        tell: Callable[[Event], None],
    ) -> None:
        self._settings = settings
        self._is_client = side == settings.client
        self._own_id, self._peer_id = settings.identifiers(side)
        self._transmit = transmit
        self._tell = tell
        self._now = self._last_sent = self._in_step_at = now
        self.next_sn = first_sn  # SNT
        self._expected_sn = 0  # SNR
        self._accepted_sn = 0  # CST
        self._confirmed_sn = (first_sn - 1) % MODULUS  # CSR
        self._peer_ts = 0  # TSR
        self._echoed_ts = int(now)  # CTSR, but never wrapped
        self._request_sn = 0  # of our latest RetrReq
        self._window = 0
        self._owed = 0  # PDUs accepted since we last confirmed
        self._fruitless_rounds = 0
        self._peer_has_spoken = False
        self._unconfirmed: deque[tuple[int, bytes | None]] = deque()  # with its message, if it has one
        self._waiting: deque[bytes] = deque()
        self.state = ConnectionState.DOWN
        if self._is_client:
            self.state = ConnectionState.START
            self._send_greeting(Kind.ConnReq)

    @property
    def is_up(self) -> bool:
        return self.state in (ConnectionState.UP, ConnectionState.RETR_REQ, ConnectionState.RETR_RUN)

    def send(self, message: bytes, now: float) -> None:
        """Sends a message. It is lost unless the connection is up."""
        if len(message) > LONGEST_MESSAGE:
            raise LinkError(f"RaSTA carries at most {LONGEST_MESSAGE} bytes a message, not {len(message)}")
        if len(self._waiting) >= MOST_HELD:
            raise LinkError(f"{MOST_HELD} messages are waiting for the RaSTA peer to confirm earlier ones")
        if self.is_up:
            self._now = now
            self._waiting.append(message)
            self._send_waiting()

    def beat(self, now: float) -> None:
        """Send a heartbeat before it is due."""
        if self.is_up:
            self._now = now
            self._send(Kind.HB)

    def is_confirmed(self, sn: int) -> bool:
        return ahead(self._confirmed_sn, sn) < MODULUS // 2

    def close(self, now: float) -> None:
        self._now = now
        if self.state is ConnectionState.DOWN:
            self.state = ConnectionState.CLOSED
        elif self.state is not ConnectionState.CLOSED:
            self._close(Reason.USER_REQUEST)

    def deadline(self) -> float | None:
        if self.state in (ConnectionState.CLOSED, ConnectionState.DOWN):
            return None
        if self.state is ConnectionState.START and self._is_client:
            return self._timeout()
        return min(self._timeout(), self._last_sent + self._settings.th_ms)

    def tick(self, now: float) -> None:
        self._now = now
        deadline = self.deadline()
        if deadline is None or now < deadline:
            return
        if now >= self._timeout():
            self._close(Reason.TIMEOUT)
        else:
            self._send(Kind.HB)

    def objection(self, pdu: Pdu) -> str | None:
        """Why a PDU cannot belong to this connection, if so."""
        if (pdu.receiver, pdu.sender) != (self._own_id, self._peer_id):
            return "wrong identifier"
        if pdu.kind is Kind.ConnReq:
            belongs = pdu.cs == 0
        elif self.state is ConnectionState.DOWN:
            belongs = False
        elif pdu.kind is Kind.ConnResp:
            belongs = ahead(self.next_sn, pdu.cs) == 1
        elif pdu.kind is Kind.DiscReq and self.state is ConnectionState.START and pdu.cs == 0:
            belongs = True  # a peer that refuses, or gives up, may have accepted nothing yet
        else:
            belongs = ahead(pdu.cs, self._confirmed_sn) < ahead(self.next_sn, self._confirmed_sn)
        return None if belongs else "wrong confirmed sequence number"

    def receive(self, pdu: Pdu, now: float) -> None:
        self._now = now
        if self.state is ConnectionState.CLOSED or self.objection(pdu) or not self._in_range(pdu):
            return
        if pdu.kind is Kind.DiscReq:
            self._closed(DISCONNECTION_BODY.unpack(pdu.body)[1], by_peer=True)
        elif self.is_up:
            self._receive_when_up(pdu)
        else:
            self._peer_has_spoken = True
            self._receive_in_set_up(pdu)
        if self.is_up and len(self._unconfirmed) > MOST_HELD:
            self._close(Reason.RETRANSMISSION_IMPOSSIBLE)  # it echoes our timestamps but confirms nothing
        if self.is_up:
            self._send_waiting()
            if self._owed >= self._settings.mwa:
                self._send(Kind.HB)

    def _in_range(self, pdu: Pdu) -> bool:
        unnumbered = self.state is ConnectionState.START and self._is_client
        if unnumbered or pdu.kind in (Kind.ConnReq, Kind.ConnResp, Kind.RetrResp):
            return True
        if ahead(pdu.sn, self._expected_sn) > 10 * self._settings.nsendmax:
            return False
        step = ahead(pdu.ts, self._peer_ts)
        if self._settings.check_timestamps and pdu.kind in _TIMED and step >= self._settings.tmax_ms:
            self._tell(Remark(f"dropped {pdu.kind.name}: its timestamp jumped (sci.rasta.check_timestamps)"))
            return False
        return True

    def _receive_in_set_up(self, pdu: Pdu) -> None:
        if self.state is ConnectionState.DOWN:
            self._echoed_ts = int(self._now)
            if self._accept_greeting(pdu):
                self.state = ConnectionState.START
                self._send_greeting(Kind.ConnResp)
        elif self._is_client and pdu.kind is Kind.ConnResp:
            if self._accept_greeting(pdu):
                self._send(Kind.HB)
                self._come_up()
        elif self._is_client or pdu.kind is not Kind.HB:
            self._close(Reason.UNEXPECTED_MESSAGE)
        elif pdu.sn != self._expected_sn:
            self._close(Reason.WRONG_SEQUENCE_NUMBER_IN_SET_UP)
        elif self._accept_timed(pdu):
            self._come_up()

    def _receive_when_up(self, pdu: Pdu) -> None:
        in_sequence = pdu.sn == self._expected_sn
        match pdu.kind, self.state:
            case Kind.RetrReq, ConnectionState.UP | ConnectionState.RETR_REQ if in_sequence:
                self._accept(pdu)
                self._resend()
            case Kind.RetrReq, _ if not in_sequence:
                self._take_confirmation(pdu.cs)
                self._resend()
                if self.state in (ConnectionState.UP, ConnectionState.RETR_RUN):
                    self._ask_for_retransmission()
            case Kind.RetrResp, ConnectionState.RETR_REQ:
                self._accept(pdu)
                self.state = ConnectionState.RETR_RUN
            case Kind.HB | Kind.Data | Kind.RetrData, ConnectionState.RETR_REQ:
                # The peer is past our request, so the request or its answer was lost too. The standard
                # lets the connection time out here; asking again is safe, as no answer is under way.
                if ahead(pdu.cs, self._request_sn) < MODULUS // 2:
                    self._ask_for_retransmission()
            case (Kind.HB | Kind.Data, _) | (Kind.RetrData, ConnectionState.RETR_RUN):
                if not in_sequence:
                    self._ask_for_retransmission()
                elif self._accept_timed(pdu) and pdu.kind is not Kind.RetrData:
                    if self.state is ConnectionState.RETR_RUN:
                        self._tell(Remark("the retransmission is complete", Note.RETRANSMISSION_COMPLETE))
                    self.state = ConnectionState.UP
            case _:
                self._close(Reason.UNEXPECTED_MESSAGE)

    def _accept(self, pdu: Pdu) -> None:
        self._expected_sn = (pdu.sn + 1) % MODULUS
        self._accepted_sn = pdu.sn
        self._peer_ts = pdu.ts
        self._owed += 1
        if pdu.kind is not Kind.ConnReq:
            self._take_confirmation(pdu.cs)

    def _accept_greeting(self, pdu: Pdu) -> bool:
        self._accept(pdu)
        version, nsendmax = CONNECTION_BODY.unpack(pdu.body)
        if not version.isdigit() or version < self._settings.version.encode():
            self._tell(Remark(f"the peer speaks version {version.decode('latin-1')!a} (sci.rasta.version)"))
            self._close(Reason.VERSION_NOT_ACCEPTED)
            return False
        # Two places stay free for the RetrResp and the HB that enclose a retransmission.
        self._window = max(1, nsendmax - 2)
        return True

    def _accept_timed(self, pdu: Pdu) -> bool:
        step = ahead(pdu.cts, self._echoed_ts)
        if step >= self._settings.tmax_ms:
            self._close(Reason.TIMESTAMP_OUT_OF_ORDER)
            return False
        self._echoed_ts += step
        self._accept(pdu)
        if pdu.kind is not Kind.RetrData:
            self._in_step_at = self._now
        for message in unpack_messages(pdu.body):
            self._tell(Received(message, self._in_step_at if pdu.kind is Kind.RetrData else None))
        return True

    def _take_confirmation(self, cs: int) -> None:
        self._confirmed_sn = cs
        while self._unconfirmed and self.is_confirmed(self._unconfirmed[0][0]):
            if self._unconfirmed.popleft()[1] is not None:
                self._fruitless_rounds = 0
        if not self._unconfirmed:
            self._fruitless_rounds = 0

    def _ask_for_retransmission(self) -> None:
        self._tell(Remark("a PDU of the peer is missing: asked for a retransmission", Note.RETRANSMISSION))
        self._request_sn = self.next_sn
        self.state = ConnectionState.RETR_REQ
        self._send(Kind.RetrReq)

    def _resend(self) -> None:
        messages = [message for _, message in self._unconfirmed if message is not None]
        self._fruitless_rounds += bool(messages)
        if self._fruitless_rounds > MOST_FRUITLESS_ROUNDS:
            self._close(Reason.RETRANSMISSION_IMPOSSIBLE)
            return
        self._tell(
            Remark(
                f"the peer asked for a retransmission: sent {len(messages)} telegram(s) again",
                Note.SENT_AGAIN,
            )
        )
        self._unconfirmed.clear()
        self._send(Kind.RetrResp)
        for message in messages:
            self._send(Kind.RetrData, pack_message(message), message)
        self._send(Kind.HB)

    def _send_waiting(self) -> None:
        while self._waiting and len(self._unconfirmed) < self._window:
            message = self._waiting.popleft()
            self._send(Kind.Data, pack_message(message), message)

    def _send_greeting(self, kind: Kind) -> None:
        self._send(kind, CONNECTION_BODY.pack(self._settings.version.encode(), self._settings.nsendmax))

    def _send(self, kind: Kind, body: bytes = b"", message: bytes | None = None) -> None:
        sn, ts = self.next_sn, int(self._now) % MODULUS
        self.next_sn = (sn + 1) % MODULUS
        self._unconfirmed.append((sn, message))
        self._last_sent = self._now
        self._owed = 0
        self._transmit(Pdu(kind, self._peer_id, self._own_id, sn, self._accepted_sn, ts, self._peer_ts, body))

    def _timeout(self) -> float:
        return self._echoed_ts + self._settings.tmax_ms + 1

    def _come_up(self) -> None:
        self.state = ConnectionState.UP
        self._tell(Connected())

    def _close(self, reason: Reason) -> None:
        # A peer that has never answered may use another safety code, and SBB's stack halts at a short PDU.
        if self._peer_has_spoken:
            self._send(Kind.DiscReq, DISCONNECTION_BODY.pack(0, reason))
        self._closed(reason, by_peer=False)

    def _closed(self, reason: int, *, by_peer: bool) -> None:
        was_up = self.is_up
        self.state = ConnectionState.CLOSED
        self._tell(Disconnected(reason, by_peer, was_up))
