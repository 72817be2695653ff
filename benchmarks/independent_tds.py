"""The whole suite against the independent TDS: every fault, every permitted variant, and seeded mixes.

python benchmarks/independent_tds.py faults [--record] [NAME]...
python benchmarks/independent_tds.py variants [NAME]...
python benchmarks/independent_tds.py mixes [--seed N] [--count N]

Exits with 1 if a fault gets through that is not known to, or if a legal device earns a `fail` or an `error`.
"""

import argparse
import json
import sys
from collections import Counter

from support.independent_tds import (
    BENCH_LIMITS,
    FAULTS,
    KNOWN_MISSES,
    PERMITTED_VARIANTS,
)
from support.independent_tds.trial import HINTS, catch, having, hints, mix, trial_of


def faults(options):
    recorded = hints()
    names = options.names or list(FAULTS)
    missed = set()
    for fault in names:
        case = catch(fault, recorded.get(fault))
        print(f"{fault}: {case.id if case else 'MISSED'}", flush=True)
        if case:
            recorded[fault] = case.feature
        else:
            missed.add(fault)
    if options.record:
        kept = {fault: recorded[fault] for fault in FAULTS if fault in recorded}
        HINTS.write_text(json.dumps(kept, indent=2) + "\n", encoding="utf-8")
    print(f"{len(names) - len(missed)} of {len(names)} faults caught")
    return missed <= KNOWN_MISSES.keys()


def acquitted(label, outcomes, limited=False):
    print(f"{label}: {dict(Counter(outcome.verdict.value for outcome in outcomes))}", flush=True)
    wrong = having(outcomes, "fail", "error")
    undecided = {} if limited else having(outcomes, "inconclusive")
    for case, reason in list((wrong or undecided).items())[:3]:
        print(f"    {case}: {reason}")
    return not wrong


def variants(options):
    results = [
        acquitted(variant_name, trial_of("plain").run(variants=[variant_name]), variant_name in BENCH_LIMITS)
        for variant_name in options.names or PERMITTED_VARIANTS
    ]
    print(f"{sum(results)} of {len(results)} variants without a fail or an error")
    return all(results)


def mixes(options):
    results = []
    for seed in range(options.seed, options.seed + options.count):
        name, trial, arguments = mix(seed)
        outcomes = trial.run(**arguments)
        label = f"seed {seed}, {name}{', at once' if arguments['at_once'] else ''}"
        results.append(acquitted(label, outcomes, limited=name == "tight"))
    print(f"{sum(results)} of {len(results)} mixes without a fail or an error")
    return all(results)


def main():
    sweeps = {"faults": faults, "variants": variants, "mixes": mixes}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sweep", choices=sweeps)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--record", action="store_true", help="note which feature catches each fault")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=100)
    options = parser.parse_intermixed_args()
    return 0 if sweeps[options.sweep](options) else 1


if __name__ == "__main__":
    sys.exit(main())
