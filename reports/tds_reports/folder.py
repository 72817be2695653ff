"""The names in an evidence folder that are ours, and how its files are written."""

import errno
import hashlib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from tds_core.errors import UsageError, WriteError

RECORD = "record.jsonl"
CAPTURE = "capture.pcapng"
RESULTS = "results.json"
JUNIT = "junit.xml"
HTML = "report.html"
PDF = "report.pdf"
MARKDOWN = "summary.md"
REQUIREMENTS_CSV = "requirements.csv"
CASES_CSV = "cases.csv"
TRACE_CSV = "trace.csv"
TRANSITIONS_CSV = "transitions.csv"
TELEGRAMS_CSV = "telegrams.csv"  # of an analysed capture
REQIF = "requirements.reqif"
ALLURE_RESULTS = "allure-results"
ALLURE_SITE = "allure-report"
BASIS = "test-basis"  # features, profiles, rulings, what people declared, and the records of merged runs
FINDING = "finding.feature"  # of an exploration
FINDINGS = "findings"  # a short feature for each kind of failure of the generated tests
MANIFEST = "SHA256SUMS"
SIGNATURES = tuple(f"{MANIFEST}.{suffix}" for suffix in ("sig", "asc", "minisig"))
EARLIER = "earlier"
UNFINISHED = ".unfinished"  # files that are being written

DEVIATIONS = f"{BASIS}/deviations.toml"
ATTESTATIONS = f"{BASIS}/attestations.toml"
DETAILS = f"{BASIS}/details.toml"  # of the report on one record, so neither a resume nor a merge keeps it
MERGED_RUNS = f"{BASIS}/runs"

# What cannot be drawn from the record. It has to match the manifest before it is used, and a resume keeps it.
BESIDE_THE_RECORD = (CAPTURE, FINDING)
DECLARED = (DEVIATIONS, ATTESTATIONS)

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
    TRACE_CSV,
    TRANSITIONS_CSV,
    TELEGRAMS_CSV,
    REQIF,
    ALLURE_RESULTS,
    ALLURE_SITE,
    BASIS,
    FINDING,
    FINDINGS,
)


_STORAGE_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)
_NOT_PORTABLE = re.compile(r'(?i)[<>:"|?*\\%]|[. ]$|^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$)).')
_LONGEST_NAME_BYTES = 255


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    """Turn a full disk or a missing right into a message."""
    try:
        yield
    except OSError as error:
        cause = "it is a file, not a folder" if isinstance(error, FileExistsError) else error.strerror
        place = folder if not error.filename or UNFINISHED in str(error.filename) else error.filename
        kind = WriteError if error.errno in _STORAGE_FAULTS else UsageError
        raise kind(f"{place}: cannot write the results: {cause or error}") from None


def write_text(path: Path, text: str) -> None:
    """UTF-8 with the same line ends on every system, so that digests agree."""
    write_bytes(path, text.encode("utf-8", "backslashreplace"))


def write_bytes(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


def portable_path(name: str) -> PurePosixPath:
    """Where the copy of a feature goes. Characters that Windows or a manifest cannot hold become %XX."""
    path = PurePosixPath(name)
    if path.is_absolute() or ".." in path.parts or not path.parts:  # a record may come from anyone
        raise UsageError(f"the record is damaged: {name!r} is not the path of a feature")
    return PurePosixPath(*map(_portable_name, path.parts))


def _portable_name(name: str) -> str:
    def escaped(char: str) -> str:
        return "".join(f"%{byte:02X}" for byte in char.encode("utf-8", "surrogatepass"))

    name = _NOT_PORTABLE.sub(lambda found: escaped(found[0]), name)
    encoded = "".join(char if char.isprintable() else escaped(char) for char in name).encode()
    if len(encoded) > _LONGEST_NAME_BYTES:
        digest = hashlib.sha256(encoded).hexdigest()[:16]
        return f"{encoded[:200].decode(errors='ignore')}-{digest}{PurePosixPath(encoded.decode()).suffix[:8]}"
    return encoded.decode()
