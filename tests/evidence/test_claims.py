"""A claim is no wider than its evidence."""

from dataclasses import replace

import pytest

from support.captures import over_rasta, over_tcp, write_pcap
from support.checkout import EXAMPLES
from support.diagnostic_servers import example_settings
from support.exchanges import FC_U, REJECTED, after_clearing
from support.lab import CASES, FAULT, program, results, stopped_after, tdp
from support.records import outcome, recorded, run_of
from support.serving import write_profile
from tds_conformance import running
from tds_conformance.wiring import open_runner
from tds_reference import ReferenceDevice
from tds_reference.diagnostics.values import ReferenceDiagnostics


def passed(folder):
    return {each["key"] for each in results(folder)["requirements"] if each["verdict"] == "pass"}


def merge(out, *folders):
    assert program("report", *folders, "--out", out, "--format", "html").code == 0
    return results(out)


def test_own_features_pass_no_requirement_alone_or_merged(bench, own, tmp_path):
    first, second, explored, both = (tmp_path / name for name in ("first", "second", "explored", "both"))
    bench.install(fault=FAULT)
    assert (bench.run(first, "--features", own).code, bench.run(second, "--features", own).code) == (0, 0)
    assert (passed(first), results(first)["requirement_counts"]["partial"] > 0) == (set(), True)
    program("explore", "--profile", bench.path, "--steps", "1", "--seed", "1", "--out", explored)
    for other in (second, explored):
        assert (merge(both, first, other)["complete"], passed(both)) == (False, set())


def test_an_own_scenario_does_not_stand_in_for_the_bundled_one_with_its_id(bench, own, tmp_path):
    bench.install(fault=FAULT)
    bench.run(tmp_path / "own", "--features", own)
    bench.run(tmp_path / "most", "--select", CASES[0], "--select", CASES[1])
    assert [case["id"] for case in results(tmp_path / "own")["cases"]] == list(CASES)
    assert merge(tmp_path / "both", tmp_path / "own", tmp_path / "most")["complete"] is False
    assert passed(tmp_path / "both") == passed(tmp_path / "most")


def test_own_features_take_nothing_from_a_whole_run_unless_they_add_a_configuration(bench, own, tmp_path):
    whole, mine, both = tmp_path / "whole", tmp_path / "mine", tmp_path / "both"
    bench.run(whole)
    bench.run(mine, "--features", own, "--select", "SD-2.3.1")
    assert (merge(both, mine, whole)["complete"], passed(both)) == (True, passed(whole))
    assert passed(whole)

    bench.save(tdp=[tdp("P1", 3000)])
    bench.install()
    bench.run(mine, "--features", own)
    assert (merge(both, mine, whole)["complete"], passed(both)) == (False, set())


def test_no_report_gives_a_score_without_its_scope(real_page, bench, own, out):
    bench.run(out, "--features", own)
    assert [
        name for name in ("report.html", "results.json") if "killed" in (out / name).read_text("utf-8")
    ] == []


@pytest.mark.parametrize(("delays", "code"), [([2000], 3), ([2000, 3000], 0)])
def test_known_deviations_cannot_pass_a_run_in_which_no_case_was_judged(bench, out, tmp_path, delays, code):
    elements = [tdp(f"P{number}", delay) for number, delay in enumerate(delays, 1)]
    bench.save(tdp=elements, bench={"points": [element["point"] for element in elements[1:]]})
    bench.install()
    known = tmp_path / "known.toml"
    known.write_text(
        'format = 1\n[[deviation]]\ncase = "*@P1"\nverdict = "inconclusive"\nreason = "no rig"\n'
    )
    assert (bench.run(out, "--deviations", known).code, results(out)["exit_code"]) == (code, code)


def test_every_repeated_attempt_shows(real_page, out):
    run = run_of({"a": "pass", "b": "pass"})
    run.outcomes["a@T1"].attempts[:0] = outcome(run.start.cases[0], "inconclusive").attempts
    again, once = results(recorded(run, out))["cases"]
    assert again["attempts"] == [
        {"verdict": "inconclusive", "reason": "no reset"},
        {"verdict": "pass", "reason": ""},
    ]
    assert again["remarks"] == ["Attempt 1 of 2 ended as inconclusive, and the case was repeated: no reset."]
    assert (len(once["attempts"]), once["remarks"]) == (1, [])
    for name in ("summary.md", "report.html"):
        assert "passed only at a later attempt" in (out / name).read_text("utf-8")


def test_an_attempt_before_a_resume_shows(bench, out):
    def unplug(request):
        if request["op"] == "wheel":
            bench.on_request = lambda _: None
            request["point"] = "nowhere"

    bench.on_request = unplug
    assert (bench.run(out).code, bench.resume(out).code) == (4, 0)
    assert [attempt["verdict"] for attempt in results(out)["cases"][0]["attempts"]] == ["error", "pass"]


class WrongTrigger(ReferenceDiagnostics):
    """Wrong only after a command of the maintainer, which the companion's own case does not give."""

    def read(self, nodes):
        values = zip(nodes, super().read(nodes), strict=True)
        return [replace(v, data=2) if n.endswith("changeTrigger") and v.data == 3 else v for n, v in values]


def test_diagnostics_that_disagreed_before_a_resume_still_fail(out, tmp_path, monkeypatch):
    def in_process(profile, _, **more):
        device = ReferenceDevice(profile)
        return open_runner(profile, device, diagnostics=WrongTrigger(profile, device), **more)

    monkeypatch.setattr(running, "open_runner", in_process)
    monkeypatch.setattr("tds_conformance.evidence.identify_benches", lambda *_: [], raising=False)
    settings = example_settings()
    settings |= {"axle_counter": settings["axle_counter"][:1], "track_circuit": [], "tdp": []}
    path = write_profile(tmp_path / "profile.toml", settings)
    row = "SD-2.1.2.4.1/drfc-makes-an-occupied-section-able-to-be-forced-to-clear/maintainer"
    with stopped_after(1):
        assert program("run", "--profile", path, "--select", row, "--out", out).code == 4
    assert program("run", "--resume", out).code == 1
    assert [case["failed"] for case in results(out)["cases"]] == [[], ["Eu.SDI-TDS.656@4.2"]]


def test_deleting_the_manifest_does_not_let_a_failure_be_edited_away(bench, out, tmp_path):
    bench.install(fault=FAULT)
    assert bench.run(out).code == 1
    (out / "SHA256SUMS").unlink()
    assert program("report", out, "--out", tmp_path / "copy", "--format", "html").code == 0
    record = out / "record.jsonl"
    lines = record.read_text().splitlines(keepends=True)
    record.write_text("".join(line for line in lines if '"verdict":"fail"' not in line))
    bench.install()
    for ended in (bench.resume(out), program("report", out, "--format", "html")):
        assert (ended.code, f"lacks the failure of {CASES[2]}" in ended.output) == (2, True)


def test_a_requirement_that_is_attested_as_not_met_shows_beside_every_pass(bench, out):
    ended = bench.run(out, "--select", CASES[0], "--attestations", EXAMPLES / "attestations.toml")
    for text in (ended.output, (out / "summary.md").read_text()):
        assert "Attested as NOT MET: Eu.TDS.s3.2.1-SSI." in text


def test_a_failure_that_is_being_shortened_survives_ctrl_c(bench, out, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("tds_oracle.shrinking.Shrinker.shrink", interrupted)
    bench.install(tdp=[tdp("P1", 500)])
    assert bench.run(out, "--select", "generated/transitions/1").code == 1
    assert results(out)["findings"]


@pytest.mark.parametrize("carried", [over_rasta, over_tcp])
def test_a_capture_of_one_direction_is_no_pass(carried, out, tmp_path):
    packets = carried(after_clearing((4000, FC_U), (4900, REJECTED)))
    of_the_tds = [each for each in packets if each.source[0].endswith(".2")]
    ended = program("analyse", write_pcap(tmp_path / "tap", of_the_tds), "--out", out)
    assert (ended.code, "no packet of the interlocking" in ended.output) == (3, True)
