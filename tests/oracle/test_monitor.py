"""The monitor accepts whatever a correct device does, and nothing else."""

from functools import cache, partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.independent_tds import PROFILES, IndependentTds
from support.playing import Tampered
from support.thorough import play_steps
from tds_core import telegrams as t
from tds_core.codec import encode
from tds_core.test_steps import (
    COMMAND,
    COMMAND_TO_THE_TDS,
    CONNECT,
    DROP,
    OPEN,
    PDI_TELEGRAMS,
    SEND,
    WAIT,
    TestStep,
)
from tds_model.inputs import COMMANDS
from tds_model.options import PERMITTED_VARIANTS, Options
from tds_reference import ReferenceDevice

PROFILE = PROFILES["plain"]
FRESH = [TestStep("reset"), TestStep(CONNECT)]


def wheel(point, direction, gap_ms=None):
    return TestStep("wheel", {"point": point, "direction": direction}, gap_ms)


def command(name, source="interlocking", gap_ms=None):
    op = COMMAND if source == "interlocking" else source
    return TestStep(op, {"section": "TVPS_A", "command": name}, gap_ms)


def failure(element, present, gap_ms=None):
    return TestStep("failure", {"element": element, "present": present}, gap_ms)


def circuit(gap_ms=None, **inputs):
    return TestStep("track_circuit", {"section": "TC_POM", **inputs}, gap_ms)


def wait(ms):
    return TestStep(WAIT, {"ms": ms})


ON_ELEMENTS = [
    *(wheel(point, way) for point in ("DP1", "DP2", "DP3", "DP7") for way in ("reference", "against")),
    *(wheel(point, "undefined") for point in ("DP1", "DP7")),
    *(command(name, source) for name, source in COMMANDS),
    TestStep("sweep_successful", {"section": "TVPS_A"}),
    *(failure(name, present) for name in ("TVPS_A", "TC_POM", "TDP_DIR") for present in (True, False)),
    *(circuit(**{name: value}) for name in ("occupied", "power_ok") for value in (True, False)),
    circuit(occupied=False, power_ok=True),
]
ON_THE_CONNECTION = [
    *(TestStep(SEND, {"telegram": name}) for name in PDI_TELEGRAMS),
    *map(TestStep, (DROP, OPEN, "reset", "state")),
]
STEPS = st.one_of(
    st.builds(
        lambda step, gap_ms: [step._replace(gap_ms=gap_ms)],
        st.sampled_from(ON_ELEMENTS),
        st.sampled_from([None, None, None, 50, 200]),
    ),
    st.sampled_from(ON_ELEMENTS).map(lambda step: [step, wait(2600)]),
    st.integers(1, 11_000).map(lambda ms: [wait(ms)]),
    st.lists(st.sampled_from(ON_THE_CONNECTION), max_size=3).map(lambda some: [*some, TestStep(CONNECT)]),
)


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(st.sampled_from([Options(), *PERMITTED_VARIANTS.values()]), st.lists(STEPS, min_size=15, max_size=40))
def test_no_steps_make_it_fail_a_permitted_variant_of_the_reference(variant, groups):
    steps = [*FRESH, command("FC-U"), *(step for group in groups for step in group)]
    outcome = play_steps(PROFILE, ReferenceDevice(PROFILE, variant), steps)
    assert outcome.verdict == "pass", outcome.reason


TRAIN = [
    *FRESH,
    wait(3000),
    command("FC-U"),
    wheel("DP1", "reference"),
    command("FC-C", "maintainer"),
    wait(3000),
    wheel("DP2", "reference"),
    wheel("DP7", "against"),
    circuit(occupied=True),
    wait(3000),
    command("FC-C"),
]


@cache
def events_of_the_train():
    """The number of each event from the first command on."""
    seen = []
    counted = Tampered(ReferenceDevice(PROFILE), lambda number, event: seen.append(number) or [event])
    assert play_steps(PROFILE, counted, TRAIN).verdict == "pass"
    return seen[-12:]


def last_byte_changed(event):
    if event["event"] == "sci":
        return [{**event, "hex": event["hex"][:-2] + ("01" if event["hex"][-2:] != "01" else "02")}]
    return [{**event, "element": "TVPS_B" if event["message"] != "tdp_status" else "TDP_NODIR"}]


@pytest.mark.parametrize("change", [lambda _: [], lambda event: [event, event], last_byte_changed])
def test_any_one_message_that_is_lost_doubled_or_changed_fails(change):
    def only(wanted, number, event):
        return change(event) if number == wanted else [event]

    verdicts = {
        number: play_steps(PROFILE, Tampered(ReferenceDevice(PROFILE), partial(only, number)), TRAIN).verdict
        for number in events_of_the_train()
    }
    assert set(verdicts.values()) == {"fail"}, verdicts


@pytest.mark.parametrize(("delay_ms", "verdict"), [(500, "pass"), (501, "fail")])
def test_an_occupation_has_500_ms(delay_ms, verdict):
    device = ReferenceDevice(PROFILE, Options(response_delay_ms=delay_ms))
    outcome = play_steps(PROFILE, device, [*FRESH, circuit(occupied=True)])
    assert (outcome.verdict, "Eu.TDS.7133" in outcome.failed) == (verdict, verdict == "fail")


def test_a_vacant_that_is_only_late_is_not_wrong_side():
    device = ReferenceDevice(PROFILE, Options(response_delay_ms=550))
    deviation = play_steps(PROFILE, device, [*FRESH, wait(3000), command("FC-U")]).first_deviation
    assert (deviation.kind, deviation.wrong_side) == ("late", False)


def test_a_failure_names_what_was_allowed_what_came_and_what_decides():
    steps = [*FRESH, command("FC-U"), *(wheel("DP1", way) for way in ("reference", "against", "against"))]
    steps += [wait(3000), wheel("DP1", "reference")]
    outcome = play_steps(PROFILE, IndependentTds(PROFILE, "no_inhibition_after_negative_count"), steps)
    assert outcome.verdict == "fail"
    assert "ability unable" in outcome.expected
    assert "within 500 ms of the wheel in at DP1, by transition Eu.TDS.6238" in outcome.expected
    assert (outcome.actual[:9], "Eu.TDS.6209" in outcome.failed) == ("none came", True)


@pytest.mark.parametrize(
    "steps",
    [
        [circuit(occupied=True), failure("TC_POM", True, 0), circuit(occupied=False)],
        [failure("TC_POM", True, 200), circuit(power_ok=False)],
        [command("FC-U"), wheel("DP1", "reference"), failure("TVPS_A", True, 0), wheel("DP2", "reference")],
    ],
    ids=["track circuit", "power", "axle counter"],
)
def test_a_section_may_become_vacant_before_it_notices_a_failure(steps):
    device = IndependentTds(PROFILE, None, ["failure_noticed_late"])
    outcome = play_steps(PROFILE, device, [*FRESH, wait(3000), *steps])
    assert outcome.verdict == "pass", outcome.reason


def test_a_device_that_boots_in_no_time_may_take_a_stimulus_in_the_instant_of_its_reset():
    steps = [TestStep("reset"), wheel("DP1", "reference"), TestStep(CONNECT)]
    outcome = play_steps(PROFILE, IndependentTds(PROFILE, None, ["instant_boot"]), steps)
    assert outcome.verdict == "pass", outcome.reason


def test_a_second_request_does_not_call_for_a_second_start_of_the_initialisation():
    request = TestStep(SEND, {"telegram": "an initialisation request"})
    steps = [*FRESH, TestStep(OPEN), TestStep(SEND, {"telegram": "a version check"}), request, request]
    outcome = play_steps(PROFILE, IndependentTds(PROFILE, None, ["pause_before_report"]), steps)
    assert outcome.verdict == "pass", outcome.reason


def test_a_lost_answer_is_missing_although_the_next_command_gets_the_same_answer():
    steps = [*FRESH, command("FC-U"), *[command("FC-C")] * 9]
    outcome = play_steps(PROFILE, IndependentTds(PROFILE, "every_eighth_rejection_lost"), steps)
    assert outcome.first_deviation.kind == "missing"


def test_a_device_may_reject_a_command_to_itself_under_its_own_name():
    class Rejecting(Tampered):
        def handle(self, request):
            if request.get("hex") != PDI_TELEGRAMS[COMMAND_TO_THE_TDS](PROFILE.sci).hex():
                return super().handle(request)
            rejection = encode(t.CommandRejected("TDS01", "EIL01", t.Rejection.OPERATIONAL))
            return [{"event": "sci", "hex": rejection.hex()}, *super().handle({**request, "op": "state"})]

    device = Rejecting(ReferenceDevice(PROFILE), lambda _, event: [event])
    outcome = play_steps(PROFILE, device, [*FRESH, TestStep(SEND, {"telegram": COMMAND_TO_THE_TDS})])
    assert outcome.verdict == "pass", outcome.reason


def test_what_has_too_many_possible_orders_is_counted_and_does_not_pass():
    ways = [(point, way) for way in ("reference", "against") for point in ("DP1", "DP2", "DP3")]
    at_once = [wheel(point, way, 0) for point, way in ways] * 12
    outcome = play_steps(PROFILE, ReferenceDevice(PROFILE), [*FRESH, command("FC-U"), *at_once])
    assert outcome.verdict == "inconclusive"
    assert outcome.monitored.unjudged > outcome.monitored.judged
