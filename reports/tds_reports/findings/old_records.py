"""Gives the outcomes of release 0.1.0 the `FirstDeviation` that they lack.

That release stored a deviation as two sentences and a marked line of the exchange. Its wording can no
longer change, so it is read here as a file format. What does not fit it is grouped by its wording.
"""

import re
from dataclasses import replace

from tds_core.codec import LAYOUTS, MalformedTelegram, decode
from tds_core.deciding_rulings import deciding_rulings
from tds_core.first_deviation import (
    ESSENTIAL_STATE,
    FALSE_VACANT,
    INCOMPLETE_REPORT,
    NO_START_STATE,
    RESTART,
    Allowed,
    DeviationKind,
    ElementKind,
    FirstDeviation,
    Values,
    is_wrong_side,
    values_of,
)
from tds_core.record import Case, Line, Outcome, Run, Verdict
from tds_core.telegram_words import field_words, malformed_deviation
from tds_core.telegrams import OccupancyStatus, TdpStatus, Telegram

_DUE = re.compile(
    r"(?P<copy>a copy to the maintainer of )?(?P<name>Msg_\w+) from (?P<sender>.+?)"
    r"(?P<maintainer> to the maintainer)?(?: \((?P<fields>[^()]*)\))?"
    r"(?: within (?P<limit>\d+) ms(?: of '(?P<cause>.*)')?| no sooner than the .* of (?P<timer>\d+) ms)?"
)
_TIME = re.compile(r"(\d+) ms(?: after '(.*)'|$)")
_STUCK = re.compile("could not be brought to its starting state|does not answer a wheel|answered nothing")
_FIELD = re.compile(r"(filling level|\S+) (.+)")
_CAUSES = {
    r"command (\S+) for": r"\1",
    r"^Cd_FC: mode (FC\S+)": r"\1",
    r"^Cd_FC: mode acknowledgement": "ACK",
    r"^Cd_Update_Filling_Level": "UFL",
    r"^Cd_(DRFC|Cancel)": r"\1",
    r"runs out|would have run out": "timer_ms",
    r"^critical failure of .* injected": "failure",
    r"^critical failure of .* revoked": "repair",
    r"declared successful": "sweep_successful",
    r"wheel|undefined pattern|^the POM|^the power|is free for": "wheel",
    r".": "connection",
}
_CHECKS = {
    "the device restarted or left unprovoked": RESTART,
    "a status of every element": INCOMPLETE_REPORT,
    "the state ": ESSENTIAL_STATE,
}
_KINDS: tuple[ElementKind, ...] = ("axle_counter", "track_circuit", "tdp")
_LONGEST = 2000  # no sentence of that release is longer


def with_deviations(run: Run) -> Run:
    """The run with a deviation for each failure. The record itself is not changed."""
    lacking = [
        case
        for case in run.start.cases
        if (outcome := run.outcomes.get(case.id))
        and not outcome.first_deviation
        and (outcome.verdict is Verdict.FAIL or _was_spoilt(outcome))
    ]
    if not lacking:
        return run
    kinds: dict[str | None, ElementKind] = {
        element.get("id"): kind
        for device in run.start.devices
        for kind in _KINDS
        for element in device.profile.get(kind, ())
    }
    recovered = {case.id: _recovered(case, run.outcomes[case.id], kinds) for case in lacking}
    return replace(run, outcomes=run.outcomes | recovered)


def _was_spoilt(outcome: Outcome) -> bool:
    return outcome.verdict is Verdict.INCONCLUSIVE and bool(outcome.actual or _STUCK.search(outcome.reason))


def _recovered(case: Case, outcome: Outcome, kinds: dict[str | None, ElementKind]) -> Outcome:
    deviation = _read(outcome, kinds)
    deviation.expected_text = deviation.expected_text or outcome.expected or ""
    deviation.actual_text = deviation.actual_text or outcome.actual or outcome.reason
    understood = deviation.kind is not DeviationKind.OTHER or deviation.check
    rulings = outcome.rests_on
    if understood:
        rulings = deciding_rulings(deviation, rulings, drawn=case.sd is not None)
    return replace(outcome, first_deviation=deviation, rests_on=rulings)


def _read(outcome: Outcome, kinds: dict[str | None, ElementKind]) -> FirstDeviation:
    expected, actual = (outcome.expected or "")[:_LONGEST], (outcome.actual or "")[:_LONGEST]
    lines = outcome.attempts[-1].exchange if outcome.attempts else []
    place = next((index for index, line in enumerate(lines) if line.deviation), len(lines))
    line = lines[place] if lines[place:] else None
    if not actual and _STUCK.search(outcome.reason):
        return FirstDeviation(DeviationKind.OTHER, check=NO_START_STATE)
    if actual.startswith("the device sent a malformed telegram; "):
        return malformed_deviation(_bytes(line), actual.partition("; ")[2])
    due, came = _DUE.fullmatch(expected), _telegram(line)
    sender = came.sender if came else due["sender"] if due else line.element if line else None
    found = FirstDeviation(DeviationKind.UNEXPECTED, kinds.get(sender or outcome.element, "device"))
    found.actual, found.before = values_of(came), _status_before(lines[:place], sender)
    if time := _TIME.search(actual):
        found.took_ms, found.cause = float(time[1]), _cause(time[2])
    if 'reported a false "vacant"' in actual:
        found.telegram, found.check, found.wrong_side = LAYOUTS[OccupancyStatus].name, FALSE_VACANT, True
        found.actual = found.actual or {"occupancy": "vacant"}
        if line and line.phase in ("set-up", "test"):
            found.cause, found.took_ms = _last_stimulus(lines[:place], line)
        return found
    if due and not (came and LAYOUTS[type(came)].name != due["name"]):
        _read_due(found, due, actual)
    elif came and (due or expected == "no telegram"):
        found.telegram = LAYOUTS[type(came)].name
    elif expected == "no message to the maintainer":
        found.telegram, found.receiver = "Msg_Command_Rejected", "maintainer"
    elif actual.startswith("the maintainer was told"):
        found.telegram = LAYOUTS[TdpStatus if found.element_kind == "tdp" else OccupancyStatus].name
        found.receiver = "maintainer"
    else:
        check = next(
            (name for start, name in _CHECKS.items() if (expected or actual).startswith(start)), None
        )
        return FirstDeviation(DeviationKind.OTHER, check=check)
    to_interlocking = found.receiver == "EIL"
    known = bool(found.before) or found.kind is not DeviationKind.UNEXPECTED
    found.wrong_side = (
        to_interlocking and known and is_wrong_side(found.kind, found.expected, found.actual, found.before)
    )
    return found


def _read_due(found: FirstDeviation, due: re.Match[str], actual: str) -> None:
    found.telegram, found.expected = due["name"], _fields(due["fields"] or "")
    if found.element_kind == "axle_counter" and "occupancy" in found.expected:
        found.expected.setdefault("disturbance", ["not applicable"])
    found.receiver = "maintainer" if due["copy"] or due["maintainer"] else "EIL"
    if actual.startswith("none came"):
        found.kind, found.cause, found.took_ms = DeviationKind.MISSING, _cause(due["cause"]), None
    elif due["timer"]:
        found.kind, found.cause, found.limit_ms = DeviationKind.EARLY, "timer_ms", float(due["timer"])
    elif due["limit"]:
        found.kind, found.limit_ms = DeviationKind.LATE, float(due["limit"])
    else:
        found.kind = DeviationKind.WRONG
        if not found.actual:  # the maintainer's messages have no bytes
            seen = _fields(actual.removeprefix("it came with ").rpartition(", ")[0])
            found.actual = {name: values[0] for name, values in seen.items()}
        if found.fields:
            found.actual_text = field_words({each.name: [each.actual] for each in found.fields})


def _fields(text: str) -> Allowed:
    allowed: Allowed = {}
    for part in filter(None, map(_FIELD.fullmatch, text.split(", "))):
        names = part[1].replace(" ", "_").split("/")
        for option in part[2].split(" or "):
            for name, value in zip(names, option.split("/"), strict=False):
                allowed.setdefault(name, []).append("none" if value == "65535" else value)
    return allowed


def _cause(text: str | None) -> str | None:
    matches = ((re.search(pattern, text or ""), name) for pattern, name in _CAUSES.items())
    return next((match.expand(name) for match, name in matches if match), None)


def _last_stimulus(earlier: list[Line], line: Line) -> tuple[str | None, float | None]:
    for each in reversed(earlier):
        if each.kind in ("stimulus", "timer") or each.source == "EIL":
            return _cause(each.text), line.late - each.early
    return None, None


def _status_before(lines: list[Line], sender: str | None) -> Values:
    """Empty if the element reported nothing during the case."""
    statuses = (_telegram(line) for line in reversed(lines) if line.element == sender)
    status = next((each for each in statuses if isinstance(each, OccupancyStatus | TdpStatus)), None)
    return values_of(status)


def _telegram(line: Line | None) -> Telegram | None:
    try:
        return decode(_bytes(line)) if line and line.source == "TDS" else None
    except MalformedTelegram:
        return None


def _bytes(line: Line | None) -> bytes:
    try:
        return bytes.fromhex(line.hex or "") if line else b""
    except ValueError:
        return b""
