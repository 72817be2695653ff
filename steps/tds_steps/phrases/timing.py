"""Phrases about timers."""

from tds_core.profile import AxleCounter, Tdp
from tds_steps.draft import Draft, PhraseError
from tds_steps.script import NotApplicable
from tds_steps.story import SECTION_TIMERS, TDP_TIMERS
from tds_steps.vocabulary import TERMS, Step, phrase

TIMERS = {kind.name: kind for kind in (*SECTION_TIMERS, *TDP_TIMERS)}
TERMS["section timer"] = tuple(kind.name for kind in SECTION_TIMERS)
TERMS["TDP timer"] = tuple(kind.name for kind in TDP_TIMERS)
TERMS["timer"] = tuple(TIMERS)


@phrase("the <section timer> is [not ]<n> ms", AxleCounter)
@phrase("the <TDP timer> is [not ]<n> ms", Tdp)
def configured_as(draft: Draft, name: str, negated: str | None, ms: str) -> None:
    """The row applies only to an element with this value, or only to one without it."""
    configured = getattr(draft.element, TIMERS[name].key)
    if configured is None or (configured == int(ms)) == bool(negated):
        raise NotApplicable(f"it needs an element whose {name} is {negated or ''}{ms} ms")


@phrase("the <timer> (runs out|would have run out)")
def runs_out(draft: Draft, name: str, _tense: str) -> None:
    """Waits for the end of the timer, counted from the stimulus that last started it."""
    draft.run_out(TIMERS[name])


@phrase("as long as the <section timer> goes by", AxleCounter)
def time_goes_by(draft: Draft, name: str) -> None:
    """Waits that long after the last stimulus, where the timer has not been started."""
    kind = TIMERS[name]
    ms = getattr(draft.element, kind.key) or 0
    draft.story.start(kind, ms, len(draft.script.actions) - 1, running=False)
    draft.run_out(kind)


@phrase("<step> (during|late in) the <timer>")
def placed(draft: Draft, step: Step, how: str, name: str) -> None:
    """Places a stimulus inside a running timer: as soon as it can be, or one margin before the end."""
    draft.placement = (TIMERS[name], how == "late in")
    step.apply(draft)
    if draft.placement:
        raise PhraseError("only a stimulus can be placed in a timer")
