"""The effort of every case, from the rehearsal of a sample.

A case takes the waits that its scenario states, and an overhead for preparing, listening and cleaning up.
The overhead depends on the row and on the element's timers. So each row is rehearsed on some of its
elements, and the overhead is carried over to the others by the difference between their mean overheads.
"""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace
from statistics import fmean

from tds_conformance.forecast.rehearsal import Effort, rehearse
from tds_conformance.ordering import restarts_of
from tds_core.profile import Profile
from tds_execution.element_tracker import longest_timer
from tds_execution.feasibility import operations
from tds_steps.planner import Planned

_SAMPLE = 600  # cases, unless there are more rows


def efforts_of(profile: Profile, cases: list[Planned], *, at_once: bool, virtual: bool) -> list[Effort]:
    """In the order of `cases`, all of which can be played."""
    models = {id(item.script): item for item in reversed(cases)}  # like elements share a script
    sample = _sample([item for item in cases if models[id(item.script)] is item and not item.case.generated])
    pinned = (replace(item, stand_ins=item.script.elements[:1]) for item in sample if item.script)
    seen = rehearse(profile, pinned, at_once=at_once, virtual=virtual).efforts
    by_row: dict[str, list[Planned]] = defaultdict(list)
    overheads: dict[Hashable, list[float]] = defaultdict(list)
    for item in sample:
        if item.case.id in seen:
            by_row[item.case.row].append(item)
            overheads[_timers(item)].append(seen[item.case.id].ms - item.waits_ms)
    mean = {timers: fmean(values) for timers, values in overheads.items()}
    usual = fmean(mean.values()) if mean else 0.0

    def effort(item: Planned) -> Effort:
        assert item.script
        if item.case.id in seen:
            return seen[item.case.id]
        own = mean.get(_timers(item), usual)
        if not (others := by_row.get(item.case.row)):
            asked = (op for action in item.script.actions for op in operations(action))
            prompts = sum(op in profile.bench.by_hand for op in asked)
            return Effort(item.waits_ms + own, restarts_of(item.script), prompts)
        beyond = fmean(seen[other.case.id].ms - other.waits_ms - mean[_timers(other)] for other in others)
        return seen[others[0].case.id]._replace(ms=item.waits_ms + max(0.0, own + beyond))

    efforts = {key: effort(item) for key, item in models.items()}
    return [efforts[id(item.script)] for item in cases]


def _sample(cases: list[Planned]) -> list[Planned]:
    """The same number of cases of each row, from each configuration in turn, in their order."""
    by_row: dict[str, list[Planned]] = defaultdict(list)
    for item in cases:
        by_row[item.case.row].append(item)
    if len(cases) <= _SAMPLE:
        return cases
    each = max(1, _SAMPLE // len(by_row))
    chosen: set[str] = set()
    for number, its_cases in enumerate(by_row.values()):
        its_cases.sort(key=lambda item: item.case.id)
        chosen.update(its_cases[(number * each + step) % len(its_cases)].case.id for step in range(each))
    return [item for item in cases if item.case.id in chosen]


def _timers(item: Planned) -> Hashable:
    return max(map(longest_timer, item.script.elements), default=None) if item.script else None
