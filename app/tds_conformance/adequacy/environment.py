"""What can happen to each kind of element within the bound of the search."""

from collections.abc import Callable, Hashable, Iterator
from functools import cache
from typing import NamedTuple

from tds_model.engine import Change, Signal, Stimulus
from tds_model.inputs import COMMANDS

MOST_AXLES = 3
TICK_MS = 500

BOUND = (
    f"counts from -{MOST_AXLES} to {MOST_AXLES}; time in steps of {TICK_MS} ms; sequences of any length; "
    "variants A and B, each with a delay of notification of 0, shorter and longer than the inhibition time, "
    "and with all commands or none; track circuits with and without POM; TDPs with and without direction, "
    "with delays of 0 and above; for the connection, a whole device with one small element of any kind"
)


class EnvironmentState(NamedTuple):
    """The state of the environment, so that it does only what a bench and an interlocking can."""

    essential: str = "NO_OPERATING_VOLTAGE"
    connected: bool = False


class EnvironmentStep(NamedTuple):
    name: str
    stimuli: tuple[Stimulus, ...]
    situation: EnvironmentState
    unconfigured_from: str | None = None  # the source, if it is a command that the section does not take


class Environment(NamedTuple):
    settings: dict[str, Hashable]
    moves: Callable[[EnvironmentState], tuple[EnvironmentStep, ...]]


_NEXT_ESSENTIAL = {
    "NO_OPERATING_VOLTAGE": ("BOOTING",),
    "BOOTING": ("INITIALISING", "BOOTING", "NO_OPERATING_VOLTAGE", "FALLBACK_MODE"),
    "INITIALISING": ("BOOTING", "NO_OPERATING_VOLTAGE", "FALLBACK_MODE"),
    "FALLBACK_MODE": ("BOOTING", "NO_OPERATING_VOLTAGE"),
}


def _element_moves(situation: EnvironmentState, *signals: str) -> Iterator[EnvironmentStep]:
    closing = (Signal("PDI_Closed"),)
    if situation.essential == "INITIALISING":
        if situation.connected:
            yield EnvironmentStep("close PDI", closing, situation._replace(connected=False))
        else:
            yield EnvironmentStep(
                "open PDI", (Signal("Start_Status_Report"),), situation._replace(connected=True)
            )
        for signal in signals:
            yield EnvironmentStep(signal, (Signal(signal),), situation)
    yield EnvironmentStep("fail", (Change((("failure", True),)),), situation)
    yield EnvironmentStep("fix", (Change((("failure", False),)),), situation)
    for essential in _NEXT_ESSENTIAL[situation.essential]:
        yield EnvironmentStep(essential, (*closing, Signal(essential)), EnvironmentState(essential))


def _axle_counter(variant: str, delay_ms: int, *, commanded: bool) -> Environment:
    @cache
    def moves(situation: EnvironmentState) -> tuple[EnvironmentStep, ...]:
        commands = [
            EnvironmentStep(f"{command} from {source}", (signal,), situation, None if commanded else source)
            for (command, source), signal in COMMANDS.items()
            if situation.essential == "INITIALISING" and (situation.connected or source != "interlocking")
        ]
        wheels = ("Wheel_In", "Wheel_Out", "Not_Permitted_Wheel_In", "Not_Permitted_Wheel_Out")
        return (*commands, *_element_moves(situation, *wheels, "Undefined_Pattern", "Sweeping_Successful"))

    settings: dict[str, Hashable] = {
        "variant": variant,
        "commands": frozenset(COMMANDS if commanded else ()),
        "inhibition_ms": 1000,
        "notification_delay_ms": delay_ms,
        "sweep_min_ms": 500,
        "sweep_max_ms": 2000,
    }
    return Environment(settings, moves)


def _track_circuit(*, pom: bool) -> Environment:
    def moves(situation: EnvironmentState) -> tuple[EnvironmentStep, ...]:
        conditions = [
            EnvironmentStep(
                f"{'occupied' if occupied else 'free'}, power {'off' if power_failure else 'on'}",
                (Change((("occupancy_detected", occupied), ("power_failure", power_failure))),),
                situation,
            )
            for occupied in (False, True)
            for power_failure in ((False, True) if pom else (False,))
        ]
        return (*conditions, *_element_moves(situation))

    return Environment({"pom_used": pom}, moves)


def _tdp(delay_ms: int, pattern_delay_ms: int, *, direction: bool) -> Environment:
    directed = ("Passing_In_Reference_Direction", "Passing_Against_Reference_Direction")
    passings = directed if direction else ("Passing_Without_Direction",)
    return Environment(
        {
            "without_direction": not direction,
            "delay_ms": delay_ms,
            "undefined_pattern_delay_ms": pattern_delay_ms,
        },
        lambda situation: tuple(_element_moves(situation, *passings, "Undefined_Pattern")),
    )


ENVIRONMENTS = {
    "axle_counter": [
        _axle_counter(variant, delay_ms, commanded=commanded)
        for commanded, delay_ms in ((True, 500), (False, 500), (True, 0), (True, 1500))
        for variant in "BA"
    ],
    "track_circuit": [_track_circuit(pom=True), _track_circuit(pom=False)],
    "tdp": [
        _tdp(*delays, direction=direction) for delays in ((1500, 1000), (0, 0)) for direction in (True, False)
    ],
}
