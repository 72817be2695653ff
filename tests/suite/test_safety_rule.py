"""A "vacant" is explained by any order in which a device may notice close stimuli, and by no other."""

import pytest

from support.independent_tds import PROFILES
from tds_core.telegrams import Occupancy
from tds_execution.judging.safety_rule import CountedVacancy, TrackCircuitVacancy

SECTION = PROFILES["zero"].elements["N1"]  # it has no delay of notification
SWEPT = PROFILES["line"].elements["G1"].model_copy(update={"points": SECTION.points})  # by the balanced rule
INWARD = {"P1": ("reference", "against"), "P2": ("against", "reference")}
CLEARED = "clear vacant +5000"


def explained(script, section=SECTION):
    """Whether every "vacant" of the script has an explanation. `+MS` lets time pass."""
    rule, now, connected, found = CountedVacancy(section, 2000), 0, True, []
    rule.reported(Occupancy.DISTURBED, now)
    for word in script.split():
        match word.split(":"):
            case ["in" | "out" as way, point]:
                rule.wheel(INWARD[point][way == "out"], point, now)
            case ["pattern"]:
                rule.wheel("undefined", "P1", now)
            case ["clear"]:
                rule.clear_commanded(now, reportable=connected)
            case ["sweep"]:
                rule.other_commanded(now, sweeps=True)
            case ["fail" | "repair" | "restart" as event]:
                getattr(rule, event)(now)
            case ["waiting"]:
                rule.reported(Occupancy.WAITING_FOR_SWEEPING_TRAIN, now)
            case ["rejected"]:
                rule.rejected()
            case ["close"]:
                rule.connection_ended(now)
                connected = False
            case ["request"]:
                rule.pending.held_since = now
            case ["completed"]:
                rule.pending.report_completed(now)
                connected = True
            case ["vacant" | "occupied" | "disturbed" as state]:
                found += [rule.explains(now, retold=not connected)] * (state == "vacant")
                rule.reported(Occupancy[state.upper()], now)
            case _:
                now += int(word)
    return all(found)


@pytest.mark.parametrize(
    ("script", "close", "apart"),
    [
        (CLEARED + " clear {} in:P1 occupied vacant", "", "+600"),
        (CLEARED + " clear {} in:P1 occupied vacant", "", "rejected"),
        (CLEARED + " out:P1 {} in:P2 occupied vacant", "", "+600"),
        (CLEARED + " out:P1 in:{} occupied vacant", "P2", "P1"),
        (CLEARED + " in:P1 occupied +5000 in:P1 {} out:P2 vacant", "", "+600"),
        (CLEARED + " out:P1 in:P1 {} in:P2 occupied vacant", "", "+600"),
        (CLEARED + " in:P1 +5000 out:P1 {} out:P2 in:P2 vacant occupied vacant", "", "+600"),
        (CLEARED + " in:P1 +5000 pattern {} out:P2 vacant", "", "+600"),
        ("out:P1 {} clear vacant in:P2 occupied vacant", "", "+600"),
        ("in:P1 out:P2 {} clear vacant in:P2 occupied vacant", "", "+600"),
        ("close in:P1 {} clear +5000 request occupied completed out:P2 +2100 vacant", "", "+600"),
        ("clear {} close +5000 in:P1 request occupied completed out:P2 vacant", "", "+2100"),
        ("close clear +600 pattern {} request +5000 completed vacant", "", "+2100"),
        ("close request clear +600 pattern +5000 disturbed completed {} vacant", "", "+2100"),
        (CLEARED + " in:P1 +5000 fail {} repair +5000 out:P2 vacant", "", "+2100"),
        (CLEARED + " in:P1 +5000 fail {} repair +5000 out:P2 vacant", "", "disturbed"),
    ],
)
def test_only_what_the_delays_allow_is_explained(script, close, apart):
    assert (explained(script.format(close)), explained(script.format(apart))) == (True, False)


@pytest.mark.parametrize(
    ("script", "close", "apart"),
    [
        ("sweep +600 in:P1 {} waiting +5000 out:P2 vacant", "+1900", "+2100"),
        ("sweep +600 close in:P1 {} request +5000 waiting completed out:P2 vacant", "", "+2100"),
        ("in:P1 {} sweep waiting +5000 out:P2 vacant", "", "+600"),
        ("sweep {} in:P1 +5000 in:P1 +5000 out:P2 vacant", "", "+600"),
        ("sweep +600 in:P1 +5000 {} close +600 in:P1 +5000 out:P2 vacant", "sweep", ""),
        ("sweep +600 in:P1 +5000 in:P1 {} out:P2 vacant", "", "+600"),
        ("sweep +600 out:P1 {} in:P2 vacant", "", "+600"),
        ("sweep +600 in:P1 +5000 fail {} out:P2 vacant", "", "+2100"),
        ("sweep +600 in:P1 +5000 fail {} repair +5000 out:P2 vacant", "", "disturbed"),
        ("sweep +600 in:P1 +5000 {} out:P2 vacant", "", "restart"),
        ("sweep {} clear vacant +600 out:P1 +5000 in:P1 +5000 in:P1 +5000 out:P2 vacant", "", "+2100"),
    ],
)
def test_a_sweep_explains_what_the_delays_allow(script, close, apart):
    assert [explained(script.format(each), SWEPT) for each in (close, apart)] == [True, False]


def test_a_second_clear_explains_a_second_vacant_and_no_third():
    twice = "clear in:P1 out:P2 vacant disturbed +5000 clear +600 pattern vacant"
    assert (explained(twice), explained(twice + " vacant")) == (True, False)


@pytest.mark.parametrize("changes", [1, 2, 3])
def test_each_change_of_power_explains_one_vacant_after_the_circuit_is_occupied(changes):
    rule, found = TrackCircuitVacancy(PROFILES["plain"].elements["TC_POM"], 2000), []
    rule.reported(Occupancy.VACANT, 0)
    for number in range(changes):
        rule.change("no power", number % 2 == 0, 5000)
    rule.change("wheel", True, 5000)
    for _ in range(changes + 1):
        found.append(rule.explains(6000, retold=False))
        rule.reported(Occupancy.VACANT, 6000)
    assert found == [True] * changes + [False]


@pytest.mark.parametrize("obstacle", ["failure", "no power"])
@pytest.mark.parametrize(("freed_at", "second_explained"), [(6000, True), (7100, False)])
def test_a_change_under_a_vehicle_may_be_noticed_after_it_has_left(obstacle, freed_at, second_explained):
    rule = TrackCircuitVacancy(PROFILES["plain"].elements["TC_POM"], 2000)
    rule.change("wheel", True, 0)
    rule.change(obstacle, True, 4500)
    rule.change(obstacle, False, 5000)
    rule.change("wheel", False, freed_at)
    rule.reported(Occupancy.VACANT, freed_at)
    rule.change("wheel", True, freed_at)
    assert rule.explains(freed_at + 400, retold=False) is second_explained


def test_a_vacant_of_a_track_circuit_belongs_to_the_earliest_vacancy_that_is_unreported():
    rule, found = TrackCircuitVacancy(PROFILES["plain"].elements["TC_POM"], 2000), []
    rule.change("failure", True, 0)
    rule.change("failure", False, 1200)
    rule.reported(Occupancy.VACANT, 1500)
    rule.change("wheel", True, 2500)
    for _ in range(2):
        found.append(rule.explains(2700, retold=False))
        rule.reported(Occupancy.VACANT, 2700)
    assert found == [True, False]
