"""One run is about one device."""

import json

import pytest

from support.lab import FAULT, contents, program, results, stopped_after, tdp


def begun(bench, out):
    with stopped_after(1):
        assert bench.run(out).code == 4


def benches(folder):
    (device,) = results(folder)["devices"]
    return [
        (each["bench"], each["pdi_version"], each["checksum"], each["refused"]) for each in device["benches"]
    ]


@pytest.mark.parametrize(
    ("other", "words"),
    [
        ({"checksum": "bb02"}, "the checksum was aa01 and is bb02"),
        ({"checksum": ""}, "the checksum was aa01 and is empty"),
        ({"pdi_version": 4}, "the PDI version was 3 and is 4"),
        ({"reference": True}, "the implementation was not named and is 'reference'"),
    ],
)
def test_resuming_on_another_device_is_refused_and_changes_nothing(bench, out, other, words):
    begun(bench, out)
    before = contents(out)
    bench.install(**other)
    code, printed = bench.resume(out)
    assert (code, words in printed, contents(out) == before) == (2, True, True), printed
    bench.install()
    assert (bench.resume(out).code, results(out)["complete"]) == (0, True)


def test_a_device_that_changes_during_a_run_stops_it_and_earns_no_pass(bench, out):
    def swap(request):
        if request["op"] == "wheel" and '"outcome"' in (out / "record.jsonl").read_text():
            bench.on_request = lambda _: None
            bench.install("bb02")

    bench.on_request = swap
    assert bench.run(out).code == 4
    assert [case["verdict"] for case in results(out)["cases"]].count("pass") == 1
    assert benches(out) == [(1, 3, "aa01", False), (1, 3, "bb02", True)]
    assert bench.resume(out).code == 2
    bench.install()
    assert (bench.resume(out).code, results(out)["complete"]) == (0, True)
    assert "Another device answered" in " ".join(results(out)["caveats"])


def test_every_bench_is_identified_and_different_checksums_are_a_limit(real_page, new_bench, out):
    first, second = new_bench("first"), new_bench("second")
    second.install("bb02")
    second.save(sci={"grace_ms": 9000})
    assert first.run(out, "--profile", second.path, "--select", "SD-2.3.1").code == 0
    assert benches(out) == [(1, 3, "aa01", False), (2, 3, "bb02", False)]
    assert "The benches gave different checksums: aa01 (bench 1), bb02 (bench 2)." in results(out)["caveats"]
    assert "Unlike the first profile, bench 2 has sci.grace_ms = 9000." in results(out)["caveats"]
    assert "bb02" in (out / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("reference_first", [True, False])
def test_the_reference_and_a_product_cannot_share_a_run(new_bench, out, reference_first):
    first, second = new_bench("first"), new_bench("second")
    (first if reference_first else second).install(reference=True)
    code, printed = first.run(out, "--profile", second.path)
    assert (code, "'reference'" in printed, out.exists()) == (2, True, False)


def test_a_resume_accepts_and_records_another_lab_table_and_address(real_page, new_bench, out):
    first, moved = new_bench("first"), new_bench("moved")
    begun(first, out)
    moved.save(lab={"operator": "second shift"})
    with stopped_after(1):
        assert moved.resume(out).code == 4
    assert program("run", "--resume", out).code == 0  # with the profile that was given last
    one, two = results(out)["resumptions"]
    links = [bench.settings["bench"]["link"] for bench in (first, moved)]
    assert sorted(tuple(change.values()) for change in one["changes"]) == [
        ("bench.link", *links),
        ("lab.operator", "first shift", "second shift"),
    ]
    assert (one["operator"], two["changes"]) == ("second shift", [])
    assert "second shift" in (out / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("tables", "keys"),
    [
        (
            {"tdp": [tdp("P1", 3000)], "sci": {"grace_ms": 9}},
            ["tdp[1].delay_ms was 2000 and is 3000", "sci.grace_ms"],
        ),
        ({"bench": {"options": {"channel": 2}}, "lab": {"place": "yard"}}, ["bench.options"]),
        ({"bench": {"link": "serial:COM9?baud=9600"}}, ["bench.link"]),
    ],
)
def test_a_resume_names_the_keys_that_it_refuses(bench, out, tables, keys):
    begun(bench, out)
    bench.save(**tables)
    code, printed = bench.resume(out)
    assert (code, [key for key in keys if key not in printed], "lab.place" in printed) == (2, [], False)


def test_an_element_that_the_profile_omits_is_listed(bench, out):
    bench.install(tdp=[tdp("P1"), tdp("P9")])
    assert bench.run(out).code == 0
    assert results(out)["undeclared_elements"] == ["P9"]
    assert any("P9" in limit for limit in results(out)["caveats"])


def test_a_merge_joins_different_checksums_only_where_the_profiles_differ(new_bench, tmp_path):
    first, second = new_bench("first"), new_bench("second")
    second.install("bb02")
    folders = [tmp_path / name for name in "ab"]
    merge = ("report", *folders, "--out", tmp_path / "both", "--format", "html")
    first.run(folders[0])
    second.run(folders[1])
    code, printed = program(*merge)
    assert (code, "aa01 in a, and bb02 in b" in printed) == (2, True)

    second.save(tdp=[tdp("P1", 3000)])
    second.install("bb02")
    second.run(folders[1])
    assert program(*merge).code == 0
    limit = "The merged runs gave different checksums: aa01 (TDS), bb02 (TDS (run 2))."
    assert limit in results(tmp_path / "both")["caveats"]


def test_a_stored_run_that_changed_its_device_is_not_complete(bench, out, tmp_path):
    bench.install(fault=FAULT)
    bench.run(out)
    lines = [json.loads(line) for line in (out / "record.jsonl").read_text().splitlines()]
    (index,) = [index for index, line in enumerate(lines) if "seen" in line]
    released = ("name", "clock", "implementation", "ops", "events", "by_hand", "checksum")
    seen = {key: lines[index]["seen"][key] for key in released}
    lines[index : index + 1] = [{"seen": seen | {"implementation": "reference"}}, {"seen": seen}]
    stored = tmp_path / "stored"
    stored.mkdir()
    (stored / "record.jsonl").write_text("".join(json.dumps(line) + "\n" for line in lines))
    assert program("report", stored, "--format", "html").code == 0
    assert (results(stored)["complete"], results(stored)["implementation"]) == (False, "reference")
    assert program("report", stored, out, "--out", tmp_path / "both").code == 2


def test_a_resume_takes_no_further_bench_with_laxer_values(bench, new_bench, out):
    begun(bench, out)
    second = new_bench("second")
    second.save(sci={"grace_ms": 9000})
    code, printed = bench.resume(out, "--profile", second.path)
    assert (code, "bench 2 has sci.grace_ms = 9000" in printed) == (2, True)
