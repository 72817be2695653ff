"""Phrases that inject and revoke a critical failure of any kind of element."""

from functools import partial

from tds_core.record import Verdict
from tds_steps.draft import Draft, PhraseError
from tds_steps.execution.homing import is_technical
from tds_steps.execution.stage import Stage
from tds_steps.judging.findings import Finding
from tds_steps.script import PROCEDURE, Action, Concluded, Wait
from tds_steps.vocabulary import phrase


def _failure(draft: Draft, present: bool) -> None:
    element, story = draft.element.id, draft.story
    text = f"critical failure of {element} {'injected' if present else 'revoked'}"
    arguments = {"element": element, "present": present}
    action = Action("failure", text, arguments, element, reaction_ms=draft.grace.ms, always_answered=present)
    draft.act(action, story.pending())
    draft.script.alone = True  # other elements may fail along with it
    story.failed = present
    story.restart()


@phrase("a critical failure occurs")
def failure_occurs(draft: Draft) -> None:
    """Of the section, track circuit or TDP that the scenario is about."""
    _failure(draft, True)


@phrase("the critical failure is revoked")
def failure_revoked(draft: Draft) -> None:
    """The maintainer has mended it."""
    _failure(draft, False)


@phrase("the failure has not spread to this section")
def failure_has_not_spread(draft: Draft) -> None:
    """A Given. The row does not apply where the two sections fail together, as when they share a head."""
    if not draft.setup or draft.story.failed or not any(story.failed for story in draft.stories):
        raise PhraseError("it has to be a Given that follows a failure of the other section")
    procedure = partial(_rule_out_spread, section=draft.element.id)
    draft.act(Action(PROCEDURE, "the failure is given time to spread", procedure=procedure))


def _rule_out_spread(stage: Stage, section: str) -> Wait[list[Finding]]:
    watch = stage.session.watch

    def spread() -> bool:
        listed = any(section in reached for reached in watch.failures.values())
        return listed or is_technical(watch[section])

    if (yield from stage.within(stage.profile.sci.grace_ms, spread)):
        raise Concluded(Verdict.NOT_APPLICABLE, "the two sections fail together")
    return []
