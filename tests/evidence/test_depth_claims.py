"""`depth: "thorough"` says what ran, not what was asked for."""

import pytest

from support.lab import CASES, program, results

WALK = "generated/walks/1"


def merged(out, *folders):
    assert program("report", *folders, "--out", out, "--format", "html").code == 0
    return results(out)


@pytest.mark.parametrize(
    "options", [("--steps", 0), ("--select", CASES[0]), ("--exclude", "generated")], ids=lambda each: each[0]
)
def test_a_run_without_a_generated_test_is_not_thorough(bench, out, options):
    ended = bench.run(out, "--thorough", *options)
    assert (ended.code, results(out)["depth"]) == (0, "scenarios")
    assert "no generated test was judged" in ended.output


def test_a_cap_is_named_since_the_tests_beyond_it_are_not_listed(bench, out):
    bench.run(out, "--select", WALK, "--select", "generated/phases/1", "--steps", 10)
    (depth,) = [line for line in (out / "summary.md").read_text().splitlines() if "The depth is" in line]
    assert (len(results(out)["cases"]), "capped at 10 steps" in depth, "`" in depth) == (1, True, False)


def test_a_generated_test_makes_a_merge_thorough_only_if_the_monitor_watched_its_scenarios(bench, tmp_path):
    plain, watched, walk, both, again = (tmp_path / name for name in ("a", "b", "c", "d", "e"))
    bench.run(plain)
    bench.run(watched, "--thorough", "--steps", 0)
    bench.run(walk, "--select", WALK, "--steps", 10)
    said = merged(both, plain, walk)
    assert (said["complete"], said["depth"]) == (True, "scenarios")
    assert any("no thorough run judged 3 of the cases" in text for text in said["caveats"])
    assert merged(again, both, walk)["depth"] == "scenarios"
    assert merged(again, plain, watched, walk)["depth"] == "thorough"


def test_a_shortened_test_does_not_pass_for_one_that_broke_later(bench, tmp_path):
    short, broken = tmp_path / "short", tmp_path / "broken"
    bench.run(short, "--select", WALK, "--steps", 3)
    wheels = []

    def unplug(request):
        wheels.extend([request] * (request["op"] == "wheel"))
        if len(wheels) > 5 and "point" in request:
            request["point"] = "nowhere"

    bench.on_request = unplug
    assert bench.run(broken, "--select", WALK).code == 4
    assert merged(tmp_path / "both", short, broken)["verdict"] == "error"


def test_a_capture_says_that_nothing_was_played(bench, out, tmp_path):
    bench.run(out, "--select", CASES[0])
    folders = [tmp_path / "first", tmp_path / "second"]
    for folder in folders:
        assert program("analyse", out / "capture.pcapng", "--out", folder).code == 0
    merged(tmp_path / "both", *folders)
    for folder in (folders[0], tmp_path / "both"):
        opening = (folder / "summary.md").read_text().partition("Cases:")[0]
        assert "Not complete" in opening and "No scenario and no generated test was played" in opening
