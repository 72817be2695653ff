"""The reference gives the required reading of each ruling, and each option the other accepted one."""

import pytest

from support.reference_rig import Rig, profile
from tds_core import telegrams as t
from tds_model.options import Options
from tds_model.readings import RULING_OF

VARIANT_A = ('variant = "B"', 'variant = "A"')


@pytest.mark.parametrize(
    ("before", "words", "expected"),
    [
        ("FC-U", "in out +D", "OU V"),
        ("FC-U", "out +I", "DU DA"),
        ("FC-U in out out +I", "in FC-C", "DU rejected"),  # OP-01
        ("FC-P-A Visual", "boot ACK Cancel", "DU rejected rejected"),  # OP-02
        ("FC-P in", "swept +Tmin swept out swept", "V"),  # OP-03
        ("FC-P", "DRFC Cancel", "rejected FcPFailed(CANCELLED) DU"),  # OP-04
        ("FC-U in +I FC-P", "in! +I out +D", "FcPFailed(NOT_PERMITTED_PASSING) OU"),  # OP-05
        ("in +I FC-U undef +I", "UFL", "DU=0"),  # OP-06
        ("FC-P", "fail fix Cancel", "T DU rejected"),  # OP-15
        ("fail", "boot fix", "T DU"),  # OP-28
    ],
)
def test_required_reading(before, words, expected):
    assert Rig().answer(before, words) == expected


@pytest.mark.parametrize("outage", ["fail fix", "boot"])
def test_an_outage_during_the_delay_does_not_switch_the_inhibition_off(outage):
    assert Rig(profile(VARIANT_A)).answer(f"FC-U in out {outage}", "in FC-C") == "DU rejected"


SWEPT_EMPTY = "FC-U in +I FC-P in +Tmin out out"
CANCELLED = "FcPFailed(CANCELLED)"


@pytest.mark.parametrize(
    ("option", "before", "words", "own", "other"),
    [
        ("status_before_failed", "FC-P", "Cancel", f"{CANCELLED} DU", f"DU {CANCELLED}"),
        ("keeps_filling_level", "in boot", "UFL", "DU=0", "DU=1"),
        ("intermediate_statuses", "FC-U in out", "+D", "V", "OA V"),
        ("intermediate_statuses", "FC-U in +I DRFC", "fail", "T", "OU T"),
        ("status_under_sweep", "FC-P", "Visual", "V", "DU V"),
        ("sweep_holds_occupancy", f"{SWEPT_EMPTY} +I", "Cancel", f"{CANCELLED} V", f"{CANCELLED} OA"),
        ("broken_sweep_holds_occupancy", "FC-U in +I FC-P out", "+I", "V", "OA"),
        ("sweep_cuts_delay_short", SWEPT_EMPTY, "swept +D", "OU V", "V"),
        ("timers_block_ack_and_cancel", "FC-P-A in +Tmin out swept", "ACK", "V", "rejected"),
        ("timers_block_ack_and_cancel", SWEPT_EMPTY, "Cancel", f"{CANCELLED} OU", "rejected"),
        (
            "able_after_cancel",
            "FC-P-A in +Tmin out swept",
            "Cancel FC-C",
            "FcPAFailed(CANCELLED) DU rejected",
            "FcPAFailed(CANCELLED) DA rejected",
        ),
        ("failed_by_last_command", "FC-P FC-P-A", "Cancel", f"{CANCELLED} DU", "FcPAFailed(CANCELLED) DU"),
        ("failed_by_last_command", "FC-P out +I", "FC-U", "V", f"V {CANCELLED}"),
        ("zero_level_after_clear", "", "FC-U", "V", "V=0"),
        ("unsigned_filling_level", "out out +I", "UFL", "DA=65534", "DA=2"),
    ],
)
def test_accepted_readings(option, before, words, own, other):
    assert Rig().answer(before, words) == own
    assert sorted(Rig(options=Options(**{option: True})).answer(before, words).split()) == sorted(
        other.split()
    )
    if option == "status_before_failed":
        assert Rig(options=Options(**{option: True})).answer(before, words) == other


@pytest.mark.parametrize(
    ("option", "before", "word"),
    [("expiry_is_a_passing", "FC-P in +Tmin out Cancel", "+I"), ("pattern_is_a_passing", "FC-P", "undef")],
)
def test_accepted_change_triggers(option, before, word):
    triggers = []
    for rig in (Rig(), Rig(options=Options(**{option: True}))):
        rig.play(before)
        triggers.append(rig.play(word)[-1].trigger)
    assert triggers == [t.Trigger.COMMAND_FROM_EIL, t.Trigger.PASSING_DETECTED]


def test_a_command_that_is_not_configured_has_no_effect():
    without = profile(('["FC-U", ', "["))
    assert Rig(without).answer("", "FC-U UFL") == "DU=0"
    assert Rig(without, Options(rejects_unconfigured=True)).answer("", "FC-U UFL") == "rejected DU=0"


def test_a_timer_of_zero_expires_after_its_start_was_reported():
    instant = profile(("sweep_max_ms = 10000", "sweep_max_ms = 0"))
    assert Rig(instant).answer("FC-P", "in") == "ST FcPFailed(TIMEOUT) DU"
    hiding = Options(instant_timeout_hides_train=True)
    assert Rig(instant, hiding).answer("FC-P", "in") == "FcPFailed(TIMEOUT) DU"


def test_a_balanced_sweep_succeeds_with_its_last_wheel():
    balanced = profile(('sweep_success = "bench"', 'sweep_success = "balanced"'))
    rig = Rig(balanced)
    assert rig.answer("FC-P in in +Tmin", "out") == ""
    assert rig.answer("", "out") == "V"


@pytest.mark.parametrize(("wheels", "expected"), [("in in +Tmin out", "ST V"), ("in +Tmin out in out", "ST")])
def test_a_declared_sweep_succeeds_with_its_pattern_alone(wheels, expected):
    enter, leave = ('{ point = "P1", direction = "%s" }' % heading for heading in ("reference", "against"))  # noqa: UP031
    rule = f'"declared"\nsweep_succeeds = [{enter}, {enter}, {leave}]\nsweep_fails = [{enter}, {leave}]'
    assert (
        Rig(profile(('sweep_success = "bench"', f"sweep_success = {rule}"))).answer("FC-P", wheels)
        == expected
    )


def test_two_inputs_of_a_track_circuit_change_in_one_status_or_through_occupied():
    def statuses(options):
        rig = Rig(options=options)
        rig.request(op="track_circuit", section="TC", occupied=True, power_ok=False)
        changes = rig.request(op="track_circuit", section="TC", occupied=False, power_ok=True)
        return [(status.occupancy, status.pom) for status in changes]

    vacant = (t.Occupancy.VACANT, t.Pom.OK)
    assert statuses(Options()) == [vacant]
    assert statuses(Options(status_for_each_input=True)) == [(t.Occupancy.OCCUPIED, t.Pom.OK), vacant]


@pytest.mark.parametrize(("repeats", "count"), [(False, 0), (True, 1)])
def test_a_disturbed_tdp_may_repeat_itself_when_it_fails(repeats, count):
    rig = Rig(options=Options(repeats_disturbed=repeats))
    rig.request(op="wheel", point="P2", direction="undefined")
    rig.wait(1000)
    assert len(rig.request(op="failure", element="TDP", present=True)) == count


def test_only_the_vacant_status_of_a_forced_clear_may_have_level_zero():
    both = Options(status_under_sweep=True, zero_level_after_clear=True)
    assert Rig(options=both).answer("FC-P", "Visual") == "DU V=0"


def test_a_new_trigger_alone_sends_the_maintainer_no_copy():
    rig = Rig(options=Options(copies_every_status=True))
    rig.request(op="sci_close")
    rig.events.clear()
    rig.play("in")
    assert rig.events == []
    rig.play("out +I")
    assert [(event["occupancy"], event["able"]) for event in rig.events] == [("disturbed", True)]


def test_each_reading_has_an_option_of_its_name():
    """With a misspelt option, the permitted variant would be the plain reference, and pass."""
    only_in_the_monitor = {"sweep_outlasts_delay", "sweep_hides_vacancy", "able_after_cancel_in_delay"}
    assert {name for name in RULING_OF if not hasattr(Options, name)} == only_in_the_monitor
