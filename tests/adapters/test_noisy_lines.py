"""Noise on a line never counts against the device, and a line that does not work says why."""

import json
import os
import sys

import pytest
import serial

from support.cables import NullModem
from support.scripted_bench import line, listening_bench, ok
from support.serving import attached, lab_profile, unattached
from tds_adapters.probing import probe
from tds_adapters.streams import pipes
from tds_adapters.streams.serial_line import open_serial
from tds_adapters.streams.watcher import Watcher
from tds_core.errors import LinkError
from tds_core.profile import parse_link

both_clocks = pytest.mark.parametrize("clock", ["virtual", "real"])
needs_ptys = pytest.mark.skipif(not hasattr(os, "openpty"), reason="this system has no ptys")
ONE, TWO = line(event="sci", hex="2001"), line(event="sci", hex="2002")
WRONG_BAUD = b"\xf8\x80\xfe\x86\x98"


def telegrams_heard(chunks, clock, before_reply=b""):
    with (
        listening_bench(lambda request: [*chunks, before_reply + ok(request)], clock) as link,
        attached(lab_profile(link=link, clock=clock, reply_timeout_ms=2000)) as device,
    ):
        device.request("wheel", {})
        return [arrival.telegram.hex() for arrival in device.wait(0) if arrival.kind == "sci"]


@both_clocks
@pytest.mark.parametrize(
    "chunks",
    [
        pytest.param([b"\x11" + ONE, b"\x13\x11" + TWO], id="XON and XOFF in front"),
        pytest.param([ONE[:9] + b"\x13" + ONE[9:], TWO[:-4] + b"\x11" + TWO[-4:]], id="inside"),
        pytest.param([b"[12.5] relay {K1} on: " + ONE, b"\xff\x1b[0m" + TWO], id="log text in front"),
        pytest.param([b'{"level": "info"} ' + ONE, b'{"cut' + TWO], id="other objects in front"),
        pytest.param([ONE[:-1] + b" done\n", TWO], id="log text behind"),
        pytest.param([ONE[:-1] + b"\r" + TWO], id="a lost line feed"),
        pytest.param([b"tx " + ONE, b"tx " + TWO, ONE, TWO], id="quoted in the log before"),
        pytest.param([ONE, b"sent " + ONE, TWO, b"sent " + TWO], id="quoted in the log after"),
        pytest.param([b'rx {"id": 2, "op": "sci_send", "hex": "20"}\n', ONE, TWO], id="a logged request"),
    ],
)
def test_each_event_is_read_once_through_the_noise(chunks, clock):
    assert telegrams_heard(chunks, clock) == ["2001", "2002"]


def test_a_reply_is_read_through_the_noise_and_a_doubled_event_stays_doubled():
    assert telegrams_heard([b"> " + ONE, b"> " + ONE], "virtual", b"\x11ok: ") == ["2001", "2001"]


@both_clocks
@pytest.mark.parametrize("torn", [ONE[:20] + b"watchdog\n" + ONE[20:], ONE[3:], ONE.replace(b",", b"\xe0")])
def test_an_event_that_cannot_be_read_is_an_error_of_the_bench(torn, clock):
    with pytest.raises(LinkError, match="an event that cannot be read"):
        telegrams_heard([torn], clock)


@both_clocks
def test_a_reply_whose_id_is_a_string(clock):
    with (
        listening_bench(lambda request: [ok({"id": str(request["id"])})], clock) as link,
        attached(lab_profile(link=link, clock=clock, reply_timeout_ms=2000)) as device,
        pytest.raises(LinkError, match='is the string "2"; it has to be the number 2'),
    ):
        device.request("wheel", {})


@pytest.fixture
def babbling_line(tmp_path):
    """The suite's end of a line whose other end answers everything at another baud rate."""
    with NullModem(tmp_path) as cable:
        board = open_serial(parse_link(cable.device).name, 9600, 1)
        watcher = Watcher(board, lambda _: board.write(WRONG_BAUD), lambda _: None, lambda _: None)
        yield f"serial:{parse_link(cable.suite).name}?baud=19200"
        watcher.stop()


@needs_ptys
@both_clocks
def test_unreadable_bytes_of_a_bench_are_shown_with_the_baud_rate(babbling_line, clock):
    with (
        unattached(lab_profile(link=babbling_line, clock=clock, reply_timeout_ms=500)) as device,
        pytest.raises(LinkError, match=r"cannot be read \(f8 80 fe 86 98.*19200 baud"),
    ):
        device.attach()


@needs_ptys
def test_unreadable_bytes_on_the_sci_line_are_shown_with_the_baud_rate(babbling_line, capsys):
    profile = lab_profile(link="operator", sci=babbling_line)
    profile = profile.model_copy(update={"sci": profile.sci.model_copy(update={"grace_ms": 0})})
    assert probe(profile, wait_ms=0) == 4
    said = " ".join(capsys.readouterr().out.split())
    assert r"\xf8\x80\xfe" in said
    assert "19200 baud" in said


@needs_ptys
def test_a_busy_port(tmp_path):
    with (
        NullModem(tmp_path) as cable,
        serial.Serial(parse_link(cable.suite).name, exclusive=True),
        unattached(lab_profile(link=cable.suite)) as device,
        pytest.raises(LinkError, match="another program has it"),
    ):
        device.attach()


def test_a_busy_port_as_windows_reports_it(monkeypatch):
    def denied(*_, **__):
        raise serial.SerialException(
            f"could not open port 'COM3': {PermissionError(13, 'Zugriff verweigert')!r}"
        )

    monkeypatch.setattr(serial, "serial_for_url", denied)
    with pytest.raises(OSError, match="another program has it"):
        open_serial("COM3", 9600, 1)


@pytest.mark.skipif(sys.platform == "win32", reason="it imitates Windows")
@pytest.mark.parametrize(("windows", "program"), [(False, "bin/rig"), (True, "bin/rig"), (True, "rig")])
def test_a_relative_command_is_found_from_the_profile_s_folder(tmp_path, monkeypatch, windows, program):
    script = tmp_path / program
    script.parent.mkdir(exist_ok=True)
    script.write_text(f"#!/bin/sh\necho {json.dumps(program)}\n")
    script.chmod(0o755)
    start = pipes.subprocess.Popen
    # Windows looks for the program before it changes to the child's folder.
    monkeypatch.setattr(pipes.subprocess, "Popen", lambda words, **keys: start(words, **keys | {"cwd": None}))
    monkeypatch.setattr(pipes, "_WINDOWS", windows, raising=False)
    child = pipes.ChildStream([program], tmp_path, 10)
    assert child.read(10) == program.encode() + b"\n"
    child.close()
