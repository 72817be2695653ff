"""An independent TDS, written from the specification alone, with permitted variants and seeded faults.

It shares nothing with the reference but the profile, so the suite cannot lean on the reference's habits.
"""

from support.independent_tds.device import IndependentTds
from support.independent_tds.faults import FAULTS, KNOWN_MISSES
from support.independent_tds.permitted_variants import BENCH_LIMITS, PERMITTED_VARIANTS
from support.independent_tds.profiles import PROFILES

__all__ = ["BENCH_LIMITS", "FAULTS", "KNOWN_MISSES", "PERMITTED_VARIANTS", "PROFILES", "IndependentTds"]
