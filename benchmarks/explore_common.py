"""What the two benchmarks of `explore` share."""

import sys
from collections.abc import Iterator
from copy import copy
from itertools import tee
from pathlib import Path

from tds_conformance.exploration.guide import walks
from tds_conformance.exploration.walk import Walk

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))


class RememberedWalks:
    """Walks depend on the profile, the bench and the seed alone, so many devices can share the making."""

    def __init__(self) -> None:
        self._made: dict[object, Iterator[Walk]] = {}

    def __call__(self, start: Walk, seed: int) -> Iterator[Walk]:
        key = (id(start.builder.profile), start.element.id, start.bench, start.lines, seed)
        if key not in self._made:
            self._made[key] = tee(walks(start, seed))[0]
        return copy(self._made[key])
