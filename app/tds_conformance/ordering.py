"""The running order: the most telling cases first, so that a run that is cut short has shown the most.

The stages are fixed. Within a stage the next case is the one that tries the most that is new for the time
that it takes. What a case tries is read from its scenario and its script alone.
"""

import heapq
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise

from tds_core.profile import AxleCounter, Element, TrackCircuit
from tds_core.profile.timers import behaviour
from tds_core.telegrams import Occupancy, OccupancyStatus
from tds_execution import lifecycle
from tds_execution.script import Action, Script
from tds_execution.timers import DELAY
from tds_steps.planner import Planned, falls_back

SAFETY_FEATURE = "rulings/safety.feature"
_BETWEEN_CASES_MS = 1500  # listening to the end, and clearing the element again
_RESTART_MS = 25_000  # not boot_ms, which is only an upper limit
_CLEARING_COMMANDS = ("FC-C", "FC-U", "ACK", "visual-sweep")
_WEIGHTS = (
    30,  # a scenario
    100,  # one beyond the diagrams: each was written for a fault of its own
    130,  # one of those that could show a false "vacant"
    3,  # a value in a scenario's examples
    30,  # one in a scenario beyond the diagrams that could show a false "vacant"
    5,  # a stimulus in a state
    5,  # one that could show a false "vacant"
    1.5,  # two stimuli in a row
    0.25,  # a stimulus in a state on this kind of element
)


class Stage(IntEnum):
    SAFETY = 0
    BREADTH = 1  # one case of each diagram and requirement
    REST = 2
    CLOSING = 3  # what may leave the device down, and what reports on the other cases
    GENERATED = 4
    WITHOUT_DEVICE = 5


@dataclass(slots=True)
class _Candidate:
    planned: Planned
    traits: list[set[Hashable]]
    cost_ms: float


def running_order(cases: Iterable[Planned]) -> list[Planned]:
    """Sets the `stage` of each case. The devices follow each other; what needs none comes last."""
    by_device: dict[str, list[Planned]] = {}
    idle = []
    for item in cases:
        if item.case.selected and item.script and not item.obstacle:
            by_device.setdefault(item.case.device, []).append(item)
        else:
            item.stage = Stage.WITHOUT_DEVICE
            idle.append(item)
    ordered = [item for its_cases in by_device.values() for item in _on_one_device(its_cases)]
    return sorted(ordered, key=lambda item: item.case.generated) + idle


def _on_one_device(cases: list[Planned]) -> list[Planned]:
    for item in cases:
        item.stage = _stage(item)
    if any(item.case.site for item in cases):
        return _site_order(cases)
    # Like elements share a script. The first of them stands for all in the choice, and the others follow.
    firsts: dict[int, Planned] = {}
    repeats: dict[int, list[Planned]] = {}
    for item in cases:
        if firsts.setdefault(id(item.script), item) is not item:
            repeats.setdefault(id(item.script), []).append(item)
    candidates = [_candidate(item) for item in firsts.values() if item.stage < Stage.GENERATED]
    tried: list[set[Hashable]] = [set() for _ in _WEIGHTS]
    chosen = list(_most_telling([c for c in candidates if c.planned.stage == Stage.SAFETY], tried))
    shown = {key for item in chosen for key in item.case.requirements}

    def widens(item: Planned) -> bool:
        return not shown.issuperset(item.case.requirements)

    # Fallback waits until the ways out of it have been tried.
    for stage in (Stage.REST, Stage.CLOSING):
        pool = [c for c in candidates if c.planned.stage == stage and "last" not in c.planned.row.tags]
        for item in _most_telling(pool, tried, widens):
            shown.update(item.case.requirements)
            item.stage = Stage.BREADTH
            chosen.append(item)
    chosen += _most_telling([c for c in candidates if c.planned.stage == Stage.REST], tried)
    chosen += [item for item in firsts.values() if item.stage > Stage.REST]
    chosen += [repeat for item in chosen for repeat in repeats.get(id(item.script), ())]
    return sorted(chosen, key=lambda item: (item.stage, "last" in item.row.tags))


def _stage(item: Planned) -> Stage:
    if item.case.generated:
        return Stage.GENERATED
    if "last" in item.row.tags or falls_back(item):
        return Stage.CLOSING
    return Stage.SAFETY if item.case.feature == SAFETY_FEATURE else Stage.REST


def _site_order(cases: list[Planned]) -> list[Planned]:
    """One stage, since elements overlap best if none waits for the others. The quick cases come first."""
    for item in cases:
        item.stage = Stage.GENERATED if item.case.generated else Stage.REST
    chosen = [item for item in cases if not item.case.generated]
    chosen.sort(key=lambda item: (item.script is not None and item.script.alone, item.waits_ms))
    return chosen + [item for item in cases if item.case.generated]


def _most_telling(
    candidates: list[_Candidate],
    tried: list[set[Hashable]],
    wanted: Callable[[Planned], bool] = lambda _: True,
) -> Iterator[Planned]:
    """Greedy. A gain only ever falls, so it is worked out again only for the best candidate so far."""

    def rank(index: int) -> tuple[float, float, int]:
        candidate = candidates[index]
        new = (len(own - known) for own, known in zip(candidate.traits, tried, strict=True))
        gain = sum(weight * count for weight, count in zip(_WEIGHTS, new, strict=True))
        return -gain / candidate.cost_ms, candidate.cost_ms, index

    heap = sorted(map(rank, range(len(candidates))))
    while heap:
        index = heapq.heappop(heap)[-1]
        if not wanted(candidates[index].planned):
            continue
        present = rank(index)
        if heap and present > heap[0]:
            heapq.heappush(heap, present)
            continue
        for own, known in zip(candidates[index].traits, tried, strict=True):
            known |= own
        yield candidates[index].planned


def _candidate(item: Planned) -> _Candidate:
    assert item.script
    cost_ms = item.waits_ms + _BETWEEN_CASES_MS + _RESTART_MS * restarts_of(item.script)
    return _Candidate(item, _traits(item, item.script), cost_ms)


def restarts_of(script: Script) -> int:
    return sum("reset" in action.needs or action.arguments.get("on") is True for action in script.actions)


def _traits(item: Planned, script: Script) -> list[set[Hashable]]:
    """What the case tries, in the order of `_WEIGHTS`."""
    own = script.elements[0] if script.elements else None
    answers: dict[int, list[object]] = {}
    states: dict[int, Hashable] = {}
    vacancies: dict[int, dict[str, bool]] = {}
    for expectation in script.expectations:
        fields = tuple(rule.accepted for rule in expectation.state or expectation.details)
        answers.setdefault(expectation.action, []).append((expectation.kind, expectation.to, fields))
        if expectation.state:
            states[expectation.action] = fields
        if expectation.state and expectation.kind is OccupancyStatus:
            vacancies.setdefault(expectation.action, {})[expectation.sender] = Occupancy.VACANT in fields[0]
    steps: list[Hashable] = []
    wrong_side: set[Hashable] = set()
    vacant: dict[str, bool] = {}
    state = None
    for index, action in enumerate(script.actions):
        vacant.update(vacancies.get(index, ()))
        if not action.setup:
            steps.append(hash((state, _stimulus(script, action), *answers.get(index, ()))))
            if _could_show_false_vacant(own, action, ends_vacant=all(vacant.values())):
                wrong_side.add(steps[-1])
        state = states.get(index, state)
    scenario = (item.case.feature, item.case.scenario)
    values: set[Hashable] = {(scenario, value) for value in item.case.values.items()}
    beyond = not item.case.sd
    kind = behaviour(own) if own else None
    return [
        {scenario},
        {scenario} if beyond else set(),
        {scenario} if beyond and wrong_side else set(),
        values,
        values if beyond and wrong_side else set(),
        set(steps),
        wrong_side,
        set(pairwise(steps)),
        {(kind, step) for step in steps},
    ]


def _could_show_false_vacant(own: Element | None, action: Action, *, ends_vacant: bool) -> bool:
    """A faulty device could take the action as a reason to report "vacant"."""
    if action.timer:
        return action.timer.kind is DELAY  # it could end too soon
    if ends_vacant:
        return False
    if not isinstance(own, AxleCounter):
        return isinstance(own, TrackCircuit)  # each of its inputs bears on the occupancy
    given = action.arguments
    if given.get("point") in own.point_ids:
        leaves = given.get("direction") not in (own.point(given["point"]).inward, "undefined")
        return leaves or any(timer.kind is DELAY for timer in action.within)
    return (
        given.get("command") in _CLEARING_COMMANDS
        or action.op == "sweep_successful"
        or given.get("present") is False  # a repair
        or action.procedure is lifecycle.connect  # the report of what happened unseen, or of a restart
    )


def _stimulus(script: Script, action: Action) -> Hashable:
    """What is done, without the names of elements and points."""
    own = script.elements[0] if script.elements else None
    given = {key: value for key, value in action.arguments.items() if key not in ("section", "element")}
    point = given.pop("point", None)
    if isinstance(own, AxleCounter) and point in own.point_ids and given.get("direction") != "undefined":
        declared = own.point(point)
        given = {"enters": given.get("direction") == declared.inward, "permitted": declared.sweep_permitted}
    return (
        action.op,
        action.text if action.procedure or action.on_whole_device else tuple(given.items()),
        action.timer and action.timer.kind.symbol,
        action.late_in and action.late_in.kind.symbol,
        tuple(timer.kind.symbol for timer in action.within),
        own is None or action.element in (None, own.id),
    )
