"""Traceability: the few cases that show each requirement and each transition best.

A requirement cites the cases that decided its verdict: failed ones if there are any, else those that could
not be judged, else passed ones. Among passed cases it prefers, in this order:

1. the answer closest to the limit, if the requirement is a response time;
2. for a state machine or its block, the case that adds most of its transitions and takes few others;
3. a scenario and an element that are not cited yet;
4. a scenario that was written for the requirement, then one in which its timer is measured, then one from
   a diagram;
5. the case that checks fewest other requirements, then the shortest.

A transition cites the passed cases that take fewest other transitions, as these isolate it best.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from itertools import pairwise

from tds_core import catalogue
from tds_core.catalogue import Requirement
from tds_core.record import Case, Outcome, Verdict
from tds_core.time_limits import NOTICE_MS
from tds_reports.findings import Finding
from tds_reports.requirements import Standing
from tds_reports.summary import Summary
from tds_reports.timer_cover import DeclaredElements
from tds_reports.timer_resolution import TIMERS
from tds_reports.wording import counted, milliseconds

MOST_CITED = 3
_DECIDING = (Standing.FAIL, Standing.INCONCLUSIVE, Standing.PASS)
_TIMER_KEYS = {timer.requirement: timer.key for timer in TIMERS}
_ID_OF_A_DOCUMENT = re.compile(r"Eu\.(TDS|SDI-TDS)\.\d+")

Taken = Mapping[str, Collection[str]]  # by case id: the transitions that a correct device takes in it


@dataclass(frozen=True, slots=True)
class TracedTransition:
    id: str
    requirement: str | None  # the key of its state machine, if that is one of Eu.Doc.43
    passed: list[str]  # the cases that take it
    failed: list[str]
    cited: list[str]


@dataclass(frozen=True, slots=True)
class Trace:
    cited_for_requirement: dict[str, dict[str, str]]  # key, case id, why it is cited; the best first
    transitions: list[TracedTransition]  # empty if it is not known which case takes which


def has_own_id(requirement: Requirement) -> bool:
    """Tells whether this suite made the identifier up, because its source gives none."""
    return not _ID_OF_A_DOCUMENT.fullmatch(requirement.id)


def trace_of(summary: Summary, taken: Taken) -> Trace:
    cases = {case.id: (case, outcome) for case, outcome in summary.cases}
    machines = _transitions_by_requirement()
    declared = DeclaredElements(summary.run.start.devices)
    cited = {}
    for result in summary.requirements:
        key = result.requirement.key
        standing = next((each for each in _DECIDING if each in result.cases.values()), None)
        candidates = [cases[case_id] for case_id, shown in result.cases.items() if shown == standing]
        if standing == Standing.FAIL:
            cited[key] = _cite_failed([case for case, _ in candidates], summary.findings)
        elif standing == Standing.PASS:
            cited[key] = _cite_passed(key, candidates, machines[key], taken, declared)
        else:
            shortest = _pick([case for case, _ in candidates], _by_length)
            cited[key] = {case.id: "could not be judged" for case in shortest}
    return Trace(cited, _transitions(cases, taken) if taken else [])


def _transitions_by_requirement() -> dict[str, set[str]]:
    """A block has the transitions of its state machines."""
    found: dict[str, set[str]] = defaultdict(set)
    for transition, key in catalogue.transitions().items():
        found[key].add(transition)
        found[catalogue.blocks()[key]].add(transition)
    return found


def _by_length(case: Case) -> tuple[float, ...]:
    return case.generated, len(case.steps)


def _cite_failed(candidates: list[Case], findings: list[Finding]) -> dict[str, str]:
    """Cites one case of each finding first, and so the wrong-side ones before the others."""
    by_id = {case.id: case for case in candidates}
    cited: dict[str, str] = {}
    for finding in findings:
        its = [by_id[case_id] for case_id in (finding.shortest, *finding.failed) if case_id in by_id]
        if its and len(cited) < MOST_CITED:
            cited.setdefault(its[0].id, f"fails it: {finding.title.rstrip('.')}")
    for case in _pick(candidates, _by_length, [by_id[case_id] for case_id in cited]):
        cited.setdefault(case.id, "fails it")
    return cited


def _cite_passed(
    key: str, passed: list[tuple[Case, Outcome]], machine: set[str], taken: Taken, declared: DeclaredElements
) -> dict[str, str]:
    candidates = [case for case, _ in passed]
    measured = {
        case.id: ms
        for case, outcome in (passed if key in _TIMER_KEYS else ())
        if (ms := declared.timers(case).get(_TIMER_KEYS[key])) and _runs_out(outcome, ms)
    }

    def rank(case: Case) -> tuple[float, ...]:
        measures = case.id in measured
        preferred = (key in case.subject, measures, measures and case.site, case.sd)
        return case.generated, *(not each for each in preferred), len(case.requirements), len(case.steps)

    cited: dict[str, str] = {}
    margins = {
        case.id: min(found)
        for case, outcome in passed
        if (found := [t.limit_ms - t.most_ms for t in outcome.timings if t.requirement == key])
    }
    if margins:
        closest = min(candidates, key=lambda case: (margins.get(case.id, float("inf")), rank(case)))
        cited[closest.id] = f"least margin, {milliseconds(margins[closest.id], margins[closest.id])}"
    left = set(machine)

    def worth(case: Case) -> float:
        """A restart takes transitions of every state machine, and says little about each."""
        takes = taken.get(case.id, ())
        return len(left.intersection(takes)) * len(machine.intersection(takes)) / max(len(takes), 1)

    while left and len(cited) < MOST_CITED:
        widest = min(candidates, key=lambda case: (-worth(case), rank(case)))
        added = left.intersection(taken.get(widest.id, ()))
        if not added:
            break
        amount = (
            f"{len(added)} more" if cited else f"{len(added)} of its {counted(len(machine), 'transition')}"
        )
        cited[widest.id] = f"takes {amount}"
        left -= added
    for case in _pick(candidates, rank, [case for case in candidates if case.id in cited]):
        why = "written for it" if key in case.subject and not case.sd else ""
        cited.setdefault(case.id, f"waits out its {measured[case.id]} ms" if case.id in measured else why)
    return cited


def _runs_out(outcome: Outcome, timer_ms: int) -> bool:
    """Tells whether a timer of this length ran out under test, and a telegram followed at once."""
    lines = [line for attempt in outcome.attempts[-1:] for line in attempt.exchange if line.phase == "test"]
    return any(
        (first.kind, first.timer_ms, second.kind) == ("timer", timer_ms, "telegram")
        and second.early - first.late <= NOTICE_MS
        for first, second in pairwise(lines)
    )


def _pick(
    candidates: list[Case], rank: Callable[[Case], tuple[float, ...]], first: Collection[Case] = ()
) -> list[Case]:
    """Adds the best candidates to `first`, and prefers other scenarios and elements than it has."""
    chosen = list(first)
    left = sorted((case for case in candidates if case not in chosen), key=lambda case: (rank(case), case.id))
    while left and len(chosen) < MOST_CITED:
        scenarios = {(case.feature, case.scenario) for case in chosen}
        elements = {case.element for case in chosen}
        fresh = [case for case in left if (case.feature, case.scenario) not in scenarios] or left
        equals = (case for case in fresh if rank(case) == rank(fresh[0]))
        chosen.append(min(equals, key=lambda case: case.element in elements))
        left.remove(chosen[-1])
    return chosen


def _transitions(cases: Mapping[str, tuple[Case, Outcome]], taken: Taken) -> list[TracedTransition]:
    machine_of = catalogue.transitions()
    taking: dict[tuple[str, Verdict], list[Case]] = defaultdict(list)
    for case, outcome in cases.values():
        for transition in taken.get(case.id, ()):
            taking[transition, outcome.verdict].append(case)

    def rank(case: Case) -> tuple[float, ...]:
        return case.generated, len(taken[case.id]), not case.sd, len(case.steps)

    return [
        TracedTransition(
            transition,
            machine_of.get(transition),
            [case.id for case in taking[transition, Verdict.PASS]],
            [case.id for case in taking[transition, Verdict.FAIL]],
            [case.id for case in _pick(taking[transition, Verdict.PASS], rank)],
        )
        for transition in (*machine_of, *sorted({key for key, _ in taking} - machine_of.keys()))
    ]
