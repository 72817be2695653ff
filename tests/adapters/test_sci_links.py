"""An SCI link that is separate from the bench goes down and comes back."""

from types import SimpleNamespace

import pytest
import serial
from serial import rfc2217

from support.cables import NullModem
from support.serving import attached, free_link, lab_profile, lab_settings, listening, serving
from tds_adapters.framing import frame
from tds_core import codec, telegrams
from tds_core.errors import LinkError

VERSION_CHECK = codec.encode(telegrams.VersionCheck("EIL01", "TDS01", 3))


def person_at(sci):
    """A bench that needs no server."""
    return attached(lab_profile(link="operator", sci=sci))


def next_kinds(device):
    return [arrival.kind for arrival in device.wait(device.now() + 10_000)]


def test_a_refused_connection_means_down_and_its_cause_is_logged_once():
    with person_at(free_link()) as device:
        assert not device.open_sci()
        assert not device.open_sci()
        device.send_sci(VERSION_CHECK)
        [note] = device.wait(device.now() + 10)
        assert "refused" in note.body["text"]
        assert device.wait(device.now() + 10) == []


def test_a_connection_that_is_accepted_and_closed_is_down_or_lost():
    with listening(lambda _: None) as port, person_at(f"tcp://127.0.0.1:{port}") as device:
        was_open = device.open_sci()
        assert next_kinds(device) == ["sci_lost" if was_open else "note"]


def test_a_flood_of_telegrams_is_an_error():
    def flood(connection):
        while True:
            connection.sendall(bytes(10_000))

    with listening(flood) as port, person_at(f"tcp://127.0.0.1:{port}") as device:
        assert device.open_sci()
        with pytest.raises(LinkError, match="the SCI link floods"):
            while device.wait(device.now() + 10_000):
                pass


def test_a_serial_port_that_never_was_there_is_an_error():
    with (
        person_at("serial:/no/such/port?baud=9600") as device,
        pytest.raises(LinkError, match="/no/such/port"),
    ):
        device.open_sci()


def test_a_serial_port_may_vanish_and_return(tmp_path):
    with NullModem(tmp_path) as cable:
        settings = lab_settings(sci=cable.suite)
        with serving(settings, sci_link=cable.device) as profile, attached(profile) as device:
            assert device.open_sci()
            cable.pull()
            assert next_kinds(device) == ["sci_lost"]
            assert not device.open_sci()
            assert device.request("reset", {}).error is None
            cable.plug()
            assert device.open_sci()
            for _ in range(100):
                device.send_sci(VERSION_CHECK)
                if any(arrival.telegram[1:2] == b"\x25" for arrival in device.wait(device.now() + 100)):
                    return
            pytest.fail("the version check was never answered")


def test_a_malformed_telegram_on_a_serial_line_keeps_the_time_of_its_arrival(tmp_path):
    with NullModem(tmp_path) as cable, person_at(cable.suite) as device:
        device.open_sci()
        device.close_sci()
        cable.inject(frame(b"\x20\x07\x00"))
        [arrival] = device.wait(device.now() + 10_000)
        assert arrival.telegram == b"\x20\x07\x00"
        assert arrival.at.late - arrival.at.early >= 50, (
            "the pause that confirmed it lies inside the interval"
        )


def test_a_serial_line_by_url():
    device_end = free_link()
    settings = lab_settings(sci=f"serial:{device_end.replace('tcp', 'socket')}?baud=9600")
    with serving(settings, sci_link=device_end) as profile, attached(profile) as device:
        assert device.open_sci()
        device.send_sci(VERSION_CHECK)
        assert next_kinds(device) == ["sci"]


@pytest.mark.filterwarnings("ignore::DeprecationWarning:serial")
def test_a_serial_line_through_a_terminal_server():
    far_port = serial.serial_for_url("loop://")

    def echo(connection):
        telnet = rfc2217.PortManager(far_port, SimpleNamespace(write=connection.sendall))
        while data := connection.recv(4096):
            connection.sendall(b"".join(telnet.escape(b"".join(telnet.filter(data)))))

    with listening(echo) as port, person_at(f"serial:rfc2217://127.0.0.1:{port}?baud=19200") as device:
        assert device.open_sci()
        device.send_sci(VERSION_CHECK)
        assert device.wait(device.now() + 10_000)[0].telegram == VERSION_CHECK
    assert far_port.baudrate == 19200
