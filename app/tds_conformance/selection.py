"""What `--select` and `--exclude` pick."""

from collections.abc import Callable, Hashable, Sequence

from tds_core.errors import UsageError
from tds_core.record import Case
from tds_core.user_files import did_you_mean
from tds_steps.planner import Planned


def _names(case: Case) -> set[str]:
    """Every pattern that picks the case, other than its id."""
    numbers = case.sd.split(".") if case.sd else []
    folders = case.feature.removesuffix(".feature").split("/")
    scenario = case.row.split("/")
    return {
        case.feature,
        *("/".join(scenario[:end]) for end in range(1, len(scenario) + 1)),
        *(f"SD-{'.'.join(numbers[:end])}" for end in range(1, len(numbers) + 1)),
        *(["SD"] if numbers else []),
        *("/".join(folders[:end]) for end in range(1, len(folders) + 1)),
        *case.requirements,
        *(key.split("@")[0] for key in case.requirements),
        *case.rulings,
    }


def select(
    cases: list[Planned],
    patterns: Sequence[str],
    excluded: Sequence[str],
    fully_claimed: Callable[[], list[Planned]],
) -> None:
    """Unselect what none of `patterns` picks, if there are any, and what one of `excluded` picks.

    A requirement that binds only what the profile does not claim picks its rows as they are planned for
    `fully_claimed`, so that the run says "not applicable" and not "no such thing".
    """
    picked = _picked(cases, "--select", patterns, fully_claimed) if patterns else set(range(len(cases)))
    dropped = _picked(cases, "--exclude", excluded, fully_claimed)
    picked -= dropped
    places = {cases[index].case.id.rpartition("@")[2] for index in picked if cases[index].script}
    for index, item in enumerate(cases):
        # A companion reports what was seen during the other cases of its element.
        companion = "companion" in item.row.tags and item.case.id.rpartition("@")[2] in places
        item.case.selected &= index in picked or (companion and index not in dropped)
    if excluded and not any(item.case.selected for item in cases):
        raise UsageError("--exclude leaves no case to run")


def rows_in_question(cases: list[Case], patterns: Sequence[str], excluded: Sequence[str]) -> set[str]:
    """The rows that may be selected on some element, or are named with one, judging by these cases."""
    wanted, unwanted = ({pattern.strip().casefold() for pattern in each} for each in (patterns, excluded))
    by_id = {pattern.rpartition("@")[0] for pattern in wanted | unwanted}
    found = set()
    for case in cases:
        names = {name.casefold() for name in _names(case)}
        if case.row.casefold() in by_id or ((names & wanted or not wanted) and not names & unwanted):
            found.add(case.row)
    return found


def _picked(
    cases: list[Planned], option: str, patterns: Sequence[str], fully_claimed: Callable[[], list[Planned]]
) -> set[int]:
    if not patterns:
        return set()
    # The cases of a row on like elements have the same names, except for their ids.
    alike: dict[Hashable, list[int]] = {}
    named: dict[str, list[int]] = {}
    for index, item in enumerate(cases):
        alike.setdefault((item.case.row, *item.case.requirements), []).append(index)
        named[item.case.id] = [index]
    for indexes in alike.values():
        for name in _names(cases[indexes[0]].case):
            named.setdefault(name, []).extend(indexes)
    picked: set[int] = set()
    for pattern in patterns:
        wanted = pattern.strip().casefold()
        found = {index for name, indexes in named.items() if name.casefold() == wanted for index in indexes}
        if not found:
            rows = {p.case.row for p in fully_claimed() if wanted in map(str.casefold, p.case.requirements)}
            found = {index for index, item in enumerate(cases) if item.case.row in rows and not item.script}
        if not found:
            known = sorted(name for name in named if ("/" in name) == ("/" in pattern))
            raise UsageError(
                f"{option} {pattern}: no diagram, requirement, ruling, feature or case of this run "
                f"matches{did_you_mean(pattern, known)}"
            )
        picked |= found
    return picked
