"""The effort of every case, from the rehearsal of a sample.

A case takes the waits that its scenario states, and an overhead for preparing, listening and cleaning up.
The overhead depends on the row and on the element's timers. A row that is rehearsed on one element
carries its overhead over to the others, by the difference between their means. Other rows get the mean.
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

_MOST_REHEARSED = 600  # of more cases than this, a sample is taken
_SAMPLE = 120  # about this many, besides the rows with a procedure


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
            if not _has_procedure(item):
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
        beyond = fmean(
            seen[other.case.id].ms - other.waits_ms - mean.get(_timers(other), usual) for other in others
        )
        return seen[others[0].case.id]._replace(ms=item.waits_ms + max(0.0, own + beyond))

    efforts = {key: effort(item) for key, item in models.items()}
    return [efforts[id(item.script)] for item in cases]


def _sample(cases: list[Planned]) -> list[Planned]:
    """Each row with a procedure and some of the others, on each configuration in turn, in their order."""
    if len(cases) <= _MOST_REHEARSED:
        return cases
    by_row: dict[str, list[Planned]] = defaultdict(list)
    for item in sorted(cases, key=lambda item: item.case.id):
        by_row[item.case.row].append(item)
    special = [its_cases for its_cases in by_row.values() if _has_procedure(its_cases[0])]
    plain = [its_cases for its_cases in by_row.values() if not _has_procedure(its_cases[0])]
    each = max(1, _SAMPLE // len(by_row))
    chosen = {
        its_cases[(number * each + step) % len(its_cases)].case.id
        for number, its_cases in enumerate([*special, *plain[:: max(1, len(plain) // _SAMPLE)]])
        for step in range(each)
    }
    return [item for item in cases if item.case.id in chosen]


def _has_procedure(item: Planned) -> bool:
    """Its scenario does not state how long that takes."""
    return item.script is not None and any(action.procedure for action in item.script.actions)


def _timers(item: Planned) -> Hashable:
    return max(map(longest_timer, item.script.elements), default=None) if item.script else None
