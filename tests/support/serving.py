"""Profiles, ports and processes for tests that put a device on real links."""

import json
import select
import socket
import subprocess
import threading
import tomllib
from contextlib import ExitStack, contextmanager, suppress

from support.cables import NullModem
from support.checkout import EXAMPLES, PROGRAM
from tds_adapters.connect import open_device
from tds_adapters.serving.server import serve
from tds_core.profile import Profile, parse_link
from tds_reference import ReferenceDevice


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def free_link(scheme="tcp"):
    return f"{scheme}://127.0.0.1:{free_port()}"


def lab_settings(base=EXAMPLES / "real-time.toml", sci="bench", **bench):
    """An example profile as a dictionary, with this SCI link and these keys under [bench]."""
    settings = tomllib.loads(base.read_text())
    settings["sci"]["link"] = sci
    settings["bench"] |= {"link": free_link(), **bench}
    return settings


def lab_profile(**links):
    return Profile.model_validate(lab_settings(**links))


def write_profile(path, settings):
    def inline(value):
        if isinstance(value, dict):
            return "{" + ", ".join(f"{json.dumps(key)} = {inline(item)}" for key, item in value.items()) + "}"
        return f"[{', '.join(map(inline, value))}]" if isinstance(value, list) else json.dumps(value)

    path.write_text("".join(f"{key} = {inline(value)}\n" for key, value in settings.items()))
    return path


@contextmanager
def wired(folder, bench, sci, **keys):
    """Settings for links of these kinds, and the device's ends of those that are serial lines."""
    with ExitStack() as stack:
        links, device_ends = {}, {}
        for role, kind in (("bench", bench), ("sci", sci)):
            if kind == "serial":
                cable = stack.enter_context(NullModem(folder, role))
                links[role], device_ends[f"{role}_link"] = cable.suite, cable.device
            else:
                links[role] = free_link(kind) if kind in ("tcp", "http") else kind
        if bench == "stdio":
            keys["command"] = [*PROGRAM, "serve", "--profile", str(folder / "profile.toml")]
        settings = lab_settings(sci=links["sci"], link=links["bench"], **keys)
        write_profile(folder / "profile.toml", settings)
        yield settings, device_ends


@contextmanager
def serving(settings, simulate=ReferenceDevice, **device_ends):
    """Serve in this process. A bench on stdio is left to the suite, which starts it."""
    profile = Profile.model_validate(settings)
    with ExitStack() as stack:
        if profile.bench.link != "stdio" or "bench_link" in device_ends:
            ends = {role: parse_link(link) for role, link in device_ends.items()}
            stack.enter_context(serve(profile, simulate(profile), **ends))
        yield profile


@contextmanager
def unattached(profile):
    device = open_device(profile)
    try:
        yield device
    finally:
        device.detach()


@contextmanager
def attached(profile):
    with unattached(profile) as device:
        device.attach()
        yield device


@contextmanager
def started(*words, **options):
    """The program as a process, killed at the end of the block if it still runs."""
    options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, **options}
    with subprocess.Popen([*PROGRAM, *map(str, words)], text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def serve_process(profile_path, *options, **process_options):
    with started("serve", "--profile", profile_path, *options, **process_options) as process:
        assert select.select([process.stdout], [], [], 60)[0], "`serve` said nothing"
        first_line = process.stdout.readline()
        assert first_line.startswith("ready"), first_line
        yield process


@contextmanager
def listening(attend):
    """A TCP server that calls `attend(connection)` for each client in turn. Yields its port."""
    clients = []

    def accept_all():
        with suppress(OSError):
            while True:
                clients.append(server.accept()[0])
                clients[-1].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                with clients[-1], suppress(OSError):
                    attend(clients[-1])

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=accept_all, daemon=True).start()
        try:
            yield server.getsockname()[1]
        finally:
            for end in (server, *clients):
                with suppress(OSError):
                    end.shutdown(socket.SHUT_RDWR)


def install_plugins(folder, targets):
    """What installing a package with these entry points leaves behind, for a `folder` on the path."""
    record = folder / "rigs-1.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: rigs\nVersion: 1\n")
    lines = [f"{name} = {target}\n" for name, target in targets.items()]
    (record / "entry_points.txt").write_text("[tds_conformance.benches]\n" + "".join(lines))
