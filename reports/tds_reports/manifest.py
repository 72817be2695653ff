"""The folder's SHA-256 digests, in the form that `sha256sum -c` reads."""

import hashlib
import os
import re
import stat
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from tds_core.errors import UsageError
from tds_reports.folder import (
    BESIDE_THE_RECORD,
    DECLARED,
    DETAILS,
    EARLIER,
    MANIFEST,
    MERGED_RUNS,
    RECORD,
    SEALED,
    SIGNATURES,
    UNFINISHED,
)

_LONGEST_LINE_BYTES = 100_000
_SOURCES = tuple(
    f"{name}/" for name in (RECORD, *BESIDE_THE_RECORD, *DECLARED, DETAILS, MERGED_RUNS, MANIFEST)
)
_ENTRY = re.compile(r"([0-9a-f]{64})  ([^\r\n]+)\n")


@dataclass(frozen=True, slots=True, order=True)
class Difference:
    path: str
    kind: Literal["changed", "added", "removed", "damaged"]


def sealed_files(folder: Path) -> dict[str, Path]:
    """The files that a manifest of this folder lists, by their names in it."""
    return {name: folder / name for top in SEALED for name in _files(folder, top) if name.isprintable()}


def manifest_text(files: Mapping[str, Path]) -> str:
    digests = ((digest_of(files[name]), name) for name in sorted(files))
    return "".join(f"{digest}  {name}\n" for digest, name in digests if digest)


def digest_of(path: Path) -> str | None:
    """Returns a file's SHA-256, or None if it cannot be read or is no plain file. A pipe would block for
    ever.
    """
    digest = hashlib.sha256()
    try:
        if not stat.S_ISREG(path.lstat().st_mode):
            return None
        with path.open("rb", buffering=0) as file:
            while chunk := file.read(1 << 16):
                digest.update(chunk)
    except (OSError, ValueError):
        return None
    return digest.hexdigest()


def verify(folder: Path) -> tuple[int, list[Difference]]:
    """How many files were checked, and how the folder differs from its manifest.

    Each earlier run in the folder is held to its own manifest.
    """
    if not folder.is_dir():
        raise UsageError(f"{folder}: no such folder")
    if not os.path.lexists(folder / MANIFEST):
        if not (folder / RECORD).exists():
            raise UsageError(f"{folder}: not the folder of a run: it has neither {MANIFEST} nor {RECORD}")
        return 0, [Difference(MANIFEST, "removed")]
    listed, differences = _read_manifest(folder / MANIFEST)
    earlier = sorted(path.parent for path in folder.glob(f"{EARLIER}/*/{MANIFEST}"))
    elsewhere = tuple(f"{EARLIER}/{run.name}/" for run in earlier)
    present = {name for name in _files(folder, "") if not name.startswith(elsewhere)}
    present = {UNFINISHED if name.startswith(f"{UNFINISHED}/") else name for name in present}
    present -= {MANIFEST, *SIGNATURES}
    differences += [Difference(name, "added") for name in present - listed.keys()]
    differences += [Difference(name, "removed") for name in listed.keys() - present]
    differences += [
        Difference(name, "changed")
        for name in present & listed.keys()
        if digest_of(folder / name) != listed[name]
    ]
    checked = len(listed)
    for run, prefix in zip(earlier, elsewhere, strict=True):
        more, found = (0, []) if run.is_symlink() else verify(run)
        checked += more
        differences += [Difference(prefix + difference.path, difference.kind) for difference in found]
    return checked, sorted(differences)


def refuse_if_signed(folder: Path, advice: str) -> None:
    if any(os.path.lexists(folder / name) for name in SIGNATURES):
        raise UsageError(f"{folder}: its manifest is signed, and writing here would void that; {advice}")


def refuse_if_altered(folder: Path, consequence: str) -> list[Difference]:
    """Refuses a folder whose source files were altered, which a new manifest would hide. Returns other
    differences.
    """
    differences = verify(folder)[1] if os.path.lexists(folder / MANIFEST) else []
    for difference in differences:
        if f"{difference.path}/".startswith(_SOURCES):
            raise UsageError(
                f"{folder}: {difference.path} was {difference.kind} after the run, {consequence}"
            )
    return differences


def _read_manifest(path: Path) -> tuple[dict[str, str], list[Difference]]:
    # Stricter than sha256sum, so that no byte of the manifest can change unnoticed.
    damaged = [Difference(MANIFEST, "damaged")]
    if digest_of(path) is None:
        return {}, damaged
    listed: dict[str, str] = {}
    lines = 0
    with path.open("rb") as file:
        while line := file.readline(_LONGEST_LINE_BYTES):
            lines += 1
            if entry := _ENTRY.fullmatch(line.decode("utf-8", "replace")):
                listed[entry[2]] = entry[1]
    return listed, ([] if lines and len(listed) == lines else damaged)


def _files(folder: Path, below: str) -> Iterator[str]:
    """Relative paths with forward slashes. Links are not followed."""
    top = folder / below
    if below and not top.is_dir():
        if top.is_file():
            yield below
        return
    with os.scandir(top) as entries:
        for entry in entries:
            name = f"{below}/{entry.name}" if below else entry.name
            if entry.is_dir(follow_symlinks=False):
                yield from _files(folder, name)
            else:
                yield name
