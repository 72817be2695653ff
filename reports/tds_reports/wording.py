"""Words and figures that every view spells the same way."""

import re
import time
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from tds_core.catalogue import Requirement
from tds_core.codec import MalformedTelegram, decode
from tds_core.first_deviation import in_words
from tds_core.record import Line, Outcome
from tds_core.telegram_words import malformed_part
from tds_core.telegrams import OccupancyStatus


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(names: Sequence[str], most: int = 30, separator: str = ", ") -> str:
    return separator.join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def tally(counts: Mapping[Any, int]) -> str:
    return ", ".join(f"{number:,} {verdict}" for verdict, number in counts.items() if number) or "none"


def case_tally(standings: Mapping[str, str]) -> str:
    """What a requirement's cases say of it, leaving out those that do not apply."""
    counts = Counter(standing for standing in standings.values() if standing != "not-applicable")
    return tally(dict(sorted(counts.items()))) if counts else ""


def place(requirement: Requirement) -> str:
    return requirement.section + (f", p. {requirement.page}" if requirement.page else "")


def moment(seconds_since_epoch: float) -> str:
    return time.strftime("%Y-%m-%d %H:%M:%S UTC", time.gmtime(seconds_since_epoch))


def milliseconds(least: float, most: float) -> str:
    low, high = (f"{value:.1f}".removesuffix(".0") for value in (least, most))
    return f"{low} ms" if low == high else f"{low} to {high} ms"


def further_reason(outcome: Outcome) -> str | None:
    """The reason, unless it only joins `expected` and `actual` into a sentence."""
    if not (outcome.expected and outcome.actual):
        return outcome.reason
    rest = outcome.reason.replace(outcome.actual, "", 1).replace(outcome.expected, "", 1)
    return outcome.reason if len(re.findall(r"\w+", rest)) > len(("expected", "but")) else None


def said(line: Line) -> str:
    """A line's text, with the element that it is about."""
    text = _with_bytes_explained(line.text, line.hex, line.source == "EIL") if line.hex else line.text
    named = not line.element or line.element in text or line.kind == "timer"
    return text if named else f"{text} ({line.element})"


@lru_cache(maxsize=4096)
def _with_bytes_explained(text: str, digits: str, is_command: bool) -> str:
    """Adds a command's receiver and what is wrong with a malformed telegram, and signs the filling level."""
    try:
        data = bytes.fromhex(digits)
        telegram = decode(data)
    except MalformedTelegram:
        shown = "malformed telegram" if text.startswith("malformed telegram") else text
        return f"{shown}; {malformed_part(data)}" if is_command or shown != text else text
    except ValueError:
        return text
    if isinstance(telegram, OccupancyStatus):
        level = telegram.filling_level
        return text.replace(f"filling level {level}", f"filling level {in_words('filling_level', level)}")
    return f"{text} to {telegram.receiver}" if is_command else text


def instant(line: Line) -> str:
    """The middle of a line's interval, and how far off that may be."""
    spread = round((line.late - line.early) / 2)
    return f"{(line.early + line.late) / 2000:.3f} s" + (f" +-{spread} ms" if spread else "")


def route(line: Line) -> str:
    return line.kind if line.kind in ("timer", "note") else f"{line.source} -> {line.target}"


def chapter_title(feature_path: str) -> str:
    """The first folder of a feature's path, as words."""
    return feature_path.split("/")[0].removesuffix(".feature").replace("_", " ")


def flattened(value: Any) -> str:
    """A value of a profile or of the run's options, on one line."""
    if isinstance(value, Mapping):
        return ", ".join(
            f"{key} ({flattened(inner)})"
            if isinstance(inner, Mapping | list)
            else f"{key} {flattened(inner)}"
            for key, inner in value.items()
            if inner != []
        )
    if isinstance(value, list | tuple):
        return ("; " if any(isinstance(item, Mapping) for item in value) else ", ").join(
            map(flattened, value)
        )
    return str(value).lower() if isinstance(value, bool) else str(value)


def yes_or_no(value: bool) -> str:
    return "yes" if value else "no"
