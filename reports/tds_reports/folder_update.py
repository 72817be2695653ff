"""Changes an evidence folder all at once or not at all.

New files are first written below `.unfinished/`, where a full disk harms nothing. A list of renames then puts
them in place, the manifest last. If a rename fails, those before it are undone. If the process is killed
among them, the next writer finds the list and finishes it.
"""

import json
import os
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import count
from pathlib import Path

from tds_core.errors import UsageError
from tds_reports.folder import BASIS, EARLIER, MANIFEST, SEALED, SIGNATURES, UNFINISHED, writing_to
from tds_reports.manifest import manifest_text, sealed_files

_RENAMES = "renames.json"

Rename = tuple[Path, Path]


class FolderUpdate:
    """Write the new files below `new`, then `commit`. The caller holds the folder's lock."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._work = folder / UNFINISHED
        self.new = self._work / "new"
        self.new.mkdir(parents=True)
        self._moving: list[Rename] = []

    def set_aside(self) -> Path | None:
        """Have all that has one of our names moved to a new folder under `earlier`, and return that folder.

        A run that was killed gets a manifest there, so that `verify` knows its files.
        """
        names = [name for name in (*SEALED, MANIFEST, *SIGNATURES) if os.path.lexists(self.folder / name)]
        if not names:
            return None
        stamp = time.strftime("%Y-%m-%dT%H%M%SZ", time.gmtime((self.folder / names[0]).lstat().st_mtime))
        places = (self.folder / EARLIER / (stamp if n == 1 else f"{stamp}-{n}") for n in count(1))
        aside = next(place for place in places if not os.path.lexists(place))
        self._moving = [(self.folder / name, aside / name) for name in names]
        if MANIFEST not in names:
            manifest = self._work / MANIFEST
            manifest.write_bytes(manifest_text(sealed_files(self.folder)).encode())
            self._moving.append((manifest, aside / MANIFEST))
        return aside

    def commit(self, *, seal: bool) -> None:
        """Each new entry replaces the one of its name as a whole; so does each in a new `test-basis`."""
        names = [name for name in sorted(os.listdir(self.new)) if name != BASIS]
        if (self.new / BASIS).is_dir():
            names += [f"{BASIS}/{name}" for name in sorted(os.listdir(self.new / BASIS))]
        if unknown := [name for name in names if name.partition("/")[0] not in SEALED]:
            raise ValueError(f"{unknown[0]} is not among the names of an evidence folder")
        if seal:
            (self.new / MANIFEST).write_bytes(manifest_text(self._files_afterwards(names)).encode())
            names.append(MANIFEST)
        renames = list(self._moving)
        for name in names:
            if not self._moving and os.path.lexists(self.folder / name):
                renames.append((self.folder / name, self._work / "old" / name))
            renames.append((self.new / name, self.folder / name))
        self._note(renames)
        _rename_all(renames, self._work)

    def _files_afterwards(self, replaced: list[str]) -> dict[str, Path]:
        present = {} if self._moving else sealed_files(self.folder)
        gone = tuple(f"{name}/" for name in replaced)
        kept = {name: path for name, path in present.items() if not f"{name}/".startswith(gone)}
        return kept | sealed_files(self.new)

    def _note(self, renames: list[Rename]) -> None:
        listed = [[path.relative_to(self.folder).as_posix() for path in pair] for pair in renames]
        draft = self._work / f"{_RENAMES}.part"
        draft.write_bytes(json.dumps(listed).encode())
        draft.rename(self._work / _RENAMES)


@contextmanager
def updating(folder: Path) -> Iterator[FolderUpdate]:
    """Without a commit, or if anything fails, the folder stays as it was."""
    with writing_to(folder):
        try:
            yield FolderUpdate(folder)
        finally:
            if not is_interrupted(folder):
                shutil.rmtree(folder / UNFINISHED, ignore_errors=True)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Create the folder, be its only writer, and finish what a killed writer left."""
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
    with _lock(folder):
        with writing_to(folder):
            _recover(folder)
        yield


def is_interrupted(folder: Path) -> bool:
    """Whether a writer stopped among its renames."""
    return (folder / UNFINISHED / _RENAMES).is_file()


@contextmanager
def _lock(folder: Path) -> Iterator[None]:
    """The lock ends with the process, so it is never stale."""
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


def _rename_all(renames: list[Rename], work: Path) -> None:
    undo: list[Callable[[], object]] = []
    try:
        for source, target in renames:
            for parent in reversed(target.parents):
                if not parent.is_dir():
                    parent.mkdir()
                    undo.append(parent.rmdir)
            _rename(source, target)
            undo.append(partial(target.rename, source))
    except (OSError, UsageError):
        for step in reversed(undo):
            step()
        (work / _RENAMES).unlink()
        raise
    (work / _RENAMES).unlink()


def _rename(source: Path, target: Path) -> None:
    try:
        source.rename(target)
    except PermissionError as error:  # Windows does not move a file that is open, nor its folder
        path = target if UNFINISHED in source.parts else source
        what = "a file in it" if source.is_dir() else "it"
        raise UsageError(
            f"{path}: cannot be moved or replaced ({error.strerror}). "
            f"If another program has {what} open, close that and try again"
        ) from None


def _recover(folder: Path) -> None:
    work = folder / UNFINISHED
    if work.is_symlink() or work.is_file():
        work.unlink()
    if is_interrupted(folder):
        for source, target in _noted_renames(folder):
            if os.path.lexists(source) and not os.path.lexists(target):
                target.parent.mkdir(parents=True, exist_ok=True)
                _rename(source, target)
        (work / _RENAMES).unlink()
    if work.is_dir():
        shutil.rmtree(work)


def _noted_renames(folder: Path) -> list[Rename]:
    """A folder may come from anyone, so no rename may lead out of it."""
    path = folder / UNFINISHED / _RENAMES
    with suppress(ValueError, TypeError, RecursionError):
        renames = [(folder / source, folder / target) for source, target in json.loads(path.read_bytes())]
        if all(folder.resolve() in each.resolve().parents for pair in renames for each in pair):
            return renames
    raise UsageError(f"{path}: this list of renames is damaged; remove {path.parent}")
