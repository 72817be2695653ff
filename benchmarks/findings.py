"""How well findings match faults: whole runs of the independent TDS with one fault, and with two.

python benchmarks/findings.py [--pairs N] [--seed N]

Exits with 1 if a target is missed.
"""

import argparse
import random
import statistics
import sys
import tempfile
from collections import Counter
from pathlib import Path

from support.false_vacant import shows_false_vacant
from support.faulty_runs import faulty_run
from support.independent_tds import FAULTS
from support.independent_tds.faults import FAULT_PROFILES
from tds_reports.deviations import load_deviations
from tds_reports.findings.deviations_file import deviations_toml
from tds_reports.summary import summarise

# Faults that only delay a rejection or alter a change trigger.
HARMLESS = [name for name in FAULTS if "trigger" in name or name.endswith("rejection_late")]


def excusing(findings):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "deviations.toml"
        path.write_text(deviations_toml(findings, {}), encoding="utf-8")
        return load_deviations(path)


def single_faults():
    """Gives the findings of each fault that is detected, and whether the targets are met."""
    found, false_vacant, not_led, not_excused = {}, 0, [], []
    for fault in FAULTS:
        run = faulty_run(fault, profile_name=FAULT_PROFILES.get(fault, "plain"))
        findings = summarise(run).findings
        print(f"{fault}: {', '.join(finding.id for finding in findings) or 'not detected'}", flush=True)
        if findings:
            found[fault] = findings
            false_vacant += (dangerous := any(map(shows_false_vacant, run.outcomes.values())))
            not_led += [fault] * (dangerous and not findings[0].wrong_side)
            not_excused += [fault] * (summarise(run, excusing(findings)).exit_code != 0)
    counts = list(map(len, found.values()))
    few = sum(count <= 3 for count in counts)
    alarming = [fault for fault in HARMLESS if any(each.wrong_side for each in found.get(fault, ()))]
    print(f"faults by their number of findings: {sorted(Counter(counts).items())}")
    print(f"median {statistics.median(counts)}; at most three for {few} of {len(counts)} detected faults")
    print(f'{false_vacant} gave a false "vacant"; not led by a wrong-side finding: {not_led}')
    print(f"{len(HARMLESS)} only delay a rejection or alter a trigger; with a wrong-side finding: {alarming}")
    print(f"not exit 0 with their own deviations file: {not_excused}")
    grouped = statistics.median(counts) == 1 and few >= 0.9 * len(counts)
    return found, grouped and not (not_led or alarming or not_excused)


def pairs(found, count, seed):
    """Two faults are unrelated if they cite different requirements or rulings. Nothing else picks them."""
    rng, names = random.Random(seed), [fault for fault in found if fault not in FAULT_PROFILES]
    drawn = (tuple(rng.sample(names, 2)) for _ in range(100 * count))
    unrelated = [pair for pair in drawn if len({FAULTS[fault].split(":")[0] for fault in pair}) == 2]
    apart = noticed = 0
    for pair in unrelated[:count]:
        run = faulty_run(pair)
        shown = {finding.id for finding in summarise(run).findings}
        first, second = ({finding.id for finding in found[fault]} for fault in pair)
        both = bool(shown & first - second and shown & second - first)
        fails = summarise(run, excusing(found[pair[0]])).exit_code == 1
        apart, noticed = apart + both, noticed + fails
        print(
            f"{' + '.join(pair)}: {'apart' if both else 'NOT APART'}{'' if fails else ', EXCUSED'}",
            flush=True,
        )
    print(f"{apart} of {count} pairs show as separate findings")
    print(f"{noticed} of {count} exit 1 with the deviations file of the first fault")
    return apart >= 0.9 * count and noticed >= apart


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--pairs", type=int, default=50)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    found, met = single_faults()
    return 0 if pairs(found, options.pairs, options.seed) and met else 1


if __name__ == "__main__":
    sys.exit(main())
