"""The tables hold what the catalogue and the specification say they should."""

from collections import Counter

import pytest

from support.checkout import facts
from tds_core import catalogue
from tds_model.engine import NotSettled, Signal, compute_step, first_state
from tds_model.machines import TABLES, tdp
from tds_model.tables import row as new_row
from tds_model.terms import After, Moment, On, Send, When, on

SPECIFICATION = facts("eu-doc-43")
ROWS = {row.id: row for _, row in TABLES.rows()}


def test_no_id_is_used_twice():
    assert [key for key, count in Counter(row.id for _, row in TABLES.rows()).items() if count > 1] == []


def test_every_transition_of_the_tds_stands_under_its_requirement():
    ours = {
        row.id: machine.requirement_of(row)
        for machine, row in TABLES.rows()
        if row.id.startswith("Eu.TDS.") and row.trigger not in (Moment.ENTRY, Moment.EXIT)
    }
    requirements = catalogue.requirements()
    assert ours == {
        key: owner for key, owner in catalogue.transitions().items() if not requirements[owner].inspection
    }


def test_rows_have_the_form_that_the_specification_gives_them():
    assert len(SPECIFICATION["forms"]) > 300
    for printed in SPECIFICATION["forms"]:
        key, row = printed["id"], ROWS[printed["id"]]
        assert (row.target is None, row.guard is not None) == (printed["internal"], printed["guarded"]), key
        assert isinstance(row.trigger, After) == (printed["trigger"] == "time"), key
        assert (
            isinstance(row.trigger, On | When | After) == bool(printed["trigger"]) or key == "Eu.TDS.6134"
        ), key
    for printed in SPECIFICATION["entry_and_exit"]:
        assert ROWS[printed["id"]].trigger is Moment(printed["moment"]), printed["id"]


def test_machines_that_never_settle_raise():
    endless = new_row("endless", tdp.REPORTING, None, on("Again"), Send("Again"))
    model = TABLES.rewrite(6580, lambda old: (old, endless)).tdp
    started = compute_step(model, first_state(model, {}), None).state
    with pytest.raises(NotSettled, match="Again"):
        compute_step(model, started, Signal("Again"))
