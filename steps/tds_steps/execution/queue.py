"""The cases that are still to run, shared by every lane of every bench."""

from collections.abc import Callable, Iterable
from threading import Lock

from tds_steps.execution.history import History
from tds_steps.planner import Planned


class CaseQueue:
    def __init__(self, cases: Iterable[Planned]) -> None:
        self._cases = list(cases)[::-1]
        self._lock = Lock()
        self._histories: dict[str, History] = {}  # of the cases that were put back
        self.stopped: str | None = None  # why no more cases are handed out

    def take(self, suits: Callable[[Planned], bool] = lambda _: True) -> Planned | None:
        with self._lock:
            for index in reversed(range(0 if self.stopped else len(self._cases))):
                if suits(self._cases[index]):
                    return self._cases.pop(index)
        return None

    def history(self, taken: Planned) -> History:
        with self._lock:
            return self._histories.pop(taken.case.id, None) or History()

    def put_back(self, planned: Planned, history: History) -> None:
        with self._lock:
            self._histories[planned.case.id] = history
            self._cases.append(planned)

    def waiting(self) -> list[Planned]:
        with self._lock:
            return [] if self.stopped else self._cases[::-1]
