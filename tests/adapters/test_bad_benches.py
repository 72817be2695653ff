"""Whatever a bench on a stream does wrong is a `LinkError` that names the cause."""

import os
import sys
import time

import pytest

from support.cables import NullModem
from support.scripted_bench import HELLO, MISBEHAVIOURS, line, listening_bench, ok
from support.serving import attached, lab_profile, unattached
from tds_adapters.streams.serial_line import open_serial
from tds_adapters.streams.watcher import Watcher
from tds_core.errors import LinkError
from tds_core.profile import parse_link

both_clocks = pytest.mark.parametrize("clock", ["virtual", "real"])


@both_clocks
@pytest.mark.parametrize("name", MISBEHAVIOURS)
def test_a_bench_that_misbehaves(name, clock):
    misbehave, cause = MISBEHAVIOURS[name]
    timeout_ms = 400 if "answer" in cause or "sent was" in cause else 20_000
    with listening_bench(misbehave, clock) as link:
        profile = lab_profile(link=link, clock=clock, reply_timeout_ms=timeout_ms)
        with attached(profile) as device, pytest.raises(LinkError, match=cause):
            device.request("wheel", {})


@both_clocks
@pytest.mark.parametrize("state", ["ASLEEP", None, ["BOOTING"]])
def test_a_state_that_the_protocol_does_not_have(state, clock):
    with (
        listening_bench(lambda request: [ok(request, state=state)], clock) as link,
        attached(lab_profile(link=link, clock=clock)) as device,
        pytest.raises(LinkError, match="names no known state"),
    ):
        device.request("state", {})


@both_clocks
def test_what_the_protocol_allows_is_skipped(clock):
    def unsettled(request):
        yield b"U-Boot \xff\x1b[2J\r\n\r\n[1]\n{cut\n"
        yield line(**request) + line(event="weather", id=request["id"]) + ok({"id": request["id"] - 1})
        yield b"\0" + line(event="sci", hex="20aB", colour=float("nan")).replace(b"\n", b"\r\n")
        yield from (bytes([byte]) for byte in ok(request, mark="this one"))

    with listening_bench(unsettled, clock) as link, attached(lab_profile(link=link, clock=clock)) as device:
        assert device.request("wheel", {}).body["mark"] == "this one"
        arrivals = device.wait(0)
    assert [arrival.body.get("text") or arrival.telegram for arrival in arrivals] == [
        "U-Boot \ufffd\\x1b[2J",
        "[1]",
        "{cut",
        b"\x20\xab",
    ]


@both_clocks
@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({}, "cannot reach the bench at tcp.*refused"),
        ({"link": "serial:/no/such/port?baud=9600"}, "cannot reach the bench on /no/such/port"),
        ({"link": "serial:COM99?baud=9600"}, "cannot reach the bench on COM99"),
        ({"link": "serial:unknown://x?baud=9600"}, "protocol 'unknown' not known"),
        ({"link": "serial:loop://?baud=9600", "reply_timeout_ms": 100}, "did not answer `hello`"),
        ({"link": "stdio", "command": ["true; true"]}, "cannot reach the bench command `true; true`"),
        (
            {"link": "stdio", "command": [sys.executable, "-c", "exit('no licence')"]},
            "code 1, saying: no licence",
        ),
        ({"link": "plugin:absent"}, 'no bench plug-in "absent"'),
    ],
)
def test_a_bench_that_is_not_there(keys, cause, clock):
    with unattached(lab_profile(clock=clock, **keys)) as device, pytest.raises(LinkError, match=cause):
        device.attach()


def test_a_child_starts_only_at_attach_and_ends_even_if_it_resists(tmp_path):
    greeting = line(id=1, **HELLO, clock="real").decode()
    stubborn = (
        "import os, pathlib, signal, sys, time; signal.signal(signal.SIGTERM, signal.SIG_IGN);"
        f"pathlib.Path(sys.argv[1]).write_text(str(os.getpid())); input(); print({greeting!r}, flush=True);"
        "time.sleep(60)"
    )
    pid_file = tmp_path / "$HOME; pid"
    with unattached(
        lab_profile(link="stdio", command=[sys.executable, "-c", stubborn, str(pid_file)])
    ) as device:
        assert not pid_file.exists()
        device.attach()
    with pytest.raises(ProcessLookupError):
        os.kill(int(pid_file.read_text()), 0)


def test_the_greeting_is_repeated_to_a_board_that_restarts_when_its_port_is_opened(tmp_path):
    greeting, greeted = line(id=1, **HELLO, clock="real"), []

    def on_data(data):
        greeted.append(data)
        board.write(greeting if b"".join(greeted).count(b"hello") > 1 else b"booting\n")

    with NullModem(tmp_path) as cable:
        board = open_serial(parse_link(cable.device).name, 9600, 1)
        watcher = Watcher(board, on_data, lambda _: None, lambda _: None)
        with attached(lab_profile(link=cable.suite)) as device:
            assert device.wait(0)[0].body == {"text": "booting"}
        watcher.stop()


def test_what_came_before_the_bench_died_is_not_lost():
    def last_words(request):
        yield ok(request) + line(event="sci", hex="20")
        raise ConnectionError

    with listening_bench(last_words, "real") as link, attached(lab_profile(link=link)) as device:
        device.request("wheel", {})
        time.sleep(0.05)
        assert device.wait(device.now() + 10_000)[0].telegram == b"\x20"
        with pytest.raises(LinkError, match="lost the bench"):
            device.wait(device.now() + 10_000)


def test_the_words_of_a_refusal_are_cut_short_and_made_safe():
    def refuse(request):
        return [ok(request, ok=False, error="invalid", detail="\ud800\x1b" + "x" * 9000)]

    with listening_bench(refuse) as link, attached(lab_profile(link=link, clock="virtual")) as device:
        assert device.request("wheel", {}).body == {"detail": "\\ud800\\x1b" + "x" * 298 + "..."}
