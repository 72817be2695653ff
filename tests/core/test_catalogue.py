import json
import re

import pytest

from support.checkout import SHARED
from tds_core.catalogue import diagrams, requirements, rulings, transitions

SPEC = SHARED / "spec"


def extracted(name):
    if not (SPEC / name).exists():
        pytest.skip("the rows of Eu.Doc.43 are not in ../shared")
    return json.loads((SPEC / name).read_text(encoding="utf-8"))


def normative():
    return [
        each for each in requirements().values() if each.document == "Eu.Doc.43" and each.kind != "diagram"
    ]


def test_the_catalogue_has_the_size_of_the_specification():
    assert (len(normative()), len(diagrams()), len(transitions())) == (78, 113, 355)
    assert list(rulings()) == [f"OP-{number:02}" for number in range(1, 37)]


def test_every_req_row_is_there_with_its_place():
    rows = [row for row in extracted("rows.json") if row["type"] == "Req"]
    for row, entry in zip(rows, normative(), strict=True):
        assert entry.key == entry.id
        assert entry.id == row["id"] if row["id"] else entry.id.startswith(f"Eu.TDS.s{row['section']}-")
        assert (entry.section, entry.page) == (row["section"], row["page"])
        assert list(entry.packages) == (row["packages"] or ["AC", "TDP", "TC"])
        if row["entity"]:
            assert bool(entry.inspection) == row["entity"].startswith("S_")


def test_every_transition_is_under_a_machine_of_its_own_entity():
    rows = {row["id"]: row for row in extracted("rows.json") if row["id"]}
    assert set(transitions()) == {
        key for key, row in rows.items() if row["kind"] in ("transition", "internal")
    }
    for transition, machine in transitions().items():
        assert rows[transition]["entity"] == rows[machine]["entity"]
        nested = rows[transition].get("source_path", "") if rows[machine]["entity"] == "F_Observe_TDP" else ""
        assert (machine == "Eu.TDS.6316") == (".TDP_WITH_DIRECTION." in nested)
        assert (machine == "Eu.TDS.6343") == (".TDP_WITHOUT_DIRECTION." in nested)


def test_every_state_machine_has_transitions():
    assert set(transitions().values()) == {each.key for each in normative() if each.kind == "state-machine"}


def test_every_diagram_is_there_with_its_cases():
    expected = [
        (d["sd"], d["id"] or f"SD-{d['sd']}", d["cases"]) for d in extracted("sequence-diagrams.json")
    ]
    assert [(each.sd, each.key, each.cases) for each in diagrams().values()] == expected


def test_a_diagram_is_an_informative_entry():
    assert {requirements()[each.key].kind for each in diagrams().values()} == {"diagram"}


def test_rulings_cite_diagrams_that_exist():
    for ruling in rulings().values():
        assert ruling.kind in ("REQUIRE", "REQUIRE!", "ACCEPT", "NOTE")
        for cited in re.findall(r"SD ([\d.]*\d)", " ".join(ruling.sources)):
            assert any(f"{sd}.".startswith(f"{cited}.") for sd in diagrams()), ruling.key


@pytest.mark.parametrize("versions", [(), ("4.0",), ("4.2", "4.0")])
def test_only_the_named_diagnostics_versions_are_listed(versions):
    entries = requirements(versions).values()
    assert {each.version for each in entries if each.document == "Eu.Doc.81"} == set(versions)
