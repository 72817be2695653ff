import socket

import pytest

from tds_adapters.probing import probe
from tds_core.profile import load_profile

TDP = 'point = "DP1"\ndirection = true\ndelay_ms = 0\nundefined_pattern_delay_ms = 0'
BIG_ENDIAN = {'"little"': '"big"'}


@pytest.fixture
def probed(example, capsys):
    def run(**changes):
        code = probe(load_profile(example(**changes)), wait_ms=0)
        return code, capsys.readouterr().out

    return run


def test_a_device_that_fits_shows_its_bench_and_its_elements(cli, example):
    result = cli("probe", "--profile", example())
    assert result.returncode == 0
    for seen in ("on the virtual clock", "track_circuit", "TDS01: PDI version 3", "TC1: occupancy vacant"):
        assert seen in result.stdout


@pytest.mark.parametrize(
    ("changes", "explanation"),
    [
        ({"pdi_version = 3": "pdi_version = 4"}, "the device has PDI version 3, but sci.pdi_version is 4"),
        ({"[sci]": '[sci]\nchecksum = "ab"'}, "checksum is empty, but sci.checksum is ab"),
        (
            {'"TC1"': '"TC01"'},
            'missing from the device\'s report: "TC01"; is "TC01" the one that it calls "TC1"?',
        ),
        ({'"TC1"': '"North"'}, 'undeclared, so a run would not judge them: "TC1"'),
        ({"pom = false": "pom = true"}, '"TC1" reports no POM status'),
        ({"track_circuit": "tdp", "pom = false": TDP}, "reports as a section, but is declared as a TDP"),
    ],
)
def test_a_wrong_profile_is_explained(probed, changes, explanation):
    code, output = probed(profile=changes)
    assert explanation in output
    assert code == 1


def test_one_probe_shows_several_mismatches(probed):
    wrong = {'"EIL01"': '"EIL"', '"TDS01"': '"TDS"', "pdi_version = 3": "pdi_version = 1"}
    code, output = probed(profile=wrong, device={"CHECK_VERSION and not error": "CHECK_VERSION"})
    assert 'the device uses "EIL01", but sci.interlocking is "EIL"' in output
    assert 'the device uses "TDS01", but sci.tds is "TDS"' in output
    assert "TC1: occupancy vacant" in output
    assert (code, output.count("MISMATCH")) == (1, 3)


def test_silence_points_at_the_identifiers(probed):
    code, output = probed(profile={'"TDS01"': '"TDS02"'})
    assert 'check sci.tds ("TDS02")' in output
    assert code == 4


@pytest.mark.parametrize(
    ("changes", "explanation"),
    [
        (BIG_ENDIAN, "message type are swapped"),
        ({'kind.to_bytes(2, "little")': 'kind.to_bytes(2, "big")'}, "message type are swapped"),
        ({"1, 0, 0, 0xFF, 0xFF, 0xFF)": "1, 0, 0)"}, "that is its length in NeuPro"),
        (
            {"sender + INTERLOCKING": "sender + INTERLOCKING.replace(b'_', b' ')"},
            'fill an identifier up with "_"',
        ),
        ({"self._emit(COMPLETED)": "pass"}, "no Msg_Initialisation_Completed came; 1 elements"),
        ({"self.down = None ": "self.down = 'BOOTING' "}, "does not accept a connection"),
        ({'b"TC1"': r'b"\x1b[2J"'}, r"\x1b[2J: occupancy vacant"),
    ],
)
def test_a_wrong_device_is_explained(probed, changes, explanation):
    code, output = probed(device=changes)
    assert explanation in output
    assert code != 0


def test_a_device_in_maintenance_is_waited_for(probed):
    code, output = probed(
        device={"self.maintenance_ends = None\n\n    @": "self.maintenance_ends = 9000\n\n    @"}
    )
    assert (code, "TC1: occupancy vacant" in output) == (0, True)


def test_a_missing_operation_is_a_note_and_no_mismatch(probed):
    code, output = probed(bench={'"reset", "power", ': ""})
    assert (code, "no reset, power: cases that need one of these will be inconclusive" in output) == (0, True)


def test_every_link_is_tried_although_the_first_is_dead(probed):
    with socket.socket() as bench, socket.socket() as sci, socket.socket() as opc:
        addresses = []
        for deaf in (bench, sci, opc):  # bound, so that nobody else has the port, but not listening
            deaf.bind(("127.0.0.1", 0))
            addresses.append("tcp://{}:{}".format(*deaf.getsockname()))
        diagnostics = f'[diagnostics]\nlink = "opc.{addresses[2]}"\nversion = "4.2"\ntimeout_ms = 200'
        links = {'"stdio"': f'"{addresses[0]}"', '"bench"': f'"{addresses[1]}"'}
        code, output = probed(profile={**links, 'clock = "virtual"': diagnostics})
    assert (code, output.count("FAILED")) == (4, 3)
