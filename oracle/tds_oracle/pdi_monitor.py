"""Judges the telegrams of the PDI procedure (Eu.Doc.119)."""

from math import inf

from tds_core import telegrams as t
from tds_core.monitoring import ExchangeEvent, Violation
from tds_core.ports import Interval
from tds_core.profile import Profile
from tds_core.time_limits import PDI_TIMEOUT_MS
from tds_model.allowed import Stream
from tds_model.behaviour import Input
from tds_model.pdi_behaviour import LINK_DOWN, LINK_UP, PdiBehaviour
from tds_model.tables import Tables
from tds_oracle.explanation import Explainer
from tds_oracle.judged_machine import JudgedMachine
from tds_oracle.search import Connection, Given, Search


class PdiMonitor(JudgedMachine):
    """A device that is booting may do almost anything, so it starts to judge at an answered version check."""

    def __init__(self, profile: Profile, tables: Tables, violations: list[Violation]) -> None:
        self._behaviour, grace_ms = PdiBehaviour(profile, tables), profile.sci.grace_ms
        search = Search(self._behaviour.reactions, self._behaviour.timer_window, grace_ms)
        super().__init__(profile.sci.tds, search, Explainer(None), grace_ms, violations)
        self.may_initialise = False  # the versions have matched, or may yet
        self.owes_start = False
        self._link: Connection | None = Connection()
        self._check: Input | None = None  # our last telegram, if it was a version check
        self._changed_at = -inf
        self._repeats_checks = profile.sci.link.startswith("serial:")
        self._unanswered_checks = 0

    def sent(self, given: Input, at: Interval) -> None:
        self._changed_at, self._check = at.late, given if given[1] == "Version_Check" else None
        self._unanswered_checks += self._check is not None
        if given[1] in ("Version_Check", "Close", "Release"):
            self.may_initialise = bool(given[2]) or (self.may_initialise and given[1] == "Version_Check")
        if self._link:
            slow = given[1] in ("Version_Check", "Initialisation_Request")
            self.owes_start = False
            notice_ms = max(self._grace_ms, PDI_TIMEOUT_MS if slow else 0)
            self.give("sci", Given((given,), at, at.late + notice_ms))

    def link_changed(self, at: Interval, *, up: bool) -> None:
        for given in self.search.unnoticed():
            given.may_be_lost |= given.inputs[0][0] == "telegram"
            given.deadline = min(given.deadline, at.late + self._grace_ms)
        if self._link:
            self._link.ended = at
        self._link = Connection() if up else None
        self._changed_at, self.may_initialise, self.owes_start = at.late, False, False
        self._unanswered_checks = 0
        given = Given((LINK_UP if up else LINK_DOWN,), at, at.late + self._grace_ms, opens=self._link)
        self.give("sci", given)
        self.search.next_deadline = -inf if self.known else inf

    def go_down(self) -> None:
        self.start([], None)
        self.may_initialise = self.owes_start = False

    def telegram(self, event: ExchangeEvent) -> None:
        telegram = event.telegram
        self._changed_at = event.at.late
        self.owes_start = self.owes_start and not isinstance(telegram, t.StartInitialisation | t.ResetPdi)
        was_known = self.known
        self.receive(Stream.STATUS, event)
        if isinstance(telegram, t.ResetPdi) and not self._check:
            self.may_initialise = False
        if isinstance(telegram, t.VersionAnswer):
            # A serial line may have kept earlier checks, and the device may yet answer those.
            alone = not self._repeats_checks or self._unanswered_checks == 1
            self._unanswered_checks = 0
            if not was_known and self._check and alone and not self._overdue:
                self._start_at_answer(event, same=bool(self._check[2]))

    def essential_states(self, at: float) -> set[str]:
        """Those that the bench may report. Empty if the procedure is under way, or its state unknown."""
        if at <= self._changed_at + self._grace_ms or not self.search.answered(-inf, every_input=True):
            return set()
        states = [each.state for each in self.search.configurations if isinstance(each.state, int)]
        return {str(self._behaviour.space.value(state, "essential")) for state in states}

    def _start_at_answer(self, event: ExchangeEvent, *, same: bool) -> None:
        assert event.telegram
        reaction = self._behaviour.after_version_check(same=same)
        if reaction.outputs[0].accepts(event.telegram):
            self.start([reaction.state], self._link)
