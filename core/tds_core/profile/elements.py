"""The sections and train detection points that a profile declares."""

from collections.abc import Hashable
from typing import Annotated, Literal, Self

from pydantic import model_validator

from tds_core.profile.table import Table
from tds_core.profile.values import Identifier, PointName, TimerRange
from tds_core.user_files import BadKey, did_you_mean, quoted

Heading = Literal["reference", "against"]
Source = Literal["interlocking", "maintainer", "internal"]
MOST_POINTS = 100
MOST_WHEELS = 1000


class Point(Table):
    """A detection point, and the direction in which a wheel there enters this section."""

    id: PointName
    inward: Heading
    sweep_permitted: bool = True

    @property
    def outward(self) -> Heading:
        return "against" if self.inward == "reference" else "reference"


class Wheel(Table):
    point: PointName
    direction: Heading


class Commands(Table):
    """The commands that a section takes from each source."""

    interlocking: tuple[Literal["FC-U", "FC-C", "DRFC", "FC-P", "FC-P-A", "UFL"], ...] = ()
    maintainer: tuple[Literal["FC-U", "FC-C", "DRFC"], ...] = ()
    internal: tuple[Literal["FC-U"], ...] = ()


class AxleCounter(Table):
    id: Identifier
    variant: Literal["A", "B"]
    inhibition_ms: Annotated[int, TimerRange(100, 10_000, 100, "Eu.TDS.7210")]
    notification_delay_ms: Annotated[int, TimerRange(0, 10_000, 100, "Eu.TDS.7212")]
    points: tuple[Point, ...]
    commands: Commands
    sweep_min_ms: Annotated[int, TimerRange(0, 3_600_000, 500, "Eu.TDS.7214")] | None = None
    sweep_max_ms: Annotated[int, TimerRange(0, 7_200_000, 1000, "Eu.TDS.7213")] | None = None
    sweep_success: Literal["bench", "balanced", "declared"] | None = None
    sweep_succeeds: tuple[Wheel, ...] = ()
    sweep_fails: tuple[Wheel, ...] = ()

    @model_validator(mode="after")
    def _check_points(self) -> Self:
        if not 1 <= len(self.points) <= MOST_POINTS:
            raise BadKey(f"must list 1 to {MOST_POINTS} points, not {len(self.points)}", "points")
        names = self.point_ids
        for index, name in enumerate(names):
            if name in names[:index]:
                raise BadKey(f"{quoted(name)} is listed twice", "points", index, "id")
        return self

    @model_validator(mode="after")
    def _check_sweep(self) -> Self:
        for key in ("sweep_min_ms", "sweep_max_ms", "sweep_success"):
            if self.sweeps and getattr(self, key) is None:
                raise BadKey("missing; a section with FC-P or FC-P-A needs it", key)
        self._check_pattern("sweep_succeeds", self.sweep_succeeds)
        self._check_pattern("sweep_fails", self.sweep_fails)
        if self.sweep_fails and self.sweep_fails == self.sweep_succeeds:
            raise BadKey("is the same pattern as sweep_succeeds", "sweep_fails")
        return self

    def _check_pattern(self, key: str, pattern: tuple[Wheel, ...]) -> None:
        if self.sweeps and self.sweep_success == "declared" and not pattern:
            raise BadKey('missing or empty; sweep_success = "declared" needs this wheel pattern', key)
        if len(pattern) > MOST_WHEELS:
            raise BadKey(f"has {len(pattern)} wheels, more than the limit of {MOST_WHEELS}", key)
        for index, wheel in enumerate(pattern):
            name = quoted(wheel.point)
            if wheel.point not in self.point_ids:
                hint = did_you_mean(wheel.point, self.point_ids)
                raise BadKey(f"{name} is no point of this section{hint}", key, index, "point")
            if key == "sweep_succeeds" and not self.point(wheel.point).sweep_permitted:
                raise BadKey(
                    f"{name} has sweep_permitted = false, so the sweep would fail", key, index, "point"
                )

    @property
    def sweeps(self) -> bool:
        return "FC-P" in self.commands.interlocking or "FC-P-A" in self.commands.interlocking

    @property
    def point_ids(self) -> tuple[str, ...]:
        return tuple(point.id for point in self.points)

    def point(self, point_id: str) -> Point:
        for point in self.points:
            if point.id == point_id:
                return point
        raise KeyError(point_id)

    def claims(self, source: Source, command: str) -> bool:
        """Whether the section takes a command from a source. Also knows "Cancel", "ACK" and
        "visual-sweep".
        """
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
    id: Identifier
    pom: bool
    vacant_without_power: bool = True

    @property
    def point_ids(self) -> tuple[str, ...]:
        return ()

    def configuration(self) -> Hashable:
        return ("track circuit", self.pom, self.vacant_without_power or not self.pom)


class Tdp(Table):
    id: Identifier
    point: PointName
    direction: bool
    delay_ms: Annotated[int, TimerRange(0, 10_000, 100, "Eu.TDS.7215")]
    undefined_pattern_delay_ms: Annotated[int, TimerRange(0, 10_000, 100, "Eu.TDS.7216")]

    @property
    def point_ids(self) -> tuple[str, ...]:
        return (self.point,)

    def configuration(self) -> Hashable:
        return ("TDP", self.direction, self.delay_ms, self.undefined_pattern_delay_ms)


Element = AxleCounter | TrackCircuit | Tdp
