import pytest

from support.lab import OWN_FEATURE, lab


@pytest.fixture(autouse=True)
def short_page(request, monkeypatch):
    """Drawing report.html takes most of a small run's time, so only tests that read it get the real one."""
    if "real_page" not in request.fixturenames:
        monkeypatch.setattr("tds_reports.bundle.report_html", lambda summary: f"<p>{summary.verdict}</p>")


@pytest.fixture
def real_page():
    """Ask for this to have report.html drawn."""


@pytest.fixture
def new_bench(tmp_path):
    with lab(tmp_path) as set_up:
        yield set_up


@pytest.fixture
def bench(new_bench):
    return new_bench()


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def own(tmp_path):
    path = tmp_path / "own.feature"
    path.write_text(OWN_FEATURE)
    return path
