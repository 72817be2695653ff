"""Wireshark's own reader judges the capture."""

import shutil
import subprocess
import time

import pytest

from support import records
from support.rasta import QUICK, collect, linked, listening, profile_with, settings
from tds_adapters.capture import FrameLog, write_capture
from tds_adapters.rasta.pdu import kind_of
from tds_core.codec import encode
from tds_core.errors import UsageError
from tds_core.record import Run, RunStart
from tds_core.telegrams import VersionCheck

CHECK = encode(VersionCheck("EIL", "TDS", 4))
pytestmark = pytest.mark.skipif(not shutil.which("tshark"), reason="tshark is not installed")


def read(path, *fields):
    options = [word for field in fields for word in ("-e", field)]
    command = ["tshark", "-r", path, "-o", "ip.check_checksum:TRUE", "-T", "fields", *options]
    return [line.split("\t") for line in subprocess.check_output(command, text=True).splitlines()]


def run_of(link, *rows):
    cases = [records.case(row) for row in rows]
    start = RunStart("1", "", {}, 0, "", None, [], [records.device(sci={"link": link})], cases)
    return Run(start, {case.id: records.outcome(case, "pass") for case in cases})


def test_telegrams_are_drawn_from_the_record(tmp_path):
    path = tmp_path / "capture.pcapng"
    write_capture(run_of("bench", "first", "zwei\x1b\u00e4"), path)
    packets = read(path, "frame.comment", "ip.checksum.status", "udp.payload")
    assert len(packets) == 4
    assert ["first@T1,T1 occupied", "1", records.STATUS_HEX] in packets
    assert any("\u00e4@T1" in comment and "\x1b" not in comment for comment, *_ in packets)


def test_real_frames_get_the_running_case_and_survive_a_kill(tmp_path):
    path, run = tmp_path / "capture.pcapng", run_of("rasta", "case")
    attempt, profile = run.outcomes["case@T1"].attempts[0], profile_with(settings(**QUICK))
    with FrameLog(path) as log, listening(profile), linked(profile, log.add) as (link, inbox):
        assert link.open()
        attempt.started = time.time()
        link.send(CHECK)
        collect(inbox, 1)
        attempt.seconds = time.time() - attempt.started
    with path.open("ab") as file:
        file.write(b"\6\0\0\0\x80\0\0\0torn")
    with FrameLog(path) as log:
        log.add(b"resumed", ("::1", 40_000), ("::1", 40_001))
    write_capture(run, path)
    once = path.read_bytes()
    write_capture(run, path)
    assert path.read_bytes() == once
    packets = read(path, "frame.comment", "udp.dstport", "udp.payload")
    assert packets[0][:2] == ["RaSTA ConnReq", profile.sci.rasta.channels[0].tds.split(":")[1]]
    assert kind_of(bytes.fromhex(packets[0][2])).name == "ConnReq"
    assert [comment for comment, _, data in packets if CHECK.hex() in data][:3] == [
        "case@T1,RaSTA Data,Cd_PDI_Version_Check: version 4 (EIL to TDS)"
    ] * 3
    assert packets[-1] == ["not RaSTA", "40001", b"resumed".hex()]


def test_a_file_that_cannot_be_written_is_reported_but_does_not_disturb_the_link(tmp_path):
    path = tmp_path / "missing" / "capture.pcapng"
    with pytest.raises(UsageError, match="cannot write the capture"), FrameLog(path) as log:
        log.add(b"frame", ("127.0.0.1", 1), ("127.0.0.1", 2))
