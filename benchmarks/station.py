"""A station of forty sections: its type test and site test, the errors that the site test finds, and `plan`.

python benchmarks/station.py day
python benchmarks/station.py errors [--count N] [--seed N] [--wiring]
python benchmarks/station.py plan

Exits with 1 if a target is missed.
"""

import argparse
import json
import os
import random
import subprocess
import sys
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

from support.checkout import PROGRAM
from support.site_errors import (
    VALUES,
    WIRING,
    SiteTrial,
    blamed,
    data_of,
    drawn_error,
    on_virtual_clock,
    station,
)
from tds_conformance.forecast.rehearsal import rehearse
from tds_conformance.profile_writing import profile_text
from tds_conformance.request import Request
from tds_core.profile import load_profile


def program(*words):
    """What it printed, and the CPU seconds that it took."""
    before = os.times()
    output = subprocess.run([*PROGRAM, *map(str, words)], capture_output=True, text=True, check=False)
    assert output.returncode == 0, output.stdout + output.stderr
    after = os.times()
    return output.stdout, sum(after[2:4]) - sum(before[2:4])


def written(path, profile):
    data = data_of(profile)
    if profile.bench.clock == "virtual":
        data["bench"] |= {"link": "stdio", "command": [*PROGRAM, "serve", "--profile", path.name]}
    path.write_text(profile_text(data), encoding="utf-8")
    return path


def day(folder, _):
    met = True
    for clock, profile in (("real", station()), ("virtual", on_virtual_clock(station()))):
        site, type_profile = written(folder / f"{clock}.toml", profile), folder / f"{clock}-type.toml"
        program("plan", "--profile", site, "--type-profile", type_profile)
        totals = Counter()
        for path, is_site in ((type_profile, False), (site, True)):
            plan = json.loads(program("plan", "--json", "--profile", path, *["--site"] * is_site)[0])
            described = load_profile(path)
            cases = Request([path], [described], [], [], [], site=is_site).suite().selected()
            playable = [item for item in cases if not item.outcome_without_device()]
            played = rehearse(described, playable, at_once=is_site, virtual=clock == "virtual")
            print(
                f"{clock} clock, {'site' if is_site else 'type'} test of {len(playable)} cases: "
                f"planned {plan['seconds']:.0f} s and {plan['restarts']} restarts, "
                f"rehearsed {played.ms / 1000:.0f} s and {played.restarts} restarts"
            )
            boot_s = described.product.boot_ms / 1000
            totals["planned"] += (plan["seconds"] + plan["restarts"] * boot_s) / 3600
            totals["rehearsed"] += (played.ms / 1000 + played.restarts * boot_s) / 3600
        print(f"{clock} clock, with restarts:", *(f"{how} {hours:.2f} h" for how, hours in totals.items()))
        met &= max(totals.values()) <= 5 and abs(totals["planned"] / totals["rehearsed"] - 1) <= 0.1
    program("run", "--profile", type_profile, "--out", folder / "type")
    program("run", "--profile", site, "--site", "--out", folder / "site")
    program("report", folder / "type", folder / "site", "--out", folder / "merged", "--format", "html")
    results = json.loads((folder / "merged" / "results.json").read_text(encoding="utf-8"))
    merged = {key: results[key] for key in ("verdict", "complete", "never_stimulated")}
    print(f"merged: {merged}", *results["caveats"], sep="\n  ")
    return met and merged == {"verdict": "pass", "complete": True, "never_stimulated": []}


def errors(_, options):
    """Each run goes to its end, so that a wrongly blamed section would show."""
    trial, rng = SiteTrial(station()), random.Random(options.seed)
    kinds, found = WIRING if options.wiring else VALUES, Counter()
    for number in range(options.count):
        kind = kinds[number % len(kinds)]
        wrong = drawn_error(trial.profile, kind, rng)
        named = blamed(trial.run(wrong.profile))
        found[kind] += named == {wrong.element}
        if named != {wrong.element}:
            print(f"{wrong.element} with {wrong.what}: the failures name {named or 'nothing'}", flush=True)
    print(f"{found.total()} of {options.count} fail and name that section alone: {dict(found)}")
    return found.total() == options.count


def plan(folder, _):
    small, large = (written(folder / f"{count}.toml", station(count)) for count in (40, 400))
    met = True
    for words in (
        "",
        "--json",
        "--site",
        "--all-elements",
        "--all-elements --at-once --budget 8h",
        "--all-elements --at-once --budget 8h --thorough",
        "--type-profile",
    ):
        seconds = []
        for path in (small, large):
            file = [folder / f"type-{path.name}"] * (words == "--type-profile")
            seconds.append(program("plan", "--profile", path, *words.split(), *file)[1])
        print(f"plan {words}: {seconds[0]:.1f} CPU s for 40 sections, {seconds[1]:.1f} for 400", flush=True)
        met &= seconds[0] <= 5 and seconds[1] <= 12 * seconds[0]
    return met


def main():
    parts = {"day": day, "errors": errors, "plan": plan}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--wiring", action="store_true", help="wrong identifiers and points, in place of values"
    )
    options = parser.parse_args()
    with TemporaryDirectory() as folder:
        return 0 if parts[options.part](Path(folder), options) else 1


if __name__ == "__main__":
    sys.exit(main())
