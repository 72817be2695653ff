"""Measured response times, grouped by their limit and laid out for a plot."""

from collections import defaultdict
from dataclasses import dataclass

from tds_core import catalogue
from tds_core.record import Timing
from tds_reports.summary import Summary
from tds_reports.wording import milliseconds

LIMIT_AT = 80  # per cent of the plot's width; later times pile up at its right edge
MARGINAL = 0.9  # of the limit


@dataclass(frozen=True, slots=True)
class PlotMark:
    left: int  # per cent of the plot's width
    right: int
    late: bool


@dataclass(frozen=True, slots=True)
class ResponseTimes:
    requirement: str | None
    title: str
    limit: str
    count: int
    measured: str
    margin: str
    slowest_case: str
    marks: list[PlotMark]


def response_times(summary: Summary) -> list[ResponseTimes]:
    groups: dict[tuple[str, float], list[tuple[Timing, str]]] = defaultdict(list)
    for case, outcome in summary.cases:
        for timing in outcome.timings:
            groups[timing.requirement or "", timing.limit_ms].append((timing, case.id))
    known = catalogue.requirements()
    rows = []
    for key, limit in sorted(groups, key=lambda group: (not group[0], group)):
        timings = [timing for timing, _ in groups[key, limit]]
        slowest, slowest_case = max(groups[key, limit], key=lambda pair: pair[0].most_ms)
        rows.append(
            ResponseTimes(
                requirement=key or None,
                title=known[key].title if key in known else _unspecified(timings),
                limit=milliseconds(limit, limit),
                count=len(timings),
                measured=milliseconds(min(timing.least_ms for timing in timings), slowest.most_ms),
                margin=_margin(slowest),
                slowest_case=slowest_case,
                marks=list(dict.fromkeys(map(_mark, timings))),
            )
        )
    return rows


def _unspecified(timings: list[Timing]) -> str:
    subjects = {timing.what for timing in timings}
    after = f"after '{subjects.pop()}'" if len(subjects) == 1 else "of various kinds"
    return f"Answers {after}; no requirement sets this limit"


def _margin(slowest: Timing) -> str:
    spare = slowest.limit_ms - slowest.most_ms
    if spare < 0:
        return f"{milliseconds(max(slowest.least_ms - slowest.limit_ms, 0), -spare)} late"
    return milliseconds(spare, spare) + (
        " (marginal)" if slowest.most_ms > MARGINAL * slowest.limit_ms else ""
    )


def _mark(timing: Timing) -> PlotMark:
    scale = LIMIT_AT / max(timing.limit_ms, 1)
    left, right = (round(min(max(ms * scale, 0), 99)) for ms in (timing.least_ms, timing.most_ms))
    return PlotMark(left, right, timing.least_ms > timing.limit_ms)
