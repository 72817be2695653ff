"""What SCI alone shows to be wrong, with and without a profile, and whose fault it is."""

from dataclasses import replace

import pytest

from support.captures import CLOSE, OPEN, analysed, failures, over_rasta, write_pcap
from support.exchanges import (
    ABLE,
    CLEARED,
    EIL,
    FC_U,
    INITIAL,
    OCCUPIED,
    REJECTED,
    SECTION,
    TDS,
    VACANT,
    after_clearing,
    establishment,
    force,
    profile,
    status,
)
from tds_core import telegrams as t
from tds_core.codec import encode
from tds_reports.summary import summarise

UFL = t.UpdateFillingLevel(EIL, SECTION)
RESET = t.ResetPdi(TDS, EIL, t.ResetReason.PROTOCOL_ERROR)
SWEEP = [
    (4000, OCCUPIED),
    (8000, force("FC_P")),
    (8010, status("WAITING_FOR_SWEEPING_TRAIN", trigger="COMMAND_FROM_EIL")),
    (9000, status("SWEEPING_TRAIN_DETECTED")),
]


def timeout(ms):
    failed = t.FcPFailed(SECTION, EIL, t.SweepFailure.TIMEOUT)
    return [(ms, failed), (ms, status("OCCUPIED", trigger="INTERNAL_TRIGGER"))]


def level(count):
    return [
        (4000, OCCUPIED),
        (9000, UFL),
        (9010, status("OCCUPIED", trigger="COMMAND_FROM_EIL", level=count)),
    ]


# The exchange after the section was cleared, then the kind of deviation without and with a profile.
EXCHANGES = {
    "a train passes": ([(4000, OCCUPIED), (9000, ABLE), (9500, OCCUPIED), (14_000, VACANT)], None, None),
    "an answer at the limit": ([(4000, FC_U), (4500, REJECTED)], None, None),
    "a late answer": ([(4000, FC_U), (4502, REJECTED)], "late", "late"),
    "no answer": ([(4000, FC_U)], "missing", "missing"),
    "no answer to a command that may be unconfigured": ([(4000, force("FC_C"))], None, "missing"),
    "a slow rejection of such a command": ([(4000, force("FC_C")), (5500, REJECTED)], None, "late"),
    "a wheel crosses a command": ([(4000, FC_U), (4100, OCCUPIED), (4200, REJECTED)], None, None),
    "FC-U clears a vacant section": ([(4000, FC_U), (4010, CLEARED)], "unexpected", "unexpected"),
    "a wrong reason": (
        [(4000, FC_U), (4010, replace(REJECTED, reason=t.Rejection.TECHNICAL))],
        "wrong",
        "wrong",
    ),
    "a rejection without a command": ([(9000, REJECTED)], "unexpected", "unexpected"),
    "a status twice": ([(4000, OCCUPIED), (9000, OCCUPIED)], "unexpected", "unexpected"),
    "cleared without a command": ([(4000, OCCUPIED), (9000, CLEARED)], "unexpected", "unexpected"),
    "a wheel clears a disturbed section": (
        [(4000, status("DISTURBED")), (9000, VACANT)],
        "unexpected",
        "unexpected",
    ),
    "able too soon": ([(4000, OCCUPIED), (5000, ABLE)], None, "early"),
    "vacant too soon": ([(4000, OCCUPIED), (5000, VACANT)], None, "early"),
    "a filling level": (level(40), None, None),
    "no axle in an occupied section": (level(0), "wrong", "wrong"),
    "a sweep times out": ([*SWEEP, *timeout(18_000)], None, None),
    "too soon": ([*SWEEP, *timeout(13_000)], None, "early"),
    "too late": ([*SWEEP, *timeout(21_000)], None, "late"),
    "never": ([*SWEEP, (25_000, UFL)], None, "missing"),
    "a failure message without a sweep": ([timeout(9000)[0]], "unexpected", "unexpected"),
    "a reset without a cause": ([(9000, RESET)], "unexpected", "unexpected"),
    "the device goes down": ([(9000, FC_U), (9400, t.PdiNotAvailable(TDS, EIL))], None, None),
    "a status after the close": (
        [(4000, t.ClosePdi(EIL, TDS, t.CloseReason.NORMAL_CLOSE)), (9000, OCCUPIED)],
        "other",
        "other",
    ),
    "a wrong receiver": ([(4000, replace(OCCUPIED, receiver="X"))], "malformed", "malformed"),
}


@pytest.fixture
def judged(tmp_path):
    def judge(events, described=None, skip=0):
        packets = over_rasta(events, safety_code="none")[::2]
        return analysed(write_pcap(tmp_path / "x", [each for each in packets if each.ms >= skip]), described)

    return judge


def kinds(run):
    return [each.first_deviation.kind for each in failures(run)]


@pytest.mark.parametrize("name", EXCHANGES)
def test_exchanges(judged, name):
    timed, *expected = EXCHANGES[name]
    found = [kinds(judged(after_clearing(*timed), described)) for described in (None, profile())]
    assert found == [[kind] if kind else [] for kind in expected]


def test_a_false_vacant_is_a_wrong_side_finding(judged):
    [finding] = summarise(judged(after_clearing((4000, status("DISTURBED")), (9000, VACANT)))).findings
    assert finding.wrong_side


def test_a_profile_adds_the_variant_the_elements_and_the_version(judged):
    variant_b = establishment(report=[replace(INITIAL, ability=t.Ability.UNABLE)])
    assert (kinds(judged(variant_b)), kinds(judged(variant_b, profile()))) == ([], ["wrong"])
    assert failures(judged(establishment(report=[]), profile()))[0].failed == ["Eu.TDS.6127"]
    assert failures(judged(establishment(), profile(checksum="cd")))[0].failed == ["PDI-version"]
    stranger = replace(VACANT, sender="S2")
    assert not failures(judged(establishment(report=[INITIAL, stranger, stranger]), profile()))


def test_the_profile_of_another_device_is_not_used(judged):
    run = judged(establishment(report=[replace(INITIAL, ability=t.Ability.UNABLE)]), profile(tds="OTHER"))
    assert not failures(run)
    assert "The profile describes OTHER" in run.start.capture.remarks[0]


def test_a_match_of_different_versions_fails(judged):
    events = [establishment()[0], (1, "EIL", t.VersionCheck(EIL, TDS, 4)), establishment()[2]]
    assert failures(judged(events))[0].failed == ["PDI-version"]


def test_an_unknown_start_hides_only_the_first_seconds(judged):
    events = after_clearing((4000, OCCUPIED), (9000, REJECTED))
    assert (kinds(judged(events, skip=3005)), kinds(judged(events, skip=8000))) == (["unexpected"], [])


def test_an_answer_that_was_not_due_at_the_end_is_not_missed(judged):
    assert not failures(judged([*after_clearing((4000, FC_U)), (4400, "EIL", CLOSE)]))
    assert kinds(judged([*after_clearing((4000, FC_U)), (4700, "EIL", CLOSE)])) == ["missing"]


@pytest.mark.parametrize(
    ("events", "words"),
    [
        ([(0, "EIL", OPEN), (9, "EIL", FC_U), *establishment(100)[1:]], "was not established"),
        ([*establishment(), (9, "EIL", encode(FC_U)[:-1]), (20, "TDS", RESET)], "a malformed telegram"),
        ([*establishment(), (9, "EIL", replace(FC_U, receiver="S9"))], "'S9', which is no element"),
        ([*establishment(), (9, *establishment()[3][1:]), (20, "TDS", RESET)], "a second time"),
    ],
)
def test_what_the_interlocking_does_wrong_is_its_own(judged, events, words):
    run = judged(events)
    [mark] = run.start.capture.links[0].devices[0].marks
    assert (mark.blamed, summarise(run).exit_code) == ("EIL", 0)
    assert words in mark.text
