"""Telegrams on TCP and on a serial line."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tds_adapters.framing import ReliableFrames, SerialFrames, frame
from tds_core import codec, telegrams

AVAILABLE = codec.encode(telegrams.PdiAvailable("TDS01", "EIL01"))
ANSWER = bytes.fromhex("202500") + AVAILABLE[3:] + bytes.fromhex("020304aabbccdd")
STATUS = bytes.fromhex("200700") + AVAILABLE[3:] + bytes.fromhex("01010000ffff01")
seeded = settings(max_examples=150, derandomize=True, deadline=None)


def telegrams_in(frames, *bursts, chunk=10_000):
    """The line pauses after each burst."""
    pieces = []
    for burst in bursts:
        for start in range(0, len(burst), chunk):
            pieces += frames.feed(burst[start : start + chunk])
        pieces += frames.pause(1000)
    return [piece for piece in pieces if isinstance(piece, bytes)]


def on_serial(*bursts, **options):
    return telegrams_in(SerialFrames(["EIL01"]), *bursts, **options)


@seeded
@given(st.lists(st.binary(max_size=300)), st.integers(1, 99))
def test_tcp_believes_every_length_however_the_bytes_are_split(sent, chunk):
    assert telegrams_in(ReliableFrames(), b"".join(map(frame, sent)), chunk=chunk) == sent


def test_a_length_with_its_bytes_swapped_is_remarked_on_once():
    frames = ReliableFrames()
    assert frames.feed(len(STATUS).to_bytes(2, "big") + STATUS) == frames.pause(10) == []
    assert "a length of 12800" in frames.pause(1000)[0]
    assert frames.pause(2000) == []


@seeded
@given(st.binary(max_size=200), st.binary(max_size=200), st.integers(1, 99))
def test_noise_costs_no_telegram(before, between, chunk):
    received = on_serial(before + frame(ANSWER) + between + frame(STATUS), chunk=chunk)
    assert [telegram for telegram in received if len(telegram) > 40] == [ANSWER, STATUS]


@pytest.mark.parametrize("after", [b"", b"\r\nBoot loader 2.1, checking memory ... 64 MiB ok\r\n", bytes(70)])
@pytest.mark.parametrize("chunk", [1, 10_000])
def test_a_telegram_that_a_restart_cuts_is_dropped(after, chunk):
    for kept in range(1, len(frame(STATUS))):
        cut = frame(STATUS)[:kept]
        assert on_serial(cut, after + frame(AVAILABLE), chunk=chunk) == [AVAILABLE]
        assert on_serial(cut + after + frame(AVAILABLE), chunk=chunk) == [AVAILABLE], kept


@pytest.mark.parametrize(
    "malformed",
    [
        b"\x30" + STATUS[1:],
        b"\x20\x00\x07" + STATUS[3:],
        STATUS[:-1],
        STATUS[:10],
        STATUS + b"\0",
        STATUS[:43] + b"\x77" + STATUS[44:],
        STATUS.replace(b"EIL01", b"OTHER"),
        STATUS.replace(b"_", b"\0"),
    ],
)
def test_a_malformed_telegram_does_not_pass_for_noise(malformed):
    assert on_serial(frame(malformed), chunk=7) == [malformed]
    burst = b"banner\n" + frame(malformed) * 2 + frame(AVAILABLE)
    assert on_serial(burst) == [malformed, malformed, AVAILABLE]


def test_endless_noise_is_let_go_of():
    frames = SerialFrames(["EIL01"])
    assert any(frames.feed(b"x" * 10_000) for _ in range(10))
    assert telegrams_in(frames, frame(STATUS)) == [STATUS]
