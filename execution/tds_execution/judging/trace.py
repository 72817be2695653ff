"""One execution of a script: everything that the judge reads."""

from dataclasses import dataclass, field
from math import inf

from tds_core.ports import BenchCapabilities, Interval
from tds_core.profile import Profile
from tds_execution.judging.log import Discrepancy, LogEntry, LoggedEntry
from tds_execution.schedule import first_expiry
from tds_execution.script import Expectation, Script, Timer


def wait_limit(expectation: Expectation, profile: Profile) -> int:
    """Returns how long to wait for a telegram. It is longer than its limit, to tell a late one from a missing
    one.
    """
    limit = expectation.limit
    return (
        max(limit.ms, profile.sci.grace_ms) if limit.requirement is None else limit.ms + profile.sci.grace_ms
    )


@dataclass(slots=True)
class ExecutionTrace:
    script: Script
    stamps: list[Interval]  # of the actions that were taken
    entries: list[LoggedEntry]
    capabilities: BenchCapabilities
    profile: Profile
    positions: list[int] = field(default_factory=list)  # where in the log each action's answers can begin
    discrepancies: list[Discrepancy] = field(default_factory=list)  # from its procedures
    confirmed: dict[int, int] = field(default_factory=dict)  # where in the log each was first answered
    maybe_in_boot: list[int] = field(default_factory=list)  # actions that it may take or lose (OP-28)
    earlier_statuses: list[LogEntry] = field(default_factory=list)
    start: int = 0
    end: int = 0
    heard_until: float = -inf
    complete: bool = False

    @property
    def horizon(self) -> float:
        """The time from which a timer that the scenario leaves running may have its effect."""
        return self._first_expiry(self.script.open_timers)

    def next_cause(self, index: int) -> float:
        """Returns the time from which a telegram may have been caused by something later than this action."""
        timers = [action.timer for action in self.script.actions[index + 1 :] if action.timer]
        expiry = self._first_expiry([*timers, *self.script.open_timers, *self.script.stopped_timers])
        return min([expiry, *(stamp.early for stamp in self.stamps[index + 1 :])])

    def _first_expiry(self, timers: list[Timer]) -> float:
        return first_expiry([timer for timer in timers if timer.start < len(self.stamps)], self.stamps)

    @property
    def touched_connection(self) -> bool:
        """Whether the script acted on the whole device, perhaps by a telegram that gets no answer."""
        return any(action.on_whole_device for action in self.script.actions[: len(self.stamps)])

    def observable(self) -> list[Expectation]:
        hears_maintainer = "maintainer" in self.capabilities.events
        return [e for e in self.script.expectations if hears_maintainer or e.to == "EIL"]

    def precedes(self, entry: LogEntry, position: int, expectation: Expectation) -> bool:
        """Whether the entry came before the cause of the expectation, whatever the uncertainty of
        the times.
        """
        cause = expectation.action
        return position < self.positions[cause] or entry.at.late < self.stamps[cause].early

    def answers(self, entry: LogEntry, position: int, expectation: Expectation) -> bool:
        return (
            entry.telegram is not None
            and (entry.element, entry.target) == (expectation.sender, expectation.to)
            and expectation.is_met_by(entry.telegram)
            and position >= self.positions[expectation.action]
        )

    def by_hand(self, index: int) -> bool:
        """Whether a person applied the stimulus, or the one that started the timer."""
        action = self.script.actions[index]
        if action.timer:
            return self.by_hand(action.timer.start)
        return not self.capabilities.by_hand.isdisjoint((action.op, *action.needs))
