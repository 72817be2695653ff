"""Losses, retransmissions and the place of the tap."""

import pytest

from support.captures import CLOSE, RastaWire, analysed, failures, over_rasta, over_tcp, write_pcap
from support.exchanges import ABLE, FC_U, OCCUPIED, REJECTED, VACANT, after_clearing, establishment, profile
from tds_adapters.rasta.pdu import Kind, pack_message
from tds_core.captured import EventKind
from tds_core.codec import encode
from tds_reports.captures.description import capture_text


@pytest.fixture
def judged(tmp_path):
    def judge(packets):
        run = analysed(write_pcap(tmp_path / "x", packets), profile())
        return run.start.capture.links[0], [key for each in failures(run) for key in each.failed]

    return judge


def lose(source, telegram, *, captured, repeated, before=(), ms=4000):
    """The link loses a telegram. 700 ms later its receiver asks for it."""
    wire, peer = RastaWire(), "EIL" if source == "TDS" else "TDS"
    wire.play(after_clearing(*before))
    wire.beat_until(ms)
    wire.send(ms, source, Kind.Data, pack_message(encode(telegram)), captured=captured, received=False)
    wire.send(ms + 300, source, Kind.HB, received=False)
    wire.send(ms + 700, peer, Kind.RetrReq)
    wire.send(ms + 701, source, Kind.RetrResp)
    if repeated:
        wire.send(ms + 701, source, Kind.RetrData, pack_message(encode(telegram)))
    wire.send(ms + 701, source, Kind.HB)
    return wire


@pytest.mark.parametrize("captured", [True, False])
def test_a_retransmitted_answer_counts_once_and_is_not_timed(judged, captured):
    wire = lose("TDS", REJECTED, captured=captured, repeated=True, before=[(3990, FC_U)])
    link, failed = judged(wire.play([], 3000))
    assert [each.retransmitted for each in link.telegrams if each.hex == encode(REJECTED).hex()] == [True]
    assert ([event.kind for event in link.events], failed) == ([EventKind.RETRANSMISSION], [])


def test_the_answer_to_a_retransmitted_command_is_not_timed(judged):
    wire = lose("EIL", FC_U, captured=True, repeated=True)
    assert judged(wire.play([(4710, "TDS", REJECTED)], 3000))[1] == []


def test_a_captured_telegram_that_is_not_repeated_is_lost_for_good(judged):
    link, failed = judged(lose("TDS", OCCUPIED, captured=True, repeated=False).play([], 1000))
    assert failed == ["RaSTA-loss"]
    assert "occupancy occupied" in link.events[0].text


def test_a_status_that_nothing_explains_confirms_an_unseen_loss(judged):
    wire = lose("TDS", OCCUPIED, captured=False, repeated=False)
    assert judged(wire.play([(9000, "TDS", ABLE)], 1000))[1] == ["RaSTA-loss"]


def test_a_command_that_the_interlocking_does_not_repeat_is_no_fault_of_the_device(judged):
    link, failed = judged(lose("EIL", FC_U, captured=True, repeated=False).play([], 5000))
    assert (link.events[0].kind, link.events[0].source, failed) == (EventKind.LOST, "EIL", [])


def test_any_part_of_a_retransmission_may_be_missing_from_the_capture(judged):
    packets = lose("TDS", OCCUPIED, captured=True, repeated=True).play([(9000, "TDS", VACANT)], 600)[::2]
    for index in (n for n, each in enumerate(packets) if 3900 < each.ms < 5100):
        link, failed = judged(packets[:index] + packets[index + 1 :])
        assert (failed, sum(each.hex == encode(OCCUPIED).hex() for each in link.telegrams)) == ([], 1)


@pytest.mark.parametrize(("answer_ms", "expected"), [(690, []), (710, ["Eu.TDS.7132"])])
@pytest.mark.parametrize("carry", [over_rasta, over_tcp])
def test_the_fastest_round_trip_is_allowed_for(judged, carry, answer_ms, expected):
    packets = carry(after_clearing((4000, FC_U), (3800 + answer_ms, REJECTED)))
    far = [each._replace(ms=each.ms + 200 * each.source[0].endswith(".2")) for each in packets]
    link, failed = judged(far)
    assert (round(link.round_trip_ms), failed) == (200, expected)


@pytest.mark.parametrize("step_ms", [900, -2500])
def test_a_step_of_the_capturing_clock_is_no_late_answer_and_no_short_timer(judged, step_ms):
    packets = over_rasta(after_clearing((4000, OCCUPIED), (5000, FC_U), (5010, REJECTED), (7100, ABLE)))
    link, failed = judged([each._replace(ms=each.ms + step_ms * (each.ms > 5005)) for each in packets])
    assert ([event.kind for event in link.events], failed) == ([EventKind.CLOCK_STEP], [])
    assert f"{step_ms:+,} ms" in link.events[0].text


def test_a_device_that_stalls_cannot_excuse_itself_by_its_timestamps(judged):
    packets = over_rasta(after_clearing((5000, FC_U), (5010, REJECTED)))
    stalled = [x._replace(ms=x.ms + 900 * (x.ms > 5005 and x.source[0].endswith(".2"))) for x in packets]
    assert judged(stalled)[1] == ["Eu.TDS.7132"]


def test_a_command_that_tcp_sent_again_is_not_timed(judged):
    packets = over_tcp(after_clearing((4000, FC_U), (4900, REJECTED)))
    assert judged(packets)[1] == ["Eu.TDS.7132"]
    again = [each._replace(ms=4890) for each in packets if each.ms == 4000]
    assert judged([each for each in packets if each.ms != 4000 or each.payload] + again)[1] == []


def test_a_command_that_never_arrived_needs_no_answer(judged):
    wire = RastaWire()
    wire.play(after_clearing(), 900)
    wire.send(4000, "EIL", Kind.Data, pack_message(encode(FC_U)), received=False)
    for ms in range(4100, 5700, 300):
        wire.send(ms, "TDS", Kind.HB)
    assert judged(wire.packets)[1] == []


@pytest.mark.parametrize("host", [".1", ".2"])
def test_a_tap_on_one_direction_blames_nobody(judged, host):
    packets = over_rasta(after_clearing((9000, FC_U), (9010, REJECTED)))
    link, failed = judged([each for each in packets if each.source[0].endswith(host)])
    assert (failed, link.devices[0].marks) == ([], [])


def test_channels_connections_and_heartbeats_are_described(tmp_path):
    wire = RastaWire()
    wire.play([*establishment(), (5000, "TDS", CLOSE), *establishment(6000)], 1000)
    wire.send(8000, "EIL", Kind.HB)
    wire.send(8400, "TDS", Kind.HB)
    packets = [each for each in wire.packets if not (each.source[0] == "10.0.2.2" and 1000 < each.ms < 4000)]
    capture = analysed(write_pcap(tmp_path / "x", packets)).start.capture
    [link] = capture.links
    assert [(each.ended_by, each.reason) for each in link.connections] == [("TDS", 0), (None, None)]
    assert [channel.missing for channel in link.channels] == [{"EIL": 0, "TDS": 0}, {"EIL": 0, "TDS": 10}]
    assert round(link.rasta.heartbeats["TDS"].longest_silence_ms) == 1496
    text = capture_text(capture)
    assert "channel 2 lacks 10 PDUs of the TDS in 3.3 s" in text
    assert "still up at the end of the capture" in text
    assert "83% of a Tmax of 1800 ms" in text
