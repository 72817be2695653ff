"""The suite against peers with the habits that were seen in open RaSTA stacks."""

import socket
import threading
from contextlib import contextmanager, suppress

import pytest

from support.rasta import QUICK, linked, profile_with, settings
from support.serving import free_link
from tds_adapters.clock import now_ms
from tds_adapters.probing import probe
from tds_adapters.rasta import pdu
from tds_adapters.rasta.diagnose import explain_silence
from tds_adapters.rasta.safety import ConnectionState, Safety
from tds_adapters.serving.server import serve
from tds_conformance.suite import plan_suite
from tds_conformance.wiring import open_runner
from tds_core.profile.rasta import split_address
from tds_reference import ReferenceDevice

BRIEF = QUICK | {"tmax_ms": 300}


class SbbStack:
    """A server whose redundancy layer counts a frame before the safety layer has looked at it."""

    def __init__(self, rasta, disconnects_at=None, reason=None):
        self.rasta, self.halted = rasta, False
        self._disconnects_at, self._reason = disconnects_at, reason
        self._socket = socket.socket(type=socket.SOCK_DGRAM)
        self._socket.bind(split_address(rasta.channels[0].tds))
        self._socket.settimeout(0.01)
        self._open()

    def _open(self):
        self.rx = self.tx = 0
        self._safety = Safety(self.rasta, "tds", 1000, now_ms(), self._transmit, lambda event: None)

    def _transmit(self, message):
        frame = pdu.encode_frame(self.tx, pdu.encode_pdu(message, self.rasta), self.rasta.check_code)
        self.tx += 1
        self._socket.sendto(frame, split_address(self.rasta.channels[0].interlocking))

    def _receive(self, frame):
        number, payload = pdu.decode_frame(frame, self.rasta.check_code)
        if number != self.rx:
            return
        self.rx += 1
        self.halted |= len(payload) < pdu.PDU_HEADER.size + pdu.SAFETY_CODE_BYTES[self.rasta.safety_code]
        message = pdu.decode_pdu(payload, self.rasta)
        if message.kind is self._disconnects_at:
            self._safety._accept(message)
            self._safety._peer_has_spoken = True
            self._safety._close(self._reason)
        else:
            self._safety.receive(message, now_ms())

    def run(self, stopping):
        with self._socket:
            while not stopping.is_set() and not self.halted:
                with suppress(TimeoutError, pdu.BadPdu):
                    self._receive(self._socket.recv(2048))
                self._safety.tick(now_ms())
                if self._safety.state is ConnectionState.CLOSED:
                    self._open()


@contextmanager
def running(stack):
    stopping = threading.Event()
    thread = threading.Thread(target=stack.run, args=(stopping,))
    thread.start()
    try:
        yield stack
    finally:
        stopping.set()
        thread.join()


def probed(rasta, capsys):
    profile = profile_with(rasta)
    probe(
        profile.model_copy(update={"bench": profile.bench.model_copy(update={"link": "operator"})}), wait_ms=0
    )
    return " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize(
    ("ours", "device"),
    [
        ({}, {"safety_code": "full"}),
        ({}, {"safety_code": "none"}),
        ({"check_code": "B"}, {"safety_code": "full", "check_code": "A"}),
        ({"safety_code": "full"}, {"safety_code": "half", "check_code": "D"}),
    ],
)
def test_probe_finds_the_safety_code_of_sbb_s_stack_and_leaves_it_usable(ours, device, capsys):
    rasta = settings(**BRIEF, **ours)
    with running(SbbStack(rasta.model_copy(update=device))) as stack:
        assert f'set sci.rasta.safety_code = "{device["safety_code"]}"' in probed(rasta, capsys)
        with linked(profile_with(stack.rasta)) as (link, _):
            assert link.open()
    assert not stack.halted


def test_a_stack_that_an_earlier_call_has_left_deaf_is_made_to_hear_again():
    rasta = settings(**BRIEF)
    with running(SbbStack(rasta)) as stack:
        stack.rx = 1
        assert explain_silence(profile_with(rasta)) == []
        with linked(profile_with(rasta)) as (link, _):
            assert link.open()


def test_no_disconnection_request_goes_to_a_peer_that_has_never_answered():
    sent = []
    client = Safety(settings(), "interlocking", 1, 0, sent.append, lambda event: None)
    client.tick(10_000)
    assert (client.state, [message.kind for message in sent]) == (ConnectionState.CLOSED, [pdu.Kind.ConnReq])


@pytest.mark.parametrize(("at", "reason"), [(pdu.Kind.HB, 8), (pdu.Kind.ConnReq, 5)])
def test_the_reason_of_a_peer_s_disconnection_request_is_shown(at, reason, capsys):
    rasta = settings(**BRIEF)
    profile = profile_with(rasta)
    quick = {
        "bench": profile.bench.model_copy(update={"link": free_link()}),
        "product": profile.product.model_copy(update={"boot_ms": 200}),
        "sci": profile.sci.model_copy(update={"grace_ms": 100}),
    }
    profile = profile.model_copy(update=quick)
    elsewhere = profile.model_copy(update={"sci": profile.sci.model_copy(update={"rasta": settings()})})
    planned = next(item for item in plan_suite([profile], ["SD-2.2.1.1"]).selected() if item.script)
    with running(SbbStack(rasta, at, reason)):
        assert pdu.describe_reason(reason) in probed(rasta, capsys)
        with serve(elsewhere, ReferenceDevice(elsewhere)), open_runner(profile) as runner:
            outcome = runner.run_case(planned)
    assert outcome.verdict == "error"
    assert pdu.describe_reason(reason) in outcome.reason


@pytest.mark.parametrize(("sends_again", "verdict"), [(False, "fail"), (True, "pass")])
def test_a_status_that_is_still_missing_after_a_retransmission_fails(sends_again, verdict, monkeypatch):
    rasta = settings(tmax_ms=1500, th_ms=50, tseq_ms=10, reconnect_ms=10)
    profile = profile_with(rasta)
    profile = profile.model_copy(update={"bench": profile.bench.model_copy(update={"link": free_link()})})
    planned = next(item for item in plan_suite([profile], ["SD-2.2.1.1"]).selected() if item.script)
    send, lost = Safety._send, []

    def lose_the_first_occupied(safety, kind, body=b"", message=None):
        occupied = kind is pdu.Kind.Data and message[1] == 0x07 and message[43] == 0x02
        if lost or not occupied or runner.phase != "test":
            return send(safety, kind, body, message)
        lost.append(message)
        safety._unconfirmed.append((safety.next_sn, message if sends_again else None))
        safety.next_sn += 1
        return None

    monkeypatch.setattr(Safety, "_send", lose_the_first_occupied)
    with serve(profile, ReferenceDevice(profile)), open_runner(profile) as runner:
        outcome = runner.run_case(planned)
    assert lost
    assert outcome.verdict == verdict, outcome.reason
    assert sends_again or len(outcome.attempts) == 1
