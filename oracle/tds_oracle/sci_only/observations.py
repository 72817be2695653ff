"""What was seen of one element during one PDI connection. Times are milliseconds on the tap's clock."""

import math
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

from tds_core import telegrams as t
from tds_core.captured import CapturedTelegram
from tds_model.allowed import Allowed, Stream
from tds_oracle.sci_only.automaton import LARGEST_COUNT, SAMPLED

STREAMS = (Stream.STATUS, Stream.REJECTION, Stream.SWEEP_FAILURE)
COMMAND_STREAM = len(STREAMS)
STREAM_OF: dict[type[t.Telegram], int] = {
    t.OccupancyStatus: Stream.STATUS,
    t.TdpStatus: Stream.STATUS,
    t.CommandRejected: Stream.REJECTION,
    t.FcPFailed: Stream.SWEEP_FAILURE,
    t.FcPAFailed: Stream.SWEEP_FAILURE,
}
MOST_INTERMEDIATE = 3  # statuses on the way to one settled status (OP-07)
Cursor = tuple[int, ...]  # how many observations of each stream are explained


class Observation(NamedTuple):
    """A telegram, which the device sent or received between `early` and `late`."""

    early: float
    late: float
    telegram: t.Telegram
    captured: CapturedTelegram
    command: str | None = None  # its name


@dataclass(slots=True)
class Observed:
    streams: tuple[list[Observation], ...] = field(default_factory=lambda: ([], [], [], []))
    unknown_until: float | None = None  # None if the first status is that of the initial report
    complete_until: float = 0  # what was not due by then may never have been sent
    held_until: float = -math.inf  # changes during the initial report may wait for its end (OP-26)
    combines: bool = False  # the report took so long that several of them may have become one status

    def __len__(self) -> int:
        return sum(map(len, self.streams))


class OutputMatch(NamedTuple):
    """One way in which the next telegrams can be the outputs of a move."""

    taken: Cursor
    # Each output with the offset of its telegram, or None where it may have come after the end.
    outputs: tuple[tuple[Allowed, int | None], ...]


class Lookahead(NamedTuple):
    telegrams: tuple[tuple[t.Telegram, ...], ...]  # the next ones of each stream
    last: tuple[bool, ...]  # whether the stream ends with them
    before: t.Telegram | None  # the status that came last


def telegrams_before(cursor: Cursor) -> int:
    """Of the device."""
    return sum(cursor[:COMMAND_STREAM])


@lru_cache(maxsize=4096)
def anonymous(telegram: t.Telegram) -> t.Telegram:
    """Without its identifiers, and with its filling level reduced as the automaton's count is."""
    telegram = replace(telegram, sender="", receiver="")
    if (
        isinstance(telegram, t.OccupancyStatus)
        and LARGEST_COUNT < telegram.filling_level < t.NO_FILLING_LEVEL
    ):
        return replace(telegram, filling_level=LARGEST_COUNT)
    return telegram


def matches(outputs: tuple[Allowed, ...], ahead: Lookahead) -> list[OutputMatch]:
    found = [OutputMatch((0,) * len(STREAMS), ())]
    for output in outputs:
        stream, following = output.stream, []
        telegrams = ahead.telegrams[stream]
        for match in found:
            if output.optional is not None:
                following.append(match)
            first = match.taken[stream]
            for offset in range(first, first + MOST_INTERMEDIATE + 1):
                taken = (*match.taken[:stream], min(offset + 1, len(telegrams)), *match.taken[stream + 1 :])
                if offset == len(telegrams):
                    if ahead.last[stream] and output.optional is None:
                        following.append(OutputMatch(taken, (*match.outputs, (output, None))))
                    break
                before = telegrams[offset - 1] if offset else ahead.before
                repeats = output.optional == SAMPLED and before is not None and output.has_state(before)
                if output.accepts(telegrams[offset]) and not repeats:
                    following.append(OutputMatch(taken, (*match.outputs, (output, offset))))
                if not output.may_follow(telegrams[offset], before):
                    break
        found = following
    return found
