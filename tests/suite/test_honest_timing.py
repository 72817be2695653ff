"""Times are intervals. A simulated lab makes them as wide, and the suite as late, as a test needs."""

from dataclasses import replace

import pytest

from support.playing import cases_for, edited_profile
from tds_adapters.in_process import InProcessDevice
from tds_core.ports import Interval
from tds_execution.runner import Runner
from tds_model.options import Options
from tds_reference import ReferenceDevice

PROFILE = edited_profile(('clock = "virtual"', 'clock = "real"'))  # so bench.latency_ms is 20
FIRST_WHEEL = "SD-2.1.2.1.1/a-wheel-enters-a-vacant-section@AC_A"
EARLY_WHEEL = "SD-2.1.1.2.3/one-wheel-too-many-leaves@AC_A"


class Lab(InProcessDevice):
    """Claims the real clock. `stalls` lists how long each of the next wheels takes to be answered."""

    def __init__(self, profile=PROFILE, by_hand=(), stalls=(), **options):
        super().__init__(ReferenceDevice(profile, Options(**options)))
        self._by_hand, self._stalls, self._held = frozenset(by_hand), list(stalls), []

    def attach(self):
        return replace(super().attach(), clock="real", by_hand=self._by_hand)

    def request(self, op, arguments):
        began = self.now()
        if op == "wheel" and self._stalls:
            until = began + self._stalls.pop(0)
            while self.now() < until:
                self._held += super().wait(until)
        return replace(super().request(op, arguments), at=Interval(began, self.now()))

    def wait(self, until):
        held, self._held = self._held, []
        return held or super().wait(until)


def outcome_of(case_id, device, profile=PROFILE):
    (item,) = cases_for(profile, case_id)
    with Runner(profile, device) as runner:
        return runner.run_case(item)


@pytest.mark.parametrize(
    ("delay_ms", "verdict", "attempts"),
    [
        (350, "pass", 1),
        (480, "pass", 1),
        (481, "inconclusive", 3),
        (540, "inconclusive", 3),
        (541, "fail", 1),
    ],
)
def test_a_limit_is_met_by_all_of_the_interval_and_broken_by_all_of_it(delay_ms, verdict, attempts):
    outcome = outcome_of(FIRST_WHEEL, Lab(response_delay_ms=delay_ms))
    assert (outcome.verdict, len(outcome.attempts)) == (verdict, attempts)
    (timing,) = outcome.timings
    assert (timing.least_ms, timing.most_ms, timing.limit_ms) == (delay_ms - 40, delay_ms + 20, 500)


def test_a_stall_of_the_suite_is_tried_again_and_every_attempt_is_kept():
    outcome = outcome_of(FIRST_WHEEL, Lab(stalls=[900]))
    assert [attempt.verdict for attempt in outcome.attempts] == ["inconclusive", "pass"]
    assert all(attempt.exchange for attempt in outcome.attempts)


def test_a_wheel_that_missed_its_timer_is_not_held_against_the_device():
    outcome = outcome_of(EARLY_WHEEL, Lab(stalls=[0, 0, 1500]))
    assert [attempt.verdict for attempt in outcome.attempts] == ["inconclusive", "pass"]
    assert "notification delay" in outcome.attempts[0].reason


@pytest.mark.parametrize(("delay_ms", "verdict"), [(1200, "pass"), (1100, "fail")])
def test_a_lower_limit_fails_only_if_the_whole_interval_is_early(delay_ms, verdict):
    built = edited_profile(("notification_delay_ms = 1200", f"notification_delay_ms = {delay_ms}"))
    case = "SD-2.1.2.1.5/the-last-wheel-leaves@AC_A"
    assert outcome_of(case, Lab(built)).verdict == verdict
    coarse = edited_profile(('clock = "virtual"', 'clock = "real"\nlatency_ms = 120'))
    assert outcome_of(case, Lab(built), coarse).verdict == "pass"


def test_a_person_proves_the_behaviour_but_no_response_time():
    outcome = outcome_of(FIRST_WHEEL, Lab(by_hand=["wheel"], stalls=[8000]))
    assert (outcome.verdict, outcome.timings, outcome.unproven) == ("pass", [], ["Eu.TDS.7130"])


@pytest.mark.parametrize(
    ("case", "words"),
    [(EARLY_WHEEL, "cannot time"), ("endurance/a-filling-level-above-255@AC_A", "too many for a person")],
)
def test_a_person_is_not_asked_for_what_cannot_be_done_by_hand(case, words):
    outcome = outcome_of(case, Lab(by_hand=["wheel"]))
    assert (outcome.verdict, outcome.attempts) == ("inconclusive", [])
    assert words in outcome.reason


def test_a_case_without_room_names_the_relation_and_a_value_that_opens_it():
    pattern = (
        "SD-2.1.3.4.1/a-sweep-times-out-long-after-a-wheel-has-left-occupied/occupied-and-able/fc-p@AC_A"
    )
    (item,) = cases_for(edited_profile(("sweep_max_ms = 12000", "sweep_max_ms = 6000")), pattern)
    assert "Tmin + I + 3m < Tmax" in item.obstacle
    value = item.obstacle.split("; ")[-1].removesuffix(" would do")
    assert cases_for(edited_profile(("sweep_max_ms = 12000", value)), pattern)[0].obstacle is None
