"""The folder's SHA-256 digests, in the form that `sha256sum -c` reads."""

import hashlib
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from tds_core.errors import UsageError
from tds_reports.folder import EARLIER, MANIFEST, RECORD, SEALED, SIGNATURES, write_text

MANIFEST_LIMIT_BYTES = 100_000_000
_ENTRY = re.compile(r"([0-9a-f]{64})  ([^\r\n]+)\n")


@dataclass(frozen=True, slots=True, order=True)
class Difference:
    path: str
    kind: Literal["changed", "added", "removed", "damaged"]


def write_manifest(folder: Path) -> None:
    names = sorted(name for top in SEALED for name in _files(folder, top) if name.isprintable())
    write_text(folder / MANIFEST, "".join(f"{digest_of(folder / name)}  {name}\n" for name in names))


def digest_of(path: Path) -> str | None:
    """None for what cannot be read, or is no plain file: reading a pipe would wait for ever."""
    if path.is_symlink() or not path.is_file():
        return None
    digest = hashlib.sha256()
    try:
        with path.open("rb", buffering=0) as file:
            while chunk := file.read(1 << 16):
                digest.update(chunk)
    except OSError:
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


def _read_manifest(path: Path) -> tuple[dict[str, str], list[Difference]]:
    # Stricter than sha256sum, so that no byte of the manifest can change unnoticed.
    damaged = [Difference(MANIFEST, "damaged")]
    if digest_of(path) is None or path.stat().st_size > MANIFEST_LIMIT_BYTES:
        return {}, damaged
    lines = path.read_bytes().splitlines(keepends=True)
    entries = (_ENTRY.fullmatch(line.decode("utf-8", "replace")) for line in lines)
    listed = {entry[2]: entry[1] for entry in entries if entry}
    return listed, ([] if lines and len(listed) == len(lines) else damaged)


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
