"""Reads the packets of a pcap or pcapng file, gzipped or not.

No library does this job: dpkt knows only the first interface of a pcapng file, and both it and python-pcapng
believe any length that a damaged file gives. A file that ends early or is damaged gives the packets before
that place, and `flaw` says why the rest is missing.
"""

import gzip
import struct
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Literal, NamedTuple

from tds_core.errors import UsageError

LONGEST_BLOCK = 16 * 1024 * 1024  # Wireshark's own limit
_MOST_INTERFACES = 65_536
_YEAR_3000 = 32_503_680_000
_PCAP_MAGICS = {0xA1B2C3D4: (1e-6, 0), 0xA1B23C4D: (1e-9, 0), 0xA1B2CD34: (1e-6, 8)}  # tick, extra header
_ENDIANS: tuple[Literal["little", "big"], ...] = ("little", "big")
_SECTION = b"\x0a\x0d\x0d\x0a"
_BYTE_ORDERS = {b"\x4d\x3c\x2b\x1a": "<", b"\x1a\x2b\x3c\x4d": ">"}
_INTERFACE, _OLD_PACKET, _SIMPLE_PACKET, _PACKET = 1, 2, 3, 6
_NUMBERED_BLOCKS = (9, 0xBAD, 0x40000BAD)  # no packets, but Wireshark gives each a frame number
_COMMENT, _RESOLUTION, _OFFSET = 1, 9, 14
_OTHER_PACKERS = {
    b"PK\3\4": "zip",
    b"\x28\xb5\x2f\xfd": "Zstandard",
    b"\x04\x22\x4d\x18": "LZ4",
    b"\xfd7zX": "xz",
    b"BZh9": "bzip2",
    b"7z\xbc\xaf": "7-Zip",
}


class Packet(NamedTuple):
    frame: int  # Wireshark's frame number
    time: float  # seconds since the epoch
    tick: float  # the resolution of `time`, in seconds
    link_type: int
    data: bytes
    comment: bytes = b""  # the first one


class _Interface(NamedTuple):
    link_type: int
    ticks_per_second: int
    offset: int


class _Unreadable(Exception):
    """The rest of the file cannot be read."""


def is_capture(path: Path) -> bool:
    """By its first bytes. A file that cannot be read is none."""
    try:
        if not path.is_file():
            return False
        with ExitStack() as stack:
            magic = _opened(path, stack)(4)
    except (OSError, EOFError, zlib.error):
        return False
    return magic == _SECTION or any(int.from_bytes(magic, order) in _PCAP_MAGICS for order in _ENDIANS)


def _opened(path: Path, stack: ExitStack) -> Callable[[int], bytes]:
    """The function that reads the file's bytes, unpacked."""
    file = stack.enter_context(path.open("rb"))
    return (stack.enter_context(gzip.open(file)) if file.peek(2)[:2] == b"\x1f\x8b" else file).read


class CaptureReader:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.frames = 0
        self.without_time = 0  # packets that were left out because they have no usable timestamp
        self.flaw: str | None = None
        self._read: Callable[[int], bytes] = bytes

    def packets(self) -> Iterator[Packet]:
        """Raises `UsageError` for a file that is no capture."""
        recognised = False
        try:
            with ExitStack() as stack:
                self._read = _opened(self.path, stack)
                packets = self._format(self._read(4))
                recognised = True
                for packet in packets:
                    if 0 <= packet.time < _YEAR_3000:
                        yield packet
                    else:
                        self.without_time += 1
        except (_Unreadable, EOFError, zlib.error, gzip.BadGzipFile, struct.error) as error:
            cause = "is damaged" if not isinstance(error, _Unreadable | EOFError) else "is cut off"
            cause = str(error) if isinstance(error, _Unreadable) else cause
            if not recognised:
                raise UsageError(f"{self.path}: not a usable capture: its header {cause}") from None
            self.flaw = f"The file {cause} after frame {self.frames}."
        except OSError as error:
            raise UsageError(f"{self.path}: cannot be read: {error.strerror}") from None

    def _format(self, magic: bytes) -> Iterator[Packet]:
        if magic == _SECTION:
            return self._pcapng(self._section(self._take(4)))
        for order in "<>" if len(magic) == 4 else "":
            if layout := _PCAP_MAGICS.get(struct.unpack(order + "I", magic)[0]):
                # The upper bits of the link type describe the frame check sequence.
                link_type = struct.unpack(order + "16xI", self._take(20))[0] & 0xFFFF
                return self._pcap(order, link_type, *layout)
        if packer := _OTHER_PACKERS.get(magic):
            raise UsageError(f"{self.path}: this is a {packer} archive; unpack it first")
        what = "it is neither pcap nor pcapng; Wireshark can save it as one" if magic else "the file is empty"
        raise UsageError(f"{self.path}: not a capture: {what}")

    def _take(self, size: int) -> bytes:
        if not 0 <= size <= LONGEST_BLOCK:
            raise _Unreadable("is damaged")
        data = self._read(size)
        if len(data) < size:
            raise _Unreadable("is cut off")
        return data

    def _head(self, size: int) -> bytes:
        """The start of the next record, or nothing at the proper end of the file."""
        head = self._read(size)
        return head and head + self._take(size - len(head))

    def _pcap(self, order: str, link_type: int, tick: float, extra: int) -> Iterator[Packet]:
        header = struct.Struct(f"{order}4I{extra}x")
        while head := self._head(header.size):
            seconds, ticks, size, original = header.unpack(head)
            if not original and not size and not seconds:  # zeros, as a crash leaves them
                raise _Unreadable("is damaged")
            data = self._take(size)
            self.frames += 1
            yield Packet(self.frames, seconds + ticks * tick, tick, link_type, data)

    def _section(self, length: bytes) -> str:
        """Reads the rest of a section header, and returns the section's byte order."""
        order = _BYTE_ORDERS.get(self._take(4))
        if order is None:
            raise _Unreadable("is damaged")
        self._take(struct.unpack(order + "I", length)[0] - 12)
        return order

    def _pcapng(self, order: str) -> Iterator[Packet]:
        interfaces: list[_Interface] = []
        while head := self._head(8):
            if head[:4] == _SECTION:
                order, interfaces = self._section(head[4:]), []
                continue
            kind, length = struct.unpack(order + "II", head)
            body = self._take(length - 8)
            if body[-4:] != head[4:]:
                raise _Unreadable("is damaged")
            if kind in (_PACKET, _OLD_PACKET):
                layout = "4I" if kind == _PACKET else "H2x3I"
                index, high, low, size = struct.unpack_from(order + layout, body)
                if index >= len(interfaces) or 24 + size > len(body):
                    raise _Unreadable("is damaged")
                link_type, per_second, offset = interfaces[index]
                options = body[20 + size + -size % 4 : -4]
                comment = _options(options, order).get(_COMMENT, b"") if options else b""
                self.frames += 1
                time = (high << 32 | low) / per_second + offset
                yield Packet(self.frames, time, 1 / per_second, link_type, body[20 : 20 + size], comment)
            elif kind == _INTERFACE and len(interfaces) < _MOST_INTERFACES:
                interfaces.append(_interface(body, order))
            elif kind == _SIMPLE_PACKET or kind in _NUMBERED_BLOCKS:
                self.frames += 1
                self.without_time += kind == _SIMPLE_PACKET


def _interface(body: bytes, order: str) -> _Interface:
    options = _options(body[8:-4], order)
    exponent = (options.get(_RESOLUTION) or b"\6")[0]
    per_second = 2 ** (exponent & 0x7F) if exponent & 0x80 else 10**exponent
    offset = struct.unpack(order + "q", options.get(_OFFSET, bytes(8)))[0]
    return _Interface(struct.unpack_from(order + "H", body)[0], per_second, offset)


def _options(data: bytes, order: str) -> dict[int, bytes]:
    """The first value of each option."""
    options: dict[int, bytes] = {}
    start = 0
    while start + 4 <= len(data):
        code, size = struct.unpack_from(order + "HH", data, start)
        if not code:
            break
        options.setdefault(code, data[start + 4 : start + 4 + size])
        start += 4 + size + -size % 4
    return options
