import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from support.records import BEHAVIOUR, RESPONSE_TIME, hostile_run, mixed_run, outcome, run_of
from tds_reports.html import report_html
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
    context = browser.new_context(offline=True)

    def open_page(run, address=""):
        path.write_text(report_html(summarise(run)), encoding="utf-8")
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
