"""One running set of machines: an element, or the connection."""

from collections.abc import Hashable, Mapping
from copy import copy
from typing import Any, NamedTuple, Self

from tds_core.profile import AxleCounter
from tds_core.telegrams import Telegram
from tds_model.engine import Signal, Step, engine_for, first_state
from tds_model.tables import ElementModel


class ModelInstance:
    def __init__(self, element_model: ElementModel, settings: Mapping[str, Hashable]) -> None:
        self.engine = engine_for(element_model)
        self.first_step: Step = self.engine.step(first_state(element_model, settings), None)
        self.state = self.first_step.state
        self.tickets: dict[str, int] = {}  # of its running timers
        self.last_status: Telegram | None = None  # sent to the interlocking on this connection
        self.last_copy: Telegram | None = None  # shown to the maintainer
        self.shunted = False  # a vehicle stands on the track circuit
        self.sweep = Sweep()

    def __getitem__(self, variable: str) -> Any:
        return self.engine.value(self.state, variable)

    def would_report(self) -> Step:
        """What it would send if the interlocking connected now. Its own state stays as it is."""
        silent = self.engine.step(self.state, Signal("PDI_Closed")).state
        return self.engine.step(silent, Signal("Start_Status_Report"))

    def key(self) -> Hashable:
        return (self.state, self.last_status, self.last_copy, self.shunted, self.sweep)

    def copy(self) -> Self:
        twin = copy(self)
        twin.tickets = dict(self.tickets)
        return twin


class Sweep(NamedTuple):
    """The wheels of the running sweep, as far as the national rule for its success needs them."""

    balance: int = 0
    matched: int | None = 0  # how many wheels of the declared pattern have come; None after any other

    def after(self, section: AxleCounter, point: str, direction: str) -> "Sweep":
        if section.sweep_success == "balanced":
            return Sweep(self.balance + (1 if direction == section.point(point).inward else -1))
        if self.matched is not None and self.matched < len(section.sweep_succeeds):
            wheel = section.sweep_succeeds[self.matched]
            if (wheel.point, wheel.direction) == (point, direction):
                return Sweep(matched=self.matched + 1)
        return Sweep(matched=None)

    def succeeded(self, section: AxleCounter) -> bool:
        if section.sweep_success == "balanced":
            return self.balance == 0
        return section.sweep_success == "declared" and self.matched == len(section.sweep_succeeds)
