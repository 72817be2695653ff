"""Measures `analyse`: false alarms, the faults that a capture shows, a day of traffic, and damaged files.

python benchmarks/captures.py reworked
python benchmarks/captures.py recorded
python benchmarks/captures.py variants [NAME]... [--seed N] [--steps N]
python benchmarks/captures.py mixes [--seed N] [--steps N] [--count N]
python benchmarks/captures.py faults [NAME]... [--seed N] [--steps N]
python benchmarks/captures.py day
python benchmarks/captures.py fuzz [--seed N] [--count N]

Exits with 1 after a false alarm, or if a limit is missed.
"""

import argparse
import os
import random
import resource
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from support import captures, exchanges
from support.captures import FILES, RastaWire, analysed, failures, over_tcp, write_pcap
from support.independent_tds import FAULTS, PERMITTED_VARIANTS, PROFILES
from support.independent_tds.faults import FAULT_PROFILES
from support.independent_tds.permitted_variants import random_variants
from support.tapping import on_one_channel, tapped_trial
from tds_adapters.capture.reading import read_captures
from tds_core.errors import UsageError
from tds_core.profile import load_profile
from tds_reports.bundle import write_standard_files
from tds_reports.summary import summarise

CORRECT = "sbb-correct.pcapng"
DAY_MS = 86_400_000


def reworked(options, folder):
    def result(paths):
        run = analysed(paths)
        telegrams = [(each.source, each.hex) for link in run.start.capture.links for each in link.telegrams]
        return telegrams, [(case, outcome.verdict, outcome.failed) for case, outcome in run.outcomes.items()]

    changed = 0
    for path in sorted(FILES.glob("*.gz")):
        expected = result(path)
        for label, paths in captures.reworked_by_wireshark(path.stem, folder):
            same = result(paths) == expected
            changed += not same
            print(f"{path.stem}, {label}: {'the same' if same else 'CHANGED'}", flush=True)
    return changed


def recorded(options, folder):
    """The correct device, started at each packet and without each packet, on both channels and on one."""
    both, alarms = captures.recorded_packets(CORRECT), 0
    one = [each for each in both if each.source[1] % 2 == 0]
    for packets, profile in ((both, None), (one, load_profile(FILES / "profile.toml"))):
        for index in range(len(packets)):
            for kept in (packets[index:], packets[:index] + packets[index + 1 :]):
                for failure in failures(analysed(write_pcap(folder / "x.pcap", kept), profile)):
                    alarms += 1
                    print(f"packet {index + 1}: {failure.reason}")
        print(f"{2 * len(packets)} captures {'with' if profile else 'without'} a profile", flush=True)
    print(f"false alarms: {alarms}")
    return alarms


def variants(options, folder):
    devices = [(name, "plain", [name]) for name in options.names or PERMITTED_VARIANTS]
    return false_alarms(devices, [on_one_channel], options, folder)


def mixes(options, folder):
    seeds = range(options.seed, options.seed + (options.count or 8))
    devices = [
        (f"seed {seed}", list(PROFILES)[seed % len(PROFILES)], random_variants(random.Random(seed)))
        for seed in seeds
    ]
    return false_alarms(devices, [on_one_channel, with_gaps, over_tcp], options, folder)


def with_gaps(events):
    """The capture lacks one packet in a hundred."""
    rng = random.Random(len(events))
    return [packet for packet in on_one_channel(events) if rng.random() >= 0.01]


def false_alarms(devices, carriers, options, folder):
    alarms = telegrams = unjudged = 0
    for label, kind, habits in devices:
        _, events = tapped_trial(kind, None, habits, seed=options.seed, steps=options.steps)
        for carry in carriers:
            path = write_pcap(folder / f"{label} {carry.__name__}.pcap", carry(events))
            for profile in (None, PROFILES[kind]):
                run = analysed(path, profile)
                for failure in failures(run):
                    alarms += 1
                    print(f"{path.stem}, {'with' if profile else 'no'} profile: {failure.reason}", flush=True)
            links = run.start.capture.links
            telegrams += sum(each.source == "TDS" for link in links for each in link.telegrams)
            unjudged += sum(device.unjudged for link in links for device in link.devices)
    print(f"{len(devices)} devices, {telegrams:,} telegrams, {unjudged:,} unjudged; false alarms: {alarms}")
    return alarms


def faults(options, folder):
    names, totals = options.names or list(FAULTS), [0, 0, 0]
    for name in names:
        kind = FAULT_PROFILES.get(name, "plain")
        on_the_bench, events = tapped_trial(kind, name, seed=options.seed, steps=options.steps)
        path = write_pcap(folder / f"{name}.pcap", on_one_channel(events))
        found = [on_the_bench, *(bool(failures(analysed(path, each))) for each in (PROFILES[kind], None))]
        totals = [total + each for total, each in zip(totals, found, strict=True)]
        print(name, *("found" if each else "missed" for each in found), flush=True)
    bench, with_profile, without = totals
    print(
        f"{len(names)} faults; found by the bench {bench}, with a profile {with_profile}, without {without}"
    )
    return 0


def day(options, folder):
    """One connection that carries the recorded telegrams again and again, with heartbeats on two channels."""
    [link] = read_captures([FILES / f"{CORRECT}.gz"]).record.links
    start = link.telegrams[0].time
    once = [(1000 * (each.time - start), each.source, bytes.fromhex(each.hex)) for each in link.telegrams]
    wire = RastaWire()
    wire.play([(0, "EIL", captures.OPEN), *once[:8]])

    def packets():
        count = 0
        for offset in range(0, DAY_MS, 76_000):
            wire.play([(offset + ms, source, data) for ms, source, data in once[8:]])
            yield from wire.packets
            count, wire.packets = count + len(wire.packets), []
            if count >= 1_200_000:
                return

    path = write_pcap(folder / "day.pcap", packets())
    listing = measured(["tshark", "-r", path])
    analysis = measured(
        [sys.executable, "-m", "tds_conformance", "analyse", path, "--out", folder / "out"], show=True
    )
    for name, (seconds, cpu, megabytes) in (("tshark -r", listing), ("analyse", analysis)):
        print(f"{name}: {seconds:.0f} s, {cpu:.0f} CPU s, {megabytes:.0f} MB")
    print(f"ratio of CPU time: {analysis[1] / listing[1]:.1f}")
    return analysis[1] > 5 * listing[1] or analysis[2] >= 300


def measured(command, show=False):
    started = time.monotonic()
    with subprocess.Popen(command, stdout=None if show else subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    return time.monotonic() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def fuzz(options, folder):
    slowest, refused, count = 0, 0, options.count or 3000
    for number, data in enumerate(captures.damaged_files(exchanges.SHORT, options.seed, count)):
        (folder / "x").write_bytes(data)
        started, refused = time.process_time(), refused + 1
        with suppress(UsageError):
            run = analysed(folder / "x", exchanges.profile() if number % 2 else None)
            refused -= 1
            if number % 10 < 2:
                write_standard_files(summarise(run), folder / f"out-{number}")
        slowest = max(slowest, time.process_time() - started)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{count} files, {refused} refused; at most {slowest:.1f} CPU s and {megabytes:.0f} MB")
    return 0


def main():
    jobs = {job.__name__: job for job in (reworked, recorded, variants, mixes, faults, day, fuzz)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("job", choices=jobs)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int)
    parser.add_argument("--steps", type=int, default=1500, help="generated steps for each device")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="a folder in which the captures stay")
    options = parser.parse_intermixed_args()
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(1 if jobs[options.job](options, options.keep or Path(folder)) else 0)


if __name__ == "__main__":
    main()
