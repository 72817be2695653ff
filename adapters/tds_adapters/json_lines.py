"""The bench protocol's framing: one JSON object a line.

Real benches share the line with other output. A message is read although flow control characters or log
text stand on its line, because an event that went unread would be taken for the device's silence.
"""

import json
import re
from collections import deque
from collections.abc import Iterator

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
    return _encode(message).encode() + b"\n"


def decode(line: bytes) -> Heard:
    """The object, or the text of a line that holds none."""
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
    if len(line.removesuffix(b"\r")) > MAX_LINE_BYTES:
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
            in_text = isinstance(whole, str)
            if whole != "":
                self._last_text = line if in_text else b""
            for heard in _parts(whole) if isinstance(whole, str) else [whole]:
                if heard != "" and not self._is_logged_twice(heard, in_text):
                    yield heard

    def _is_logged_twice(self, heard: Heard, in_text: bool) -> bool:
        """A bench may quote a message in its log, just before or after it sends that message."""
        if isinstance(heard, str):
            return False
        last_plain, self._last_plain = self._last_plain, None
        if in_text:
            if heard != last_plain:
                self._in_text.append(heard)
            return heard == last_plain
        if self._in_text and self._in_text.popleft() == heard:
            return True
        self._in_text.clear()
        self._last_plain = heard
        return False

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
