"""Both layers on a simulated network and clock."""

import random

import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st

from support.rasta import Network, settings
from tds_adapters.rasta import pdu
from tds_adapters.rasta.events import Connected, Disconnected, Received
from tds_adapters.rasta.pdu import MODULUS, Kind, Reason, kind_of
from tds_adapters.rasta.redundancy import Redundancy
from tds_core.errors import LinkError

RASTA = settings()
seeded = hypothesis_settings(derandomize=True, deadline=None, database=None, max_examples=100)


def decoded(frame, rasta=RASTA):
    return pdu.decode_pdu(pdu.decode_frame(frame, rasta.check_code)[1], rasta)


def kinds(network, side):
    return [kind_of(frame).name for _, frame in network.sent[side]]


def ends(network, side):
    return [event for event in network.events[side] if isinstance(event, Disconnected)]


def next_from_eil(network, kind, body=b"", *, number=None, **changes):
    """What the interlocking could send next, with a right safety code."""
    last_number, _ = pdu.decode_frame(network.sent["interlocking"][-1][1], "A")
    last = decoded(network.sent["interlocking"][-1][1])
    forged = last._replace(**{"kind": kind, "body": body, "sn": last.sn + 1, **changes})
    return pdu.encode_frame(last_number + 1 if number is None else number, pdu.encode_pdu(forged, RASTA), "A")


def losing(*doomed):
    """Lose the first frame of each of these (side, kind) on both channels."""
    left = list(doomed)

    def result(side, frame):
        if (side, kind_of(frame)) not in left:
            return (1, 1)
        left.remove((side, kind_of(frame)))
        return ()

    return result


@pytest.mark.parametrize("client", ["interlocking", "tds"])
def test_set_up_heartbeats_and_release(client):
    network = Network(settings(client=client)).run(1000)
    assert kinds(network, client) == ["ConnReq", "HB", "HB", "HB", "HB"]
    assert [at for at, _ in network.sent[client]] == [0, 2, 302, 602, 902]
    network.eil.safety.close(network.now)
    assert network.run(10).events["tds"] == [Connected(), Disconnected(0, by_peer=True, was_up=True)]


@pytest.mark.parametrize("check", "ABCDE")
@pytest.mark.parametrize("safety", ["none", "half", "full"])
def test_every_pair_of_codes(check, safety):
    network = Network(settings(check_code=check, safety_code=safety, md4_initial=[1, 2, 3, 4])).run(10)
    network.eil.safety.send(b"telegram", network.now)
    assert network.run(10).received("tds") == [b"telegram"]


def test_silence_ends_the_connection_tmax_after_the_last_echo():
    network = Network(RASTA).run(1000)
    network.result = lambda side, frame: () if side == "tds" else (1,)
    echoed = decoded(network.sent["tds"][-1][1]).cts
    network.run(5000)
    assert ends(network, "interlocking") == [Disconnected(Reason.TIMEOUT, by_peer=False, was_up=True)]
    assert network.sent["interlocking"][-1][0] == echoed + 1801


def test_an_unanswered_request_is_not_repeated():
    network = Network(RASTA, result=lambda side, frame: ()).run(5000)
    assert kinds(network, "interlocking") == ["ConnReq"]


def test_flow_control_keeps_within_the_window_of_the_peer():
    network = Network(RASTA).run(400)
    before = len(network.sent["interlocking"])
    network.result = lambda side, frame: (50,)
    messages = [bytes([number]) for number in range(100)]
    for message in messages:
        network.eil.safety.send(message, network.now)
    assert 10 <= len(network.run(99).sent["interlocking"]) - before <= 20
    assert kinds(network, "tds")[-1] == "HB" and network.sent["tds"][-1][0] == 450  # after MWA, not after Th
    assert network.run(2000).received("tds") == messages


@pytest.mark.parametrize(
    "also",
    [[], [("tds", Kind.RetrReq)], [("interlocking", Kind.RetrResp)], [("interlocking", Kind.RetrData)]],
)
def test_a_loss_on_both_channels_is_mended(also):
    network = Network(RASTA, result=losing(("interlocking", Kind.Data), *also)).run(10)
    for message in (b"a", b"b", b"c"):
        network.eil.safety.send(message, network.now)
    assert network.run(5000).received("tds") == [b"a", b"b", b"c"]
    assert not ends(network, "tds")
    first = next(event for event in network.events["tds"] if isinstance(event, Received))
    assert first.missed_since < 10


def test_a_peer_that_never_takes_a_telegram_is_given_up():
    network = Network(RASTA, result=lambda _, frame: () if b"poison" in frame else (1,)).run(10)
    network.eil.safety.send(b"poison", network.now)
    assert ends(network.run(60_000), "interlocking")[0].reason in (4, 7)


@pytest.mark.parametrize(("first_sn", "now"), [(7, 0), (MODULUS - 50, MODULUS - 3000)])
def test_bad_channels_lose_and_double_nothing_across_a_wrap_around(first_sn, now):
    chance = random.Random(first_sn)

    def channel():
        return chance.choices([(), (1, 2), (chance.uniform(2, 20),), (1,)], [5, 5, 5, 85])[0]

    network = Network(RASTA, first_sn, now).run(10)
    network.result = lambda side, frame: channel() + channel()
    messages = [number.to_bytes(4) for number in range(1500)]
    for message in messages:
        for end in network.ends.values():
            end.safety.send(message, network.now)
        network.run(10)
    network.run(20_000)
    assert network.received("tds") == network.received("interlocking") == messages
    assert "RetrData" in kinds(network, "tds") + kinds(network, "interlocking")


def test_the_defer_queue_wraps_around_and_expires():
    layer = Redundancy(queue_size=2, tseq_ms=100)
    assert layer.receive(1, "left over", 0) == [] and not layer.deferred
    layer.expected = MODULUS - 2
    assert layer.receive(MODULUS - 2, "a", 0) == ["a"]
    for number, item in ((30, "too far"), (1, "d"), (0, "c"), (0, "copy"), (MODULUS - 2, "copy")):
        assert layer.receive(number, item, 5) == []
    assert (layer.expire(104), layer.expire(105), layer.expected) == ([], ["c", "d"], 2)


@pytest.mark.parametrize(
    ("kind", "body", "changes", "reason"),
    [
        (Kind.ConnReq, b"0303" + bytes(10), {"cs": 0}, 2),
        (Kind.RetrResp, b"", {}, 2),
        (Kind.RetrData, b"\1\0x", {}, 2),
        (Kind.Data, b"\1\0x", {"cts": 50_000}, 8),
        (Kind.Data, b"\1\0x", {"sender": 5}, None),
        (Kind.Data, b"\1\0x", {"receiver": 5}, None),
        (Kind.Data, b"\1\0x", {"sn": 5000}, None),
        (Kind.Data, b"\1\0x", {"sn": 1000}, None),
        (Kind.Data, b"\1\0x", {"cs": 5000}, None),
        (Kind.Data, b"\1\0x", {"ts": 50_000}, None),
        (Kind.Data, b"\2\0x", {}, None),
        (Kind.HB, b"\1\0x", {}, None),
    ],
)
def test_a_wrong_pdu_is_dropped_or_ends_the_connection(kind, body, changes, reason):
    network = Network(RASTA).run(10)
    network.tds.receive(next_from_eil(network, kind, body, **changes), network.now)
    assert network.run(1).received("tds") == []
    assert [end.reason for end in ends(network, "tds")] == ([] if reason is None else [reason])


def test_packed_messages_and_unchecked_timestamps():
    network = Network(settings(check_timestamps=False)).run(10)
    network.tds.receive(next_from_eil(network, Kind.Data, b"\1\0x\2\0yz", ts=50_000), network.now)
    assert network.run(1).received("tds") == [b"x", b"yz"]


def test_an_older_version_is_refused():
    network = Network(RASTA)
    network.ends["tds"] = network.tds = Network(settings(version="0304")).tds
    assert ends(network.run(10), "interlocking") == [Disconnected(6, by_peer=True, was_up=False)]


def test_a_message_past_the_limit_is_refused():
    with pytest.raises(LinkError, match="at most 1055 bytes"):
        Network(RASTA).run(10).eil.safety.send(bytes(1056), 10)


@seeded
@given(st.lists(st.tuples(st.binary(max_size=120), st.integers(0, 6), st.booleans()), max_size=20))
def test_arbitrary_bytes_deliver_nothing_and_do_no_harm(junk):
    network = Network(RASTA)
    for data, number, framed in junk:
        for end in network.ends.values():
            end.receive(pdu.encode_frame(number, data, "A") if framed else data, network.now)
        network.run(1)
    network.run(10).eil.safety.send(b"sound", network.now)
    assert (network.run(10).received("tds"), network.received("interlocking")) == ([b"sound"], [])


@seeded
@given(st.binary(min_size=1, max_size=60), st.integers(0, 10_000), st.integers(1, 255), st.sampled_from("AC"))
def test_a_damaged_frame_is_never_delivered(message, place, flip, check):
    network = Network(settings(check_code=check)).run(10)
    network.eil.safety.send(message, network.now)
    damaged = bytearray(network.eil.take_frames()[0])
    damaged[place % len(damaged)] ^= flip
    network.tds.receive(bytes(damaged), network.now)
    assert network.run(1500).received("tds") == [message]


near = st.integers(-2, 3) | st.integers(0, MODULUS)
bodies = st.sampled_from([b"", b"\1\0x", bytes(4), b"0303" + bytes(10)]) | st.binary(max_size=16)


@seeded
@given(st.lists(st.tuples(st.sampled_from(Kind), bodies, *[near] * 5, st.integers(0, 400)), max_size=30))
def test_arbitrary_pdus_with_a_right_safety_code_stay_within_bounds(script):
    network = Network(RASTA).run(10)
    for kind, body, number, *steps, pause in script:
        last = decoded(network.sent["interlocking"][-1][1])
        names = ("sn", "cs", "ts", "cts")
        changes = {
            name: (getattr(last, name) + step) % MODULUS for name, step in zip(names, steps, strict=True)
        }
        number = (network.tds.redundancy.expected + number) % MODULUS
        network.tds.receive(next_from_eil(network, kind, body, number=number, **changes), network.now)
        network.run(pause)
        assert len(network.tds.redundancy.deferred) <= 10 * RASTA.defer_queue
    assert len(ends(network, "tds")) <= 1
    assert len(network.sent["tds"]) < 50 + 30 * len(script)
