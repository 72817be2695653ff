"""The suite fails a device that is not the reference for each of its seeded faults."""

import pytest

from support.independent_tds import FAULTS, KNOWN_MISSES, PROFILES, IndependentTds
from support.independent_tds.trial import catch, hints


@pytest.mark.parametrize("fault", [fault for fault in FAULTS if fault not in KNOWN_MISSES])
def test_a_fault_earns_a_fail(fault):
    assert catch(fault, hints().get(fault)), f"no case fails for: {FAULTS[fault]}"


@pytest.mark.parametrize("options", [{"fault": "no_such_fault"}, {"variants": ["no_such_variant"]}])
def test_a_misspelt_name_does_not_give_a_sound_device(options):
    with pytest.raises(ValueError, match="no_such"):
        IndependentTds(PROFILES["plain"], **options)
