"""From requirements and transitions to cases, and the CSV and ReqIF files that carry it."""

import csv
import io
import subprocess
import sys
from xml.etree import ElementTree

from reqif.parser import ReqIFParser

from support.records import BEHAVIOUR, RESPONSE_TIME, hostile_run, mixed_run, recorded, run_of
from tds_conformance.suite import bundled_profile
from tds_core import catalogue
from tds_core.record import Line
from tds_reports.csv_tables import trace_csv, transitions_csv
from tds_reports.reqif_export import requirements_reqif
from tds_reports.summary import summarise
from tds_reports.trace import has_own_id, trace_of

MACHINE, BLOCK = "Eu.TDS.6209", "Eu.TDS.5312"
ONE, TWO, THREE = [key for key, machine in catalogue.transitions().items() if machine == MACHINE][:3]


def passing(rows):
    return run_of(dict.fromkeys(rows, "pass"))


def cited(run, key, taken=None):
    found = trace_of(summarise(run), taken or {}).cited_for_requirement[key]
    return [case_id.removesuffix("@T1") for case_id in found]


def drawn(write, run, taken=None):
    summary = summarise(run)
    return write(summary, trace_of(summary, taken or {}))


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_a_requirement_cites_the_cases_that_decided_its_verdict():
    run = run_of({"a": "pass", "b": "inconclusive", "c": "fail", "d": "left"})
    assert cited(run, BEHAVIOUR) == ["c"]
    assert cited(run, RESPONSE_TIME) == ["b"]
    assert cited(run_of({"a": "pass", "b": "left", "c": "not-applicable"}), BEHAVIOUR) == ["a"]
    assert cited(run_of({"a": "left"}), BEHAVIOUR) == []


def test_of_many_passed_cases_it_cites_three_and_first_the_one_written_for_it():
    run = passing("abcdef")
    *_, other_scenario, written = run.start.cases
    written.subject, other_scenario.scenario = [BEHAVIOUR], "Another scenario"
    assert cited(run, BEHAVIOUR) == ["f", "e", "a"]


def test_a_response_time_cites_the_slowest_answer_first():
    run = passing("abcde")
    run.outcomes["d@T1"].timings[0].most_ms = 490
    found = trace_of(summarise(run), {}).cited_for_requirement[RESPONSE_TIME]
    assert next(iter(found.items())) == ("d@T1", "least margin, 10 ms")


def test_a_state_machine_and_its_block_cite_the_cases_that_add_transitions():
    run = passing("abcde")
    for case in run.start.cases:
        case.requirements = [MACHINE, BLOCK]
    taken = {"b@T1": [ONE], "d@T1": [THREE], "e@T1": [ONE, TWO]}
    assert cited(run, MACHINE, taken) == cited(run, BLOCK, taken) == ["e", "d", "a"]


def test_a_transition_cites_the_passed_cases_that_isolate_it():
    run = run_of({"a": "pass", "b": "pass", "c": "fail", "d": "inconclusive"})
    taken = {"a@T1": [ONE, TWO], "b@T1": [ONE], "c@T1": [ONE], "d@T1": [ONE, THREE]}
    assert [list(row.values()) for row in rows_of(drawn(transitions_csv, run, taken))] == [
        [ONE, "b@T1", "pass", "1", MACHINE],
        [ONE, "a@T1", "pass", "2", MACHINE],
        [ONE, "c@T1", "fail", "", MACHINE],
        [TWO, "a@T1", "pass", "1", MACHINE],
    ]


def test_trace_csv_has_each_pair_once_with_what_the_case_says_of_that_requirement():
    rows = rows_of(drawn(trace_csv, mixed_run()))
    pairs = {(row["requirement"], row["case"]): row for row in rows}
    assert len(pairs) == len(rows) == 2 * 21
    shown = ("verdict", "case_verdict", "requirement_verdict", "rank")
    assert [pairs[BEHAVIOUR, "fail-0@T1"][key] for key in shown] == ["fail", "fail", "fail", "1"]
    assert [pairs[RESPONSE_TIME, "fail-0@T1"][key] for key in shown] == ["pass", "fail", "inconclusive", ""]


def test_our_own_ids_are_those_that_no_document_gives():
    own = {key for key, requirement in catalogue.requirements().items() if has_own_id(requirement)}
    assert {"Eu.TDS.s3.2.1-SCI", "SD-2.1.4.1", "PDI-close", "SCI-format", "RaSTA-loss"} < own
    assert own.isdisjoint({MACHINE, "Eu.SDI-TDS.534@4.2"})


def test_reqif_has_the_verdicts_and_links_every_failed_case():
    run = run_of({"p": "pass", **dict.fromkeys("abcde", "fail")})
    content = ReqIFParser.parse_from_string(drawn(requirements_reqif, run)).core_content.req_if_content
    names = {
        definition.identifier: definition.long_name
        for kind in content.spec_types
        for definition in getattr(kind, "attribute_definitions", None) or ()
    }
    objects = {
        found.identifier: {names[value.definition_ref]: value.value for value in found.attributes}
        for found in content.spec_objects
    }
    by_id = {values["ReqIF.ForeignID"]: values for values in objects.values()}
    assert len(objects) == len(catalogue.requirements()) + 6
    assert [by_id[key]["Verdict"] for key in (BEHAVIOUR, RESPONSE_TIME, "a@T1")] == ["fail", "pass", "fail"]
    assert by_id[BEHAVIOUR]["Origin of the id"] == "EULYNX"
    assert by_id["PDI-close"]["Origin of the id"].startswith("our own")
    linked = [
        objects[link.source]["ReqIF.ForeignID"]
        for link in content.spec_relations
        if objects[link.target] is by_id[BEHAVIOUR]
    ]
    assert sorted(linked) == [f"{row}@T1" for row in "abcde"]


def test_reqif_identifiers_are_the_same_in_another_run():
    def identifiers(run):
        found = ElementTree.fromstring(drawn(requirements_reqif, run)).iterfind(".//*[@IDENTIFIER]")
        return sorted(element.get("IDENTIFIER") for element in found if "RELATION" not in element.tag)

    first = identifiers(run_of({"a": "pass", "b": "pass"}))
    assert first == identifiers(run_of({"b": "fail", "a": "error"}, started=1_790_000_000.0))
    assert len(set(first)) == len(first)


def test_reqif_passes_the_schema_with_any_text_in_it(tmp_path, program):
    run = hostile_run()
    run.start.cases[0].steps[0] = run.start.cases[0].scenario = run.start.station
    assert program("report", recorded(run, tmp_path), "--format", "reqif")[0] == 0
    words = ["validate", "--use-reqif-schema", tmp_path / "requirements.reqif"]
    command = [sys.executable, "-c", "from reqif.cli.main import main; main()", *words]
    checked = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (checked.returncode, "0 errors, 0 schema issues" in checked.stdout) == (0, True), checked.stdout
    assert program("verify", tmp_path)[0] == 0


def test_report_traces_the_transitions_of_a_real_run(tmp_path, program):
    case = "SD-2.1.2.1.5/the-last-wheel-leaves@AC_A"
    assert program("run", "--select", case, "--out", tmp_path)[0] == 0
    assert program("report", tmp_path, "--format", "csv")[0] == 0
    rows = rows_of((tmp_path / "transitions.csv").read_text())
    # Eu.TDS.6229 starts the delay of notification when the count reaches zero.
    assert ["Eu.TDS.6229", case, "pass", "1", MACHINE] in [list(row.values()) for row in rows]


def test_a_timer_cites_a_case_in_which_it_runs_out():
    run = passing("abcd")
    run.start.devices[0].profile["axle_counter"] = [
        bundled_profile().axle_counter[0].model_dump(mode="json") | {"id": "T1", "inhibition_ms": 2000}
    ]
    for row, at_ms in (("c", 4000), ("d", 2100)):
        run.outcomes[f"{row}@T1"].attempts[0].exchange.append(
            Line(at_ms, at_ms, "test", "telegram", "TDS", "EIL", "able")
        )
    found = trace_of(summarise(run), {}).cited_for_requirement[BEHAVIOUR]
    assert found == {"d@T1": "waits out its 2000 ms", "a@T1": "", "b@T1": ""}
