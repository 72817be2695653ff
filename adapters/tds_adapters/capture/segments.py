"""Finds the UDP datagram or the TCP segment in a packet."""

import ipaddress
import struct
from typing import NamedTuple

import dpkt

# For each link type: where its EtherType stands (None if it has none), and the length of its header.
LINK_TYPES: dict[int, tuple[int | None, int]] = {
    1: (12, 14),  # Ethernet
    113: (14, 16),  # Linux cooked capture
    276: (0, 20),  # Linux cooked capture, version 2
    0: (None, 4),  # loopback of BSD, macOS and Npcap
    108: (None, 4),  # loopback of OpenBSD
    **dict.fromkeys((12, 14, 101, 228, 229), (None, 0)),  # raw IP
}
_VLAN = (b"\x81\x00", b"\x88\xa8", b"\x91\x00")
_IP = (b"\x08\x00", b"\x86\xdd")
_PORT = struct.Struct(">H")
_IPV4_UDP = struct.Struct(">BxH2xHxB2x4s4s2s2sH2x")
_USUAL_IPV4, _FRAGMENT, _UDP = 0x45, 0x3FFF, 17
FIN, SYN, RST, ACK = 1, 2, 4, 16


class Segment(NamedTuple):
    path: bytes  # the source's address and port, then those of the target
    payload: bytes
    cut: bool  # the packet holds only a part of the payload
    flags: int | None = None  # None for UDP
    seq: int = 0
    ack: int = 0


def segment_of(link_type: int, data: bytes) -> Segment | None:
    """None for all other traffic."""
    type_at, start = LINK_TYPES[link_type]
    if type_at is not None:
        ether_type = data[type_at : type_at + 2]
        while ether_type in _VLAN:
            ether_type, start = data[start + 2 : start + 4], start + 4
        if ether_type not in _IP:
            return None
    return _whole_datagram(data, start) or _decoded(data[start:])


def _whole_datagram(data: bytes, start: int) -> Segment | None:
    """Nearly every packet of a RaSTA link is of this form, and dpkt is too slow for a day of them."""
    if len(data) < start + _IPV4_UDP.size:
        return None
    form, total, flags, protocol, source, target, from_port, to_port, size = _IPV4_UDP.unpack_from(
        data, start
    )
    if (
        form != _USUAL_IPV4
        or protocol != _UDP
        or flags & _FRAGMENT
        or not 20 + size == total <= len(data) - start
    ):
        return None
    return Segment(source + from_port + target + to_port, data[start + _IPV4_UDP.size : start + total], False)


def _decoded(data: bytes) -> Segment | None:
    try:
        if data[0] >> 4 == 4:
            packet = dpkt.ip.IP(data)
            length = packet.len
        elif data[0] >> 4 == 6:
            packet = dpkt.ip6.IP6(data)
            length = packet.plen + 40
        else:
            return None
    except Exception:  # dpkt decodes every protocol that it knows, and raises many types on odd packets
        return None
    inner = packet.data
    if not isinstance(inner, dpkt.udp.UDP | dpkt.tcp.TCP):
        return None
    path = packet.src + _PORT.pack(inner.sport) + packet.dst + _PORT.pack(inner.dport)
    if isinstance(inner, dpkt.udp.UDP):
        return Segment(path, inner.data[: max(0, inner.ulen - 8)], len(inner.data) < inner.ulen - 8)
    return Segment(path, inner.data, len(data) < length, inner.flags, inner.seq, inner.ack)


def source_of(path: bytes) -> bytes:
    return path[: len(path) // 2]


def target_of(path: bytes) -> bytes:
    return path[len(path) // 2 :]


def reverse(path: bytes) -> bytes:
    return target_of(path) + source_of(path)


def without_port(end: bytes) -> bytes:
    return end[:-2] + bytes(2)


def address_text(end: bytes) -> str:
    """HOST:PORT, as a profile writes it."""
    host = ipaddress.ip_address(end[:-2])
    return (f"[{host}]" if host.version == 6 else str(host)) + f":{_PORT.unpack(end[-2:])[0]}"


def unwrap(number: int, near: int) -> int:
    """A sequence number of 32 bits as the whole number that is nearest to `near`."""
    return near + (number - near + (1 << 31)) % (1 << 32) - (1 << 31)
