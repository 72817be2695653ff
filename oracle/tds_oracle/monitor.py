"""Judges any exchange against all that the state machines and the rulings allow.

Each element is followed by itself, since their product would be too large. This module splits the exchange
among them, and follows what they share: the PDI connection and the essential state. It does no I/O.
"""

from collections.abc import Iterable
from dataclasses import replace
from math import inf

from tds_core import telegrams as t
from tds_core.first_deviation import ESSENTIAL_STATE, INCOMPLETE_REPORT
from tds_core.monitoring import (
    LINK_DISTURBED,
    LINK_ENDED,
    REJECTION,
    STATUS_COPY,
    TELEGRAM,
    Coverage,
    ExchangeEvent,
    Violation,
)
from tds_core.ports import Interval
from tds_core.profile import Profile
from tds_core.time_limits import NOTICE_MS
from tds_model.behaviour import REPORT
from tds_model.inputs import command_name
from tds_model.machines import TABLES
from tds_model.pdi_behaviour import telegram_input
from tds_model.tables import Tables
from tds_oracle.element_monitor import ElementMonitor
from tds_oracle.essential_states import RUNNING, EssentialStates
from tds_oracle.judged_machine import JudgedMachine
from tds_oracle.pdi_monitor import PdiMonitor
from tds_oracle.search import Connection, Given
from tds_oracle.stimuli import Routed, Router

_SCI = "Eu.TDS.s3.2.1-SCI"
_MOST_NAMED = 5


class Monitor:
    """Implements `ExchangeMonitor`. It knows nothing at first, and learns from a status or a restart."""

    def __init__(self, profile: Profile, *, hears_maintainer: bool, tables: Tables = TABLES) -> None:
        self.violations: list[Violation] = []
        self._profile, self._grace_ms = profile, profile.sci.grace_ms
        self._latency_ms = profile.sci_latency_ms + profile.bench.effective_latency_ms
        self._elements = {
            name: ElementMonitor(element, tables, self._grace_ms, self.violations, copied=hears_maintainer)
            for name, element in profile.elements.items()
        }
        self._pdi = PdiMonitor(profile, tables, self.violations)
        self._router, self._essential = Router(profile), EssentialStates(self._grace_ms)
        self._busy: dict[JudgedMachine, None] = {}  # those that have a deadline
        self._connection: Connection | None = None  # the last PDI connection that the elements reported on
        self._unreported: set[str] = set()
        self._in_doubt_since: Interval | None = None  # a telegram of ours may have ended the connection
        self._while_down: list[Routed] = []
        self._coverage = Coverage()
        self._last_stimulated: list[JudgedMachine] = []
        self._unknown = False  # the last stimulus went to a machine whose state is unknown

    def observe(self, event: ExchangeEvent) -> None:
        op, telegram = event.op, event.telegram
        if op == TELEGRAM and telegram and telegram.sender not in self._elements:
            self._generic_telegram(event, telegram)
        elif op in (TELEGRAM, REJECTION):
            self._element_telegram(event)
        elif op == STATUS_COPY:
            element = self._elements[event.arguments["element"]]
            element.copy(tuple(event.arguments["shown"]), event, self._connection)
            self._busy[element] = None
        elif op == "sci_send":
            self._sent(event)
        elif op in ("sci_open", "sci_close"):
            self._end_connection(event.at, loses_commands=True)
            self._pdi.link_changed(event.at, up=op == "sci_open")
            self._await([self._pdi])
            self._busy[self._pdi] = None
        elif op in ("reset", "power", "fallback"):
            self._operate(event)
        elif op == "state":
            self._state(event)
        elif op == LINK_ENDED and self._essential.down:
            self._essential.link_ended(event.at.late)
        elif op in (LINK_ENDED, LINK_DISTURBED):
            self._lose_track(event.at)
        else:
            self._stimulate(list(self._router.route(event)))

    def advance(self, heard_until: float) -> None:
        now, idle = heard_until - self._latency_ms, []
        for machine in self._busy:
            deadline = machine.next_deadline
            if deadline < now:
                machine.advance(now)
            elif deadline == inf:
                idle.append(machine)
        for machine in idle:
            del self._busy[machine]

    def answered(self, now: float) -> bool:
        if self._essential.down or self._unknown:
            return False
        for machine in self._busy:
            if machine not in self._last_stimulated:
                machine.search.forget_last_input()  # it has had its time
            if not machine.search.answered(now):
                return False
        return True

    def undecided_until(self) -> float:
        return max((machine.undecided_until for machine in self._busy), default=-inf) + self._latency_ms + 1

    def knows(self, element: str) -> bool:
        return self._elements[element].known

    def take_coverage(self) -> Coverage:
        coverage, self._coverage = self._coverage, Coverage()
        for machine in (*self._elements.values(), self._pdi):
            machine.note_path()
            coverage.taken |= machine.coverage.taken
            doubtful = min(coverage.judged, machine.coverage.unjudged)
            coverage.judged, coverage.unjudged = coverage.judged - doubtful, coverage.unjudged + doubtful
            machine.coverage = Coverage()
        return coverage

    def _count(self, judged: bool) -> None:
        self._coverage.judged += judged
        self._coverage.unjudged += not judged

    def _stimulate(self, routed: list[Routed]) -> None:
        if self._essential.down:
            self._while_down += routed
            self._count(True)
            return
        judged = True
        for name, channel, given in routed:
            element = self._elements[name]
            if given:
                element.give(channel, given)
            else:
                element.lose_track()
            judged = judged and element.known
            self._busy[element] = None
        self._count(judged)
        self._await([self._elements[each.element] for each in routed])

    def _await(self, machines: list[JudgedMachine]) -> None:
        self._last_stimulated = machines
        self._unknown = not all(machine.known for machine in machines)

    # The PDI connection

    @property
    def _open_connection(self) -> Connection | None:
        return self._connection if self._connection and not self._connection.ended else None

    def _sent(self, event: ExchangeEvent) -> None:
        at, telegram, connection = event.at, event.telegram, self._open_connection
        given = telegram_input(telegram, self._profile)
        steady = connection is not None and connection.held_until <= at.early
        command = telegram and command_name(telegram)
        delivered = given[1] == "Command" or (command and telegram and self._is_circuit(telegram))
        if connection and delivered and telegram and command:
            routed = self._router.command(telegram.receiver, command, "interlocking", at)
            assert routed.given
            routed.given.may_be_lost = not steady
            self._stimulate([routed])
        else:
            self._count(self._pdi.known or self._essential.down or given[1] == "Version_Check")
        if steady and given[1] == "Command":
            return
        self._pdi.sent(given, at)
        self._await([self._pdi])
        self._busy[self._pdi] = None
        if given[1] == "Checksum_Mismatch":  # no source says what a TDS does with this reason of a close
            self._lose_track(at)
        elif given[1] in ("Close", "Release"):
            self._end_connection(at, loses_commands=False)
        elif connection:  # the device may answer with Msg_Reset_PDI, and be silent until then
            self._in_doubt_since = self._in_doubt_since if not steady and self._in_doubt_since else at
            self._hold(connection, max(connection.held_until, at.late + self._grace_ms))
        elif given[1] == "Initialisation_Request" and not self._essential.down and self._pdi.may_initialise:
            self._begin_report(at)

    def _is_circuit(self, command: t.Telegram) -> bool:
        element = self._elements.get(command.receiver)
        ours = command.sender == self._profile.sci.interlocking
        return ours and element is not None and element.behaviour.kind == "track_circuit"

    def _begin_report(self, at: Interval) -> None:
        if self._connection:
            self._connection.replaced = True
        self._connection, self._pdi.owes_start = Connection(held_until=inf, completed=inf), self._pdi.known
        self._unreported, self._in_doubt_since = set(self._elements), None
        for element in self._elements.values():
            element.connection = None
            if element.known:
                element.search.give("interlocking", Given((REPORT,), at, inf, opens=self._connection))

    def _hold(self, connection: Connection, until: float) -> None:
        connection.held_until = until
        for element in self._elements.values():
            if element.known:
                element.search.next_deadline = -inf
            self._busy[element] = None

    def _end_connection(self, at: Interval, *, loses_commands: bool) -> None:
        connection = self._open_connection
        if connection is None and not loses_commands:
            return
        for element in self._elements.values():
            for given in element.search.unnoticed("interlocking"):
                if given.opens:
                    given.deadline = min(given.deadline, at.late + self._grace_ms)
                given.may_be_lost |= bool(given.opens) or (loses_commands and given.deadline >= at.early)
        if connection:
            connection.ended = at
            self._hold(connection, min(connection.held_until, at.late + self._grace_ms))

    def _generic_telegram(self, event: ExchangeEvent, telegram: t.Telegram) -> None:
        if isinstance(telegram, t.VersionAnswer):
            self._seen_running(event, "INITIALISING")
            self._end_connection(self._in_doubt_since or event.at, loses_commands=False)
            if self._connection:
                self._connection.replaced = True
        if self._essential.down:
            return
        self._pdi.telegram(event)
        self._unknown &= not self._pdi.known
        self._busy[self._pdi] = None
        connection = self._open_connection
        if isinstance(telegram, t.ResetPdi | t.PdiNotAvailable):
            self._end_connection(self._in_doubt_since or event.at, loses_commands=False)
        elif isinstance(telegram, t.InitialisationCompleted) and connection and connection.completed == inf:
            connection.completed = event.at.late
            doubt = self._in_doubt_since
            self._hold(connection, max(event.at.late, doubt.late + self._grace_ms if doubt else -inf))
            if self._unreported and self._pdi.known:
                self._incomplete_report(event)

    def _incomplete_report(self, event: ExchangeEvent) -> None:
        names = [name for name in self._elements if name in self._unreported]
        more = f" and {len(names) - _MOST_NAMED} more" if names[_MOST_NAMED:] else ""
        expected = "a status of every element before Msg_Initialisation_Completed"
        actual = f"none came from {', '.join(names[:_MOST_NAMED])}{more}"
        violation = self._pdi.explainer.other(
            INCOMPLETE_REPORT, expected, actual, event.at.late, "Eu.TDS.6127"
        )
        self.violations.append(replace(violation, event=event))
        for name in names:
            self._elements[name].lose_track()

    def _element_telegram(self, event: ExchangeEvent) -> None:
        telegram = event.telegram
        assert telegram
        if self._essential.down:
            return
        element = self._elements[telegram.sender]
        if isinstance(telegram, t.OccupancyStatus | t.TdpStatus):
            if telegram.sender in self._unreported and self._open_connection:
                self._unreported.remove(telegram.sender)
                if self._pdi.owes_start:
                    expected, actual = "Msg_Start_Initialisation first", f"a status of {element.name} came"
                    self._pdi.report(
                        self._pdi.explainer.other(
                            "status before start", expected, actual, event.at.late, "PDI-establish"
                        )
                    )
            if _is_working(telegram) and self._router.seen_working(telegram.sender):
                element.has_no_failure()
        element.telegram(event, self._connection)
        self._busy[element] = None

    # The essential state

    def _operate(self, event: ExchangeEvent) -> None:
        self._count(True)
        was_down = self._essential.down
        if not self._essential.operate(event):
            return
        self._end_connection(event.at, loses_commands=True)
        self._pdi.go_down()
        for element in () if was_down else self._elements.values():
            element.go_down()
        for name, _, given in self._while_down:  # it may have booted unseen, and counted this
            if not (given and given.is_level):
                self._elements[name].forget_level()

    def _state(self, event: ExchangeEvent) -> None:
        state, at = event.arguments["state"], event.at
        accepted: Iterable[str] = self._essential.possible
        if state in RUNNING and not self._essential.down:
            accepted = self._pdi.essential_states(at.early) or accepted
            wrong = state not in accepted and state in self._essential.possible
        else:
            wrong = False
        if wrong or self._essential.contradicts(state, at.early):
            expected = f"the state {' or '.join(sorted(accepted))}"
            self.violations.append(
                self._pdi.explainer.other(ESSENTIAL_STATE, expected, f"it is {state}", at.late, _SCI)
            )
            self._essential = EssentialStates(self._grace_ms)
            self._lose_track(at)
        elif state in RUNNING:
            self._seen_running(event, state)
        else:
            self._essential.seen(state, at.early)

    def _seen_running(self, event: ExchangeEvent, state: str) -> None:
        essential = self._essential
        if not essential.down:
            essential.seen(state, event.at.early)
            return
        if not essential.has_acted(event.at.late):
            if event.op != "state":  # it may still go down
                essential.seen(state, event.at.early)
                self._lose_track(event.at)
            return
        if not essential.possible & RUNNING:
            expected = f"no PDI connection in the state {' or '.join(sorted(essential.possible))}"
            actual = "the version check was answered"
            self.violations.append(
                self._pdi.explainer.other("runs while down", expected, actual, event.at.late, _SCI)
            )
        essential.seen(state, event.at.early)
        self._boot(event.at.late)

    def _boot(self, by: float) -> None:
        """What was given in the last moments of the boot may or may not have been noticed (OP-28)."""
        uncertain, self._while_down = self._while_down, []
        lost_until = self._essential.lost_until
        for name, channel, given in uncertain:
            if given and given.is_level and given.deadline <= lost_until + NOTICE_MS:
                self._elements[name].give(channel, given)
        for element in self._elements.values():
            element.boot()
        for name, channel, given in uncertain:
            element = self._elements[name]
            if given is None:
                element.lose_track()
            elif given.is_level and given.deadline > lost_until + NOTICE_MS:
                element.give(channel, replace(given, deadline=max(given.deadline, by), after=None, next=None))
            elif not given.is_level and given.at.late > lost_until:
                at, notice_ms = Interval(given.at.early, by), given.deadline - given.at.late
                element.give(channel, Given(given.inputs, at, by + notice_ms, may_be_lost=True, unheard=True))
            self._busy[element] = None

    def _lose_track(self, at: Interval) -> None:
        for name, channel, given in self._while_down:
            if given and given.is_level:
                self._elements[name].give(channel, given)
        self._while_down = []
        self._pdi.lose_track()
        for element in self._elements.values():
            element.lose_track()
            element.rest_from(at.late)
            self._busy[element] = None


def _is_working(status: t.OccupancyStatus | t.TdpStatus) -> bool:
    if isinstance(status, t.TdpStatus):
        return status.passing is not t.Passing.DISTURBED
    return status.occupancy is not t.Occupancy.DISTURBED or status.disturbance is t.Disturbance.OPERATIONAL
