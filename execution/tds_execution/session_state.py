"""What the suite knows of the PDI connection and of each element, and how each arrival changes that."""

from collections import deque
from math import inf

from tds_core import telegrams as t
from tds_core.codec import decode
from tds_core.ports import BenchCapabilities, Note
from tds_core.profile import Profile
from tds_core.profile.model import MOST_ELEMENTS
from tds_execution.element_tracker import ElementTracker
from tds_execution.judging.log import LogEntry


class SessionState:
    def __init__(self, profile: Profile, capabilities: BenchCapabilities) -> None:
        self.profile, self.capabilities = profile, capabilities
        self.tracker = ElementTracker(profile)
        self.link_up = False
        self.heard_until = -inf
        self._established = False
        self.established_at = inf
        self.restarting = True  # it may take boot_ms to answer
        self.leaving = False  # we caused it to drop the connection, and it has not yet
        self.released = False  # for maintenance, during which it is not judged
        self.report_asked_at: float | None = None
        self.lost: str | None = None  # why a separate link can no longer be relied on
        self.recent_statuses: deque[LogEntry] = deque(maxlen=32)
        self.version_answer: t.VersionAnswer | None = None  # the latest
        self.undeclared: set[str] = set()  # elements that it has reported and the profile omits

    @property
    def established(self) -> bool:
        return self._established

    @established.setter
    def established(self, value: bool) -> None:
        if self._established and not value:
            self.tracker.connection_ended(self.heard_until)
        self._established = value

    def follow(self, entry: LogEntry) -> None:
        """Updates the state, and marks the entry if a case has to account for it."""
        if entry.link_end:
            if entry.link_end == "sci_lost":
                self.lost = f"the SCI link was lost: {entry.text}" if self.established else None
            self.link_up = False
            self._withdrawn(went_down=self.established or entry.fault is not None)
        elif entry.note is Note.RUBBISH and self.established:
            self.lost, self.established = f"the SCI link carried {entry.text}", False
        elif entry.copy:
            # Without a PDI connection a copy has no telegram to go with (OP-27).
            settled = self.established_at + self.profile.sci.grace_ms
            entry.judged = self.established and entry.at.early > settled
        elif entry.telegram:
            entry.judged = entry.target == "maintainer" or not self.leaving
            self._follow_telegram(entry.telegram, entry)
        elif entry.kind == "telegram" and entry.element and not entry.malformed:
            known = entry.element in self.profile.elements or entry.element == self.profile.sci.tds
            answers_us = isinstance(decode(entry.data), t.CommandRejected)  # a command to an unknown name
            if not known and not answers_us and len(self.undeclared) < MOST_ELEMENTS:
                self.undeclared.add(entry.element)

    def _follow_telegram(self, telegram: t.Telegram, entry: LogEntry) -> None:
        if telegram.sender in self.tracker:
            entry.previous = self.tracker[telegram.sender].status
        if isinstance(telegram, t.OccupancyStatus | t.TdpStatus):
            known = self.tracker[telegram.sender]
            if known.vacancy and isinstance(telegram, t.OccupancyStatus):
                known.vacancy.reported(telegram.occupancy, entry.at.early)
            known.status = telegram
            self.recent_statuses.append(entry)
        elif isinstance(telegram, t.CommandRejected):
            self.tracker.rejected(telegram.sender)
        elif isinstance(telegram, t.VersionAnswer):
            self.version_answer = telegram
        elif isinstance(telegram, t.PdiNotAvailable):
            self._withdrawn(went_down=self.established)
        elif isinstance(telegram, t.ResetPdi):
            self.established = False
        elif isinstance(telegram, t.InitialisationCompleted) and self.report_asked_at is not None:
            self.tracker.report_completed(self.report_asked_at, entry.at.late)
            self.established, self.established_at, self.report_asked_at = True, entry.at.late, None
            self.restarting = self.released = False

    def _withdrawn(self, *, went_down: bool) -> None:
        self.restarting |= went_down
        self.established = self.leaving = False
