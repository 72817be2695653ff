"""The run record on disk: one JSON object a line, appended as each case ends."""

import json
import threading
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, Self

from pydantic import ConfigDict, TypeAdapter, ValidationError, with_config
from pydantic_core import PydanticSerializationError

from tds_core.errors import UsageError
from tds_core.record import RECORD_FORMAT, DeviceSeen, Outcome, Run, RunEnd, RunStart
from tds_reports.folder import MANIFEST, RECORD, locked, set_aside, writing_to
from tds_reports.manifest import write_manifest
from tds_reports.soundness import flaw_of

LINE_LIMIT_BYTES = 200_000_000


@with_config(ConfigDict(allow_inf_nan=False))
@dataclass(slots=True)
class _Entry:
    format: int | None = None
    start: RunStart | None = None
    seen: DeviceSeen | None = None
    outcome: Outcome | None = None
    end: RunEnd | None = None


_ENTRY = TypeAdapter(_Entry)


class Recorder:
    """Appends to the record, and keeps other runs out of the folder until `end`."""

    def __init__(self, out: Path, run: Run, held: ExitStack, earlier: Path | None = None) -> None:
        self.run = run
        self.earlier = earlier  # where the folder's previous run went
        self._out = out
        with writing_to(out):
            self._file = held.enter_context((out / RECORD).open("ab"))
        self._held = held.pop_all()
        self._turn = threading.Lock()

    @classmethod
    def begin(cls, out: Path, start: RunStart) -> Self:
        with ExitStack() as held:
            held.enter_context(locked(out))
            recorder = cls(out, Run(start), held, make_room(out))
        recorder._append(_Entry(format=start.format, start=start))
        return recorder

    @classmethod
    def resume(cls, out: Path) -> Self:
        _record_in(out)
        with ExitStack() as held:
            held.enter_context(locked(out))
            run, whole_bytes = load_record(out)
            run.end = None
            with writing_to(out), (out / RECORD).open("r+b") as file:
                file.truncate(whole_bytes)
            return cls(out, run, held)

    def add(self, outcome: Outcome) -> None:
        self.run.outcomes[outcome.case] = outcome
        self._append(_Entry(outcome=outcome))

    def saw(self, device: DeviceSeen) -> None:
        self.run.seen[device.name] = device
        self._append(_Entry(seen=device))

    def end(self, end: RunEnd) -> None:
        self.run.end = end
        with self._held:
            self._append(_Entry(end=end))

    def close(self) -> None:
        """Give up the folder and leave the record as it is."""
        self._held.close()

    def _append(self, entry: _Entry) -> None:
        with self._turn, writing_to(self._out):
            (self._out / MANIFEST).unlink(missing_ok=True)  # a resumed record outgrows it
            self._file.write(_line(entry))
            self._file.flush()


def make_room(out: Path) -> Path | None:
    """Move the folder's previous run aside. One that was killed is sealed there, so `verify` knows it."""
    with writing_to(out):
        aside = set_aside(out)
        if aside and not (aside / MANIFEST).exists():
            write_manifest(aside)
    return aside


def save_run(run: Run, path: Path) -> None:
    """Write a whole record at once."""
    entries = [
        _Entry(format=run.start.format, start=run.start),
        *(_Entry(seen=device) for device in run.seen.values()),
        *(_Entry(outcome=outcome) for outcome in run.outcomes.values()),
        *([_Entry(end=run.end)] if run.end else []),
    ]
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.writelines(map(_line, entries))


def load_run(folder: Path) -> Run:
    return load_record(folder)[0]


def _line(entry: _Entry) -> bytes:
    try:
        return _ENTRY.dump_json(entry, exclude_defaults=True) + b"\n"
    except PydanticSerializationError:  # half a surrogate pair, which a bench's JSON can carry
        plain = _ENTRY.dump_python(entry, exclude_defaults=True)
        return json.dumps(plain, ensure_ascii=False, default=str).encode("utf-8", "replace") + b"\n"


def _record_in(folder: Path) -> Path:
    if not folder.is_dir():
        cause = "this is a file; give the folder of a run" if folder.exists() else "no such folder"
        raise UsageError(f"{folder}: {cause}")
    if not (folder / RECORD).is_file():
        raise UsageError(f"{folder}: not the folder of a run: it has no {RECORD}")
    return folder / RECORD


def load_record(folder: Path) -> tuple[Run, int]:
    """The run, and how many bytes of the record are whole lines."""
    path = _record_in(folder)
    try:
        with path.open("rb") as file:
            lines = _whole_lines(file, path)
            first = next(lines, b"")
            run, whole_bytes = Run(_start(first, path)), len(first)
            planned = {case.id for case in run.start.cases}
            for number, line in enumerate(lines, 2):
                _apply(_parse(line, number, path), run, planned, f"{path}: line {number}")
                whole_bytes += len(line)
    except OSError as error:
        raise UsageError(f"{path}: cannot be read: {error.strerror}") from None
    if flaw := flaw_of(run):
        raise UsageError(f"{path}: the record is damaged: {flaw}")
    return run, whole_bytes


def _apply(entry: _Entry, run: Run, planned: set[str], place: str) -> None:
    run.end = entry.end  # anything after an end means that the run was resumed
    if entry.seen:
        run.seen[entry.seen.name] = entry.seen
    elif entry.outcome and entry.outcome.case in planned:
        run.outcomes[entry.outcome.case] = entry.outcome
    elif not entry.end:
        raise UsageError(f"{place}: the record is damaged: this line does not belong to the run")


def _whole_lines(file: BinaryIO, path: Path) -> Iterator[bytes]:
    """A last line without its line end was torn by a kill, and is left out."""
    while (line := file.readline(LINE_LIMIT_BYTES)).endswith(b"\n"):
        yield line
    if len(line) == LINE_LIMIT_BYTES:
        raise UsageError(f"{path}: the record is damaged: a line is longer than {LINE_LIMIT_BYTES:,} bytes")


def _start(line: bytes, path: Path) -> RunStart:
    # The format is read first, because a newer record need not fit today's fields.
    try:
        version = json.loads(line)["format"]
    except (ValueError, LookupError, TypeError, RecursionError):
        version = None
    if isinstance(version, int) and version > RECORD_FORMAT:
        raise UsageError(
            f"{path}: the record has format {version}, and this release reads up to format {RECORD_FORMAT}; "
            "upgrade tds-conformance"
        )
    start = _parse(line, 1, path).start if version == RECORD_FORMAT else None
    if start is None:
        raise UsageError(f"{path}: line 1: the record is damaged: it does not begin with the start of a run")
    return start


def _parse(line: bytes, number: int, path: Path) -> _Entry:
    try:
        return _ENTRY.validate_json(line)
    except ValidationError as error:
        problem = error.errors(include_url=False, include_input=False)[0]
        cause = ": ".join(filter(None, (".".join(map(str, problem["loc"])), problem["msg"])))
        raise UsageError(f"{path}: line {number}: the record is damaged: {cause}") from None
