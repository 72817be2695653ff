"""Phrases that findings of `explore` use, and no bundled feature does."""

from tds_core import telegrams as t
from tds_core.profile import AxleCounter, Tdp, TrackCircuit
from tds_execution.script import Expectation, NotApplicable, Rule
from tds_steps.script_builder import ScriptBuilder
from tds_steps.vocabulary import phrase


@phrase('the TDP is "<text>"', Tdp)
@phrase('the track circuit is "<text>"', TrackCircuit)
@phrase('the section is "<text>"', AxleCounter)
@phrase('the element is "<text>"')
def element_is(builder: ScriptBuilder, name: str) -> None:
    """The row applies only to the section, track circuit or TDP with this identifier."""
    if builder.element.id != name:
        raise NotApplicable(f"it is about {name}")


@phrase("an earlier sweep may be reported cancelled", AxleCounter)
def earlier_sweep(builder: ScriptBuilder) -> None:
    """After FC-U, by a device that goes by its last command although that sweep is over (OP-16)."""
    cancelled = (Rule("reason", (t.SweepFailure.CANCELLED,)),)
    for kind in (t.FcPFailed, t.FcPAFailed):
        builder.expect(
            Expectation(kind, builder.element.id, builder.grace, details=cancelled, optional="OP-16")
        )
