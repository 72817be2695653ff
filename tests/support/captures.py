"""Makes capture files from a list of events, without a network.

An event is `(ms, source, what)`. The source is "EIL" or "TDS". `what` is OPEN, CLOSE, a telegram, its bytes,
or a list of telegrams that travel together.
"""

import gzip
import ipaddress
import random
import struct
import subprocess
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from support.checkout import ROOT
from tds_adapters.capture.files import CaptureReader
from tds_adapters.rasta import pdu
from tds_adapters.rasta.pdu import Kind
from tds_conformance.analysis.recording import analyse
from tds_core.codec import encode
from tds_core.profile.rasta import Rasta
from tds_core.record import Verdict

FILES = ROOT / "tests" / "captures" / "files"
OPEN, CLOSE = "open", "close"
START = 1_800_000_000
PEER = {"EIL": "TDS", "TDS": "EIL"}
FIN, SYN, ACK = 1, 2, 16


class Packet(NamedTuple):
    ms: float
    source: tuple[str, int]
    target: tuple[str, int]
    payload: bytes
    tcp: tuple[int, int, int] | None = None  # seq, ack, flags


def rasta_settings(**changes):
    channels = [{"interlocking": f"10.0.{n}.1:888{n}", "tds": f"10.0.{n}.2:999{n}"} for n in (1, 2)]
    table = {"transport": "udp", "interlocking_id": 96, "tds_id": 97, "channels": channels}
    return Rasta.model_validate(table | changes)


@dataclass
class RastaWire:
    """Both ends of a RaSTA link, with no delay between them. It is no stack: it sends what it is told to."""

    settings: Rasta = field(default_factory=rasta_settings)
    first_sn: int = 1000
    idle_ms: int = 40_000  # a longer silence gets only its last heartbeats, to keep simulated days small
    packets: list[Packet] = field(default_factory=list)
    up: bool = False

    def __post_init__(self):
        self._sn = {"EIL": self.first_sn, "TDS": self.first_sn + 50_000}
        self._last = {"EIL": 0, "TDS": 0}

    def send(self, ms, source, kind, body=b"", *, captured=True, received=True):
        if kind == Kind.ConnReq:
            self._number, self.accepted = {"EIL": 0, "TDS": 0}, {"EIL": (0, 0), "TDS": (0, 0)}
            self._sn = {end: (sn + 7777) % pdu.MODULUS for end, sn in self._sn.items()}
        side = "interlocking" if source == "EIL" else "tds"
        own, peer = self.settings.identifiers(side)
        sn, ts, (cs, cts) = self._sn[source], int(ms) % pdu.MODULUS, self.accepted[PEER[source]]
        data = pdu.encode_pdu(pdu.Pdu(kind, peer, own, sn, cs, ts, cts, body), self.settings)
        frame = pdu.encode_frame(self._number[source], data, self.settings.check_code)
        for channel in self.settings.channels if captured else ():
            self.packets.append(Packet(ms, *map(_split, channel.addresses(side)), frame))
        self._sn[source], self._last[source] = (sn + 1) % pdu.MODULUS, ms
        self._number[source] += 1
        if received:
            self.accepted[source] = (sn, ts)

    def beat_until(self, ms):
        while self.up and (due := min(self._last.values()) + 300) < ms:
            source = min(self._last, key=self._last.get)
            self.send(due if ms - due < self.idle_ms else ms - 1, source, Kind.HB)

    def play(self, events, linger_ms=0):
        for ms, source, what in events:
            self.beat_until(ms)
            if what == OPEN:
                body = pdu.CONNECTION_BODY.pack(b"0303", 20)
                self.send(ms, source, Kind.ConnReq, body)
                self.send(ms, PEER[source], Kind.ConnResp, body)
                self.send(ms, source, Kind.HB)
            elif what == CLOSE:
                self.send(ms, source, Kind.DiscReq, bytes(4))
            else:
                self.send(ms, source, Kind.Data, b"".join(map(pdu.pack_message, _telegrams(what))))
            self.up = what != CLOSE
        self.beat_until(max(self._last.values()) + linger_ms)
        return self.packets


def over_rasta(events, linger_ms=3000, **settings):
    return RastaWire(rasta_settings(**settings)).play(events, linger_ms)


class TcpWire:
    """One TCP connection. Every segment is acknowledged at once."""

    def __init__(self, ms, client, server, piece=1460):
        self.packets, self._piece, self._peer = [], piece, {client: server, server: client}
        self._seq = {client: (1 << 32) - 100, server: 12345}
        self.segment(ms, client, b"", SYN)
        self.segment(ms, server, b"", SYN | ACK)

    def segment(self, ms, source, payload, flags=ACK):
        target = self._peer[source]
        self.packets.append(
            Packet(ms, source, target, payload, (self._seq[source], self._seq[target], flags))
        )
        self._seq[source] = (self._seq[source] + len(payload) + bool(flags & (SYN | FIN))) % (1 << 32)

    def write(self, ms, source, data):
        for start in range(0, len(data), self._piece):
            self.segment(ms, source, data[start : start + self._piece])
        self.segment(ms, self._peer[source], b"")


def over_tcp(events, piece=1460):
    """The plain framing."""
    wires, ends = [], {"TDS": ("10.0.0.2", 5101)}
    for ms, source, what in events:
        if what == OPEN:
            ends["EIL"] = ("10.0.0.1", 40_000 + len(wires) % 20_000)
            wires.append(TcpWire(ms, ends["EIL"], ends["TDS"], piece))
        elif what == CLOSE:
            wires[-1].segment(ms, ends[source], b"", FIN | ACK)
        else:
            wires[-1].write(ms, ends[source], b"".join(map(pdu.pack_message, _telegrams(what))))
    return [packet for wire in wires for packet in wire.packets]


def tunnelled(datagrams, piece=1460):
    """RaSTA over TCP, with a connection for each channel."""
    wires = {}
    for ms, source, target, payload, _ in datagrams:
        key = frozenset((source, target))
        if key not in wires:
            wires[key] = TcpWire(ms, source, target, piece)
        wires[key].write(ms, source, payload)
    return sorted((packet for wire in wires.values() for packet in wire.packets), key=lambda each: each.ms)


def _telegrams(what):
    return [
        each if isinstance(each, bytes) else encode(each)
        for each in (what if isinstance(what, list) else [what])
    ]


def _split(address):
    host, _, port = address.rpartition(":")
    return host.strip("[]"), int(port)


def ip_packet(packet, ipv6=False):
    ports = struct.pack(">HH", packet.source[1], packet.target[1])
    if packet.tcp:
        protocol, inner = 6, ports + struct.pack(">IIBBH4x", *packet.tcp[:2], 0x50, packet.tcp[2], 65535)
    else:
        protocol, inner = 17, ports + struct.pack(">H2x", 8 + len(packet.payload))
    inner += packet.payload
    hosts = [ipaddress.ip_address(host).packed for host, _ in packet[1:3]]
    if ipv6:
        head = struct.pack(">IHBB", 6 << 28, len(inner), protocol, 64)
        return head + b"".join(b"\xfd" + bytes(11) + host for host in hosts) + inner
    return struct.pack(">BxH4xBB2x", 0x45, 20 + len(inner), 64, protocol) + b"".join(hosts) + inner


# For each kind of link: its number, and its header for a given EtherType.
LINKS = {
    "ethernet": (1, lambda kind: bytes(12) + kind),
    "vlan": (1, lambda kind: bytes(12) + b"\x81\0\0\7" + kind),
    "two vlans": (1, lambda kind: bytes(12) + b"\x88\xa8\0\1\x81\0\0\7" + kind),
    "cooked": (113, lambda kind: struct.pack(">HHH8x", 0, 1, 6) + kind),
    "cooked with vlan": (113, lambda kind: struct.pack(">HHH8x", 0, 1, 6) + b"\x81\0\0\7" + kind),
    "cooked v2": (276, lambda kind: kind + struct.pack(">2xIHBB8x", 1, 1, 0, 6)),
    "loopback": (0, lambda kind: struct.pack("<I", 2 if kind == b"\x08\0" else 30)),
    "raw": (101, lambda kind: b""),
}


def write_pcap(path, packets, link="ethernet", ipv6=False, order="<", per_second=10**6):
    number, header = LINKS[link]
    head = header(b"\x86\xdd" if ipv6 else b"\x08\0")
    magic = 0xA1B2C3D4 if per_second == 10**6 else 0xA1B23C4D
    with path.open("wb") as file:
        file.write(struct.pack(f"{order}IHH8xII", magic, 2, 4, 262_144, number))
        for packet in packets:
            data = head + ip_packet(packet, ipv6)
            seconds, ticks = divmod(round(packet.ms * (per_second // 1000)), per_second)
            file.write(struct.pack(f"{order}4I", START + seconds, ticks, len(data), len(data)) + data)
    return path


def pcapng(packets, order="<", exponents=(6,)):
    """The packets go round the interfaces, each of which has the resolution that its exponent codes."""

    def block(kind, body):
        length = struct.pack(order + "I", 12 + len(body) + -len(body) % 4)
        return struct.pack(order + "I", kind) + length + body + bytes(-len(body) % 4) + length

    blocks = [block(0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1))]
    for exponent in exponents:
        options = struct.pack(order + "HHB3xHHq4x", 9, 1, exponent, 14, 8, START)
        blocks.append(block(1, struct.pack(order + "H2xI", 101, 0) + options))
    for number, packet in enumerate(packets):
        exponent, data = exponents[number % len(exponents)], ip_packet(packet)
        ticks = int(packet.ms * (2 ** (exponent & 0x7F) if exponent & 0x80 else 10**exponent) / 1000)
        head = struct.pack(
            order + "5I", number % len(exponents), *divmod(ticks, 1 << 32), len(data), len(data)
        )
        blocks.append(block(6, head + data))
    return b"".join(blocks)


def _mutated(rng, data):
    data = bytearray(data)
    for _ in range(rng.choice([1, 2, 8, 40])):
        at = rng.randrange(len(data))
        choices = [
            rng.randbytes(1),
            bytes(4),
            b"\xff" * 4,
            b"\xff\xff\xff\x7f",
            data[rng.randrange(len(data)) :][:90],
        ]
        new = rng.choice(choices)
        data[at : at + (len(new) if rng.random() < 0.9 else rng.randrange(30))] = new
    return bytes(data)


def damaged_files(events, seed, count):
    """Damaged files, and sound files with damaged packets. No code protects the PDUs, so damage goes deep."""
    rng, plain = random.Random(seed), over_rasta(events, 0, safety_code="none")[::2]
    traffic = [plain, over_tcp(events), tunnelled(plain)]
    traffic.append([Packet(*each[:3], each.payload[38:]) for each in plain if len(each.payload) > 70])
    for _ in range(count):
        packets = list(rng.choice(traffic))
        for _ in range(rng.choice([0, 1, 5, 20])):
            each = packets.pop(rng.randrange(len(packets)))
            each = each._replace(
                payload=_mutated(rng, each.payload or b"x"), ms=each.ms * rng.choice([1, 1, 0, 9])
            )
            packets += [each] * rng.choice([1, 1, 2])
        data = pcapng(packets, rng.choice("<>"), (rng.choice([6, 0, 0x85]),))
        data = _mutated(rng, data) if rng.random() < 0.4 else data
        yield _mutated(rng, gzip.compress(data)) if rng.random() < 0.05 else data


def sample(name, folder):
    """One of the recorded captures, unpacked."""
    path = folder / name
    path.write_bytes(gzip.decompress((FILES / f"{name}.gz").read_bytes()))
    return path


def reworked_by_wireshark(name, folder):
    """A recorded capture converted, split by channel and merged with other traffic: a label and the files."""
    original, rng = sample(name, folder), random.Random(1)
    first = next(CaptureReader(original).packets())
    ends = ("10.9.9.1", 53), ("10.9.9.2", 5353)
    write_pcap(folder / "noise", [Packet(50 * n, *ends, rng.randbytes(n % 90)) for n in range(300)], "cooked")
    for line in (
        f"editcap -F nsecpcap {name} nano",
        f"editcap -F modpcap {name} modified",
        f"editcap -F pcapng -C {14 * (first.link_type == 1)} -T rawip {name} raw",
        f"tshark -r {name} -Y udp.srcport&1 -w odd",
        f"tshark -r {name} -Y !udp.srcport&1 -w even",
        f"editcap -t {int(first.time) - START} noise other",
        "mergecap -w merged odd other even",
        "mergecap -a -w appended even other odd",
    ):
        subprocess.run(line.split(), cwd=folder, check=True, capture_output=True, timeout=120)
    for names in ("nano", "modified", "raw", "even odd", "merged", "appended"):
        yield names, [folder / each for each in names.split()]


def recorded_packets(name):
    """The datagrams of a recorded capture on Ethernet, for writing them in other ways."""
    packets = list(CaptureReader(FILES / f"{name}.gz").packets())
    return [
        Packet(
            1000 * (each.time - packets[0].time),
            *(("127.0.0.1", port) for port in struct.unpack_from(">HH", each.data, 34)),
            each.data[42:],
        )
        for each in packets
    ]


def analysed(paths, profile=None):
    return analyse([paths] if isinstance(paths, Path) else paths, profile, None)


def failures(run):
    return [outcome for outcome in run.outcomes.values() if outcome.verdict is Verdict.FAIL]
