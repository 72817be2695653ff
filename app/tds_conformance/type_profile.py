"""The profile for a type test: few elements, and the shortest timers that leave room for every case."""

from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from math import ceil

from tds_conformance.suite import bundled_features
from tds_core.profile import Element, Profile
from tds_core.profile.timers import TIMER_RANGES, behaviour, timer_values, with_timers
from tds_core.time_limits import NOTICE_MS
from tds_execution.feasibility import SHORTEST_TIMER_BY_HAND_MS, timer_too_short_by_hand
from tds_execution.room import shortfalls
from tds_execution.script import NotApplicable
from tds_steps.phrases.timing import TimerTooShort
from tds_steps.planner import Planned, compile_row, names_others, plan
from tds_steps.rows import Row

ROUGH_STRIDE = 5
RANGE_ENDS = "configuration/timer_ranges.feature"  # each of its rows needs one value of its own
# Every row outside `RANGE_ENDS` applies with these, so they serve where only that matters.
_USUAL_TIMERS = dict.fromkeys(TIMER_RANGES, 2000) | {"sweep_min_ms": 3000, "sweep_max_ms": 8000}


def type_profile(site: Profile) -> Profile:
    """Its elements are some of the site's own, so that only their timers have to be set anew."""
    kept = _kept_elements(site)
    return _reduced(site, kept, _shortest_timers(site, kept))


def rough_type_test(site: Profile) -> list[Planned]:
    """About the cases and waits of the type test, for a sample of its rows and without the search for its
    timers. Each case stands for `ROUGH_STRIDE` cases."""
    return plan(_rows()[::ROUGH_STRIDE], _reduced(site, _kept_elements(site), _USUAL_TIMERS))


def cases_left_to_the_site(site: Profile, cases: Iterable[Planned]) -> set[str]:
    """The ids of the site's cases with two elements whose row does not apply in its type test."""
    doubtful = [item for item in cases if item.script and item.case.element and names_others(item.row)]
    reduced = _reduced(site, _kept_elements(site), _USUAL_TIMERS)
    shown = _applying(reduced, {item.row.id: item.row for item in doubtful}.values())
    return {item.case.id for item in doubtful if _key(site, item) not in shown}


def _rows() -> list[Row]:
    return [row for row in bundled_features()[1] if row.feature != RANGE_ENDS]


def _key(profile: Profile, item: Planned) -> tuple[str, Hashable]:
    return item.row.id, behaviour(profile.elements[item.case.element or ""])


def _applying(profile: Profile, rows: Iterable[Row]) -> dict[tuple[str, Hashable], Planned]:
    return {_key(profile, item): item for item in plan(rows, profile) if item.script}


def _kept_elements(site: Profile) -> set[str]:
    """The best wired element of each behaviour, and those that its cases with two elements need."""
    firsts: dict[Hashable, Element] = {}
    for element in sorted(site.elements.values(), key=lambda each: _unreached(site, each)):
        firsts.setdefault(behaviour(element), element)
    kept = {element.id for element in firsts.values()}
    rows = [row for row in _rows() if names_others(row)]
    shown = _applying(_reduced(site, kept, _USUAL_TIMERS), rows)
    for key, item in _applying(_reduced(site, site.elements, _USUAL_TIMERS), rows).items():
        if key not in shown and item.script:
            kept.update(element.id for element in item.script.elements)
            shown = _applying(_reduced(site, kept, _USUAL_TIMERS), rows)
    return kept


def _unreached(site: Profile, element: Element) -> int:
    return sum(not site.bench.reaches(point) for point in element.point_ids)


def _reduced(site: Profile, kept: Collection[str], timers: Mapping[str, int]) -> Profile:
    tables = {
        table: tuple(with_timers(element, timers) for element in getattr(site, table) if element.id in kept)
        for table in ("axle_counter", "track_circuit", "tdp")
    }
    return site.model_copy(update=tables)


def _shortest_timers(site: Profile, kept: Collection[str]) -> dict[str, int]:
    """Starts from one step and raises each timer by what a row lacks, until no row lacks anything."""
    timers = {key: limits.step for key, limits in TIMER_RANGES.items()}
    rows = [item for item in plan(_rows(), _reduced(site, kept, _USUAL_TIMERS)) if _is_timed(item)]
    margin = NOTICE_MS + 2 * max(site.bench.effective_latency_ms, site.sci_latency_ms)
    before: dict[str, int] = {}
    while timers != before:
        before = dict(timers)
        profile = _reduced(site, kept, timers)
        for item in rows:
            while _raise(timers, _needs(item.row, profile, item.case.element or "")):
                profile = _reduced(site, kept, timers)
        # A device that mixes the two up is seen only if they differ by more than the margin.
        shorter, longer = sorted(("notification_delay_ms", "inhibition_ms"), key=timers.__getitem__)
        _raise(timers, [(longer, timers[shorter] + margin + 1)])
    return timers


def _is_timed(item: Planned) -> bool:
    return bool(item.script and item.script.elements and timer_values(item.script.elements[0]))


def _needs(row: Row, profile: Profile, element: str) -> Iterator[tuple[str, float]]:
    """The first timer that is too short for the row, with the least value that could do."""
    try:
        script = compile_row(row, profile, profile.elements[element])[0]
    except TimerTooShort as refusal:
        yield refusal.key, refusal.least_ms
        return
    except NotApplicable:
        return
    if found := timer_too_short_by_hand(script, profile.bench.by_hand):
        yield found.timer.kind.key, SHORTEST_TIMER_BY_HAND_MS
    for timer, short_ms in shortfalls(script):
        yield timer.kind.key, timer.ms + short_ms


def _raise(timers: dict[str, int], needs: Iterable[tuple[str, float]]) -> bool:
    """Raises the first timer that can still be raised. The later needs may follow from that one."""
    for key, least_ms in needs:
        limits = TIMER_RANGES[key]
        value = min(limits.most, ceil(least_ms / limits.step) * limits.step)
        if value > timers[key]:
            timers[key] = value
            return True
    return False
