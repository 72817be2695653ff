"""Offer a simulation on the links of a profile."""

import ssl
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial

from tds_adapters.bearer_token import read_token, token_variable
from tds_adapters.serving.bench_lines import SerialBenchListener, StdioBenchListener, TcpBenchListener
from tds_adapters.serving.bench_web import WebBenchListener
from tds_adapters.serving.hub import Hub
from tds_adapters.serving.loop import WRITE_TIMEOUT_S
from tds_adapters.serving.ports import Listener
from tds_adapters.serving.sci_plain import SerialSciListener, TcpSciListener
from tds_adapters.streams.serial_line import open_serial
from tds_core.errors import UsageError
from tds_core.ports import Simulation
from tds_core.profile import Link, Profile, parse_link


@contextmanager
def serve(
    profile: Profile,
    simulation: Simulation,
    *,
    bench_link: Link | None = None,
    sci_link: Link | None = None,
    tls: ssl.SSLContext | None = None,
) -> Iterator[threading.Event]:
    """Accepts connections inside the block. The event is set when a bench on stdio has lost its input.

    `bench_link` and `sci_link` replace the profile's, as the two ends of a serial line have two names.
    """
    bench_link = bench_link or parse_link(profile.bench.link)
    sci_link = sci_link or parse_link(profile.sci.link)
    real_time, tunnel = profile.bench.clock == "real", sci_link.kind == "bench"
    if not real_time and not tunnel:
        raise UsageError(f"the virtual clock needs SCI through the bench, not over {sci_link.text}")
    hub, ended = Hub(simulation, real_time=real_time, tunnel=tunnel), threading.Event()
    parts: list[Listener] = [hub, _bench_listener(profile, bench_link, hub, ended, tls)]
    if not tunnel:
        parts.append(_sci_listener(profile, sci_link, hub))
    with ExitStack() as running:
        for part in parts:
            running.callback(part.stop)
            part.start()
        yield ended


def _bench_listener(
    profile: Profile, link: Link, hub: Hub, ended: threading.Event, tls: ssl.SSLContext | None
) -> Listener:
    if (link.kind == "https") != (tls is not None):
        raise UsageError("an https bench link and --certificate go together")
    match link.kind:
        case "tcp":
            return TcpBenchListener(hub, link.host, link.port)
        case "serial":
            return SerialBenchListener(
                hub, link.name, partial(open_serial, link.name, link.baud, WRITE_TIMEOUT_S)
            )
        case "stdio":
            return StdioBenchListener(hub, ended)
        case "http" | "https":
            return WebBenchListener(hub, link.host, link.port, read_token(token_variable(profile)), tls)
    raise UsageError(f'nothing can listen on the bench link "{link.text}"; name another with --bench-link')


def _sci_listener(profile: Profile, link: Link, hub: Hub) -> Listener:
    if link.kind == "tcp":
        return TcpSciListener(hub, link.host, link.port)
    if link.kind == "serial":
        connect = partial(open_serial, link.name, link.baud, WRITE_TIMEOUT_S)
        return SerialSciListener(hub, link.name, connect, [profile.sci.tds, *profile.elements])
    if profile.sci.rasta is None:
        raise UsageError("SCI over RaSTA needs [sci.rasta] in the profile")
    from tds_adapters.rasta.listener import RastaListener

    return RastaListener(profile, hub)
