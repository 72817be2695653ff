"""Bytes from independent stacks decode, and encode to the same bytes."""

import shutil
import subprocess

import pytest

from support.checkout import SHARED, facts
from support.rasta import settings
from tds_adapters.rasta import pdu
from tds_adapters.rasta.codes import check_code, md4
from tds_adapters.rasta.endpoint import Endpoint
from tds_adapters.rasta.events import Connected, Received
from tds_core.profile.rasta import STANDARD_MD4_INITIAL

CAPTURES = SHARED / "wire" / "captures"  # from the folder `dumps` of Railway-CCS/dissectors
CODES = {0: "none", 8: "half", 16: "full"}


@pytest.fixture(scope="module")
def vectors():
    return facts("wire")


def configured(config, **keys):
    code = CODES[config["safety_code_bytes"]]
    return settings(
        check_code=config["check_code"], safety_code=code, md4_initial=config["md4_initial"], **keys
    )


def round_trip(frame, rasta):
    number, payload = pdu.decode_frame(frame, rasta.check_code)
    decoded = pdu.decode_pdu(payload, rasta)
    assert pdu.encode_frame(number, pdu.encode_pdu(decoded, rasta), rasta.check_code) == frame
    return number, decoded


@pytest.mark.parametrize(
    ("text", "digest"),
    [
        (b"", "31d6cfe0d16ae931b73c59d7e0c089c0"),
        (b"abc", "a448017aaf21d8525fc10ae87aa6729d"),
        (b"1234567890" * 8, "e33b4ddc9c38f2199c3e7b164fcc0536"),
    ],
)
def test_md4_gives_the_digests_of_rfc_1320(text, digest):
    assert md4(text, STANDARD_MD4_INITIAL).hex() == digest


@pytest.mark.parametrize(
    ("option", "wire"), [("A", ""), ("B", "0a657c0e"), ("C", "839206e3"), ("D", "8921"), ("E", "3dbb")]
)
def test_check_values(option, wire):
    assert check_code(b"123456789", option).hex() == wire


def test_vectors_of_the_codes(vectors):
    for each in vectors["md4"]:
        initial = [int(word, 16) for word in each["initial"]]
        assert md4(bytes.fromhex(each["input_hex"]), initial).hex() == each["digest"]
    for each in vectors["crc"]:
        assert check_code(bytes.fromhex(each["input_hex"]), each["option"]).hex() == each["wire_hex"]


def test_every_vector(vectors):
    frames = [(each, each["config"]) for each in vectors["rasta_frames"]]
    frames += [(each, run["config"]) for run in vectors["rasta_exchanges"] for each in run["frames"]]
    assert len(frames) > 100
    for each, config in frames:
        number, decoded = round_trip(bytes.fromhex(each["hex"]), configured(config))
        fields = each["fields"]
        assert (number, decoded.kind.name) == (fields["red_seq"], fields["type_name"])
        assert decoded[1:7] == tuple(fields[name] for name in ("receiver", "sender", "sn", "cs", "ts", "cts"))
        if "messages" in fields:
            assert [message.hex() for message in pdu.unpack_messages(decoded.body)] == fields["messages"]


@pytest.mark.parametrize("role", ["client", "server"])
def test_we_take_the_place_of_each_recorded_peer(vectors, role):
    """Given its numbers and its clock, we greet in its bytes and take what its peer sends next."""
    for run in vectors["rasta_exchanges"]:
        own = [each for each in run["frames"] if each["role"] == role]
        first = own[0]["fields"]
        ids = (first["sender"], first["receiver"])[:: 1 if role == "client" else -1]
        rasta = configured(run["config"], interlocking_id=ids[0], tds_id=ids[1])
        end = Endpoint(rasta, "interlocking" if role == "client" else "tds", first["sn"], first["ts"])
        theirs = [bytes.fromhex(each["hex"]) for each in run["frames"] if each["role"] != role]
        for frame in theirs[: 1 if role == "client" else 2]:
            end.receive(frame, first["ts"])
        assert end.take_events() == [Connected()], run["name"]
        if role == "client" or own[0]["produced_by"] == "SBB":  # LIB leaves the CTS of ConnResp at 0
            assert end.take_frames()[0].hex() == own[0]["hex"]


def test_we_follow_the_reference_stack_through_its_retransmission(vectors):
    run = next(run for run in vectors["rasta_exchanges"] if "SBB" in run["name"] and "loss" in run["name"])
    served = [each for each in run["frames"] if each["role"] == "server"]
    offset = served[0]["fields"]["ts"] - served[0]["t_ms"]
    end = Endpoint(configured(run["config"]), "tds", served[0]["fields"]["sn"], 0)
    sent = []
    for each in run["frames"][:12]:
        if each["role"] == "server":
            end.tick(each["fields"]["ts"])
        elif not each["lost"]:
            now = max(each["t_ms"], served[0]["t_ms"]) + offset
            end.tick(now)
            end.receive(bytes.fromhex(each["hex"]), now)
        if each["fields"]["type_name"] == "Data":
            sent += each["fields"]["messages"]
    assert [frame.hex() for frame in end.take_frames()] == [each["hex"] for each in served[:4]]
    assert [event.message.hex() for event in end.take_events() if isinstance(event, Received)] == sent


def captured(name):
    if not (shutil.which("tshark") and (CAPTURES / name).exists()):
        pytest.skip(f"it needs tshark and Railway-CCS's capture {name}")
    command = ["tshark", "-r", CAPTURES / name, "-T", "fields", "-e", "udp.payload"]
    return [bytes.fromhex(line) for line in subprocess.check_output(command, text=True).split()]


def test_the_captured_session():
    frames, rasta = captured("rasta_c_ESTW_C.pcapng"), settings()
    kinds = {round_trip(frame, rasta)[1].kind.name for frame in frames}
    assert (len(frames), kinds) == (416, {"ConnReq", "ConnResp", "HB", "Data", "DiscReq"})


def test_the_captured_examples():
    initials = (STANDARD_MD4_INITIAL, (0xAFB16782, 0x304C59DE, *STANDARD_MD4_INITIAL[2:]))
    variants = [
        settings(safety_code=code, md4_initial=words) for words in initials for code in CODES.values()
    ]
    for frame, rasta in zip(captured("rasta_from_standard.pcapng"), variants, strict=True):
        assert round_trip(frame, rasta)[1].kind is pdu.Kind.HB
