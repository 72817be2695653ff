"""A million explored steps over devices that are correct. None may raise an alarm.

    python benchmarks/explore_alarms.py [STEPS [FIRST_SEED]]

Exits 1 on a fail, an error, or an element that could not be explored.
"""

import gc
import random
import sys
import time
from collections.abc import Iterator
from dataclasses import fields

from explore_common import RememberedWalks

from support import independent_tds
from support.exploring import explore
from support.independent_tds.permitted_variants import random_variants
from support.independent_tds.profiles import random_profile
from tds_conformance.exploration.exploration_run import BUNDLED
from tds_conformance.exploration.explorer import share_out
from tds_conformance.exploration.finding import feature_text
from tds_conformance.suite import bundled_profile
from tds_core.ports import Simulation
from tds_core.profile import Profile
from tds_core.record import Verdict
from tds_model.options import PERMITTED_VARIANTS, Options
from tds_reference import ReferenceDevice

MIXES = 6
DEVICES_TO_A_SEED = 12


def mixed_readings(rng: random.Random) -> Options:
    readings = [field.name for field in fields(Options) if field.type is bool]
    chosen = {name: rng.random() < 0.5 for name in readings}
    return Options(response_delay_ms=rng.choice([0, 450]), boot_ms=rng.choice([0, 5000]), **chosen)


def devices(rng: random.Random) -> Iterator[tuple[str, Profile, Simulation]]:
    """Every variant and quirk alone on the profile with all commands, and mixes of them on every profile."""
    full, *_ = bundled = [bundled_profile(name) for name in BUNDLED]
    for name, options in PERMITTED_VARIANTS.items():
        yield name, full, ReferenceDevice(full, options)
    for profile in bundled:
        for options in [Options(), *(mixed_readings(rng) for _ in range(MIXES))]:
            yield str(options), profile, ReferenceDevice(profile, options)
    plain = independent_tds.PROFILES["plain"]
    for variant_name in independent_tds.PERMITTED_VARIANTS:
        yield variant_name, plain, independent_tds.IndependentTds(plain, None, [variant_name])
    for profile in [*independent_tds.PROFILES.values(), *(random_profile(rng) for _ in range(3))]:
        for variants in (random_variants(rng) for _ in range(MIXES)):
            yield " ".join(variants), profile, independent_tds.IndependentTds(profile, None, variants)


def main(wanted: int = 1_000_000, first_seed: int = 1) -> int:
    every = list(devices(random.Random(first_seed)))
    steps = walks = unjudged = alarms = 0
    for number, (name, profile, device) in enumerate(every):
        if number % DEVICES_TO_A_SEED == 0:
            guide = RememberedWalks()
            gc.collect()
        seed = first_seed + number // DEVICES_TO_A_SEED
        (tallies,) = share_out([profile], -(-(wanted - steps) // (len(every) - number)))
        outcome, finding = explore(profile, device, tallies, seed, guide, shrink=True)
        steps += sum(tally.steps for tally in tallies)
        walks += sum(tally.walks for tally in tallies)
        unjudged += sum(tally.unjudged for tally in tallies)
        doubts = [t.doubt for t in tallies if t.doubt and (t.stuck or t.doubt.verdict is Verdict.ERROR)]
        for alarm in [outcome] if outcome else doubts:
            # Such a bench rightly leaves some elements unexplored.
            if alarm.verdict is not Verdict.INCONCLUSIVE or name not in independent_tds.BENCH_LIMITS:
                alarms += 1
                text = feature_text(finding.walk, seed, alarm.reason, ()) if finding else alarm.reason
                print(
                    f"{alarm.verdict.upper()} {profile.sci.tds} {alarm.element}: {name}\n{text}", flush=True
                )
    print(
        f"{steps:,} steps in {walks:,} walks passed on {len(every)} devices; {unjudged:,} more walks "
        f"could not be judged; {alarms} alarms; {time.process_time():.0f} s of CPU"
    )
    return 1 if alarms else 0


if __name__ == "__main__":
    gc.set_threshold(100_000)
    sys.exit(main(*map(int, sys.argv[1:])))
