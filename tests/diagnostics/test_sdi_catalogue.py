import pytest

from support.checkout import facts
from tds_core import catalogue
from tds_core.catalogue import sdi


def test_both_versions_are_in_the_catalogue_under_their_own_keys():
    found = [each for each in catalogue.requirements().values() if each.document == "Eu.Doc.81"]
    assert [sum(each.version == version for each in found) for version in ("4.2", "4.0")] == [169, 92]
    assert {each.version for each in found if each.id == "Eu.SDI-TDS.585"} == {"4.2", "4.0"}
    assert {each.id for each in found if each.inspection} == {"Eu.SDI-TDS.534"}


@pytest.mark.parametrize("version", sdi.VERSIONS)
def test_every_row_is_as_extracted(version):
    for source in facts("eu-doc-81")[version]:
        row = sdi.model(version).rows[int(source["id"].rpartition(".")[2])]
        assert (type(row).__name__.lower(), list(row.packages)) == (source["model_type"], source["packages"])
        for key in ("name", "owner", "supertype", "data_type", "sampling_ms", "value"):
            assert getattr(row, key, None) == source.get(key), (source["id"], key)
        if isinstance(row, sdi.Attribute):
            assert row.optional == (source["optionality"] == "optional")
            assert row.length == ((source["array_length"] or 0) if source["is_array"] else None)
