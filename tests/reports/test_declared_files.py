import json

import pytest

from support.checkout import EXAMPLES
from support.records import ACTUAL, BEHAVIOUR, recorded, run_of
from tds_core.errors import UsageError
from tds_reports.attestations import load_attestations
from tds_reports.deviations import load_deviations
from tds_reports.summary import summarise

KNOWN_FAILURE = {
    "case": "a@T1",
    "verdict": "fail",
    "reason": "ticket 7",
    "actual": ACTUAL,
    "failed": [BEHAVIOUR],
}
KNOWN_GAP = {"case": "a@T1", "verdict": "inconclusive", "reason": "no reset line"}
ATTESTED = {
    "requirement": "Eu.TDS.s3.2.1-SMI",
    "by": "Safety manager",
    "date": "2026-03-31",
    "document": "R-1",
}


def toml_file(folder, table, entry, encoding="utf-8"):
    rows = ["format = 1", f"[[{table}]]", *(f"{key} = {json.dumps(value)}" for key, value in entry.items())]
    path = folder / f"{table}s.toml"
    path.write_bytes("\r\n".join(rows).encode(encoding))
    return path


@pytest.mark.parametrize(
    ("entry", "cases", "exit_code", "stale"),
    [
        (KNOWN_FAILURE, {"a": "fail", "b": "pass"}, 0, None),
        (
            KNOWN_FAILURE | {"case": "*@T1", "actual": "T1 disturbed, after * ms"},
            {"a": "fail", "b": "fail"},
            0,
            None,
        ),
        (KNOWN_FAILURE | {"actual": ACTUAL.replace(" ", "\u00a0")}, {"a": "fail"}, 0, None),
        (KNOWN_GAP, {"a": "inconclusive", "b": "pass"}, 0, None),
        (KNOWN_FAILURE, {"a": "unselected", "b": "pass"}, 0, None),
        (KNOWN_FAILURE, {"a": "fail", "b": "fail"}, 1, None),
        (KNOWN_FAILURE, {"a": "fail", "b": "inconclusive"}, 3, None),
        (KNOWN_FAILURE, {"a": "fail", "b": "left"}, 4, None),
        (KNOWN_FAILURE, {"a": "error"}, 4, None),
        (KNOWN_FAILURE, {"a": "pass"}, 1, "now passes"),
        (KNOWN_FAILURE | {"case": "*"}, {"a": "fail", "b": "pass"}, 1, "b@T1: it now passes"),
        (KNOWN_FAILURE, {"b": "pass"}, 1, "matches no case"),
        (KNOWN_FAILURE, {"a": "not-applicable", "b": "pass"}, 1, "matches no case"),
        (KNOWN_FAILURE, {"a": "inconclusive"}, 1, "now inconclusive"),
        (KNOWN_GAP, {"a": "fail"}, 1, "now fail"),
        (KNOWN_FAILURE | {"actual": "T1 vacant*"}, {"a": "fail"}, 1, "differently"),
        (KNOWN_FAILURE | {"failed": []}, {"a": "fail"}, 1, f"does not list {BEHAVIOUR}"),
    ],
)
def test_known_deviations_change_the_exit_code_and_no_verdict(tmp_path, entry, cases, exit_code, stale):
    run = run_of(cases)
    summary, plain = summarise(run, load_deviations(toml_file(tmp_path, "deviation", entry))), summarise(run)
    assert summary.exit_code == exit_code
    assert [stale in sentence for sentence in summary.review.stale] == ([True] if stale else [])
    assert (summary.verdict, summary.counts, summary.requirements) == (
        plain.verdict,
        plain.counts,
        plain.requirements,
    )


def test_fail_fast_can_ask_whether_a_failure_is_known(tmp_path):
    deviations = load_deviations(toml_file(tmp_path, "deviation", KNOWN_FAILURE, "utf-16"))
    outcomes = run_of({"a": "fail", "b": "fail"}).outcomes.values()
    assert [deviations.excuses(ended) for ended in outcomes] == [True, False]


@pytest.mark.parametrize(
    ("load", "table", "entry", "message"),
    [
        (load_deviations, "deviation", KNOWN_GAP | {"verdict": "error"}, r"deviation\[1\].verdict: must be"),
        (load_deviations, "deviation", KNOWN_GAP | {"verdict": "fail"}, "needs `actual`"),
        (load_deviations, "deviation", KNOWN_GAP | {"reason": " "}, "reason: must not be empty"),
        (load_deviations, "deviations", KNOWN_GAP, 'did you mean "deviation"'),
        (load_attestations, "attestation", ATTESTED | {"requirement": BEHAVIOUR}, "judged by tests"),
        (load_attestations, "attestation", ATTESTED | {"requirement": "Eu.TDS.3.2.1-SMI"}, "did you mean"),
        (load_attestations, "attestation", ATTESTED | {"date": "01/02/2026"}, "must be a date"),
    ],
)
def test_a_wrong_entry_is_named(tmp_path, load, table, entry, message):
    with pytest.raises(UsageError, match=message):
        load(toml_file(tmp_path, table, entry))


def test_both_files_stay_with_the_evidence_when_it_is_drawn_again(tmp_path, program):
    deviations = load_deviations(toml_file(tmp_path, "deviation", KNOWN_FAILURE))
    first = recorded(run_of({"a": "fail"}), tmp_path / "first", deviations=deviations)
    attestations = toml_file(tmp_path, "attestation", ATTESTED, "utf-8-sig")
    program("report", first, "--format", "html", "--attestations", attestations)
    program("report", first, "--format", "html", "--out", tmp_path / "second")

    results = json.loads((tmp_path / "second" / "results.json").read_text())
    assert (results["verdict"], results["exit_code"]) == ("fail", 0)
    assert results["cases"][0]["known_deviation"] == "ticket 7"
    assert {r["verdict"] for r in results["requirements"] if r["id"] == ATTESTED["requirement"]} == {
        "inspection"
    }
    assert "Met, says Safety manager on 2026-03-31" in (tmp_path / "second" / "report.html").read_text(
        "utf-8"
    )


def test_the_examples_load():
    assert len(load_deviations(EXAMPLES / "deviations.toml").entries) == 3
    assert len(load_attestations(EXAMPLES / "attestations.toml").entries) == 2
