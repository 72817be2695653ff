"""A second TDS, written from the specification alone, with legal quirks and seeded faults.

It shares nothing with the reference but the profile, so the suite cannot lean on the reference's habits.
"""

from support.outsider.device import OutsiderDevice
from support.outsider.faults import FAULTS, KNOWN_MISSES
from support.outsider.profiles import PROFILES
from support.outsider.quirks import BENCH_LIMITS, QUIRKS

__all__ = ["BENCH_LIMITS", "FAULTS", "KNOWN_MISSES", "PROFILES", "QUIRKS", "OutsiderDevice"]
