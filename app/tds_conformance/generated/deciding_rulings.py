"""Tells whether a failure of generated steps rests on a ruling against the letter of the state machines.

A scenario names its rulings, but generated steps cannot. So they are given to the reference with one ruling
undone. If that goes wrong at the same step and in the same way, the device has only followed the letter.
"""

from collections.abc import Hashable
from dataclasses import replace
from functools import cache, partial

from tds_adapters.in_process import InProcessDevice
from tds_conformance.generated.cases import GeneratedCase, script_of
from tds_conformance.wiring import monitor_for
from tds_core.first_deviation import DeviationKind, FirstDeviation
from tds_core.profile import Profile
from tds_core.record import Outcome
from tds_core.test_steps import TestStep, step_count
from tds_execution.runner import Runner
from tds_model.machines import TABLES, counting, sweeping
from tds_model.tables import Tables, Transition
from tds_model.terms import Action
from tds_reference import ReferenceDevice

_MOST_STEPS = 10_000  # each ruling costs one more pass over the steps


@cache
def tables_without_ruling() -> dict[str, Tables]:
    """By the ruling that is undone."""
    flag_stays = _without(_without(TABLES, 6246, counting.NOT_LAST_WHEEL), 7054, counting.NOT_LAST_WHEEL)
    return {
        "OP-01": flag_stays,
        "OP-02": TABLES.rewrite("OP-02:sweep-ends", lambda _: ()),
        "OP-03": TABLES.rewrite(7007, lambda row: (replace(row, target=sweeping.OUTGOING),)),
        "OP-06": _without(TABLES, 6910, counting.ZERO_LEVEL),
    }


def rulings_behind(
    outcome: Outcome, item: GeneratedCase, steps: list[TestStep], profile: Profile
) -> list[str]:
    """`steps` end with the one that failed."""
    deviation = outcome.first_deviation
    if not deviation or deviation.element_kind != "axle_counter" or deviation.kind is DeviationKind.LATE:
        return []
    if step_count(steps) > _MOST_STEPS:
        return []
    for ruling, tables in tables_without_ruling().items():
        script = script_of(steps, profile, profile.elements.get(item.case.element or ""))
        device = InProcessDevice(ReferenceDevice(profile, tables=tables))
        with Runner(profile, device, monitor=partial(monitor_for, profile), keep_exchange=False) as runner:
            again = runner.run_case(replace(item, script=script)).first_deviation
        assert script.monitored
        if again and script.monitored.reached == len(steps) and _facts(again) == _facts(deviation):
            return [ruling]
    return []


def _without(tables: Tables, key: int, action: Action) -> Tables:
    def change(row: Transition) -> tuple[Transition]:
        return (replace(row, actions=tuple(each for each in row.actions if each != action)),)

    return tables.rewrite(key, change)


def _facts(deviation: FirstDeviation) -> Hashable:
    """Without the fields in which correct devices differ."""
    state = tuple(deviation.actual.get(name) for name in ("occupancy", "ability"))
    wrong = tuple((field.name, field.actual) for field in deviation.fields)
    return deviation.kind, deviation.telegram, deviation.receiver, deviation.cause, state, wrong
