"""No secret of a profile reaches the evidence or the terminal, whoever repeats it."""

import sys

import pytest
from typer.testing import CliRunner

from support.scripted_bench import HELLO
from support.serving import free_link, free_port, install_plugins, lab_profile, lab_settings, write_profile
from tds_conformance.cli import app

SECRET = "Zq7-hunter2-xyzzy"
PLUGIN = f"""
class Raises:
    def __init__(self, options):
        raise ValueError("x" * options["padding"] + repr(options))

class Refuses:
    def __init__(self, options):
        self.options = options

    def handle(self, request):
        if request["op"] == "hello":
            return {{**{HELLO}, "clock": "real", "events": [], "implementation": str(self.options)}}
        return {{"ok": False, "error": "denied", "detail": str(self.options)}}
"""
ECHO = "import sys; print('started with', sys.argv, flush=True); sys.exit('usage: ' + ' '.join(sys.argv))"
BENCHES = {
    "query": {"link": f"{free_link('http')}/bench?token={SECRET}"},
    "query without a name": {"link": f"{free_link('http')}/?{SECRET}"},
    "serial password": {"link": f"serial:rfc2217://lab:{SECRET}@127.0.0.1:{free_port()}?baud=9600"},
    "serial query": {"link": f"serial:socket://127.0.0.1:{free_port()}?key={SECRET}&baud=9600"},
    "argument": {"link": "stdio", "command": [sys.executable, "-c", ECHO, "--password", SECRET]},
    "joined argument": {"link": "stdio", "command": [sys.executable, "-c", ECHO, f"--login={SECRET}"]},
    "exception": {"link": "plugin:raises", "options": {"a": {"b": [f"{SECRET}\\'\""]}, "padding": 0}},
    "shortened exception": {"link": "plugin:raises", "options": {"a": SECRET, "padding": 283}},
    "refusal": {"link": "plugin:refuses", "options": {"a": SECRET}},
}


@pytest.mark.parametrize("name", BENCHES)
def test_a_secret_is_in_no_file_and_no_message(name, tmp_path, monkeypatch):
    (tmp_path / "talkative_rig.py").write_text(PLUGIN)
    install_plugins(tmp_path, {"raises": "talkative_rig:Raises", "refuses": "talkative_rig:Refuses"})
    monkeypatch.syspath_prepend(tmp_path)
    settings = lab_settings(**BENCHES[name], reply_timeout_ms=5000)
    del settings["tdp"], settings["axle_counter"]
    profile = write_profile(tmp_path / "profile.toml", settings)
    out = tmp_path / "out"
    ended = [
        CliRunner().invoke(app, [*words, "--profile", str(profile)])
        for words in (["probe"], ["run", "--select", "SD-2.2.1.1", "--out", str(out)])
    ]
    assert {each.exit_code for each in ended} <= {3, 4}, [each.output for each in ended]
    texts = {path.name: path.read_bytes() for path in out.rglob("*") if path.is_file()}
    texts |= {f"output {index}": each.output.encode() for index, each in enumerate(ended)}
    assert "results.json" in texts
    assert [where for where, text in texts.items() if SECRET[:6].encode() in text] == []


@pytest.mark.parametrize(
    ("link", "shown"),
    [
        ("http://rig:80/a?user=me@lab&key=1", "http://rig:80/a"),
        ("https://[::1]:8443/a#key", "https://[::1]:8443/a"),
        ("serial:rfc2217://me:p@ss@rig:7?timeout=3&baud=9600", "serial:rfc2217://rig:7?baud=9600"),
        ("serial:rfc2217://me:p/ss@rig:7?baud=9600", "serial:rfc2217://rig:7?baud=9600"),
        ("serial:COM3?baud=9600", "serial:COM3?baud=9600"),
        ("tcp://rig:5100", "tcp://rig:5100"),
    ],
)
def test_a_link_is_shown_without_its_secrets(link, shown):
    assert lab_profile(link=link).public()["bench"]["link"] == shown


def test_a_hidden_value_is_named_by_its_key_and_our_own_words_stay():
    command = ["python", "-m", "bench", "--pin", "42", "--verbose", "/opt/rig.cfg"]
    secrets = lab_profile(link="stdio", command=command, options={"password": "geheim"}).secrets()
    assert secrets.hide("the bench: --verbose, 42 or 420, geheim, no /opt/rig.cfg") == (
        "the bench: --verbose, (bench.command[4]) or 420, (bench.options.password), no (bench.command[6])"
    )
