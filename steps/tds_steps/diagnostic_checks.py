"""Putting checks of the diagnostics into a script."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import inf

from tds_core.catalogue import sdi
from tds_core.server_layout import class_of
from tds_execution.context import CaseContext
from tds_execution.diagnostics import devices
from tds_execution.judging.log import Discrepancy
from tds_execution.script import PROCEDURE, Action, NotApplicable, Procedure
from tds_execution.waiting import Wait
from tds_steps.script_builder import PhraseError, ScriptBuilder


def model_of(builder: ScriptBuilder) -> sdi.DiagnosticModel:
    if builder.profile.diagnostics is None:
        raise NotApplicable("the profile has no [diagnostics] table")
    return sdi.model(builder.profile.diagnostics.version)


@dataclass(frozen=True)
class Check:
    """A procedure that checks the diagnostics alone, and not the telegrams that come meanwhile."""

    value_check: Procedure
    timers_run: bool

    def __call__(self, context: CaseContext) -> Wait[list[Discrepancy]]:
        position, goes_on = len(context.entries), False
        try:
            discrepancies = yield from self.value_check(context)
            goes_on = not discrepancies
            return discrepancies
        finally:
            if not (goes_on and self.timers_run):  # then a later step expects what the timers cause
                for entry in context.since(position):
                    entry.judged = False


def add_check(builder: ScriptBuilder, text: str, value_check: Procedure, rows: Iterable[int] = ()) -> None:
    """Append a check that counts for these rows. All that happens on SCI around it becomes set-up."""
    script, cause = builder.script, builder.cause
    requirements = frozenset(map(model_of(builder).key, rows))
    for action in script.actions:
        action.setup |= not isinstance(action.procedure, Check)
    for expectation in script.expectations:
        expectation.setup = True
    script.alone = True
    builder.act(
        Action(
            PROCEDURE,
            text,
            procedure=Check(value_check, bool(builder.scenario_state.pending())),
            requirements=requirements,
        )
    )
    # The judge blames a stray telegram on the last action, which must not be the check.
    script.actions[builder.act(Action(PROCEDURE, text, procedure=_nothing))].setup = True
    builder.cause = cause


def _nothing(_: CaseContext) -> Wait[list[Discrepancy]]:
    yield from ()
    return []


def checks(builder: ScriptBuilder) -> dict[int, Procedure]:
    """Returns the diagnostic checks so far, by the index of their action."""
    procedures = enumerate(action.procedure for action in builder.script.actions)
    return {index: procedure.value_check for index, procedure in procedures if isinstance(procedure, Check)}


def attribute_named(builder: ScriptBuilder, name: str, *, of_a_device: bool = False) -> sdi.Attribute:
    """Finds an attribute by its name in either version, so that one scenario serves both."""
    own, root = model_of(builder), class_of(builder.element)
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


def state_lasts_ms(builder: ScriptBuilder) -> float:
    return min((timer.ms for timer in builder.scenario_state.pending()), default=inf)


def wheels_since_noting(builder: ScriptBuilder) -> list[Action]:
    noted = [index for index, value_check in checks(builder).items() if value_check is devices.note_counters]
    if not noted:
        raise PhraseError("no step before it has noted the diagnostic counters")
    return [action for action in builder.script.actions[noted[-1] :] if action.op == "wheel"]
