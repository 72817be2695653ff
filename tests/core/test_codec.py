from dataclasses import fields

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.checkout import facts
from tds_core import telegrams as t
from tds_core.codec import LAYOUTS, MalformedTelegram, decode, describe, encode

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=200)

STATUS = t.OccupancyStatus(
    "TVPS1",
    "EIL",
    t.Occupancy.OCCUPIED,
    t.Ability.ABLE,
    0x0102,
    t.Pom.NOT_APPLICABLE,
    t.Disturbance.NOT_APPLICABLE,
    t.Trigger.PASSING_DETECTED,
)
STATUS_BYTES = b"\x20\x07\x00TVPS1_______________EIL_________________\x02\x02\x02\x01\xff\xff\x01"


@pytest.fixture(scope="module")
def vectors():
    return facts("wire")


def field_values(kind, field):
    if field.type is str:
        return st.text(st.characters(codec="latin-1"), max_size=20).map(lambda name: name.rstrip("_"))
    if field.type is bytes:
        return st.binary(max_size=255) if kind is t.VersionAnswer else st.binary(min_size=4, max_size=4)
    if field.type is int:
        return st.integers(0, 0xFFFF) if field.name == "filling_level" else st.integers(1, 254)
    return st.sampled_from(field.type)


telegrams = st.one_of(st.builds(kind, *(field_values(kind, f) for f in fields(kind))) for kind in LAYOUTS)


def test_a_status_has_its_documented_layout():
    assert encode(STATUS) == STATUS_BYTES
    assert decode(STATUS_BYTES) == STATUS
    assert describe(STATUS).startswith("Msg_TVPS_Occupancy_Status: occupancy occupied, ability able")


def test_every_vector_of_other_implementations_decodes_and_encodes(vectors):
    kinds = {layout.name: kind for kind, layout in LAYOUTS.items()}
    for vector in vectors["sci_tds"]:
        values = list(vector["fields"].values())
        if vector["name"] == "Msg_PDI_Version_Check":
            values[2:] = [bytes.fromhex(values[3])]
        if vector["name"] == "Msg_Additional_Information":
            values = [b"".join(value.to_bytes(2, "little") for value in values)]
        telegram = kinds[vector["name"]](vector["sender"], vector["receiver"], *values)
        assert decode(bytes.fromhex(vector["hex"])) == telegram
        assert encode(telegram).hex() == vector["hex"]
    assert {vector["name"] for vector in vectors["sci_tds"]} == set(kinds)


def test_a_deviant_encoder_is_read_as_the_standard_has_it(vectors):
    first, second = (decode(bytes.fromhex(vector["hex"])) for vector in vectors["sci_tds_deviant"][:2])
    assert (first.ability, first.filling_level) == (t.Ability.UNABLE, 256)
    assert (second.ability, second.filling_level) == (t.Ability.ABLE, 0xFEFF)


@pytest.mark.parametrize(
    ("offset", "field"),
    [
        (0, "protocol type"),
        (1, "message type"),
        (2, "message type"),
        (43, "occupancy"),
        (44, "ability"),
        (47, "pom"),
        (48, "disturbance"),
        (49, "trigger"),
    ],
)
def test_a_wrong_byte_is_blamed_on_its_field(offset, field):
    data = STATUS_BYTES[:offset] + b"\x77" + STATUS_BYTES[offset + 1 :]
    with pytest.raises(MalformedTelegram) as raised:
        decode(data)
    assert (raised.value.field, raised.value.formal) == (field, offset < 43)
    assert data.hex(" ") in str(raised.value)


def test_a_big_endian_message_type_is_named_as_swapped():
    with pytest.raises(MalformedTelegram, match="swapped"):
        decode(b"\x20\x00\x07" + STATUS_BYTES[3:])


@seeded
@given(telegrams)
def test_a_telegram_survives_the_wire(telegram):
    assert decode(encode(telegram)) == telegram


@seeded
@given(telegrams, st.integers(1, 50))
def test_no_other_length_is_accepted(telegram, change):
    for data in (encode(telegram)[:-change], encode(telegram) + bytes(change)):
        with pytest.raises(MalformedTelegram, match=r"^length"):
            decode(data)


@seeded
@given(telegrams, st.integers(0, 49), st.integers(0, 255))
def test_no_changed_byte_goes_unnoticed(telegram, offset, value):
    data = bytearray(encode(telegram))
    data[offset % len(data)] = value
    try:
        assert encode(decode(bytes(data))) == data
    except MalformedTelegram:
        assert data != encode(telegram)
