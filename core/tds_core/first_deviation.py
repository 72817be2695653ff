"""The first thing that went wrong in a case, as typed facts from which findings are grouped.

Every judge fills it through `telegram_deviation`, so that one fault looks the same whichever judge saw it.
Values are held in words, as reports show them.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal

from tds_core import telegrams as t
from tds_core.codec import LAYOUTS, describe_value
from tds_core.profile import AxleCounter, Element, Tdp

ElementKind = Literal["axle_counter", "track_circuit", "tdp", "device"]
Receiver = Literal["EIL", "maintainer"]
Values = dict[str, str]  # by the name of a telegram's field
Allowed = dict[str, list[str]]  # a field that is left out may have any value

# The checks that more than one judge makes.
FALSE_VACANT = "false vacant"
RESTART = "unprovoked restart"
INCOMPLETE_REPORT = "incomplete initial report"
ESSENTIAL_STATE = "essential state"
NO_START_STATE = "starting state not reached"  # of an inconclusive case


class DeviationKind(StrEnum):
    MISSING = "missing"  # a telegram that was due did not come
    LATE = "late"  # the right telegram, after its limit
    EARLY = "early"  # the right telegram, before its timer had run out
    UNEXPECTED = "unexpected"  # a telegram where none of its type was due
    WRONG = "wrong"  # a telegram of the type that was due, with other values
    MALFORMED = "malformed"  # `check` names the part that is wrong
    OTHER = "other"  # not about one telegram; `check` says what it is about


@dataclass(slots=True)
class FieldDifference:
    name: str
    expected: list[str]
    actual: str


@dataclass(slots=True)
class FirstDeviation:
    kind: DeviationKind
    element_kind: ElementKind = "device"
    telegram: str | None = None  # its name, such as Msg_Command_Rejected
    receiver: Receiver = "EIL"
    expected: Allowed = field(default_factory=dict)  # of the telegram that was due
    actual: Values = field(default_factory=dict)  # of the telegram that came
    before: Values = field(default_factory=dict)  # of the element's previous status
    # A command ("FC-U", "ACK"), a timer's key in the profile ("inhibition_ms"), "wheel in", "wheel out",
    # "undefined pattern", "failure", "repair", "connection", or else the operation of the bench.
    cause: str | None = None
    took_ms: float | None = None  # since the stimulus; for an early telegram, since its timer started
    limit_ms: float | None = None  # the response time; for an early telegram, the timer's value
    transition: str | None = None  # the transition of the model that was expected
    check: str | None = None  # a lasting name in a few words, without identifiers or times
    wrong_side: bool = False
    expected_text: str = ""  # for people; no code branches on these two
    actual_text: str = ""

    @property
    def fields(self) -> list[FieldDifference]:
        return _differences(self.expected, self.actual)


def telegram_deviation(
    kind: DeviationKind,
    element_kind: ElementKind,
    *,
    allowed: Iterable[t.Telegram] = (),
    came: t.Telegram | None = None,
    before: t.Telegram | None = None,
    receiver: Receiver = "EIL",
    cause: str | None = None,
    took_ms: float | None = None,
    limit_ms: float | None = None,
    transition: str | None = None,
    expected_text: str = "",
    actual_text: str = "",
) -> FirstDeviation:
    """Describes a deviation by the `allowed` telegrams, the one that `came` and the status `before`.

    Of several allowed telegrams, those nearest to the one that came are taken as expected.
    """
    allowed = list(allowed)
    subject = type(came or allowed[0])
    actual, previous = values_of(came), values_of(before)
    options = [values_of(telegram) for telegram in allowed if type(telegram) is subject]
    fewest = min((_distance(option, actual) for option in options), default=None)
    expected = allowed_values(option for option in options if _distance(option, actual) == fewest)
    if kind is DeviationKind.WRONG and not options:
        kind = DeviationKind.UNEXPECTED
    # Any allowed status may be the true one, so the nearest alone must not make a deviation wrong-side.
    wrong_side = receiver == "EIL" and is_wrong_side(kind, allowed_values(options), actual, previous)
    return FirstDeviation(
        kind,
        element_kind,
        LAYOUTS[subject].name,
        receiver,
        expected,
        actual,
        previous,
        cause,
        took_ms,
        limit_ms,
        transition,
        wrong_side=wrong_side,
        expected_text=expected_text,
        actual_text=actual_text,
    )


def is_wrong_side(kind: DeviationKind, expected: Allowed, actual: Values, before: Values) -> bool:
    """Whether the interlocking was told, or left to believe, something less restrictive than the truth.

    That is vacant, able to be forced to clear or not passed, or an occupied or disturbed that is late or
    missing. Where the status before is unknown, the less restrictive one is assumed.
    """
    if kind in (DeviationKind.MISSING, DeviationKind.LATE):
        believed = before or {"occupancy": "vacant", "passing": "not passed"}
        return _is_permissive(believed, expected) or _lacks_restriction(believed, expected)
    if kind is DeviationKind.WRONG:
        return _is_permissive(actual, expected) or _lacks_restriction(actual, expected)
    if kind in (DeviationKind.EARLY, DeviationKind.UNEXPECTED):
        truth = allowed_values([before]) if before else {"occupancy": [], "ability": [], "passing": []}
        return _is_permissive(actual, truth)
    return False


def element_kind(element: Element | None) -> ElementKind:
    if isinstance(element, AxleCounter):
        return "axle_counter"
    return "device" if element is None else "tdp" if isinstance(element, Tdp) else "track_circuit"


def values_of(telegram: t.Telegram | None) -> Values:
    return {name: in_words(name, value) for name, value in telegram.payload().items()} if telegram else {}


def in_words(name: str, value: t.Code | int | bytes) -> str:
    """A field's value. The filling level is read as a signed number, apart from the code for none."""
    if name == "filling_level" and isinstance(value, int):
        return "none" if value == t.NO_FILLING_LEVEL else str(value - 0x10000 if value >= 0x8000 else value)
    return describe_value(value)


def allowed_values(options: Iterable[Mapping[str, str]]) -> Allowed:
    allowed: Allowed = {}
    for option in options:
        for name, value in option.items():
            if value not in allowed.setdefault(name, []):
                allowed[name].append(value)
    return allowed


def _differences(expected: Allowed, actual: Values) -> list[FieldDifference]:
    return [
        FieldDifference(name, expected[name], value)
        for name, value in actual.items()
        if name in expected and value not in expected[name]
    ]


def _distance(option: Values, actual: Values) -> tuple[int, int]:
    """The state weighs more than any number of other fields."""
    differing = {name for name, value in actual.items() if option[name] != value}
    return len(differing & {"occupancy", "ability", "passing"}), len(differing)


def _is_permissive(believed: Values, truth: Allowed) -> bool:
    def untrue(name: str, value: str) -> bool:
        return believed.get(name) == value and name in truth and value not in truth[name]

    able = untrue("ability", "able") and "vacant" not in truth.get("occupancy", ())
    return untrue("occupancy", "vacant") or untrue("passing", "not passed") or able


def _lacks_restriction(believed: Values, truth: Allowed) -> bool:
    return any(
        name in truth
        and set(truth[name]) <= {"occupied", "disturbed"}
        and believed.get(name) not in (*truth[name], "disturbed")
        for name in ("occupancy", "passing")
    )
