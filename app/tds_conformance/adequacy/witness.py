"""Stimuli that tell a mutant from the reference."""

from collections.abc import Hashable, Mapping
from typing import NamedTuple

from tds_model.engine import Output
from tds_model.terms import Emit


class Witness(NamedTuple):
    settings: Mapping[str, Hashable]
    moves: list[str]
    reference: list[Output]
    mutant: list[Output]

    def __str__(self) -> str:
        settings = (
            f"{name} {value}" for name, value in self.settings.items() if isinstance(value, str | int)
        )
        ours, theirs = ("; ".join(str(Emit(*output)) for output in side) or "be silent" for side in self[2:])
        return (
            f"with {', '.join(settings)}, after {', '.join(self.moves)}: it should {ours}, but does {theirs}"
        )
