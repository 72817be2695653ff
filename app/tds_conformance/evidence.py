"""The evidence folder of one `run`, from before its first case to its manifest."""

import sys
import time
from collections.abc import Callable
from pathlib import Path

from tds_adapters.capture import FrameLog, write_capture
from tds_conformance.identification import identify_benches
from tds_conformance.repeating import repeat_alone
from tds_conformance.resuming import has_cases_left, resumption
from tds_conformance.suite import Suite
from tds_core.errors import UsageError, WriteError
from tds_core.record import DeviceSeen, Outcome, Run, RunEnd, RunStart
from tds_reports.attestations import load_attestations
from tds_reports.bundle import declared_texts, write_bundle
from tds_reports.deviations import load_deviations
from tds_reports.folder import ATTESTATIONS, CAPTURE, DEVIATIONS, MANIFEST
from tds_reports.manifest import verify
from tds_reports.store import Recorder, load_resumable
from tds_reports.summary import Summary, summarise

Play = Callable[[Recorder, FrameLog, list[DeviceSeen]], str | None]
"""Runs the cases on the benches that have been identified. Returns why it was cut short, if it was."""


class Evidence:
    def __init__(
        self, out: Path | None, resume: Path | None, deviations: Path | None, attestations: Path | None
    ) -> None:
        """Reads and checks, and writes nothing. A resumed run keeps the files that are not given again."""
        if resume and out and out.resolve() != resume.resolve():
            raise UsageError("--resume writes into the folder that it names; leave --out out")
        self.folder = resume or out or Path("tds-results")
        self.recorded = load_resumable(resume) if resume else None
        self._files_given = bool(deviations or attestations)
        deviations, attestations = (
            deviations or self._kept(DEVIATIONS),
            attestations or self._kept(ATTESTATIONS),
        )
        self._deviations = load_deviations(deviations) if deviations else None
        self._attestations = load_attestations(attestations) if attestations else None

    def excuses(self, outcome: Outcome) -> bool:
        return self._deviations is not None and self._deviations.excuses(outcome)

    def collect(self, suite: Suite, start: RunStart, play: Play) -> Summary:
        declared = declared_texts(self._deviations, self._attestations)
        if not self.recorded:
            benches = identify_benches(suite, None)
            recorder = Recorder.begin(self.folder, start, declared)
            moved = f"The earlier run in {self.folder} was moved to {recorder.earlier}"
        else:
            resumed = resumption(self.recorded, start)
            if not resumed.changes and self._is_finished(self.recorded):
                print("No case is left to run, so the folder stays as it is.", file=sys.stderr)
                return summarise(self.recorded, self._deviations, self._attestations)
            benches = identify_benches(suite, self.recorded) if has_cases_left(self.recorded) else []
            recorder = Recorder.resume(self.folder, declared, resumed)
            moved = f"The reports so far were moved to {recorder.earlier}"
        if recorder.earlier:
            print(moved, file=sys.stderr)
        try:
            with FrameLog(self.folder / CAPTURE) as frames:
                cut_short = play(recorder, frames, benches)
            fails_alone = {} if cut_short else repeat_alone(suite, recorder.run)
            recorder.end(RunEnd(time.time(), cut_short, fails_alone))
            write_capture(recorder.run, self.folder / CAPTURE)
            return write_bundle(recorder.run, self.folder, self._deviations, self._attestations)
        except (UsageError, WriteError, OSError) as error:  # exit code 2 would say that nothing ran
            raise WriteError(
                f"{error}\nThe finished cases are in the record. When the cause is gone, "
                f"go on with `run --resume {self.folder}`."
            ) from None
        finally:
            recorder.close()

    def _kept(self, name: str) -> Path | None:
        return self.folder / name if self.recorded and (self.folder / name).is_file() else None

    def _is_finished(self, run: Run) -> bool:
        """Nothing is left to run, and the reports are there."""
        if self._files_given or has_cases_left(run) or not (self.folder / MANIFEST).exists():
            return False
        return all(difference.kind == "added" for difference in verify(self.folder)[1])
