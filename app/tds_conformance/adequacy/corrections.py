"""Works out `requirement_lists.tsv`: the fewest lines by which a machine rests on the cases that need it."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from tds_conformance.adequacy.baseline import Trial
from tds_conformance.adequacy.coverage import machines_needed
from tds_conformance.requirement_lists import MACHINE_BY_NAME, MACHINES, Correction

_SCENARIO_DEPTH = 2  # a shorter start of an id would also match a lab's own scenarios
_HEADER = """\
# Where a case counts for other state machines than its steps name. The longest match of its id holds.
# docs/adequacy.md explains the names, and `tds-conformance coverage --update` writes this file.
cases\tdo not count for\talso count for
"""


class RowMachines(NamedTuple):
    """A row on one configuration."""

    path: tuple[str, ...]  # the parts of its id
    named: frozenset[str]  # by its steps and tags
    counted: frozenset[str]


def row_machines(trials: Iterable[Trial]) -> list[RowMachines]:
    """A row also runs on other configurations than those of the reference.

    So it keeps a machine that it needs on any of them, and gains one that it needs on all.
    """
    by_row = defaultdict(list)
    for trial in trials:
        by_row[trial.planned.row.id].append(trial)
    found = []
    for row_id, its_trials in by_row.items():
        needed = [machines_needed(trial) for trial in its_trials]
        for trial in its_trials:
            assert trial.planned.script
            named = trial.planned.script.requirements() & MACHINES
            counted = named & frozenset.union(*needed)
            if trial.planned.case.element:
                counted |= frozenset.intersection(*needed)
            found.append(RowMachines(tuple(row_id.split("/")), named, counted))
    return list(dict.fromkeys(found))


def table_text(trials: Iterable[Trial]) -> str:
    lines = _fewest_lines(row_machines(trials), 0, Correction())
    return _HEADER + "".join(
        "\t".join((start, *map(_names, correction))) + "\n" for start, correction in lines
    )


def _names(machines: frozenset[str]) -> str:
    return " ".join(name for name, key in MACHINE_BY_NAME.items() if key in machines) or "-"


def _correction_of(rows: list[RowMachines]) -> Correction:
    return Correction(
        frozenset().union(*(row.named - row.counted for row in rows)),
        frozenset().union(*(row.counted - row.named for row in rows)),
    )


def _suits(correction: Correction, rows: list[RowMachines]) -> bool:
    return all(correction.applied_to(row.named) == row.counted for row in rows)


def _grouped(rows: list[RowMachines], depth: int | None) -> dict[tuple[str, ...], list[RowMachines]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row.path[:depth]].append(row)
    return groups


def _fewest_lines(rows: list[RowMachines], depth: int, inherited: Correction) -> list[tuple[str, Correction]]:
    """For rows whose ids agree in their first `depth` parts, and to which `inherited` applies so far."""
    if _suits(inherited, rows):
        return []
    start = rows[0].path[:depth]
    below = _grouped(rows, depth + 1)
    ending_here = below.pop(start, [])
    candidates = [inherited]
    if depth >= _SCENARIO_DEPTH:
        candidates += map(_correction_of, (rows, *_grouped(rows, None).values()))
    choices = [
        ([] if correction == inherited else [("/".join(start), correction)])
        + [line for group in below.values() for line in _fewest_lines(group, depth + 1, correction)]
        for correction in dict.fromkeys(candidates)
        if _suits(correction, ending_here)
    ]
    return min(choices, key=len)
