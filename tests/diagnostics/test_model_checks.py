from dataclasses import replace

import pytest

from support.diagnostic_servers import OddDiagnostics, example, findings, with_verdict
from tds_conformance.adequacy.diagnostic_faults import FaultyDiagnostics, faults
from tds_core.catalogue import sdi
from tds_core.diagnostics import Value
from tds_reference import ReferenceDevice
from tds_reference.diagnostics.values import ReferenceDiagnostics

PROFILE = example()
SURVEY = ReferenceDiagnostics(PROFILE, ReferenceDevice(PROFILE)).connect()


def changed(name, /, **changes):
    """The reference's survey with every variable of that name changed."""

    def variables(owner):
        return tuple(replace(each, **changes) if each.name == name else each for each in owner.variables)

    return replace(
        SURVEY, instances=tuple(replace(each, variables=variables(each)) for each in SURVEY.instances)
    )


def without(kind):
    return replace(SURVEY, instances=tuple(each for each in SURVEY.instances if kind not in each.lineage))


def with_literals(name, *literals):
    others = [each for each in SURVEY.enumerations if each.lineage[0] != name]
    (own,) = set(SURVEY.enumerations) - set(others)
    return replace(SURVEY, enumerations=(*others, replace(own, literals=literals)))


@pytest.mark.parametrize("version", sdi.VERSIONS)
def test_the_reference_passes_every_row_without_a_remark(version):
    profile = example(version)
    found = findings(profile, ReferenceDiagnostics(profile, ReferenceDevice(profile)).connect())
    assert {(each.verdict, each.remarks) for each in found.values()} == {("pass", ())}


@pytest.mark.parametrize("version", sdi.VERSIONS)
def test_each_fault_of_the_model_fails_exactly_its_row(version):
    profile = example(version)
    planted = [fault for fault in faults(version) if fault.in_model]
    assert len(planted) == {"4.2": 82 + 48 + 44, "4.0": 36 + 31 + 29}[version]
    for fault in planted:
        survey = FaultyDiagnostics(profile, ReferenceDevice(profile), fault).connect()
        assert with_verdict("fail", findings(profile, survey)) == {fault.row.number}, fault.name


@pytest.mark.parametrize(("version", "optional"), [("4.2", {553, 568, 581, 590}), ("4.0", {553, 581})])
def test_a_legal_server_of_another_shape_passes(version, optional):
    profile = example(version)
    found = findings(profile, OddDiagnostics(profile, ReferenceDevice(profile)).connect())
    assert found.keys() - with_verdict("pass", found) == with_verdict("not-applicable", found) == optional


@pytest.mark.parametrize(
    ("name", "number", "changes"),
    [
        ("FillingLevel", 585, {"data_type": ("Int32",), "value": Value(-1, "Int32")}),
        ("FillingLevel", 585, {"data_type": ("Number", "BaseDataType")}),
        ("FillingLevel", 585, {"name": "FILLINGLEVEL"}),
        ("FillingLevel", 585, {"writable": True}),
        ("FillingLevel", 585, {"namespace": "urn:vendor"}),
        ("CounterDrfcFc", 584, {"data_type": ("Int64",), "value": Value(0, "Int64")}),
        ("ReceiverThreshold", 771, {"data_type": ("Double",), "value": Value(1.0, "Double")}),
    ],
)
def test_a_departure_from_the_nodeset_alone_is_a_remark(name, number, changes):
    found = findings(PROFILE, changed(name, **changes))
    assert with_verdict("pass", found) == found.keys()
    assert [row for row, finding in found.items() if finding.remarks] == [number]


@pytest.mark.parametrize(
    ("name", "number", "changes", "words"),
    [
        ("FillingLevel", 585, {"value": Value()}, "no value"),
        ("FillingLevel", 585, {"value": Value(1.0, "Float")}, "found Float"),
        ("FillingLevel", 585, {"rank": 1}, "as an array"),
        ("CounterDrfcFc", 584, {"data_type": ("UInt16",)}, "expected Long"),
        ("OccupancyStatus", 658, {"data_type": ("Int32",)}, "found Int32"),
        ("OccupancyStatus", 658, {"data_type": ("PassingStatus", "Enumeration")}, "found PassingStatus"),
        ("OccupancyStatus", 658, {"value": Value(9, "Int32")}, "found 9"),
        ("OccupancyStatus", 658, {"sampling_ms": 1000}, "every 250 ms"),
    ],
)
def test_a_departure_from_the_document_fails(name, number, changes, words):
    found = findings(PROFILE, changed(name, **changes))
    assert with_verdict("fail", found) == {number}
    assert words in found[number].reason


def test_a_value_that_cannot_be_read_is_inconclusive():
    found = findings(PROFILE, changed("FillingLevel", value=Value(status="BadUserAccessDenied")))
    assert found.keys() - with_verdict("pass", found) == with_verdict("inconclusive", found) == {585}


def identified(value, **changes):
    def variables(owner):
        return tuple(
            replace(each, value=value, **changes) if each.name == "Operationalidentifier" else each
            for each in owner.variables
        )

    return replace(
        SURVEY,
        instances=tuple(
            replace(each, variables=variables(each)) if each.name == "TVPS_1" else each
            for each in SURVEY.instances
        ),
    )


@pytest.mark.parametrize("padding", [b"_", b"\0", b" "])
def test_an_identifier_may_be_a_byte_string_with_any_padding(padding):
    survey = identified(Value(b"TVPS_1".ljust(20, padding), "ByteString"), data_type=("ByteString",), rank=-1)
    assert findings(PROFILE, survey)[578].verdict == "pass"


@pytest.mark.parametrize("identifier", [b"TVPS_1", b"TVPS_9".ljust(20, b"_")])
def test_a_short_or_a_wrong_identifier_fails(identifier):
    assert with_verdict("fail", findings(PROFILE, identified(Value(tuple(identifier), "Byte")))) == {578}


def test_two_nodes_for_one_element_fail():
    twin = replace(next(each for each in SURVEY.instances if each.name == "TDP_1"), node="nsu=x;i=1")
    found = findings(PROFILE, replace(SURVEY, instances=(*SURVEY.instances, twin)))
    assert with_verdict("fail", found) == {573}


def test_a_missing_element_fails_its_class_and_hides_its_attributes():
    found = findings(PROFILE, without("TvpSectionAxleCounterType"))
    assert with_verdict("fail", found) == {582}
    assert found[585].verdict == "inconclusive"


def test_an_element_that_the_profile_does_not_declare_is_not_judged():
    other = next(
        each for each in identified(Value(tuple(b"X" * 20), "Byte")).instances if each.name == "TVPS_1"
    )
    bare = replace(other, node="nsu=x;i=1", variables=[v for v in other.variables if v.is_property])
    found = findings(PROFILE, replace(SURVEY, instances=(*SURVEY.instances, bare)))
    assert with_verdict("pass", found) == found.keys()


def test_a_product_need_not_have_every_kind_of_detection_device():
    found = findings(PROFILE, without("DetectionDevicePunctiformPresenceSensorType"))
    assert found.keys() - with_verdict("pass", found) == with_verdict("not-applicable", found)
    assert with_verdict("not-applicable", found) == {554, 570, 571, 775, 776, 777}


def test_a_track_circuit_needs_a_device_unless_the_profile_says_that_there_is_none():
    survey = without("DetectionDeviceLinearType")
    assert with_verdict("fail", findings(PROFILE, survey)) == {555}
    found = findings(example(no_interface=["DetectionDeviceLinear"]), survey)
    assert not with_verdict("fail", found) | with_verdict("inconclusive", found)


def test_the_nodesets_own_literals_pass():
    survey = with_literals("AbilityToFCStatus", ("Unknow", 0), ("Not_able", 1), ("IsAble", 2))
    found = findings(PROFILE, survey)
    assert with_verdict("pass", found) == found.keys()
    assert "0 (Unknow)" in found[659].remarks[0]
    assert "IsAble" in found[660].remarks[0]


@pytest.mark.parametrize(
    ("literals", "rows"),
    [
        ([("NotAble", 2), ("Able", 1)], {660, 661}),
        ([("NotAble", 2), ("Able", 2)], {661}),
        ([("NotAble", 1)], {660}),
        ([], {659}),
    ],
)
def test_faulty_literals_fail(literals, rows):
    assert with_verdict("fail", findings(PROFILE, with_literals("AbilityToFCStatus", *literals))) == rows


def test_a_server_of_the_other_version_is_named_as_such():
    found = findings(example("4.0"), SURVEY)
    assert "presents SDI-TDS 4.2, not the profile's 4.0" in found[588].reason
    assert found[588].verdict == "fail"
