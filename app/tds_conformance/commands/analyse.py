"""`analyse`: judge a device from capture files alone."""

import time
from pathlib import Path
from typing import Annotated

import typer

from tds_core.errors import UsageError

_MOST_FAILURES_SHOWN = 10


def command(
    captures: Annotated[
        list[Path], typer.Argument(metavar="CAPTURE...", help="pcap or pcapng files, gzipped or not.")
    ],
    profile: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Adds the device's variants, commands and timers.")
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the evidence goes.")] = Path("tds-results"),
) -> None:
    """Judge a device from a capture of its link, and explain the link. Needs no bench and no settings."""
    from tds_core.profile import load_profile

    described = load_profile(profile) if profile else None
    _refuse_to_move(captures, out)

    from tds_conformance.analysis.recording import analyse
    from tds_core.record import RunEnd, Verdict
    from tds_reports.bundle import write_bundle
    from tds_reports.captures.description import capture_text
    from tds_reports.console import failure_text, summary_text
    from tds_reports.store import Recorder

    run = analyse(captures, described, profile)
    assert run.start.capture
    recorder = Recorder.begin(out, run.start)
    if recorder.earlier:
        typer.echo(f"The earlier run in {out} was moved to {recorder.earlier}", err=True)
    for seen in run.sightings:
        recorder.saw(seen)
    for outcome in run.outcomes.values():
        recorder.add(outcome)
    recorder.end(RunEnd(time.time()))
    summary = write_bundle(recorder.run, out)
    failed = [
        failure_text(case, outcome) for case, outcome in summary.cases if outcome.verdict is Verdict.FAIL
    ]
    parts = [capture_text(run.start.capture), *failed[:_MOST_FAILURES_SHOWN], summary_text(summary)]
    typer.echo("\n".join([*parts, f"Evidence: {out / 'report.html'}"]))
    raise typer.Exit(summary.exit_code)


def _refuse_to_move(captures: list[Path], out: Path) -> None:
    """Writing the results would set aside the run that a capture belongs to."""
    from tds_reports.folder import CAPTURE

    if any(path.resolve() == (out / CAPTURE).resolve() for path in captures):
        raise UsageError(f"{out / CAPTURE} lies where the results would go; give another folder with --out")
