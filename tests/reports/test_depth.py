"""What the reports say of a run's depth, also after a merge."""

import pytest
from pypdf import PdfReader

from support.records import case, device, outcome, recorded, run_of
from tds_core.record import Monitored, RunEnd
from tds_reports.console import summary_text
from tds_reports.markdown import summary_markdown
from tds_reports.merge import merge_runs
from tds_reports.summary import summarise


def thorough_run(*transitions, seed=1, claim=None, verdict="pass"):
    """Has one generated test for each count of transitions; None stands for one that did not run."""
    run = run_of({"a": "pass"}, claim, options={"thorough": True, "seed": seed, "profiles": ["type.toml"]})
    for number, covered in enumerate(transitions, 1):
        planned = case(f"generated/transitions/{number}", (), feature="generated/transitions", sd=None)
        run.start.cases.append(planned)
        if covered is not None:
            counts = Monitored(40, 1, 50, seed, None, 2, covered, all_states=9, all_transitions=100)
            run.outcomes[planned.id] = outcome(planned, verdict, monitored=counts)
    return run


def merged(*runs):
    return summarise(merge_runs(list(runs), [f"run{number}" for number in range(len(runs))]))


def said(summary):
    return {caveat.topic: caveat.text for caveat in summary.caveats}


@pytest.mark.parametrize(
    ("run", "sentences"),
    [
        (run_of({"a": "fail"}), ["The depth is scenarios: faults that need two elements"]),
        (
            thorough_run(30, 20, None),
            [
                "The depth is thorough: 2 generated tests gave 100 steps.",
                "The budget left out 1 further test",
                "4 of 9 states and 50 of 100 transitions of T1",
            ],
        ),
    ],
)
def test_every_report_opens_with_the_depth_and_its_worth(run, sentences, tmp_path, program):
    assert program("report", recorded(run, tmp_path), "--format", "pdf")[0] == 0
    page = " ".join(PdfReader(tmp_path / "report.pdf").pages[0].extract_text().split())
    openings = [
        summary_text(summarise(run)),
        "".join(summary_markdown(summarise(run)).splitlines()[:8]),
        (tmp_path / "report.html").read_text().partition("What this run does not show")[0],
        page.partition("What this run does not show")[0],
    ]
    for opening in openings:
        assert [sentence for sentence in sentences if sentence not in opening] == []


def test_a_merge_adds_the_steps_of_two_seeds_but_not_their_transitions():
    found = said(merged(thorough_run(30, 40), thorough_run(60, seed=2), thorough_run(30, 40)))
    assert "3 generated tests gave 150 steps" in found["Depth"]
    assert "70 of 100 transitions" in found["Guarantee"]


def test_a_thorough_run_of_a_software_build_does_not_make_the_hardware_s_test_thorough():
    summary = merged(run_of({"a": "pass"}), thorough_run(30, claim=device(kind="software")))
    assert "The depth is scenarios" in said(summary)["Depth"]


def test_tests_that_a_budget_left_out_stay_no_gap_beside_a_run_that_was_cut_short():
    broken = run_of({"a": "left"})
    broken.end = RunEnd(broken.end.ended, "the bench stopped answering")
    summary = merged(broken, thorough_run(30, None))
    assert (summary.verdict, summary.complete) == ("pass", True)


def test_a_finding_of_a_merge_is_repeated_with_the_profile_and_seed_of_its_own_run():
    site = thorough_run(seed=9)
    site.start.options["profiles"] = ["station.toml"]
    (finding,) = merged(thorough_run(0, seed=7, verdict="fail"), site).findings
    assert "--profile type.toml --thorough --seed 7 --select generated/transitions/1@T1" in finding.command
