import tomllib

import pytest

from support.checkout import EXAMPLES
from tds_conformance.profile_writing import profile_text, template_with
from tds_core.errors import UsageError
from tds_core.profile import parse_profile

CIRCUIT = {"track_circuit": [{"id": "TC1", "pom": False}]}


@pytest.mark.parametrize("name", ["rasta-udp.toml", "diagnostics-4.2.toml", "plugin-bench/profile.toml"])
def test_a_written_profile_reads_back_the_same(name):
    data = tomllib.loads((EXAMPLES / name).read_text(encoding="utf-8"))
    data["lab"] = {"a key": 'Prüf "1"\n[sci]\x1b\x7f C:\\equipment', "rig": {"boards": [{"slot": 1}]}}
    assert tomllib.loads(profile_text(data, "two\nformat = 2")) == data


def test_the_template_takes_values_and_keeps_its_comments():
    text = template_with({"sci": {"tds": "TDS7", "checksum": "0a"}, "lab": {"room": 4}, **CIRCUIT})
    profile = parse_profile(text)
    assert (profile.sci.tds, profile.sci.checksum, profile.lab) == ("TDS7", "0a", {"room": 4})
    assert list(profile.elements) == ["TC1"]
    assert 'checksum = "0a"                 # what the device must answer' in text


def test_data_that_is_no_profile_is_refused():
    with pytest.raises(UsageError, match=r"sci\.pdi_version"):
        template_with({"sci": {"pdi_version": 0}, **CIRCUIT})
