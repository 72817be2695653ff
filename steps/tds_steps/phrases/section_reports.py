"""Phrases that expect the telegrams of an axle counter section."""

from tds_core import telegrams as t
from tds_core.profile import AxleCounter
from tds_core.telegrams import Ability, Disturbance, Occupancy, Trigger
from tds_steps import bearing
from tds_steps.commands import FC_MODES
from tds_steps.draft import Draft, PhraseError
from tds_steps.script import PROCEDURE, Expectation, Limit, NotApplicable, Rule
from tds_steps.story import DELAY, SWEEP_STATES
from tds_steps.vocabulary import TERMS, phrase

OCCUPYING_LIMIT = Limit(500, "Eu.TDS.7130")
VACATING_LIMIT = Limit(500, "Eu.TDS.7131")
FC_LIMIT = Limit(500, "Eu.TDS.7132")

_NONE = Disturbance.NOT_APPLICABLE
STATES = {
    "vacant": (Occupancy.VACANT, Ability.UNABLE, _NONE),
    "occupied and unable": (Occupancy.OCCUPIED, Ability.UNABLE, _NONE),
    "occupied and able": (Occupancy.OCCUPIED, Ability.ABLE, _NONE),
    "disturbed and unable": (Occupancy.DISTURBED, Ability.UNABLE, Disturbance.OPERATIONAL),
    "disturbed and able": (Occupancy.DISTURBED, Ability.ABLE, Disturbance.OPERATIONAL),
    "technically disturbed": (Occupancy.DISTURBED, Ability.UNABLE, Disturbance.TECHNICAL),
    "waiting for a sweeping train": (Occupancy.WAITING_FOR_SWEEPING_TRAIN, Ability.UNABLE, _NONE),
    "sweeping train detected": (Occupancy.SWEEPING_TRAIN_DETECTED, Ability.UNABLE, _NONE),
    "waiting for acknowledgement": (Occupancy.WAITING_FOR_ACKNOWLEDGEMENT, Ability.UNABLE, _NONE),
}
CAUSES = {
    "a wheel": Trigger.PASSING_DETECTED,
    "the interlocking": Trigger.COMMAND_FROM_EIL,
    "the maintainer": Trigger.COMMAND_FROM_MAINTAINER,
    "a technical failure": Trigger.TECHNICAL_FAILURE,
    "the initial state": Trigger.INITIAL_SECTION_STATE,
    "an internal trigger": Trigger.INTERNAL_TRIGGER,
}
_SOURCE_CAUSES = {
    "interlocking": Trigger.COMMAND_FROM_EIL,
    "maintainer": Trigger.COMMAND_FROM_MAINTAINER,
    "internal": Trigger.INTERNAL_TRIGGER,
}
SWEEP_FAILURES = {
    "incorrect count": t.SweepFailure.INCORRECT_COUNT,
    "timeout": t.SweepFailure.TIMEOUT,
    "not permitted passing": t.SweepFailure.NOT_PERMITTED_PASSING,
    "outgoing wheel too early": t.SweepFailure.OUTGOING_WHEEL_TOO_EARLY,
    "cancelled": t.SweepFailure.CANCELLED,
}
TERMS["status"] = tuple(STATES)
TERMS["cause"] = (*CAUSES, "that source")
TERMS["sweep failure"] = tuple(SWEEP_FAILURES)


def state_words(occupancy: Occupancy, ability: Ability) -> str:
    return next(words for words, state in STATES.items() if state[:2] == (occupancy, ability))


def _limit(draft: Draft, occupancy: Occupancy) -> Limit:
    """The specification times wheels that occupy, disturb or vacate, and FC commands (OP-24)."""
    cause = draft.causing
    if cause.arguments.get("command") in FC_MODES:
        return FC_LIMIT
    if cause.op == "wheel" and occupancy in (Occupancy.OCCUPIED, Occupancy.DISTURBED):
        return OCCUPYING_LIMIT
    if cause.timer and cause.timer.kind is DELAY and occupancy is Occupancy.VACANT:
        return VACATING_LIMIT
    return draft.grace


def _trigger(draft: Draft, words: str) -> Trigger:
    if words in CAUSES:
        return CAUSES[words]
    if draft.command is None:
        raise PhraseError("no command has been given, so there is no such source")
    return _SOURCE_CAUSES[draft.command[0]]


def _filling_level(draft: Draft, counted: bool, levels: list[int], forced_clear: bool) -> Rule:
    if levels:
        return Rule("filling_level", tuple(levels), "OP-06" if len(levels) > 1 else None)
    if counted and (old := draft.section.old_level):
        return Rule("filling_level", (0, old) if old > 0 else (), "OP-06")
    if counted:
        count = draft.section.count
        return Rule("filling_level", (count,)) if count >= 0 else Rule("filling_level", (), "OP-22")
    if forced_clear:
        return Rule("filling_level", (t.NO_FILLING_LEVEL, 0), "OP-22")
    return Rule("filling_level", (t.NO_FILLING_LEVEL,))


@phrase(
    "the section reports <status>[ with its filling level][ with a filling level of <n>[ or <n>]]"
    ", caused by <cause>[ or by <cause> under <ruling>]",
    AxleCounter,
)
def reports(
    draft: Draft,
    status: str,
    counted: str | None,
    level: str | None,
    other_level: str | None,
    cause: str,
    other_cause: str | None,
    ruling: str | None,
) -> None:
    """Msg_TVPS_Occupancy_Status, with every field checked. "Its filling level" is the wheels in less those
    out; where a step names none, the telegram must give none."""
    story = draft.section
    occupancy, ability, disturbance = STATES[status]
    if occupancy is Occupancy.SWEEPING_TRAIN_DETECTED and not story.config.sweep_max_ms and not draft.reading:
        raise NotApplicable("the maximum sweeping time is 0, so no sweeping train stays detected")
    triggers = tuple(_trigger(draft, words) for words in (cause, other_cause) if words)
    levels = [int(number) for number in (level, other_level) if number]
    forced_clear = occupancy is Occupancy.VACANT and triggers != (Trigger.PASSING_DETECTED,)
    unchanged = bool(counted or levels) or draft.causing.op == PROCEDURE
    sweeping = story.sweeping or occupancy in SWEEP_STATES
    machines = bearing.REPORT_SECTION | bearing.OCCUPANCY | bearing.ABILITY
    expectation = Expectation(
        t.OccupancyStatus,
        story.config.id,
        _limit(draft, occupancy),
        state=(
            Rule("occupancy", (occupancy,)),
            Rule("ability", (ability,)),
            Rule("disturbance", (disturbance,)),
        ),
        details=(
            _filling_level(draft, bool(counted), levels, forced_clear),
            Rule("pom", (t.Pom.NOT_APPLICABLE,)),
            Rule("trigger", triggers, ruling),
        ),
        bears=machines | bearing.SWEEPING if sweeping else machines,
        settles=not unchanged,
        copied=not unchanged,
    )
    draft.expect(expectation)
    if not draft.reading or draft.reading[1] == "one":
        story.reported(occupancy, ability, disturbance)


@phrase("the section reports its initial state", AxleCounter)
def reports_initial_state(draft: Draft) -> None:
    """Disturbed, and able to be forced to clear in variant A but not in variant B."""
    ability = "able" if draft.section.config.variant == "A" else "unable"
    reports(draft, f"disturbed and {ability}", None, None, None, "the initial state", None, None)


@phrase("(FC-P|FC-P-A) is reported failed: <sweep failure>", AxleCounter)
def sweep_failed(draft: Draft, sweep: str, reason: str) -> None:
    """Msg_TVPS_FC_P_failed or Msg_TVPS_FC_P_A_failed, before or after the status of the same step."""
    expectation = Expectation(
        t.FcPFailed if sweep == "FC-P" else t.FcPAFailed,
        draft.element.id,
        draft.grace,
        details=(Rule("reason", (SWEEP_FAILURES[reason],)),),
        bears=bearing.REPORT_SECTION | bearing.SWEEPING,
    )
    draft.expect(expectation)
