"""`serve` and `run` on the real clock, with a case from every chapter over every kind of link."""

import os
import re
import select
import time
import tomllib
from contextlib import contextmanager, nullcontext
from functools import partial

from support.checkout import EXAMPLES
from support.runs import finish, run, selecting, side_by_side, start_run
from support.serving import (
    attached,
    free_link,
    install_plugins,
    lab_settings,
    listening,
    serve_process,
    wired,
    write_profile,
)
from tds_core.profile import Profile

EVERY_CHAPTER = [
    "SD-1.3.1/every-element-is-reported",
    "SD-2.1.1.1.1/a-train-passes-through",
    "SD-2.2.1",
    "SD-2.3.1/a-wheel-passes-in-reference-direction/not-passed",
    "SD-2.4.3/after-a-reset-a-section-starts-afresh/the-interlocking-closes-the-pdi-connection",
]
SENTENCES = {
    r"Restart the device": ("reset", {}),
    r"Switch the device's supply on": ("power", {"on": True}),
    r"Pass one wheel over detection point (?P<point>\w+) in the": ("wheel", {"direction": "reference"}),
    r"Pass one wheel over detection point (?P<point>\w+) against": ("wheel", {"direction": "against"}),
    r"Cause a critical failure of (?P<element>\w+)": ("failure", {"present": True}),
    r"Repair the critical failure of (?P<element>\w+)": ("failure", {"present": False}),
    r"Occupy track circuit (?P<section>\w+)\.": ("track_circuit", {"occupied": True}),
    r"Clear track circuit (?P<section>\w+)\.": ("track_circuit", {"occupied": False}),
    r"Clear track circuit (?P<section>\w+) and.*restore": (
        "track_circuit",
        {"occupied": False, "power_ok": True},
    ),
    r"Restore the power supply of track circuit (?P<section>\w+)": ("track_circuit", {"power_ok": True}),
    r"Cut the power supply of track circuit (?P<section>\w+)": ("track_circuit", {"power_ok": False}),
}


def assert_every_chapter_passed(ended):
    assert ended.code == 0, ended.reasons
    assert {case[:6] for case in ended.verdicts} == {"SD-1.3", "SD-2.1", "SD-2.2", "SD-2.3", "SD-2.4"}


def over_links(bench, sci, folder):
    token = "s3cret-of-the-rig"
    environment = {**os.environ, "TDS_BENCH_TOKEN": token}
    with wired(folder, bench, sci, reply_timeout_ms=60_000) as (_, device_ends):
        options = [f"--{role.replace('_', '-')}={link}" for role, link in device_ends.items()]
        with (
            nullcontext()
            if bench == "stdio"
            else serve_process(folder / "profile.toml", *options, env=environment)
        ):
            ended = run(folder, *selecting(EVERY_CHAPTER), env=environment)
    assert_every_chapter_passed(ended)
    written = [path.read_bytes() for path in (folder / "out").rglob("*") if path.is_file()]
    assert not any(token.encode() in content for content in [*written, ended.output.encode()])


@contextmanager
def at_the_track(folder, settings):
    """Serves the device, and yields a way to stimulate it that the suite does not have."""
    rig = {**settings, "bench": {"link": free_link()}}
    with (
        serve_process(write_profile(folder / "device.toml", rig)),
        attached(Profile.model_validate(rig)) as track,
    ):
        yield track.request


def through_the_example_plugin(folder):
    example = EXAMPLES / "plugin-bench"
    settings = lab_settings(example / "profile.toml", free_link(), link="plugin:relay-rig")
    wired_to = {str(channel): name for name, channel in settings["bench"]["options"]["channels"].items()}
    entry_points = tomllib.loads((example / "pyproject.toml").read_text())["project"]["entry-points"]
    install_plugins(folder, entry_points["tds_conformance.benches"])

    def relay_rig(connection):
        with connection.makefile() as commands:
            for words in map(str.split, commands):
                match words:
                    case ["RESET"]:
                        stimulate("reset", {})
                    case ["SUPPLY", state]:
                        stimulate("power", {"on": state == "ON"})
                    case ["PULSE", channel, way]:
                        direction = {"FWD": "reference", "REV": "against", "GLITCH": "undefined"}[way]
                        stimulate("wheel", {"point": wired_to[channel], "direction": direction})
                    case ["SHUNT", channel, state]:
                        stimulate("track_circuit", {"section": wired_to[channel], "occupied": state == "ON"})
                    case ["BREAK", channel, state]:
                        stimulate("failure", {"element": wired_to[channel], "present": state == "ON"})
                connection.sendall(b"OK\n")

    with at_the_track(folder, settings) as stimulate, listening(relay_rig) as port:
        settings["bench"]["options"]["port"] = port
        write_profile(folder / "profile.toml", settings)
        environment = {**os.environ, "PYTHONPATH": f"{folder}{os.pathsep}{example}"}
        assert_every_chapter_passed(run(folder, *selecting(EVERY_CHAPTER), env=environment))


def with_a_person(folder):
    """The person reads each sentence off a pty, does what it says, and cannot do what they do not know."""
    settings = lab_settings(sci=free_link(), link="operator")
    write_profile(folder / "profile.toml", settings)
    selection = [*EVERY_CHAPTER, "SD-2.1.4.1/a-critical-failure-is-reported/vacant", "SD-2.4.1"]
    person, terminal = os.openpty()

    def obey(sentence):
        for pattern, (op, arguments) in SENTENCES.items():
            if found := re.match(pattern, sentence):
                assert stimulate(op, arguments | found.groupdict()).error is None
                return b"\n"
        return b"no\n"

    with (
        at_the_track(folder, settings) as stimulate,
        start_run(folder, *selecting(selection), stdin=terminal, stderr=terminal) as suite,
    ):
        screen, deadline = "", time.monotonic() + 240
        while suite.poll() is None and time.monotonic() < deadline:
            if select.select([person], [], [], 0.1)[0]:
                screen += os.read(person, 4096).decode()
            if asked := re.search(r">>> (.*)\n.*cannot: $", screen):
                screen = ""
                os.write(person, obey(asked[1]))
        ended = finish(suite, folder)
    os.close(person)
    os.close(terminal)
    unproven = {case for case, verdict in ended.verdicts.items() if verdict != "pass"}
    assert {case[:8] for case in unproven} == {"SD-2.1.1", "SD-2.4.1"}, ended.reasons
    assert ended.code == 3
    assert "cannot time" in ended.reasons and "'fallback'" in ended.reasons


def test_every_chapter_passes_over_every_kind_of_link(tmp_path):
    pairs = [("tcp", "tcp"), ("serial", "serial"), ("http", "bench"), ("stdio", "bench")]
    scenarios = {f"{bench}-{sci}": partial(over_links, bench, sci) for bench, sci in pairs}
    side_by_side(tmp_path, {**scenarios, "plugin": through_the_example_plugin, "person": with_a_person})
