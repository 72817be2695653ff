"""The cases that are still to run, shared by every lane of every bench."""

import time
from collections import OrderedDict, deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from math import inf
from threading import Lock

from tds_core.profile import Element
from tds_execution.history import AttemptHistory
from tds_execution.planned_case import PlannedCase


@dataclass(slots=True)
class _Share:
    """The cases of one stage that may overlap with others, and that can run on the same elements."""

    elements: Sequence[Element]
    numbers: deque[int] = field(default_factory=deque)
    waits_ms: float = 0


class CaseQueue:
    """Hands the cases out in their order. Lanes may overtake a case, but only within its stage."""

    def __init__(
        self,
        cases: Iterable[PlannedCase],
        deadline: float = inf,
        on_take: Callable[[PlannedCase], None] = lambda _: None,
    ) -> None:
        """After `deadline`, by `time.monotonic`, no case is handed out.

        `on_take` is called in the thread that has taken a case.
        """
        self._deadline, self._on_take = deadline, on_take
        self._cases = OrderedDict(enumerate(cases))
        self._lock = Lock()
        self._histories: dict[str, AttemptHistory] = {}  # of the cases that were put back
        self._put_back = 0
        self._shares: dict[int, list[_Share]] = {}  # by stage, those that wait longest first
        self._shares_of: dict[tuple[int, str], list[_Share]] = {}  # by stage and element
        self.stopped: str | None = None  # why no more cases are handed out
        self._share_out()

    def __len__(self) -> int:
        return len(self._cases)

    @property
    def closed(self) -> bool:
        return bool(self.stopped) or time.monotonic() >= self._deadline

    def take(self, lane: Element | None = None) -> PlannedCase | None:
        """The next case. For a lane it is the next that can run on its element beside other cases."""
        if planned := self._next(lane):
            self._on_take(planned)
        return planned

    def _next(self, lane: Element | None) -> PlannedCase | None:
        with self._lock:
            if self.closed or not self._cases:
                return None
            if lane is None:
                return self._cases.popitem(last=False)[1]
            shares = [
                share for share in self._shares_of.get((self._stage, lane.id), ()) if self._waits(share)
            ]
            first = min(shares, key=lambda share: share.numbers[0], default=None)
            return self._cases.pop(first.numbers.popleft()) if first else None

    def free_lanes(self, busy: Iterable[Element], most: int) -> list[Element]:
        """Elements with work to do that share no detection point with each other or with a busy one.

        Together with the busy ones they are at most `most`.
        """
        lanes = {element.id: element for element in busy}
        known, taken = len(lanes), {point for element in lanes.values() for point in element.point_ids}
        with self._lock:
            if self.closed or not self._cases:
                return []
            shares = self._shares.get(self._stage, [])
            shares[:] = filter(self._waits, shares)
            for element in (element for share in shares for element in share.elements):
                if len(lanes) >= most:
                    break
                if element.id not in lanes and taken.isdisjoint(element.point_ids):
                    lanes[element.id] = element
                    taken.update(element.point_ids)
        return list(lanes.values())[known:]

    def history(self, taken: PlannedCase) -> AttemptHistory:
        with self._lock:
            return self._histories.pop(taken.case.id, None) or AttemptHistory()

    def put_back(self, planned: PlannedCase, history: AttemptHistory) -> None:
        """It comes next, and no lane gets it."""
        with self._lock:
            self._histories[planned.case.id] = history
            self._put_back += 1
            self._cases[-self._put_back] = planned
            self._cases.move_to_end(-self._put_back, last=False)

    @property
    def _stage(self) -> int:
        return next(iter(self._cases.values())).stage

    def _waits(self, share: _Share) -> bool:
        while share.numbers and share.numbers[0] not in self._cases:
            share.numbers.popleft()
        return bool(share.numbers)

    def _share_out(self) -> None:
        shares: dict[tuple[int, str, int], _Share] = {}
        for number, planned in self._cases.items():
            if planned.script and not planned.script.alone and planned.stand_ins:
                key = (planned.stage, planned.stand_ins[0].id, len(planned.stand_ins))
                share = shares.get(key) or shares.setdefault(key, _Share(planned.stand_ins))
                share.numbers.append(number)
                share.waits_ms += planned.waits_ms / len(planned.stand_ins)
        for (stage, *_), share in sorted(shares.items(), key=lambda item: -item[1].waits_ms):
            self._shares.setdefault(stage, []).append(share)
            for element in share.elements:
                self._shares_of.setdefault((stage, element.id), []).append(share)
