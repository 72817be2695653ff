"""The cases that are still to run, shared by every lane of every bench."""

import time
from collections.abc import Callable, Iterable
from math import inf
from threading import Lock

from tds_execution.history import AttemptHistory
from tds_execution.planned_case import PlannedCase


class CaseQueue:
    def __init__(self, cases: Iterable[PlannedCase], deadline: float = inf) -> None:
        """After `deadline`, by `time.monotonic`, no case is handed out."""
        self._deadline = deadline
        self._cases = list(cases)[::-1]
        self._lock = Lock()
        self._histories: dict[str, AttemptHistory] = {}  # of the cases that were put back
        self.stopped: str | None = None  # why no more cases are handed out

    def __len__(self) -> int:
        return len(self._cases)

    @property
    def closed(self) -> bool:
        return bool(self.stopped) or time.monotonic() >= self._deadline

    def take(self, suits: Callable[[PlannedCase], bool] = lambda _: True) -> PlannedCase | None:
        with self._lock:
            for index in reversed(range(0 if self.closed else len(self._cases))):
                if suits(self._cases[index]):
                    return self._cases.pop(index)
        return None

    def history(self, taken: PlannedCase) -> AttemptHistory:
        with self._lock:
            return self._histories.pop(taken.case.id, None) or AttemptHistory()

    def put_back(self, planned: PlannedCase, history: AttemptHistory) -> None:
        with self._lock:
            self._histories[planned.case.id] = history
            self._cases.append(planned)

    def waiting(self) -> list[PlannedCase]:
        with self._lock:
            return [] if self.closed else self._cases[::-1]
