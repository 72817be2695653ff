"""The tables hold what the catalogue and the specification say they should."""

import re
from collections import Counter
from pathlib import Path

import pytest

from tds_core import catalogue
from tds_model.machines import TABLES
from tds_model.terms import After, Moment, On, When

SPECIFICATION = Path(__file__).parents[3] / "shared" / "spec" / "state-machines.md"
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


@pytest.mark.skipif(not SPECIFICATION.exists(), reason="the extract of the specification is not here")
def test_rows_have_the_form_that_the_specification_gives_them():
    text = SPECIFICATION.read_text(encoding="utf-8").partition("## S_SCI_TDS_Command")[0]
    printed = re.findall(
        r"^\| (Eu\.TDS\.\d+) \| [^`|]+ \| ([^|]+) \| ([^|]+) \| ([^|]+) \| [^|]+ \| [^|]+ \|$", text, re.M
    )
    assert len(printed) > 300
    for key, target, trigger, guard in printed:
        row = ROWS[key]
        assert (row.target is None) == (target == "(internal)"), key
        assert (row.guard is None) == (guard in ("-", "`else`")), key
        assert isinstance(row.trigger, After) == trigger.startswith("`after"), key
        assert isinstance(row.trigger, On | When | After) == (trigger != "-") or key == "Eu.TDS.6134", key
    for moment, key in re.findall(r"(entry|exit) \((Eu\.TDS\.\d+)\)", text):
        assert ROWS[key].trigger is Moment(moment), key
