"""The manual's links lead somewhere, and the commands that it shows do what it says."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest
import typer

from support.playing import ROOT
from tds_conformance.cli import app

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def shown_commands(page):
    return re.findall(r"^(?:\$ |    )tds-conformance (.+)$", page.read_text(encoding="utf-8"), re.MULTILINE)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    prose = re.sub(r"`[^`\n]+`", "code", page.read_text(encoding="utf-8"))
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)$", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings}


def test_every_command_and_option_that_is_shown_exists():
    commands = typer.main.get_command(app).commands
    shown = [line for page in PAGES for line in shown_commands(page)]
    assert len(shown) > 10
    for line in shown:
        name = line.split()[0]
        options = {option for parameter in commands[name].params for option in parameter.opts}
        assert set(re.findall(r"--[a-z-]+", line.split("#")[0])) <= options, line


def test_the_guide_to_features_shows_the_example_and_its_commands_pass(tmp_path):
    page = ROOT / "docs" / "features.md"
    assert (ROOT / "examples" / "national.feature").read_text() in page.read_text(encoding="utf-8")
    (tmp_path / "examples").mkdir()
    shutil.copy(ROOT / "examples" / "national.feature", tmp_path / "examples")
    for line in shown_commands(page):
        command = [sys.executable, "-m", "tds_conformance", *shlex.split(line)]
        assert subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=100).returncode == 0, line
    assert (tmp_path / "national-run" / "report.html").is_file()
