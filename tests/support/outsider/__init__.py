"""A second TDS, written from the specification alone, with legal quirks and seeded faults.

It shares nothing with the reference but the profile, so the suite cannot lean on the reference's habits.
"""

from support.outsider.device import OutsiderDevice
from support.outsider.faults import FAULT_PROFILES, FAULTS
from support.outsider.profiles import PROFILES, random_profile
from support.outsider.quirks import BENCH_LIMITS, QUIRKS, random_quirks

__all__ = [
    "BENCH_LIMITS",
    "FAULTS",
    "FAULT_PROFILES",
    "PROFILES",
    "QUIRKS",
    "OutsiderDevice",
    "random_profile",
    "random_quirks",
]
