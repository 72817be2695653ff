import re

import pytest

from support.checkout import facts
from tds_core.catalogue import diagrams, requirements, rulings, transitions

SPECIFICATION = facts("eu-doc-43")


def normative():
    return [
        each for each in requirements().values() if each.document == "Eu.Doc.43" and each.kind != "diagram"
    ]


def test_the_catalogue_has_the_size_of_the_specification():
    assert (len(normative()), len(diagrams()), len(transitions())) == (78, 113, 355)
    assert list(rulings()) == [f"OP-{number:02}" for number in range(1, 37)]


def test_every_req_row_is_there_with_its_place():
    for row, entry in zip(SPECIFICATION["requirements"], normative(), strict=True):
        assert entry.key == entry.id
        assert entry.id == row["id"] if row["id"] else entry.id.startswith(f"Eu.TDS.s{row['section']}-")
        assert (entry.section, entry.page) == (row["section"], row["page"])
        assert list(entry.packages) == (row["packages"] or ["AC", "TDP", "TC"])
        if row["entity"]:
            assert bool(entry.inspection) == row["entity"].startswith("S_")


def test_every_transition_is_under_a_machine_of_its_own_entity():
    entities = {row["id"]: row["entity"] for row in SPECIFICATION["requirements"]}
    assert set(transitions()) == {row["id"] for row in SPECIFICATION["transitions"]}
    for row in SPECIFICATION["transitions"]:
        machine = transitions()[row["id"]]
        assert row["entity"] == entities[machine]
        assert (machine == "Eu.TDS.6316") == (row.get("inside") == "TDP_WITH_DIRECTION")
        assert (machine == "Eu.TDS.6343") == (row.get("inside") == "TDP_WITHOUT_DIRECTION")


def test_every_state_machine_has_transitions():
    assert set(transitions().values()) == {each.key for each in normative() if each.kind == "state-machine"}


def test_every_diagram_is_there_with_its_cases():
    expected = [(d["sd"], d["id"] or f"SD-{d['sd']}", d["cases"]) for d in SPECIFICATION["diagrams"]]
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
