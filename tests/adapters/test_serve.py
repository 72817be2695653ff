"""The `serve` command, and what its clients may do to it."""

import json
import signal
import socket
import struct
from contextlib import suppress
from subprocess import PIPE

import pytest

from support.scripted_bench import line
from support.serving import attached, free_link, lab_settings, serve_process, serving, started, write_profile
from tds_core.profile import load_profile, parse_link


def connect(link):
    return socket.create_connection(("127.0.0.1", parse_link(link).port), timeout=10)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_it_cleanly_with_a_client_attached(tmp_path, ending):
    path = write_profile(tmp_path / "profile.toml", lab_settings(sci=free_link()))
    with serve_process(path) as server, attached(load_profile(path)) as device:
        assert device.open_sci()
        server.send_signal(ending)
        assert (server.communicate(timeout=30)[0], server.returncode) == ("", 0)


@pytest.mark.parametrize(
    ("options", "code", "cause"),
    [
        ([], 4, "Address already in use"),
        (["--bench-link", "operator"], 2, "name another with --bench-link"),
        (["--sci-link", "serial:COM3"], 2, "--sci-link"),
        (["--bench-link", "https://127.0.0.1:1"], 2, "--certificate"),
    ],
)
def test_links_on_which_it_cannot_listen(tmp_path, options, code, cause):
    settings = lab_settings()
    path = write_profile(tmp_path / "profile.toml", settings)
    with serving(settings), started("serve", "--profile", path, *options) as server:
        [said] = server.communicate(timeout=60)[0].splitlines()
    assert (server.returncode, cause in said) == (code, True), said


@pytest.mark.parametrize("clock", ["real", "virtual"])
def test_rubbish_is_skipped_or_refused_and_the_next_request_answered(clock):
    rubbish = (
        b"\xff\0\n[1]\n" + b"x" * 200_000 + b'\n{"a":' + b"[" * 60_000 + b"\n" + line(id=[[]], op="state")
    )
    requests = [{}, {"op": ["x"]}, {"op": "wheel", "point": {}}, {"op": "teleport"}, {"op": "state"}]
    with serving(lab_settings(clock=clock)) as profile, connect(profile.bench.link) as client:
        client.sendall(rubbish + b"".join(line(id=n, **request) for n, request in enumerate(requests)))
        with client.makefile() as lines:
            replies = [json.loads(lines.readline()) for _ in requests]
    assert [reply["id"] for reply in replies] == [0, 1, 2, 3, 4]
    assert [reply.get("error") for reply in replies] == ["invalid", "invalid", "invalid", "unsupported", None]


def test_clients_that_vanish_or_never_read_do_not_harm_the_next():
    with serving(lab_settings(sci=free_link())) as profile:
        for link in (profile.bench.link, profile.sci.link):
            with connect(link) as client:
                client.sendall(b'\3\0abc\xff\xff{"id": 1, "op": "sta')
                client.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        with connect(profile.bench.link) as deaf:
            with suppress(OSError):
                for _ in range(1000):
                    deaf.sendall(line(id="x" * 60_000, op="state"))
            with attached(profile) as device:
                assert device.request("advance", {"ms": 1}).error == "unsupported"
                assert device.open_sci()


def test_on_stdio_it_keeps_its_output_for_the_protocol_and_ends_with_its_input(tmp_path):
    path = write_profile(tmp_path / "profile.toml", lab_settings())
    with started("serve", "--profile", path, "--bench-link=stdio", stdin=PIPE, stderr=PIPE) as server:
        output, errors = server.communicate(line(id=1, op="state").decode(), timeout=60)
    assert (json.loads(output)["id"], errors[:5], server.returncode) == (1, "ready", 0)
