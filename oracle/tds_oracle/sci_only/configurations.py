"""The configurations that an element may have, reduced to what makes a difference without time."""

from functools import cache
from typing import get_args

from tds_core import telegrams as t
from tds_core.first_deviation import ElementKind
from tds_core.profile import AxleCounter, Element, Tdp, TrackCircuit
from tds_core.profile.elements import Commands, Point

_EVERY_COMMAND = Commands.model_validate(
    {source: get_args(get_args(field.annotation)[0]) for source, field in Commands.model_fields.items()}
)


def kind_shown_by(status: t.Telegram) -> ElementKind | None:
    """None for a status that an axle counter and a track circuit could both send."""
    if isinstance(status, t.TdpStatus):
        return "tdp"
    if not isinstance(status, t.OccupancyStatus) or status.trigger is t.Trigger.TECHNICAL_FAILURE:
        has_pom = isinstance(status, t.OccupancyStatus) and status.pom is not t.Pom.NOT_APPLICABLE
        return "track_circuit" if has_pom else None
    return "track_circuit" if status.trigger is t.Trigger.NOT_APPLICABLE else "axle_counter"


@cache
def every_configuration(kind: ElementKind) -> tuple[Element, ...]:
    """The commonest comes first."""
    if kind == "tdp":
        return tuple(_tdp(direction) for direction in (True, False))
    if kind == "track_circuit":
        return tuple(TrackCircuit(id="any", pom=pom) for pom in (True, False))
    return tuple(
        _section(variant, delay_ms, _EVERY_COMMAND, {True, False}, 0)
        for delay_ms in (100, 0)
        for variant in "AB"
    )


def reduced(element: Element) -> Element:
    """Elements that differ only in names and in the lengths of their timers share one automaton."""
    if isinstance(element, Tdp):
        return _tdp(element.direction)
    if isinstance(element, TrackCircuit):
        return element.model_copy(update={"id": "any"})
    permitted = {point.sweep_permitted or not element.sweeps for point in element.points}
    delay_ms, sweep_max_ms = min(element.notification_delay_ms, 100), min(element.sweep_max_ms or 0, 1000)
    return _section(element.variant, delay_ms, element.commands, permitted, sweep_max_ms)


def timers_of(element: Element) -> dict[str, int]:
    return {key: value or 0 for key, value in element if key.endswith("_ms")}


def claimed(commands: frozenset[str]) -> frozenset[str]:
    """With those that come with them: Cancel and the acknowledgement."""
    declared = tuple(name for name in _EVERY_COMMAND.interlocking if name in commands)
    section = _section("A", 0, Commands(interlocking=declared), {True}, 0)
    return commands | {name for name in ("Cancel", "ACK") if section.claims("interlocking", name)}


def _tdp(direction: bool) -> Tdp:
    return Tdp(id="any", point="any", direction=direction, delay_ms=100, undefined_pattern_delay_ms=100)


def _section(
    variant: str, delay_ms: int, commands: Commands, permitted: set[bool], max_ms: int
) -> AxleCounter:
    """Whatever the national rule is, its trigger is one more input that cannot be seen."""
    points = [Point(id=f"P{flag:d}", inward="reference", sweep_permitted=flag) for flag in sorted(permitted)]
    return AxleCounter.model_validate(
        {"id": "any", "variant": variant, "points": points, "commands": commands}
        | {"inhibition_ms": 100, "notification_delay_ms": delay_ms}
        | {"sweep_min_ms": 0, "sweep_max_ms": max_ms, "sweep_success": "bench"}
    )
