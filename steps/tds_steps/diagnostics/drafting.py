"""Putting checks of the diagnostics into a script."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import inf

from tds_core.catalogue import sdi
from tds_steps.diagnostics import devices
from tds_steps.diagnostics.layout import class_of
from tds_steps.draft import Draft, PhraseError
from tds_steps.execution.stage import Stage
from tds_steps.judging.findings import Finding
from tds_steps.script import PROCEDURE, Action, NotApplicable, Procedure, Wait


def model_of(draft: Draft) -> sdi.Model:
    if draft.profile.diagnostics is None:
        raise NotApplicable("the profile has no [diagnostics] table")
    return sdi.model(draft.profile.diagnostics.version)


@dataclass(frozen=True)
class Check:
    """A procedure that answers for the diagnostics alone, and not for the telegrams that come meanwhile."""

    look: Procedure
    timers_run: bool

    def __call__(self, stage: Stage) -> Wait[list[Finding]]:
        position, goes_on = len(stage.entries), False
        try:
            findings = yield from self.look(stage)
            goes_on = not findings
            return findings
        finally:
            if not (goes_on and self.timers_run):  # then a later step expects what the timers cause
                for entry in stage.since(position):
                    entry.judged = False


def add_check(draft: Draft, text: str, look: Procedure, rows: Iterable[int] = ()) -> None:
    """Append a check that bears on these rows, and make set-up of all that happens on SCI around it."""
    script, cause = draft.script, draft.cause
    bears = frozenset(map(model_of(draft).key, rows))
    for action in script.actions:
        action.setup |= not isinstance(action.procedure, Check)
    for expectation in script.expectations:
        expectation.setup = True
    script.alone = True
    draft.act(Action(PROCEDURE, text, procedure=Check(look, bool(draft.story.pending())), bears=bears))
    # The judge blames a stray telegram on the last action, which must not be the check.
    script.actions[draft.act(Action(PROCEDURE, text, procedure=_nothing))].setup = True
    draft.cause = cause


def _nothing(_: Stage) -> Wait[list[Finding]]:
    yield from ()
    return []


def checks(draft: Draft) -> dict[int, Procedure]:
    """Those so far, by the index of their action."""
    procedures = enumerate(action.procedure for action in draft.script.actions)
    return {index: procedure.look for index, procedure in procedures if isinstance(procedure, Check)}


def attribute_named(draft: Draft, name: str, *, of_a_device: bool = False) -> sdi.Attribute:
    """By its name in either version, so that one scenario serves both."""
    own, root = model_of(draft), class_of(draft.element)
    for model in (own, *map(sdi.model, sdi.VERSIONS)):
        owners = model.lineage(model.rows[root].name)
        if of_a_device:
            owners += (
                c for c in model.classes.values() if model.lineage(c.name)[-1].number == sdi.DETECTION_DEVICE
            )
        for attribute in (each for owner in owners for each in owner.attributes if each.name == name):
            found = own.attributes.get(attribute.number)
            if found is None or found.data_type != attribute.data_type:
                raise NotApplicable(f"version {own.version} of SDI-TDS has no {name}")
            return found
    raise PhraseError(f"this kind of element has no attribute {name}")


def state_lasts_ms(draft: Draft) -> float:
    return min((timer.ms for timer in draft.story.pending()), default=inf)


def wheels_since_noting(draft: Draft) -> list[Action]:
    noted = [index for index, look in checks(draft).items() if look is devices.note_counters]
    if not noted:
        raise PhraseError("no step before it has noted the diagnostic counters")
    return [action for action in draft.script.actions[noted[-1] :] if action.op == "wheel"]
