"""Phrases that explored scenarios need beside the others."""

from tds_core import telegrams as t
from tds_core.profile import AxleCounter
from tds_steps.draft import Draft
from tds_steps.script import Expectation, NotApplicable, Rule
from tds_steps.vocabulary import phrase


@phrase('the element is "<text>"')
def element_is(draft: Draft, name: str) -> None:
    """The row applies only to the section, track circuit or TDP with this identifier."""
    if draft.element.id != name:
        raise NotApplicable(f"it is about {name}")


@phrase("an earlier sweep may be reported cancelled", AxleCounter)
def earlier_sweep(draft: Draft) -> None:
    """After FC-U, by a device that goes by its last command although that sweep is over (OP-16)."""
    cancelled = (Rule("reason", (t.SweepFailure.CANCELLED,)),)
    for kind in (t.FcPFailed, t.FcPAFailed):
        draft.expect(Expectation(kind, draft.element.id, draft.grace, details=cancelled, optional="OP-16"))
