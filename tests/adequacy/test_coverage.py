"""Every transition is taken, and a state machine's verdict rests on the cases that need the machine."""

import json
from zlib import crc32

import pytest
from typer.testing import CliRunner

from support.serving import lab_settings, serving, write_profile
from tds_conformance.adequacy import coverage
from tds_conformance.adequacy.baseline import baseline
from tds_conformance.adequacy.corrections import row_machines, table_text
from tds_conformance.adequacy.transitions import transitions_taken
from tds_conformance.cli import app
from tds_conformance.requirement_lists import MACHINES, TABLE, correction_for, corrections
from tds_core import catalogue
from tds_core.errors import UsageError
from tds_reports.store import load_run

STALE = "the table is stale: run `tds-conformance coverage --update`"


def test_the_reference_passes_each_case_by_itself():
    assert [(outcome.case, outcome.reason) for outcome in baseline().unpassed] == []


def test_a_case_counts_for_the_state_machines_that_it_needs():
    # Finding what a case needs takes several runs, so a sample has to do.
    sample = [trial for trial in baseline().trials if crc32(trial.planned.row.id.encode()) % 7 == 0]
    for row in row_machines(sample):
        correction = correction_for("/".join(row.path))
        assert correction.applied_to(row.named) == row.counted, (row.path, STALE)
    assert set().union(*(trial.planned.case.requirements for trial in baseline().trials)) >= MACHINES


def test_each_line_of_the_table_matches_a_row():
    rows = {f"{trial.planned.row.id}/" for trial in baseline().trials}
    assert [start for start in corrections() if not any(row.startswith(f"{start}/") for row in rows)] == []


def test_the_lines_of_a_diagram_are_written_as_they_stand_in_the_table():
    trials = [trial for trial in baseline().trials if trial.planned.row.sd == "2.1.2.3.1"]
    kept = [
        line for line in TABLE.read_text().splitlines() if line.startswith(("#", "cases\t", "SD-2.1.2.3.1/"))
    ]
    assert table_text(trials).splitlines() == kept
    assert len(kept) > 3


def test_every_transition_is_taken_or_explained_but_not_both():
    covered = list(coverage.matrix())
    assert [entry.transition for entry in covered if bool(entry.cases) == bool(entry.unreachable)] == []
    assert not coverage.UNREACHABLE.keys() & catalogue.transitions().keys()


def test_the_command_prints_the_matrix_and_the_cases_of_one_transition():
    whole = CliRunner().invoke(app, ["coverage"])
    assert whole.exit_code == 0
    assert "Eu.TDS.6209 F_Observe_Occupancy_Status" in whole.output
    assert whole.output.endswith(" 0 not taken.\n")
    one = CliRunner().invoke(app, ["coverage", "eu.tds.6247"])
    assert "counting/an-undefined-pattern-ends-the-notification-delay/" in one.output
    with pytest.raises(UsageError, match="is no transition"):
        CliRunner().invoke(app, ["coverage", "Eu.TDS.1"], catch_exceptions=False)


def test_the_transitions_of_a_recorded_run_are_those_of_its_own_configuration(tmp_path):
    settings = lab_settings(clock="virtual")
    selection = ["--select=SD-1.3.1", "--select=counting/an-undefined-pattern-ends-the-notification-delay"]
    with serving(settings):
        profile = write_profile(tmp_path / "profile.toml", settings)
        CliRunner().invoke(app, ["run", f"--profile={profile}", f"--out={tmp_path}/out", *selection])
    taken = transitions_taken(load_run(tmp_path / "out"))
    cases = json.loads((tmp_path / "out" / "results.json").read_text())["cases"]
    assert set(taken) == {case["id"] for case in cases if case["verdict"] == "pass"}
    assert {case.partition("/")[0] for case in taken if "Eu.TDS.6247" in taken[case]} == {"counting"}
