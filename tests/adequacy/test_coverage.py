"""The traces are fresh, cover every transition, and decide what a state machine's verdict rests on."""

import pytest
from typer.testing import CliRunner

from tds_conformance.adequacy import coverage
from tds_conformance.adequacy.baseline import baseline
from tds_conformance.adequacy.tracing import MACHINES, read_traces
from tds_conformance.cli import app
from tds_conformance.suite import plan_suite
from tds_core import catalogue
from tds_core.errors import UsageError

STALE = "the traces are stale: run `tds-conformance coverage --update`"


def test_the_traces_are_those_of_the_present_features_and_tables():
    known = baseline()
    assert [(outcome.case, outcome.reason) for outcome in known.unpassed] == []
    start, *kept = read_traces()
    assert start.takes == coverage.transitions_among(known.at_start), STALE
    assert len(kept) == len(known.trials), STALE
    for trace, trial in zip(kept, known.trials, strict=True):
        assert (trace.case, trace.takes) == (
            trial.planned.case.id,
            coverage.transitions_among(trial.taken),
        ), STALE
    # What a case notices takes several runs to find, so a sample has to do.
    for trace, trial in zip(kept[::7], known.trials[::7], strict=True):
        assert trace == coverage.trace(trial), STALE


def test_every_transition_is_taken_or_explained_but_not_both():
    covered = list(coverage.matrix(read_traces()))
    assert [entry.transition for entry in covered if bool(entry.cases) == bool(entry.unreachable)] == []
    assert not coverage.UNREACHABLE.keys() & catalogue.transitions().keys()


def test_a_state_machine_rests_on_the_cases_that_would_notice_its_loss():
    cases = {
        planned.case.id: set(planned.case.requirements) for planned in plan_suite().cases if planned.script
    }
    noticed = {}
    for trace in read_traces()[1:]:
        noticed.setdefault(trace.case.rpartition("@")[0], set()).update(trace.notices)
    for case, requirements in cases.items():
        assert requirements & MACHINES <= noticed.get(case.rpartition("@")[0], MACHINES), case
    assert set().union(*cases.values()) >= MACHINES


def test_the_command_prints_the_matrix_and_the_cases_of_one_transition():
    whole = CliRunner().invoke(app, ["coverage"])
    assert whole.exit_code == 0
    assert "Eu.TDS.6209 F_Observe_Occupancy_Status" in whole.output
    assert whole.output.endswith(" 0 not taken.\n")
    one = CliRunner().invoke(app, ["coverage", "eu.tds.6247"])
    assert "counting/an-undefined-pattern-ends-the-notification-delay/" in one.output
    with pytest.raises(UsageError, match="is no transition"):
        CliRunner().invoke(app, ["coverage", "Eu.TDS.1"], catch_exceptions=False)
