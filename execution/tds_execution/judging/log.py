"""What the log holds, and what the judge finds in it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from tds_core.first_deviation import FirstDeviation
from tds_core.ports import Interval, Note
from tds_core.record import Party, Phase, Verdict
from tds_core.telegrams import Telegram

Copy = tuple[str, str | bool]
"""What the maintainer is shown of a status: occupancy and ability, or passing and direction."""


@dataclass(slots=True)
class Discrepancy:
    """Something that keeps a case from passing."""

    expected: str
    actual: str
    at: float  # the time from which it was certain
    requirements: frozenset[str] = frozenset()
    verdict: Verdict = Verdict.FAIL
    entry: "LogEntry | None" = None
    step: int | None = None
    setup: bool = False
    only_late: bool = False  # the right telegram, so the case could go on
    only_details: bool = False  # the right state, with a wrong field
    owed: bool = False  # an answer is missing, and no race explains that
    after_gap: bool = False  # its telegram would be right if an earlier one had been lost on the way
    rulings: tuple[str, ...] | None = None  # those that decide it, where the judge knows them
    facts: FirstDeviation | None = None  # without them, findings are grouped by the wording

    @property
    def sentence(self) -> str:
        return f"expected {self.expected}, but {self.actual}" if self.expected else self.actual


@dataclass(slots=True)
class LogEntry:
    """One line of the log, with its time widened by the profile's latencies."""

    at: Interval
    kind: Literal["stimulus", "telegram", "event", "note"]
    source: Party
    target: Party
    text: str
    element: str | None = None  # or the TDS, for a generic telegram
    data: bytes = b""
    telegram: Telegram | None = None  # from the device, to the interlocking or the maintainer
    previous: Telegram | None = None  # the status that its element had reported before it
    copy: Copy | None = None
    judged: bool = False  # the case has to account for it
    op: str | None = None  # as in the record
    arguments: Mapping[str, Any] | None = None
    note: Note | None = None
    link_end: Literal["sci_closed", "sci_lost"] | None = None
    malformed: str | None = None  # what is wrong with a telegram that is, or may be, the device's
    fault: Discrepancy | None = None  # fails a case wherever it is seen


@dataclass(slots=True)
class LoggedEntry:
    entry: LogEntry
    phase: Phase
    step: int | None
