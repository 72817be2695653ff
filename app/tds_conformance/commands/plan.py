"""`plan`: what a run would do, without a device."""

import gc
from pathlib import Path
from typing import Annotated

import typer

from tds_conformance import options
from tds_conformance.durations import parse_budget
from tds_core.errors import UsageError


def command(
    profile: options.Profiles = None,
    select: options.Select = None,
    exclude: options.Exclude = None,
    budget: options.Budget = None,
    features: options.Features = None,
    element: options.Elements = None,
    all_elements: options.AllElements = False,
    at_once: options.AtOnce = False,
    site: options.Site = False,
    thorough: options.Thorough = False,
    seed: options.Seed = None,
    steps: options.Steps = None,
    brief: Annotated[bool, typer.Option("--brief", help="Leave out the list of cases.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the plan as JSON.")] = False,
    type_profile: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the profile for this product's type test, and plan that."),
    ] = None,
) -> None:
    """List the cases in running order, with what each will take, and estimate the run's duration."""
    from tds_core.profile import load_profile

    budget_s = parse_budget(budget)
    paths = profile or []
    profiles = [load_profile(path) for path in paths]
    if type_profile:
        if len(paths) != 1 or site:
            raise UsageError("--type-profile needs the site's profile as the one --profile, and no --site")
        from tds_conformance.type_profile_file import write_type_profile

        written, description = write_type_profile(profiles[0], paths[0], type_profile)
        typer.echo(description, err=as_json)
        paths, profiles, brief = [written], [load_profile(written)], True

    from tds_conformance.forecast.printing import plan_json, plan_text
    from tds_conformance.generated.options import asked_for
    from tds_conformance.request import Request

    request = Request(
        paths,
        profiles,
        select or [],
        features or [],
        element or [],
        all_elements,
        at_once,
        excluded=exclude or [],
        site=site,
        thorough=asked_for(thorough, seed, steps, select or [], budget=bool(budget)),
    )
    gc.disable()  # nearly all that a plan makes stays alive, so collections would only take time
    try:
        typer.echo(plan_json(request, budget_s) if as_json else plan_text(request, budget_s, brief=brief))
    finally:
        gc.freeze()
        gc.enable()
