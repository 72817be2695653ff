"""Which state machines of Eu.Doc.43 a bundled case counts for.

Each step names the state machines that it checks. `requirement_lists.tsv` corrects that where a case would
pass even if a named machine stood still, or would fail if one stood still that no step names.
"""

from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from tds_steps.planner import Planned

TABLE = Path(__file__).with_name("requirement_lists.tsv")

# By its name in the table: the Eu.TDS numbers of a state machine and of the block that holds it.
_ENTITIES = {
    "occupancy": (6209, 5312),
    "timers": (6058, 6048),
    "ability": (6169, 6158),
    "commands": (6103, 6087),
    "interlocking": (6536, 6534),
    "maintainer": (6513, 6509),
    "internal": (6118, 6116),
    "sweeping": (6458, 6444),
    "track-circuit": (6371, 6358),
    "tdp": (6271, 6259),
    "tdp-with-direction": (6316, 6259),
    "tdp-without-direction": (6343, 6259),
    "initial-report": (6127, 6125),
    "section-report": (6655, 6645),
    "track-circuit-report": (6590, 6584),
    "tdp-report": (6548, 6543),
}
MACHINE_BY_NAME = {name: f"Eu.TDS.{machine}" for name, (machine, _) in _ENTITIES.items()}
_BLOCK_OF = {f"Eu.TDS.{machine}": f"Eu.TDS.{block}" for machine, block in _ENTITIES.values()}
MACHINES = frozenset(_BLOCK_OF)


class Correction(NamedTuple):
    removed: frozenset[str] = frozenset()
    added: frozenset[str] = frozenset()

    def applied_to(self, machines: frozenset[str]) -> frozenset[str]:
        return machines - self.removed | self.added


@cache
def corrections() -> dict[str, Correction]:
    """By the start of the row ids that each holds for."""
    lines = [line for line in TABLE.read_text(encoding="utf-8").splitlines() if not line.startswith("#")]
    return {
        start: Correction(
            *(frozenset(MACHINE_BY_NAME[n] for n in cell.split() if n != "-") for cell in cells)
        )
        for start, *cells in (line.split("\t") for line in lines[1:])
    }


def correction_for(row_id: str) -> Correction:
    """The line of the table that names the longest start of the id."""
    while row_id and row_id not in corrections():
        row_id = row_id.rpartition("/")[0]
    return corrections().get(row_id, Correction())


def correct_requirement_lists(cases: Iterable[Planned]) -> None:
    corrected: dict[int, list[str]] = {}  # by script, which like elements may share
    for planned in cases:
        if planned.script:
            key = id(planned.script)
            if key not in corrected:
                corrected[key] = _corrected(
                    frozenset(planned.case.requirements), correction_for(planned.row.id)
                )
            planned.case.requirements = corrected[key]


def _corrected(named: frozenset[str], correction: Correction) -> list[str]:
    """A block goes with its state machine."""
    machines = correction.applied_to(named & MACHINES)
    others = named - MACHINES - {_BLOCK_OF[machine] for machine in correction.removed}
    return sorted(others | machines | {_BLOCK_OF[machine] for machine in machines})
