"""Never fail a correct device."""

import random
from collections import Counter

import pytest

from support.playing import (
    bundled_cases,
    cases_for,
    edited_profile,
    not_passed,
    play,
    reference_text,
    vendor_profile,
    verdicts,
)
from support.sampling import sample
from tds_conformance.suite import bundled_profile
from tds_core.catalogue import diagrams
from tds_core.profile import Tdp, TrackCircuit, parse_profile
from tds_model.options import PERMITTED_VARIANTS
from tds_reference import ReferenceDevice

PROFILES = ("reference.toml", "line.toml", "ranges.toml")


def test_each_diagram_has_at_least_the_cases_that_it_spans():
    counted = Counter(item.case.sd for item in bundled_cases())
    assert len(diagrams()) == 113
    assert {sd: counted[sd] for sd, diagram in diagrams().items() if counted[sd] < diagram.cases} == {}


def has_a_sweep(script):
    commands = {action.arguments.get("command") for action in script.actions}
    return not commands.isdisjoint({"FC-P", "FC-P-A", "ACK", "Cancel", "visual-sweep"})


def is_about(kind):
    return lambda script: any(isinstance(element, kind) for element in script.elements)


def has_a_procedure(script):
    return any(action.procedure for action in script.actions)


# The scripts in which a variant can show, by the start of its name. In the others it acts as the reference.
SHOWS_IN = {
    (
        "status before failed",
        "OP-08",
        "OP-10",
        "OP-11",
        "OP-12",
        "OP-13",
        "OP-14",
        "OP-16",
        "OP-23",
    ): has_a_sweep,
    ("OP-29", "OP-30", "OP-31"): is_about(TrackCircuit),
    ("OP-33",): is_about(Tdp),
    ("boots", "drops the connection", "keeps the connection", "OP-25", "OP-26"): has_a_procedure,
}


def cases_that_can_show(variant, name):
    shows = next((test for starts, test in SHOWS_IN.items() if variant.startswith(starts)), lambda _: True)
    return [item for item in bundled_cases(name) if item.script.alone or shows(item.script)]


@pytest.mark.parametrize(("number", "variant"), list(enumerate(PERMITTED_VARIANTS)))
def test_a_legal_variant_passes_every_case(number, variant):
    # Shared points, which only the second profile has, matter to the variants that are slow.
    for name in PROFILES[:: 2 if variant.startswith("OP-") else 1]:
        profile, cases = bundled_profile(name), sample(cases_that_can_show(variant, name), 3, number)
        device = ReferenceDevice(profile, PERMITTED_VARIANTS[variant])
        outcomes = play(profile, cases, device, keep_exchange=False)
        assert not_passed(outcomes) == {}
        assert len(outcomes) == len(cases)


@pytest.mark.parametrize("options", [{}, {"response_delay_ms": 450}, {"wheel_poll_ms": 250}])
def test_the_example_vendor_passes(options):
    profile = vendor_profile()
    assert not_passed(play(profile, cases_for(profile), keep_exchange=False, **options)) == {}


def test_the_reading_that_the_device_chose_is_recorded():
    profile = bundled_profile()
    cases = cases_for(profile, "OP-13", "SD-2.2.2.19")

    def readings(**options):
        outcomes = play(profile, cases, **options).values()
        return {(r.ruling, r.seen.split(" (")[0]) for outcome in outcomes for r in outcome.readings}

    assert {("OP-13", "Msg_TVPS_Occupancy_Status"), ("OP-30", "filling level 0")} <= readings()
    other = readings(timers_block_ack_and_cancel=True, track_circuit_level=0xFFFF)
    assert {("OP-13", "Msg_Command_Rejected"), ("OP-30", "filling level 65535")} <= other


def retimed(choose):
    lines = []
    for line in reference_text().splitlines():
        key = line.split(" = ")[0]
        lines.append(f"{key} = {choose[key]()}" if key in choose else line)
    return parse_profile("\n".join(lines))


@pytest.mark.parametrize("seed", sample(range(4), one_in=3))
def test_timers_within_the_relations_leave_no_case_inconclusive(seed):
    pick = random.Random(seed).randrange
    profile = retimed(
        {
            "inhibition_ms": lambda: pick(1100, 3100, 100),
            "notification_delay_ms": lambda: pick(600, 4000, 100),
            "sweep_min_ms": lambda: pick(1000, 3500, 500),
            "sweep_max_ms": lambda: pick(8000, 12000, 1000),
            "delay_ms": lambda: pick(600, 3000, 100),
            "undefined_pattern_delay_ms": lambda: pick(600, 3000, 100),
        }
    )
    options = [{}, {"response_delay_ms": 450}][seed % 2]
    assert not_passed(play(profile, cases_for(profile), keep_exchange=False, **options)) == {}


@pytest.mark.parametrize("seed", sample(range(9), one_in=4))
def test_no_timer_values_make_a_correct_device_fail(seed):
    pick = random.Random(seed).randrange
    profile = retimed(
        {
            "inhibition_ms": lambda: pick(100, 1300, 100),
            "notification_delay_ms": lambda: pick(0, 1300, 100),
            "sweep_min_ms": lambda: pick(0, 3000, 500),
            "sweep_max_ms": lambda: pick(0, 6000, 1000),
            "delay_ms": lambda: pick(0, 1200, 100),
            "undefined_pattern_delay_ms": lambda: pick(0, 1200, 100),
        }
    )
    options = [{}, {"response_delay_ms": 450}, {"wheel_poll_ms": 250}][seed % 3]
    left = not_passed(play(profile, cases_for(profile), keep_exchange=False, **options))
    assert {case: why for case, why in left.items() if why.startswith(("fail", "error"))} == {}
    assert {case: why for case, why in left.items() if "_ms" not in why and "to connect" not in why} == {}


def test_a_short_grace_does_not_cut_a_response_time_short():
    profile = edited_profile(("pdi_version = 1", "pdi_version = 1\ngrace_ms = 200"))
    cases = cases_for(profile, "counting/a-track-circuit-that-is-free-for-a-moment-ends-as-occupied")
    assert set(verdicts(play(profile, cases, response_delay_ms=450))) == {"pass"}


def test_without_fc_u_reset_and_maintainer_events_the_cases_that_need_none_pass():
    profile = edited_profile(('["FC-U", ', "["), ('commands.internal = ["FC-U"]', ""))
    cases = cases_for(profile)
    outcomes = play(
        profile,
        cases,
        keep_exchange=False,
        without_ops=frozenset({"reset"}),
        without_events=frozenset({"maintainer"}),
    )
    needing_them = {
        item.case.id
        for item in cases
        if any(step.endswith("the TDS is reset") for step in item.case.steps)
        or any(e.to == "maintainer" and e.required and not e.setup for e in item.script.expectations)
    }
    assert set(verdicts(outcomes)) == {"pass", "inconclusive"}
    assert set(not_passed(outcomes)) == needing_them
    assert all("'reset'" in why or "'maintainer'" in why for why in not_passed(outcomes).values())


@pytest.mark.parametrize("commands", ['"FC-C"', '"FC-P"', '"FC-P-A"', '"FC-C", "DRFC"'])
def test_any_one_way_to_clear_a_section_is_enough(commands):
    profile = edited_profile(
        ('["FC-U", "FC-C", "DRFC", "FC-P", "FC-P-A", "UFL"]', f"[{commands}]"),
        ('commands.maintainer = ["FC-U", "FC-C", "DRFC"]', ""),
        ('commands.internal = ["FC-U"]', ""),
    )
    without = frozenset({"maintainer", "internal", "failure", "reset", "power"})
    left = not_passed(play(profile, cases_for(profile), keep_exchange=False, without_ops=without))
    assert {case: why for case, why in left.items() if "does not offer the operation" not in why} == {}


def test_a_line_of_twelve_sections_with_four_on_the_rig():
    head = reference_text().split("[[axle_counter]]")[0]
    sections = "".join(
        f"""
        [[axle_counter]]
        id = "S{n}"
        variant = "B"
        inhibition_ms = 500
        notification_delay_ms = 0
        sweep_min_ms = 2000
        sweep_max_ms = 60000
        sweep_success = "balanced"
        points = [{{ id = "P{n}", inward = "reference" }}, {{ id = "P{n + 1}", inward = "against" }}]
        commands.interlocking = ["FC-C", "DRFC", "FC-P", "FC-P-A", "UFL"]
        commands.maintainer = ["FC-C", "DRFC"]
        """
        for n in range(12)
    )
    profile = parse_profile(head + 'points = ["P4", "P5", "P6", "P7", "P8"]\n' + sections)
    outcomes = play(
        profile, cases_for(profile), keep_exchange=False, boot_ms=90_000, without_ops=frozenset({"fallback"})
    )
    assert set(verdicts(outcomes)) == {"pass", "inconclusive"}
    assert {outcome.element for outcome in outcomes.values()} <= {None, "S4", "S5", "S6", "S7"}
    left = not_passed(outcomes)
    without_room = {case for case, why in left.items() if "I > " in why}
    assert without_room == {
        f"SD-2.1.3.4.{number}/a-sweep-times-out-just-after-a-wheel-has-left-{state}/{state}-and-{able}/{sweep}@S0"
        for number, state in ((2, "occupied"), (5, "disturbed"))
        for able in ("able", "unable")
        for sweep in ("fc-p", "fc-p-a")
    }
    assert all("'fallback'" in left[case] for case in left.keys() - without_room)
    by_fallback = "the-tds-is-driven-into-fallback-mode"
    assert left.keys() - without_room == {
        "SD-2.4.1/the-tds-enters-fallback-mode@REFERENCE",
        "SD-2.4.1/in-fallback-mode-the-tds-reports-nothing-and-accepts-no-connection@S0",
        f"SD-2.4.3/a-reset-makes-the-tds-boot/{by_fallback}@REFERENCE",
        f"SD-2.4.3/after-a-reset-a-section-starts-afresh/{by_fallback}@S0",
        f"outages/fc-c-is-rejected-by-a-section-that-has-restarted-with-its-failure/{by_fallback}@S0",
        "outages/a-section-works-again-after-fallback-mode/b@S0",
    }


def test_the_device_is_restarted_only_where_a_case_asks_for_it():
    cases = bundled_cases()
    outcomes = play(bundled_profile(), cases)
    unasked = [
        line.text
        for outcome in outcomes.values()
        for line in outcome.attempts[0].exchange
        if line.text == "the TDS is reset" and line.phase == "prepare"
    ]
    assert unasked == []
