"""Phrases about timers."""

import operator

from tds_core.profile import AxleCounter, Tdp
from tds_execution.script import NotApplicable, TimerKind
from tds_execution.timers import SECTION_TIMERS, TDP_TIMERS
from tds_steps.script_builder import PhraseError, ScriptBuilder
from tds_steps.vocabulary import TERMS, ParsedStep, phrase

TIMERS = {kind.name: kind for kind in (*SECTION_TIMERS, *TDP_TIMERS)}
TERMS["section timer"] = tuple(kind.name for kind in SECTION_TIMERS)
TERMS["TDP timer"] = tuple(kind.name for kind in TDP_TIMERS)
TERMS["timer"] = tuple(TIMERS)


class TimerTooShort(NotApplicable):
    """The row would apply if this timer were longer."""

    def __init__(self, reason: str, key: str, least_ms: int) -> None:
        super().__init__(reason)
        self.key, self.least_ms = key, least_ms


@phrase("the <section timer> is [(not|at least) ]<n> ms", AxleCounter)
@phrase("the <TDP timer> is [(not|at least) ]<n> ms", Tdp)
def configured_as(builder: ScriptBuilder, name: str, relation: str | None, ms: str) -> None:
    """The row applies only to an element that is configured so."""
    configured = getattr(builder.element, TIMERS[name].key)
    holds = {None: operator.eq, "not": operator.ne, "at least": operator.ge}[relation]
    if configured is None or not holds(configured, int(ms)):
        value = f"{relation} {ms}" if relation else ms
        reason = f"it needs an element whose {name} is {value} ms"
        if relation == "at least" and configured is not None:
            raise TimerTooShort(reason, TIMERS[name].key, int(ms))
        raise NotApplicable(reason)


@phrase("the <timer> (runs out|would have run out)")
def runs_out(builder: ScriptBuilder, name: str, _tense: str) -> None:
    """Waits for the end of the timer, counted from the stimulus that last started it."""
    builder.run_out(TIMERS[name])


@phrase("as long as the <section timer> goes by", AxleCounter)
def time_goes_by(builder: ScriptBuilder, name: str) -> None:
    """Waits that long after the last stimulus, where the timer has not been started."""
    kind = TIMERS[name]
    ms = getattr(builder.element, kind.key) or 0
    builder.scenario_state.start(kind, ms, builder.last_action, running=False)
    builder.run_out(kind, f"as long as the {name} has gone by")


@phrase("<n> seconds go by")
def seconds_go_by(builder: ScriptBuilder, seconds: str) -> None:
    """Waits that long after the last step."""
    kind = TimerKind(f"wait of {seconds} s", f"{seconds} s", "", frozenset())
    builder.scenario_state.start(kind, int(seconds) * 1000, builder.last_action, running=False)
    builder.run_out(kind, f"{seconds} s have gone by")


@phrase("<step> (during|late in) the <timer>")
def placed(builder: ScriptBuilder, step: ParsedStep, how: str, name: str) -> None:
    """Places a stimulus inside a running timer: as soon as it can be, or one margin before the end."""
    if TIMERS[name] not in builder.scenario_state.running:
        raise PhraseError(f"the {name} is not running there")
    builder.placement = (builder.scenario_state.running[TIMERS[name]], how == "late in")
    step.apply(builder)
    if builder.placement:
        raise PhraseError("only a stimulus can be placed in a timer")
