"""Phrases about the whole device: restarts, fallback, power and its connection to the interlocking."""

from functools import partial

from tds_core.profile import AxleCounter
from tds_steps import bearing
from tds_steps.draft import Draft, PhraseError
from tds_steps.execution import lifecycle
from tds_steps.execution.handshake import Meanwhile
from tds_steps.phrases.wheels import one_wheel
from tds_steps.script import PROCEDURE, Action, NotApplicable, Procedure
from tds_steps.vocabulary import TERMS, phrase

STATES = {
    "operational": ("OPERATIONAL",),
    "initialising": ("INITIALISING",),
    "booting": ("BOOTING", "INITIALISING"),  # booting may be too short to see
    "in fallback mode": ("FALLBACK_MODE",),
    "without operating voltage": ("NO_OPERATING_VOLTAGE",),
}
UPSETS = {
    "the TDS is reset": ("reset", {}),
    "the TDS is driven into fallback mode": ("fallback", {}),
    "the supply voltage leaves its range": ("power", {"on": False}),
    "the supply voltage returns": ("power", {"on": True}),
}
TERMS["device state"] = tuple(STATES)


def perform(
    draft: Draft, text: str, procedure: Procedure, *needs: str, bears: frozenset[str] = bearing.NOTHING
) -> int:
    """Append a procedure that touches the whole device."""
    draft.script.alone = True
    return draft.act(Action(PROCEDURE, text, procedure=procedure, needs=needs, bears=bears))


@phrase(f"({'|'.join(UPSETS)})")
def upset(draft: Draft, what: str) -> None:
    """Except when the voltage returns, a connected device has to leave the interlocking within the grace."""
    op, arguments = UPSETS[what]
    draft.script.alone = True
    procedure = partial(lifecycle.upset, op=op, arguments=arguments, text=what)
    draft.act(Action(PROCEDURE, what, arguments, procedure=procedure, needs=(op,)), draft.story.pending())
    for story in draft.stories:
        story.restart()
        story.down = op != "reset" and not arguments.get("on")


@phrase("the TDS is <device state>")
def device_is(draft: Draft, state: str) -> None:
    """Asks the bench for the essential state."""
    perform(draft, f"the TDS is {state}", partial(lifecycle.confirm_state, accepted=STATES[state]), "state")


@phrase("the TDS accepts no PDI connection")
def refuses(draft: Draft) -> None:
    """It refuses the safe connection, stays silent, or answers Msg_PDI_Not_Available."""
    perform(draft, "the interlocking tries to connect", lifecycle.confirm_unavailable)


@phrase("the safe connection is dropped")
def link_dropped(draft: Draft) -> None:
    """By the interlocking's side. A serial line cannot be dropped, so there the PDI is closed."""
    reaction_ms = draft.disconnection_ms
    perform(draft, "the safe connection is dropped", lifecycle.drop_connection)
    draft.causing.reaction_ms = reaction_ms


@phrase("the interlocking connects")
def connects(draft: Draft) -> None:
    """Establishes the PDI connection, waiting for a device that boots. Every element has to be reported
    once before it is complete, in any order (OP-25). A Then that follows is about that report."""
    bears = bearing.STATUS_REPORT | bearing.PDI_ESTABLISHMENT | bearing.SCI
    draft.script.alone = True
    action = Action(PROCEDURE, "the interlocking connects", procedure=lifecycle.connect, bears=bears)
    draft.act(action, [timer for story in draft.stories for timer in story.pending()])


@phrase(
    "the interlocking connects, and a wheel enters "
    "(as soon as the section is reported|after the version check)",
    AxleCounter,
)
def connects_with_wheel(draft: Draft, when: str) -> None:
    """A change after the section's report may come at once or when the connection is complete (OP-26)."""
    if draft.placement:
        raise PhraseError("this step cannot be placed in a timer")
    one_wheel(draft, "enters", None)
    wheel = draft.script.actions.pop()
    procedure = partial(lifecycle.connect, meanwhile=Meanwhile(wheel, before_report=when.startswith("after")))
    perform(draft, "the interlocking connects", procedure, "wheel", bears=bearing.STATUS_REPORT)


@phrase("the PDI connection is established")
def established(draft: Draft) -> None:
    """Says what "the interlocking connects" checks anyway."""
    if draft.causing.procedure is not lifecycle.connect:
        raise PhraseError("it has to follow 'the interlocking connects'")


@phrase("every section has been reported in its initial state")
def all_initial(draft: Draft) -> None:
    """Each axle counter section of the profile, by its variant, unless it has a critical failure."""
    if not draft.profile.axle_counter:
        raise NotApplicable("the profile declares no axle counter section")
    perform(draft, "the reports are looked through", lifecycle.confirm_initial_states)


@phrase("no connection has been made")
def not_connected(draft: Draft) -> None:
    """Starts the case without a PDI connection, so that a device that cannot establish one fails it."""
    draft.script.connected = False
