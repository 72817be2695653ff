"""A lab for tests of whole commands: a suite of three scenarios, and benches whose device can be swapped."""

import gc
import io
import json
import sys
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from typing import NamedTuple
from unittest.mock import patch

from support.independent_tds import IndependentTds
from support.serving import free_link, serving, write_profile
from tds_conformance import suite, type_profile  # noqa: F401  (loaded now, or it would keep the small suite)
from tds_conformance.cli import main
from tds_core.profile import Profile
from tds_reference import ReferenceDevice
from tds_reports.store import Recorder
from tds_steps.rows import parse_features

FEATURE = """\
Feature: Train detection points

  @SD-2.3.1
  Scenario: Forward
    Given the TDP is not passed
    When a wheel passes the TDP in reference direction
    Then the TDP reports passed in reference direction

  @SD-2.3.2
  Scenario: Backward
    Given the TDP is not passed
    When a wheel passes the TDP against reference direction
    Then the TDP reports passed against reference direction

  @SD-2.3.4
  Scenario: Prolonged
    Given the TDP is not passed
    When a wheel passes the TDP against reference direction
    Then the TDP reports passed against reference direction
    When the TDP detects an undefined pattern late in the TDP delay
    And the TDP delay runs out
    Then the TDP reports not passed
"""
CASES = ("SD-2.3.1/forward@P1", "SD-2.3.2/backward@P1", "SD-2.3.4/prolonged@P1")
# A lab's own feature, whose cases have the ids of the bundled ones and check less.
OWN_FEATURE = FEATURE.partition("    When the TDP detects")[0]
FAULT = "tdp_pattern_does_not_prolong"  # only the last of the bundled cases shows it


class Ended(NamedTuple):
    code: int | None  # None after a kill
    output: str


class Killed(BaseException):
    """Stands for a kill: nothing in the suite handles it."""


def tdp(name, delay_ms=2000):
    return {
        "id": name,
        "point": f"DP_{name}",
        "direction": True,
        "delay_ms": delay_ms,
        "undefined_pattern_delay_ms": 2000,
    }


def program(*words):
    """The command line, in this process."""
    printed = io.StringIO()
    arguments = patch.object(sys, "argv", ["tds-conformance", *map(str, words)])
    try:
        with arguments, redirect_stdout(printed), redirect_stderr(printed):
            main()
    except SystemExit as stop:
        return Ended(stop.code, printed.getvalue())
    except Killed:
        return Ended(None, printed.getvalue())
    finally:
        gc.unfreeze()


def results(folder):
    return json.loads((folder / "results.json").read_text(encoding="utf-8"))


def contents(folder):
    """Every file with its bytes, and every folder."""
    return {
        path.relative_to(folder).as_posix(): path.is_file() and path.read_bytes()
        for path in folder.rglob("*")
    }


@contextmanager
def stopped_after(cases, how=KeyboardInterrupt):
    """Ctrl-C or a kill, as soon as this many cases have been played."""
    add, ended = Recorder.add, []

    def counting(recorder, outcome):
        add(recorder, outcome)
        ended.extend(outcome.attempts[-1:])
        if len(ended) == cases:
            raise how

    with patch.object(Recorder, "add", counting):
        yield


class Bench:
    def __init__(self, path):
        self.path = path
        self.settings = {
            "format": 1,
            "product": {"vendor": "Example Rail", "name": "Detector", "version": "1"},
            "lab": {"operator": "first shift"},
            "sci": {"link": "bench", "interlocking": "EIL", "tds": "TDS", "pdi_version": 3},
            "bench": {"link": free_link(), "clock": "virtual", "reply_timeout_ms": 2000},
            "tdp": [tdp("P1")],
        }
        self.on_request = lambda request: None
        self.save()
        self.install()

    def save(self, **tables):
        """Change the profile, and not the device."""
        for name, value in tables.items():
            self.settings[name] = self.settings[name] | value if isinstance(value, dict) else value
        return write_profile(self.path, self.settings)

    def install(self, checksum="aa01", fault=None, *, reference=False, pdi_version=3, **tables):
        """Put another device on the bench."""
        sci = self.settings["sci"] | {"checksum": checksum, "pdi_version": pdi_version}
        built = Profile.model_validate(self.settings | {"sci": sci} | tables)
        self._device = ReferenceDevice(built) if reference else IndependentTds(built, fault)

    def handle(self, request):
        self.on_request(request)
        return self._device.handle(request)

    def next_deadline(self):
        return self._device.next_deadline()

    def run(self, out, *options):
        return program("run", "--profile", self.path, "--out", out, *options)

    def resume(self, out, *options):
        return program("run", "--profile", self.path, "--resume", out, *options)


@contextmanager
def lab(folder):
    """Yields a function that sets up one more bench."""
    features = {"tdp/tdp.feature": FEATURE}
    with ExitStack() as stack:
        stack.enter_context(
            patch.object(suite, "bundled_features", lambda: (features, parse_features(features)))
        )

        def new_bench(name="bench"):
            bench = Bench(folder / f"{name}.toml")
            stack.enter_context(serving(bench.settings, lambda _: bench))
            return bench

        yield new_bench
