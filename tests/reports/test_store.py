import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support.records import mixed_run, outcome, recorded, run_of
from tds_core.errors import UsageError
from tds_core.record import RunEnd
from tds_reports.bundle import write_bundle
from tds_reports.manifest import verify
from tds_reports.store import Recorder, load_run, save_run
from tds_reports.summary import summarise

KILLED_AFTER_ONE_CASE = """
import os, sys
from pathlib import Path
from support.records import run_of
from tds_reports.store import Recorder

run = run_of({"a": "pass", "b": "pass"})
recorder = Recorder.begin(Path(sys.argv[1]), run.start)
recorder.add(run.outcomes["a@T1"])
os._exit(9)
"""


def verdicts(run):
    return {case.id: ended.verdict for case, ended in summarise(run).cases}


def test_a_record_reads_back_as_it_was_written(tmp_path):
    assert load_run(recorded(mixed_run(), tmp_path)) == mixed_run()


def test_a_killed_run_keeps_its_finished_cases_and_can_be_resumed(tmp_path):
    subprocess.run(
        [sys.executable, "-c", KILLED_AFTER_ONE_CASE, tmp_path], cwd=Path(__file__).parents[1], timeout=60
    )
    with (tmp_path / "record.jsonl").open("ab") as record:
        record.write(b'{"outcome":{"case":"b@T1","verd')
    assert verdicts(load_run(tmp_path)) == {"a@T1": "pass", "b@T1": "not-run"}

    recorder = Recorder.resume(tmp_path)
    recorder.add(outcome(recorder.run.start.cases[1], "fail"))
    recorder.end(RunEnd(5.0))
    assert verdicts(load_run(tmp_path)) == {"a@T1": "pass", "b@T1": "fail"}


def test_a_resumed_run_has_no_end_until_it_ends_again(tmp_path):
    recorder = Recorder.resume(recorded(run_of({"a": "error"}), tmp_path))
    recorder.add(outcome(recorder.run.start.cases[0], "pass"))
    recorder.close()
    assert (load_run(tmp_path).end, verdicts(load_run(tmp_path))) == (None, {"a@T1": "pass"})


def test_no_report_from_before_a_resume_is_sealed_with_the_new_ones(tmp_path, program):
    program("report", recorded(run_of({"a": "left"}), tmp_path), "--format", "csv")
    recorder = Recorder.resume(tmp_path)
    recorder.add(outcome(recorder.run.start.cases[0], "pass"))
    recorder.end(RunEnd(5.0))
    write_bundle(recorder.run, tmp_path)
    assert not list(tmp_path.glob("*.csv"))
    assert len(list(tmp_path.glob("allure-results/*-result.json"))) == 1
    assert verify(tmp_path)[1] == []


def test_later_runs_move_earlier_ones_aside_and_leave_other_files_alone(tmp_path):
    (tmp_path / "features").mkdir()
    (tmp_path / "features" / "mine.feature").write_text("mine")
    for row in ("first", "second", "third"):
        recorded(run_of({row: "pass"}), tmp_path)

    kept = [load_run(folder).start.cases[0].row for folder in sorted((tmp_path / "earlier").iterdir())]
    assert kept == ["first", "second"]
    assert len(list((tmp_path / "allure-results").glob("*-result.json"))) == 1
    assert (tmp_path / "features" / "mine.feature").read_text() == "mine"
    assert [(found.kind, found.path) for found in verify(tmp_path)[1]] == [("added", "features/mine.feature")]


def test_a_stranger_file_with_one_of_our_names_is_kept(tmp_path):
    (tmp_path / "junit.xml").write_text("from another tool")
    recorded(run_of({"a": "pass"}), tmp_path)
    assert [path.read_text() for path in tmp_path.glob("earlier/*/junit.xml")] == ["from another tool"]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no lock on a folder")
def test_a_folder_with_a_live_run_is_refused(tmp_path):
    run = run_of({"a": "pass"})
    live = Recorder.begin(tmp_path, run.start)
    for intrude in (
        lambda: Recorder.begin(tmp_path, run.start),
        lambda: Recorder.resume(tmp_path),
        lambda: write_bundle(run, tmp_path),
    ):
        with pytest.raises(UsageError, match="another run is writing here"):
            intrude()
    live.close()
    assert [path.name for path in tmp_path.iterdir()] == ["record.jsonl"]


def test_a_file_in_place_of_the_folder_is_named(tmp_path):
    (tmp_path / "out").write_text("mine")
    with pytest.raises(UsageError, match="it is a file, not a folder"):
        Recorder.begin(tmp_path / "out", run_of({}).start)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: "", "line 1: the record is damaged"),
        (lambda text: "[1]\n" + text, "line 1: the record is damaged"),
        (lambda text: text.replace('{"format":1', '{"format":2'), "format 2.*upgrade"),
        (lambda text: text.replace('"verdict":"pass"', '"verdict":"fine"'), "line 3: .*outcome.verdict"),
        (lambda text: text.replace('{"seen"', "{seen"), "line 2: the record is damaged"),
        (lambda text: text.replace('"case":"a@T1"', '"case":"z@T1"'), "line 3: .*does not belong"),
        (lambda text: text + text, "line 5: .*does not belong"),
        (lambda text: text.replace('"device":"TDS01"', '"device":"other"'), "damaged: .*unknown device"),
        (lambda text: text.replace('"started":1780000000.0', '"started":1e30'), "damaged: a time"),
        (lambda text: text.replace('"late":140', '"late":1e999,"x":0'), "line 3: .*finite"),
        (lambda text: text.replace('"product":{', '"product":7,"x":{'), "damaged: a profile"),
    ],
)
def test_a_damaged_or_newer_record_gets_a_clear_error(tmp_path, damage, message):
    record = tmp_path / "record.jsonl"
    save_run(run_of({"a": "pass"}), record)
    record.write_text(damage(record.read_text()))
    with pytest.raises(UsageError, match=message):
        load_run(tmp_path)


def test_half_a_surrogate_pair_from_a_bench_does_not_lose_the_case(tmp_path):
    run = run_of({"a": "error"})
    run.outcomes["a@T1"].reason = "bench said \ud800"
    assert load_run(recorded(run, tmp_path)).outcomes["a@T1"].reason == "bench said ?"


def test_a_record_cannot_write_outside_the_folder(tmp_path):
    run = run_of({"a": "pass"})
    run.start.features = {"../../../escaped": "text"}
    with pytest.raises(UsageError, match="not the path of a feature"):
        write_bundle(run, tmp_path / "out")
    assert not (tmp_path / "escaped").exists()


def test_a_record_of_format_1_still_opens(tmp_path, program):
    # Never write this file again: it stands for the evidence that labs have archived.
    shutil.copy(Path(__file__).with_name("format-1.jsonl"), tmp_path / "record.jsonl")
    code, printed = program("report", tmp_path, "--format", "html")
    assert code == 0
    assert "6 pass, 1 fail, 3 inconclusive, 5 not-applicable, 2 error, 4 not-run" in printed
    deviating = [
        line for line in load_run(tmp_path).outcomes["fail-0@T1"].attempts[0].exchange if line.deviation
    ]
    assert [(line.text, line.late, line.hex[:6]) for line in deviating] == [("T1 disturbed", 140, "200700")]
