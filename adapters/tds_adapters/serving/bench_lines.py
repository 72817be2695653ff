"""The bench's end of the protocol as lines: on TCP, a serial line or the standard streams."""

import threading
from collections.abc import Callable
from contextlib import closing, suppress

from tds_adapters import json_lines
from tds_adapters.serving.hub import Hub
from tds_adapters.serving.loop import TICK_S, Loop, SerialLoop, accept
from tds_adapters.streams import ByteStream
from tds_adapters.streams.pipes import StandardStreams
from tds_adapters.streams.polling import PollingReader
from tds_adapters.streams.tcp import listen
from tds_core.errors import LinkError
from tds_core.ports import Message


def _answer_requests(hub: Hub, stream: ByteStream, stopping: threading.Event) -> None:
    """Answer requests until stopped. `OSError` tells that the client has gone or does not read."""
    reader = json_lines.LineReader()
    read = stream.read if hub.real_time else PollingReader(stream).read
    failures: list[OSError] = []

    def write(output: list[Message]) -> None:
        try:
            if not failures:
                stream.write(b"".join(map(json_lines.encode, output)))
        except OSError as error:
            failures.append(error)

    hub.connect_bench(write)
    try:
        while not stopping.is_set():
            for line in reader.split(read(TICK_S)):
                if (request := read_request(line)) is not None:
                    hub.bench_request(request)
            if failures:
                raise failures[0]
    finally:
        hub.connect_bench(None)


def read_request(line: bytes) -> Message | None:
    """None for rubbish, for our own output that a line echoes, and for an `id` not fit to send back."""
    try:
        message = json_lines.decode_line(line)
    except LinkError:
        return None
    if isinstance(message, str) or ("op" not in message and ("ok" in message or "event" in message)):
        return None
    return None if isinstance(message.get("id"), dict | list) else message


class TcpBenchListener(Loop):
    """Takes one connection at a time; the next client waits for its turn."""

    def __init__(self, hub: Hub, host: str, port: int) -> None:
        super().__init__()
        self._hub, self._host, self._port = hub, host, port

    def _open(self) -> None:
        self._server = listen(self._host, self._port)

    def _serve_once(self) -> None:
        if client := accept(self._server, TICK_S):
            with closing(client), suppress(OSError):
                _answer_requests(self._hub, client, self._stopping)

    def _close(self) -> None:
        self._server.close()


class SerialBenchListener(SerialLoop):
    def __init__(self, hub: Hub, name: str, connect: Callable[[], ByteStream]) -> None:
        super().__init__(name, connect)
        self._hub = hub

    def _serve(self, stream: ByteStream) -> None:
        _answer_requests(self._hub, stream, self._stopping)


class StdioBenchListener(Loop):
    """Sets `ended` when its input ends, because no other client can come."""

    def __init__(self, hub: Hub, ended: threading.Event) -> None:
        super().__init__()
        self._hub, self._ended = hub, ended

    def _open(self) -> None:
        self._stream = StandardStreams()

    def _serve_once(self) -> None:
        with suppress(OSError):
            _answer_requests(self._hub, self._stream, self._stopping)
        self._stopping.set()

    def _close(self) -> None:
        self._ended.set()
