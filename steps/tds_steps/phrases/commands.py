"""Phrases that command a section, and that expect a command's rejection."""

from functools import partial

from tds_core.profile import AxleCounter, TrackCircuit
from tds_core.profile.elements import Source
from tds_core.telegrams import Ability, CommandRejected, Occupancy, Rejection, ResetPdi
from tds_execution import lifecycle, traceability
from tds_execution.commands import FC_MODES, SOURCES, command_action
from tds_execution.script import PROCEDURE, Action, Expectation, NotApplicable, Rule
from tds_execution.timers import DELAY, INHIBITION, SWEEP_MAX
from tds_steps.phrases.section_reports import FC_LIMIT, state_words
from tds_steps.script_builder import PhraseError, ScriptBuilder
from tds_steps.vocabulary import TERMS, apply_steps, phrase

SOURCE_WORDS: dict[str, Source] = {
    "the interlocking": "interlocking",
    "the maintainer": "maintainer",
    "the internal source": "internal",
}
COMMAND_WORDS = {
    **{name: name for name in ("FC-U", "FC-C", "DRFC", "UFL", "FC-P", "FC-P-A", "Cancel")},
    "the acknowledgement": "ACK",
    "the visual confirmation": "visual-sweep",
}
POSSIBLE: dict[Source, tuple[str, ...]] = {
    "interlocking": ("FC-U", "FC-C", "DRFC", "UFL", "FC-P", "FC-P-A", "Cancel", "ACK"),
    "maintainer": ("FC-U", "FC-C", "DRFC", "visual-sweep"),
    "internal": ("FC-U",),
}
TERMS["source"] = tuple(SOURCE_WORDS)
TERMS["command"] = tuple(COMMAND_WORDS)


def _give(builder: ScriptBuilder, source: Source, command: str) -> None:
    scenario_state = builder.section
    if command not in POSSIBLE[source]:
        raise PhraseError(f"{command} cannot come from that source")
    guards = () if scenario_state.occupancy is Occupancy.VACANT else (INHIBITION, DELAY, SWEEP_MAX)
    builder.act(
        command_action(builder.profile, scenario_state.config.id, source, command),
        scenario_state.timers(*guards),
    )
    builder.command = (source, command)


@phrase("<source> (commands|gives) <command>", AxleCounter)
def commands(builder: ScriptBuilder, source_words: str, _verb: str, command_words: str) -> None:
    """Applies where the profile claims it. "any source" makes one case for each source that it can have."""
    source, command = SOURCE_WORDS[source_words], COMMAND_WORDS[command_words]
    if command in POSSIBLE[source] and not builder.section.config.claims(source, command):
        reason = f"the profile does not claim {command_words} from {source_words}"
        raise NotApplicable(reason, traceability.COMMAND_SOURCE[source])
    _give(builder, source, command)


@phrase("<source> (commands|gives) <command>, which is not configured", AxleCounter)
def commands_unconfigured(builder: ScriptBuilder, source_words: str, _verb: str, command_words: str) -> None:
    """Applies where the profile does not claim that command from that source."""
    source, command = SOURCE_WORDS[source_words], COMMAND_WORDS[command_words]
    section = builder.section.config
    if section.claims(source, command):
        claim = f"the profile claims {command_words} from {source_words}"
        raise NotApplicable(f"it tests a command that is not configured, but {claim}")
    _give(builder, source, command)
    builder.causing.always_answered = False
    if source != "interlocking":
        builder.script.optional_ops.add(source)


@phrase("the interlocking sends <command> to the track circuit", TrackCircuit)
def commands_track_circuit(builder: ScriptBuilder, command_words: str) -> None:
    """No command is meant for a track circuit."""
    command = COMMAND_WORDS[command_words]
    if command not in POSSIBLE["interlocking"]:
        raise PhraseError(f"{command} cannot come from the interlocking")
    action = command_action(builder.profile, builder.element.id, "interlocking", command)
    action.always_answered, action.requirements = False, traceability.NOTHING
    builder.act(action)
    builder.command = ("interlocking", command)


@phrase("a probing command is given", AxleCounter)
def probe(builder: ScriptBuilder) -> None:
    """Shows whether a timer runs, by the first claimed command that only the timers would hold back."""
    scenario_state = builder.section
    for source in SOURCES[:2]:
        for command in ("FC-U", "UFL", "FC-P", "FC-P-A", "DRFC"):
            held_back = (command == "DRFC" and scenario_state.ability is Ability.ABLE) or (
                command not in ("FC-U", "UFL") and scenario_state.sweeping
            )
            if scenario_state.config.claims(source, command) and not held_back:
                _give(builder, source, command)
                return
    raise NotApplicable("the profile claims no command that would show the timer")


@phrase("the probing command is carried out", AxleCounter)
def probe_accepted(builder: ScriptBuilder) -> None:
    """Expects the status that the probing command leads to outside a sweep."""
    scenario_state = builder.section
    report = {
        "FC-U": "vacant",
        "UFL": f"{state_words(scenario_state.occupancy, scenario_state.ability)} with its filling level",
        "DRFC": state_words(scenario_state.occupancy, Ability.ABLE),
    }.get(_last_command(builder)[1], "waiting for a sweeping train")
    apply_steps(builder, f"the section reports {report}, caused by that source")


def _last_command(builder: ScriptBuilder) -> tuple[Source, str]:
    if builder.command is None:
        raise PhraseError("no command has been given")
    return builder.command


def _rejection(builder: ScriptBuilder, reason: Rule, optional: str | None = None) -> None:
    source, command = _last_command(builder)
    if source == "internal":
        return
    to_interlocking = source == "interlocking"
    timed = to_interlocking and command in FC_MODES and not optional
    expectation = Expectation(
        CommandRejected,
        builder.element.id,
        FC_LIMIT if timed else builder.grace,
        details=(reason,),
        requirements=traceability.REPORT_SECTION if to_interlocking else traceability.MAINTAINER_INTERFACE,
        to="EIL" if to_interlocking else "maintainer",
        optional=optional,
    )
    if optional:
        expectation.requirements = traceability.NOTHING
    builder.expect(expectation)


@phrase("the command is rejected: (operational|technical)", AxleCounter)
def rejected(builder: ScriptBuilder, reason: str) -> None:
    """Msg_Command_Rejected to whoever gave the command. The internal source gets no answer."""
    _rejection(builder, Rule("reason", (Rejection[reason.upper()],)))


@phrase("the command is ignored or rejected")
def without_effect(builder: ScriptBuilder) -> None:
    """Silence, or one rejection with either reason (OP-18). A command to a track circuit may also be answered
    by Msg_Reset_PDI; then the interlocking connects again, and the status has to be the same."""
    _rejection(builder, Rule("reason", tuple(Rejection)), optional="OP-18")
    if isinstance(builder.element, TrackCircuit):
        builder.expect(Expectation(ResetPdi, builder.profile.sci.tds, builder.grace, optional="OP-18"))
        name, cause = builder.element.id, builder.cause
        procedure = partial(lifecycle.reconnect_if_reset, element=name)
        builder.act(Action(PROCEDURE, builder.causing.text, element=name, procedure=procedure))
        builder.script.alone, builder.cause = True, cause
