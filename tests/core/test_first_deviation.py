import pytest

from tds_core import telegrams as t
from tds_core.first_deviation import DeviationKind, FieldDifference, telegram_deviation, values_of


def status(occupancy, ability="UNABLE", level=t.NO_FILLING_LEVEL, trigger="PASSING_DETECTED"):
    nothing = (t.Pom.NOT_APPLICABLE, t.Disturbance.NOT_APPLICABLE)
    return t.OccupancyStatus(
        "T1", "EIL", t.Occupancy[occupancy], t.Ability[ability], level, *nothing, t.Trigger[trigger]
    )


def tdp(passing):
    return t.TdpStatus("P1", "EIL", t.Passing[passing], t.Direction.NONE)


VACANT, OCCUPIED, DISTURBED = status("VACANT"), status("OCCUPIED"), status("DISTURBED")
ABLE = status("OCCUPIED", "ABLE")
REJECTION = t.CommandRejected("T1", "EIL", t.Rejection.OPERATIONAL)


@pytest.mark.parametrize(
    ("kind", "before", "due", "came", "wrong_side"),
    [
        ("unexpected", OCCUPIED, None, VACANT, True),
        ("unexpected", VACANT, None, VACANT, False),
        ("unexpected", VACANT, None, OCCUPIED, False),
        ("unexpected", OCCUPIED, None, ABLE, True),
        ("unexpected", OCCUPIED, None, REJECTION, False),
        ("early", OCCUPIED, VACANT, VACANT, True),
        ("early", OCCUPIED, ABLE, ABLE, True),
        ("wrong", VACANT, DISTURBED, OCCUPIED, True),
        ("wrong", VACANT, OCCUPIED, DISTURBED, False),
        ("wrong", VACANT, OCCUPIED, status("OCCUPIED", trigger="INTERNAL_TRIGGER"), False),
        ("late", VACANT, OCCUPIED, OCCUPIED, True),
        ("late", OCCUPIED, VACANT, VACANT, False),
        ("late", VACANT, REJECTION, REJECTION, False),
        ("missing", OCCUPIED, DISTURBED, None, True),
        ("missing", ABLE, OCCUPIED, None, True),
        ("missing", OCCUPIED, ABLE, None, False),
        ("missing", ABLE, VACANT, None, False),
        ("missing", None, OCCUPIED, None, True),
        ("missing", tdp("NOT_PASSED"), tdp("PASSED"), None, True),
        ("missing", tdp("PASSED"), tdp("NOT_PASSED"), None, False),
        ("unexpected", tdp("DISTURBED"), None, tdp("NOT_PASSED"), True),
    ],
)
def test_wrong_side_is_less_restrictive_than_the_truth(kind, before, due, came, wrong_side):
    facts = {"allowed": [due] if due else [], "came": came, "before": before}
    assert telegram_deviation(DeviationKind(kind), "axle_counter", **facts).wrong_side is wrong_side
    assert not telegram_deviation(DeviationKind(kind), "tdp", receiver="maintainer", **facts).wrong_side


def test_the_fields_differ_from_the_nearest_allowed_telegram():
    came = status("OCCUPIED", trigger="INTERNAL_TRIGGER")
    found = telegram_deviation(DeviationKind.WRONG, "axle_counter", allowed=[ABLE, OCCUPIED], came=came)
    assert found.fields == [FieldDifference("trigger", ["passing detected"], "internal trigger")]


def test_a_negative_filling_level_is_shown_with_its_sign():
    assert values_of(status("DISTURBED", level=0xFFFE))["filling_level"] == "-2"
    assert values_of(VACANT)["filling_level"] == "none"
