"""The forecast for one device: what becomes of each case, when, and how long the run takes."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from itertools import takewhile
from typing import NamedTuple, get_args

from tds_conformance.forecast.efforts import efforts_of
from tds_conformance.forecast.rehearsal import Effort
from tds_conformance.forecast.timetable import timetable
from tds_conformance.suite import Target
from tds_core.ports import BenchCapabilities
from tds_core.profile import Profile
from tds_core.profile.connections import ByHand
from tds_core.record import Verdict
from tds_execution.feasibility import Limitation, answers_maintainer, bench_limitation
from tds_execution.lanes import most_lanes
from tds_steps.planner import Planned

_NO_EFFORT = Effort(0, 0, 0)


class Expected(StrEnum):
    RUN = "run"
    INCONCLUSIVE = "inconclusive"
    NOT_APPLICABLE = "not-applicable"


class CaseForecast(NamedTuple):
    planned: Planned
    element: str | None
    limitation: Limitation | None  # why it will not be played
    effort: Effort = _NO_EFFORT
    end_s: float = 0  # since the start of the run, without restarts

    @property
    def expected(self) -> Expected:
        return Expected(self.limitation.verdict.value) if self.limitation else Expected.RUN


@dataclass(frozen=True)
class Forecast:
    target: Target
    played: list[CaseForecast]  # in the order in which they start
    unplayed: list[CaseForecast]

    @cached_property
    def seconds(self) -> float:
        """Without restarts."""
        return max((entry.end_s for entry in self.played), default=0)

    @cached_property
    def restarts(self) -> int:
        return sum(entry.effort.restarts for entry in self.played)

    @property
    def prompts(self) -> int:
        return sum(entry.effort.prompts for entry in self.played)

    @property
    def cannot_pass(self) -> list[CaseForecast]:
        """They are played and can fail, but no rig shows the answer to the maintainer that they test."""
        if "maintainer" in _assumed_bench(self.target.profile).events:
            return []
        return [
            each for each in self.played if each.planned.script and answers_maintainer(each.planned.script)
        ]

    @property
    def restart_s(self) -> float:
        """What one restart adds to the run at most."""
        return self.target.profile.product.boot_ms / 1000 / len(self.target.benches)

    @property
    def seconds_with_restarts(self) -> float:
        return self.seconds + self.restarts * self.restart_s

    @cached_property
    def of_features(self) -> "Forecast":
        """Without the generated cases, which come last."""
        played = [entry for entry in self.played if not entry.planned.case.generated]
        return Forecast(self.target, played, self.unplayed)

    def within(self, budget_s: float) -> "Forecast":
        """Up to the first case that would end later, with `boot_ms` for each restart."""
        restarts = 0

        def fits(entry: CaseForecast) -> bool:
            nonlocal restarts
            restarts += entry.effort.restarts
            return entry.end_s + restarts * self.restart_s <= budget_s

        return Forecast(self.target, list(takewhile(fits, self.played)), self.unplayed)


def forecast(target: Target, cases: list[Planned], *, at_once: bool, virtual: bool = False) -> Forecast:
    """`cases` are in running order. Times are those of the real clock, unless `virtual`."""
    profile = target.profile
    bench = _assumed_bench(profile)
    playable: set[int] = set()  # scripts, which like elements share
    to_play: list[CaseForecast] = []
    unplayed: list[CaseForecast] = []
    for item in cases:
        limitation = None if id(item.script) in playable else _limitation(item, bench)
        if not limitation:
            playable.add(id(item.script))
        (unplayed if limitation else to_play).append(CaseForecast(item, item.case.element, limitation))
    efforts = efforts_of(profile, [entry.planned for entry in to_play], at_once=at_once, virtual=virtual)
    played = [entry._replace(effort=effort) for entry, effort in zip(to_play, efforts, strict=True)]
    return Forecast(target, scheduled(target, played, at_once=at_once), unplayed)


def scheduled(target: Target, played: list[CaseForecast], *, at_once: bool) -> list[CaseForecast]:
    """With the element and the end of each. Identical benches share the time evenly."""
    entries = {entry.planned.case.id: entry for entry in played}
    slots = timetable(
        [entry.planned for entry in played],
        {name: entry.effort.ms for name, entry in entries.items()},
        most_lanes(target.profile) if at_once else 1,
    )
    ms_in_a_second = 1000 * len(target.benches)
    return [
        entries[slot.case]._replace(element=slot.element, end_s=slot.end_ms / ms_in_a_second)
        for slot in slots
    ]


def _assumed_bench(profile: Profile) -> BenchCapabilities:
    """A rig is taken to offer everything. Without one there is only what a person does."""
    bench = profile.bench
    if bench.link == "operator":
        return BenchCapabilities("real", bench.by_hand, frozenset(), by_hand=bench.by_hand)
    return BenchCapabilities(
        bench.clock, frozenset(get_args(ByHand)), frozenset({"maintainer"}), by_hand=bench.by_hand
    )


def _limitation(item: Planned, bench: BenchCapabilities) -> Limitation | None:
    if not item.script or item.obstacle:
        verdict = Verdict.INCONCLUSIVE if item.script else Verdict.NOT_APPLICABLE
        return Limitation(verdict, item.obstacle or "", item.lacks_room)
    return bench_limitation(item.script, bench, frozenset())
