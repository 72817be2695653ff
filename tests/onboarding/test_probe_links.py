"""The probe against the reference, over real links."""

import os
from contextlib import ExitStack

import pytest

from support import rasta
from support.diagnostic_servers import example_settings
from support.serving import free_link, serving, wired
from tds_adapters.diagnostics.server import publish
from tds_adapters.probing import probe
from tds_adapters.serving.server import serve
from tds_core.profile import Profile
from tds_reference import ReferenceDevice
from tds_reference.diagnostics.values import ReferenceDiagnostics

needs_ptys = pytest.mark.skipif(not hasattr(os, "openpty"), reason="this system has no ptys")


@pytest.mark.parametrize(("bench", "sci"), [("http", "tcp"), pytest.param("tcp", "serial", marks=needs_ptys)])
def test_a_wrong_version_is_found_on_the_real_clock(tmp_path, capsys, bench, sci):
    with wired(tmp_path, bench, sci) as (settings, ends), serving(settings, **ends):
        settings["sci"]["pdi_version"] += 1
        assert probe(Profile.model_validate(settings), wait_ms=5000) == 1
    output = capsys.readouterr().out
    assert (output.count("MISMATCH"), "PDI version" in output, "occupancy" in output) == (1, True, True)


def test_sci_is_probed_although_the_bench_is_away(tmp_path, capsys):
    with wired(tmp_path, "tcp", "tcp") as (settings, _), serving(settings):
        settings["bench"]["link"] = free_link()
        assert probe(Profile.model_validate(settings), wait_ms=5000) == 4
    bench, sci = capsys.readouterr().out.split("SCI: ")
    assert ("FAILED" in bench, "FAILED" in sci, "occupancy" in sci) == (True, False, True)


def test_a_silent_rasta_peer_is_explained(capsys):
    settings = rasta.settings(tmax_ms=500, th_ms=100, tseq_ms=50)
    profile = rasta.profile_with(settings)
    profile = profile.model_copy(update={"bench": profile.bench.model_copy(update={"link": "operator"})})
    with rasta.listening(rasta.profile_with(settings, check_code="C")):
        assert probe(profile, wait_ms=0) == 4
    assert 'set sci.rasta.check_code = "C"' in capsys.readouterr().out


def test_diagnostics_of_another_version_are_explained(capsys):
    settings = example_settings("4.2")
    served = Profile.model_validate(settings)
    settings["diagnostics"]["version"] = "4.0"
    reference = ReferenceDevice(served)
    with ExitStack() as running:
        running.enter_context(publish(served, ReferenceDiagnostics(served, reference)))
        running.enter_context(serve(served, reference))
        assert [probe(profile, wait_ms=5000) for profile in (served, Profile.model_validate(settings))] == [
            0,
            1,
        ]
    assert "those of version 4.2, but diagnostics.version is 4.0" in capsys.readouterr().out
