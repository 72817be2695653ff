import pytest

from support.rasta import QUICK, linked, listening, profile_with, settings
from tds_adapters.rasta.diagnose import differences, explain_silence
from tds_adapters.rasta.endpoint import Endpoint

SECRET = (0x11223344, 2, 3, 4)
BRIEF = QUICK | {"tmax_ms": 300}


@pytest.mark.parametrize(
    ("device", "advice"),
    [
        ({}, []),
        ({"tds_id": 5}, ["sci.rasta.tds_id = 5"]),
        ({"interlocking_id": 6}, ["sci.rasta.interlocking_id = 6"]),
        ({"safety_code": "full"}, ['sci.rasta.safety_code = "full"']),
        ({"safety_code": "none"}, ['sci.rasta.safety_code = "none"']),
        ({"md4_initial": SECRET}, ["correct sci.rasta.md4_initial"]),
        ({"version": "0301"}, ["version '0301'"]),
        ({"check_code": "B"}, ['check_code = "B"']),
        ({"check_code": "E", "safety_code": "full", "md4_initial": SECRET}, ['"E"', '"full"', "md4_initial"]),
    ],
)
def test_each_difference_is_told_from_one_frame(device, advice):
    rasta = settings(client="tds")
    found = differences(Endpoint(rasta.model_copy(update=device), "tds", 1, 0).take_frames()[0], rasta)
    assert len(found) == len(advice)
    assert all(words in finding for words, finding in zip(advice, found, strict=True))
    assert "11223344" not in str(found)


@pytest.mark.parametrize(
    ("transport", "device", "advice"),
    [
        ("udp", {"check_code": "D", "safety_code": "full"}, ['check_code = "D"', 'safety_code = "full"']),
        ("tcp", {"interlocking_id": 97, "tds_id": 96}, ["tds_id = 96", "interlocking_id = 97"]),
        ("udp", {"version": "0400"}, ["does not accept RaSTA version 0303"]),
        ("udp", {"client": "tds", "md4_initial": SECRET}, ["md4_initial", 'client = "tds"']),
        ("udp", {"md4_initial": SECRET}, ["Nothing came"]),
    ],
)
def test_a_running_device_is_explained(transport, device, advice):
    rasta = settings(transport=transport, **BRIEF)
    with listening(profile_with(rasta, **device)):
        found = explain_silence(profile_with(rasta))
    assert len(found) == len(advice), found
    assert all(words in finding for words, finding in zip(advice, found, strict=True))


def test_a_sound_device_needs_no_advice_and_stays_usable():
    profile = profile_with(settings(**QUICK))
    with listening(profile):
        assert explain_silence(profile) == []
        with linked(profile) as (link, _):
            assert link.open()


def test_nobody_listening_and_foreign_bytes():
    rasta = settings(transport="tcp", **QUICK | {"tmax_ms": 100})
    assert "refused; check sci.rasta.channels" in explain_silence(profile_with(rasta))[0]
    assert "not little-endian RaSTA" in differences(b"HTTP/1.1 400 Bad Request" * 3, rasta)[0]
