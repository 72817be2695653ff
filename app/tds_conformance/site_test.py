"""The cases of `--site`: every element is checked for its declared values."""

from collections.abc import Sequence
from dataclasses import replace

from tds_conformance.selection import select
from tds_conformance.suite import Suite, bundled_profile, check_elements, plan_suite, site_features
from tds_conformance.type_profile import RANGE_ENDS, cases_left_to_the_site
from tds_core.profile import Profile
from tds_steps.planner import Planned, plan, without_idle_rows
from tds_steps.rows import parse_features


def site_cases(profile: Profile) -> list[Planned]:
    rows = parse_features(site_features())
    return without_idle_rows(rows, plan(rows, profile, set(profile.elements)), profile.sci.tds)


def plan_site_test(
    profiles: Sequence[Profile],
    patterns: Sequence[str] = (),
    *,
    elements: Sequence[str] = (),
    excluded: Sequence[str] = (),
) -> Suite:
    """The ordinary cases stay in the suite, unselected, as what a type test still has to show.

    Only those are selected that the type test cannot show. The rows for the ends of a timer's range are left
    out, since the site cases measure those values.
    """
    ordinary = plan_suite(profiles or [bundled_profile()])
    (target,) = ordinary.targets
    profile = target.profile
    check_elements(elements, profile.elements)
    left = cases_left_to_the_site(profile, ordinary.cases)
    for item in ordinary.cases:
        item.case.selected = item.case.id in left
    cases = site_cases(profile) + [item for item in ordinary.cases if item.case.feature != RANGE_ENDS]
    for item in cases if elements else ():
        item.case.selected &= item.case.element in elements
    if patterns or excluded:
        select([item for item in cases if item.case.selected], patterns, excluded, list)
    return Suite(ordinary.features | site_features(), [replace(target, bundled=not profiles)], cases)
