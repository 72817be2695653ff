"""Phrases that inject and revoke a critical failure of any kind of element."""

from tds_steps.draft import Draft
from tds_steps.script import Action
from tds_steps.vocabulary import phrase


def _failure(draft: Draft, present: bool) -> None:
    element, story = draft.element.id, draft.story
    text = f"critical failure of {element} {'injected' if present else 'revoked'}"
    arguments = {"element": element, "present": present}
    draft.act(Action("failure", text, arguments, element, reaction_ms=draft.grace.ms), story.pending())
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
