"""Which faults of the independent TDS a thorough run detects, and how good their findings are.

python benchmarks/thorough_faults.py run [NAME]...        the scenarios, and then the generated tests
python benchmarks/thorough_faults.py generated [NAME]...  the generated tests alone
python benchmarks/thorough_faults.py findings [NAME]...   the feature of the first generated test that fails

A NAME is a fault, or a set of blind ones: further, subtle, firmware, product or vendor. The default is the
faults that the scenarios were mended against.

Exits with 1 if `run` misses a fault, or if fewer than nine findings in ten are good.
"""

import argparse
import gc
import sys
from statistics import median

from support.independent_tds import FAULTS, IndependentTds
from support.independent_tds.blind_faults import BLIND_SETS
from support.thorough import faulty_device, steps_of
from tds_core.record import Verdict

MOST_STEPS_OF_A_FINDING = 15


def detect(faults, *, with_features):
    found = []
    for fault in faults:
        trial, device = faulty_device(fault)
        outcomes = trial.run(device, trial.features if with_features else ())
        steps = sum(outcome.monitored.steps for outcome in outcomes if outcome.monitored)
        failed = outcomes[-1].verdict is Verdict.FAIL
        found += [steps] * failed
        print(f"{fault}: {f'{outcomes[-1].case}, {steps} steps' if failed else 'MISSED'}", flush=True)
    print(f"{len(found)} of {len(faults)} faults detected")
    for most in (0, 3000, 30_000):
        print(f"  within {most:,} generated steps: {sum(steps <= most for steps in found)}")
    return len(found) == len(faults) or not with_features


def findings(faults):
    lengths, good = [], 0
    for fault in faults:
        trial, device = faulty_device(fault)
        last = trial.run(device, shrinks=True)[-1]
        if last.verdict is not Verdict.FAIL:
            continue
        feature = last.monitored.feature
        again, correct = (
            trial.replay(IndependentTds(trial.profile, each), feature) for each in (fault, None)
        )
        lengths.append(steps_of(feature))
        short = lengths[-1] <= MOST_STEPS_OF_A_FINDING
        good += short and (again.verdict, correct.verdict) == (Verdict.FAIL, Verdict.PASS)
        print(f"{fault}: {lengths[-1]} steps, faulty {again.verdict}, correct {correct.verdict}", flush=True)
    print(f"{good} of {len(lengths)} findings are good; the median has {median(lengths):g} steps")
    return good >= 0.9 * len(lengths)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("job", choices=("run", "generated", "findings"))
    parser.add_argument("names", nargs="*")
    options = parser.parse_args()
    faults = [fault for name in options.names for fault in BLIND_SETS.get(name, [name])] or list(FAULTS)
    return (
        findings(faults) if options.job == "findings" else detect(faults, with_features=options.job == "run")
    )


if __name__ == "__main__":
    gc.set_threshold(200_000, 50)  # as in the program
    sys.exit(not main())
