"""`run`: test a device and write the evidence."""

import time
from pathlib import Path
from typing import Annotated

import typer

from tds_conformance import options
from tds_conformance.durations import parse_budget
from tds_core.errors import UsageError


def command(
    profile: options.Profiles = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where the evidence goes [default: tds-results].")
    ] = None,
    select: options.Select = None,
    exclude: options.Exclude = None,
    budget: options.Budget = None,
    fail_fast: Annotated[bool, typer.Option("--fail-fast", help="Stop at the first failure.")] = False,
    features: options.Features = None,
    element: options.Elements = None,
    all_elements: options.AllElements = False,
    at_once: options.AtOnce = False,
    resume: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Go on with the run in this folder.")
    ] = None,
    deviations: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Known deviations that do not fail the job.")
    ] = None,
    attestations: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Answers to the inspection requirements.")
    ] = None,
) -> None:
    """Run the suite against a device, or against the bundled reference."""
    from tds_core.profile import load_profile

    budget_s = parse_budget(budget)
    profiles = [load_profile(path) for path in profile or ()]  # first, so that a wrong one is refused quickly

    from tds_adapters.capture import FrameLog, write_capture
    from tds_conformance.request import Request, check_resumable
    from tds_conformance.running import Execution
    from tds_conformance.wiring import check_credentials
    from tds_core.record import RunEnd
    from tds_reports.attestations import load_attestations
    from tds_reports.bundle import write_bundle
    from tds_reports.console import summary_text
    from tds_reports.deviations import load_deviations
    from tds_reports.folder import CAPTURE
    from tds_reports.store import Recorder, load_run

    for described in profiles:
        check_credentials(described)
    known = load_deviations(deviations) if deviations else None
    attested = load_attestations(attestations) if attestations else None
    request = Request(
        profile or [],
        profiles,
        select or [],
        features or [],
        element or [],
        all_elements,
        at_once,
        excluded=exclude or [],
    )
    if resume:
        if out and out.resolve() != resume.resolve():
            raise UsageError("--resume writes into the folder that it names; leave --out out")
        recorded = load_run(resume).start
        request = request.continuing(recorded)
    suite = request.suite()
    start = request.start(suite)
    folder = resume or out or Path("tds-results")
    if resume:
        check_resumable(recorded, start)
    recorder = Recorder.resume(folder) if resume else Recorder.begin(folder, start)
    if recorder.earlier:
        typer.echo(f"The earlier run in {folder} was moved to {recorder.earlier}", err=True)
    capture = folder / CAPTURE
    with FrameLog(capture) as frames:
        excused = known.excuses if known else lambda _: False
        cut_short = Execution(suite, recorder, frames, request.at_once, fail_fast, excused, budget_s).run()
    recorder.end(RunEnd(time.time(), cut_short))
    write_capture(recorder.run, capture)
    summary = write_bundle(recorder.run, folder, known, attested)
    typer.echo(f"{summary_text(summary)}\nEvidence: {folder / 'report.html'}")
    raise typer.Exit(summary.exit_code)
