"""Reverse connect (OPC UA part 6, 7.1.3), which asyncua lacks.

The server dials and sends a ReverseHello; from there on the connection is like any other. So each end
handles that one message, and relays the rest to or from a loopback connection that asyncua holds.
"""

import asyncio
import contextlib
import struct

from tds_core.errors import LinkError

Stream = tuple[asyncio.StreamReader, asyncio.StreamWriter]

HEADER = struct.Struct("<4sI")
LONGEST_HELLO = HEADER.size + 2 * (4 + 4096)
REDIAL_S = 0.2


class ReverseListener:
    """The client's end: accepts a server's connections, and relays each to a loopback port."""

    def __init__(self, timeout_s: float) -> None:
        self._timeout_s = timeout_s
        self._calls: list[Stream] = []
        self._called = asyncio.Event()
        self._listeners: list[asyncio.Server] = []

    async def listen(self, host: str, port: int) -> None:
        try:
            self._listeners.append(await asyncio.start_server(self._answer, host, port))
        except OSError as error:
            raise LinkError(f"cannot listen on {host}:{port} for reverse connect: {error.strerror}") from None

    async def put_through(self) -> int:
        """Wait for a call, and return a loopback port that leads to the caller once."""
        try:
            async with asyncio.timeout(self._timeout_s):
                while not self._calls or self._calls[0][0].at_eof():
                    self._called.clear()
                    await self._called.wait()
        except TimeoutError:
            raise LinkError(f"no ReverseHello came within {self._timeout_s:g} s") from None
        call = self._calls.pop()

        async def join(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
            local.close()
            self._listeners.remove(local)
            await _relay(call, (reader, writer))

        local = await asyncio.start_server(join, "127.0.0.1", 0)
        self._listeners.append(local)
        return int(local.sockets[0].getsockname()[1])

    def close(self) -> None:
        for listener in self._listeners:
            listener.close()
        self._hang_up()

    async def _answer(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with contextlib.suppress(OSError, EOFError):
            async with asyncio.timeout(self._timeout_s):
                kind, size = HEADER.unpack(await reader.readexactly(HEADER.size))
                if kind == b"RHEF" and HEADER.size < size <= LONGEST_HELLO:
                    await reader.readexactly(size - HEADER.size)
                    self._hang_up()  # an older call may be from before a restart
                    self._calls.append((reader, writer))
                    self._called.set()
                    return
        writer.close()

    def _hang_up(self) -> None:
        while self._calls:
            self._calls.pop()[1].close()


async def keep_dialling(client: tuple[str, int], own_port: int, server_uri: str, url: str) -> None:
    """The server's end: keeps one unused connection to the client open at all times."""
    body = b"".join(struct.pack("<i", len(text)) + text for text in (server_uri.encode(), url.encode()))
    async with asyncio.TaskGroup() as relays:
        while True:
            with contextlib.ExitStack() as unanswered, contextlib.suppress(OSError, EOFError):
                call = await asyncio.open_connection(*client)
                unanswered.callback(call[1].close)
                call[1].write(HEADER.pack(b"RHEF", HEADER.size + len(body)) + body)
                answer = await call[0].readexactly(1)
                local = await asyncio.open_connection("127.0.0.1", own_port)
                local[1].write(answer)
                unanswered.pop_all()
                relays.create_task(_relay(call, local))
                continue
            await asyncio.sleep(REDIAL_S)


async def _relay(one: Stream, other: Stream) -> None:
    async def copy(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with contextlib.closing(writer), contextlib.suppress(OSError):
            while data := await reader.read(65536):
                writer.write(data)
                await writer.drain()

    await asyncio.gather(copy(one[0], other[1]), copy(other[0], one[1]))
