"""`serve` and `run` talk to each other over TCP on the virtual clock, whatever the product is called."""

from support.checkout import VENDOR_PROFILE
from support.runs import run
from support.serving import lab_settings, serve_process, write_profile


def change_everything(settings):
    settings["sci"] |= {"interlocking": "Stellwerk Süd 7", "tds": "X" * 20, "pdi_version": 200}
    for element in (*settings["axle_counter"], *settings["track_circuit"], *settings["tdp"]):
        element["id"] = f"{element['id'][::-1]}/9".lower()
        for key in element:
            if key.endswith("_ms"):
                element[key] += {"sweep_min_ms": 1500, "sweep_max_ms": 7000}.get(key, 700)
        if "point" in element:
            element["point"] += " west"
        for point in element.get("points", ()):
            point["id"] += " east"
            point["inward"] = "against" if point["inward"] == "reference" else "reference"


def test_every_diagram_passes(tmp_path):
    """The unchanged profile is played in `tests/suite/test_correct_devices.py`, without the link."""
    settings = lab_settings(VENDOR_PROFILE)
    change_everything(settings)
    with serve_process(write_profile(tmp_path / "profile.toml", settings)):
        ended = run(tmp_path)
    assert ended.code == 0, ended.reasons
    assert len({case.split("/")[0] for case in ended.verdicts if case.startswith("SD-")}) == 113
