"""What `--select` picks."""

from collections.abc import Callable, Sequence

from tds_core.errors import UsageError
from tds_core.record import Case
from tds_core.user_files import did_you_mean
from tds_steps.planner import Planned


def _names(case: Case) -> set[str]:
    """Every pattern that picks the case."""
    numbers = case.sd.split(".") if case.sd else []
    folders = case.feature.removesuffix(".feature").split("/")
    scenario = case.row.split("/")
    return {
        case.id,
        case.feature,
        *("/".join(scenario[:end]) for end in range(1, len(scenario) + 1)),
        *(f"SD-{'.'.join(numbers[:end])}" for end in range(1, len(numbers) + 1)),
        *(["SD"] if numbers else []),
        *("/".join(folders[:end]) for end in range(1, len(folders) + 1)),
        *case.requirements,
        *(key.split("@")[0] for key in case.requirements),
        *case.rulings,
    }


def select(cases: list[Planned], patterns: Sequence[str], fully_claimed: Callable[[], list[Planned]]) -> None:
    """Unselect what no pattern picks.

    A requirement that binds only what the profile does not claim picks its rows as they are planned for
    `fully_claimed`, so that the run says "not applicable" and not "no such thing".
    """
    names = [{name.casefold() for name in _names(item.case)} for item in cases]
    picked: set[int] = set()
    for pattern in patterns:
        wanted = pattern.strip().casefold()
        found = {index for index, its_names in enumerate(names) if wanted in its_names}
        if not found:
            rows = {p.case.row for p in fully_claimed() if wanted in map(str.casefold, p.case.requirements)}
            found = {index for index, item in enumerate(cases) if item.case.row in rows and not item.script}
        if not found:
            known = {
                name for item in cases for name in _names(item.case) if ("/" in name) == ("/" in pattern)
            }
            raise UsageError(
                f"--select {pattern}: no diagram, requirement, ruling, feature or case of this run "
                f"matches{did_you_mean(pattern, sorted(known))}"
            )
        picked |= found
    places = {cases[index].case.id.rpartition("@")[2] for index in picked if cases[index].script}
    for index, item in enumerate(cases):
        # A companion reports what was seen during the other cases of its element.
        companion = "companion" in item.row.tags and item.case.id.rpartition("@")[2] in places
        item.case.selected &= index in picked or companion
