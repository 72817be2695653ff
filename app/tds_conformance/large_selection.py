"""Plans a selection on many elements or many configurations, at a cost that follows what is selected.

Only a row that the selection can pick gets all its cases. The record needs the other rows too, to
show what was left out. They are listed once for each behaviour, and again for timers at a range's limit.
"""

from collections.abc import Hashable, Sequence

from tds_conformance.requirement_lists import correct_requirement_lists
from tds_conformance.selection import rows_in_question
from tds_core.profile import Element, Profile
from tds_core.profile.timers import TIMER_RANGES, behaviour, timer_values
from tds_steps.planner import Planned, configurations, plan
from tds_steps.rows import Row

_MOST_LISTED_IN_FULL = 8  # configurations


def is_large(profile: Profile, chosen: set[str] | None) -> bool:
    return chosen == profile.elements.keys() or len(configurations(profile)) > _MOST_LISTED_IN_FULL


def plan_selection(
    rows: list[Row],
    profile: Profile,
    chosen: set[str] | None,
    patterns: Sequence[str],
    excluded: Sequence[str],
) -> list[Planned]:
    """All that `select` may pick, and at least one case of each other row that applies."""
    usual = plan(rows, profile, groups=_one_of_each_kind(configurations(profile)))
    correct_requirement_lists(usual)
    wanted = rows_in_question([item.case for item in usual], patterns, excluded)
    wanted |= {row.id for row in rows if "companion" in row.tags}
    others = [item for item in usual if item.row.id not in wanted]
    return plan([row for row in rows if row.id in wanted], profile, chosen) + others


def _one_of_each_kind(groups: list[list[Element]]) -> list[list[Element]]:
    """Longer timers come first, because they leave room for more rows."""
    kinds: dict[Hashable, list[Element]] = {}
    for group in sorted(groups, key=lambda group: -sum(timer_values(group[0]).values())):
        at_limits = [
            (key, ms)
            for key, ms in timer_values(group[0]).items()
            if ms in (TIMER_RANGES[key].least, TIMER_RANGES[key].most)
        ]
        kinds.setdefault((behaviour(group[0]), *at_limits), group)
    return list(kinds.values())
