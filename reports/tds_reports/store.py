"""The run record on disk: one JSON object a line, appended as each case ends."""

import json
import os
import shutil
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO, Self

from pydantic import ConfigDict, TypeAdapter, ValidationError, with_config
from pydantic_core import PydanticSerializationError

from tds_core.errors import UsageError, WriteError
from tds_core.record import (
    RECORD_FORMAT,
    Case,
    DeviceSeen,
    Outcome,
    Resumption,
    Run,
    RunEnd,
    RunStart,
    Verdict,
)
from tds_reports import folder as names
from tds_reports.disagreements import with_disagreements
from tds_reports.folder import MANIFEST, RECORD, write_text, writing_to
from tds_reports.folder_update import is_interrupted, locked, updating
from tds_reports.manifest import refuse_if_altered, refuse_if_signed
from tds_reports.soundness import flaw_of

LINE_LIMIT_BYTES = 200_000_000
_CASES_IN_A_LINE = 10_000


@with_config(ConfigDict(allow_inf_nan=False))
@dataclass(slots=True)
class _Entry:
    format: int | None = None
    start: RunStart | None = None
    cases: list[Case] | None = None  # those for which the line of the start has no room
    seen: DeviceSeen | None = None
    outcome: Outcome | None = None
    resumed: Resumption | None = None
    end: RunEnd | None = None


_ENTRY = TypeAdapter(_Entry)


class Recorder:
    """Appends to the record, and keeps other runs out of the folder until `end`."""

    def __init__(self, out: Path, run: Run, held: ExitStack, earlier: Path | None = None) -> None:
        self.run = run
        self.earlier = earlier  # where the folder's previous run went
        self._out = out
        with writing_to(out):
            self._file = held.enter_context((out / RECORD).open("ab", buffering=0))
        self._held = held.pop_all()
        self._turn = threading.Lock()
        self._failure: WriteError | None = None

    @classmethod
    def begin(cls, out: Path, start: RunStart, declared: Mapping[str, str] = {}) -> Self:
        """`declared` holds the texts of the files that the user gave, by their names in the folder."""
        with ExitStack() as held:
            held.enter_context(locked(out))
            with updating(out) as update:
                earlier = update.set_aside()
                save_run(Run(start), update.new / RECORD)
                for name, text in declared.items():
                    write_text(update.new / name, text)
                update.commit(seal=False)
            return cls(out, Run(start), held, earlier)

    @classmethod
    def resume(cls, out: Path, declared: Mapping[str, str] = {}, resumed: Resumption | None = None) -> Self:
        """The reports so far are moved under `earlier`, with a copy of the record that they show."""
        record_in(out)
        with ExitStack() as held:
            held.enter_context(locked(out))
            run, whole_bytes = _load_resumable(out)
            run.end = None
            with updating(out) as update:
                drawn = any((out / name).exists() for name in (MANIFEST, names.RESULTS, names.HTML))
                earlier = update.set_aside() if drawn else None
                (update.new / names.BASIS).mkdir()
                for name in (RECORD, *names.BESIDE_THE_RECORD, *names.DECLARED) if drawn else ():
                    if (out / name).is_file():
                        shutil.copyfile(out / name, update.new / name)
                os.truncate((update.new if drawn else out) / RECORD, whole_bytes)
                for name, text in declared.items():
                    write_text(update.new / name, text)
                update.commit(seal=False)
            recorder = cls(out, run, held, earlier)
        if resumed:
            run.resumptions.append(resumed)
            try:
                recorder._append(_Entry(resumed=resumed))
            except BaseException:
                recorder.close()
                raise
        return recorder

    def add(self, outcome: Outcome) -> None:
        self.run.add(outcome)
        self._append(_Entry(outcome=outcome))

    def saw(self, device: DeviceSeen) -> None:
        self._append(_Entry(seen=device))
        self.run.saw(device)

    def end(self, end: RunEnd) -> None:
        self.run.end = end
        with self._held:
            self._append(_Entry(end=end))

    def close(self) -> None:
        """Give up the folder and leave the record as it is."""
        self._held.close()

    def _append(self, entry: _Entry) -> None:
        """After one failure nothing more is appended, so the record never has a hole."""
        with self._turn:
            if self._failure:
                raise self._failure
            length, rest = self._file.tell(), memoryview(_line(entry))
            try:
                while rest:
                    rest = rest[self._file.write(rest) :]
            except OSError as error:
                with suppress(OSError):
                    self._file.truncate(length)
                cause = error.strerror or error
                self._failure = WriteError(f"{self._out / RECORD}: cannot write the results: {cause}")
                raise self._failure from None


def load_resumable(out: Path) -> Run:
    """The run in a folder that may be written to again."""
    if not is_interrupted(out):
        record_in(out)
    with locked(out):
        return _load_resumable(out)[0]


def _load_resumable(out: Path) -> tuple[Run, int]:
    refuse_if_signed(out, "to go on, copy the folder without the signature, and resume the copy")
    refuse_if_altered(out, "so the run cannot be resumed")
    run, whole_bytes = load_record(out)
    refuse_if_failure_removed(out, run, "so the run cannot be resumed")
    return run, whole_bytes


def refuse_if_failure_removed(folder: Path, run: Run, consequence: str) -> None:
    """Where the manifest is gone, the results that were drawn from the record still show such an edit."""
    if os.path.lexists(folder / MANIFEST) or not (folder / names.RESULTS).is_file():
        return
    try:
        cases = json.loads((folder / names.RESULTS).read_bytes())["cases"]
        failed = [str(case["id"]) for case in cases if case["verdict"] == Verdict.FAIL]
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return
    outcomes = with_disagreements(run).outcomes
    for case in failed:
        if case not in outcomes or outcomes[case].verdict is not Verdict.FAIL:
            raise UsageError(
                f"{folder}: {RECORD} lacks the failure of {case} that {names.RESULTS} has, {consequence}"
            )


def save_run(run: Run, path: Path) -> None:
    """Write a whole record at once."""
    cases = run.start.cases
    first, *more = [cases[at : at + _CASES_IN_A_LINE] for at in range(0, len(cases) or 1, _CASES_IN_A_LINE)]
    entries = [
        _Entry(format=run.start.format, start=replace(run.start, cases=first)),
        *(_Entry(cases=some) for some in more),
        *(_Entry(seen=device) for device in run.sightings or run.seen.values()),
        *(_Entry(resumed=resumed) for resumed in run.resumptions),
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


def record_in(folder: Path) -> Path:
    if not folder.is_dir():
        cause = "this is a file; give the folder of a run" if folder.exists() else "no such folder"
        raise UsageError(f"{folder}: {cause}")
    if not (folder / RECORD).is_file():
        raise UsageError(f"{folder}: not the folder of a run: it has no {RECORD}")
    return folder / RECORD


def load_record(folder: Path) -> tuple[Run, int]:
    """The run, and how many bytes of the record are whole lines."""
    path = record_in(folder)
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
    if entry.cases:
        run.start.cases += entry.cases
        planned.update(case.id for case in entry.cases)
    elif entry.seen:
        run.saw(entry.seen)
    elif entry.resumed:
        run.resumptions.append(entry.resumed)
    elif entry.outcome and entry.outcome.case in planned:
        run.add(entry.outcome)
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
