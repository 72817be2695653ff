"""A sample of what `benchmarks/captures.py` does with every variant and fault of the independent TDS."""

from support.captures import analysed, failures, write_pcap
from support.independent_tds import PROFILES
from support.tapping import on_one_channel, tapped_trial

HABITS = ["jitter", "intermediate_statuses", "slow_report", "rejects_unconfigured", "failed_message_late"]


def test_an_unusual_device_is_not_failed_and_a_faulty_one_is(tmp_path):
    def judged(fault, variants):
        _, events = tapped_trial("plain", fault, variants, steps=300)
        return analysed(write_pcap(tmp_path / "x", on_one_channel(events)), PROFILES["plain"])

    correct = judged(None, HABITS)
    assert len(correct.start.capture.links[0].telegrams) > 100
    assert not failures(correct)
    assert ["Eu.TDS.6127"] in [each.failed for each in failures(judged("completed_before_last_status", []))]
