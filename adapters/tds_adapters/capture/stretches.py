"""Cuts the telegrams of a connection into stretches, at the places where the capture may lack some."""

from bisect import bisect_left
from collections.abc import Iterable
from itertools import accumulate
from typing import NamedTuple

from tds_core.captured import CapturedLink, CapturedTelegram, Stretch


class ReadLink(NamedTuple):
    link: CapturedLink
    stretches: list[Stretch]


class Gap(NamedTuple):
    """Telegrams between these two times may be missing."""

    start: float
    end: float


def cut(whole: Stretch, gaps: Iterable[Gap]) -> list[Stretch]:
    """The telegrams within a gap belong to the stretch after it."""
    telegrams: list[CapturedTelegram] = whole.telegrams
    times = list(accumulate((telegram.time for telegram in telegrams), max))
    stretches, taken, unknown_until = [], 0, whole.unknown_until
    for start, end in sorted(gaps):
        upto = max(taken, bisect_left(times, start))
        if upto > taken:
            # What the gap hides may be the end of the connection, or of the PDI connection.
            complete_until = min(start, whole.complete_until)
            stretches.append(Stretch(telegrams[taken:upto], unknown_until, complete_until, dropped=True))
        taken, unknown_until = upto, max(end, unknown_until or 0)
    if taken < len(telegrams):
        stretches.append(Stretch(telegrams[taken:], unknown_until, whole.complete_until, whole.dropped))
    return stretches
