"""Durations as users write and read them."""

import re

from tds_core.errors import UsageError
from tds_core.user_files import quoted

_SECONDS = {"h": 3600, "min": 60, "m": 60, "s": 1}
_PART = re.compile(r"(\d{1,9}(?:\.\d{1,9})?) ?(h|min|m|s) ?")


def parse_budget(text: str | None) -> float | None:
    """The seconds of `--budget`, such as 8h, 90m, 45s or 1h30m."""
    if text is None:
        return None
    written = text.strip().lower()
    seconds = sum(float(number) * _SECONDS[unit] for number, unit in _PART.findall(written))
    if _PART.sub("", written) or not seconds:
        raise UsageError(
            f"--budget {quoted(text)}: give a time above zero with its unit, such as 8h, 90m, 45s or 1h30m"
        )
    return seconds


def duration_text(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.1f} s".replace(".0 ", " ") if seconds < 10 else f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"
