"""The scenarios detect each seeded fault of a device that is not the reference."""

import pytest

from support.independent_tds import FAULTS, KNOWN_MISSES, PROFILES, IndependentTds
from support.independent_tds.trial import catch, hints


def known_miss(fault):
    return pytest.param(
        fault, marks=pytest.mark.xfail(reason=KNOWN_MISSES[fault], raises=AssertionError, strict=True)
    )


@pytest.mark.parametrize("fault", [known_miss(fault) if fault in KNOWN_MISSES else fault for fault in FAULTS])
def test_a_fault_earns_a_fail(fault):
    assert catch(fault, hints().get(fault)), f"no case fails for: {FAULTS[fault]}"


@pytest.mark.parametrize("options", [{"fault": "no_such_fault"}, {"variants": ["no_such_variant"]}])
def test_a_misspelt_name_does_not_give_a_sound_device(options):
    with pytest.raises(ValueError, match="no_such"):
        IndependentTds(PROFILES["plain"], **options)
