"""In a merge, a row that had no room or did not run on an element's timer values is covered by the same row
on an element that differs only in timer values.

The covered case leaves the list, and the verdict of the covering case stands for both. A site case is never
covered, since it is about its own element's values. Nor is one that did not run on values with which no
case was judged, since nothing shows that the device even has that element.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace

from pydantic import ValidationError

from tds_core.profile import AxleCounter, Element, Tdp, TrackCircuit
from tds_core.profile.timers import behaviour, timer_values, timers_text
from tds_core.record import JUDGED, Case, DeviceClaim, Outcome, Run, Verdict
from tds_reports.wording import counted, listed

_TABLES: dict[str, type[Element]] = {"axle_counter": AxleCounter, "track_circuit": TrackCircuit, "tdp": Tdp}


class DeclaredElements:
    """The elements of a run's devices, as their recorded profiles declare them."""

    def __init__(self, devices: Iterable[DeviceClaim]) -> None:
        self._claims = {device.name: device for device in devices}
        self._elements = {name: _elements_of(claim) for name, claim in self._claims.items()}
        self._behaviours = {name: set(map(behaviour, own.values())) for name, own in self._elements.items()}

    def timers(self, case: Case) -> dict[str, int]:
        element = self._elements[case.device].get(case.element or "")
        return timer_values(element) if element else {}

    def configuration(self, case: Case) -> Hashable:
        element = self._elements[case.device].get(case.element or "")
        return element.configuration() if element else None

    def kind(self, case: Case) -> Hashable:
        """Equal for the cases of one row on elements that differ only in timer values."""
        element = self._elements[case.device].get(case.element or "")
        diagnostics = self._claims[case.device].profile.get("diagnostics", {})
        version = diagnostics.get("version") if case.feature.startswith("diagnostics/") else None
        unreadable = case.id if case.element else None
        return case.feature, case.row, behaviour(element) if element else unreadable, str(version)

    def may_cover(self, covering: Case, case: Case) -> bool:
        """For cases of one `kind`. With the same elements and timers, a case has to run itself."""
        if case.element is None and not self._behaviours[covering.device] >= self._behaviours[case.device]:
            return False
        return self.timers(covering) != self.timers(case) or (
            covering.device != case.device and self._elements[covering.device] != self._elements[case.device]
        )


def _elements_of(claim: DeviceClaim) -> dict[str, Element]:
    try:
        elements = [
            kind.model_validate(each) for key, kind in _TABLES.items() for each in claim.profile.get(key, ())
        ]
    except ValidationError:
        return {}  # nothing is known of them, so their cases neither cover nor are covered
    return {element.id: element for element in elements}


def cover(cases: list[Case], outcomes: dict[str, Outcome], devices: list[DeviceClaim]) -> list[Case]:
    """The cases that are not covered. Their outcomes are made to say on which values they ran."""
    declared = DeclaredElements(devices)
    ran: dict[Hashable, list[Case]] = defaultdict(list)
    gaps: list[Case] = []
    for case in cases:
        if case.applies and not case.site and not case.generated:
            outcome = outcomes.get(case.id)
            is_gap = outcome is None or outcome.verdict is Verdict.NOT_RUN or outcome.lacks_room
            (gaps if is_gap else ran[declared.kind(case)]).append(case)
    covered: dict[str, list[Case]] = defaultdict(list)
    judged = (case for case in cases if case.id in outcomes and outcomes[case.id].verdict in JUDGED)
    tried = {None, *map(declared.configuration, judged)}
    for case in gaps:
        outcome = outcomes.get(case.id)
        if not (outcome and outcome.lacks_room) and declared.configuration(case) not in tried:
            continue
        able = (other for other in ran.get(declared.kind(case), ()) if declared.may_cover(other, case))
        if covering := min(
            able, key=lambda each: outcomes[each.id].verdict is not Verdict.PASS, default=None
        ):
            covered[covering.id].append(case)
    gone = {case.id for its_cases in covered.values() for case in its_cases}
    left = [case for case in cases if case.id not in gone]
    for case in left:
        if case.id in outcomes and (covered or len(devices) > 1):
            outcomes[case.id] = _annotated(case, outcomes, covered.get(case.id, []), declared)
    for name in gone:
        outcomes.pop(name, None)
    return left


def _annotated(
    case: Case, outcomes: dict[str, Outcome], covered: list[Case], declared: DeclaredElements
) -> Outcome:
    outcome = outcomes[case.id]
    remarks = []
    if outcome.attempts and (timers := declared.timers(case)):
        remarks.append(f"Ran with {timers_text(timers)}.")
    for other in covered:
        why = "had no room" if other.id in outcomes and outcomes[other.id].lacks_room else "was not run"
        values = f" with {timers_text(timers)}" if (timers := declared.timers(other)) else ""
        remarks.append(f"Covers {other.element or other.device}, on which this row {why}{values}.")
    covers = [*outcome.covers, *(other.id for other in covered)]
    return replace(outcome, remarks=[*outcome.remarks, *remarks], covers=covers)


def cover_caveats(run: Run) -> Iterator[tuple[str, str]]:
    covering = [case for case in run.start.cases if case.id in run.outcomes and run.outcomes[case.id].covers]
    if not covering:
        return
    declared = DeclaredElements(run.start.devices)
    values = dict.fromkeys(timers_text(timers) for case in covering if (timers := declared.timers(case)))
    count = sum(len(run.outcomes[case.id].covers) for case in covering)
    text = (
        f"{counted(count, 'case')} had no room or did not run on their own timer values, and are covered by "
        "the same rows on elements that differ only in timer values."
    )
    if values:
        text += f" Those ran with {listed([f'({each})' for each in values], 5)}."
    if not any(case.site and case.id in run.outcomes for case in run.start.cases):
        text += " No site test has checked the elements' own values."
    yield "Other timers", text
