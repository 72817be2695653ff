"""What a generator may use: the profile, and what the bench at hand can do."""

from dataclasses import dataclass
from functools import cached_property

from tds_core.profile import AxleCounter, Element, Profile, TrackCircuit

UNDEFINED_PATTERN = "undefined"  # stands among the operations, since a bench may move wheels and lack this
_LONGEST_REAL_WAIT_MS = 60_000


@dataclass(frozen=True)
class TestBench:
    __test__ = False  # pytest would take it for a test

    profile: Profile
    ops: frozenset[str]
    hears_maintainer: bool
    virtual: bool

    def __hash__(self) -> int:
        return hash((id(self.profile), self.ops))

    @property
    def longest_wait_ms(self) -> float:
        return float("inf") if self.virtual else _LONGEST_REAL_WAIT_MS

    @property
    def can_restart(self) -> bool:
        return bool({"reset", "power"} & self.ops)

    @cached_property
    def elements(self) -> list[Element]:
        """Those that it can stimulate at the track."""
        return [element for element in self.profile.elements.values() if self._reaches(element)]

    def points(self, section: AxleCounter, *, permitted: bool) -> list[str]:
        return [
            point.id
            for point in section.points
            if point.sweep_permitted == permitted and self.profile.bench.reaches(point.id)
        ]

    def is_shared(self, point: str) -> bool:
        return len(self.profile.at_point[point]) > 1

    def _reaches(self, element: Element) -> bool:
        if isinstance(element, TrackCircuit):
            return "track_circuit" in self.ops
        return "wheel" in self.ops and any(map(self.profile.bench.reaches, element.point_ids))
