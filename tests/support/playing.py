"""Running cases on a simulation, and tampering with what it sends."""

from collections import Counter
from copy import copy
from dataclasses import replace
from functools import cache

from support.checkout import ROOT, VENDOR_PROFILE
from tds_adapters.in_process import InProcessDevice
from tds_conformance.selection import select
from tds_conformance.suite import bundled_profile, plan_suite
from tds_core.profile import load_profile, parse_profile
from tds_execution.queue import CaseQueue
from tds_execution.runner import Runner
from tds_model.options import Options
from tds_reference import ReferenceDevice

OTHER_LINKS = ("diagnostics/", "rasta/")
_WHOLE_SUITES = {}


def vendor_profile():
    return load_profile(VENDOR_PROFILE)


def reference_text():
    return (ROOT / "app" / "tds_conformance" / "profiles" / "reference.toml").read_text()


def edited_profile(*replacements):
    text = reference_text()
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new)
    return parse_profile(text)


def selection(profile, patterns):
    """As `plan_suite` for `--select`. Planning takes a second, so it is done once for equal profiles."""
    key = profile.model_dump_json()
    whole = _WHOLE_SUITES[key] = _WHOLE_SUITES.get(key) or plan_suite([profile])
    cases = [replace(item, case=copy(item.case)) for item in whole.cases]
    select(cases, patterns, (), list)
    return replace(whole, cases=cases)


def cases_for(profile, *patterns, **options):
    suite = (
        selection(profile, patterns)
        if patterns and not options
        else plan_suite([profile], patterns, **options)
    )
    return [item for item in suite.selected() if item.script and not item.row.feature.startswith(OTHER_LINKS)]


@cache
def bundled_cases(name="reference.toml"):
    return cases_for(bundled_profile(name), *(["configuration/timer_ranges"] * (name == "ranges.toml")))


def play(profile, cases, simulation=None, *, at_once=False, keep_exchange=True, **options):
    """The outcomes by case id."""
    simulation = simulation or ReferenceDevice(profile, Options(**options))
    outcomes = []
    with Runner(profile, InProcessDevice(simulation), keep_exchange=keep_exchange) as runner:
        runner.run(CaseQueue(cases), outcomes.append, at_once=at_once)
    return {outcome.case: outcome for outcome in outcomes}


def first_failure(profile, cases, simulation, requirement=None):
    """Runs the cases until one fails, with a `requirement` until one fails that. None if none does."""
    queue, found = CaseQueue(cases), []

    def note(outcome):
        if outcome.verdict == "fail" and requirement in (None, *outcome.failed):
            found.append(outcome)
            queue.stopped = "a case failed"

    with Runner(profile, InProcessDevice(simulation), keep_exchange=False) as runner:
        runner.run(queue, note)
    return next(iter(found), None)


def verdicts(outcomes):
    return Counter(outcome.verdict.value for outcome in outcomes.values())


def not_passed(outcomes):
    return {case: f"{o.verdict}: {o.reason}" for case, o in outcomes.items() if o.verdict != "pass"}


class Tampered:
    """Replaces each event of a simulation by what `change(number, event)` returns, numbered from 0."""

    def __init__(self, simulation, change):
        self.simulation, self._change = simulation, change
        self.requests = []
        self._number = 0

    def handle(self, request):
        self.requests.append(request)
        *events, reply = self.simulation.handle(request)
        changed = []
        for event in events:
            changed += self._change(self._number, event)
            self._number += 1
        if events and not changed and request["op"] == "advance":
            changed = [{"event": "unknown"}]  # time may only stop short at an event
        return [*changed, reply]

    def next_deadline(self):
        return self.simulation.next_deadline()
