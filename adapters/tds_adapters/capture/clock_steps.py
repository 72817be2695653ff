"""Finds the places at which the clock of the capturing machine was set, by the timestamps of both RaSTA ends.

A step could make an answer look late, or a timer look wrong.
"""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from tds_adapters.capture.rasta_connections import Sent
from tds_adapters.capture.segments import unwrap
from tds_adapters.capture.stretches import Gap
from tds_core.captured import EventKind, LinkEvent

_LEAST_STEP_MS = 100
_JITTER_MS = 50


class _Jump(NamedTuple):
    time: float  # of the PDU after it
    time_before: float
    ms: float
    position: int


def clock_steps(interlocking: Sent, tds: Sent) -> Iterator[tuple[Gap, LinkEvent]]:
    """Only a jump that both directions show counts, so no device is excused by its own timestamps."""
    others = sorted(_jumps(interlocking))
    for jump in _jumps(tds) if others else ():
        at = bisect_left(others, (jump.time,))
        for other in others[max(0, at - 1) : at + 1]:
            times = (*jump[:2], *other[:2])
            overlap = min(max(jump[:2]), max(other[:2])) >= max(min(jump[:2]), min(other[:2]))
            if abs(other.ms - jump.ms) <= _JITTER_MS and (overlap or abs(other.time - jump.time) < 1):
                text = f"the capture's clock jumps by {jump.ms:+,.0f} ms against the timestamps of both ends"
                event = LinkEvent(tds.place(jump.position), EventKind.CLOCK_STEP, "TDS", text)
                yield Gap(min(times), max(times)), event
                break


def _jumps(sent: Sent) -> Iterator[_Jump]:
    """A jump that comes right after another is left out: such timestamps are too uneven to tell anything."""
    steady = True
    for index, (time, ts) in enumerate(islice(zip(sent.time, sent.ts, strict=True), 1, None), 1):
        before = sent.time[index - 1]
        ms = 1000 * (time - before) - unwrap(ts - sent.ts[index - 1], 0)
        if steady and abs(ms) >= _LEAST_STEP_MS:
            yield _Jump(time, before, ms, index)
        steady = abs(ms) <= _JITTER_MS
