"""Whether the device is running, as far as the bench's operations and replies tell (Eu.Doc.20)."""

from math import inf

from tds_core.monitoring import ExchangeEvent
from tds_core.time_limits import NOTICE_MS

OFF, FALLBACK, BOOTING = "NO_OPERATING_VOLTAGE", "FALLBACK_MODE", "BOOTING"
RUNNING = frozenset({"INITIALISING", "OPERATIONAL"})
_STARTING = RUNNING | {BOOTING}
_ANY = _STARTING | {OFF, FALLBACK}


class EssentialStates:
    def __init__(self, grace_ms: int) -> None:
        self._grace_ms = grace_ms
        self.possible: frozenset[str] = _ANY
        self.down = False  # it was taken down, and has not been seen running since
        self.lost_until = -inf  # a wheel or a command that was given before is lost for certain (OP-28)
        self._in_effect_from = -inf  # by then it has acted on the last operation
        self._acted_from = -inf  # by then it has gone down

    def operate(self, event: ExchangeEvent) -> bool:
        """Takes `reset`, `power` or `fallback`. True if that takes the device down."""
        was_off, may_be_off = self.possible == {OFF}, self.possible & {OFF}
        if event.op == "power" and event.arguments["on"]:
            if may_be_off:
                self.possible = (self.possible - {OFF}) | _STARTING
            if was_off:
                self.lost_until = event.at.early - NOTICE_MS
                self._in_effect_from = max(self._in_effect_from, event.at.late + self._grace_ms)
            return False
        if event.op == "power":
            self.possible = frozenset({OFF})
        elif event.op == "reset" and not was_off:
            self.possible = _STARTING | may_be_off
        elif not was_off:  # a device that is booting may not heed it
            self.possible = frozenset({FALLBACK}) | (
                self.possible if BOOTING in self.possible else may_be_off
            )
        if event.op == "reset" and self.down:  # a device that is booting may not heed it
            self.lost_until = max(self.lost_until, event.at.early - NOTICE_MS)
        else:
            self.lost_until = event.at.early - 1  # a simulation may boot in no time
        self.down = True
        self._in_effect_from = event.at.late + self._grace_ms
        self._acted_from = self._in_effect_from
        return True

    def link_ended(self, at: float) -> None:
        self._acted_from = min(self._acted_from, at)

    def has_acted(self, at: float) -> bool:
        """Whether it has surely gone down by then, so that a sign of life means that it has booted."""
        return at >= self._acted_from

    def contradicts(self, state: str, at: float) -> bool:
        return state in _ANY and state not in self.possible and at > self._in_effect_from

    def seen(self, state: str, at: float) -> None:
        if state in RUNNING:
            self.possible, self.down = RUNNING, False
        elif state in self.possible:
            self.lost_until = max(self.lost_until, at - NOTICE_MS)
            self.link_ended(at)
            self.possible = self.possible - {OFF, FALLBACK} if state == BOOTING else frozenset({state})
