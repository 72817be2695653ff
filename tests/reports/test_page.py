import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from support.captures import FILES, analysed
from support.faulty_runs import faulty_run
from support.records import BEHAVIOUR, RESPONSE_TIME, device, hostile_run, mixed_run, outcome, run_of
from tds_core.record import RunEnd
from tds_reports.attestations import load_attestations
from tds_reports.html import report_html
from tds_reports.merge import merge_runs
from tds_reports.summary import summarise


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        program = (
            shutil.which("chromium") or shutil.which("google-chrome") or playwright.chromium.executable_path
        )
        if not Path(program).exists():
            pytest.skip("no Chromium is installed")
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a run's page, and afterwards holds it to no request and no error."""
    path, troubles = tmp_path / "report.html", []
    context = browser.new_context(offline=True, viewport={"width": 1280, "height": 720})

    def open_page(run, address="", **declared):
        path.write_text(report_html(summarise(run, **declared)), encoding="utf-8")
        page = context.new_page()
        page.on(
            "request", lambda request: request.url.startswith(path.as_uri()) or troubles.append(request.url)
        )
        page.on("console", lambda message: troubles.append(message.text))
        page.on("pageerror", lambda error: troubles.append(error))
        page.goto(path.as_uri() + address)
        return page

    yield open_page
    context.close()
    assert troubles == []


def test_from_the_verdict_to_the_deviating_telegram_and_back(opened):
    run = mixed_run()
    run.outcomes["fail-0@T1"].rests_on = ["OP-01"]
    page = opened(run)
    expect(page.locator("#verdict .banner")).to_have_text(
        "fail 1 of 16 applicable cases failed, against 1 requirement."
    )
    expect(page.locator("#failed")).to_contain_text("rests on our ruling OP-01")
    page.locator("#failed").get_by_role("link", name=BEHAVIOUR).click()
    page.locator("#detail .cases").get_by_role("link").first.click()

    deviation = page.locator(".deviation .arrow.leftwards")
    page.get_by_role("button", name="Go to the first deviation").click()
    expect(deviation).to_be_in_viewport()
    expect(deviation).to_contain_text("First deviationT1 disturbed20 07 00 54 31", use_inner_text=False)
    expect(page.locator(".bar.starts, .bar.expires")).to_have_count(2)
    expect(page.get_by_text("FC-U to T1")).to_be_hidden()
    page.get_by_label("Show set-up and clean-up").check()
    expect(page.get_by_text("FC-U to T1")).to_be_visible()

    page.go_back()
    expect(page.locator("#detail .kicker")).to_have_text(f"Requirement {BEHAVIOUR}")
    page.locator("#detail").get_by_role("link", name="OP-01").first.click()
    expect(page.locator("#ruling-OP-01")).to_be_in_viewport()


def test_search_and_filters(opened):
    page = opened(mixed_run())
    rows = page.locator(".matrix tbody tr:visible")
    page.locator("#requirement-filter").get_by_label("Search").fill("AXLE 7130")
    expect(rows).to_contain_text([RESPONSE_TIME])
    expect(rows).to_have_count(1)
    page.locator("#requirement-counts [data-verdict=fail] a").click()
    expect(rows).to_contain_text([BEHAVIOUR])
    expect(rows).to_have_count(1)
    page.locator("#case-counts [data-verdict=inconclusive] a").click()
    expect(page.locator("#case-list tbody .verdict")).to_have_text(["inconclusive"] * 3)


def test_a_long_list_starts_with_the_failure_and_shows_the_rest_on_demand(opened):
    page = opened(
        run_of({f"row{n}": "pass" for n in range(40)} | {"last": "fail"}), f"#requirement/{BEHAVIOUR}"
    )
    expect(page.locator("#detail tbody tr").first).to_contain_text("last@T1")
    page.locator("#detail").get_by_role("button", name="Show all").click()
    expect(page.locator("#detail tbody tr")).to_have_count(41)


def test_a_deviation_in_set_up_is_not_folded_away(opened):
    run = run_of({"a": "fail"})
    for line in run.outcomes["a@T1"].attempts[0].exchange:
        line.deviation = line.text == "T1 vacant"
    expect(opened(run, "#case/a%40T1").locator(".deviation")).to_be_visible()


def test_response_times_stand_against_their_limit(opened):
    run = run_of({"quick": "pass", "late": "fail"})
    run.outcomes["late@T1"] = outcome(run.start.cases[1], "fail", took_ms=560)
    page = opened(run)
    mark, limit, late = (
        page.locator(f"#times .{kind}").bounding_box()["x"] for kind in ("mark", "limit", "late")
    )
    assert mark < limit < late
    page.get_by_role("link", name="58 to 60 ms late").click()
    expect(page.locator("#detail .kicker")).to_have_text("Case late@T1")


def test_hostile_text_stays_text(opened):
    page = opened(hostile_run(), "#case/%E0%")
    expect(page.locator("h1")).to_contain_text("</script><img src=x onerror=alert(1)>]]> {{ 7*7 }}")
    page.locator("#case-list").get_by_role("link", name="a@T1").click()
    expect(page.locator(".deviation")).to_contain_text("<img src=x onerror=alert(1)>")
    expect(page.locator(".deviation")).to_contain_text(r"\x1b[2J\x00\u202e")
    expect(page.locator("img")).to_have_count(0)


def long_run():
    return run_of({f"row{n}": "pass" for n in range(40)} | {"bad": "fail", "open": "inconclusive"})


def test_a_wrong_side_finding_leads_to_its_cases_and_its_command(opened):
    page = opened(
        faulty_run(("technical_rejection_late", "negative_count_heals"), "SD-2.1.2.1", "SD-2.1.2.3")
    )
    findings = page.locator("#first-findings li")
    expect(findings).to_contain_text(
        ['wrong-side Sections report a false "vacant"', "Rejections come 100 ms late"]
    )
    expect(findings.last).to_be_in_viewport(ratio=1)
    findings.last.get_by_role("link").click()
    expect(page.locator("#detail code")).to_contain_text(
        "tds-conformance run --profile tds.toml --select SD-2.1.2.3"
    )
    page.locator("#detail .cases").get_by_role("link").first.click()
    expect(page.locator("#detail .facts").first).to_contain_text(
        re.compile("after 600 ms.*Rejections come 100")
    )


def test_the_first_screen_has_the_claim_the_attestations_and_the_way_on(opened, tmp_path):
    (tmp_path / "said.toml").write_text(
        'format = 1\n[[attestation]]\nrequirement = "Eu.TDS.s2-architecture"\nmet = false\n'
        'by = "The lab"\ndate = 2026-03-31\ndocument = "Review 7"\n'
    )
    page = opened(mixed_run(), attestations=load_attestations(tmp_path / "said.toml"))
    for name, text in {
        "claimed": "Packages AC; 2 axle counter sections.",
        "not-met": "Eu.TDS.s2-architecture",
        "unattested": "requirements that no test can observe",
        "go-on": f"tds-conformance run --resume {tmp_path}",
    }.items():
        expect(page.locator(f"#{name}")).to_contain_text(text)
        expect(page.locator(f"#{name}")).to_be_in_viewport(ratio=1)
    expect(opened(run_of({"a": "pass"})).locator("#go-on, #not-met")).to_have_count(0)


def test_a_merged_page_draws_on_all_its_runs(opened):
    other_bench = device()
    other_bench.profile_digest = "ef" * 32
    died, slow = run_of({"a": "pass", "b": "left"}), run_of({"a": "pass", "b": "pass"}, other_bench)
    died.end = RunEnd(died.end.ended, "the bench stopped answering")
    slow.outcomes["a@T1"] = outcome(slow.start.cases[0], "pass", took_ms=490, element="T2")
    page = opened(merge_runs([died, slow], ["monday", "tuesday"]))
    expect(page.locator("#caveats")).to_contain_text(
        "Run 1 (monday) did not finish: the bench stopped answering."
    )
    expect(page.locator("#caveats")).not_to_contain_text("never stimulated")
    page.locator("#times").get_by_role("link", name="10 ms (marginal)").click()
    expect(page.locator("#detail")).to_contain_text("488 to 490 ms, limit 500 ms (Eu.TDS.7130), in run 2")
    page.evaluate("location.hash = 'case/b@T1'")
    expect(page.locator("#detail .facts").first).to_contain_text("Verdict fromrun 2: tuesday")


def test_a_requirement_says_what_it_demands_and_how_fast_the_answers_were(opened):
    page = opened(mixed_run(), f"#requirement/{RESPONSE_TIME}")
    expect(page.locator("#detail .times")).to_contain_text("38 to 40 ms")
    page.evaluate("location.hash = 'requirement/Eu.TDS.5312'")
    expect(page.locator("#detail .facts")).to_contain_text("What it demandsA section counts the wheels")


def test_only_a_case_that_ran_says_where(opened):
    page = opened(mixed_run(), "#case/pass-0@T1")
    expect(page.locator("#detail")).to_contain_text("Ran on")
    for case in ("left-0@T1", "not-applicable-0@T1"):
        page.evaluate(f"location.hash = 'case/{case}'")
        expect(page.locator("#detail .kicker")).to_have_text(f"Case {case}")
        expect(page.locator("#detail")).not_to_contain_text("Ran on")


def test_a_case_that_needs_a_command_to_be_absent_says_so(opened):
    run = faulty_run(None, "OP-18")
    case = next(each for each in run.outcomes.values() if "claims FC-U" in each.reason).case
    expect(opened(run, f"#case/{case}").locator("#detail .banner")).to_contain_text(
        "it tests a command that is not configured, but the profile claims FC-U"
    )


def test_back_and_reload_keep_the_list_as_it_was(opened):
    page = opened(long_run())
    rows, search = page.locator("#case-list tbody tr"), page.locator("#case-filter").get_by_label("Search")
    page.locator("#case-counts [data-verdict=pass] a").click()
    page.locator("#case-list").get_by_role("button", name="Show all").click()
    rows.last.get_by_role("link").click()
    page.go_back()
    expect(rows).to_have_count(40)
    expect(rows.last.get_by_role("link")).to_be_focused()
    expect(rows.last).to_be_in_viewport()
    page.locator("#case-counts [data-verdict=fail] a").click()
    expect(rows).to_have_count(1)
    page.go_back()
    expect(rows).to_have_count(40)
    search.fill("open@")  # an inconclusive case, which the count's filter would hide
    expect(rows).to_contain_text(["open@T1"])
    assert "open" in page.url
    page.reload()
    expect(search).to_have_value("open@")
    expect(rows).to_have_count(1)
    page.locator("#case-filter").get_by_label("Verdict").select_option("pass")
    expect(page.locator("#case-filter output")).to_have_text("0 of 42 cases; the filters hide 1 more")
    page.locator("#case-filter").get_by_role("button", name="Clear the filters").click()
    expect(rows).to_have_count(1)


def test_each_view_has_its_title_and_takes_the_focus(opened):
    page = opened(mixed_run())
    page.get_by_role("navigation").get_by_role("link", name="Cases").press("Enter")
    expect(page.locator("#cases h2")).to_be_focused()
    expect(page).to_have_title(re.compile("^Cases . FAIL: Example Rail"))
    page.locator("#case-list").get_by_role("link", name="fail-0@T1").press("Enter")
    expect(page.locator("#detail h1")).to_be_focused()
    expect(page).to_have_title(re.compile("^Case fail-0@T1 . FAIL: Example Rail"))
    page.evaluate("location.hash = 'case/gone@T1'")
    expect(page.locator("#detail h1")).to_have_text("This report has no case \u201cgone@T1\u201d")


def test_the_counts_fit_a_narrow_window(opened):
    page = opened(mixed_run())
    page.set_viewport_size({"width": 800, "height": 720})
    cut_off = "all => all.filter(each => each.scrollWidth > each.clientWidth).length"
    assert page.locator("html, nav, #verdict .wide, .counts th").evaluate_all(cut_off) == 0


def test_a_printed_view_names_its_record_and_has_every_row(opened):
    page = opened(long_run(), f"#requirement/{BEHAVIOUR}", record_digest="5e" * 32)
    expect(page.locator("#detail .cases tbody tr:visible")).to_have_count(25)
    page.emulate_media(media="print")
    expect(page.locator("#detail .cases tbody tr:visible")).to_have_count(42)
    for address in (f"requirement/{BEHAVIOUR}", "case/bad@T1"):
        page.evaluate(f"location.hash = '{address}'")
        expect(page.locator("#detail .kicker")).to_contain_text(address.partition("/")[2])
        expect(page.locator(".origin:visible")).to_have_text(
            re.compile(f"Example Rail Evaluator 2.3.1.*{'5e' * 32}")
        )


def test_from_the_timeline_of_a_capture_to_the_exchange(opened):
    page = opened(analysed(FILES / "librasta-lost-status.pcap.gz"), "#capture")
    states = page.locator(".lane", has_text="HNO_G101").locator(".span")
    expect(states).to_contain_text(["disturbed, able", "vacant", "occupied"])
    page.get_by_role("button", name="HNO_G101: vacant, from 04:30:28").click()
    expect(page.locator(".telegrams .chosen td")).to_contain_text(["04:30:28", "64", "occupancy vacant"])
    expect(page.locator(".telegrams .deviation td")).to_contain_text(["74", "was lost for good"])
    expect(page.get_by_role("button", name=re.compile("^deviation at .*frame 74"))).to_be_visible()
    page.get_by_role("button", name=re.compile("^link at .*frame 78: the TDS sent 0 telegrams")).focus()
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name=re.compile("^Exchange around frame"))).to_be_visible()
