"""Phrases that command a section, and that expect a command's rejection."""

from tds_core.profile import AxleCounter, TrackCircuit
from tds_core.profile.elements import Source
from tds_core.telegrams import Ability, CommandRejected, Occupancy, Rejection
from tds_steps import bearing
from tds_steps.commands import FC_MODES, SOURCES, command_action
from tds_steps.draft import Draft, PhraseError
from tds_steps.phrases.section_reports import FC_LIMIT, state_words
from tds_steps.script import Expectation, NotApplicable, Rule
from tds_steps.story import DELAY, INHIBITION, SWEEP_MAX
from tds_steps.vocabulary import TERMS, phrase, say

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


def _give(draft: Draft, source: Source, command: str) -> None:
    story = draft.section
    if command not in POSSIBLE[source]:
        raise PhraseError(f"{command} cannot come from that source")
    guards = () if story.occupancy is Occupancy.VACANT else (INHIBITION, DELAY, SWEEP_MAX)
    draft.act(command_action(draft.profile, story.config.id, source, command), story.timers(*guards))
    draft.command = (source, command)


@phrase("<source> (commands|gives) <command>", AxleCounter)
def commands(draft: Draft, source_words: str, _verb: str, command_words: str) -> None:
    """Applies where the profile claims it. "any source" makes one case for each source that it can have."""
    source, command = SOURCE_WORDS[source_words], COMMAND_WORDS[command_words]
    if command in POSSIBLE[source] and not draft.section.config.claims(source, command):
        reason = f"the profile does not claim {command_words} from {source_words}"
        raise NotApplicable(reason, bearing.COMMAND_SOURCE[source])
    _give(draft, source, command)


@phrase("<source> (commands|gives) <command>, which is not configured", AxleCounter)
def commands_unconfigured(draft: Draft, source_words: str, _verb: str, command_words: str) -> None:
    """Applies where the profile does not claim that command from that source."""
    source, command = SOURCE_WORDS[source_words], COMMAND_WORDS[command_words]
    section = draft.section.config
    if section.claims(source, command):
        raise NotApplicable(f"the profile claims {command_words} from {source_words}")
    _give(draft, source, command)
    draft.causing.always_answered = False
    if source != "interlocking":
        draft.script.optional_ops.add(source)


@phrase("the interlocking sends <command> to the track circuit", TrackCircuit)
def commands_track_circuit(draft: Draft, command_words: str) -> None:
    """No command is meant for a track circuit."""
    command = COMMAND_WORDS[command_words]
    if command not in POSSIBLE["interlocking"]:
        raise PhraseError(f"{command} cannot come from the interlocking")
    action = command_action(draft.profile, draft.element.id, "interlocking", command)
    action.always_answered, action.bears = False, bearing.NOTHING
    draft.act(action)
    draft.command = ("interlocking", command)


@phrase("a probing command is given", AxleCounter)
def probe(draft: Draft) -> None:
    """Shows whether a timer runs, by the first claimed command that only the timers would hold back."""
    story = draft.section
    for source in SOURCES[:2]:
        for command in ("FC-U", "UFL", "FC-P", "FC-P-A", "DRFC"):
            held_back = (command == "DRFC" and story.ability is Ability.ABLE) or (
                command not in ("FC-U", "UFL") and story.sweeping
            )
            if story.config.claims(source, command) and not held_back:
                _give(draft, source, command)
                return
    raise NotApplicable("the profile claims no command that would show the timer")


@phrase("the probing command is carried out", AxleCounter)
def probe_accepted(draft: Draft) -> None:
    """Expects the status that the probing command leads to outside a sweep."""
    story = draft.section
    report = {
        "FC-U": "vacant",
        "UFL": f"{state_words(story.occupancy, story.ability)} with its filling level",
        "DRFC": state_words(story.occupancy, Ability.ABLE),
    }.get(_last_command(draft)[1], "waiting for a sweeping train")
    say(draft, f"the section reports {report}, caused by that source")


def _last_command(draft: Draft) -> tuple[Source, str]:
    if draft.command is None:
        raise PhraseError("no command has been given")
    return draft.command


def _rejection(draft: Draft, reason: Rule, optional: str | None = None) -> None:
    source, command = _last_command(draft)
    if source == "internal":
        return
    to_interlocking = source == "interlocking"
    timed = to_interlocking and command in FC_MODES and not optional
    expectation = Expectation(
        CommandRejected,
        draft.element.id,
        FC_LIMIT if timed else draft.grace,
        details=(reason,),
        bears=bearing.REPORT_SECTION if to_interlocking else bearing.MAINTAINER_INTERFACE,
        to="EIL" if to_interlocking else "maintainer",
        optional=optional,
    )
    if optional:
        expectation.bears = bearing.NOTHING
    draft.expect(expectation)


@phrase("the command is rejected: (operational|technical)", AxleCounter)
def rejected(draft: Draft, reason: str) -> None:
    """Msg_Command_Rejected to whoever gave the command. The internal source gets no answer."""
    _rejection(draft, Rule("reason", (Rejection[reason.upper()],)))


@phrase("the command is ignored or rejected")
def without_effect(draft: Draft) -> None:
    """Silence, or one rejection with either reason (OP-18)."""
    _rejection(draft, Rule("reason", tuple(Rejection)), optional="OP-18")
