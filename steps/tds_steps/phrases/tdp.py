"""Phrases about a train detection point."""

from tds_core.profile import Tdp
from tds_core.telegrams import Direction, Passing, TdpStatus
from tds_core.time_limits import NOTICE_MS
from tds_execution import traceability
from tds_execution.script import PROCEDURE, Action, Expectation, Limit, NotApplicable, Rule
from tds_steps.script_builder import ScriptBuilder
from tds_steps.vocabulary import TERMS, apply_steps, phrase

LIMIT = Limit(500, "Eu.TDS.7135")
DIRECTIONS = {
    "in reference direction": Direction.REFERENCE,
    "against reference direction": Direction.AGAINST,
    "without direction": Direction.NONE,
}
TERMS["direction"] = tuple(DIRECTIONS)


def _machine(builder: ScriptBuilder) -> frozenset[str]:
    return (
        traceability.TDP_WITH_DIRECTION
        if builder.tdp.config.direction
        else traceability.TDP_WITHOUT_DIRECTION
    )


def _direction(builder: ScriptBuilder, words: str | None) -> Direction:
    detects = builder.tdp.config.direction
    if words is None:
        return Direction.REFERENCE if detects else Direction.NONE
    if detects == (DIRECTIONS[words] is Direction.NONE):
        other = traceability.TDP_WITHOUT_DIRECTION if detects else traceability.TDP_WITH_DIRECTION
        needed = "does not detect" if detects else "detects"
        raise NotApplicable(f"it needs a TDP that {needed} direction", other - _machine(builder))
    return DIRECTIONS[words]


def _wheel(builder: ScriptBuilder, text: str, direction: str) -> None:
    scenario_state = builder.tdp
    arguments = {"point": scenario_state.config.point, "direction": direction}
    action = Action(
        "wheel",
        text,
        arguments,
        scenario_state.config.id,
        reaction_ms=NOTICE_MS,
        requirements=_machine(builder),
    )
    scenario_state.wheel(builder.act(action, scenario_state.pending()), undefined=direction == "undefined")


@phrase("the TDP is (not passed|operationally disturbed|technically disturbed)", Tdp)
def tdp_is(builder: ScriptBuilder, state: str) -> None:
    """Disturbed by an undefined pattern, or by a critical failure."""
    if state == "operationally disturbed":
        apply_steps(builder, "the TDP detects an undefined pattern", "the undefined pattern delay runs out")
    elif state == "technically disturbed":
        apply_steps(builder, "a critical failure occurs")
    if state != "not passed":
        apply_steps(builder, "the TDP reports disturbed")


@phrase("a wheel passes the TDP[ <direction>]", Tdp)
def passing(builder: ScriptBuilder, words: str | None) -> None:
    """Naming a direction selects the TDPs that have it. Otherwise it is the reference direction, or none."""
    direction = _direction(builder, words).words
    _wheel(builder, f"a wheel passes {builder.element.id}, direction {direction}", direction)


@phrase("the TDP detects an undefined pattern", Tdp)
def undefined_pattern(builder: ScriptBuilder) -> None:
    """A sensor sees something that is no wheel in either direction."""
    _wheel(builder, f"an undefined pattern at {builder.element.id}", "undefined")


def _expect(
    builder: ScriptBuilder, state: Passing, direction: Direction, optional: str | None = None
) -> None:
    cause = builder.causing
    expectation = Expectation(
        TdpStatus,
        builder.element.id,
        LIMIT if cause.op == "wheel" or cause.timer else builder.grace,
        state=(Rule("passing", (state,)), Rule("direction", (direction,))),
        requirements=_machine(builder) | traceability.REPORT_TDP,
        optional=optional,
        copied=cause.op != PROCEDURE and not optional,
    )
    builder.expect(expectation)
    builder.tdp.passing = state


@phrase("the TDP reports (not passed|disturbed)", Tdp)
def reports(builder: ScriptBuilder, state: str) -> None:
    """Msg_TDP_Status without a direction."""
    _expect(builder, Passing.DISTURBED if state == "disturbed" else Passing.NOT_PASSED, Direction.NONE)


@phrase("the TDP reports passed[ <direction>]", Tdp)
def reports_passed(builder: ScriptBuilder, words: str | None) -> None:
    """Msg_TDP_Status with the direction of the passing."""
    _expect(builder, Passing.PASSED, _direction(builder, words))


@phrase("the TDP may report disturbed again", Tdp)
def may_repeat(builder: ScriptBuilder) -> None:
    """A repeat or silence (OP-33)."""
    _expect(builder, Passing.DISTURBED, Direction.NONE, optional="OP-33")
