"""No accident harms the evidence."""

import errno
import io
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import pytest

from support.checkout import EXAMPLES, PROGRAM
from support.lab import FAULT, OWN_FEATURE, Killed, contents, program, results, stopped_after

ATTESTATIONS = EXAMPLES / "attestations.toml"
DRAW = ("--format", "html", "--format", "csv")
posix_only = pytest.mark.skipif(sys.platform != "linux", reason="it needs the names and limits of Linux")


def begun(bench, out, *options):
    with stopped_after(1):
        assert bench.run(out, *options).code == 4


class Disk:
    """Counts the files opened for writing, the appends and the renames below a folder, and breaks one."""

    def __init__(self, folder, breaks_at, error):
        self.count, self._folder, self._breaks_at, self._error = 0, folder, breaks_at, error

    @property
    def broke(self):
        return self.count >= self._breaks_at

    def _is_next(self, path):
        if isinstance(path, int) or self._folder not in Path(path).parents:
            return False
        self.count += 1
        return self.count == self._breaks_at

    @contextmanager
    def in_use(self):
        disk, real_open, real_rename = self, io.open, os.rename

        class File(io.FileIO):
            def write(self, data):
                if disk._is_next(self.name):
                    super().write(bytes(data)[: len(data) // 2])
                    raise disk._error
                return super().write(data)

            def writelines(self, lines):
                self.write(b"".join(lines))

        def opening(path, mode="r", *more, **keys):
            return File(path, mode) if mode in ("wb", "ab") else real_open(path, mode, *more, **keys)

        def renaming(source, target):
            if self._is_next(source):
                raise self._error
            real_rename(source, target)

        with patch("io.open", opening), patch("os.rename", renaming), patch("os.replace", renaming):
            yield


def each_break(template, out, error, command):
    """Runs the command on a fresh copy of the folder for each write that it does, with that write broken."""
    for number in range(1, 200):
        shutil.rmtree(out, ignore_errors=True)
        shutil.copytree(template, out)
        disk = Disk(out, number, error)
        with disk.in_use():
            ended = command()
        if not disk.broke:
            assert number > 10
            return
        yield ended


FULL_DISK = OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize("resuming", [False, True])
def test_a_run_on_a_full_disk_leaves_the_folder_as_it_was_or_resumable(bench, out, tmp_path, resuming):
    template, options = tmp_path / "template", ("--select", "SD-2.3.1", "--attestations", ATTESTATIONS)
    with stopped_after(1):
        bench.run(template, "--select", "SD-2.3.2", *options)
    before = contents(template)
    command = (lambda: bench.resume(out)) if resuming else (lambda: bench.run(out, *options))
    for code, printed in each_break(template, out, FULL_DISK, command):
        assert (code, "No space left" in printed) == (4, True), printed
        assert not list(out.glob("*.part"))
        if contents(out) != before:
            assert program("verify", out).code == 1
            assert (bench.resume(out).code, program("verify", out).code) == (0, 0)
            assert results(out)["attestations"]
            assert (next(out.glob("earlier/*")) / "record.jsonl").read_bytes() == before["record.jsonl"]


@pytest.mark.parametrize("in_place", [True, False])
def test_a_report_on_a_full_disk_leaves_the_folder_as_it_was(bench, out, tmp_path, in_place):
    template = tmp_path / "template"
    bench.run(template, "--select", "SD-2.3.1")
    before, words = contents(template), ("report", out if in_place else template, "--out", out, *DRAW)
    for code, printed in each_break(template, out, FULL_DISK, lambda: program(*words)):
        assert (code, "No space left" in printed, contents(out) == before) == (4, True, True), printed


def test_a_resume_that_is_killed_while_it_moves_the_reports_can_be_resumed(bench, out, tmp_path):
    template = tmp_path / "template"
    with stopped_after(2):
        bench.run(template, "--attestations", ATTESTATIONS)
    for code, _ in each_break(template, out, Killed(), lambda: bench.resume(out)):
        again = bench.resume(out)
        assert (code, again.code, program("verify", out).code) == (None, 0, 0), again.output
        assert results(out)["complete"] and results(out)["attestations"]


@posix_only
def test_a_real_limit_on_the_size_of_files(out):
    def limited(*words):
        limit = f"import os, resource, sys; resource.setrlimit(resource.RLIMIT_FSIZE, ({size}, {size})); "
        command = [sys.executable, "-c", limit + "os.execv(sys.argv[1], sys.argv[1:])", *PROGRAM, *words]
        return subprocess.run(command, capture_output=True, text=True, timeout=120)

    own = out.with_name("own.feature")
    own.write_text(OWN_FEATURE)
    size = 100_000
    ended = limited("run", "--features", own, "--out", out)
    assert (ended.returncode, "--resume" in ended.stderr, "Traceback" in ended.stderr) == (4, True, False)
    assert (program("run", "--resume", out).code, program("verify", out).code) == (0, 0)


def test_a_resume_does_not_seal_a_record_without_its_failures(bench, out):
    bench.install(fault=FAULT)
    assert bench.run(out).code == 1
    lines = (out / "record.jsonl").read_text().splitlines(keepends=True)
    (out / "record.jsonl").write_text("".join(line for line in lines if '"verdict":"fail"' not in line))
    before = contents(out)
    code, printed = bench.resume(out)
    assert (code, "record.jsonl was changed" in printed, contents(out) == before) == (2, True, True)


@pytest.mark.parametrize("signed", [True, False])
def test_a_resume_leaves_a_finished_folder_alone(bench, out, signed):
    bench.run(out, "--attestations", ATTESTATIONS)
    program("report", out, *DRAW)
    if signed:
        (out / "SHA256SUMS.sig").write_text("a signature")
    before = contents(out)
    assert (bench.resume(out).code, contents(out) == before) == (2 if signed else 0, True)


def test_a_resume_moves_the_reports_to_earlier_and_keeps_the_attestations(bench, out):
    begun(bench, out, "--attestations", ATTESTATIONS)
    program("report", out, *DRAW)
    before = contents(out)
    assert bench.resume(out).code == 0
    assert [contents(folder) for folder in out.glob("earlier/*")] == [before]
    assert (list(out.glob("*.csv")), program("verify", out).code) == ([], 0)
    assert results(out)["attestations"]


def test_a_merged_folder_is_not_resumed_and_keeps_its_records_in_a_copy(bench, tmp_path):
    for name in "ab":
        begun(bench, tmp_path / name)
    program("report", tmp_path / "a", tmp_path / "b", "--out", tmp_path / "both", *DRAW)
    assert bench.resume(tmp_path / "both").code == 2
    program("report", tmp_path / "both", "--out", tmp_path / "copy", *DRAW)
    assert contents(tmp_path / "copy") == contents(tmp_path / "both")


@pytest.mark.parametrize("command", ["run", "resume", "report"])
def test_an_open_file_moves_nothing_and_is_named(bench, out, command):
    begun(bench, out)
    program("report", out, *DRAW)
    before, rename = contents(out), os.rename

    def as_on_windows(source, target):
        if Path(source) == out / "cases.csv":
            raise PermissionError(errno.EACCES, "The file is being used by another process", str(source))
        rename(source, target)

    with patch("os.rename", as_on_windows):
        code, printed = program("report", out, *DRAW) if command == "report" else getattr(bench, command)(out)
    assert (code, "cases.csv" in printed, "close" in printed, contents(out) == before) == (
        2,
        True,
        True,
        True,
    )


def test_a_list_of_renames_cannot_lead_out_of_the_folder(bench, out):
    begun(bench, out)
    (out / ".unfinished").mkdir()
    (out / ".unfinished" / "renames.json").write_text('[["../bench.toml", "stolen"]]')
    assert (program("report", out, *DRAW).code, bench.path.exists()) == (2, True)


@pytest.mark.parametrize(
    "error", [ZeroDivisionError("of ours"), EOFError(), BrokenPipeError(errno.EPIPE, "")]
)
@pytest.mark.parametrize("command", ["verify", "report"])
def test_a_crash_of_ours_exits_4_with_a_message(bench, out, command, error):
    bench.run(out, "--select", "SD-2.3.1")
    with (
        patch("hashlib.sha256", side_effect=error),
        patch("tds_reports.manifest.digest_of", side_effect=error),
    ):
        code, printed = program(command, out)
    assert (code, "the suite itself broke" in printed, "Traceback" in printed) == (4, True, False)


@posix_only
def test_any_name_of_a_feature_runs_and_its_copy_opens_on_any_system(bench, out, tmp_path):
    names = [
        "Rule 4: DRFC",
        "a\\b",
        "two\nlines",
        os.fsdecode(b"Z\xe4hler"),
        "CON",
        '<"|?*>',
        ":" * 240,
        "5%3A",
    ]
    folder = tmp_path / "mine" / "part 1: rules."
    folder.mkdir(parents=True)
    for number, name in enumerate(names):
        (folder / f"{name}.feature").write_text(
            OWN_FEATURE.split("  @SD-2.3.2")[0].replace("Forward", f"F{number}")
        )
    with stopped_after(1):
        assert bench.run(out, "--features", folder.parent).code == 4
    assert (bench.resume(out).code, program("report", out, *DRAW).code, program("verify", out).code) == (
        0,
        0,
        0,
    )
    copies = [path.relative_to(out).as_posix() for path in out.glob("test-basis/**/*.feature")]
    assert (len(copies), results(out)["counts"]["pass"]) == (len(names), len(names))
    assert [name for name in copies if set(name) & set('<>:"|?*\\\n') or "./" in name] == []


@posix_only
@pytest.mark.parametrize("output", ["a closed pipe", "closed"])
def test_a_closed_output_changes_neither_the_run_nor_its_exit_code(bench, out, tmp_path, output):
    wrong = tmp_path / "wrong.feature"
    wrong.write_text(
        OWN_FEATURE.replace("reports passed in reference", "reports passed against reference", 1)
    )
    words = [*PROGRAM, "run", "--profile", bench.path, "--features", wrong, "--out", out]
    reading, writing = os.pipe()
    os.close(reading)
    closing = ["sh", "-c", 'exec "$@" >&- 2>&-', "sh"] if output == "closed" else []
    ended = subprocess.run([*closing, *words], stdout=writing, stderr=writing, timeout=120)
    os.close(writing)
    assert (ended.returncode, results(out)["counts"]["fail"], results(out)["counts"]["pass"]) == (1, 1, 2)
