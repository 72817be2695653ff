"""The PDF as a test report: its details, the ICS and IXIT, and the profile that is kept beside it."""

import json
import re
import tomllib

import pytest
from pypdf import PdfReader

from support.checkout import EXAMPLES
from support.records import device, recorded, run_of
from tds_conformance.suite import bundled_profile
from tds_core.errors import UsageError
from tds_core.first_deviation import DeviationKind, FirstDeviation
from tds_core.profile import load_profile, parse_profile
from tds_core.record import DeviceClaim
from tds_reports.details import conflicts, load_details, missing
from tds_reports.ics import ics, ixit
from tds_reports.profile_copies import profile_copies

DETAILS = EXAMPLES / "details.toml"


def pages_of(out):
    return [" ".join(page.extract_text().split()) for page in PdfReader(out / "report.pdf").pages]


def details_with(tmp_path, *changes):
    text = DETAILS.read_text()
    for old, new in changes:
        assert old in text
        text = text.replace(old, new, 1)
    (tmp_path / "details.toml").write_text(text, encoding="utf-8")
    return tmp_path / "details.toml"


def claim_of(profile):
    return DeviceClaim(
        profile.sci.tds, profile.public(), profile.digest(), profile.packages, list(profile.elements)
    )


def tables(listings):
    return {listing.title: {row[0]: row[1:] for row in listing.rows} for listing in listings}


def test_without_details_every_page_is_a_draft_and_the_first_lists_what_is_missing(tmp_path, program):
    code, printed = program("report", recorded(run_of({"a": "pass"}), tmp_path), "--format", "pdf")
    pages = pages_of(tmp_path)
    assert (code, "draft" in printed, "item.serial_number" in printed) == (0, True, True)
    assert all("DRAFT" in page for page in pages)
    for words in ("report number", "date of issue", "customer", "serial number", "calibration"):
        assert words in pages[0]


def test_with_details_the_report_states_them_all_and_keeps_them(tmp_path, program):
    out = recorded(run_of({"a": "pass"}), tmp_path / "out")
    details = details_with(tmp_path, ("#replaces", "replaces"), ("#changes", "changes"))
    assert program("report", out, "--details", details, "--format", "html")[0] == 0
    code, printed = program("report", out)
    pages = pages_of(out)
    text = " ".join(pages)
    assert (code, "draft" in (printed + text).lower()) == (0, False)
    given = tomllib.loads(details.read_text())
    for table in (*(value for value in given.values() if isinstance(value, dict)), *given["equipment"]):
        for value in table.values():
            assert str(value) in text
    for words in (
        "Dates of test 2026-05-28",
        "Decision rule",
        "20 ms for the instant",
        "only to the item tested",
    ):
        assert words in text
    assert "replaces test report TR-0000" in pages[0]
    for number, page in enumerate(pages, 1):
        assert re.search(f"Test report TR-0001.* Page {number} of {len(pages)}$", page)
    assert "End of report" in pages[-1]
    assert (out / "test-basis/details.toml").read_text() == details.read_text()
    assert program("verify", out)[0] == 0


def test_details_belong_to_one_record_and_cannot_be_altered_in_its_folder(tmp_path, program):
    first, second = (recorded(run_of({row: "pass"}), tmp_path / row) for row in "ab")
    assert program("report", first, "--details", DETAILS, "--format", "html")[0] == 0
    assert program("report", first, second, "--out", tmp_path / "both", "--format", "html")[0] == 0
    assert not (tmp_path / "both/test-basis/details.toml").exists()
    (first / "test-basis/details.toml").write_text(DETAILS.read_text().replace("SN-0001", "SN-0002"))
    code, printed = program("report", first)
    assert (code, "details.toml was changed" in printed) == (2, True)


@pytest.mark.parametrize(
    ("old", "new", "key"),
    [
        ('"SN-0001"', '" "', "item.serial_number"),
        ("2027-01-15", '""', "report.issued"),
        ('calibration = "Certificate 0001"', "", "equipment[1].calibration"),
        ("#replaces", "replaces", "report.changes"),
    ],
)
def test_one_empty_value_is_named_as_missing(tmp_path, old, new, key):
    given = load_details(details_with(tmp_path, (old, new))).particulars
    assert [each.key for each in missing(given)] == [key]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("serial_number", "serial_no", 'item.serial_no: unknown key; did you mean "serial_number"?'),
        ("2027-01-15", '"01/02/2027"', "report.issued: must be a date as in 2026-03-31"),
        ("2027-01-15", "2026-01-15", "report.issued: is before item.received"),
        ('#replaces = "TR-0000 of 2027-01-08"', 'replaces = "TR-0001"', "needs a new one"),
        ("TR-0001", "x" * 201, "report.number: has 201 characters, more than the limit of 200"),
    ],
)
def test_bad_details_name_their_cause(tmp_path, old, new, message):
    with pytest.raises(UsageError, match=re.escape(message)):
        load_details(details_with(tmp_path, (old, new)))


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("2026-03-02", "2026-06-10", "received on 2026-06-10, after the test began on 2026-05-28"),
        ("2027-01-15", "2026-05-01", "2026-05-01, is before the test ended on 2026-05-28"),
        ("#calibrated_until = 2027-06-30", "calibrated_until = 2026-05-27", "Wheel simulator ran out"),
    ],
)
def test_a_date_that_the_record_contradicts_is_named(tmp_path, old, new, said):
    run = run_of({"a": "pass"})
    assert not list(conflicts(load_details(DETAILS).particulars, run))
    (found,) = conflicts(load_details(details_with(tmp_path, (old, new))).particulars, run)
    assert said in found


SMALL = """
format = 1
product = { vendor = "V", name = "N", version = "1" }
sci = { link = "tcp://127.0.0.1:5101", interlocking = "EIL", tds = "TDS", pdi_version = 3 }
bench = { link = "plugin:rig", options = { password = "hunter2" } }
[[axle_counter]]
id = "S1"
variant = "B"
inhibition_ms = 1500
notification_delay_ms = 700
points = [{ id = "P1", inward = "reference" }, { id = "P2", inward = "against", sweep_permitted = false }]
commands = { interlocking = ["FC-C", "UFL"], maintainer = ["DRFC"] }
"""


def test_the_ics_says_what_is_claimed_and_what_is_not():
    found = tables(ics(claim_of(parse_profile(SMALL))))
    rows = found["Packages and interfaces"] | found["Options"]
    assert {name for name, cells in rows.items() if cells[0] == "yes"} == {
        "Package AC: Axle counter sections",
        "Package UFL: Update of the filling level",
        "Variant B",
        "FC-C from the interlocking",
        "UFL from the interlocking",
        "DRFC from the maintainer",
        "A point that is not permitted in a sweep",
    }
    assert (rows["Variant B"], rows["FC-C from the maintainer"]) == (("yes", "S1"), ("no", ""))


def test_the_ixit_gives_the_values_and_links_that_were_used():
    found = tables(ixit(claim_of(parse_profile(SMALL))))
    settings = {key: cells[0] for key, cells in found["Links and limits"].items()}
    assert (settings["sci.link"], settings["bench.latency_ms"]) == ("tcp://127.0.0.1:5101", "20")
    assert found["Axle counter sections: timers in ms"]["S1"][:3] == ("B", "1500", "700")
    assert found["Axle counter sections: detection points"]["S1"] == (
        "P1 reference; P2 against, not permitted in a sweep",
    )
    assert found["Axle counter sections: commands"]["S1"] == ("FC-C, UFL", "DRFC", "none")
    assert "hunter2" not in str(found)


def test_the_folder_keeps_the_profile_without_its_secrets(tmp_path):
    profile = parse_profile(SMALL)
    kept = recorded(run_of({"a": "pass"}, claim_of(profile)), tmp_path) / "test-basis/profile.toml"
    assert "hunter2" not in kept.read_text()
    assert load_profile(kept).public() == profile.public()


def test_each_device_has_a_profile_that_loads_again():
    profiles = [
        bundled_profile(),
        bundled_profile("diagnostics/4.2.toml"),
        load_profile(EXAMPLES / "rasta-udp.toml"),
    ]
    run = run_of({"a": "pass"}, device())
    run.start.devices = list(map(claim_of, profiles))
    copies = dict(profile_copies(run))
    assert list(copies) == [f"test-basis/profile{suffix}.toml" for suffix in ("", "-2", "-3")]
    assert [parse_profile(text).public() for text in copies.values()] == [each.public() for each in profiles]


def test_wrong_side_findings_lead_page_1_and_are_cited_first(tmp_path, program):
    run = run_of({"harmless": "fail", "dangerous": "fail"})
    harmless, dangerous = run.outcomes.values()
    harmless.first_deviation = FirstDeviation(DeviationKind.OTHER, check="a lamp stays dark")
    dangerous.first_deviation = FirstDeviation(DeviationKind.OTHER, check="a train is lost", wrong_side=True)
    assert program("report", recorded(run, tmp_path))[0] == 0
    first, second = (
        each["title"] for each in json.loads((tmp_path / "results.json").read_text())["findings"]
    )
    page, *others = pages_of(tmp_path)
    assert "TDS01 T1 2 fail 1\u20132 TDS01 T2 none" in " ".join(others)
    order = ["FAIL", "Wrong-side failures", first, second, "What this run does not show"]
    assert "train is lost" in first
    assert sorted(order, key=page.index) == order
    assert "dangerous@T1 harmless@T1" in (tmp_path / "requirements.csv").read_text()


def test_a_finding_shows_the_deviation_that_names_it_and_then_the_one_before(tmp_path, program):
    run = run_of({"a": "fail"})
    (failed,) = run.outcomes.values()
    texts = {"expected_text": "occupied", "actual_text": "vacant"}
    failed.first_deviation = FirstDeviation(DeviationKind.OTHER, check="a lamp stays dark")
    failed.later_deviations = [FirstDeviation(DeviationKind.OTHER, check="lost", wrong_side=True, **texts)]
    assert program("report", recorded(run, tmp_path), "--format", "pdf")[0] == 0
    text = " ".join(pages_of(tmp_path))
    assert "Failed case no. 1 " in text
    assert "Expected occupied Actual vacant Earlier in this case expected T1 occupied" in text


def test_a_device_without_a_profile_claims_nothing(tmp_path, program):
    run = run_of({"a": "pass"})
    run.start.devices[0].profile_digest = ""
    assert program("report", recorded(run, tmp_path), "--format", "pdf")[0] == 0
    text = " ".join(pages_of(tmp_path))
    assert (text.count("nothing was declared"), "Package AC" in text) == (2, False)
