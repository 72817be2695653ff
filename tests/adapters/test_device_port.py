"""Every combination of links keeps the promises of the `Device` port."""

import threading

import pytest

from support.serving import attached, serving, unattached, wired
from tds_core import codec, telegrams
from tds_core.errors import LinkError

VERSION_CHECK = codec.encode(telegrams.VersionCheck("EIL01", "TDS01", 3))
INITIALISE = codec.encode(telegrams.InitialisationRequest("EIL01", "TDS01"))
COMBINATIONS = [
    *((bench, "bench", "virtual") for bench in ("tcp", "serial", "http", "stdio")),
    *((bench, "bench", "real") for bench in ("tcp", "serial", "http")),
    ("tcp", "tcp", "real"),
    ("stdio", "tcp", "real"),
    ("serial", "serial", "real"),
    ("http", "serial", "real"),
]


def until(device, wanted):
    """The first arrival that is a telegram of the class `wanted`, or of that kind."""
    deadline = device.now() + 10_000
    while arrivals := device.wait(deadline):
        for arrival in arrivals:
            if wanted in (arrival.kind, arrival.kind == "sci" and type(codec.decode(arrival.telegram))):
                return arrival
    pytest.fail(f"no {wanted} came")


def establish(device):
    deadline = device.now() + 10_000
    while not device.open_sci():
        assert device.now() < deadline
        device.wait(device.now() + 20)
    sent = device.send_sci(VERSION_CHECK)
    assert until(device, telegrams.VersionAnswer).at.late >= sent.early
    device.send_sci(INITIALISE)
    until(device, telegrams.InitialisationCompleted)


@pytest.mark.parametrize(("bench", "sci", "clock"), COMBINATIONS)
def test_a_session_from_greeting_to_power_cut(tmp_path, bench, sci, clock):
    with (
        wired(tmp_path, bench, sci, clock=clock, reply_timeout_ms=60_000) as (settings, ends),
        serving(settings, **ends) as profile,
        unattached(profile) as device,
    ):
        capabilities = device.attach()
        assert (capabilities.clock, capabilities.implementation) == (clock, "reference")
        assert ("advance" in capabilities.ops) == (clock == "virtual")
        assert ("sci_send" in capabilities.ops) == ("sci" in capabilities.events) == (sci == "bench")
        establish(device)

        stimulus = device.request("track_circuit", {"section": "TC1", "occupied": True})
        status = until(device, telegrams.OccupancyStatus)
        assert codec.decode(status.telegram).sender == "TC1"
        assert status.at.early <= status.at.late >= stimulus.at.early
        assert device.request("wheel", {"point": "nowhere", "direction": "none"}).error == "invalid"

        device.request("maintainer", {"section": "S1", "command": "DRFC"})
        assert until(device, "maintainer").body["element"]

        device.request("power", {"on": False})
        if sci != "serial":
            until(device, "sci_closed" if sci == "bench" else "sci_lost")
        assert device.request("state", {}).body["state"] == "NO_OPERATING_VOLTAGE"
        device.send_sci(VERSION_CHECK)
        quiet_until = device.now() + 50
        while arrivals := device.wait(quiet_until):
            assert all(arrival.telegram[1:2] != b"\x25" for arrival in arrivals)
        assert device.now() >= quiet_until

        device.request("power", {"on": True})
        establish(device)


@pytest.mark.parametrize(("bench", "sci", "clock"), [c for c in COMBINATIONS if c[0] != "stdio"])
def test_the_device_keeps_its_state_and_no_thread_outlives_the_links(tmp_path, bench, sci, clock):
    before = set(threading.enumerate())
    with wired(tmp_path, bench, sci, clock=clock) as (settings, ends), serving(settings, **ends) as profile:
        with attached(profile) as device:
            establish(device)
            device.request("fallback", {})
            device.attach()
            assert device.request("state", {}).body["state"] == "FALLBACK_MODE"
            device.detach()
        with pytest.raises(LinkError, match="not connected"):
            device.request("state", {})
    for thread in set(threading.enumerate()) - before:
        thread.join(5)
        assert not thread.is_alive(), thread.name


@pytest.mark.parametrize("sci", ["bench", "tcp"])
def test_closing_or_replacing_the_connection_raises_no_arrival(tmp_path, sci):
    with (
        wired(tmp_path, "tcp", sci) as (settings, _),
        serving(settings) as profile,
        attached(profile) as device,
    ):
        establish(device)
        establish(device)
        device.close_sci()
        device.send_sci(VERSION_CHECK)
        quiet_until = device.now() + 100
        while arrivals := device.wait(quiet_until):
            assert {arrival.kind for arrival in arrivals} == {"maintainer"}


def test_the_virtual_clock_over_tcp_needs_no_thread(tmp_path):
    with wired(tmp_path, "tcp", "bench", clock="virtual") as (settings, _), serving(settings) as profile:
        before = set(threading.enumerate())
        with attached(profile) as device:
            establish(device)
            assert set(threading.enumerate()) <= before


def test_a_served_timer_runs_its_full_time(tmp_path):
    with wired(tmp_path, "tcp", "tcp") as (settings, _):
        settings["tdp"][0]["delay_ms"] = 200
        with serving(settings) as profile, attached(profile) as device:
            establish(device)
            wheel = device.request("wheel", {"point": "P4", "direction": "reference"})
            statuses = []
            while len(statuses) < 2:
                arrivals = device.wait(wheel.at.late + 10_000)
                assert arrivals
                statuses += [arrival for arrival in arrivals if arrival.kind == "sci"]
            assert statuses[1].at.late - wheel.at.early >= 200
