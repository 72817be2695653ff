"""Plug-ins are found by their entry point, and nothing that one does gets past as another exception."""

import pytest

from support.scripted_bench import HELLO
from support.serving import attached, install_plugins, lab_profile, unattached
from tds_core.errors import LinkError

PLUGIN = f"""
import sys, time

class Odd:
    def __init__(self, options):
        self.wheel, self.events = options["wheel"], [{{"event": "sci", "hex": "20"}}]

    def handle(self, request):
        if request["op"] == "hello":
            return {{**{HELLO}, "clock": "real"}}
        if request["op"] == "poll":
            events, self.events = self.events, []
            return {{"events": events}}
        return {{
            "raises": lambda: 1 / 0,
            "exits": lambda: sys.exit(0),
            "hangs": lambda: time.sleep(3),
            "forgets": lambda: None,
            "is no JSON": lambda: {{"ok": True, "port": object()}},
            "gives bytes": lambda: {{"ok": True, "hex": b"20"}},
        }}[self.wheel]()
"""


@pytest.fixture(autouse=True)
def installed(tmp_path, monkeypatch):
    (tmp_path / "odd_rig.py").write_text(PLUGIN)
    install_plugins(tmp_path, {"odd": "odd_rig:Odd", "broken": "no_such_module:Rig"})
    monkeypatch.syspath_prepend(tmp_path)


def test_a_plugin_that_offers_events_is_polled():
    with attached(lab_profile(link="plugin:odd", options={"wheel": ""})) as device:
        assert device.wait(device.now() + 10_000)[0].telegram == b"\x20"


@pytest.mark.parametrize(
    ("wheel", "cause"),
    [
        ("raises", "ZeroDivisionError"),
        ("exits", "SystemExit"),
        ("hangs", "did not answer `wheel` within 500 ms"),
        ("forgets", "no JSON object: null"),
        ("is no JSON", "not JSON serializable"),
        ("gives bytes", "not JSON serializable"),
    ],
)
def test_a_plugin_that_misbehaves(wheel, cause):
    profile = lab_profile(link="plugin:odd", options={"wheel": wheel}, reply_timeout_ms=500)
    with attached(profile) as device, pytest.raises(LinkError, match=cause):
        device.request("wheel", {})


@pytest.mark.parametrize(("name", "cause"), [("odd", "KeyError: 'wheel'"), ("broken", "no_such_module")])
def test_a_plugin_that_does_not_start(name, cause):
    with unattached(lab_profile(link=f"plugin:{name}")) as device, pytest.raises(LinkError, match=cause):
        device.attach()
