"""The steps of a test that leaves its expected answers to the monitor.

The generators make them, the runner plays them, and each has a phrase, so that any test can be a feature.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from tds_core import telegrams as t
from tds_core.codec import IDENTIFIER_BYTES, encode
from tds_core.profile import Element, Profile
from tds_core.profile.connections import Sci
from tds_core.time_limits import NOTICE_MS

# Beside the operations of the bench:
COMMAND = "command"  # from the interlocking, with `section` and `command`
SEND = "send"  # with `telegram`: a key of PDI_TELEGRAMS or, with `section`, of SPOILT_COMMANDS
CONNECT = "connect"  # establishes the PDI connection from whatever state it is in
OPEN, DROP = "open", "drop"  # the safe connection alone
WAIT = "wait"  # `ms` after the step that lies `since` steps back, or else from now
REPEAT = "repeat"  # the last `steps` steps, `times` times more
CLEAR_OF_TIE_MS = 10
_TO_OTHER_CASE = "to a name in the other letter case"
COMMAND_TO_THE_TDS = "a telegram that commands FC-U for the TDS itself"


class TestStep(NamedTuple):
    op: str
    arguments: Mapping[str, Any] = {}
    gap_ms: int | None = None  # until the next step. None: until it is answered, or surely noticed


TestStep.__test__ = False  # type: ignore[attr-defined]  # pytest would take it for a test


def longest_pause_ms(step: TestStep, profile: Profile) -> int:
    """How long a step without a gap of its own waits for an answer that does not come."""
    notice_ms = NOTICE_MS
    if step.op in ("failure", SEND) or "power_ok" in step.arguments:
        notice_ms = max(NOTICE_MS, profile.sci.grace_ms)
    elif step.op == "track_circuit":
        notice_ms = 700
    elif step.op in (CONNECT, OPEN, REPEAT, "state", "reset", "power", "fallback"):
        return 0
    return notice_ms + CLEAR_OF_TIE_MS + 3 * profile.bench.effective_latency_ms + 2 * profile.sci_latency_ms


def _close(sci: Sci, reason: t.CloseReason = t.CloseReason.NORMAL_CLOSE) -> bytes:
    return encode(t.ClosePdi(sci.interlocking, sci.tds, reason))


CLOSE_REASONS = {reason.words: reason for reason in t.CloseReason if reason.name != "CHECKSUM_MISMATCH"}
PDI_TELEGRAMS: dict[str, Callable[[Sci], bytes]] = {
    "a version check": lambda sci: encode(t.VersionCheck(sci.interlocking, sci.tds, sci.pdi_version)),
    "a version check for another version": lambda sci: encode(
        t.VersionCheck(sci.interlocking, sci.tds, sci.pdi_version % 254 + 1)
    ),
    "a version check for an earlier version": lambda sci: encode(
        t.VersionCheck(sci.interlocking, sci.tds, (sci.pdi_version - 2) % 254 + 1)
    ),
    "an initialisation request": lambda sci: encode(t.InitialisationRequest(sci.interlocking, sci.tds)),
    "a release for maintenance": lambda sci: encode(t.ReleaseForMaintenance(sci.interlocking, sci.tds)),
    **{
        f"a close: {words}": lambda sci, reason=reason: _close(sci, reason)
        for words, reason in CLOSE_REASONS.items()
    },
    "a telegram that is one byte too long": lambda sci: _close(sci) + b"\x00",
    "a telegram that is one byte too short": lambda sci: _close(sci)[:-1],
    "a telegram that is 60 bytes too long": lambda sci: _close(sci) + bytes(60),
    "a telegram that ends inside its header": lambda sci: _close(sci)[:30],
    COMMAND_TO_THE_TDS: lambda sci: encode(t.ForceClear(sci.interlocking, sci.tds, t.FcMode.FC_U)),
    "a telegram of three bytes": lambda sci: _close(sci)[:3],
    **{
        f"a telegram like {name} that is one byte too long": lambda sci, name=name: (
            PDI_TELEGRAMS[name](sci) + b"\x00"
        )
        for name in ("a version check", "an initialisation request", "a release for maintenance")
    },
    "a telegram of another protocol type": lambda sci: b"\x30" + _close(sci)[1:],
    "a telegram of an unknown message type": lambda sci: b"\x20\x7f\x7f" + _close(sci)[3:],
    "a telegram that only a TDS sends": lambda sci: encode(
        t.InitialisationCompleted(sci.interlocking, sci.tds)
    ),
    "a close with an undefined reason": lambda sci: _close(sci)[:-1] + b"\x7f",
    "a close with the reason 0": lambda sci: _close(sci)[:-1] + b"\x00",
    "a close with a wrong high byte of its message type": lambda sci: (
        _close(sci)[:2] + b"\x01" + _close(sci)[3:]
    ),
    "a close from an unknown sender": lambda sci: encode(
        t.ClosePdi(_unknown(sci.interlocking), sci.tds, t.CloseReason.NORMAL_CLOSE)
    ),
}


def _misnamed(command: t.ForceClear, field: str, index: int) -> bytes:
    name = getattr(command, field).ljust(IDENTIFIER_BYTES, "_")
    other: dict[str, Any] = {field: name[:index] + ("^" if name[index] == "~" else "~") + name[index + 1 :]}
    return encode(replace(command, **other))


SPOILT_COMMANDS: dict[str, Callable[[t.ForceClear], bytes]] = {
    "with an undefined mode": lambda command: encode(command)[:-1] + b"\x7f",
    "with the mode 0": lambda command: encode(command)[:-1] + b"\x00",
    "with a mode that has a spare bit set": lambda command: encode(command)[:-1] + b"\x81",
    "that is one byte too long": lambda command: encode(command) + b"\x00",
    "that is one byte too short": lambda command: encode(command)[:-1],
    "of another protocol type": lambda command: b"\x30" + encode(command)[1:],
    "with a wrong high byte of its message type": lambda command: (
        encode(command)[:2] + b"\x01" + encode(command)[3:]
    ),
    "to an unknown name": lambda command: encode(replace(command, receiver=_unknown(command.receiver))),
    **{
        f"{words} a name with another {place} character": partial(_misnamed, field=field, index=index)
        for words, field in (("to", "receiver"), ("from", "sender"))
        for place, index in (("first", 0), ("twentieth", IDENTIFIER_BYTES - 1))
    },
    _TO_OTHER_CASE: lambda command: encode(replace(command, receiver=_other_case(command.receiver))),
    "from a name in the other letter case": lambda command: encode(
        replace(command, sender=_other_case(command.sender))
    ),
    "from an unknown sender": lambda command: encode(replace(command, sender=_unknown(command.sender))),
}


def _unknown(name: str) -> str:
    """A digit or a letter could name a real section that the profile does not declare, and clear it."""
    return name[:19] + "~"


def _other_case(name: str) -> str:
    other = name.encode("latin-1").swapcase().decode("latin-1")
    return _unknown(name) if other == name else other


def telegram_bytes(step: TestStep, profile: Profile) -> bytes:
    """Of a SEND step. A spoilt command is an FC-U."""
    name, section = step.arguments["telegram"], step.arguments.get("section")
    if section is None:
        return PDI_TELEGRAMS[name](profile.sci)
    if name == _TO_OTHER_CASE and _other_case(section) in profile.elements:
        name = "to an unknown name"
    return SPOILT_COMMANDS[name](t.ForceClear(profile.sci.interlocking, section, t.FcMode.FC_U))


def step_count(steps: Sequence[TestStep]) -> int:
    """With every repetition counted."""
    return sum(_counts(steps))


def first_steps(steps: Sequence[TestStep], most: int) -> list[TestStep]:
    """The beginning that has at most so many steps."""
    kept: list[TestStep] = []
    for step, count in zip(steps, _counts(steps), strict=True):
        if count > most:
            times = most * step.arguments["times"] // count if step.op == REPEAT else 0
            return [*kept, step._replace(arguments={**step.arguments, "times": times})] if times else kept
        kept.append(step)
        most -= count
    return kept


def _counts(steps: Sequence[TestStep]) -> list[int]:
    counts: list[int] = []
    for step in steps:
        repeats = step.op == REPEAT
        counts.append(step.arguments["times"] * sum(counts[-step.arguments["steps"] :]) if repeats else 1)
    return counts


def elements_of(steps: Sequence[TestStep], profile: Profile) -> list[Element]:
    """Those that the steps stimulate, in the order in which they first do."""
    names: dict[str, None] = {}
    for arguments in (step.arguments for step in steps):
        named = arguments.get("section") or arguments.get("element")
        at_point = profile.at_point.get(arguments.get("point", ""), ())
        names |= dict.fromkeys([named] if named else (element.id for element in at_point))
    return [profile.elements[name] for name in names]
