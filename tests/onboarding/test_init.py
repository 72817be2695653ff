import re

from tds_core.profile import load_profile, parse_profile


def test_init_writes_a_profile_that_loads_with_and_without_its_optional_keys(cli, tmp_path):
    assert cli("init").returncode == 0
    assert load_profile(tmp_path / "profile.toml").packages == ["AC", "TC", "TDP", "FC-P", "UFL"]
    everything = parse_profile(re.sub(r"(?m)^#(?=\S)", "", (tmp_path / "profile.toml").read_text()))
    assert everything.sci.rasta and everything.diagnostics and everything.axle_counter[0].sweep_fails


def test_init_never_overwrites(cli, tmp_path):
    (tmp_path / "lab.toml").write_text("a day's work")
    result = cli("init", "lab.toml")
    assert (result.returncode, (tmp_path / "lab.toml").read_text()) == (2, "a day's work")
    assert "lab.toml: already exists" in result.stderr


def test_init_makes_a_missing_folder_and_names_an_impossible_one(cli, tmp_path):
    assert cli("init", "--profile", "new/lab.toml").returncode == 0
    result = cli("init", "new/lab.toml/other.toml")
    assert (result.returncode, "cannot be written" in result.stderr) == (2, True)
