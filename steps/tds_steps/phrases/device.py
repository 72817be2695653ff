"""Phrases about the whole device: restarts, fallback, power and its connection to the interlocking."""

from functools import partial

from tds_core.profile import AxleCounter
from tds_execution import boot, lifecycle, traceability
from tds_execution.handshake import HandshakeStimulus
from tds_execution.script import PROCEDURE, Action, NotApplicable, Procedure
from tds_steps.phrases.wheels import one_wheel
from tds_steps.script_builder import PhraseError, ScriptBuilder
from tds_steps.vocabulary import TERMS, ParsedStep, phrase

STATES = {
    "operational": ("OPERATIONAL",),
    "initialising": ("INITIALISING",),
    "booting": ("BOOTING", "INITIALISING"),  # booting may be too short to see
    "in fallback mode": ("FALLBACK_MODE",),
    "without operating voltage": ("NO_OPERATING_VOLTAGE",),
}
INTERRUPTIONS = {
    "the TDS is reset": ("reset", {}),
    "the TDS is driven into fallback mode": ("fallback", {}),
    "the supply voltage leaves its range": ("power", {"on": False}),
    "the supply voltage returns": ("power", {"on": True}),
}
TERMS["device state"] = tuple(STATES)


def perform(
    builder: ScriptBuilder,
    text: str,
    procedure: Procedure,
    *needs: str,
    requirements: frozenset[str] = traceability.NOTHING,
) -> int:
    """Append a procedure that touches the whole device."""
    builder.script.alone = True
    return builder.act(Action(PROCEDURE, text, procedure=procedure, needs=needs, requirements=requirements))


@phrase(f"({'|'.join(INTERRUPTIONS)})")
def interrupt(builder: ScriptBuilder, what: str) -> None:
    """Except when the voltage returns, a connected device has to leave the interlocking within the grace."""
    op, arguments = INTERRUPTIONS[what]
    builder.script.alone = True
    procedure = partial(lifecycle.interrupt, op=op, arguments=arguments, text=what)
    index = builder.act(
        Action(PROCEDURE, what, arguments, procedure=procedure, needs=(op,)), builder.scenario_state.pending()
    )
    builder.restart = index if op == "reset" or arguments.get("on") else None
    for scenario_state in builder.scenario_states:
        scenario_state.restart()
        scenario_state.down = builder.restart is None


@phrase("while the TDS boots: <step>")
def while_booting(builder: ScriptBuilder, step: ParsedStep) -> None:
    """Wheels, or a command of the maintainer or the internal source, that have to be lost (OP-28). They are
    left out unless the bench says BOOTING. If the boot ends within 500 ms of them, the TDS is restarted."""
    script = builder.script
    if builder.restart is None or builder.placement:
        raise PhraseError("it has to follow a reset or the return of the supply voltage")
    first, expected = len(script.actions), len(script.expectations)
    for scenario_state in builder.scenario_states:
        scenario_state.down = True
    step.apply(builder)
    for scenario_state in builder.scenario_states:
        scenario_state.down = False
    stimuli, script.actions[first:] = script.actions[first:], []
    if not stimuli or script.expectations[expected:] or any(a.op not in boot.LOST_IN_BOOT for a in stimuli):
        raise PhraseError("only wheels and commands of the maintainer or the internal source can stand here")
    reached = [a for a in stimuli if a.op != "wheel" or builder.profile.bench.reaches(a.arguments["point"])]
    perform(
        builder,
        f"while the TDS boots, {stimuli[0].text}",
        partial(boot.stimulate_if_booting, actions=reached),
    )


@phrase("the TDS is <device state>")
def device_is(builder: ScriptBuilder, state: str) -> None:
    """Asks the bench for the essential state."""
    perform(builder, f"the TDS is {state}", partial(lifecycle.confirm_state, accepted=STATES[state]), "state")
    if state != "booting":
        builder.restart = None


@phrase("the TDS accepts no PDI connection")
def refuses(builder: ScriptBuilder) -> None:
    """It refuses the safe connection, stays silent, or answers Msg_PDI_Not_Available."""
    perform(builder, "the interlocking tries to connect", lifecycle.confirm_unavailable)


@phrase("the safe connection is dropped")
def link_dropped(builder: ScriptBuilder) -> None:
    """By the interlocking's side. A serial line cannot be dropped, so there the PDI is closed."""
    reaction_ms = builder.disconnection_ms
    perform(builder, "the safe connection is dropped", lifecycle.drop_connection)
    builder.causing.reaction_ms = reaction_ms


@phrase("the interlocking connects")
def connects(builder: ScriptBuilder) -> None:
    """Establishes the PDI connection, waiting for a device that boots. Every element has to be reported
    once before it is complete, in any order (OP-25). A Then that follows is about that report."""
    requirements = traceability.STATUS_REPORT | traceability.PDI_ESTABLISHMENT | traceability.SCI
    builder.script.alone, builder.restart = True, None
    action = Action(
        PROCEDURE, "the interlocking connects", procedure=lifecycle.connect, requirements=requirements
    )
    builder.act(
        action, [timer for scenario_state in builder.scenario_states for timer in scenario_state.pending()]
    )


@phrase(
    "the interlocking connects, and a wheel enters "
    "(as soon as the section is reported|after the version check)",
    AxleCounter,
)
def connects_with_wheel(builder: ScriptBuilder, when: str) -> None:
    """A change after the section's report may come at once or when the connection is complete (OP-26)."""
    if builder.placement:
        raise PhraseError("this step cannot be placed in a timer")
    builder.restart = None
    one_wheel(builder, "enters", None)
    wheel = builder.script.actions.pop()
    procedure = partial(
        lifecycle.connect, meanwhile=HandshakeStimulus(wheel, before_report=when.startswith("after"))
    )
    perform(builder, "the interlocking connects", procedure, "wheel", requirements=traceability.STATUS_REPORT)


@phrase("the PDI connection is established")
def established(builder: ScriptBuilder) -> None:
    """Says what "the interlocking connects" checks anyway."""
    if builder.causing.procedure is not lifecycle.connect:
        raise PhraseError("it has to follow 'the interlocking connects'")


@phrase("every section has been reported in its initial state")
def all_initial(builder: ScriptBuilder) -> None:
    """Each axle counter section of the profile, by its variant, unless it has a critical failure."""
    if not builder.profile.axle_counter:
        raise NotApplicable("the profile declares no axle counter section")
    perform(builder, "the reports are looked through", lifecycle.confirm_initial_states)


@phrase("no connection has been made")
def not_connected(builder: ScriptBuilder) -> None:
    """Starts the case without a PDI connection, so that a device that cannot establish one fails it."""
    builder.script.connected = False
