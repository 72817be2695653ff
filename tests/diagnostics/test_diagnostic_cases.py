import json
import subprocess
import sys
from dataclasses import replace
from functools import cache

import pytest

from support.diagnostic_servers import OddDiagnostics, example, example_settings
from support.serving import PROGRAM, write_profile
from tds_adapters.diagnostics.client import OpcUaLink
from tds_adapters.diagnostics.server import publish
from tds_conformance.adequacy.diagnostic_faults import FaultyDiagnostics, faults
from tds_conformance.adequacy.diagnostic_mutants import diagnostic_results, try_fault
from tds_conformance.suite import bundled_features
from tds_conformance.wiring import open_runner
from tds_core.catalogue import sdi
from tds_core.errors import LinkError
from tds_core.introspection import Restarted
from tds_execution.queue import CaseQueue
from tds_reference import ReferenceDevice
from tds_reference.diagnostics.values import ReferenceDiagnostics
from tds_steps.planner import plan

BEHAVIOUR = ("behaviour/", "events/", "agreement/")
HEAD = "nsu=urn:tds-conformance:reference;s=DetectionDevicePunctiformCountingHeadMagnetic/"


@cache
def rows(prefixes):
    return [row for row in bundled_features()[1] if row.id.startswith(prefixes)]


def run(profile, prefixes, link=ReferenceDiagnostics, reference=None):
    """The outcomes by case id. `link` makes the diagnostics from the profile and the reference."""
    reference, outcomes = reference or ReferenceDevice(profile), []
    cases = [each for each in plan(rows(prefixes), profile) if each.script]
    with open_runner(profile, reference, diagnostics=link(profile, reference)) as runner:
        runner.run(CaseQueue(cases), outcomes.append)
    assert len(outcomes) == len(cases) > 0
    return {outcome.case: outcome for outcome in outcomes}


def verdicts(outcomes):
    return {outcome.verdict for outcome in outcomes.values()} - {"not-applicable"}


def test_the_default_run_passes_both_versions_without_loading_asyncua(tmp_path):
    words = [
        sys.executable,
        "-X",
        "importtime",
        *PROGRAM[1:],
        "run",
        "--select",
        "diagnostics",
        "--out",
        tmp_path,
    ]
    done = subprocess.run(words, capture_output=True, text=True, timeout=300, check=False)
    assert done.returncode == 0, done.stdout
    assert "tds_reference" in done.stderr
    assert "asyncua" not in done.stderr
    results = json.loads((tmp_path / "results.json").read_text())["requirements"]
    judged = [each["verdict"] for each in results if each["document"] == "Eu.Doc.81"]
    assert sorted(judged) == ["inspection"] * 2 + ["pass"] * (168 + 91)


def test_every_planted_fault_is_found():
    results = list(diagnostic_results())
    assert len(results) > 300
    assert [each.name for each in results if not each.killed] == []


@pytest.mark.parametrize("version", sdi.VERSIONS)
def test_a_fault_of_behaviour_fails_exactly_its_requirement(version):
    for fault in faults(version):
        if not fault.in_model:
            result = try_fault(version, fault, every_case=True)
            assert result.failed == {result.requirement}, result.name


class ForgetfulOfMaintainers(ReferenceDiagnostics):
    """Gives the wrong trigger after the maintainer has commanded, which no case of its own here shows."""

    def read(self, nodes):
        values = zip(nodes, super().read(nodes), strict=True)
        return [
            replace(v, data=2) if node.endswith("changeTrigger") and v.data == 3 else v for node, v in values
        ]


def test_a_mismatch_in_another_chapter_fails_the_companion_alone():
    outcomes = run(example(), ("SD-2.1.2.4.1/", "agreement/"), ForgetfulOfMaintainers)
    (failure,) = [outcome for outcome in outcomes.values() if outcome.verdict != "pass"]
    assert failure.case == "agreement/the-diagnostics-of-an-axle-counter-section-agree@TVPS_1"
    assert failure.failed == ["Eu.SDI-TDS.656@4.2"]
    assert "to be CommandFromMaintainer (3)" in failure.reason
    assert any(
        "disagree" in remark for case in outcomes if "maintainer" in case for remark in outcomes[case].remarks
    )


class Lagging(ReferenceDiagnostics):
    """Shows everything `lag_ms` late, by the device's virtual clock or by the real time that is given it."""

    def __init__(self, profile, device, lag_ms, clock):
        super().__init__(profile, device)
        self._lag_ms, self._real_ms = lag_ms, 0
        self._now = (
            (lambda: device.handle({"op": "state"})[-1]["now_ms"]) if clock == "virtual" else self._real
        )
        self._all = [variable.node for each in self.connect().instances for variable in each.variables]
        self._shown, self._due, self._held = (
            dict(zip(self._all, super().read(self._all), strict=True)),
            [],
            [],
        )
        handle = device.handle

        def handle_and_note(request):
            *_, reply = messages = handle(request)
            if nodes := self.changed_nodes():
                values = dict(zip(nodes, ReferenceDiagnostics.read(self, nodes), strict=True))
                at = reply["now_ms"] if clock == "virtual" else self._real_ms
                self._due.append((at + self._lag_ms, values, ReferenceDiagnostics.events(self)))
            return messages

        device.handle = handle_and_note

    def _real(self):
        return self._real_ms

    def pause(self):
        self._real_ms += 100
        return 100

    def _catch_up(self):
        now = self._now()
        while self._due and self._due[0][0] <= now:
            _, values, events = self._due.pop(0)
            self._shown |= values
            self._held += events

    def read(self, nodes):
        self._catch_up()
        return [self._shown[node] for node in nodes]

    def events(self):
        self._catch_up()
        held, self._held = self._held, []
        return held


@pytest.mark.parametrize("clock", ["virtual", "real"])
@pytest.mark.parametrize(("lag_ms", "verdict"), [(240, "pass"), (1900, "pass"), (60_000, "fail")])
def test_a_server_is_given_its_sampling_interval_and_the_settling_time(clock, lag_ms, verdict):
    outcomes = run(example(settle_ms=2000), BEHAVIOUR, lambda *both: Lagging(*both, lag_ms, clock))
    assert verdicts(outcomes) == {"pass"} if verdict == "pass" else "fail" in verdicts(outcomes)


@pytest.mark.parametrize("version", sdi.VERSIONS)
def test_a_legal_server_of_another_shape_passes_every_case(version):
    assert verdicts(run(example(version), ("connection/", "model-", *BEHAVIOUR), OddDiagnostics)) == {"pass"}


def test_that_server_passes_over_opc_ua():
    profile = example()
    reference = ReferenceDevice(profile)
    prefixes = ("connection/", "model-", "events/", "agreement/", "behaviour/every-head-counts")
    with publish(profile, OddDiagnostics(profile, reference)):
        outcomes = run(
            profile, prefixes, lambda *_: OpcUaLink(profile.diagnostics, profile.folder), reference
        )
    assert verdicts(outcomes) == {"pass"}


@pytest.mark.parametrize(
    ("node", "verdict"), [(HEAD + "DP1", "pass"), (HEAD + "DP3", "fail"), (HEAD + "none", "inconclusive")]
)
def test_the_point_map_says_which_head_has_to_count(node, verdict):
    assert verdicts(run(example(points={"DP1": node}), ("behaviour/a-head-counts-each",))) == {verdict}


def test_a_server_of_the_other_version_fails_by_name():
    outcomes = run(
        example("4.0"), ("connection/",), lambda _, device: ReferenceDiagnostics(example(), device)
    )
    assert [outcome.actual for outcome in outcomes.values()] == ["the server presents SDI-TDS 4.2"]


def test_a_missing_attribute_leaves_its_behaviour_inconclusive():
    (fault,) = (
        each for each in faults("4.2") if each.name == "TvpSectionAxleCounter.occupancyStatus is missing"
    )
    outcomes = run(example(), BEHAVIOUR, lambda *both: FaultyDiagnostics(*both, fault))
    assert verdicts(outcomes) == {"pass", "inconclusive"}


class DroppedByARestart(ReferenceDiagnostics):
    def __init__(self, profile, device):
        super().__init__(profile, device)
        self.sessions, self.up = 0, False
        device.watch(lambda notice: isinstance(notice, Restarted) and setattr(self, "up", False))

    def connect(self):
        self.sessions, self.up = self.sessions + 1, True
        return super().connect()

    def read(self, nodes):
        if not self.up:
            raise LinkError("connection lost")
        return super().read(nodes)


def test_a_session_that_a_restart_ends_is_opened_again():
    profile = example()
    reference = ReferenceDevice(profile)
    link = DroppedByARestart(profile, reference)
    assert verdicts(run(profile, ("SD-2.4.3/", "agreement/"), lambda *_: link, reference)) == {"pass"}
    assert link.sessions > 1


def test_a_server_that_cannot_be_reached_costs_only_the_diagnostic_cases():
    profile = example(timeout_ms=100)
    prefixes = ("connection/", "model-", "SD-2.2.1", "agreement/")
    outcomes = run(profile, prefixes, lambda *_: OpcUaLink(profile.diagnostics, profile.folder))
    assert {(case.startswith("SD-"), outcome.verdict) for case, outcome in outcomes.items()} == {
        (True, "pass"),
        (False, "error"),
    }


def test_a_password_that_is_not_set_is_a_usage_error(tmp_path):
    path = write_profile(
        tmp_path / "profile.toml", example_settings(user="mdm", password_env="NO_SUCH_VARIABLE")
    )
    words = [*PROGRAM, "run", "--profile", path, "--out", tmp_path / "out"]
    done = subprocess.run(words, capture_output=True, text=True, timeout=120, check=False)
    assert (done.returncode, (tmp_path / "out").exists()) == (2, False)
    assert "NO_SUCH_VARIABLE is not set" in done.stderr
