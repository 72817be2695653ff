"""`run`: test a device and write the evidence."""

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
    site: options.Site = False,
    thorough: options.Thorough = False,
    seed: options.Seed = None,
    steps: options.Steps = None,
    resume: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Go on with the run in this folder.")
    ] = None,
    failed: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Run what did not pass in the run in this folder.")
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

    from tds_conformance.evidence import Evidence
    from tds_conformance.generated.options import asked_for
    from tds_conformance.request import Request
    from tds_conformance.rerun import narrowed_start, rerun_of
    from tds_conformance.resuming import last_request
    from tds_conformance.running import SuiteRun
    from tds_conformance.wiring import check_credentials
    from tds_reports.console import summary_text
    from tds_reports.findings.reruns import rerun_in

    for described in profiles:
        check_credentials(described)
    evidence = Evidence(out, resume, deviations, attestations)
    request = Request(
        profile or [],
        profiles,
        select or [],
        features or [],
        element or [],
        all_elements,
        at_once,
        excluded=exclude or [],
        site=site,
        thorough=asked_for(
            thorough, seed, steps, select or [], budget=bool(budget), continues=bool(resume or failed)
        ),
    )
    if evidence.recorded:
        request = request.continuing(last_request(evidence.recorded))
    rerun = rerun_in(evidence.recorded.start) if evidence.recorded else None
    if failed:
        if resume:
            raise UsageError("--failed starts a new run, and cannot be combined with --resume")
        request, rerun = rerun_of(failed, request)
        if not rerun.cases:
            typer.echo(f"Every case passed in {failed}, so nothing is left to run.")
            raise typer.Exit(0)
    suite = request.suite()
    start = narrowed_start(request, suite, rerun) if rerun else request.start(suite)
    summary = evidence.collect(
        suite,
        start,
        lambda recorder, frames, benches: SuiteRun(
            suite,
            recorder,
            frames,
            request.overlaps,
            fail_fast,
            evidence.excuses,
            budget_s,
            identified=benches,
        ).run(),
    )
    typer.echo(f"{summary_text(summary)}\nEvidence: {evidence.folder / 'report.html'}")
    raise typer.Exit(summary.exit_code)
