"""The sections and train detection points that a profile declares."""

from collections.abc import Hashable
from typing import Annotated, Literal

from pydantic import Field

from tds_core.profile.table import Table

Heading = Literal["reference", "against"]
Source = Literal["interlocking", "maintainer", "internal"]
Tenths = Annotated[int, Field(ge=0, le=10_000, multiple_of=100)]


class Point(Table):
    id: str
    inward: Heading
    sweep_permitted: bool = True

    @property
    def outward(self) -> Heading:
        return "against" if self.inward == "reference" else "reference"


class Wheel(Table):
    point: str
    direction: Heading


class Commands(Table):
    interlocking: tuple[Literal["FC-U", "FC-C", "DRFC", "FC-P", "FC-P-A", "UFL"], ...] = ()
    maintainer: tuple[Literal["FC-U", "FC-C", "DRFC"], ...] = ()
    internal: tuple[Literal["FC-U"], ...] = ()


class AxleCounter(Table):
    id: str
    variant: Literal["A", "B"]
    inhibition_ms: Annotated[int, Field(ge=100, le=10_000, multiple_of=100)]
    notification_delay_ms: Tenths
    points: tuple[Point, ...]
    commands: Commands
    sweep_min_ms: Annotated[int, Field(ge=0, le=3_600_000, multiple_of=500)] | None = None
    sweep_max_ms: Annotated[int, Field(ge=0, le=7_200_000, multiple_of=1000)] | None = None
    sweep_success: Literal["bench", "balanced", "declared"] | None = None
    sweep_succeeds: tuple[Wheel, ...] = ()
    sweep_fails: tuple[Wheel, ...] = ()

    @property
    def sweeps(self) -> bool:
        return "FC-P" in self.commands.interlocking or "FC-P-A" in self.commands.interlocking

    @property
    def point_ids(self) -> tuple[str, ...]:
        return tuple(point.id for point in self.points)

    def point(self, point_id: str) -> Point:
        return next(point for point in self.points if point.id == point_id)

    def claims(self, source: Source, command: str) -> bool:
        """`command` is a name from the profile, or "Cancel", "ACK" or "visual-sweep"."""
        if command in ("Cancel", "visual-sweep"):
            return self.sweeps and source == ("interlocking" if command == "Cancel" else "maintainer")
        if command == "ACK":
            return source == "interlocking" and "FC-P-A" in self.commands.interlocking
        return command in getattr(self.commands, source)

    def configuration(self) -> Hashable:
        """Its settings without identifiers and point directions."""
        patterns = tuple(
            tuple(
                (self.point_ids.index(wheel.point), wheel.direction == self.point(wheel.point).inward)
                for wheel in pattern
            )
            for pattern in (self.sweep_succeeds, self.sweep_fails)
        )
        return (
            self.variant,
            self.inhibition_ms,
            self.notification_delay_ms,
            tuple(sorted(point.sweep_permitted for point in self.points)),
            tuple(frozenset(commands) for _, commands in self.commands),
            (self.sweep_min_ms, self.sweep_max_ms, self.sweep_success, patterns) if self.sweeps else None,
        )


class TrackCircuit(Table):
    id: str
    pom: bool
    vacant_without_power: bool = True

    @property
    def point_ids(self) -> tuple[str, ...]:
        return ()

    def configuration(self) -> Hashable:
        return ("track circuit", self.pom, self.vacant_without_power or not self.pom)


class Tdp(Table):
    id: str
    point: str
    direction: bool
    delay_ms: Tenths
    undefined_pattern_delay_ms: Tenths

    @property
    def point_ids(self) -> tuple[str, ...]:
        return (self.point,)

    def configuration(self) -> Hashable:
        return ("TDP", self.direction, self.delay_ms, self.undefined_pattern_delay_ms)


Element = AxleCounter | TrackCircuit | Tdp
