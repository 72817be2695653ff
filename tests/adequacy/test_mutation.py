"""The mutants, the search that calls some of them equivalent, and the command that scores the rest."""

import json
from collections import Counter
from dataclasses import replace

from support.lab import program
from tds_conformance.adequacy.equivalents import explain, kept_equivalents
from tds_conformance.adequacy.mutants import mutants
from tds_conformance.adequacy.mutation import MutantResult, try_mutant
from tds_conformance.adequacy.product import find_witness
from tds_conformance.adequacy.score import SCORE, Score
from tds_model.terms import Send

STALE = "run `tds-conformance mutate --update`"


def test_there_are_many_mutants_of_every_kind():
    kinds = Counter(mutant.kind for mutant in mutants().values())
    assert kinds.total() >= 1000
    assert set(kinds) == {
        *("transition dropped", "redirected", "trigger dropped", "action dropped", "field wrong"),
        *(
            "guard dropped",
            "guard negated",
            "term dropped",
            "term negated",
            "message lost",
            "message doubled",
        ),
        *("timer short", "timer long", "timer swapped", "timer not restarted"),
    }


def test_the_kept_results_are_those_of_the_present_tables():
    equivalents, score = kept_equivalents(), json.loads(SCORE.read_text(encoding="utf-8"))
    assert equivalents is not None, STALE
    assert (score["mutants"], score["equivalent"]) == (len(mutants()), len(equivalents)), STALE
    assert score["killed"] + score["without_connection"] == len(mutants()) - len(equivalents)


def test_the_search_repeats_its_kept_result_where_that_is_quick():
    spaces, kept = {}, kept_equivalents()
    rows = ("Eu.TDS.6134", "EST:fallback", "PDI:formal-error")
    small = {key: m for key, m in mutants().items() if m.element_model == "tdp" or m.original.id in rows}
    found = {key for key, mutant in small.items() if not find_witness(mutant, spaces)}
    assert found == kept.keys() & small.keys()


def test_the_search_names_the_stimuli_that_show_a_fault():
    witness = find_witness(mutants()["Eu.TDS.6338 timer not restarted"], {})
    assert witness.moves.count("Passing_Without_Direction") + witness.moves.count("Undefined_Pattern") >= 2
    assert "it should be silent, but does emit TdpStatus(not passed, none)" in str(witness)


def test_the_search_drives_a_whole_device_for_a_mutant_of_the_connection():
    witness = find_witness(mutants()["PDI:not-ready transition dropped"], {})
    assert witness.moves == ["open", "fallback", "a version check"]
    assert "it should emit PdiNotAvailable, but does emit VersionAnswer(match" in str(witness)


def test_a_device_that_keeps_its_safe_connection_has_to_announce_fallback_mode():
    witness = find_witness(mutants()["PDI:not-available message lost: emit PdiNotAvailable"], {})
    assert witness.moves[-1] == "fallback"


def test_a_generated_test_kills_a_mutant_that_no_feature_does():
    result = try_mutant("PDI:scp-up-not-ready redirected: to READY_FOR_PDI")
    assert result.by_generated
    assert result.killer.startswith("generated/procedure/")


def test_a_mutant_that_never_connects_is_listed_but_neither_killed_nor_unexplained():
    result = try_mutant("PDI:match message lost: emit VersionAnswer")
    score = Score([result], {})
    assert (result.killer, score.is_perfect) == (None, True)
    assert [line.split()[0] for line in score.survivors()] == ["error"]
    assert "0 killed, 1 without a connection, 0 unexplained" in "".join(score.summary())
    assert not Score([result], {result.mutant: "why"}).is_perfect


def test_a_mutant_whose_machines_never_settle_is_not_equivalent_and_ends_no_run(monkeypatch):
    model = mutants()["PDI:command transition dropped"]
    endless = replace(model.original, actions=(Send("Command"),))
    mutant = replace(model, id="endless", replacement=endless)
    monkeypatch.setitem(mutants(), mutant.id, mutant)
    assert try_mutant(mutant.id).unconnected
    assert "have not settled" in str(find_witness(mutant, {}))


def test_a_mutant_that_is_an_accepted_reading_is_no_fault():
    assert "OP-06" in explain(mutants()["Eu.TDS.7054 action dropped: filling_level := 0"], {})


def test_a_survivor_is_listed_with_its_id_and_lowers_the_score():
    killed, survivor, harmless = (
        "Eu.TDS.6337 timer short: by 200 ms",
        "Eu.TDS.6335 transition dropped",
        "Eu.TDS.6352 transition dropped",
    )
    score = Score(
        [MutantResult(killed, "a case", True), MutantResult(survivor), MutantResult(harmless)],
        {harmless: "why"},
    )
    assert list(score.figures().values()) == [3, 1, 1, 1, 1, 0, 0]
    assert f"UNEXPLAINED  {survivor}" in list(score.survivors())
    assert "the whole suite 1 (50%)" in list(score.summary())[-1]
    assert not score.is_perfect
    assert Score([MutantResult(harmless)], {harmless: "why"}).is_perfect
    assert not Score([MutantResult(harmless, "a case")], {harmless: "why"}).is_perfect


def test_the_command_kills_a_fault_that_no_diagram_shows():
    done = program("mutate", "--only", "Eu.TDS.6899", "--jobs", "1")
    assert done.code == 0, done.output
    assert "the diagrams alone catch 1 (33.3%) and the whole suite 3 (100%)" in done.output
    assert " 0 unexplained." in done.output


def test_an_unknown_transition_is_a_usage_error():
    done = program("mutate", "--only", "Eu.TDS.62477")
    assert done.code == 2
    assert "there is no such transition; did you mean" in done.output
