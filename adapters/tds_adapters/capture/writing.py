"""A run as a pcapng file for Wireshark, with the case ids as packet comments.

Every packet is shown as a UDP datagram. RaSTA frames are logged as they pass, before any encryption; on
other links the SCI telegrams are drawn from the run record, between two addresses that are made up.
"""

import heapq
import ipaddress
import struct
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import BinaryIO, NamedTuple

from tds_adapters.capture.signatures import safety_code_size
from tds_adapters.rasta.pdu import FRAME_HEADER, PDU_HEADER, Kind, kind_of, unpack_messages
from tds_core.captured import describe_bytes
from tds_core.errors import UsageError
from tds_core.record import Attempt, Run
from tds_core.text import printable

Address = tuple[str, int]

_SECTION, _INTERFACE, _PACKET = 0x0A0D0D0A, 1, 6
_COMMENT, _NAME = 1, 2
_RAW_IP = 101
_LOGGED, _DRAWN = 0, 1  # the two interfaces
_PACKET_HEADER = struct.Struct("<5I")
_LONGEST_PAYLOAD = 65_000
_EIL, _TDS = ("192.0.2.1", 50_001), ("192.0.2.2", 50_002)  # reserved for documentation by RFC 5737


class _Packet(NamedTuple):
    microseconds: int
    interface: int
    data: bytes
    comments: tuple[str, ...] = ()


class FrameLog:
    """Appends RaSTA frames to the capture during a run, so that a kill leaves a file that opens."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._lock = threading.Lock()
        self._file: BinaryIO | None = None
        self._failure: OSError | None = None
        self._closed = False

    def __enter__(self) -> "FrameLog":
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        with self._lock:
            self._closed = True
            if self._file:
                self._file.close()
        if self._failure and kind is None:
            raise _cannot_write(self._path, self._failure)

    def add(self, frame: bytes, source: Address, target: Address) -> None:
        """A link's tap. It never raises, because a full disk must not end the connection."""
        packet = _Packet(time.time_ns() // 1000, _LOGGED, _datagram(frame, source, target))
        with self._lock:
            if self._closed or self._failure:
                return
            try:
                if self._file is None:
                    _write(self._path, _logged(self._path))  # after --resume, without a torn last block
                    self._file = self._path.open("ab", buffering=0)
                _append(self._file, _packet_block(packet))
            except OSError as error:
                self._failure = error


def write_capture(run: Run, path: Path) -> None:
    """Complete the file at `path`, keeping the frames that a `FrameLog` has put there. May be repeated."""
    attempts = sorted(
        ((case, attempt) for case, outcome in run.outcomes.items() for attempt in outcome.attempts),
        key=lambda entry: entry[1].started,
    )
    try:
        has_frames = next(_logged(path), None) is not None
        devices = run.start.devices
        over_rasta = {
            device.name for device in devices if device.profile.get("sci", {}).get("link") == "rasta"
        }
        logged = {case.id for case in run.start.cases if has_frames and case.device in over_rasta}
        drawn = _drawn([entry for entry in attempts if entry[0] not in logged])
        commented = _commented(_logged(path), [entry for entry in attempts if entry[0] in logged])
        _write(path, heapq.merge(commented, drawn, key=lambda packet: packet.microseconds))
    except OSError as error:
        raise _cannot_write(path, error) from None


def _cannot_write(path: Path, error: OSError) -> UsageError:
    return UsageError(f"{path}: cannot write the capture: {error.strerror}")


def _drawn(attempts: list[tuple[str, Attempt]]) -> list[_Packet]:
    packets = []
    simulated_until = 0.0
    for case, attempt in attempts:
        start = attempt.started
        telegrams = [line for line in attempt.exchange if line.kind == "telegram" and line.hex is not None]
        length = max((line.late for line in telegrams), default=0) / 1000
        if start < simulated_until or length > attempt.seconds + 0.001:
            # Simulated time outruns the real one, so such attempts are laid end to end.
            start = max(start, simulated_until)
            simulated_until = start + length + 0.001
        for line in telegrams:
            ends = (_EIL, _TDS) if line.source == "EIL" else (_TDS, _EIL)
            data = _datagram(bytes.fromhex(line.hex or ""), *ends)
            microseconds = max(0, round(start * 1e6) + round(line.late * 1000))
            packets.append(_Packet(microseconds, _DRAWN, data, (case, line.text)))
    return sorted(packets, key=lambda packet: packet.microseconds)


def _commented(packets: Iterator[_Packet], attempts: list[tuple[str, Attempt]]) -> Iterator[_Packet]:
    """Each frame gets the cases that were running, then its type, then each SCI message in it."""
    coming = attempts[::-1]
    running: list[tuple[str, Attempt]] = []
    for packet in packets:
        at = packet.microseconds / 1e6
        while coming and coming[-1][1].started <= at:
            running.append(coming.pop())
        running = [entry for entry in running if at <= entry[1].started + entry[1].seconds]
        frame = packet.data[28 if packet.data[0] >> 4 == 4 else 48 :]
        kind = kind_of(frame)
        names = [f"RaSTA {kind.name}" if kind else "not RaSTA"]
        if kind in (Kind.Data, Kind.RetrData):
            names += map(describe_bytes, _messages(frame))
        yield packet._replace(comments=(*(case for case, _ in running), *names))


def _messages(frame: bytes) -> list[bytes]:
    pdu = frame[FRAME_HEADER.size :][: PDU_HEADER.unpack_from(frame, FRAME_HEADER.size)[0]]
    size = safety_code_size(pdu)
    return [] if size is None else unpack_messages(pdu[PDU_HEADER.size : len(pdu) - size])


def _logged(path: Path) -> Iterator[_Packet]:
    with suppress(FileNotFoundError), path.open("rb") as file:
        while len(head := file.read(8)) == 8:
            kind, length = struct.unpack("<II", head)
            if not 12 <= length <= 1 << 20 or len(body := file.read(length - 8)) < length - 8:
                return
            if kind == _PACKET and len(body) > _PACKET_HEADER.size:
                interface, high, low, size, _ = _PACKET_HEADER.unpack_from(body)
                if interface == _LOGGED and size:
                    yield _Packet(high << 32 | low, interface, body[_PACKET_HEADER.size :][:size])


def _write(path: Path, packets: Iterator[_Packet]) -> None:
    unfinished = path.with_name(path.name + ".part")
    try:
        with unfinished.open("wb") as file:
            file.write(_block(_SECTION, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1)))
            for name in ("RaSTA frames", "SCI telegrams from the run record"):
                file.write(_block(_INTERFACE, struct.pack("<HHI", _RAW_IP, 0, 0), _option(_NAME, name)))
            file.writelines(map(_packet_block, packets))
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)


def _append(file: BinaryIO, block: bytes) -> None:
    """The whole block or none of it. On a full disk, one write takes what fits, and the next one fails."""
    length = file.tell()
    try:
        while block:
            block = block[file.write(block) :]
    except OSError:
        file.truncate(length)
        raise


def _packet_block(packet: _Packet) -> bytes:
    size = len(packet.data)
    head = _PACKET_HEADER.pack(packet.interface, *divmod(packet.microseconds, 1 << 32), size, size)
    comments = b"".join(_option(_COMMENT, comment) for comment in packet.comments)
    return _block(_PACKET, head + packet.data + bytes(-size % 4), comments)


def _block(kind: int, body: bytes, options: bytes = b"") -> bytes:
    body += options + bytes(4) if options else b""
    length = struct.pack("<I", len(body) + 12)
    return struct.pack("<I", kind) + length + body + length


@lru_cache(maxsize=4096)
def _option(code: int, text: str) -> bytes:
    value = printable(text[:1000]).encode()
    return struct.pack("<HH", code, len(value)) + value + bytes(-len(value) % 4)


def _datagram(payload: bytes, source: Address, target: Address) -> bytes:
    payload = payload[:_LONGEST_PAYLOAD]
    return _headers(len(payload), source, target) + payload


@lru_cache(maxsize=1024)
def _headers(size: int, source: Address, target: Address) -> bytes:
    """IP and UDP. The UDP checksum is left at 0, for "none"."""
    udp = struct.pack(">4H", source[1], target[1], 8 + size, 0)
    hosts = b"".join(ipaddress.ip_address(host).packed for host, _ in (source, target))
    if len(hosts) > 8:
        return struct.pack(">IHBB", 6 << 28, 8 + size, 17, 64) + hosts + udp
    start = struct.pack(">BBHIBB", 0x45, 0, 28 + size, 0, 64, 17)
    checksum = -sum(struct.unpack(">9H", start + hosts)) % 0xFFFF
    return start + struct.pack(">H", checksum) + hosts + udp
