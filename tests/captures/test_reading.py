"""The same exchange gives the same telegrams, however it was carried and saved."""

import gzip
import tracemalloc

import pytest

from support import captures
from support.captures import LINKS, TcpWire, analysed, failures, over_rasta, over_tcp, write_pcap
from support.exchanges import INITIAL, OCCUPIED, profile
from support.exchanges import SHORT as EVENTS
from tds_adapters.capture.reading import read_captures
from tds_adapters.rasta.pdu import pack_message
from tds_core.codec import encode
from tds_core.errors import UsageError
from tds_reports.bundle import write_standard_files
from tds_reports.captures.description import capture_text
from tds_reports.summary import summarise

SENT = [
    (source, encode(each).hex())
    for _, source, what in EVENTS[1:]
    for each in (what if isinstance(what, list) else [what])
]


def only_link(path, settings=None):
    [link] = read_captures([path], settings).record.links
    return link


def sent(link):
    return [(each.source, each.hex) for each in link.telegrams]


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("ipv6", [False, True])
def test_link_types(tmp_path, link, ipv6):
    order, per_second = (">", 10**9) if ipv6 else ("<", 10**6)
    read = only_link(write_pcap(tmp_path / "x", over_rasta(EVENTS, 0), link, ipv6, order, per_second))
    assert sent(read) == SENT
    assert read.telegrams[-1].time == pytest.approx(captures.START + 4.12, abs=1e-6)
    assert read.channels[0].tds == ("[fd00::a00:102]:9991" if ipv6 else "10.0.1.2:9991")


@pytest.mark.parametrize(("order", "exponents"), [("<", (9, 3)), (">", (0x8A, 6, 7)), ("<", (0,))])
def test_pcapng_with_several_interfaces_sections_and_resolutions(tmp_path, order, exponents):
    packets = over_rasta(EVENTS)
    sections = captures.pcapng(packets[:25], order, exponents) + captures.pcapng(packets[25:], ">", exponents)
    (tmp_path / "x").write_bytes(gzip.compress(sections))
    run = analysed(tmp_path / "x")
    assert sent(run.start.capture.links[0]) == SENT
    assert run.start.capture.files[0].frames == len(packets)
    assert not failures(run)


@pytest.mark.parametrize(
    ("check_code", "safety_code"), [("A", "none"), ("B", "full"), ("C", "half"), ("D", "none"), ("E", "full")]
)
def test_codes_are_worked_out(tmp_path, check_code, safety_code):
    packets = over_rasta(EVENTS, check_code=check_code, safety_code=safety_code, interlocking_id=7, tds_id=3)
    link = only_link(write_pcap(tmp_path / "x", packets))
    assert (link.rasta.check_code, link.rasta.safety_code) == (check_code, safety_code)
    assert (link.rasta.identifiers, sent(link)) == ({"EIL": 7, "TDS": 3}, SENT)


def test_secret_initial_values_are_verified_only_with_the_profile_and_never_shown(tmp_path):
    settings = captures.rasta_settings(md4_initial=[0x1234ABCD, 2, 3, 4])
    packets = captures.RastaWire(settings).play(EVENTS)
    index = next(n for n, each in enumerate(packets) if encode(OCCUPIED) in each.payload)
    packets[index] = packets[index]._replace(payload=packets[index].payload.replace(b"\2\1\xff", b"\1\1\xff"))
    path = write_pcap(tmp_path / "x", packets)
    unverified = analysed(path)
    assert "not verified" in capture_text(unverified.start.capture)
    assert not failures(unverified)  # nothing tells which copy is right
    run = analysed(path, profile(link="rasta", rasta=settings))
    [link] = run.start.capture.links
    assert (link.rasta.initial_values, sent(link), link.channels[0].damaged) == ("profile", SENT, 1)
    write_standard_files(summarise(run), tmp_path / "out")
    written = "".join(file.read_text() for file in (tmp_path / "out").rglob("*.*")).lower()
    assert "1234abcd" not in written
    assert str(0x1234ABCD) not in written


def test_sequence_numbers_wrap_around(tmp_path):
    packets = captures.RastaWire(first_sn=(1 << 32) - 7777 - 9).play(EVENTS)
    link = only_link(write_pcap(tmp_path / "x", packets))
    assert (sent(link), len(link.connections), link.events) == (SENT, 1, [])


@pytest.mark.parametrize("piece", [1460, 7])
@pytest.mark.parametrize("rasta", [False, True])
def test_tcp_streams_are_put_together(tmp_path, piece, rasta):
    packets = captures.tunnelled(over_rasta(EVENTS, 0), piece) if rasta else over_tcp(EVENTS, piece)
    link = only_link(write_pcap(tmp_path / "x", [copy for each in packets for copy in (each, each)]))
    assert (link.transport, bool(link.rasta), len(link.channels)) == ("tcp", rasta, 1 + rasta)
    assert (sent(link), link.events) == (SENT, [])


@pytest.mark.parametrize("rasta", [False, True])
def test_a_tcp_stream_may_begin_anywhere_and_lack_any_segment(tmp_path, rasta):
    one_channel = [each for each in over_rasta(EVENTS, 0) if each.source[0].startswith("10.0.1")]
    packets = captures.tunnelled(one_channel, 60) if rasta else over_tcp(EVENTS, 30)
    for index in range(0, len(packets) - 8, 1 + 2 * rasta):
        for kept in (packets[index:], packets[:index] + packets[index + 1 :]):
            run = analysed(write_pcap(tmp_path / "x", kept), profile())
            assert not failures(run), index
            assert set(sent(run.start.capture.links[0])) <= set(SENT)


def test_a_file_that_is_cut_off_gives_the_packets_before(tmp_path):
    whole = write_pcap(tmp_path / "x", over_rasta(EVENTS, 0)).read_bytes()
    for data in (whole[:-30], gzip.compress(whole)[:-12], captures.pcapng(over_rasta(EVENTS, 0))[:-30]):
        (tmp_path / "x").write_bytes(data)
        capture = read_captures([tmp_path / "x"]).record
        assert "is cut off after frame" in capture.files[0].remarks[0]
        assert sent(capture.links[0])[:10] == SENT[:10]


def judged(tmp_path, packets):
    run = analysed(write_pcap(tmp_path / "x", packets))
    return summarise(run).exit_code, capture_text(run.start.capture)


def test_tls_is_named(tmp_path):
    wire = TcpWire(0, ("10.0.0.1", 40_000), ("10.0.0.2", 8888))
    wire.write(1, ("10.0.0.1", 40_000), b"\x16\3\1\0\4\1\0\0\0")
    code, text = judged(tmp_path, wire.packets)
    assert code == 3
    assert "10.0.0.1:40000 to 10.0.0.2:8888). TLS is encrypted" in text


def test_another_protocol_is_named(tmp_path):
    signal = [EVENTS[0], (5, "TDS", b"\x30\0\3" + encode(INITIAL)[3:])]
    for packets in (over_rasta(signal), over_tcp(signal)):
        code, text = judged(tmp_path, packets)
        assert code == 3
        assert "1 telegram of SCI-LS (light signal)" in text


def test_an_older_format_is_named(tmp_path):
    code, text = judged(tmp_path, over_rasta([*EVENTS[:4], (5, "TDS", encode(INITIAL)[:47])]))
    assert code == 3
    assert "older telegram format (NeuPro" in text


def test_a_length_in_the_wrong_byte_order_is_a_malformed_telegram(tmp_path):
    packets = over_tcp(EVENTS[:3])
    swapped = pack_message(encode(EVENTS[2][2]))
    packets[-2] = packets[-2]._replace(payload=swapped[1::-1] + swapped[2:])
    assert judged(tmp_path, packets)[0] == 1


def test_any_input_ends_with_a_result_or_a_clear_error(tmp_path):
    endings = set()
    for data in captures.damaged_files(EVENTS, seed=1, count=150):
        (tmp_path / "x").write_bytes(data)
        try:
            run = analysed(tmp_path / "x", profile())
            endings.add((bool(failures(run)), bool(capture_text(run.start.capture))))
        except UsageError as error:
            assert str(error).startswith(f"{tmp_path / 'x'}: not a")
            endings.add("refused")
    assert endings == {(True, True), (False, True), "refused"}


def test_no_length_in_a_file_is_believed(tmp_path):
    pcap, pcapng = write_pcap(tmp_path / "x", []).read_bytes(), captures.pcapng([])
    tracemalloc.start()
    for data in (
        pcap + b"\xf0" * 64,
        pcapng + b"\6\0\0\0\xf0\xff\xff\xff",
        gzip.compress(pcap + bytes(1 << 22)),
    ):
        (tmp_path / "x").write_bytes(data)
        assert read_captures([tmp_path / "x"]).record.files[0].remarks == [
            "The file is damaged after frame 0."
        ]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20_000_000
