"""The link's cases pass on the reference, and each fails on a peer that is broken in its own way.

Nearly all of their time is waiting, so the devices of one test run side by side.
"""

import tomllib
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest

from support.checkout import EXAMPLES, FEATURES
from support.rasta import Relay, settings
from support.serving import free_link
from tds_adapters.rasta import pdu
from tds_adapters.rasta.endpoint import Endpoint
from tds_adapters.rasta.events import Received
from tds_adapters.rasta.listener import RastaListener
from tds_adapters.rasta.node import RastaNode
from tds_adapters.rasta.safety import Safety
from tds_adapters.serving.server import serve
from tds_conformance.wiring import open_runner
from tds_core.profile import Profile, load_profile
from tds_reference import ReferenceDevice
from tds_steps.planner import plan
from tds_steps.rows import parse_features, read_features

ROWS = parse_features(read_features(FEATURES / "rasta", "rasta/"))
BRISK = {"tmax_ms": 1000, "th_ms": 50, "tseq_ms": 10, "reconnect_ms": 10}


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr("tds_steps.phrases.pdi.PDI_TIMEOUT_MS", 500)


def brisk_profile(rasta, bench):
    table = tomllib.loads((EXAMPLES / "rasta-udp.toml").read_text())
    del table["tdp"]
    table["axle_counter"][0] |= {"inhibition_ms": 100, "notification_delay_ms": 0}
    table["sci"] |= {"rasta": rasta, "grace_ms": 600}
    table["bench"]["link"] = bench
    return Profile.model_validate(table)


def run(rows, suite_side, device_side):
    bench = free_link()
    profile, served = brisk_profile(suite_side, bench), brisk_profile(device_side, bench)
    with serve(served, ReferenceDevice(served)), open_runner(profile) as runner:
        return [runner.run_case(planned) for planned in plan(rows, profile)]


def side_by_side(jobs):
    with ThreadPoolExecutor(len(jobs)) as pool:
        return [outcome for outcomes in pool.map(lambda job: run(*job), jobs) for outcome in outcomes]


def test_no_case_bears_on_another_document_or_applies_without_rasta():
    cases = [planned.case for planned in plan(ROWS, load_profile(EXAMPLES / "rasta-udp.toml"))]
    assert {key.split("-")[0] for case in cases for key in case.requirements} == {"RaSTA"}
    elsewhere = plan(ROWS, load_profile(EXAMPLES / "real-time.toml"))
    assert {planned.outcome_without_device().verdict for planned in elsewhere} == {"not-applicable"}


def test_the_reference_passes_and_a_dead_channel_changes_no_verdict():
    trains = [
        row for row in parse_features(read_features(FEATURES / "2.2_track_circuits")) if row.sd == "2.2.1.1"
    ]
    untestable = [row for row in ROWS if "channel-2" in row.id]
    jobs = [
        (ROWS[index::4], *[settings(transport=kind, **BRISK)] * 2)
        for index, kind in enumerate(["udp", "tcp"] * 2)
    ]
    with Relay(settings(**BRISK)) as relay:
        relay.cut = {0}
        *outcomes, with_one_channel = side_by_side([*jobs, (trains, relay.interlocking, relay.tds)])
        assert [outcome.verdict for outcome in run(untestable, relay.interlocking, relay.tds)] == [
            "inconclusive"
        ]
    assert [(outcome.verdict, outcome.reason) for outcome in outcomes] == [("pass", "")] * len(ROWS)
    assert with_one_channel.verdict == "pass"


# Each fault stands in for one method of the device's stack, and is given the sound one.


def deaf_on(index):
    def step(sound, node):
        channel = node.transport.channels[index]
        channel.receive = lambda now: type(channel).receive(channel, now)[:0]
        sound(node)

    return [(RastaNode, "_step", step)]


def skips_gaps(sound, safety, received):
    safety._expected_sn = received.sn
    sound(safety, received)


def never_defers(sound, endpoint, frame, now):
    sound(endpoint, frame, now)
    for due in endpoint.redundancy.expire(now + 1000):
        endpoint.safety.receive(due, now)


def forgets_what_it_sent(sound, safety):
    safety._unconfirmed.clear()
    sound(safety)


def takes_a_third_copy(sound, endpoint, frame, now):
    sound(endpoint, frame, now)
    copies = vars(endpoint).setdefault("copies", Counter())
    copies[frame] += 1
    if pdu.kind_of(frame) is pdu.Kind.Data and copies[frame] == 3:
        endpoint._tell(Received(frame[38:-8]))


def ignores_the_safety_code(sound, endpoint, frame, now):
    unchecked = pdu.decode_pdu(frame[8:], endpoint._settings, verify=False)
    sound(endpoint, frame[:8] + pdu.encode_pdu(unchecked, endpoint._settings), now)


def reports_nothing_after_a_timeout(sound, listener, event):
    if getattr(event, "reason", None) == pdu.Reason.TIMEOUT:
        send = listener._node.send
        listener._node.send = lambda telegram: telegram[1] == 0x07 or send(telegram)
    sound(listener, event)


SKIPS_GAPS = [(Safety, "_receive_when_up", skips_gaps)]
BROKEN = {  # words of a case's id, and the faults that have to fail it
    "channel-1": deaf_on(1),
    "channel-2": deaf_on(0),
    "its-pdu-is-lost": SKIPS_GAPS,
    "answer-is-lost": [(Safety, "_resend", lambda sound, safety: None)],
    "is-not-lost": [(Safety, "_resend", forgets_what_it_sent)],
    "repeated": [(Endpoint, "receive", takes_a_third_copy)],
    "overtaken": [*SKIPS_GAPS, (Endpoint, "receive", never_defers)],
    "corrupted": [(Endpoint, "receive", ignores_the_safety_code)],
    "given-up": [(Safety, "_timeout", lambda sound, safety: sound(safety) + 5000)],
    "a-timeout": [(RastaListener, "handle", reports_nothing_after_a_timeout)],
}


def plant(monkeypatch, device, owner, name, fault):
    sound = getattr(owner, name)

    def method(self, *given):
        return fault(sound, self, *given) if self._settings is device else sound(self, *given)

    monkeypatch.setattr(owner, name, method)


@pytest.mark.parametrize("rows", [ROWS[::2], ROWS[1::2]])
def test_every_case_fails_on_a_broken_peer(rows, monkeypatch):
    jobs = []
    for row in rows:
        rasta = settings(**BRISK)
        jobs.append(([row], rasta, rasta.model_copy()))
        for fault in next(faults for words, faults in BROKEN.items() if words in row.id):
            plant(monkeypatch, jobs[-1][2], *fault)
    for row, outcome in zip(rows, side_by_side(jobs), strict=True):
        assert outcome.verdict == "fail", (row.id, outcome.reason)
        assert set(outcome.failed) == row.subject
