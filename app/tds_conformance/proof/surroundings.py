"""What can happen to each kind of element, and to the connection, within the bound of the search."""

from collections.abc import Callable, Hashable, Iterator
from functools import cache
from typing import NamedTuple

from tds_reference.engine import Change, Signal, Stimulus
from tds_reference.wiring import COMMANDS

MOST_AXLES = 3
TICK_MS = 500

BOUND = (
    f"counts from -{MOST_AXLES} to {MOST_AXLES}; time in steps of {TICK_MS} ms; sequences of any length; "
    "variants A and B, each with a delay of notification of 0, shorter and longer than the inhibition time, "
    "and with all commands or none; track circuits with and without POM; TDPs with and without direction, "
    "with delays of 0 and above"
)
_GOING_DOWN = {"Power_Off": "NO_OPERATING_VOLTAGE", "Reset": "INITIALISING", "SIL_Not_Met": "FALLBACK_MODE"}


class Scene(NamedTuple):
    """What the surroundings remember, so that they do only what a bench and an interlocking can."""

    essential: str = "NO_OPERATING_VOLTAGE"
    connected: bool = False


class Move(NamedTuple):
    name: str
    stimuli: tuple[Stimulus, ...]
    scene: Scene
    unconfigured_from: str | None = None  # the source, if it is a command that the section does not take


class Surroundings(NamedTuple):
    settings: dict[str, Hashable]
    moves: Callable[[Scene], tuple[Move, ...]]


_NEXT_ESSENTIAL = {
    "NO_OPERATING_VOLTAGE": ("BOOTING",),
    "BOOTING": ("INITIALISING", "BOOTING", "NO_OPERATING_VOLTAGE", "FALLBACK_MODE"),
    "INITIALISING": ("BOOTING", "NO_OPERATING_VOLTAGE", "FALLBACK_MODE"),
    "FALLBACK_MODE": ("BOOTING", "NO_OPERATING_VOLTAGE"),
}


def _element_moves(scene: Scene, *signals: str) -> Iterator[Move]:
    closing = (Signal("PDI_Closed"),)
    if scene.essential == "INITIALISING":
        if scene.connected:
            yield Move("close PDI", closing, scene._replace(connected=False))
        else:
            yield Move("open PDI", (Signal("Start_Status_Report"),), scene._replace(connected=True))
        for signal in signals:
            yield Move(signal, (Signal(signal),), scene)
    yield Move("fail", (Change((("failure", True),)),), scene)
    yield Move("fix", (Change((("failure", False),)),), scene)
    for essential in _NEXT_ESSENTIAL[scene.essential]:
        yield Move(essential, (*closing, Signal(essential)), Scene(essential))


def _axle_counter(variant: str, delay_ms: int, *, commanded: bool) -> Surroundings:
    @cache
    def moves(scene: Scene) -> tuple[Move, ...]:
        commands = [
            Move(f"{command} from {source}", (signal,), scene, None if commanded else source)
            for (command, source), signal in COMMANDS.items()
            if scene.essential == "INITIALISING" and (scene.connected or source != "interlocking")
        ]
        wheels = ("Wheel_In", "Wheel_Out", "Not_Permitted_Wheel_In", "Not_Permitted_Wheel_Out")
        return (*commands, *_element_moves(scene, *wheels, "Undefined_Pattern", "Sweeping_Successful"))

    settings: dict[str, Hashable] = {
        "variant": variant,
        "commands": frozenset(COMMANDS if commanded else ()),
        "inhibition_ms": 1000,
        "notification_delay_ms": delay_ms,
        "sweep_min_ms": 500,
        "sweep_max_ms": 2000,
    }
    return Surroundings(settings, moves)


def _track_circuit(*, pom: bool) -> Surroundings:
    def moves(scene: Scene) -> tuple[Move, ...]:
        conditions = [
            Move(
                f"{'occupied' if occupied else 'free'}, power {'off' if power_failure else 'on'}",
                (Change((("occupancy_detected", occupied), ("power_failure", power_failure))),),
                scene,
            )
            for occupied in (False, True)
            for power_failure in ((False, True) if pom else (False,))
        ]
        return (*conditions, *_element_moves(scene))

    return Surroundings({"pom_used": pom}, moves)


def _tdp(delay_ms: int, pattern_delay_ms: int, *, direction: bool) -> Surroundings:
    directed = ("Passing_In_Reference_Direction", "Passing_Against_Reference_Direction")
    passings = directed if direction else ("Passing_Without_Direction",)
    return Surroundings(
        {
            "without_direction": not direction,
            "delay_ms": delay_ms,
            "undefined_pattern_delay_ms": pattern_delay_ms,
        },
        lambda scene: tuple(_element_moves(scene, *passings, "Undefined_Pattern")),
    )


def _connection_moves(scene: Scene) -> tuple[Move, ...]:
    """The device boots at once here, and drops the safe connection whenever it goes down."""
    if scene.essential == "NO_OPERATING_VOLTAGE":
        return (Move("Power_On", (Signal("Power_On"),), Scene("INITIALISING")),)
    dropping = (Signal("SCP_Down"),) if scene.connected else ()
    moves = [Move(cause, (Signal(cause), *dropping), Scene(state)) for cause, state in _GOING_DOWN.items()]
    if scene.essential == "INITIALISING":
        moves.append(Move("SCP_Up", (*dropping, Signal("SCP_Up")), scene._replace(connected=True)))
    if scene.connected:
        reports = (Signal(f"Reported_{kind}") for kind in ("axle_counter", "track_circuit", "tdp"))
        telegrams = ("Command", "Close", "Release", "Formal_Error", "Content_Error", "Protocol_Error")
        moves += [
            Move("SCP_Down", dropping, scene._replace(connected=False)),
            Move("same version", (Signal("Version_Check", True),), scene),
            Move("other version", (Signal("Version_Check", False),), scene),
            Move("Initialisation_Request", (Signal("Initialisation_Request"), *reports), scene),
            *(Move(name, (Signal(name),), scene) for name in telegrams),
        ]
    return tuple(moves)


SURROUNDINGS = {
    "axle_counter": [
        _axle_counter(variant, delay_ms, commanded=commanded)
        for commanded, delay_ms in ((True, 500), (False, 500), (True, 0), (True, 1500))
        for variant in "BA"
    ],
    "track_circuit": [_track_circuit(pom=True), _track_circuit(pom=False)],
    "tdp": [
        _tdp(*delays, direction=direction) for delays in ((1500, 1000), (0, 0)) for direction in (True, False)
    ],
    "connection": [Surroundings({"checksum": b"\x01", "no_maintenance_ms": 1000}, _connection_moves)],
}
