"""Phrases about a train detection point."""

from tds_core.profile import Tdp
from tds_core.telegrams import Direction, Passing, TdpStatus
from tds_steps import bearing
from tds_steps.draft import Draft
from tds_steps.schedule import NOTICE_MS
from tds_steps.script import PROCEDURE, Action, Expectation, Limit, NotApplicable, Rule
from tds_steps.vocabulary import TERMS, phrase, say

LIMIT = Limit(500, "Eu.TDS.7135")
DIRECTIONS = {
    "in reference direction": Direction.REFERENCE,
    "against reference direction": Direction.AGAINST,
    "without direction": Direction.NONE,
}
TERMS["direction"] = tuple(DIRECTIONS)


def _machine(draft: Draft) -> frozenset[str]:
    return bearing.TDP_WITH_DIRECTION if draft.tdp.config.direction else bearing.TDP_WITHOUT_DIRECTION


def _direction(draft: Draft, words: str | None) -> Direction:
    detects = draft.tdp.config.direction
    if words is None:
        return Direction.REFERENCE if detects else Direction.NONE
    if detects == (DIRECTIONS[words] is Direction.NONE):
        other = bearing.TDP_WITHOUT_DIRECTION if detects else bearing.TDP_WITH_DIRECTION
        needed = "does not detect" if detects else "detects"
        raise NotApplicable(f"it needs a TDP that {needed} direction", other - _machine(draft))
    return DIRECTIONS[words]


def _wheel(draft: Draft, text: str, direction: str) -> None:
    story = draft.tdp
    arguments = {"point": story.config.point, "direction": direction}
    action = Action("wheel", text, arguments, story.config.id, reaction_ms=NOTICE_MS, bears=_machine(draft))
    story.wheel(draft.act(action, story.pending()), undefined=direction == "undefined")


@phrase("the TDP is (not passed|operationally disturbed|technically disturbed)", Tdp)
def tdp_is(draft: Draft, state: str) -> None:
    """Disturbed by an undefined pattern, or by a critical failure."""
    if state == "operationally disturbed":
        say(draft, "the TDP detects an undefined pattern", "the undefined pattern delay runs out")
    elif state == "technically disturbed":
        say(draft, "a critical failure occurs")
    if state != "not passed":
        say(draft, "the TDP reports disturbed")


@phrase("a wheel passes the TDP[ <direction>]", Tdp)
def passing(draft: Draft, words: str | None) -> None:
    """Naming a direction selects the TDPs that have it. Otherwise it is the reference direction, or none."""
    direction = _direction(draft, words).words
    _wheel(draft, f"a wheel passes {draft.element.id}, direction {direction}", direction)


@phrase("the TDP detects an undefined pattern", Tdp)
def undefined_pattern(draft: Draft) -> None:
    """A sensor sees something that is no wheel in either direction."""
    _wheel(draft, f"an undefined pattern at {draft.element.id}", "undefined")


def _expect(draft: Draft, state: Passing, direction: Direction, optional: str | None = None) -> None:
    cause = draft.causing
    expectation = Expectation(
        TdpStatus,
        draft.element.id,
        LIMIT if cause.op == "wheel" or cause.timer else draft.grace,
        state=(Rule("passing", (state,)), Rule("direction", (direction,))),
        bears=_machine(draft) | bearing.REPORT_TDP,
        optional=optional,
        copied=cause.op != PROCEDURE and not optional,
    )
    draft.expect(expectation)
    draft.tdp.passing = state


@phrase("the TDP reports (not passed|disturbed)", Tdp)
def reports(draft: Draft, state: str) -> None:
    """Msg_TDP_Status without a direction."""
    _expect(draft, Passing.DISTURBED if state == "disturbed" else Passing.NOT_PASSED, Direction.NONE)


@phrase("the TDP reports passed[ <direction>]", Tdp)
def reports_passed(draft: Draft, words: str | None) -> None:
    """Msg_TDP_Status with the direction of the passing."""
    _expect(draft, Passing.PASSED, _direction(draft, words))


@phrase("the TDP may report disturbed again", Tdp)
def may_repeat(draft: Draft) -> None:
    """A repeat or silence (OP-33)."""
    _expect(draft, Passing.DISTURBED, Direction.NONE, optional="OP-33")
