"""Phrases that inject and revoke a critical failure of any kind of element."""

from functools import partial

from tds_core.record import Verdict
from tds_execution.context import CaseContext
from tds_execution.judging.log import Discrepancy
from tds_execution.preamble import is_technical
from tds_execution.script import PROCEDURE, Action, Concluded
from tds_execution.waiting import Wait
from tds_steps.script_builder import PhraseError, ScriptBuilder
from tds_steps.vocabulary import phrase


def _failure(builder: ScriptBuilder, present: bool) -> None:
    element, scenario_state = builder.element.id, builder.scenario_state
    text = f"critical failure of {element} {'injected' if present else 'revoked'}"
    arguments = {"element": element, "present": present}
    action = Action(
        "failure", text, arguments, element, reaction_ms=builder.grace.ms, always_answered=present
    )
    builder.act(action, scenario_state.pending())
    builder.script.alone = True  # other elements may fail along with it
    scenario_state.failed = present
    scenario_state.restart()


@phrase("a critical failure occurs")
def failure_occurs(builder: ScriptBuilder) -> None:
    """Of the section, track circuit or TDP that the scenario is about."""
    _failure(builder, True)


@phrase("the critical failure is revoked")
def failure_revoked(builder: ScriptBuilder) -> None:
    """The maintainer has mended it."""
    _failure(builder, False)


@phrase("the failure has not spread to this section")
def failure_has_not_spread(builder: ScriptBuilder) -> None:
    """A Given. The row does not apply where the two sections fail together, as when they share a head."""
    if (
        not builder.setup
        or builder.scenario_state.failed
        or not any(scenario_state.failed for scenario_state in builder.scenario_states)
    ):
        raise PhraseError("it has to be a Given that follows a failure of the other section")
    procedure = partial(_rule_out_spread, section=builder.element.id)
    builder.act(Action(PROCEDURE, "the failure is given time to spread", procedure=procedure))


def _rule_out_spread(context: CaseContext, section: str) -> Wait[list[Discrepancy]]:
    tracker = context.session.tracker

    def spread() -> bool:
        listed = any(section in reached for reached in tracker.failures.values())
        return listed or is_technical(tracker[section])

    if (yield from context.within(context.profile.sci.grace_ms, spread)):
        raise Concluded(Verdict.NOT_APPLICABLE, "the two sections fail together")
    return []
