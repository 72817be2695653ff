"""Phrases that bring an axle counter section from vacant to a precondition.

Each recipe is made of steps that some scenario also has under test, so no fault hides in set-up.
"""

from tds_core.profile import AxleCounter
from tds_core.telegrams import Occupancy
from tds_execution.script import NotApplicable
from tds_steps.script_builder import PhraseError, ScriptBuilder
from tds_steps.vocabulary import TERMS, apply_steps, phrase


def _reports(status: str, cause: str = "a wheel") -> str:
    return f"the section reports {status}, caused by {cause}"


_SETTLE = "the inhibition time runs out"
_FIRST_WHEEL = ("a wheel enters", _reports("occupied and unable"))
_STRAY_WHEEL = ("a wheel leaves", _reports("disturbed and unable"))
_DISTURBED_AND_ABLE = (*_STRAY_WHEEL, _SETTLE, _reports("disturbed and able"))

# Two axles stay inside, so that one more outgoing wheel does not balance the count (OP-11).
RECIPES: dict[str, tuple[str, ...]] = {
    "vacant": (),
    "occupied by one axle": (*_FIRST_WHEEL, _SETTLE),
    "occupied and unable": (*_FIRST_WHEEL, "a wheel enters", _SETTLE),
    "occupied and able": (
        *_FIRST_WHEEL,
        "2 wheels enter",
        "a wheel leaves",
        _SETTLE,
        _reports("occupied and able"),
    ),
    "disturbed and able": _DISTURBED_AND_ABLE,
    "disturbed and unable": (
        "the section is of variant B",
        *_DISTURBED_AND_ABLE,
        "a wheel enters",
        _reports("disturbed and unable"),
        _SETTLE,
    ),
    "technically disturbed": (
        "a critical failure occurs",
        _reports("technically disturbed", "a technical failure"),
    ),
    "occupied with the inhibition time running": _FIRST_WHEEL,
    "disturbed with the inhibition time running": _STRAY_WHEEL,
    "occupied with the notification delay running": (
        "the notification delay is not 0 ms",
        *_FIRST_WHEEL,
        "a wheel leaves",
    ),
}
TERMS["precondition"] = tuple(RECIPES)


@phrase("the section is of variant (A|B)", AxleCounter)
def of_variant(builder: ScriptBuilder, variant: str) -> None:
    """The row applies to that variant only."""
    if builder.section.config.variant != variant:
        raise NotApplicable(f"it needs a section of variant {variant}")


@phrase("the section is <precondition>", AxleCounter)
def section_is(builder: ScriptBuilder, precondition: str) -> None:
    """Reached by wheels from vacant, with no timer left running unless it says so. Occupied means two
    axles. Disturbed and unable exists in variant B only."""
    if builder.section.occupancy is not Occupancy.VACANT:
        raise PhraseError("an earlier step has already taken the section out of vacant")
    apply_steps(builder, *RECIPES[precondition])


@phrase(
    "(FC-P|FC-P-A) has brought it to "
    "(waiting for a sweeping train|sweeping train detected|waiting for acknowledgement)"
    "[ after a wheel has left]"
    "[ with the inhibition time running]",
    AxleCounter,
)
def sweep_has_reached(
    builder: ScriptBuilder, sweep: str, state: str, left: str | None, inhibited: str | None
) -> None:
    """Commands the sweep and moves the train that far."""
    if (state, sweep) == ("waiting for acknowledgement", "FC-P"):
        raise PhraseError("FC-P never waits for an acknowledgement")
    waiting = "waiting for a sweeping train"
    apply_steps(builder, f"the interlocking commands {sweep}", _reports(waiting, "the interlocking"))
    if state == waiting:
        if inhibited or left:
            raise PhraseError("no wheel has passed before the sweeping train comes")
        return
    if state == "sweeping train detected" and left:
        apply_steps(builder, "a train enters that will not complete the sweep", _reports(state))
        apply_steps(builder, "the minimum sweeping time runs out", "the train leaves")
    elif state == "sweeping train detected":
        apply_steps(builder, "a wheel enters", _reports(state))
    else:
        apply_steps(
            builder, "a train enters that will complete the sweep", _reports("sweeping train detected")
        )
        apply_steps(builder, "the minimum sweeping time runs out", "the train leaves")
        apply_steps(builder, _reports(state, "an internal trigger"))
    if not inhibited:
        apply_steps(builder, _SETTLE)
