"""The value of one cell, however people write it. Each reader raises a ValueError that gives the cause."""

import re
import unicodedata
from decimal import Decimal
from typing import get_args

from pydantic import TypeAdapter, ValidationError

from tds_conformance.engineering_table.sheets import Cell
from tds_core.profile import AxleCounter
from tds_core.profile.values import Identifier, PointName, TimerRange
from tds_core.user_files import quoted

_MS_PER_UNIT = {
    **dict.fromkeys(("ms", "msec", "millisecond", "milliseconds", "millisekunden", "millisecondes"), 1),
    **dict.fromkeys(("s", "sec", "sek", "second", "seconds", "sekunden", "seconden", "secondes"), 1000),
    **dict.fromkeys(("min", "minute", "minutes", "minuten"), 60_000),
    **dict.fromkeys(("h", "hour", "hours"), 3_600_000),
}
_UNIT = "|".join(_MS_PER_UNIT)
# A bare "min" at the end of a heading means "minimum", unless "min" or "max" stands before it.
_HEADING_UNITS = (
    re.compile(rf"(.*?)[(\[] ?(?:in |en )?({_UNIT})\.? ?[)\]].*"),
    re.compile(rf"(.*?)(?: in | en | ?/ ?)({_UNIT})"),
    re.compile(rf"(.*?)[ _,]+(?!min$)({_UNIT})"),
    re.compile(r"(.*(?:min|max))[ _]+(min)"),
)
_NOTHING = ("", "-", "--", "/", "none", "n/a", "na", "keine", "geen", "aucun", "aucune")
TICKS = ("x", "✓", "✔")
_YES = (*TICKS, "yes", "y", "true", "1", "ja", "j", "wahr", "waar", "oui", "vrai")
_NO = ("no", "n", "false", "0", "-", "nein", "falsch", "nee", "onwaar", "non", "faux")
_COMMAND = re.compile(r"\b(?:fc[- ]?p[- ]?a|fc[- ]?[ucp]|drfc|ufl)\b|[^ ,;/|+]+")
_COMMANDS = {
    name.replace("-", "").lower(): name for name in ("FC-U", "FC-C", "DRFC", "FC-P", "FC-P-A", "UFL")
}
_NAMES: dict[str, TypeAdapter[str]] = {"section": TypeAdapter(Identifier), "point": TypeAdapter(PointName)}


def keyword(text: str) -> str:
    """In lower case, with plain spaces and hyphens, and without a full stop at its end."""
    text = re.sub("[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", text))
    return " ".join(text.casefold().split()).removesuffix(".")


def is_nothing(cell: Cell) -> bool:
    return keyword(cell.text) in _NOTHING


def name(cell: Cell, column: str) -> str:
    try:
        return _NAMES[column].validate_python(cell.text.replace("\u00a0", " "))
    except ValidationError as error:
        raise ValueError(error.errors()[0]["msg"].removeprefix("Value error, ")) from None


def choice(text: str, *choices: str) -> str:
    for known in choices:
        if keyword(text) == known.lower():
            return known
    raise ValueError(f"must be {' or '.join(map(quoted, choices))}, not {quoted(text)}")


def yes_or_no(cell: Cell) -> bool:
    if keyword(cell.text) not in _YES + _NO:
        raise ValueError(f'must be "yes" or "no", not {quoted(cell.text)}')
    return keyword(cell.text) in _YES


def commands(cell: Cell) -> list[str]:
    if is_nothing(cell):
        return []
    found = []
    for word in _COMMAND.findall(keyword(cell.text).replace("_", "-")):
        if not (command := _COMMANDS.get(re.sub("[- ]", "", word))):
            raise ValueError(
                f"{quoted(word.upper())} in {quoted(cell.text)} is none of {', '.join(_COMMANDS.values())}"
            )
        found.append(command)
    return list(dict.fromkeys(found))


def is_command(cell: Cell) -> bool:
    return cell.text.upper() in _COMMANDS.values()


def wheels(cell: Cell) -> list[dict[str, str]]:
    """A wheel pattern, such as "Z1 reference, Z2 against"."""
    pattern = []
    for wheel in filter(str.strip, re.split("[,;\n]", cell.text)):
        point, _, direction = " ".join(wheel.split()).rpartition(" ")
        if not point:
            raise ValueError(f'{quoted(wheel.strip())} must be a point and a direction, as in "Z1 reference"')
        pattern.append({"point": point, "direction": choice(direction, "reference", "against")})
    return pattern


def split_unit(heading: str) -> tuple[str, str | None]:
    """A heading without the unit of time at its end, and that unit."""
    for pattern in _HEADING_UNITS:
        if match := pattern.fullmatch(keyword(heading[:300])):
            return match[1], match[2]
    return heading, None


def unit_in(cell: Cell) -> str | None:
    """The unit of time, if the cell holds nothing else."""
    word = keyword(cell.text).strip("()[] ").removeprefix("in ")
    return word if word in _MS_PER_UNIT else None


def same_unit(one: str, other: str) -> bool:
    return _MS_PER_UNIT[one] == _MS_PER_UNIT[other]


def milliseconds(cell: Cell, column: str, unit: str) -> int:
    """A timer's value. `unit` holds unless the cell has its own.

    "5.000" is 5000 or 5, depending on the language. It is accepted if the timer can have only one of them.
    """
    numbers = {cell.number} if cell.number is not None else set()
    written = re.fullmatch(rf"(.*?) ?({_UNIT})?", keyword(cell.text))
    if written and not numbers:
        numbers, unit = _readings(written[1]), written[2] or unit
    if not numbers:
        raise ValueError(f"must be a time, such as 5000 or 5 s, not {quoted(cell.text)}")
    limits = _timer_range(column)
    times = sorted(number * _MS_PER_UNIT[unit] for number in numbers)
    allowed = [int(ms) for ms in times if limits.least <= ms <= limits.most and not ms % limits.step]
    if len(allowed) > 1:
        raise ValueError(
            f"{quoted(cell.text)} is ambiguous: {allowed[0]} or {allowed[1]} ms; write it without a separator"
        )
    if not allowed:
        given = quoted(cell.text) + (f", read in {unit}" if _MS_PER_UNIT[unit] > 1 else "")
        raise ValueError(f"must be {limits}, not {given}")
    return allowed[0]


def _timer_range(column: str) -> TimerRange:
    field = AxleCounter.model_fields[column]
    if_optional = [item for option in get_args(field.annotation) for item in get_args(option)]
    return next(item for item in (*field.metadata, *if_optional) if isinstance(item, TimerRange))


def _readings(text: str) -> set[Decimal]:
    """Each number that the text can stand for, with a decimal point or a decimal comma."""
    numbers = set()
    for point, thousands in ((".", ", '’"), (",", ". '’")):
        whole = rf"[1-9]\d{{0,2}}(?:[{thousands}]\d{{3}}){{1,5}}|\d{{1,20}}"
        if match := re.fullmatch(rf"\+?({whole})(?:[{point}](\d{{1,20}}))?(e[+-]?\d\d?)?", text):
            digits = re.sub(r"\D", "", match[1])
            numbers.add(Decimal(f"{digits}.{match[2] or 0}{match[3] or ''}"))
    return numbers
