"""One element of the reference, without a clock: its timers run out when a walk says so."""

from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

from tds_core.profile import AxleCounter, Element
from tds_execution.script import Timer, TimerKind
from tds_execution.timers import SECTION_TIMERS, TDP_TIMERS
from tds_model.engine import Engine, Expiry, Output, Signal, State, Stimulus, first_state
from tds_model.inputs import kind_of, settings_of
from tds_model.machines import TABLES
from tds_model.terms import After

_KINDS = {kind.key: kind for kind in (*SECTION_TIMERS, *TDP_TIMERS)}


class Model(NamedTuple):
    engine: Engine
    state: State
    timers: tuple[tuple[str, Timer], ...] = ()  # the running ones, each under the id of its transition
    outputs: tuple[Output, ...] = ()  # of the last move
    signals: frozenset[str] = frozenset()  # that its machines exchanged in the last move

    def value(self, variable: str) -> Any:
        return self.engine.value(self.state, variable)

    def after(self, stimuli: Iterable[Stimulus], action: int) -> "Model":
        """`action` is the place in the script from which a timer that starts now is counted."""
        state, timers = self.state, dict(self.timers)
        outputs: list[Output] = []
        signals: set[str] = set()
        for stimulus in stimuli:
            step = self.engine.step(state, stimulus)
            state = step.state
            outputs += step.outputs
            signals.update(signal.name for signal in step.signals)
            for name, ms in step.timers:
                timers.pop(name, None)
                if ms is not None:
                    timers[name] = Timer(_timer_kinds()[name], ms, action)
        return Model(self.engine, state, tuple(sorted(timers.items())), tuple(outputs), frozenset(signals))

    def expired(self, name: str) -> "Model":
        return self.after([Expiry(name)], 0)

    def is_indifferent(self, name: str, stimuli: list[Stimulus], action: int) -> bool:
        """Whether the timer may run out before or after the stimuli, unseen and to the same effect."""
        early = self.expired(name)
        if early.outputs:
            return False
        early, late = early.after(stimuli, action), self.after(stimuli, action)
        if early.outputs != late.outputs:
            return False
        if (name, dict(self.timers)[name]) in late.timers:
            late = late.expired(name)
            if late.outputs:
                return False
        return (early.state, early.timers) == (late.state, late.timers)


def at_home(element: Element) -> Model:
    """Connected, and vacant or not passed."""
    engine = _engine(kind_of(element))
    born = engine.step(first_state(engine.element_model, settings_of(element)), None).state
    clearing = ["Execute_FC"] if isinstance(element, AxleCounter) else []
    signals = ["BOOTING", "INITIALISING", *clearing, "Start_Status_Report"]
    return Model(engine, born).after(map(Signal, signals), 0)


@cache
def _engine(kind: str) -> Engine:
    return Engine(TABLES.models[kind])


@cache
def _timer_kinds() -> dict[str, TimerKind]:
    return {
        row.id: _KINDS[row.trigger.variable]
        for element_model in TABLES.models.values()
        for machine in element_model.machines
        for row in machine.rows
        if isinstance(row.trigger, After) and row.trigger.variable in _KINDS
    }
