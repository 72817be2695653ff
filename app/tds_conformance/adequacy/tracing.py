"""Which state machines a case speaks for, as `coverage --update` found by running the reference."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from tds_steps.planner import Planned

TRACES = Path(__file__).with_name("traces.tsv")
PREFIX = "Eu.TDS."

_BLOCK_OF = {
    f"{PREFIX}{machine}": f"{PREFIX}{block}"
    for machine, block in {
        6209: 5312,
        6058: 6048,
        6169: 6158,
        6103: 6087,
        6118: 6116,
        6513: 6509,
        6458: 6444,
        6371: 6358,
        6271: 6259,
        6316: 6259,
        6343: 6259,
        6127: 6125,
        6536: 6534,
        6655: 6645,
        6590: 6584,
        6548: 6543,
    }.items()
}
MACHINES = frozenset(_BLOCK_OF)


class Trace(NamedTuple):
    case: str
    notices: frozenset[str]  # the state machines without which the case fails
    takes: frozenset[str]  # the rows that it takes under test

    def line(self) -> str:
        short = (" ".join(sorted(key.removeprefix(PREFIX) for key in keys)) for keys in self[1:])
        return "\t".join((self.case, *short))


def _keys(cell: str) -> frozenset[str]:
    return frozenset(PREFIX + key if key.isdigit() else key for key in cell.split())


def _cells() -> list[list[str]]:
    lines = TRACES.read_text(encoding="utf-8").splitlines()
    return [line.split("\t") for line in lines if not line.startswith("#")]


def read_traces() -> list[Trace]:
    return [Trace(case, _keys(notices), _keys(takes)) for case, notices, takes in _cells()]


@cache
def _noticed_by_row() -> dict[str, list[frozenset[str]]]:
    noticed = defaultdict(list)
    for case, notices, _ in _cells():
        noticed[case.rpartition("@")[0]].append(_keys(notices))
    return noticed


def narrow(cases: Iterable[Planned]) -> None:
    """Let a state machine and its block rest only on the cases that would notice the machine's loss.

    A row runs on other configurations than the reference's. So it keeps a machine that it noticed on any
    of those, and gains one that it noticed on all.
    """
    for planned in cases:
        noticed = _noticed_by_row().get(planned.row.id)
        if noticed and planned.script:
            borne = set(planned.case.requirements)
            machines = borne & frozenset.union(*noticed)
            if planned.case.element:
                machines |= frozenset.intersection(*noticed)
            others = borne - MACHINES - set(_BLOCK_OF.values())
            planned.case.requirements = sorted(others | machines | {_BLOCK_OF[key] for key in machines})
