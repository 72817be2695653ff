"""The national rule by which a sweep succeeds, as the profile declares it (OP-09)."""

from typing import Literal, NamedTuple

from tds_core.profile import AxleCounter
from tds_core.profile.elements import Wheel


class Sweep(NamedTuple):
    """The wheels of the running sweep, as far as the rule needs them."""

    balance: int = 0
    succeeding: int | None = 0  # how many wheels of `sweep_succeeds` have come; None after any other wheel
    failing: int | None = 0  # the same for `sweep_fails`

    def after(self, section: AxleCounter, point: str, direction: str) -> "Sweep":
        if section.sweep_success == "balanced":
            return Sweep(self.balance + (1 if direction == section.point(point).inward else -1))
        return Sweep(
            0,
            _matched(section.sweep_succeeds, self.succeeding, point, direction),
            _matched(section.sweep_fails, self.failing, point, direction),
        )

    def succeeds(self, section: AxleCounter) -> Literal["yes", "no", "perhaps"]:
        """A declared rule says nothing of the wheels that leave both of its patterns."""
        if section.sweep_success == "balanced":
            return "yes" if self.balance == 0 else "no"
        if self.succeeding == len(section.sweep_succeeds):
            return "yes"
        return "perhaps" if self.succeeding is None and self.failing is None else "no"


def _matched(pattern: tuple[Wheel, ...], so_far: int | None, point: str, direction: str) -> int | None:
    if so_far is None or so_far == len(pattern):
        return None
    return so_far + 1 if (pattern[so_far].point, pattern[so_far].direction) == (point, direction) else None
