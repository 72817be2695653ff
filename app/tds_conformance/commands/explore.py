"""`explore`: look for faults with scenarios that nobody wrote."""

import secrets
import shlex
from pathlib import Path
from typing import Annotated

import typer

DEFAULT_STEPS = 20_000
_DEFAULT_OUT = Path("tds-exploration")  # not that of `run`, which would move a finding aside as it replays it


def command(
    profile: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The device's profile [default: the reference].")
    ] = None,
    seed: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, max=2**53 - 1, help="Repeats an earlier exploration."),
    ] = None,
    steps: Annotated[
        int, typer.Option(metavar="N", min=1, max=10**9, help="How many stimuli and waits in all.")
    ] = DEFAULT_STEPS,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the evidence goes.")] = _DEFAULT_OUT,
) -> None:
    """Play generated tests with new seeds, and shrink what fails to a short feature."""
    from tds_core.profile import load_profile

    described = load_profile(profile) if profile else None

    from tds_adapters.capture import FrameLog, write_capture
    from tds_conformance.exploration.exploration_run import ExplorationRun
    from tds_reports.bundle import write_bundle
    from tds_reports.console import summary_text
    from tds_reports.folder import CAPTURE

    exploration = ExplorationRun(described, secrets.randbelow(10**6) if seed is None else seed, steps, out)
    if earlier := exploration.recorder.earlier:
        typer.echo(f"The earlier run in {out} was moved to {earlier}", err=True)
    typer.echo(f"Exploring with --seed {exploration.seed}", err=True)
    capture = out / CAPTURE
    with FrameLog(capture) as frames:
        run = exploration.run(frames)
    write_capture(run, capture)
    summary = write_bundle(run, out)
    typer.echo(
        f"{summary_text(summary)}\nSteps passed: {exploration.steps:,}\nEvidence: {out / 'report.html'}"
    )
    if exploration.feature:
        words = [*(["--profile", str(profile)] if profile else []), "--features", str(exploration.feature)]
        typer.echo(f"Replay:   tds-conformance run {shlex.join(words)}")
    raise typer.Exit(summary.exit_code)
