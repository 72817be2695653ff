"""The bench's end of the protocol over HTTP(S)."""

import hmac
import socket
import ssl
import threading
from collections import deque
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from typing import Any

from tds_adapters import json_lines
from tds_adapters.messages import MAX_WAITING
from tds_adapters.serving.bench_lines import read_request
from tds_adapters.serving.hub import Hub
from tds_adapters.serving.loop import TICK_S, Loop
from tds_adapters.streams.tcp import listen
from tds_core.ports import Message

_IDLE_TIMEOUT_S = 900


class WebBenchListener(Loop):
    """Serves the bench protocol. With a `token`, every request has to carry it."""

    def __init__(self, hub: Hub, host: str, port: int, token: str, tls: ssl.SSLContext | None) -> None:
        super().__init__()
        self._hub, self._host, self._port, self._token, self._tls = hub, host, port, token, tls
        self._one_at_a_time = threading.Lock()
        self._events: deque[Message] = deque(maxlen=MAX_WAITING)
        self._reply: Message = {}
        self._clients: set[socket.socket] = set()

    def admits(self, authorization: str) -> bool:
        expected = f"Bearer {self._token}"
        return not self._token or hmac.compare_digest(authorization.encode(), expected.encode())

    def answer(self, request: Message) -> Message:
        with self._one_at_a_time:
            if request.get("op") == "poll":
                self._reply = self._hub.poll_reply(request)
            else:
                self._hub.bench_request(request)
            events = [self._events.popleft() for _ in range(len(self._events))]
            # The reply to `hello` has its own use for the key.
            return {"events": events, **self._reply}

    def _collect(self, output: list[Message]) -> None:
        for message in output:
            if "event" in message:
                self._events.append(message)
            else:
                self._reply = message

    def _open(self) -> None:
        self._server = listen(self._host, self._port)
        self._server.settimeout(TICK_S)
        self._hub.connect_bench(self._collect)

    def _serve_once(self) -> None:
        with suppress(OSError):
            client, address = self._server.accept()
            if self._tls:
                client = self._tls.wrap_socket(client, server_side=True, do_handshake_on_connect=False)
            self._clients.add(client)
            threading.Thread(target=self._attend, args=(client, address), daemon=True).start()

    def _attend(self, client: socket.socket, address: Any) -> None:
        with client, suppress(OSError):
            _Handler(client, address, self)
        self._clients.discard(client)

    def _close(self) -> None:
        self._server.close()
        for client in list(self._clients):
            with suppress(OSError):
                client.shutdown(socket.SHUT_RDWR)


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    wbufsize = -1
    timeout = _IDLE_TIMEOUT_S

    def __init__(self, client: socket.socket, address: Any, bench: WebBenchListener) -> None:
        self._bench = bench
        super().__init__(client, address, None)  # type: ignore[arg-type]  # It never uses its server.

    def do_POST(self) -> None:
        length = self.headers.get("Content-Length", "")
        if not (length.isdecimal() and len(length) < 10):
            return self.send_error(HTTPStatus.LENGTH_REQUIRED)
        if int(length) > json_lines.MAX_LINE_BYTES:
            return self.send_error(HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
        content = self.rfile.read(int(length))
        if not self._bench.admits(self.headers.get("Authorization", "")):
            return self.send_error(HTTPStatus.UNAUTHORIZED)
        if (request := read_request(content)) is None:
            return self.send_error(HTTPStatus.BAD_REQUEST, "Not a request of the bench protocol")
        body = json_lines.encode(self._bench.answer(request))
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)
        return None

    def log_message(self, format: str, *args: Any) -> None:
        """Logs nothing, because polling would fill the log."""
