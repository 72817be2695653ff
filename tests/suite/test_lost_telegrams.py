"""A message that a serial line loses never fails a correct device, and never excuses a faulty one."""

from dataclasses import replace

import pytest

from support.lossy_line import SERIAL_BENCH, SERIAL_SCI, SERIAL_TUNNEL, TCP_SCI, LossyLine
from support.playing import Tampered, cases_for
from tds_core import telegrams as t
from tds_core.codec import decode, encode
from tds_execution.queue import CaseQueue
from tds_execution.runner import Runner
from tds_reference import ReferenceDevice

FIRST_WHEEL = "SD-2.1.2.1.1/a-wheel-enters-a-vacant-section@AC_A"
# One for each way in which a loss can show: as a missing, a wrong or an unexpected message, or a restart.
SAMPLE = (
    FIRST_WHEEL,
    "SD-2.4.2/a-tdp-is-observed-without-a-pdi-connection/the-safe-connection-is-dropped@TDP_UNDIRECTED",
    "counting/a-track-circuit-that-is-free-for-a-moment-ends-as-occupied/50@TC_PLAIN",
    "commands_and_fields/fc-c-is-rejected-during-the-inhibition-time-after-cancel@AC_A",
    "pdi_connection/another-version-is-refused-and-the-right-one-can-follow@REFERENCE",
    "safety/a-sweep-does-not-outlast-a-reset/fc-p-a/waiting-for-a-sweeping-train"
    "/the-interlocking-commands-cancel@AC_B",
    "sections/each-section-has-timers-of-its-own@AC_A",
)


def outcomes_of(profile, cases, loses=lambda *_: False, simulation=None, at_once=False):
    outcomes = []
    with Runner(profile, LossyLine(profile, loses, simulation)) as runner:
        runner.run(CaseQueue(cases), outcomes.append, at_once=at_once)
    return outcomes


def attempts(outcome):
    return [attempt.verdict.value for attempt in outcome.attempts]


def faulty(profile, change, times):
    """The first `times` reports that a wheel has occupied the section pass through `change`."""
    struck = []

    def rewrite(_, event):
        status = decode(bytes.fromhex(event["hex"])) if event["event"] == "sci" else None
        occupied = getattr(status, "occupancy", None) is t.Occupancy.OCCUPIED
        if not occupied or status.sender != "AC_A" or len(struck) >= times:
            return [event]
        struck.append(status)
        return [{"event": "sci", "hex": encode(each).hex()} for each in change(status)]

    return Tampered(ReferenceDevice(profile), rewrite)


@pytest.mark.parametrize(
    ("profile", "carried"),
    [
        (SERIAL_SCI, {"command", "sci"}),
        (SERIAL_TUNNEL, {"sci", "sci_closed", "maintainer"}),
        (SERIAL_BENCH, {"maintainer"}),
    ],
    ids=["sci", "tunnel", "bench"],
)
def test_no_single_loss_fails_a_correct_device(profile, carried):
    cases, found = cases_for(profile, *SAMPLE), set()
    assert len(cases) == len(SAMPLE)
    for case in cases:
        kinds = []
        (whole,) = outcomes_of(profile, [case], lambda _, kind, kinds=kinds: kinds.append(kind))
        assert attempts(whole) == ["pass"]
        for lost in (number for number, kind in enumerate(kinds) if kind in carried):
            (outcome,) = outcomes_of(profile, [case], lambda number, _, lost=lost: number == lost)
            assert outcome.verdict in ("pass", "inconclusive"), (case.case.id, lost, outcome.reason)
            found.add(outcome.verdict.value)
    assert found == {"pass", "inconclusive"}


@pytest.mark.parametrize(
    ("profile", "times", "verdicts"),
    [
        (SERIAL_SCI, 99, ["inconclusive", "fail"]),
        (SERIAL_SCI, 1, ["inconclusive", "inconclusive"]),
        (SERIAL_TUNNEL, 99, ["inconclusive", "fail"]),
        (SERIAL_BENCH, 1, ["fail"]),
        (TCP_SCI, 1, ["fail"]),
    ],
)
def test_a_device_that_omits_a_telegram_never_passes(profile, times, verdicts):
    device = faulty(profile, lambda _: [], times)
    (outcome,) = outcomes_of(profile, cases_for(profile, FIRST_WHEEL), simulation=device)
    assert (attempts(outcome), outcome.verdict) == (verdicts, verdicts[-1])
    assert "none came" in outcome.reason


@pytest.mark.parametrize(
    "change",
    [
        lambda status: [replace(status, ability=t.Ability.ABLE)],
        lambda status: [replace(status, trigger=t.Trigger.INTERNAL_TRIGGER)],
        lambda status: [replace(status, occupancy=t.Occupancy.VACANT)],
        lambda status: [status, status],
    ],
    ids=["wrong state", "wrong field", "false vacant", "doubled"],
)
def test_what_no_loss_explains_fails_at_once(change):
    device = faulty(SERIAL_SCI, change, 1)
    (outcome,) = outcomes_of(SERIAL_SCI, cases_for(SERIAL_SCI, FIRST_WHEEL), simulation=device)
    assert attempts(outcome) == ["fail"]


@pytest.mark.parametrize(("times", "verdict"), [(1, "inconclusive"), (99, "fail")])
def test_an_omission_among_overlapping_cases_is_not_forgotten(times, verdict):
    cases = cases_for(TCP_SCI, FIRST_WHEEL, FIRST_WHEEL.replace("@AC_A", "@AC_B"))
    opening = cases_for(TCP_SCI, "SD-2.3.1")[:1]  # the first case always runs alone
    device = faulty(TCP_SCI, lambda _: [], times)
    outcomes = outcomes_of(TCP_SCI, opening + cases, simulation=device, at_once=True)
    found = {outcome.element: attempts(outcome) for outcome in outcomes}
    assert (found["AC_A"], found["AC_B"]) == (["inconclusive", verdict], ["pass"])
