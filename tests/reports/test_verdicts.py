import pytest

from support.records import BEHAVIOUR, RESPONSE_TIME, STATUS_HEX, device, run_of
from tds_core import catalogue
from tds_reports.console import failure_text, summary_text
from tds_reports.summary import summarise


def run_with(*verdicts, claim=None):
    return run_of({f"row{number}": verdict for number, verdict in enumerate(verdicts)}, claim)


def standings(run):
    return {result.requirement.key: result.verdict for result in summarise(run).requirements}


def caveats(run):
    return {caveat.topic: caveat.text for caveat in summarise(run).caveats}


@pytest.mark.parametrize(
    ("cases", "verdict", "exit_code", "complete", "requirement"),
    [
        (["pass", "not-applicable"], "pass", 0, True, "pass"),
        (["pass", "unselected"], "pass", 0, False, "partial"),
        (["pass", "left"], "error", 4, False, "partial"),
        (["pass", "not-run"], "error", 4, False, "partial"),
        (["left", "unselected"], "error", 4, False, "not-tested"),
        (["pass", "inconclusive", "unselected"], "inconclusive", 3, False, "inconclusive"),
        (["pass", "inconclusive", "error"], "error", 4, True, "inconclusive"),
        (["pass", "fail", "error", "left"], "fail", 1, False, "fail"),
        (["not-applicable"], "inconclusive", 3, True, "not-applicable"),
        (["not-applicable", "unselected"], "inconclusive", 3, False, "not-tested"),
        ([], "inconclusive", 3, False, "not-tested"),
    ],
)
def test_the_verdicts_of_the_run_and_of_a_requirement(cases, verdict, exit_code, complete, requirement):
    summary = summarise(run_with(*cases))
    assert (summary.verdict, summary.exit_code, summary.complete) == (verdict, exit_code, complete)
    assert standings(summary.run)[BEHAVIOUR] == requirement


@pytest.mark.parametrize(
    ("verdict", "unproven", "standing"),
    [
        ("fail", [], "pass"),
        ("fail", [RESPONSE_TIME], "not-tested"),
        ("pass", [RESPONSE_TIME], "not-tested"),
    ],
)
def test_a_case_counts_only_for_what_it_checked(verdict, unproven, standing):
    run = run_with(verdict)
    run.outcomes["row0@T1"].unproven = unproven
    assert standings(run)[RESPONSE_TIME] == standing


@pytest.mark.parametrize("key", ["SCI-format", "Eu.TDS.7215", "Eu.TDS.withdrawn"])
def test_a_failure_beyond_the_cases_own_requirements_is_never_lost(key):
    run = run_with("fail")
    run.outcomes["row0@T1"].failed = [key]
    assert standings(run)[key] == "fail"


def test_requirements_that_no_case_touched_are_listed_too():
    found = standings(run_with("pass"))
    assert found.keys() == catalogue.requirements().keys()
    assert found["Eu.TDS.s3.2.1-SMI"] == "inspection"
    assert found["Eu.TDS.7215"] == "not-applicable"  # binds a TDP, which is not claimed
    assert found["Eu.TDS.7132"] == "not-tested"


def test_diagnostics_are_a_gap_until_a_version_is_claimed():
    def by_version(run):
        results = [
            result for result in summarise(run).requirements if result.requirement.document == "Eu.Doc.81"
        ]
        return {(r.requirement.version, r.verdict) for r in results if r.verdict != "inspection"}

    without = run_with("pass")
    assert by_version(without) == {("4.2", "not-tested"), ("4.0", "not-tested")}
    assert "Diagnostics (Eu.Doc.81) were not tested" in summary_text(summarise(without))
    claimed = run_with("pass", claim=device(diagnostics={"version": "4.2"}))
    assert {verdict for version, verdict in by_version(claimed) if version == "4.0"} == {"not-applicable"}
    assert "Diagnostics" not in caveats(claimed)


def test_a_small_or_simulated_run_says_so():
    assert caveats(run_with("pass")).keys() == {"Not claimed", "Elements", "Depth", "Diagnostics", "Unproven"}
    run = run_with("pass", "unselected", "left", claim=device(clock="virtual"))
    run.seen["TDS01"].implementation = "reference"
    run.seen["TDS01"].by_hand = ["power"]
    run.start.options["at_once"] = 4
    found = caveats(run)
    assert {"Reference", "Virtual clock", "Cut short", "By hand", "At once"} <= found.keys()
    assert "2 of 3 cases" in found["Selection"]
    assert found["Elements"].endswith("never stimulated: T2.")


def test_a_failure_prints_requirement_expected_actual_and_the_way_there():
    rows = failure_text(*summarise(run_with("fail")).cases[0]).splitlines()
    assert rows[:5] == [
        "FAIL  row0@T1  A wheel occupies the section",
        f"  requirement  {BEHAVIOUR}",
        "  step         Then the section is occupied",
        "  expected     T1 occupied, within 500 ms",
        "  actual       T1 disturbed, after 40 ms",
    ]
    assert " ".join(rows[-2].split()) == "0.100 s track -> TDS wheel in at P1 (T1)"
    assert " ".join(rows[-1].split()) == f">> 0.139 s +-1 ms TDS -> EIL T1 disturbed {STATUS_HEX}"


def test_rasta_stands_apart_and_binds_only_a_device_that_speaks_it():
    def rasta(link):
        run = run_with("pass", claim=device(sci={"link": link}))
        (document,) = (each for each in summarise(run).documents if each.name.startswith("RaSTA"))
        assert "not its text" in document.caveat
        return {result.verdict for result in document.results}

    assert (rasta("bench"), rasta("rasta")) == ({"not-applicable"}, {"not-tested"})


def test_a_reason_that_says_more_than_expected_and_actual_is_printed():
    run = run_with("fail")
    run.outcomes["row0@T1"].reason += ': a false "vacant"'
    assert 'a false "vacant"' in failure_text(*summarise(run).cases[0])
