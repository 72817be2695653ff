"""Captures of traffic with outside RaSTA stacks, as they are and as Wireshark's tools change them."""

import csv
import json
import random
import shutil

import pytest

from support.captures import (
    FILES,
    analysed,
    failures,
    recorded_packets,
    reworked_by_wireshark,
    sample,
    write_pcap,
)
from tds_core.profile import load_profile
from tds_reports.captures.description import capture_text
from tds_reports.store import load_run
from tds_reports.summary import summarise

CORRECT, LATE = "sbb-correct.pcapng", "sbb-late-rejection.pcap"
PROFILE = FILES / "profile.toml"


def telegrams(run):
    return [(each.source, each.hex) for link in run.start.capture.links for each in link.telegrams]


def test_a_correct_device_passes_and_proves_nothing(program, tmp_path):
    out = tmp_path / "out"
    code, output = program("analyse", FILES / f"{CORRECT}.gz", "--out", out)
    assert code == 0
    for found in (
        "134 telegrams",
        "identifiers 96 (interlocking) and 97 (TDS)",
        "check code A",
        "half (8 bytes)",
    ):
        assert found in output
    results = json.loads((out / "results.json").read_text())
    assert (results["complete"], results["capture"]["telegrams"]) == (False, 134)
    verdicts = {entry["key"]: entry["verdict"] for entry in results["requirements"]}
    assert verdicts["Eu.TDS.7132"] == "partial"
    assert set(verdicts.values()) == {"partial", "not-tested", "inspection"}
    table = (out / "telegrams.csv").read_bytes()
    rows = list(csv.DictReader(table.decode().splitlines()))
    assert len(rows) == 134
    assert [rows[0][key] for key in ("time", "frame", "from", "telegram")] == [
        "2026-12-25T04:48:19.121629+00:00",
        "7",
        "EIL",
        "Cd_PDI_Version_Check",
    ]
    assert program("report", out, "--format", "html", "--out", tmp_path / "again")[0] == 0
    assert (tmp_path / "again" / "telegrams.csv").read_bytes() == table
    assert program("verify", out)[0] == 0


def test_a_late_rejection_fails_its_response_time_and_nothing_else(program, tmp_path):
    code, output = program("analyse", FILES / f"{LATE}.gz", "--out", tmp_path)
    assert code == 1
    assert "frame 135" in output
    summary = summarise(load_run(tmp_path))
    assert [each.requirement.key for each in summary.requirements if each.verdict == "fail"] == [
        "Eu.TDS.7132"
    ]
    [finding] = summary.findings
    assert 549 < finding.deviation.took_ms < 552
    assert finding.command.startswith("tds-conformance analyse ")


def test_a_status_that_was_never_repeated_is_named():
    run = analysed(FILES / "librasta-lost-status.pcap.gz")
    [failure] = failures(run)
    assert (failure.failed, failure.element) == (["RaSTA-loss"], "HNO_G101")
    assert failure.first_deviation.wrong_side
    assert "believed it vacant until the next connection reported it occupied" in capture_text(
        run.start.capture
    )


def test_without_the_next_report_that_loss_is_only_probable(tmp_path):
    data = sample("librasta-lost-status.pcap", tmp_path).read_bytes()
    (tmp_path / "start.pcap").write_bytes(data[:12_000])
    run = analysed(tmp_path / "start.pcap")
    assert not failures(run)
    assert "probably lost for good" in capture_text(run.start.capture)


def test_connections_that_the_device_ends_at_once_are_explained(program, tmp_path):
    code, output = program("analyse", FILES / "ccs-disconnects.pcap.gz", "--out", tmp_path)
    assert code == 3
    assert "16 of 16: the TDS sent DiscReq with reason 8, timestamp out of order" in output


@pytest.mark.parametrize(
    "content", [b"", b"time,frame\n", b"\x1f\x8b\x08 no gzip", b"\xd4\xc3\xb2\xa1\2\0", None]
)
def test_a_file_that_is_no_capture_is_refused_before_anything_is_written(program, tmp_path, content):
    if content is not None:
        (tmp_path / "x.pcap").write_bytes(content)
    code, output = program("analyse", FILES / f"{LATE}.gz", tmp_path / "x.pcap", "--out", tmp_path / "out")
    assert code == 2
    assert "x.pcap" in output
    assert not (tmp_path / "out").exists()


def test_two_devices_with_the_same_names_and_identifiers_are_judged_apart():
    run = analysed([FILES / f"{CORRECT}.gz", FILES / f"{LATE}.gz"])
    assert [len(link.telegrams) for link in run.start.capture.links] == [134, 21]
    assert [each.case for each in failures(run)] == ["capture/element@HNO_G101@HNO.AZA-07 (2)"]


@pytest.mark.skipif(not shutil.which("mergecap"), reason="Wireshark's tools are not installed")
def test_converting_splitting_and_merging_changes_nothing(tmp_path):
    expected = telegrams(analysed(FILES / f"{LATE}.gz"))
    for names, paths in reworked_by_wireshark(LATE, tmp_path):
        run = analysed(paths)
        assert telegrams(run) == expected, names
        assert [each.failed for each in failures(run)] == [["Eu.TDS.7132"]], names


@pytest.mark.parametrize("profile", [None, PROFILE])
def test_a_late_start_or_a_missing_packet_never_fails_the_correct_device(tmp_path, profile):
    """On one channel, so that no copy makes up for the packet. The benchmark tries every packet."""
    packets = [each for each in recorded_packets(CORRECT) if each.source[1] % 2 == 0][:260]
    with_telegram = [index for index, each in enumerate(packets) if len(each.payload) > 60]
    for index in random.Random(2).sample(with_telegram, 12):
        for kept in (packets[index:], packets[:index] + packets[index + 1 :]):
            run = analysed(write_pcap(tmp_path / "x.pcap", kept), profile and load_profile(profile))
            assert not failures(run), index


def test_init_takes_what_the_capture_shows(program, tmp_path):
    assert program("init", tmp_path / "new.toml", "--from", FILES / f"{CORRECT}.gz")[0] == 0
    new, true = load_profile(tmp_path / "new.toml"), load_profile(PROFILE)
    assert new.sci.rasta == true.sci.rasta
    assert (new.sci.interlocking, new.sci.tds, new.sci.pdi_version) == ("ESTW_HNO_Z1", "HNO.AZA-07", 4)
    assert new.sci.checksum == "1368efb388879bc007798552f4fb5ca4"
    [section], [tdp] = new.axle_counter, new.tdp
    assert (section.id, section.variant, section.inhibition_ms, section.sweep_max_ms) == (
        "HNO_G101",
        "A",
        1000,
        5000,
    )
    assert section.commands.interlocking == ("FC-U", "FC-C", "FC-P", "FC-P-A", "UFL")
    assert (new.track_circuit, tdp.direction, tdp.delay_ms) == (true.track_circuit, True, 1000)
    assert not failures(analysed(FILES / f"{CORRECT}.gz", new))


def test_init_says_why_a_capture_gives_no_profile(program, tmp_path):
    code, output = program("init", tmp_path / "new.toml", "--from", FILES / "ccs-disconnects.pcap.gz")
    assert code == 2
    assert "no element of a TDS sends anything" in output
