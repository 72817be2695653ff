"""The reference as a device: its bench protocol, its connection, and what it shows to diagnostics."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.reference_rig import Rig, profile
from tds_core import introspection
from tds_core import telegrams as t
from tds_model.options import PERMITTED_VARIANTS, Options
from tds_reference import ReferenceDevice

OPS = ReferenceDevice(profile()).handle({"id": 1, "op": "hello", "protocol": 1})[0]["ops"]
KEYS = [
    "protocol",
    "on",
    "point",
    "direction",
    "section",
    "occupied",
    "power_ok",
    "element",
    "present",
    "command",
    "ms",
    "hex",
]
WORDS = [
    "AC",
    "TC",
    "TDP",
    "P1",
    "P2",
    "reference",
    "none",
    "undefined",
    "FC-U",
    "visual-sweep",
    "2024",
    "zz",
]
VALUES = st.sampled_from([*WORDS, None, True, False, -1, 1, 5000, 1.5, [], {}])
REQUESTS = st.fixed_dictionaries(
    {"op": st.sampled_from([*OPS, "dance", None, []]), **dict.fromkeys(KEYS, VALUES)}
)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.sampled_from(list(PERMITTED_VARIANTS.values())), st.lists(REQUESTS, max_size=30))
def test_any_request_gets_one_reply(options, requests):
    device, now = ReferenceDevice(profile(), options), 0
    for number, request in enumerate(requests):
        *events, reply = device.handle({"id": number, **request})
        assert all("event" in event for event in events)
        assert reply["id"] == number
        assert reply["ok"] or reply["error"] in ("invalid", "unsupported", "unavailable")
        assert reply["now_ms"] == now or (request["op"] == "advance" and reply["now_ms"] > now)
        now = reply["now_ms"]


@pytest.mark.parametrize(
    "request_",
    [
        {"op": "advance", "ms": True},
        {"op": "advance", "ms": -1},
        {"op": "wheel", "point": "nowhere", "direction": "reference"},
        {"op": "track_circuit", "section": "TC"},
        {"op": "track_circuit", "section": "AC", "occupied": True},
        {"op": "internal", "section": "AC", "command": "FC-C"},
        {"op": "sci_send", "hex": "2"},
    ],
)
def test_a_bad_argument_is_invalid(request_):
    assert ReferenceDevice(profile()).handle({"id": 1, **request_})[-1]["error"] == "invalid"


def test_advance_stops_at_the_first_event_that_the_bench_offers():
    rig = Rig(options=Options(without_events=frozenset({"maintainer"}), without_ops=frozenset({"reset"})))
    rig.play("out")
    assert rig.device.next_deadline() == 2000
    assert len(rig.request(op="advance", ms=9000)) == 1
    assert rig.now == 2000
    assert {event["event"] for event in rig.events} == {"sci"}
    rig.request(op="reset")
    assert rig.reply["error"] == "unsupported"


def test_a_shared_point_reaches_every_element():
    telegrams = Rig().request(op="wheel", point="P2", direction="against")
    assert [telegram.sender for telegram in telegrams] == ["TDP"]
    rig = Rig()
    rig.play("FC-U")
    assert [status.sender for status in rig.request(op="wheel", point="P2", direction="against")] == [
        "AC",
        "TDP",
    ]


def test_slow_devices_are_late_by_what_their_options_say():
    for options, late_ms in ((Options(response_delay_ms=450), 450), (Options(wheel_poll_ms=250), 150)):
        rig = Rig(options=options)
        rig.play("FC-U")
        rig.wait(1100)
        assert rig.play("in") == []
        assert rig.request(op="advance", ms=9000)[0].occupancy is t.Occupancy.OCCUPIED
        assert rig.now == 1100 + late_ms


def test_a_booting_device_is_unavailable_and_loses_wheels():
    rig = Rig(options=Options(boot_ms=90_000))
    assert rig.request(op="reset") == [t.PdiNotAvailable("TDS", "EIL")]
    assert rig.events[-1] == {"event": "sci_closed"}
    rig.play("in")
    rig.wait(89_999)
    assert (rig.connect(), rig.device.essential_state()) == ([], "BOOTING")
    rig.wait(1)
    assert rig.connect()[0] == t.VersionAnswer("TDS", "EIL", t.VersionResult.MATCH, 3, b"\xc0\xde")
    assert rig.answer("", "UFL") == "DU=0"


@pytest.mark.parametrize("interruption", [{"op": "reset"}, {"op": "fallback"}, {"op": "power", "on": False}])
def test_a_sweep_that_ends_by_going_down_is_not_reported(interruption):
    rig = Rig()
    rig.play("FC-P")
    assert rig.request(**interruption) == [t.PdiNotAvailable("TDS", "EIL")]


def test_a_released_device_is_available_again_after_its_pause():
    rig = Rig()
    assert rig.send(t.ReleaseForMaintenance("EIL", "TDS")) == []
    assert rig.connect() == [t.PdiNotAvailable("TDS", "EIL")]
    assert rig.request(op="advance", ms=30_000) == [t.PdiAvailable("TDS", "EIL")]
    assert rig.now == 10_000


def test_a_faulty_telegram_resets_the_connection():
    rig = Rig()
    assert rig.request(op="sci_send", hex="20") == [t.ResetPdi("TDS", "EIL", t.ResetReason.FORMAL_ERROR)]
    assert rig.play("FC-U") == []


def test_identifiers_may_end_in_an_underscore():
    rig = Rig(profile(('id = "AC"', 'id = "AC_"'), ('tds = "TDS"', 'tds = "TDS_"')))
    assert rig.answer("", "FC-U") == "V"


def test_a_change_during_initialisation_may_wait_for_its_end():
    rig = Rig(options=Options(initialisation_ms=300, holds_changes_until_established=True))
    assert rig.request(op="track_circuit", section="TC", occupied=True) == []
    assert [type(telegram) for telegram in rig.wait(300)] == [t.InitialisationCompleted, t.OccupancyStatus]


def test_a_copy_goes_its_own_way():
    rig = Rig()
    rig.play("FC-U in")
    twin = rig.device.copy()
    assert twin.key() == rig.device.key()
    rig.play("out +D")
    assert hash(twin.key()) != hash(rig.device.key())
    assert (twin.snapshot("AC").count, twin.next_deadline()) == (1, 2000)


def test_diagnostics_see_the_inside_while_the_connection_is_down():
    rig, notices = Rig(), []
    rig.play("FC-P")
    rig.request(op="sci_close")
    rig.device.watch(notices.append)
    rig.play("out Visual")
    assert [notice for notice in notices if not isinstance(notice, introspection.ElementChanged)] == [
        introspection.WheelSeen("P1", "against"),
        introspection.SweepFailed("AC", "FC-P", t.SweepFailure.INCORRECT_COUNT),
        introspection.CommandHandled("AC", "visual-sweep", "maintainer", rejected=True, filling_level=-1),
    ]
    snapshot = rig.device.snapshot("AC")
    assert (snapshot.count, snapshot.status.occupancy) == (-1, t.Occupancy.DISTURBED)
