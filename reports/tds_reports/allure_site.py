"""The Allure site, drawn by Allure's own program."""

import json
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from tds_core.errors import UsageError
from tds_reports.allure import categories
from tds_reports.summary import Summary

TIME_LIMIT_S = 600
_IN_TITLE = ("Reference", "Software", "Virtual clock", "Selection", "Cut short")
TREES = {"chapters": ["parentSuite", "suite", "subSuite"], "requirements": ["feature"]}
# Allure 3 has no switch for its analytics, and evidence must not call out when it is opened.
_ANALYTICS = re.compile(rb'<script async src="https://www\.googletagmanager\.com/[^>]*></script>')
# Its program stands before its data, and on a slow machine starts without them.
_PROGRAM = re.compile(rb'<script {2,}(?=src="data:text/javascript)')


def find_allure() -> str:
    program = shutil.which("allure")
    if not program:
        raise UsageError(
            "--format allure needs the program `allure` on PATH. Get it with `npm install --global allure` "
            "(it needs Node.js). The other formats do not need it."
        )
    return program


def write_allure_site(program: str, summary: Summary, results: Path, site: Path) -> None:
    # Allure reads settings from its working folder, and may leave files there.
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        generate = [program, "generate", str(results.resolve()), "--output", "site"]
        if _call([program, "--version"], scratch).startswith("2."):
            _call([*generate, "--single-file", "--report-name", _title(summary)], scratch)
        else:
            (scratch / "allurerc.json").write_text(json.dumps(_settings(_title(summary))), encoding="utf-8")
            _call(generate, scratch)
        pages = list(scratch.glob("site/**/index.html"))
        if not pages:
            raise UsageError(f"{program} wrote no site")
        for page in pages:
            page.write_bytes(_PROGRAM.sub(b"<script defer ", _ANALYTICS.sub(b"", page.read_bytes())))
        if site.exists():
            shutil.rmtree(site)
        shutil.copytree(scratch / "site", site)


def _title(summary: Summary) -> str:
    # Allure's success rate leaves out inconclusive cases, so the title carries the verdict.
    limits = "".join(f", {caveat.topic.lower()}" for caveat in summary.caveats if caveat.topic in _IN_TITLE)
    return f"TDS conformance: {summary.verdict.upper()}{limits}"


def _settings(name: str) -> dict[str, object]:
    return {
        "name": name,
        "categories": {"rules": [{**category, "groupByMessage": False} for category in categories()]},
        "plugins": {
            tree: {
                "import": "@allurereport/plugin-awesome",
                "options": {
                    "singleFile": True,
                    "groupBy": labels,
                    "defaultSortBy": "name,asc",
                    "reportName": f"{name} (by {tree[:-1]})",
                },
            }
            for tree, labels in TREES.items()
        },
    }


def _call(command: list[str], folder: Path) -> str:
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            env={**os.environ, "ALLURE_NO_ANALYTICS": "true"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=TIME_LIMIT_S,
        )
    except subprocess.TimeoutExpired:
        raise UsageError(f"{command[0]} did not finish within {TIME_LIMIT_S} s") from None
    if done.returncode:
        raise UsageError(f"{command[0]} failed: {(done.stderr or done.stdout).strip()[-1000:]}")
    return done.stdout.strip()
