"""The numbers by which the PDF refers to cases. Its last annex lists them."""

from collections.abc import Iterable
from itertools import groupby

from tds_core.record import Case
from tds_reports.summary import Summary


def _place(case: Case) -> tuple[object, ...]:
    """The record has the cases in running order, but a reader looks for them by chapter and diagram."""
    diagram = [part.zfill(3) for part in (case.sd or "").split(".")]
    return case.generated, case.feature, diagram, "" if case.generated else case.row


class Numbering:
    def __init__(self, summary: Summary) -> None:
        self.cases = sorted(summary.cases, key=lambda pair: _place(pair[0]))
        self._numbers = {case.id: number for number, (case, _) in enumerate(self.cases, 1)}

    def of(self, case_id: str) -> int:
        return self._numbers[case_id]

    def ranges(self, case_ids: Iterable[str]) -> str:
        """Joins consecutive numbers, as in "1-4, 7"."""
        numbers = enumerate(sorted(map(self.of, case_ids)))
        runs = ([number for _, number in run] for _, run in groupby(numbers, lambda at: at[1] - at[0]))
        return ", ".join(f"{run[0]}\u2013{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
