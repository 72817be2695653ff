"""What the suite knows of every element from one case to the next."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf
from typing import Any

from tds_core.profile import AxleCounter, Element, Profile, Tdp, TrackCircuit
from tds_core.telegrams import SWEEP_STATES, Occupancy, OccupancyStatus, TdpStatus
from tds_execution.judging.safety_rule import CountedVacancy, TrackCircuitVacancy

_CLEARING = ("FC-U", "FC-C", "ACK", "visual-sweep")
_SLOWEST_LIMIT_MS = 700


def longest_timer(element: Element) -> int:
    """How long after a wheel the element may still change by itself, outside a sweep."""
    if isinstance(element, AxleCounter):
        return max(element.inhibition_ms, element.notification_delay_ms)
    return max(element.delay_ms, element.undefined_pattern_delay_ms) if isinstance(element, Tdp) else 0


@dataclass(slots=True)
class TrackedElement:
    element: Element
    vacancy: CountedVacancy | TrackCircuitVacancy | None
    status: OccupancyStatus | TdpStatus | None = None
    timers_end: float = -inf  # when the timers of its last wheel are over
    unjudged_until: float = inf  # until then, a case about another element ignores its telegrams
    status_in_doubt: bool = False  # a case went wrong on it, so its reported status may be wrong
    stuck: int = 0  # cases in a row for which it could not be brought to its starting state
    obstacle: str | None = None
    swept_last: bool = False  # a sweep was commanded since the last FC-U
    inputs_set: bool = False  # a track circuit's inputs are known; it hides them while disturbed

    @property
    def sweeping(self) -> bool:
        return isinstance(self.status, OccupancyStatus) and self.status.occupancy in SWEEP_STATES


class ElementTracker(dict[str, TrackedElement]):
    def __init__(self, profile: Profile) -> None:
        super().__init__()
        self._profile = profile
        self._grace_ms = max(profile.sci.grace_ms, _SLOWEST_LIMIT_MS)
        self.interrupted_since_report = True  # a restart or a failure may explain an initial state
        self.failures: dict[str, list[str]] = {}  # injected by us, with the elements that failed along
        for element in profile.elements.values():
            vacancy: CountedVacancy | TrackCircuitVacancy | None = None
            if isinstance(element, AxleCounter):
                vacancy = CountedVacancy(element, self._grace_ms)
            elif isinstance(element, TrackCircuit):
                vacancy = TrackCircuitVacancy(element, self._grace_ms)
            self[element.id] = TrackedElement(
                element, vacancy, swept_last=isinstance(element, AxleCounter) and element.sweeps
            )

    def stimulated(
        self, op: str, arguments: Mapping[str, Any], reply: Mapping[str, Any], at: float, connected: bool
    ) -> None:
        self.interrupted_since_report |= op in ("failure", "reset", "power", "fallback")
        if op == "wheel":
            for element in self._profile.at_point.get(arguments["point"], ()):
                self._wheel(self[element.id], arguments, at)
        elif op == "failure":
            self._failure(arguments["element"], arguments["present"], reply.get("affected"), at)
        elif op in ("reset", "power", "fallback") and not arguments.get("on"):
            for known in self.values():
                known.timers_end = -inf
                if isinstance(known.vacancy, CountedVacancy):
                    known.vacancy.restart(at)
        elif "section" in arguments:
            self._on_section(self[arguments["section"]], op, arguments, at, connected)

    def rejected(self, element: str) -> None:
        if element in self and isinstance(vacancy := self[element].vacancy, CountedVacancy):
            vacancy.rejected()

    def connection_ended(self, at: float) -> None:
        for known in self.values():
            if isinstance(known.vacancy, CountedVacancy):
                known.vacancy.connection_ended(at)

    def report_asked(self, at: float | None) -> None:
        """Notes the request for an initial report, or with None a telegram that calls it off."""
        for known in self.values():
            if known.vacancy:
                known.vacancy.pending.held_since = inf if at is None else at

    def report_completed(self, asked_at: float, at: float) -> None:
        """Notes the end of an initial report. The device may have held a change back until now (OP-26)."""
        self.interrupted_since_report = False
        for known in self.values():
            if known.vacancy:
                known.vacancy.pending.report_completed(at)
            if known.unjudged_until >= asked_at:
                known.unjudged_until = max(known.unjudged_until, at + self._grace_ms)

    def _wheel(self, known: TrackedElement, arguments: Mapping[str, Any], at: float) -> None:
        known.timers_end = at + longest_timer(known.element)
        quiet = inf if known.sweeping else known.timers_end + self._grace_ms
        known.unjudged_until = max(known.unjudged_until, quiet)
        if isinstance(known.vacancy, CountedVacancy):
            known.vacancy.wheel(arguments["direction"], arguments["point"], at)

    def _failure(self, element: str, present: bool, affected: Any, at: float) -> None:
        listed = affected if isinstance(affected, list) else []
        along = [name for name in listed if isinstance(name, str) and name in self]
        reached = dict.fromkeys([element, *along, *self.failures.pop(element, ())])
        if present:
            self.failures[element] = list(reached)
        if affected is None:
            # A bench need not say which neighbours fail along with a shared head.
            for point in self[element].element.point_ids:
                for neighbour in self._profile.at_point[point]:
                    known = self[neighbour.id]
                    quiet = max(at, known.timers_end) + self._grace_ms
                    known.unjudged_until = inf if present or known.sweeping else quiet
        for known in map(self.__getitem__, reached):
            known.unjudged_until = inf if present else max(at, known.timers_end) + self._grace_ms
            if isinstance(known.vacancy, TrackCircuitVacancy):
                known.vacancy.change(f"failure of {element}", present, at)
            elif known.vacancy and present:
                known.vacancy.fail(at)
            elif known.vacancy:
                known.vacancy.repair(at)

    def _on_section(
        self, known: TrackedElement, op: str, given: Mapping[str, Any], at: float, connected: bool
    ) -> None:
        vacancy = known.vacancy
        if isinstance(vacancy, TrackCircuitVacancy):
            if "occupied" in given:
                vacancy.change("wheel", given["occupied"], at)
            if "power_ok" in given:
                vacancy.change("no power", not given["power_ok"], at)
        elif vacancy and (op == "sweep_successful" or given.get("command") in _CLEARING):
            vacancy.clear_commanded(at, reportable=connected)
            vacant = isinstance(known.status, OccupancyStatus) and known.status.occupancy is Occupancy.VACANT
            known.swept_last &= given.get("command") != "FC-U" or vacant or at < known.timers_end
        elif vacancy:
            sweeps = given.get("command") in ("FC-P", "FC-P-A")
            vacancy.other_commanded(at, sweeps=sweeps)
            known.swept_last |= sweeps
