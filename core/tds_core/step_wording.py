"""A test step in words, as the log and the feature of a finding show it."""

import re
from urllib.parse import quote

from tds_core.test_steps import COMMAND, CONNECT, DROP, OPEN, REPEAT, SEND, WAIT, TestStep

SOURCES = {COMMAND: "the interlocking", "maintainer": "the maintainer", "internal": "the internal source"}
DIRECTIONS = {
    "reference": "in the reference direction",
    "against": "against the reference direction",
    "none": "without a direction",
}
COMMANDS = {"ACK": "the acknowledgement", "visual-sweep": "the visual confirmation"}
WHOLE_DEVICE = {
    "the interlocking connects from any state": TestStep(CONNECT),
    "the interlocking opens the safe connection": TestStep(OPEN),
    "the interlocking drops the safe connection": TestStep(DROP),
    "the bench resets the TDS": TestStep("reset"),
    "the bench switches the TDS off": TestStep("power", {"on": False}),
    "the bench switches the TDS on": TestStep("power", {"on": True}),
    "the bench provokes fallback mode": TestStep("fallback"),
    "the bench is asked for the essential state": TestStep("state"),
}
# What Gherkin or the reading of a phrase would change.
_UNSAFE = re.compile(r'["<>%]|[^\S ]| (?= )|[\x00-\x1f\x7f-\x9f]')


def step_text(step: TestStep) -> str:
    """Without its gap."""
    op, arguments = step.op, step.arguments
    name = _quoted(arguments.get("section") or arguments.get("element") or arguments.get("point") or "")
    if op == "wheel":
        way = DIRECTIONS.get(arguments["direction"])
        return f"a wheel passes {name} {way}" if way else f"an undefined pattern occurs at {name}"
    if op in SOURCES:
        command = arguments["command"]
        given = f"gives {COMMANDS[command]}" if command in COMMANDS else f"commands {command}"
        return f"{SOURCES[op]} {given} for {name}"
    if op == "sweep_successful":
        return f"the sweep of {name} is declared successful"
    if op == "failure":
        return f"a critical failure of {name} {'occurs' if arguments['present'] else 'is revoked'}"
    if op == "track_circuit":
        power = "returns" if arguments.get("power_ok") else "fails"
        if "occupied" not in arguments:
            return f"the power of {name} {power}"
        occupancy = f"the track circuit {name} becomes {'occupied' if arguments['occupied'] else 'free'}"
        return f"{occupancy} as its power {power}" if "power_ok" in arguments else occupancy
    if op == SEND:
        spoilt = f"a Cd_FC for {name} " if "section" in arguments else ""
        return f"the interlocking transmits {spoilt}{arguments['telegram']}"
    if op == WAIT:
        return f"{arguments['ms']} ms go by"
    if op == REPEAT:
        steps = "step is" if arguments["steps"] == 1 else f"{arguments['steps']} steps are"
        return f"the last {steps} repeated {arguments['times']} times"
    return next(text for text, known in WHOLE_DEVICE.items() if known[:2] == (op, arguments))


def step_phrase(step: TestStep) -> str:
    gap = "" if step.gap_ms is None else f", and the next step follows after {step.gap_ms} ms"
    return step_text(step) + gap


def _quoted(name: str) -> str:
    return '"' + _UNSAFE.sub(lambda found: quote(found[0], safe=""), name) + '"'
