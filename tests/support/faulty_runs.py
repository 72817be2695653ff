"""Whole records of the independent TDS with faults, made in this process."""

from dataclasses import replace
from functools import cache

from support.independent_tds import PROFILES, IndependentTds
from support.playing import selection
from tds_adapters.in_process import InProcessDevice
from tds_conformance.ordering import running_order
from tds_conformance.request import run_start
from tds_core.record import Run, RunEnd
from tds_execution.queue import CaseQueue
from tds_execution.runner import Runner


@cache
def _planned(profile_name, patterns):
    suite = selection(PROFILES[profile_name], patterns)
    suite = replace(suite, cases=running_order(suite.cases))
    return suite, run_start(suite, list(patterns), {"select": list(patterns), "profiles": ["tds.toml"]})


def faulty_run(fault, *patterns, profile_name="plain", simulate=IndependentTds):
    """`fault` is a name or a tuple of names, and `patterns` are those of `--select`."""
    suite, start = _planned(profile_name, patterns)
    profile, run = PROFILES[profile_name], Run(start, end=RunEnd(start.started))
    with Runner(profile, InProcessDevice(simulate(profile, fault))) as runner:
        runner.run(CaseQueue(suite.selected()), run.add)
    return run
