"""The Then lines of an axle counter section: what the reference does, and all else that the rulings accept.

A choice of a field becomes a step that lists the values. A choice of a course becomes two readings, which end
the walk. A move after which correct devices part without showing it at once is refused.
"""

from typing import NamedTuple

from tds_conformance.exploration.model import Model
from tds_conformance.exploration.moves import Refused
from tds_core import telegrams as t
from tds_core.profile import AxleCounter
from tds_execution.script import Action
from tds_model.engine import Output
from tds_steps.phrases.section_reports import CAUSES, STATES, SWEEP_FAILURES

_STATES = {state: words for words, state in STATES.items()}
_CAUSES = {trigger: words for words, trigger in CAUSES.items()}
_SWEEP_FAILURES = {reason: words for words, reason in SWEEP_FAILURES.items()}
_SWEEPS = {t.FcPFailed: "FC-P", t.FcPAFailed: "FC-P-A"}
_ENDING = frozenset(f"Execute_{what}" for what in ("FC", "DRFC", "UFL", "Cancel"))
READING = "by one reading"

Wheels = tuple[tuple[str, str], ...]


class Leeway(NamedTuple):
    """What a correct device may remember that the reference does not."""

    trigger_known: bool = False  # an earlier case may have left any
    or_wheel: str | None = None  # the ruling by which the stored trigger may be a passing instead
    kept_level: int = 0  # of a device that keeps it through a restart or a repair (OP-06)
    sweep_was_last: bool = True  # the last command may have been a sweep (OP-16)
    other_sweep: bool = False  # was commanded during the running one (OP-16)
    wheels: Wheels = ()  # of the running sweep

    def completes_sweep(self, section: AxleCounter, model: Model, action: Action) -> bool:
        """By the national rule. Raises Refused where the profile does not say (OP-09)."""
        if not model.value("sweeping") or action.arguments["direction"] == "undefined":
            return False
        wheels = (*self.wheels, _wheel(action))
        entering = [direction == section.point(point).inward for point, direction in wheels]
        if not entering[-1] and model.value("count") == 1 and model.value("occupancy").startswith("occupied"):
            raise Refused  # the count would balance under a sweep (OP-10, OP-11, OP-12)
        if section.sweep_success != "declared" or not section.point(wheels[-1][0]).sweep_permitted:
            return section.sweep_success == "balanced" and 2 * sum(entering) == len(wheels)
        succeeds, fails = (
            tuple((wheel.point, wheel.direction) for wheel in pattern)
            for pattern in (section.sweep_succeeds, section.sweep_fails)
        )
        declared = wheels in (succeeds[: len(wheels)], fails[: len(wheels)])
        on_route = wheels[-1] in succeeds + fails
        too_early = any(timer.kind.key == "sweep_min_ms" for _, timer in model.timers)
        detected = model.value("process") == "sweeping train detected"
        if not declared and not (on_route and (entering[-1] or too_early or not detected)):
            raise Refused
        return wheels == succeeds

    def after(self, before: Model, model: Model, action: Action, heard: bool) -> "Leeway":
        """`heard` is false for a stimulus that is lost."""
        stored = "Change_Trigger" in model.signals
        command = action.arguments.get("command")
        wheel = action.op == "wheel" and heard and not before.value("failure")
        counted = wheel and action.arguments["direction"] != "undefined"
        or_wheel = None if stored else self.or_wheel
        if wheel and not stored:
            or_wheel = "OP-21"
        elif before.value("monitoring") and not stored:
            or_wheel = or_wheel or "OP-19"
        sweep = command in ("FC-P", "FC-P-A")
        sweeping = before.value("sweeping") and model.value("sweeping")
        wheels = (*self.wheels, _wheel(action)) if counted else self.wheels
        return Leeway(
            self.trigger_known or stored,
            or_wheel,
            model.value("count") if counted or model.value("occupancy") == "vacant" else self.kept_level,
            sweep or (self.sweep_was_last and not (command and _ENDING & model.signals)),
            sweeping and (self.other_sweep or (sweep and command != model.value("sweep_command"))),
            wheels if sweeping else (),
        )


def section_lines(
    section: AxleCounter, action: Action, before: Model, model: Model, earlier: Leeway, leeway: Leeway
) -> list[str]:
    outputs = sorted(model.outputs, key=lambda output: output.kind is not t.OccupancyStatus)
    lines = [_line(output, leeway) for output in outputs]
    command = action.arguments.get("command")
    cleared = command == "FC-U" and "Execute_FC" in model.signals
    if cleared and lines and section.sweeps and earlier.sweep_was_last and not before.value("sweeping"):
        return [*lines, "an earlier sweep may be reported cancelled"]
    others: dict[str, list[str]] = {}
    if before.value("process") == "waiting for acknowledgement":
        if command == "ACK" and before.value("monitoring"):
            others["OP-13"] = ["the command is rejected: operational"]
        elif command == "Cancel" and not model.value("able"):
            others["OP-14"] = [line.replace("and unable", "and able") for line in lines]
    if earlier.other_sweep and outputs and outputs[-1].kind in _SWEEPS:
        other = t.FcPAFailed if outputs[-1].kind is t.FcPFailed else t.FcPFailed
        others["OP-16"] = [*lines[:-1], _line(outputs[-1]._replace(kind=other), leeway)]
    if len(others) > 1:
        raise Refused
    for ruling, theirs in others.items():
        ours = [line if line in theirs else f"{READING} of {ruling}: {line}" for line in lines]
        return ours + [f"by another reading of {ruling}: {line}" for line in theirs if line not in lines]
    return lines


def _wheel(action: Action) -> tuple[str, str]:
    return action.arguments["point"], action.arguments["direction"]


def _line(output: Output, leeway: Leeway) -> str:
    kind, fields = output
    if kind is t.FcPFailed or kind is t.FcPAFailed:
        return f"{_SWEEPS[kind]} is reported failed: {_SWEEP_FAILURES[fields[0]]}"
    if kind is not t.OccupancyStatus:
        return f"the command is rejected: {fields[0].words}"
    occupancy, ability, level, _, disturbance, trigger = fields
    if not leeway.trigger_known:
        raise Refused
    cause = _CAUSES[trigger]
    if leeway.or_wheel and trigger is not t.Trigger.PASSING_DETECTED:
        cause += f" or by a wheel under {leeway.or_wheel}"
    elif trigger is t.Trigger.INITIAL_SECTION_STATE:
        return "the section reports its initial state"
    status = _STATES[occupancy, ability, disturbance]
    return f"the section reports {status}{_level(level, leeway.kept_level)}, caused by {cause}"


def _level(level: int, kept: int) -> str:
    if level == t.NO_FILLING_LEVEL:
        return ""
    if level < 0:
        return " with its filling level"
    if kept < 0:
        raise Refused  # any value would pass, and no phrase says so here
    return f" with a filling level of {level}" + (f" or {kept}" if kept != level else "")
