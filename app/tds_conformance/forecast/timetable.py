"""When and on which element each case will run, by the rules of the queue and the runner."""

import heapq
from collections.abc import Mapping
from typing import NamedTuple

from tds_core.profile import Element
from tds_execution.planned_case import PlannedCase
from tds_execution.queue import CaseQueue


class Slot(NamedTuple):
    case: str
    element: str | None
    start_ms: float
    end_ms: float


def timetable(cases: list[PlannedCase], takes_ms: Mapping[str, float], most_lanes: int) -> list[Slot]:
    """In the order in which the cases start, on one bench."""
    queue, slots, now = CaseQueue(cases), list[Slot](), 0.0

    def start(planned: PlannedCase, element: str | None) -> float:
        slots.append(Slot(planned.case.id, element, now, now + takes_ms[planned.case.id]))
        return slots[-1].end_ms

    while len(queue):
        # The first case runs alone, since it connects.
        free = queue.free_lanes((), most_lanes) if slots and most_lanes > 1 else []
        if len(free) < 2:
            alone = queue.take()
            assert alone
            now = start(alone, alone.case.element)
            continue
        busy: dict[str, Element] = {}
        due: list[tuple[float, int, str]] = []
        while free or due:
            for number, element in enumerate(free):
                busy[element.id] = element
                heapq.heappush(due, (now, len(slots) + number, element.id))
            now, number, name = heapq.heappop(due)
            if planned := queue.take(busy[name]):
                heapq.heappush(due, (start(planned, name), number, name))
                free = []
            else:
                del busy[name]
                free = queue.free_lanes(busy.values(), most_lanes)
    return slots
