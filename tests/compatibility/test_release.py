"""The two promises to the users of release 0.1.0.

1. A program that was written against it keeps working: commands, options, exit codes, phrases and case ids.
2. What was stored with it opens whole.
"""

import gc
import json
import shutil
import tarfile
import tomllib
from contextlib import contextmanager
from pathlib import Path

import jsonschema
import pytest
import typer.main
from typer.testing import CliRunner

import tds_steps.phrases  # noqa: F401 - registers them
from support.independent_tds import IndependentTds
from support.serving import free_link, serving, write_profile
from tds_conformance.cli import app
from tds_conformance.suite import plan_suite
from tds_core.profile import load_profile
from tds_steps.vocabulary import PHRASES, TERMS, parse_step

RELEASE = Path(__file__).with_name("release-0.1.0")
INTERFACE = json.loads((RELEASE / "interface.json").read_text(encoding="utf-8"))
STORED_RUNS = ["run", "merged", "exploration"]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(RELEASE / "written.tar.xz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(folder)
    return folder


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


def program(*words, code=0):
    ended = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    gc.unfreeze()
    assert ended.exit_code == code, ended.output
    return ended.output


@contextmanager
def device(folder, fault=None):
    """Serves the device of the stored runs, and gives its profile."""
    settings = tomllib.loads((RELEASE / "profile.toml").read_text(encoding="utf-8"))
    settings["bench"]["link"] = free_link()
    with serving(settings, lambda profile: IndependentTds(profile, fault)):
        yield write_profile(folder / "profile.toml", settings)


def lost(old, new, place=""):
    """The places at which `new` lacks or changes a value of `old`. It may have more keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        return [gap for key in old for gap in lost(old[key], new.get(key, "missing"), f"{place}.{key}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [gap for index, item in enumerate(old) for gap in lost(item, new[index], f"{place}[{index}]")]
    return [] if old == new else [f"{place}: {old!r} became {new!r}"]


def by_key(entries, key, *values):
    return {entry[key]: {name: entry[name] for name in values or entry} for entry in entries}


def without_closed_objects(schema):
    """Later releases may add keys."""
    if isinstance(schema, list):
        return [without_closed_objects(item) for item in schema]
    if isinstance(schema, dict):
        kept = (item for item in schema.items() if item != ("additionalProperties", False))
        return {key: without_closed_objects(value) for key, value in kept}
    return schema


@pytest.mark.parametrize("name", INTERFACE["commands"])
def test_a_command_keeps_its_options_and_requires_no_new_one(name):
    today = {}
    for place, parameter in enumerate(typer.main.get_command(app).commands[name].params, start=1):
        traits = {
            "required": parameter.required,
            "flag": getattr(parameter, "is_flag", False),
            "repeats": parameter.multiple or parameter.nargs == -1,
        }
        for word in parameter.opts if parameter.param_type_name == "option" else [f"argument {place}"]:
            today[word] = {trait for trait, holds in traits.items() if holds}
    released = {word: set(traits.split()) for word, traits in INTERFACE["commands"][name].items()}
    assert released.keys() <= today.keys()
    for word, traits in today.items():
        assert "required" not in traits or "required" in released.get(word, ()), word
    for word, traits in released.items():
        assert ("flag" in traits) == ("flag" in today[word]), word
        assert "repeats" not in traits or "repeats" in today[word], word


def test_every_phrase_and_term_is_still_understood(written):
    assert set(INTERFACE["phrases"]) <= {phrase.wording for phrase in PHRASES}
    for name, wordings in INTERFACE["terms"].items():
        assert set(wordings) <= set(TERMS[name]), name
    for text in read(written / "steps.json"):
        assert parse_step(text).phrase


def test_the_case_ids_are_the_same(written):
    released = read(written / "case-ids.json")
    for name, profiles in (
        ("reference", []),
        ("every-table.toml", [load_profile(RELEASE / "every-table.toml")]),
    ):
        assert sorted(item.case.id for item in plan_suite(profiles).cases) == released[name]


@pytest.mark.parametrize("name", ["profile", "bench"])
def test_a_schema_of_input_keeps_its_keys_and_choices_and_requires_no_new_key(written, name):
    old, new = read(written / f"{name}.schema.json"), json.loads(program("schema", name))
    for title, before in {"": old, **old["$defs"]}.items():
        now = new["$defs"][title] if title else new
        assert set(now.get("required", ())) <= set(before.get("required", ())), title
        for key, value in before.get("properties", {}).items():
            assert set(value.get("enum", ())) <= set(now["properties"][key].get("enum", ())), (title, key)


def test_a_profile_with_each_kind_of_table_means_the_same(written):
    today = load_profile(RELEASE / "every-table.toml").model_dump(mode="json")
    assert lost(read(written / "every-table.json"), today) == []


def test_the_same_device_gets_the_same_results_and_its_deviations_still_hold(written, tmp_path):
    out, files = (
        tmp_path / "out",
        [f"--{name}={RELEASE / name}.toml" for name in ("deviations", "attestations")],
    )
    with device(tmp_path, "vacant_late") as profile:
        program("run", "--profile", profile, "--select", "SD-2.1.1", "--out", out, *files)
    old, new = read(written / "run" / "results.json"), read(out / "results.json")
    jsonschema.validate(new, without_closed_objects(read(written / "results.schema.json")))
    assert (new["verdict"], new["exit_code"], new["stale_deviations"]) == ("fail", 0, [])
    assert new["attestations"] == old["attestations"]
    case_keys = ("id", "sd", "element", "verdict", "failed")
    assert by_key(new["cases"], *case_keys) == by_key(old["cases"], *case_keys)
    assert lost(*(by_key(results["requirements"], "key", "verdict") for results in (old, new))) == []
    assert {path.name for path in (written / "run").iterdir()} <= {path.name for path in out.iterdir()}
    program("compare", written / "run", out)


@pytest.mark.parametrize(
    ("feature", "fault", "code"),
    [("national", None, 0), ("finding", None, 0), ("finding", "negative_count_heals", 1)],
)
def test_a_labs_own_feature_and_a_finding_of_explore_still_run(written, tmp_path, feature, fault, code):
    path = RELEASE / "national.feature" if feature == "national" else written / "exploration/finding.feature"
    with device(tmp_path, fault) as profile:
        program("run", "--profile", profile, "--features", path, "--out", tmp_path / "out", code=code)


@pytest.mark.parametrize("name", STORED_RUNS)
def test_a_stored_run_is_verified_and_drawn_again_with_all_its_results(written, tmp_path, name):
    program("verify", written / name)
    program("report", written / name, "--out", tmp_path, "--format", "html", "--format", "csv")
    old, new = read(written / name / "results.json"), read(tmp_path / "results.json")
    del old["caveats"]  # sentences, whose wording may improve
    if name == "exploration":  # the release called a requirement passed without its bundled cases
        counts = old["requirement_counts"]
        counts["pass"], counts["partial"] = 0, counts["partial"] + counts["pass"]
        for requirement in old["requirements"]:
            requirement["verdict"] = {"pass": "partial"}.get(requirement["verdict"], requirement["verdict"])
    for results in (old, new):
        results["requirements"] = by_key(results["requirements"], "key", "id", "verdict", "cases", "rests_on")
    assert lost(old, new) == []
    program("verify", tmp_path)
    program("compare", written / name / "results.json", tmp_path)


def test_a_stored_run_is_drawn_as_a_pdf_in_its_own_folder_and_keeps_its_record(written, tmp_path):
    folder = shutil.copytree(written / "run", tmp_path / "run")
    program("report", folder)
    assert (folder / "report.pdf").read_bytes().startswith(b"%PDF")
    assert (folder / "record.jsonl").read_bytes() == (written / "run" / "record.jsonl").read_bytes()
    program("verify", folder)


def test_the_csv_columns_keep_their_places(written, tmp_path):
    program("report", written / "merged", "--out", tmp_path, "--format", "csv")
    for name in ("cases.csv", "requirements.csv"):
        old, new = (
            (folder / name).read_text(encoding="utf-8").splitlines()[0].split(",")
            for folder in (written / "merged", tmp_path)
        )
        assert new[: len(old)] == old, name


def test_stored_runs_can_be_merged(written, tmp_path):
    program("report", written / "run", written / "exploration", "--out", tmp_path, "--format", "csv")
    failed = [
        {case["id"] for case in read(folder / "results.json")["cases"] if case["verdict"] == "fail"}
        for folder in (written / "run", written / "exploration", tmp_path)
    ]
    assert failed[0] | failed[1] == failed[2]
