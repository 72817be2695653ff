"""A case's verdict depends on the device, not on what ran before it or beside it."""

import random
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import pytest

from support.playing import Tampered, bundled_cases, cases_for, not_passed, play, reference_text
from support.sampling import sample
from tds_adapters.in_process import InProcessDevice
from tds_conformance.suite import bundled_profile
from tds_core import telegrams as t
from tds_core.codec import decode, encode
from tds_core.profile import parse_profile
from tds_execution.queue import CaseQueue
from tds_execution.runner import Runner
from tds_model.machines import TABLES
from tds_reference import ReferenceDevice

BROKEN = {"sound": None, "no wheel restarts I": 6068, "no early wheel": 6484, "no rejection of FC-C": 6894}


def device(profile, name):
    return ReferenceDevice(
        profile, tables=TABLES.rewrite(BROKEN[name], lambda _: ()) if BROKEN[name] else TABLES
    )


def verdict_by_case(outcomes):
    return {case: outcome.verdict for case, outcome in outcomes.items()}


@cache
def four_of_a_kind():
    """The profile and its cases."""
    head, _, section, *_ = (
        reference_text().replace("[[track_circuit]]", "[[axle_counter]]").split("[[axle_counter]]")
    )
    copies = (section.replace('"AC_B"', f'"S{n}"').replace('id = "B', f'id = "P{n}.') for n in range(4))
    profile = parse_profile("[[axle_counter]]".join([head, *copies]))
    return profile, cases_for(profile)


@pytest.mark.parametrize("name", sample(list(BROKEN), one_in=2))
def test_at_once_and_on_two_benches_the_verdicts_are_those_of_one_at_a_time(name):
    profile, cases = four_of_a_kind()
    one_at_a_time = verdict_by_case(play(profile, cases, device(profile, name), keep_exchange=False))
    assert ("fail" in one_at_a_time.values()) == (name != "sound")

    at_once = play(profile, cases, device(profile, name), at_once=True, keep_exchange=False)
    assert verdict_by_case(at_once) == one_at_a_time
    assert {outcome.element for outcome in at_once.values()} == {None, "S0", "S1", "S2", "S3"}

    queue, shares = CaseQueue(cases), ([], [])

    def bench(share):
        with Runner(profile, InProcessDevice(device(profile, name)), keep_exchange=False) as runner:
            runner.run(queue, share.append)

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(bench, shares))
    assert {outcome.case: outcome.verdict for share in shares for outcome in share} == one_at_a_time
    assert all(shares)


@pytest.mark.parametrize("name", ["reference.toml", "line.toml"])
def test_the_order_of_the_cases_does_not_matter(name):
    cases = random.Random(1).sample(bundled_cases(name), k=len(bundled_cases(name)))
    assert not_passed(play(bundled_profile(name), cases, keep_exchange=False)) == {}


@pytest.mark.parametrize("name", ["reference.toml", "line.toml"])
def test_a_lost_telegram_spoils_no_other_case(name):
    profile, lost_in = bundled_profile(name), set()
    cases, outcomes, running = bundled_cases(name), {}, []

    def lose_some(number, event):
        if event["event"] == "sci" and number % 23 == 0 and runner.phase == "test":
            lost_in.add(running[-1])
            return []
        return [event]

    lossy = InProcessDevice(Tampered(ReferenceDevice(profile), lose_some))
    with Runner(profile, lossy, keep_exchange=False) as runner:
        for item in cases:
            running.append(item.case.id)
            outcomes[item.case.id] = runner.run_case(item)
    assert len(not_passed(outcomes)) > 20
    assert set(not_passed(outcomes)) <= lost_in


def false_vacant(profile, section):
    unknown = (
        t.NO_FILLING_LEVEL,
        t.Pom.NOT_APPLICABLE,
        t.Disturbance.NOT_APPLICABLE,
        t.Trigger.PASSING_DETECTED,
    )
    vacant = t.OccupancyStatus(
        section, profile.sci.interlocking, t.Occupancy.VACANT, t.Ability.UNABLE, *unknown
    )
    return {"event": "sci", "hex": encode(vacant).hex()}


@pytest.mark.parametrize(
    ("instead", "verdict", "words"),
    [
        (lambda profile: [], "inconclusive", "the precondition was not reached"),
        (lambda profile: [false_vacant(profile, "AC_A")], "fail", 'false "vacant"'),
        (lambda profile: [{"event": "sci", "hex": "200007" + "5f" * 47}], "fail", "look swapped"),
        (lambda profile: [{"event": "sci_closed"}], "fail", "unprovoked"),
    ],
)
def test_set_up_is_inconclusive_unless_what_it_sees_always_fails(instead, verdict, words):
    profile = bundled_profile()
    cases = cases_for(profile, "SD-2.1.2.3.1/fc-c-clears-the-section/occupied-and-able/interlocking@AC_A")

    def spoil(_, event):
        telegram = decode(bytes.fromhex(event["hex"])) if event["event"] == "sci" else None
        able = isinstance(telegram, t.OccupancyStatus) and telegram.ability is t.Ability.ABLE
        return instead(profile) if able and telegram.occupancy is t.Occupancy.OCCUPIED else [event]

    (outcome,) = play(profile, cases, Tampered(ReferenceDevice(profile), spoil)).values()
    assert outcome.verdict == verdict
    assert words in outcome.reason


def test_a_neighbour_may_say_anything_but_vacant():
    profile = bundled_profile("line.toml")
    cases = cases_for(profile, "SD-2.1.2.1.1/a-wheel-enters-a-vacant-section@LINE_2")

    def chatty(extra):
        def change(_, event):
            from_neighbour = (
                event["event"] == "sci" and decode(bytes.fromhex(event["hex"])).sender == "LINE_1"
            )
            return [event, extra or event] if from_neighbour and started else [event]

        return change

    for extra, verdict in ((None, "pass"), (false_vacant(profile, "LINE_1"), "fail")):
        simulation = Tampered(ReferenceDevice(profile), chatty(extra))
        started = False
        with Runner(profile, InProcessDevice(simulation)) as runner:
            runner.run_case(cases_for(profile, "SD-2.1.2.1.5/the-last-wheel-leaves@LINE_1")[0])
            started = True
            assert runner.run_case(cases[0]).verdict == verdict


def test_silence_from_a_dead_device_is_no_pass():
    profile = bundled_profile()
    (item,) = cases_for(profile, "SD-2.1.2.2.2/fc-u-is-rejected-for-a-vacant-section/internal@AC_A")

    def die(_, event):
        return [] if any(request["op"] == "internal" for request in device.requests) else [event]

    device = Tampered(ReferenceDevice(profile), die)
    (outcome,) = play(profile, [item], device).values()
    assert outcome.verdict == "inconclusive"
    assert "silence proves nothing" in outcome.reason
