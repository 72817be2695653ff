"""Findings of real runs against the independent TDS."""

import json
import re
import shlex
from dataclasses import replace
from functools import cache

import pytest

from support.faulty_runs import faulty_run
from support.independent_tds import IndependentTds
from tds_core import telegrams as t
from tds_core.errors import UsageError
from tds_core.first_deviation import DeviationKind, telegram_deviation
from tds_core.record import Line, Outcome, Verdict
from tds_reports.allure import WRONG_SIDE_CATEGORY, categories, write_allure_results
from tds_reports.console import FailurePrinter, failure_text, summary_text
from tds_reports.deviations import load_deviations
from tds_reports.findings.deviations_file import deviations_toml
from tds_reports.findings.symptoms import symptom_of
from tds_reports.markdown import summary_markdown
from tds_reports.results import results_json
from tds_reports.summary import summarise
from tds_reports.wording import said

LATE, FALSE_VACANT = "technical_rejection_late", "negative_count_heals"
SOME = ("SD-2.1.2.1", "SD-2.1.2.3")
SPOILT = ("SD-2.1.1.2", "SD-2.1.2.3")
run_with = cache(faulty_run)


def findings_of(fault, *patterns):
    return summarise(run_with(fault, *patterns)).findings


def with_entries(text, tmp_path):
    (tmp_path / "known.toml").write_text(text, encoding="utf-8")
    return load_deviations(tmp_path / "known.toml")


def test_the_failures_of_one_fault_are_one_finding():
    run = run_with(LATE, *SOME)
    results = json.loads(results_json(summarise(run)))
    failed = [case for case in results["cases"] if case["verdict"] == "fail"]
    (finding,) = results["findings"]
    assert len(failed) > 1
    assert finding == {
        "id": "section-rejection-late",
        "title": "Rejections come 100 ms late",
        "wrong_side": False,
        "cases": finding["cases"],
        "shortest": finding["cases"][0],
        "requirements": ["Eu.TDS.7132"],
        "rests_on": [],
    }
    assert sorted(finding["cases"]) == sorted(case["id"] for case in failed)
    steps = {case.id: len(case.steps) for case in run.start.cases}
    assert steps[finding["shortest"]] == min(map(steps.get, finding["cases"]))
    command = shlex.split(summarise(run).findings[0].command)
    assert command[:6] == ["tds-conformance", "run", "--profile", "tds.toml", "--select", finding["shortest"]]


def test_a_wrong_copy_to_the_maintainer_is_one_finding_whether_it_is_called_missing_or_unexpected():
    (finding,) = findings_of("copy_unable_after_maintainer_drfc", "SD-2.1.2.4")
    missing = replace(finding.deviation, kind=DeviationKind.MISSING)
    assert finding.deviation.kind is DeviationKind.UNEXPECTED
    assert symptom_of(missing, None).id == finding.id


def test_a_wrong_side_finding_leads_every_summary_although_it_has_fewer_cases(tmp_path):
    summary = summarise(run_with(("expiry_trigger_internal", FALSE_VACANT), *SOME))
    first, last = summary.findings[0], summary.findings[-1]
    assert (first.wrong_side, last.wrong_side) == (True, False)
    assert len(first.failed) < len(last.failed)
    assert summary_text(summary).splitlines()[1].split(None, 1) == ["WRONG-SIDE", first.title]
    assert 'a false "vacant"' in first.title
    assert re.findall("^### (.*)", summary_markdown(summary), re.MULTILINE)[0] == "Wrong-side findings"
    write_allure_results(summary, tmp_path)
    filed = {
        result["fullName"]: [
            each["name"]
            for each in categories()
            if re.fullmatch(each["messageRegex"], result.get("statusDetails", {}).get("message", ""))
        ]
        for result in (json.loads(path.read_text()) for path in tmp_path.glob("*-result.json"))
    }
    assert filed[first.shortest] == [WRONG_SIDE_CATEGORY]
    assert filed[last.shortest] == ["Fail: the device is at fault"]


def test_a_wrong_field_earlier_in_a_case_does_not_hide_a_false_vacant(tmp_path):
    harmless = "expiry_trigger_internal"
    known = with_entries(deviations_toml(findings_of(harmless, "OP-01"), {}), tmp_path)
    summary = summarise(run_with((harmless, FALSE_VACANT), "OP-01"), known)
    assert (summary.findings[0].id, summary.exit_code) == ("section-false-vacant-after-wheel", 1)
    assert summary.run.outcomes[summary.findings[0].shortest].first_deviation.fields[0].name == "trigger"


def test_the_console_prints_the_first_failure_of_each_finding_in_full():
    summary, printer = summarise(run_with((LATE, FALSE_VACANT), *SOME)), FailurePrinter()
    failed = [pair for pair in summary.cases if pair[1].verdict is Verdict.FAIL]
    failed.sort(key=lambda pair: pair[1].first_deviation.wrong_side)
    in_full = [text for pair in failed if "\n" in (text := printer.text(*pair))]
    assert len(in_full) == len(summary.findings) < len(failed)
    assert "wrong-side" in in_full[-1]


@pytest.mark.parametrize(
    ("fault", "patterns"), [("inhibition_short_in_variant_b", SPOILT), ("third_point_survives_clearance", ())]
)
def test_cases_whose_set_up_the_fault_spoilt_stand_under_its_finding(tmp_path, fault, patterns):
    run = run_with(fault, *patterns)
    summary = summarise(run)
    undecided = {case.id for case, outcome in summary.cases if outcome.verdict is Verdict.INCONCLUSIVE}
    assert undecided
    assert {case for finding in summary.findings for case in finding.spoilt} == undecided
    assert summarise(run, with_entries(deviations_toml(summary.findings, {}), tmp_path)).exit_code == 0


@pytest.mark.parametrize(
    ("fault", "pattern", "rests_on"),
    [
        ("no_inhibition_after_negative_count", "OP-01", ["OP-01"]),
        (FALSE_VACANT, "OP-01", []),
        ("failed_boot_trigger_initial", "SD-1.3.1", ["OP-20"]),
        ("pom_ok_in_failed_section", "SD-1.3.1", []),
        (FALSE_VACANT, "SD-2.1.2.1", []),
        ("vacant_before_disturbed", "OP-15", ["OP-07"]),  # also where the clean-up revokes the failure
        ("able_before_unable", "SD-2.1.1.2", ["OP-07"]),
        ("circuit_vacant_glitch", "OP-31", []),
        ("no_copy_of_sweeping_train", "OP-03", []),
    ],
)
def test_a_finding_rests_on_a_ruling_only_if_the_deviating_check_does(fault, pattern, rests_on):
    assert {tuple(finding.rests_on) for finding in findings_of(fault, pattern)} == {tuple(rests_on)}


def test_a_requirement_rests_on_a_ruling_only_if_all_its_failures_do():
    def rulings(run):
        return next(each.rests_on for each in summarise(run).requirements if each.requirement.key == key)

    key, fault = "Eu.TDS.6209", "no_inhibition_after_negative_count"
    assert rulings(run_with(fault, "OP-01")) == ["OP-01"]
    both = run_with((fault, "disturbed_counts_to_vacant"), "OP-01", "SD-2.1.3.4.4")
    assert rulings(both) == []
    assert "Against our rulings only: 1 (OP-01)." in summary_text(summarise(both))


def test_the_field_that_differs_is_named_and_actual_keeps_its_released_text():
    results = json.loads(results_json(summarise(run_with("pom_ok_in_failed_section", "SD-1.3.1"))))
    case = next(case for case in results["cases"] if case["verdict"] == "fail")
    assert case["deviation"]["fields"] == [{"name": "pom", "expected": ["not applicable"], "actual": "OK"}]
    assert case["observed"] == "POM status OK"
    assert case["actual"].startswith("it came with pom OK, ")


def test_a_telegram_that_answers_the_next_stimulus_names_it():
    (finding,) = findings_of("no_inhibition_after_negative_count", "OP-01")
    assert finding.deviation.expected_text.endswith("after 'a wheel enters TVPS_A at DP1'")
    assert re.search("^occupancy vacant, .*, only after '.* FC-C for TVPS_A'$", finding.deviation.actual_text)


def test_a_command_that_must_be_carried_out_expects_its_status():
    summary = summarise(run_with("wheel_restarts_neighbour", "configuration/sections"))
    case, outcome = next(pair for pair in summary.cases if pair[1].verdict is Verdict.FAIL)
    assert outcome.expected.startswith("Msg_TVPS_Occupancy_Status (vacant) from TVPS_")
    assert "no telegram" not in failure_text(case, outcome) + summary_markdown(summary)
    assert "Cd_FC: mode FC-U to TVPS_" in failure_text(case, outcome)


def spoiling(change):
    class Spoiling(IndependentTds):
        def handle(self, request):
            return [
                each | {"hex": change(bytes.fromhex(each["hex"])).hex()}
                if each.get("event") == "sci"
                else each
                for each in super().handle(request)
            ]

    return Spoiling


def test_a_malformed_telegram_is_shown_by_the_part_that_matters():
    device = spoiling(lambda data: data[:-1] + b"\x09" if data[1] == 6 else data)
    (finding,) = summarise(faulty_run(None, "SD-2.1.2.3", simulate=device)).findings
    assert finding.id == "malformed-reason"
    assert finding.deviation.actual_text.endswith(
        "reason: 0x09 is not defined in Msg_Command_Rejected (after the header: 09)"
    )


def test_a_negative_filling_level_is_shown_with_its_sign():
    digits = "200700" + b"T1".ljust(40, b"_").hex() + "0301feffff0102"
    line = Line(0, 0, "test", "telegram", "TDS", "EIL", "Msg: filling level 65534", "T1", digits)
    assert said(line) == "Msg: filling level -2 (T1)"


@pytest.mark.parametrize(
    ("fault", "patterns"),
    [
        ((LATE, FALSE_VACANT), SOME),
        (("expiry_trigger_internal", FALSE_VACANT), SOME),
        ("pom_ok_in_failed_section", ("SD-1.3.1",)),
        ("inhibition_short_in_variant_b", SPOILT),
        ("operational_without_pdi", ("SD-2.4.2",)),
    ],
)
def test_a_record_without_typed_deviations_has_the_same_findings(fault, patterns):
    def facts(run):
        return [(each.id, each.wrong_side, sorted(each.cases)) for each in summarise(run).findings]

    run = run_with(fault, *patterns)
    old = {
        case_id: replace(
            outcome,
            first_deviation=None,
            later_deviations=[],
            expected="no telegram"
            if " ms after" in (outcome.actual or "") and "came from" in outcome.actual
            else outcome.expected,
        )
        for case_id, outcome in run.outcomes.items()
    }
    assert facts(replace(run, outcomes=old)) == facts(run)


def test_an_entry_excuses_its_finding_and_nothing_else(tmp_path):
    known = with_entries(deviations_toml(findings_of(LATE, *SOME), {}), tmp_path)
    assert len(known.entries) == 1
    alone, both = (summarise(run_with(fault, *SOME), known) for fault in (LATE, (LATE, FALSE_VACANT)))
    assert (alone.verdict, alone.exit_code, both.exit_code) == ("fail", 0, 1)
    assert set(both.review.excused) == set(both.findings[-1].cases)


def test_an_entry_excuses_a_generated_case_unless_more_is_wrong_in_it(tmp_path):
    known = with_entries(deviations_toml(findings_of(LATE, *SOME), {}), tmp_path)
    rejection = t.CommandRejected("T1", "EIL", t.Rejection.OPERATIONAL)
    late = telegram_deviation(DeviationKind.LATE, "axle_counter", allowed=[rejection], came=rejection)
    outcome = Outcome("generated/walk/1", Verdict.FAIL, first_deviation=late)
    assert known.excuses(outcome)
    assert not known.excuses(
        replace(outcome, later_deviations=[findings_of(FALSE_VACANT, "SD-2.1.2.1")[0].deviation])
    )


def test_an_entry_is_stale_once_its_example_passes_but_not_in_another_selection(tmp_path):
    known = with_entries(deviations_toml(findings_of(LATE, *SOME), {}), tmp_path)
    mended = summarise(run_with(None, "SD-2.1.2.3"), known)
    assert mended.review.stale == [
        "section-rejection-late: no case shows this finding any more; remove the entry"
    ]
    assert mended.exit_code == 1
    assert summarise(run_with(None, "SD-2.1.1.1"), known).exit_code == 0


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ("", "needs either `finding` or `case`"),
        ('finding = "a"\ncase = "b"', "needs either `finding` or `case`"),
        ('finding = "a"\nactual = "b"', "`actual` does not go with `finding`"),
        ('case = "b"', "needs `verdict`"),
    ],
)
def test_an_entry_names_a_finding_or_a_case(tmp_path, keys, complaint):
    with pytest.raises(UsageError, match=complaint):
        with_entries(f'format = 1\n[[deviation]]\nreason = "r"\n{keys}', tmp_path)
