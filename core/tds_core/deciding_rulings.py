"""Which of a case's rulings decide one deviation.

A scenario names every ruling that it uses anywhere. A failure rests on one only if the deviating check
does, so each ruling is limited here to the checks that it supplies.
"""

from collections.abc import Callable, Sequence

from tds_core.first_deviation import FALSE_VACANT, INCOMPLETE_REPORT, RESTART, DeviationKind, FirstDeviation
from tds_core.telegram_words import STATE_FIELDS

_Scope = Callable[[FirstDeviation], bool]
_STATUSES = ("Msg_TVPS_Occupancy_Status", "Msg_TDP_Status")
_SWEEP_FAILED = ("Msg_TVPS_FC_P_failed", "Msg_TVPS_FC_P_A_failed")


def _after_timer(deviation: FirstDeviation) -> bool:
    return (deviation.cause or "").endswith("_ms")


def _in_field(*names: str, where: _Scope = lambda _: True) -> _Scope:
    def scope(deviation: FirstDeviation) -> bool:
        return any(each.name in names for each in deviation.fields) and where(deviation)

    return scope


def _of_track_circuit(deviation: FirstDeviation) -> bool:
    return deviation.element_kind == "track_circuit"


def _of_timer_zero(deviation: FirstDeviation) -> bool:
    return deviation.kind is DeviationKind.MISSING or deviation.kind is DeviationKind.WRONG


def _by_command(deviation: FirstDeviation) -> bool:
    return deviation.actual.get("trigger", "").startswith("command")


def _never(_: FirstDeviation) -> bool:
    return False


# The fields that the diagrams leave out.
_FIELD_SCOPES: dict[str, _Scope] = {
    "OP-06": _in_field("filling_level", where=lambda deviation: "0" in deviation.expected["filling_level"]),
    "OP-19": _in_field("trigger", where=_after_timer),
    "OP-20": _in_field("trigger", where=lambda d: d.cause in ("connection", "failure", "repair", "UFL")),
    "OP-21": _in_field("trigger", where=lambda d: d.cause == "undefined pattern" or _after_timer(d)),
    "OP-22": _in_field("filling_level", where=lambda deviation: deviation.cause != "UFL"),
    "OP-29": _in_field("disturbance", "trigger", where=_of_track_circuit),
    "OP-30": _in_field("filling_level", where=_of_track_circuit),
}
# Rulings on behaviour that supply only some of the checks of their scenarios.
_BEHAVIOUR_SCOPES: dict[str, _Scope] = {
    "OP-01": lambda deviation: deviation.cause not in ("failure", "repair", "connection"),
    "OP-04": lambda deviation: deviation.cause == "DRFC" or deviation.actual.get("ability") == "able",
    "OP-16": lambda deviation: deviation.telegram in _SWEEP_FAILED,
    "OP-23": _of_timer_zero,
    # These only add to what passes, so what fails beside them fails without them too.
    **dict.fromkeys(
        ("OP-07", "OP-08", "OP-09", "OP-10", "OP-12", "OP-18", "OP-24", "OP-31", "OP-33", "OP-35", "OP-36"),
        _never,
    ),
}
# Where the letter of the specification would itself let a section report "vacant".
_VACANT_SCOPES: dict[str, _Scope] = {
    **dict.fromkeys(("OP-01", "OP-02", "OP-04", "OP-14"), _by_command),
    **dict.fromkeys(("OP-03", "OP-05", "OP-11"), lambda _: True),
}


def deciding_rulings(deviation: FirstDeviation, rulings: Sequence[str], *, drawn: bool) -> list[str]:
    """Picks from a case's `rulings`. `drawn` says that a sequence diagram shows the case's telegrams."""
    if deviation.kind in (DeviationKind.LATE, DeviationKind.MALFORMED):
        return []
    is_copy = deviation.receiver == "maintainer" and deviation.telegram in _STATUSES
    if is_copy or deviation.check in (FALSE_VACANT, RESTART):
        return []
    if deviation.check == INCOMPLETE_REPORT:
        return [ruling for ruling in rulings if ruling == "OP-25"]
    differing = {each.name for each in deviation.fields}
    if deviation.kind is DeviationKind.WRONG and differing.isdisjoint((*STATE_FIELDS, "reason", "direction")):
        return _of_fields(deviation, rulings, differing)
    if drawn:
        return []
    if deviation.wrong_side and deviation.actual.get("occupancy") == "vacant":
        return [ruling for ruling in rulings if _VACANT_SCOPES.get(ruling, _never)(deviation)]
    return [
        ruling
        for ruling in rulings
        if ruling not in _FIELD_SCOPES and _BEHAVIOUR_SCOPES.get(ruling, lambda _: True)(deviation)
    ]


def rulings_behind_all(each_rests_on: Sequence[Sequence[str]]) -> list[str]:
    """The rulings behind several failures. There are none if any one failure stands without a ruling."""
    return sorted({key for keys in each_rests_on for key in keys}) if all(each_rests_on) else []


def _of_fields(deviation: FirstDeviation, rulings: Sequence[str], differing: set[str]) -> list[str]:
    """None, if any of the wrong fields is one that the specification itself fixes."""
    open_fields = {"filling_level", "trigger"} | ({"disturbance"} if _of_track_circuit(deviation) else set())
    if not differing <= open_fields:
        return []
    return [ruling for ruling in rulings if _FIELD_SCOPES.get(ruling, _never)(deviation)]
