"""The bench protocol's framing: one JSON object a line.

Real benches share the line with other output. A message is read although flow control characters or log
text stand on its line, because an event that went unread would be taken for the device's silence.
"""

import json
import re
from collections import deque
from collections.abc import Iterator

from pydantic_core import from_json, to_json

from tds_adapters.messages import Heard
from tds_core.errors import LinkError
from tds_core.ports import Message

MAX_LINE_BYTES = 64 * 1024

# NaN and Infinity become text, which no check takes for a number.
_DECODER = json.JSONDecoder(parse_constant=str)
_encode = json.JSONEncoder(separators=(",", ":")).encode
_NOT_DATA = b"\x00\x11\x13"  # NUL from a line that is switched on, XON and XOFF
_OBJECT_START = re.compile(r'\{\s*"')
_MOST_BROKEN_OBJECTS = 16
_SAMPLE_BYTES = 16


def encode(message: Message) -> bytes:
    """In ASCII. A thorough run has a million lines, so the usual ones take the faster encoder."""
    try:
        line = to_json(message)
    except ValueError:  # half of a surrogate pair
        return encode_strictly(message)
    return line + b"\n" if line.isascii() else encode_strictly(message)


def encode_strictly(message: Message) -> bytes:
    """Raises `TypeError` for a value that JSON lacks, such as bytes or a set."""
    return _encode(message).encode() + b"\n"


def decode(line: bytes) -> Heard:
    """The object, or the text of a line that holds none."""
    try:
        message = from_json(line, allow_inf_nan=False)
    except ValueError:
        return _decode_leniently(line)
    return message if type(message) is dict else _decode_leniently(line)


def _decode_leniently(line: bytes) -> Heard:
    text = line.translate(None, _NOT_DATA).decode(errors="replace").strip("\ufeff \t\r\n")
    if not text.startswith("{"):
        return text
    try:
        message: Message = _DECODER.decode(text)
    except ValueError:
        return text
    except RecursionError:
        raise LinkError("the bench sent JSON that is nested too deeply") from None
    return message


def decode_line(line: bytes) -> Heard:
    if len(line) > MAX_LINE_BYTES + (line[-1:] == b"\r"):
        raise LinkError(f"the bench sent a line of more than {MAX_LINE_BYTES // 1024} KiB")
    return decode(line)


def _parts(text: str) -> Iterator[Heard]:
    """The events and replies inside a line of text, and the text around them."""
    told = position = broken = 0
    while broken < _MOST_BROKEN_OBJECTS and (start := _OBJECT_START.search(text, position)):
        try:
            found, position = _DECODER.raw_decode(text, start.start())
        except (ValueError, RecursionError):
            position, broken = start.end(), broken + 1
            continue
        if "event" in found or ("id" in found and "ok" in found):
            yield text[told : start.start()].strip()
            yield found
            told = position
    yield text[told:].strip()


class LineReader:
    def __init__(self) -> None:
        self._unfinished = self._last_text = b""
        self._last_plain: Message | None = None  # the latest message, if it had its line to itself
        self._in_text: deque[Message] = deque(maxlen=64)  # those since then that stood inside log text

    def feed(self, data: bytes) -> Iterator[Heard]:
        for line in self.split(data):
            whole = decode_line(line)
            if not isinstance(whole, str):
                self._last_text = b""
                if self._in_text and self._was_quoted(whole):
                    continue
                self._last_plain = whole
                yield whole
            elif whole:
                self._last_text = line
                yield from (part for part in _parts(whole) if part != "" and not self._quotes_last(part))

    def _was_quoted(self, message: Message) -> bool:
        """A bench may quote a message in its log, just before it sends that message."""
        self._last_plain = None
        if self._in_text.popleft() == message:
            return True
        self._in_text.clear()
        return False

    def _quotes_last(self, part: Heard) -> bool:
        """It may also do so just after."""
        if isinstance(part, str):
            return False
        last_plain, self._last_plain = self._last_plain, None
        if part != last_plain:
            self._in_text.append(part)
        return part == last_plain

    def unreadable(self) -> bytes:
        """Some of the latest bytes if they are no text, as they come at a wrong baud rate."""
        for data in (self._unfinished, self._last_text):
            text = data.decode(errors="replace")
            if "\ufffd" in text or not re.sub(r"[\t\r\x1b]", "", text).isprintable():
                return data[:_SAMPLE_BYTES]
        return b""

    def split(self, data: bytes) -> list[bytes]:
        """The finished lines. One that has grown too long is not kept until it ends."""
        *lines, self._unfinished = (self._unfinished + data).split(b"\n")
        if len(self._unfinished) > MAX_LINE_BYTES + 1:
            lines.append(self._unfinished)
            self._unfinished = b""
        return lines
