import random
import shutil
import subprocess

import pytest

from support.records import recorded, run_of
from tds_reports.bundle import write_bundle
from tds_reports.manifest import verify
from tds_reports.redraw import redraw


@pytest.fixture
def folder(tmp_path):
    return recorded(run_of({"a": "fail"}), tmp_path / "run")


def test_one_changed_byte_in_any_file_is_found(folder, program):
    recorded(run_of({"b": "pass"}), folder)  # so that an earlier run is among the files
    redraw([folder], folder, ["pdf", "csv"], None)
    assert program("verify", folder)[0] == 0
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    assert {".pdf", ".csv", ".html", ".jsonl", ".feature", ".xml"} < {path.suffix for path in files}
    chance = random.Random(5)
    for path in files:
        original = path.read_bytes()
        changed = bytearray(original)
        changed[chance.randrange(len(changed))] ^= 1
        path.write_bytes(changed)
        code, printed = program("verify", folder)
        assert code == 1, path
        assert path.name == "SHA256SUMS" or f"changed  {path.relative_to(folder).as_posix()}" in printed
        path.write_bytes(original)


def test_no_byte_of_the_manifest_can_change_unnoticed(folder):
    manifest = folder / "SHA256SUMS"
    original = manifest.read_bytes()
    for position in range(original.rindex(b"\n", 0, -1), len(original)):
        # Letter case, the binary marker and another line end mean the same to sha256sum.
        for byte in {original[position] ^ 0x20, *b"*\r"} - {original[position]}:
            manifest.write_bytes(original[:position] + bytes([byte]) + original[position + 1 :])
            assert verify(folder)[1], (position, byte)


def test_added_and_removed_files_are_named(folder, program):
    (folder / "junit.xml").unlink()
    (folder / "allure-results" / "extra-result.json").write_text("{}")
    (folder / "SHA256SUMS.sig").write_text("a signature is no addition")
    code, printed = program("verify", folder)
    assert (code, printed.splitlines()[:-1]) == (
        1,
        ["added    allure-results/extra-result.json", "removed  junit.xml"],
    )


def test_a_removed_manifest_is_an_alteration_and_a_wrong_folder_a_usage_error(folder, program):
    (folder / "SHA256SUMS").unlink()
    assert [program("verify", path)[0] for path in (folder, folder.parent, folder / "none")] == [1, 2, 2]


@pytest.mark.skipif(not shutil.which("sha256sum"), reason="sha256sum is not installed")
def test_sha256sum_reads_the_manifest(folder):
    checked = subprocess.run(
        ["sha256sum", "--strict", "-c", "SHA256SUMS"], cwd=folder, capture_output=True, timeout=60
    )
    assert checked.returncode == 0
    assert checked.stdout.count(b": OK\n") == sum(path.is_file() for path in folder.rglob("*")) - 1


def test_drawing_again_does_not_launder_an_altered_record(folder, program):
    record = folder / "record.jsonl"
    record.write_bytes(record.read_bytes().replace(b'"verdict":"fail"', b'"verdict":"pass"'))
    for elsewhere in ((), ("--out", folder.parent / "clean")):
        code, printed = program("report", folder, *elsewhere)
        assert (code, "record.jsonl was changed" in printed) == (2, True)


@pytest.mark.parametrize("name", ["allure-results/extra-result.json", "SHA256SUMS.sig"])
def test_drawing_in_place_neither_seals_a_strangers_file_nor_voids_a_signature(folder, program, name):
    (folder / name).write_text("{}")
    code, printed = program("report", folder)
    assert (code, "--out" in printed) == (2, True)
    assert program("report", folder, "--format", "html", "--out", folder.parent / "copy")[0] == 0


def test_the_capture_is_sealed_and_goes_with_its_run(tmp_path, program):
    run = run_of({"a": "pass"})
    recorded(run, tmp_path / "run")
    (tmp_path / "run" / "capture.pcapng").write_bytes(b"frames")
    write_bundle(run, tmp_path / "run")
    program("report", tmp_path / "run", "--format", "html", "--out", tmp_path / "copy")
    assert (tmp_path / "copy" / "capture.pcapng").read_bytes() == b"frames"
    assert program("verify", tmp_path / "copy")[0] == 0


def test_drawing_again_restores_the_same_bytes(folder, program):
    manifest = (folder / "SHA256SUMS").read_bytes()
    (folder / "report.html").unlink()
    (folder / "results.json").write_text("spoilt")
    assert program("report", folder, "--format", "html")[0] == 0
    assert (folder / "SHA256SUMS").read_bytes() == manifest
