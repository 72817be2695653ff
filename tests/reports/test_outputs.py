import csv
import json
import os
import re
import shutil
from collections import Counter
from xml.etree import ElementTree

import jsonschema
import pytest
from pypdf import PdfReader

from support.records import BEHAVIOUR, HOSTILE, STATUS_HEX, hostile_run, mixed_run, recorded, run_of
from tds_reports.console import failure_text, summary_text
from tds_reports.html import report_html
from tds_reports.redraw import redraw
from tds_reports.results import results_schema
from tds_reports.summary import summarise

COUNTS = {"pass": 6, "fail": 1, "inconclusive": 3, "not-applicable": 5, "error": 2, "not-run": 4}


def drawn(run, out):
    redraw([recorded(run, out)], out, ["pdf", "csv"], None)
    return out


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    return drawn(mixed_run(), tmp_path_factory.mktemp("mixed"))


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    return drawn(hostile_run(), tmp_path_factory.mktemp("hostile"))


def results(out):
    return json.loads((out / "results.json").read_text("utf-8"))


def allure_results(out):
    return [json.loads(path.read_text()) for path in (out / "allure-results").glob("*-result.json")]


def csv_rows(path, **dialect):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file, **dialect))


def pdf_text(out, pages):
    return " ".join(
        " ".join(page.extract_text() for page in PdfReader(out / "report.pdf").pages[pages]).split()
    )


def html_counts(out, table):
    cells = re.search(f'id="{table}">(.*?)</table>', (out / "report.html").read_text("utf-8"), re.S)[1]
    counts = Counter()
    for verdict, number in re.findall(r'data-verdict="(.*?)">(?:<a.*?>)?(\d+)', cells):
        counts[verdict] += int(number)
    return counts


def test_every_output_gives_the_same_counts_of_cases(mixed):
    junit = ElementTree.parse(mixed / "junit.xml").getroot()
    table = re.search(r"Counts (.*?) Cases ([\d ]+)", pdf_text(mixed, slice(1)))
    found = {
        "json counts": results(mixed)["counts"],
        "json cases": Counter(case["verdict"] for case in results(mixed)["cases"]),
        "junit": Counter(
            next((detail.get("type") for detail in case.findall("*[@type]")), "pass")
            for case in junit.iter("testcase")
        ),
        "allure": Counter(
            result.get("statusDetails", {}).get("message", "pass").split(":")[0]
            for result in allure_results(mixed)
        ),
        "html": html_counts(mixed, "case-counts"),
        "csv": Counter(row["verdict"] for row in csv_rows(mixed / "cases.csv")),
        "pdf": dict(zip(table[1].split(), map(int, table[2].split()), strict=True)),
        "pdf list": Counter(re.findall(r"\d+ ([a-z-]+) \S+@t1", pdf_text(mixed, slice(-2, None)).lower())),
    }
    assert found == dict.fromkeys(found, COUNTS)
    assert [junit.get(name) for name in ("tests", "failures", "errors", "skipped")] == ["21", "1", "9", "5"]
    statuses = Counter(result["status"] for result in allure_results(mixed))
    assert statuses == {"passed": 6, "failed": 1, "unknown": 3, "skipped": 5, "broken": 6}


def test_every_output_gives_the_same_counts_of_requirements(mixed):
    expected = Counter(requirement["verdict"] for requirement in results(mixed)["requirements"])
    table = re.search(
        r"Requirements (pass .*? not-applicable) (.*) Authorisation ", pdf_text(mixed, slice(1))
    )
    in_pdf = Counter()
    for row in re.findall(r"(?: \d+){7}(?= \D|$)", table[2]):
        in_pdf.update(dict(zip(table[1].split(), map(int, row.split()), strict=True)))
    assert expected["fail"] == expected["inconclusive"] == 1
    assert Counter(results(mixed)["requirement_counts"]) == expected
    assert Counter(row["verdict"] for row in csv_rows(mixed / "requirements.csv")) == expected
    assert html_counts(mixed, "requirement-counts") == expected
    assert in_pdf == expected


def test_results_json_fits_its_schema_which_names_every_key(mixed):
    content, schema = results(mixed), results_schema()
    jsonschema.validate(content, schema)
    assert content.keys() == schema["properties"].keys()
    for key, entry in (
        ("cases", "CaseEntry"),
        ("requirements", "RequirementEntry"),
        ("devices", "DeviceEntry"),
    ):
        assert content[key][0].keys() == schema["$defs"][entry]["properties"].keys()
    assert [content[key] for key in ("format", "verdict", "complete", "clock")] == [1, "fail", False, "real"]
    (failed,) = (requirement for requirement in content["requirements"] if requirement["verdict"] == "fail")
    assert (failed["id"], failed["document"], failed["version"]) == (BEHAVIOUR, "Eu.Doc.43", "4.2")
    assert "fail-0@T1" in failed["cases"]


def test_cases_outside_the_selection_are_not_listed(tmp_path):
    content = results(recorded(run_of({"a": "pass", "b": "unselected"}), tmp_path))
    assert [case["id"] for case in content["cases"]] == content["selection"] == ["a@T1"]
    assert {case for requirement in content["requirements"] for case in requirement["cases"]} == {"a@T1"}


def test_allure_keeps_rows_apart_and_attaches_the_exchange(mixed):
    found = allure_results(mixed)
    assert len({result["historyId"] for result in found}) == len(found) == 21
    (failed,) = (result for result in found if result["status"] == "failed")
    labels = [(label["name"], label["value"]) for label in failed["labels"]]
    assert {("parentSuite", "axle counters"), ("suite", "Occupancy"), ("subSuite", "SD 2.1.1.1.1")} < set(
        labels
    )
    assert [value for name, value in labels if name == "feature"] == [f"Eu.Doc.43 v4.2: {BEHAVIOUR}"]
    assert [step["status"] for step in failed["steps"]] == ["passed", "passed", "failed"]
    assert STATUS_HEX in (mixed / "allure-results" / failed["attachments"][0]["source"]).read_text()


def test_the_pdf_is_for_archiving_and_signing(mixed):
    metadata = PdfReader(mixed / "report.pdf").xmp_metadata
    assert (metadata.pdfaid_part, metadata.pdfaid_conformance) == ("2", "B")
    first_page = pdf_text(mixed, slice(1))
    record_digest = re.search(r"(\w+)  record.jsonl", (mixed / "SHA256SUMS").read_text())[1]
    for words in ("FAIL", "never stimulated: T2", "Assessed by", record_digest):
        assert words in first_page
    assert "First deviation: T1 disturbed 20 07 00" in pdf_text(mixed, slice(1, 5))


def test_the_folder_stands_alone(mixed):
    assert (
        mixed / "test-basis/features/axle_counters/occupancy.feature"
    ).read_text() == "Feature: Occupancy\n"
    assert "## OP-01" in (mixed / "test-basis/rulings.md").read_text("utf-8")
    page = (mixed / "report.html").read_text("utf-8")
    for words in ("c0ffee", "not from Eu.Doc.44", "the whole interval", "5.2.1, p. 174", "Fault detection"):
        assert words in page


def test_the_page_gives_no_score_without_its_scope():
    run = run_of({"a": "pass"}, options={"mutation_score": {"mutants": 9, "killed_by_the_diagrams_alone": 7}})
    page = report_html(summarise(run))
    assert ("mutants 9" in page, "docs/measurements.md" in page) == (False, True)


def test_hostile_text_stays_text_in_xml_and_pdf(hostile):
    message = ElementTree.parse(hostile / "junit.xml").find(".//failure").get("message")
    assert "</script><img src=x onerror=alert(1)>]]>" in message
    assert r"\x1b[2J\x00" in message
    assert '#panic("run")' in pdf_text(hostile, slice(1))
    assert results(hostile)["cases"][0]["reason"] == HOSTILE


@pytest.mark.parametrize("delimiter", [",", ";"])
def test_no_cell_is_a_formula(hostile, delimiter):
    for name in ("cases.csv", "requirements.csv", "trace.csv"):
        cells = [
            cell
            for row in csv.reader((hostile / name).read_text("utf-8").splitlines(), delimiter=delimiter)
            for cell in row
        ]
        assert any("1+1" in cell for cell in cells)
        assert not [cell for cell in cells if cell.lstrip().startswith(("=", "+", "-", "@"))]


def test_hostile_text_stays_text_in_markdown_and_on_the_terminal(hostile):
    outside_code = re.sub(r"(`+) .*? \1(?!`)", "", (hostile / "summary.md").read_text("utf-8"))
    assert "<" not in outside_code
    summary = summarise(hostile_run())
    printed = summary_text(summary) + failure_text(*summary.cases[0])
    assert r"\x1b[2J" in printed
    assert printed.replace("\n", "").isprintable()


def test_without_allure_the_user_learns_how_to_get_it(tmp_path, monkeypatch, program):
    monkeypatch.setenv("PATH", os.fspath(tmp_path))
    code, printed = program("report", recorded(run_of({"a": "pass"}), tmp_path), "--format", "allure")
    assert (code, "npm install" in printed) == (2, True)


@pytest.mark.skipif(not shutil.which("allure"), reason="Allure's program is not installed")
def test_the_allure_site_has_no_analytics_and_is_sealed(tmp_path, program):
    assert program("report", recorded(mixed_run(), tmp_path), "--format", "allure")[0] == 0
    pages = [page.read_bytes() for page in tmp_path.glob("allure-report/**/index.html")]
    assert pages
    assert not [page for page in pages if b'src="https://www.googletagmanager.com' in page]
    assert program("verify", tmp_path)[0] == 0
