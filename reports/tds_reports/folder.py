"""The evidence folder: which names in it are ours, and who may write to it."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from tds_core.errors import UsageError

RECORD = "record.jsonl"
CAPTURE = "capture.pcapng"
RESULTS = "results.json"
JUNIT = "junit.xml"
HTML = "report.html"
PDF = "report.pdf"
MARKDOWN = "summary.md"
REQUIREMENTS_CSV = "requirements.csv"
CASES_CSV = "cases.csv"
ALLURE_RESULTS = "allure-results"
ALLURE_SITE = "allure-report"
BASIS = "test-basis"  # features, rulings, deviations, attestations and the records of merged runs
FINDING = "finding.feature"  # of an exploration
MANIFEST = "SHA256SUMS"
SIGNATURES = tuple(f"{MANIFEST}.{suffix}" for suffix in ("sig", "asc", "minisig"))
EARLIER = "earlier"

SEALED = (
    RECORD,
    CAPTURE,
    RESULTS,
    JUNIT,
    HTML,
    PDF,
    MARKDOWN,
    REQUIREMENTS_CSV,
    CASES_CSV,
    ALLURE_RESULTS,
    ALLURE_SITE,
    BASIS,
    FINDING,
)


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    """Turn a full disk or a missing right into a message."""
    try:
        yield
    except OSError as error:
        cause = "it is a file, not a folder" if isinstance(error, FileExistsError) else error.strerror
        raise UsageError(f"{error.filename or folder}: cannot write the results: {cause}") from None


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Create the folder and be its only writer. The lock ends with the process, so it is never stale."""
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
    if sys.platform == "win32":  # there, a record that another run holds open cannot be moved aside
        yield
        return
    import fcntl

    with writing_to(folder):
        handle = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise UsageError(f"{folder}: another run is writing here; wait, or give another --out") from None
        except OSError:
            pass  # some network file systems have no locks, which is no reason to refuse a run
        yield
    finally:
        os.close(handle)


def set_aside(folder: Path) -> Path | None:
    """Move whatever has one of our names to a new folder under `earlier`, and return that folder."""
    found = [folder / name for name in (*SEALED, MANIFEST, *SIGNATURES) if os.path.lexists(folder / name)]
    if not found:
        return None
    stamp = time.strftime("%Y-%m-%dT%H%M%SZ", time.gmtime(found[0].lstat().st_mtime))
    places = (folder / EARLIER / (stamp if number == 1 else f"{stamp}-{number}") for number in count(1))
    aside = next(place for place in places if not place.exists())
    aside.mkdir(parents=True)
    for path in found:
        path.rename(aside / path.name)
    return aside


def write_text(path: Path, text: str) -> None:
    """UTF-8 with the same line ends on every system, so that digests agree."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode("utf-8", "backslashreplace"))
