"""Phrases that expect the telegrams of an axle counter section."""

from tds_core import telegrams as t
from tds_core.profile import AxleCounter
from tds_core.telegrams import SWEEP_STATES, Ability, Disturbance, Occupancy, Trigger
from tds_execution import traceability
from tds_execution.commands import FC_MODES
from tds_execution.script import PROCEDURE, Expectation, Limit, NotApplicable, Rule
from tds_execution.timers import DELAY
from tds_steps.script_builder import PhraseError, ScriptBuilder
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


def _limit(builder: ScriptBuilder, occupancy: Occupancy) -> Limit:
    """Returns the time limit. The specification sets one for wheels and for FC commands (OP-24)."""
    cause = builder.causing
    if cause.arguments.get("command") in FC_MODES:
        return FC_LIMIT
    if cause.op == "wheel" and occupancy in (Occupancy.OCCUPIED, Occupancy.DISTURBED):
        return OCCUPYING_LIMIT
    if cause.timer and cause.timer.kind is DELAY and occupancy is Occupancy.VACANT:
        return VACATING_LIMIT
    return builder.grace


def _trigger(builder: ScriptBuilder, words: str) -> Trigger:
    if words in CAUSES:
        return CAUSES[words]
    if builder.command is None:
        raise PhraseError("no command has been given, so there is no such source")
    return _SOURCE_CAUSES[builder.command[0]]


def _filling_level(builder: ScriptBuilder, counted: bool, levels: list[int], forced_clear: bool) -> Rule:
    if levels:
        return Rule("filling_level", tuple(levels), "OP-06" if len(levels) > 1 else None)
    if counted and (old := builder.section.old_level):
        return Rule("filling_level", (0, old) if old > 0 else (), "OP-06")
    if counted:
        count = builder.section.count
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
    builder: ScriptBuilder,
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
    scenario_state = builder.section
    occupancy, ability, disturbance = STATES[status]
    if (
        occupancy is Occupancy.SWEEPING_TRAIN_DETECTED
        and not scenario_state.config.sweep_max_ms
        and not builder.reading
    ):
        raise NotApplicable("the maximum sweeping time is 0, so no sweeping train stays detected")
    triggers = tuple(_trigger(builder, words) for words in (cause, other_cause) if words)
    levels = [int(number) for number in (level, other_level) if number]
    forced_clear = occupancy is Occupancy.VACANT and triggers != (Trigger.PASSING_DETECTED,)
    unchanged = bool(counted or levels) or builder.causing.op == PROCEDURE
    sweeping = scenario_state.sweeping or occupancy in SWEEP_STATES
    machines = traceability.REPORT_SECTION | traceability.OCCUPANCY | traceability.ABILITY
    expectation = Expectation(
        t.OccupancyStatus,
        scenario_state.config.id,
        _limit(builder, occupancy),
        state=(
            Rule("occupancy", (occupancy,)),
            Rule("ability", (ability,)),
            Rule("disturbance", (disturbance,)),
        ),
        details=(
            _filling_level(builder, bool(counted), levels, forced_clear),
            Rule("pom", (t.Pom.NOT_APPLICABLE,)),
            Rule("trigger", triggers, ruling),
        ),
        requirements=machines | traceability.SWEEPING if sweeping else machines,
        settles=not unchanged,
        copied=not unchanged,
    )
    builder.expect(expectation)
    if not builder.reading or builder.reading[1] == "one":
        scenario_state.reported(occupancy, ability, disturbance)


@phrase("the section reports its initial state", AxleCounter)
def reports_initial_state(builder: ScriptBuilder) -> None:
    """Disturbed, and able to be forced to clear in variant A but not in variant B."""
    ability = "able" if builder.section.config.variant == "A" else "unable"
    reports(builder, f"disturbed and {ability}", None, None, None, "the initial state", None, None)


@phrase("(FC-P|FC-P-A) is reported failed: <sweep failure>", AxleCounter)
def sweep_failed(builder: ScriptBuilder, sweep: str, reason: str) -> None:
    """Msg_TVPS_FC_P_failed or Msg_TVPS_FC_P_A_failed, before or after the status of the same step."""
    expectation = Expectation(
        t.FcPFailed if sweep == "FC-P" else t.FcPAFailed,
        builder.element.id,
        builder.grace,
        details=(Rule("reason", (SWEEP_FAILURES[reason],)),),
        requirements=traceability.REPORT_SECTION | traceability.SWEEPING,
    )
    builder.expect(expectation)
