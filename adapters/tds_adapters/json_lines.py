"""The bench protocol's framing: one JSON object a line."""

import json
from collections.abc import Iterator

from tds_adapters.messages import Heard
from tds_core.errors import LinkError
from tds_core.ports import Message

MAX_LINE_BYTES = 64 * 1024

# NaN and Infinity become text, which no check takes for a number.
_decode = json.JSONDecoder(parse_constant=str).decode
_encode = json.JSONEncoder(separators=(",", ":")).encode


def encode(message: Message) -> bytes:
    return _encode(message).encode() + b"\n"


def decode(line: bytes) -> Heard:
    """The object, or the text of a line that holds none."""
    # A serial line that is switched on often yields a NUL, and some runtimes begin with a BOM.
    text = line.decode(errors="replace").strip("\0\ufeff \t\r\n")
    if not text.startswith("{"):
        return text
    try:
        message: Message = _decode(text)
    except ValueError:
        return text
    except RecursionError:
        raise LinkError("the bench sent JSON that is nested too deeply") from None
    return message


def decode_line(line: bytes) -> Heard:
    if len(line.removesuffix(b"\r")) > MAX_LINE_BYTES:
        raise LinkError(f"the bench sent a line of more than {MAX_LINE_BYTES // 1024} KiB")
    return decode(line)


class LineReader:
    def __init__(self) -> None:
        self._unfinished = b""

    def feed(self, data: bytes) -> Iterator[Heard]:
        return (heard for line in self.split(data) if (heard := decode_line(line)) != "")

    def split(self, data: bytes) -> list[bytes]:
        """The finished lines. One that has grown too long is not kept until it ends."""
        *lines, self._unfinished = (self._unfinished + data).split(b"\n")
        if len(self._unfinished) > MAX_LINE_BYTES + 1:
            lines.append(self._unfinished)
            self._unfinished = b""
        return lines
