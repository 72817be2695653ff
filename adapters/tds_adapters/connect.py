"""From a profile to the device that it describes."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from tds_adapters.bearer_token import token_variable
from tds_adapters.benches.calls import CalledBench
from tds_adapters.benches.lines import BenchStream, LineBench, WatchedRig
from tds_adapters.benches.person import STIMULI, AttendedDevice, NoRig, Terminal
from tds_adapters.benches.polled import PolledRig
from tds_adapters.inbox import Inbox
from tds_adapters.real_time import LiveBench, RealTimeDevice
from tds_adapters.redaction import RedactingDevice
from tds_adapters.sci.link import SciLink
from tds_adapters.sci.plain import SerialSciLink, TcpSciLink
from tds_adapters.streams.pipes import ChildStream
from tds_adapters.streams.serial_line import open_serial
from tds_adapters.streams.tcp import TcpStream
from tds_adapters.virtual_time import VirtualTimeDevice
from tds_core.ports import Device
from tds_core.profile import Profile, parse_link
from tds_core.profile.secrets import public_link

if TYPE_CHECKING:
    from tds_adapters.rasta.transport import Tap

_OPERATOR_PATIENCE_MS = 600_000


def open_device(profile: Profile, tap: "Tap | None" = None) -> Device:
    """Builds the device. Nothing is connected or started before `attach`. `tap` sees a RaSTA
    link's packets.
    """
    bench = profile.bench
    device: Device
    if bench.clock == "virtual":
        route = _route_to_bench(profile)
        device = VirtualTimeDevice(LineBench(route) if isinstance(route, BenchStream) else route)
    else:
        device = RealTimeDevice(_live_bench(profile), _sci_link(profile, tap), bench.reply_timeout_ms)
    if secrets := profile.secrets():
        device = RedactingDevice(device, secrets)
    by_hand = frozenset(bench.operator_ops) | (STIMULI if bench.link == "operator" else frozenset())
    if not by_hand:
        return device
    # The default reply timeout suits a machine. It binds a person only where it is set for one.
    is_set_for_person = bench.link == "operator" and "reply_timeout_ms" in bench.model_fields_set
    patience_ms = bench.reply_timeout_ms if is_set_for_person else _OPERATOR_PATIENCE_MS
    return AttendedDevice(device, by_hand, Terminal(patience_ms / 1000))


def _live_bench(profile: Profile) -> LiveBench:
    if profile.bench.link == "operator":
        return NoRig()
    route, tunnel = _route_to_bench(profile), profile.sci.link == "bench"
    return (
        WatchedRig(route, tunnel=tunnel)
        if isinstance(route, BenchStream)
        else PolledRig(route, tunnel=tunnel)
    )


def _route_to_bench(profile: Profile) -> BenchStream | CalledBench:
    bench, link = profile.bench, parse_link(profile.bench.link)
    timeout_s = bench.reply_timeout_ms / 1000
    match link.kind:
        case "tcp":
            return BenchStream(
                f"at {link.text}", partial(TcpStream.connect, link.host, link.port, timeout_s), timeout_s
            )
        case "serial":
            return BenchStream(
                f"on {public_link(link.name)}",
                partial(open_serial, link.name, link.baud, timeout_s),
                timeout_s,
                baud=link.baud,
            )
        case "stdio":
            start = partial(ChildStream, bench.command, profile.folder, timeout_s, profile.secrets().hide)
            return BenchStream(f"command `{bench.command[0]}`", start, timeout_s)
        case "plugin":
            from tds_adapters.benches.plugin import PluginCallee

            return CalledBench(
                f'plug-in "{link.name}"', partial(PluginCallee, link.name, bench.options), timeout_s
            )
        case "http" | "https":
            from tds_adapters.benches.web import HttpCallee

            connect = partial(HttpCallee, link.text, token_variable(profile), timeout_s)
            return CalledBench(f"at {public_link(link.text)}", connect, timeout_s)
    raise LookupError(f'bench links of the kind "{link.kind}" have no transport')


def _sci_link(profile: Profile, tap: "Tap | None") -> Callable[[Inbox], SciLink] | None:
    link = parse_link(profile.sci.link)
    match link.kind:
        case "tcp":
            return partial(TcpSciLink, link.host, link.port)
        case "serial":
            connect = partial(open_serial, link.name, link.baud, profile.bench.reply_timeout_ms / 1000)
            return partial(
                SerialSciLink, public_link(link.name), link.baud, connect, profile.sci.interlocking
            )
        case "rasta":
            from tds_adapters.rasta.link import RastaLink

            return partial(RastaLink, profile, tap=tap)
    return None
