"""How many of the mutants that are not equivalent `explore` finds alone, and how short its findings are.

    python benchmarks/explore_mutants.py [SAMPLE [SEED...]]

Each seed draws its own sample. Exits 1 below 95 % on any seed, or if a false vacant takes over ten steps.
"""

import gc
import random
import sys
import time
from statistics import median

from explore_common import RememberedWalks

from support.exploring import FALSE_VACANTS, explore
from tds_conformance.adequacy.equivalents import kept_equivalents
from tds_conformance.adequacy.mutants import Mutant, mutants
from tds_conformance.commands.explore import DEFAULT_STEPS
from tds_conformance.exploration.exploration_run import BUNDLED
from tds_conformance.exploration.explorer import Finding, share_out
from tds_conformance.suite import bundled_profile
from tds_core.record import Verdict
from tds_model.inputs import kind_of
from tds_model.options import Options
from tds_reference import ReferenceDevice

SHARE_WANTED, MOST_STEPS = 0.95, 10
OPTIONS = Options(boot_ms=1500)  # as under `mutate`


def killable() -> list[Mutant]:
    equivalents = kept_equivalents()
    if equivalents is None:
        sys.exit("the tables have changed since the search for equivalent mutants")
    return [mutant for key, mutant in sorted(mutants().items()) if key not in equivalents]


def hunt(
    mutant: Mutant, seed: int, guide: RememberedWalks, *, shrink: bool = False
) -> tuple[int | None, Finding | None]:
    """The steps that passed before the first `fail`, or None. Elements of a kind that the mutant leaves alone
    are passed over, and their share of the steps goes unused."""
    profiles, tables, steps = [bundled_profile(name) for name in BUNDLED], mutant.tables(), 0
    for profile, tallies in zip(profiles, share_out(profiles, DEFAULT_STEPS), strict=True):
        tallies = [
            tally for tally in tallies if mutant.element_model in ("connection", kind_of(tally.element))
        ]
        device = ReferenceDevice(profile, OPTIONS, tables)
        outcome, finding = explore(profile, device, tallies, seed, guide, shrink)
        steps += sum(tally.steps for tally in tallies)
        if outcome and outcome.verdict is Verdict.FAIL:
            return steps, finding
    return None, None


def measure(sample: int, seed: int) -> bool:
    guide, found = RememberedWalks(), []
    for mutant in random.Random(seed).sample(killable(), sample):
        steps, _ = hunt(mutant, seed, guide)
        if steps is None:
            print(f"  missed {mutant.id}", flush=True)
        else:
            found.append(steps)
        if steps is not None and len(found) % 50 == 0:
            print(f"  {len(found)} found so far", file=sys.stderr, flush=True)
    print(f"seed {seed}: found {len(found)} of {sample}, half of them within {median(found):.0f} steps")
    short = True
    for ruling, key in FALSE_VACANTS.items():
        _, finding = hunt(mutants()[key], seed, guide, shrink=True)
        if finding:
            walk = finding.walk
            print(f"  {ruling}: {len(walk.moves)} steps, {len(walk.lines)} with Given and Then", flush=True)
        else:
            print(f"  {ruling}: not found", flush=True)
        short &= finding is not None and len(finding.walk.moves) <= MOST_STEPS
    return short and len(found) >= SHARE_WANTED * sample


def main(sample: int = 200, *seeds: int) -> int:
    met = [measure(sample, seed) for seed in seeds or (1, 2, 3)]
    print(f"{time.process_time():.0f} s of CPU")
    return 0 if all(met) else 1


if __name__ == "__main__":
    gc.set_threshold(100_000)
    sys.exit(main(*map(int, sys.argv[1:])))
