"""One running set of machines: an element, or the connection."""

from collections.abc import Hashable, Mapping
from copy import copy
from typing import Any, Self

from tds_core.telegrams import Telegram
from tds_model.engine import Signal, Step, engine_for, first_state
from tds_model.sweep_rule import Sweep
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
