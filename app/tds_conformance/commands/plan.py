"""`plan`: what a run would do, without a device."""

from typing import Annotated

import typer

from tds_conformance import options


def command(
    profile: options.Profiles = None,
    select: options.Select = None,
    exclude: options.Exclude = None,
    features: options.Features = None,
    element: options.Elements = None,
    all_elements: options.AllElements = False,
    at_once: options.AtOnce = False,
    brief: Annotated[bool, typer.Option("--brief", help="Leave out the list of cases.")] = False,
) -> None:
    """List the cases that apply and those that do not, and estimate the run's duration."""
    from tds_core.profile import load_profile

    profiles = [load_profile(path) for path in profile or ()]

    from tds_conformance.forecast import forecast_text
    from tds_conformance.request import Request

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
    typer.echo(forecast_text(request.suite(), at_once=at_once, brief=brief))
