"""Time and memory of the evidence folder, for the default run and for ten times its cases.

    python benchmarks/reports_bundle.py [FOLDER_OF_A_RUN]

Exits 1 if a target is missed. Needs a POSIX system, and Chromium on PATH for the page.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

PROGRAM = [sys.executable, "-m", "tds_conformance"]
BUNDLE_LIMIT_S, GROWTH_LIMIT, PAGE_LIMIT_MB, PAGE_LIMIT_S = 15, 12, 10, 2


def write_copies(source: Path, out: Path, copies: int) -> None:
    from tds_reports.store import load_run, save_run

    run = load_run(source)
    suffixes = ["", *(f"-{number}" for number in range(1, copies))]
    run.start.cases = [replace(case, id=case.id + end) for end in suffixes for case in run.start.cases]
    run.outcomes = {
        case + end: replace(outcome, case=case + end)
        for end in suffixes
        for case, outcome in run.outcomes.items()
    }
    save_run(run, out / "record.jsonl")
    print(f"{len(run.start.cases):,} cases")


def measure(source: Path, out: Path, copies: int) -> tuple[float, float]:
    """Seconds and peak megabytes of `report`, which writes every format but the Allure site."""
    # In a child, because a process starts with its parent's peak memory.
    subprocess.run([sys.executable, __file__, source, out, str(copies)], check=True)
    started = time.perf_counter()
    child = subprocess.Popen([*PROGRAM, "report", out], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit("report failed")
    seconds, megabytes = (
        time.perf_counter() - started,
        usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3),
    )
    print(f"  {seconds:.1f} s ({usage.ru_utime + usage.ru_stime:.1f} s of CPU), {megabytes:.0f} MB")
    return seconds, megabytes


def seconds_until_usable(page_file: Path) -> float:
    """From opening the page until a case's exchange is drawn."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        started = time.perf_counter()
        page.goto(page_file.as_uri())
        page.locator("#case-list a").first.click()
        page.wait_for_selector(".exchange")
        return time.perf_counter() - started


def main(scratch: Path) -> bool:
    source = Path(sys.argv[1]) if len(sys.argv) > 1 else scratch / "run"
    if len(sys.argv) == 1:
        subprocess.run([*PROGRAM, "run", "--out", source], check=True, capture_output=True)
    one, ten = measure(source, scratch / "one", 1), measure(source, scratch / "ten", 10)
    page = scratch / "one" / "report.html"
    figures = [
        ("the bundle, s", one[0], BUNDLE_LIMIT_S),
        ("growth in time", ten[0] / one[0], GROWTH_LIMIT),
        ("growth in memory", ten[1] / one[1], GROWTH_LIMIT),
        ("report.html, MB", page.stat().st_size / 1e6, PAGE_LIMIT_MB),
        ("report.html until usable, s", seconds_until_usable(page), PAGE_LIMIT_S),
    ]
    for name, figure, limit in figures:
        print(f"{name}: {figure:.1f} (at most {limit})")
    return all(figure <= limit for _, figure, limit in figures)


if __name__ == "__main__":
    if len(sys.argv) == 4:
        write_copies(Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3]))
    else:
        with tempfile.TemporaryDirectory() as folder:
            sys.exit(0 if main(Path(folder)) else 1)
