"""Exploring simulations in this process: no alarm on a correct one, a short true finding on a faulty one."""

import random
from itertools import islice

import pytest

from support import independent_tds
from support.exploring import FALSE_VACANTS, explore
from support.independent_tds.permitted_variants import random_variants
from tds_adapters.in_process import InProcessDevice
from tds_conformance.adequacy.mutants import mutants
from tds_conformance.exploration.exploration_run import BUNDLED
from tds_conformance.exploration.explorer import MOST_UNJUDGED_IN_A_ROW, Tally, share_out
from tds_conformance.exploration.finding import feature_text
from tds_conformance.exploration.guide import walks
from tds_conformance.exploration.moves import MOVES, WAIT
from tds_conformance.exploration.walk import Bench, Walk
from tds_conformance.suite import bundled_profile, plan_suite
from tds_core.record import Verdict
from tds_execution.runner import Runner
from tds_model.machines import TABLES
from tds_model.options import Options
from tds_reference import ReferenceDevice
from tds_steps.vocabulary import parse_step

PROFILE = bundled_profile()
BUNDLED_PROFILES = [bundled_profile(name) for name in BUNDLED]
OPS = ReferenceDevice(PROFILE).handle({"op": "hello", "protocol": 1})[-1]["ops"]
BENCH = Bench(frozenset({*OPS, "undefined"}), hears_maintainer=True)
NEVER_HOME = "Eu.TDS.6417 redirected: to POM_NOK"
SHORT = {
    "in": "a wheel enters",
    "out": "a wheel leaves",
    "undef": "an undefined pattern is detected",
    "+": WAIT.text,
    "fail": "a critical failure occurs",
    "fix": "the critical failure is revoked",
    "close": "the interlocking closes the PDI connection",
    "connect": "the interlocking connects",
    "visual": "the maintainer gives the visual confirmation",
}


def walked(words, element="AC_B", profile=PROFILE):
    """The walk, or None if its last move is refused."""
    walk = Walk.begin(profile, profile.elements[element], BENCH)
    for word in words.split():
        assert walk, words
        text = SHORT.get(word, f"the interlocking commands {word}")
        walk = walk.after(next(move for move in MOVES[type(walk.element)] if move.text == text))
    return walk


def replayed(text, profile, tables=TABLES):
    cases = [case for case in plan_suite([profile], features={"finding.feature": text}).cases if case.script]
    with Runner(profile, InProcessDevice(ReferenceDevice(profile, tables=tables))) as runner:
        return {runner.run_case(case).verdict for case in cases}


def test_every_move_is_an_ordinary_phrase():
    for move in {move for moves in MOVES.values() for move in moves} - {WAIT}:
        assert all(parse_step(text) for text in (move.text, move.then) if text)


@pytest.mark.parametrize(
    ("words", "ending"),
    [
        ("in in + fail fix UFL", "with a filling level of 0 or 2, caused by the interlocking"),
        ("out out + UFL", "with its filling level, caused by the interlocking"),
        ("in in out + FC-P in + + out Cancel +", "caused by the interlocking or by a wheel under OP-19"),
        ("in + FC-U", "an earlier sweep may be reported cancelled"),
        ("in + UFL FC-U", "the section reports vacant, caused by the interlocking"),
        ("in + FC-P FC-P-A Cancel", "by another reading of OP-16: FC-P-A is reported failed: cancelled"),
        (
            "in + FC-P-A visual Cancel",
            "OP-14: the section reports occupied and able, caused by the interlocking",
        ),
    ],
)
def test_a_then_lists_all_that_the_rulings_accept(words, ending):
    assert walked(words).lines[-1].text.endswith(ending)


@pytest.mark.parametrize(
    "words",
    [
        "in + FC-P out",  # correct devices part here without showing it (OP-11)
        "in + FC-P-A visual Cancel in",  # and here they have parted
        "in FC-C FC-C FC-C",  # a slow device would be past the inhibition time
        "close connect",  # an earlier case may have left any change trigger
    ],
)
def test_a_move_that_could_wrong_a_correct_device_is_refused(words):
    assert walked(words) is None


def test_the_seed_decides_the_walks():
    def lines(seed):
        return [walk.lines for walk in islice(walks(walked(""), seed), 5)]

    assert lines(1) == lines(1) != lines(2)


def correct_devices():
    slow = Options(
        response_delay_ms=450,
        keeps_filling_level=True,
        intermediate_statuses=True,
        timers_block_ack_and_cancel=True,
        able_after_cancel=True,
        failed_by_last_command=True,
        expiry_is_a_passing=True,
        pattern_is_a_passing=True,
        status_for_each_input=True,
        repeats_disturbed=True,
    )
    for profile in BUNDLED_PROFILES:
        yield pytest.param(profile, lambda p: ReferenceDevice(p, slow), id=profile.sci.tds)
    for name, profile in independent_tds.PROFILES.items():
        variants = random_variants(random.Random(name))
        yield pytest.param(profile, lambda p, q=variants: independent_tds.IndependentTds(p, None, q), id=name)


@pytest.mark.parametrize(("profile", "make"), list(correct_devices()))
def test_a_correct_device_raises_no_alarm(profile, make):
    (tallies,) = share_out([profile], 800)
    assert explore(profile, make(profile), tallies) == (None, None)
    assert all(tally.steps >= tally.share for tally in tallies), [tally.doubt for tally in tallies]


@pytest.mark.parametrize(
    "limit", ["no_maintainer_events", "power_unsupported", "undefined_pattern_unsupported"]
)
def test_only_what_the_bench_can_do_is_asked_of_it(limit):
    profile = independent_tds.PROFILES["plain"]
    tally = Tally(profile.elements["TVPS_A"], 500)
    assert explore(profile, independent_tds.IndependentTds(profile, None, [limit]), [tally]) == (None, None)
    assert (tally.steps, tally.unjudged) == (500, 0)


def test_a_device_that_reports_slowly_is_not_asked_again_to_connect_inside_a_timer():
    profile = independent_tds.PROFILES["plain"]
    tally = Tally(profile.elements["TDP_DIR"], 1000)
    assert explore(profile, independent_tds.IndependentTds(profile, None, ["very_slow_report"]), [tally]) == (
        None,
        None,
    )
    assert (tally.steps, tally.unjudged) == (1000, 0)


@pytest.mark.parametrize(("lacking", "tries"), [("track_circuit", 0), ("reset", MOST_UNJUDGED_IN_A_ROW)])
def test_an_element_that_cannot_be_moved_or_prepared_is_given_up(lacking, tries):
    tally = Tally(PROFILE.elements["TC_POM"], 20_000)
    device = ReferenceDevice(
        PROFILE, Options(without_ops=frozenset({lacking})), mutants()[NEVER_HOME].tables()
    )
    explore(PROFILE, device, [tally])
    assert (tally.stuck, tally.steps, tally.unjudged) == (True, 0, tries)


@pytest.mark.parametrize("ruling", FALSE_VACANTS)
def test_a_false_vacant_becomes_a_short_feature_that_only_the_faulty_device_fails(ruling):
    tables = mutants()[FALSE_VACANTS[ruling]].tables()
    tallies = [Tally(PROFILE.elements["AC_A"], 5000)]
    _, finding = explore(PROFILE, ReferenceDevice(PROFILE, tables=tables), tallies, shrink=True)
    assert finding.repeats
    assert len(finding.walk.moves) <= 10
    text = feature_text(finding.walk, 1, finding.outcome.reason, BUNDLED_PROFILES)
    assert Verdict.FAIL in replayed(text, PROFILE, tables)
    assert set().union(*(replayed(text, profile) for profile in BUNDLED_PROFILES)) == {Verdict.PASS}


def test_an_element_that_never_becomes_vacant_is_explored_from_a_restart():
    tables = mutants()[NEVER_HOME].tables()
    tallies = [Tally(PROFILE.elements["TC_POM"], 100)]
    _, finding = explore(PROFILE, ReferenceDevice(PROFILE, tables=tables), tallies, shrink=True)
    text = feature_text(finding.walk, 1, finding.outcome.reason, [PROFILE])
    assert text.endswith("connects\n    Then the track circuit reports vacant with power OK\n")
    assert (replayed(text, PROFILE, tables), replayed(text, PROFILE)) == ({Verdict.FAIL}, {Verdict.PASS})


@pytest.mark.parametrize("element", PROFILE.elements)
def test_any_walk_replays_as_a_pass_on_every_configuration_that_it_applies_to(element):
    for walk in islice(walks(walked("", element), 3), 1, 4):
        text = feature_text(walk, 3, "a device's words\n  When the TDS is reset", BUNDLED_PROFILES)
        assert set().union(*(replayed(text, profile) for profile in BUNDLED_PROFILES)) == {Verdict.PASS}, text
