"""The option that would shorten a run most."""

from collections import Counter
from collections.abc import Iterator
from statistics import fmean
from typing import NamedTuple

from tds_conformance.forecast.estimate import CaseForecast, Forecast, scheduled
from tds_conformance.forecast.rehearsal import Effort
from tds_conformance.ordering import restarts_of, running_order
from tds_conformance.request import Request
from tds_conformance.site_test import site_cases
from tds_conformance.type_profile import ROUGH_STRIDE, rough_type_test
from tds_steps.planner import Planned

_WORTHWHILE = 0.9  # of the time as planned
_SURELY_LESS = 0.5  # the same for the type test, whose time comes from a small sample


class Saving(NamedTuple):
    option: str
    seconds: float  # that the run would then take, with its restarts


def best_saving(request: Request, planned: Forecast) -> Saving | None:
    """One that keeps the run complete is preferred to leaving cases out."""
    if not planned.played:
        return None
    best = min(_complete_alternatives(request, planned), key=lambda saving: saving.seconds, default=None)
    if best and best.seconds < _WORTHWHILE * planned.seconds_with_restarts:
        return best
    return _without_longest_feature(request, planned)


def _complete_alternatives(request: Request, planned: Forecast) -> Iterator[Saving]:
    if not request.overlaps:
        yield Saving("--at-once", _seconds(planned, planned.played, at_once=True))
    whole = not (request.patterns or request.excluded or request.feature_paths or request.elements)
    if whole and request.profiles and not request.site:
        profile = planned.target.profile
        overhead_ms = fmean(entry.effort.ms - entry.planned.waits_ms for entry in planned.played)

        def roughly(cases: list[Planned]) -> list[CaseForecast]:
            return [
                CaseForecast(
                    item, None, None, Effort(item.waits_ms + overhead_ms, restarts_of(item.script), 0)
                )
                for item in cases
                if item.script and not item.obstacle
            ]

        seconds = ROUGH_STRIDE * _seconds(planned, roughly(rough_type_test(profile)), at_once=False)
        seconds += _seconds(planned, roughly(running_order(site_cases(profile))), at_once=True)
        if seconds < _SURELY_LESS * planned.seconds_with_restarts:
            yield Saving("a type test (plan --type-profile FILE) and a site test (--site)", seconds)


def _without_longest_feature(request: Request, planned: Forecast) -> Saving | None:
    """A site test has one feature, so there it is the longest scenario."""

    def pattern(entry: CaseForecast) -> str:
        case = entry.planned.case
        return "/".join(case.row.split("/")[:2]) if case.site else case.feature.removesuffix(".feature")

    spent = Counter[str]()
    for entry in planned.played:
        spent[pattern(entry)] += round(entry.effort.ms + 1000 * entry.effort.restarts * planned.restart_s)
    if len(spent) < 2:
        return None
    ((longest, _),) = spent.most_common(1)
    others = [entry for entry in planned.played if pattern(entry) != longest]
    seconds = _seconds(planned, others, at_once=request.overlaps)
    return Saving(f"--exclude {longest}, which leaves the run incomplete", seconds)


def _seconds(planned: Forecast, entries: list[CaseForecast], *, at_once: bool) -> float:
    return Forecast(
        planned.target, scheduled(planned.target, entries, at_once=at_once), []
    ).seconds_with_restarts
