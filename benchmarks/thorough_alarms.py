"""Whether a thorough run fails a correct device.

python benchmarks/thorough_alarms.py reference|independent|mixes [--seed N]
python benchmarks/thorough_alarms.py races [--seed N]
python benchmarks/thorough_alarms.py rasta [--steps N]

On the virtual clock, the devices of a profile share its scenarios and generated tests, so that all are given.
`races` gives stimuli so close together that a device may notice them in another order.
`rasta` serves the reference with examples/rasta-udp.toml, on the real clock, beside a busy loop on each core.
Exits with 1 at a `fail` or an `error`, or if 2% of the stimuli go unjudged.
"""

import argparse
import gc
import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from itertools import cycle
from pathlib import Path
from random import Random

from busy_real_time import be_busy, unused_ports
from targets import PROGRAM, ROOT, served

from support.independent_tds import PERMITTED_VARIANTS, PROFILES, IndependentTds
from support.independent_tds.permitted_variants import random_variants
from support.independent_tds.profiles import random_profile
from support.races import race
from support.thorough import ThoroughTrial
from tds_conformance.suite import bundled_profile
from tds_model import options as reference_options
from tds_reference import ReferenceDevice

STEPS_FOR_A_DEVICE = 9000
SHARES_OF_FEATURES = 5
DRAWN_PROFILES, MIXES_FOR_A_PROFILE = 12, 7
RACING_DEVICES = 1200


def share_out(trial, devices, random, tally):
    """`devices` maps a label to a simulation."""
    tests = cycle(random.sample(trial.generated, len(trial.generated)))
    for number, (label, device) in enumerate(devices.items()):
        share = {}
        while sum(item.test.size for item in share.values()) < STEPS_FOR_A_DEVICE:
            item = next(tests)
            share[item.case.id] = item
        features = trial.features[number % SHARES_OF_FEATURES :: SHARES_OF_FEATURES]
        generated = sorted(share.values(), key=lambda item: item.test.rank)
        outcomes = trial.run(device, features, generated, shrinks=True)
        tally["devices"] += 1
        for outcome in outcomes:
            kind = "generated" if outcome.case.startswith("generated/") else "scenarios"
            tally[f"{kind} {outcome.verdict}"] += 1
            for name in ("steps", "judged", "unjudged") if outcome.monitored else ():
                tally[name] += getattr(outcome.monitored, name)
            if outcome.verdict in ("fail", "error") or (kind, outcome.verdict) == (
                "generated",
                "inconclusive",
            ):
                print(f"{label}: {outcome.verdict} {outcome.case}: {outcome.reason}")
                print((outcome.monitored and outcome.monitored.feature) or "", flush=True)


def reference(options, tally):
    profile, variants = bundled_profile(), reference_options.PERMITTED_VARIANTS
    devices = {name: ReferenceDevice(profile, variant) for name, variant in variants.items()}
    share_out(ThoroughTrial(profile, options.seed), devices, Random(options.seed), tally)


def independent(options, tally):
    devices = {name: IndependentTds(PROFILES["plain"], None, [name]) for name in PERMITTED_VARIANTS}
    share_out(ThoroughTrial(PROFILES["plain"], options.seed), devices, Random(options.seed), tally)


def mixes(options, tally):
    profiles = {name: profile for name, profile in PROFILES.items() if name != "plain"}
    for number in range(DRAWN_PROFILES):
        seed = 100 * options.seed + number
        profiles[f"profile {seed}"] = random_profile(Random(seed), tight=number % 3 == 2)
    for name, profile in profiles.items():
        random = Random(f"{options.seed} {name}")
        drawn = [random_variants(random) for _ in range(MIXES_FOR_A_PROFILE)]
        devices = {f"{name} {' '.join(mix)}": IndependentTds(profile, None, mix) for mix in drawn}
        share_out(ThoroughTrial(profile, options.seed), devices, random, tally)


def races(options, tally):
    for seed in range(options.seed * RACING_DEVICES, (options.seed + 1) * RACING_DEVICES):
        tally["devices"] += 1
        for outcome in race(seed):
            tally[f"generated {outcome.verdict}"] += 1
            tally.update(judged=outcome.monitored.judged, unjudged=outcome.monitored.unjudged)
            if outcome.verdict in ("fail", "error"):
                print(f"device {seed}: {outcome.verdict}: {outcome.reason}", flush=True)


def rasta(options, tally):
    text = (ROOT / "examples/rasta-udp.toml").read_text()
    for old, new in zip((9888, 8888, 9889, 8889), unused_ports(4), strict=True):
        text = text.replace(f":{old}", f":{new}")
    for _ in range(os.cpu_count() or 2):
        multiprocessing.Process(target=be_busy, daemon=True).start()
    with tempfile.TemporaryDirectory() as scratch, served(text, Path(scratch)) as profile:
        wanted = ["--select=generated", f"--steps={options.steps}", f"--seed={options.seed}", "--out=out"]
        began, command = time.monotonic(), [*PROGRAM, "run", f"--profile={profile}", *wanted]
        subprocess.run(command, cwd=scratch, stdout=subprocess.DEVNULL, timeout=2 * options.steps + 600)
        results = json.loads(Path(scratch, "out/results.json").read_text())
    tally["minutes"] = round((time.monotonic() - began) / 60)
    tally.update({name: results["model_coverage"][name] for name in ("steps", "judged", "unjudged")})
    for case in results["cases"]:
        tally[f"generated {case['verdict']}"] += 1
        if case["verdict"] in ("fail", "error", "inconclusive"):
            print(f"{case['verdict']} {case['id']}: {case['reason']}")


def main():
    jobs = {job.__name__: job for job in (reference, independent, mixes, races, rasta)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("job", choices=jobs)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--steps", type=int, default=3000)
    options, tally = parser.parse_args(), Counter()
    jobs[options.job](options, tally)
    print(dict(sorted(tally.items())))
    alarms = sum(count for name, count in tally.items() if name.endswith(("fail", "error")))
    return not alarms and tally["unjudged"] < 0.02 * (tally["judged"] + tally["unjudged"])


if __name__ == "__main__":
    gc.set_threshold(200_000, 50)  # as in the program
    sys.exit(not main())
