"""A simulated device's diagnostics as an OPC UA server."""

import asyncio
import hmac
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from asyncua import Server, ua
from asyncua.crypto.permission_rules import User, UserRole

from tds_adapters.diagnostics.address_space import AddressSpace
from tds_adapters.diagnostics.background import Background
from tds_adapters.diagnostics.credentials import Credentials
from tds_adapters.diagnostics.reverse import keep_dialling
from tds_core.diagnostics import DiagnosticSource, Value
from tds_core.errors import LinkError
from tds_core.profile import Profile
from tds_core.profile.diagnostics import endpoint
from tds_core.text import printable

LONGEST_START_S = 300


@contextmanager
def publish(profile: Profile, source: DiagnosticSource) -> Iterator[None]:
    """Serves the diagnostics inside the block. Enter it before another thread drives the device."""
    background = Background("OPC UA server")
    publisher = _Publisher(profile, source)
    try:
        background.run(publisher.start(), LONGEST_START_S)
        yield
    finally:
        source.on_change = lambda: None
        with suppress(TimeoutError):
            background.run(publisher.stop(), 3)
        background.stop()


class _UserManager:
    """Lets in the profile's user and certificate alone, and nobody as an administrator."""

    def __init__(self, user: str | None, password: str | None, certificate: bytes | None) -> None:
        self._user, self._password, self._certificate = user, password or "", certificate

    def get_user(self, _: Any, username: str | None, password: str | None, certificate: bytes | None) -> Any:
        known = username == self._user and hmac.compare_digest(
            (password or "").encode(), self._password.encode()
        )
        trusted = self._certificate is None or (certificate or b"").startswith(self._certificate)
        return User(role=UserRole.User) if known and trusted else None


class _Publisher:
    def __init__(self, profile: Profile, source: DiagnosticSource) -> None:
        assert profile.diagnostics is not None
        self._settings, self._source = profile.diagnostics, source
        self._credentials = Credentials(profile.diagnostics, profile.folder)
        self._server: Any = None
        self._tasks: list[asyncio.Task[None]] = []

    async def start(self) -> None:
        settings = self._settings
        server = await self._configured()
        space = AddressSpace(server, self._source.connect())
        await space.build()
        # A server that dials out takes connections only from its own relay.
        server.socket_address = ("127.0.0.1", 0) if settings.reverse_connect else endpoint(settings.link)
        try:
            await server.start()
        except OSError as error:
            raise LinkError(printable(f"cannot listen on {settings.link}: {error.strerror}")) from None
        self._server = server
        changed, loop = asyncio.Event(), asyncio.get_running_loop()
        self._source.on_change = lambda: changed.is_set() or loop.call_soon_threadsafe(changed.set)
        changed.set()
        self._tasks.append(asyncio.create_task(self._follow(space, changed)))
        if settings.reverse_connect:
            client, uri = endpoint(settings.reverse_connect), server.get_application_uri()
            self._tasks.append(
                asyncio.create_task(keep_dialling(client, server.bserver.port, uri, settings.link))
            )

    async def stop(self) -> None:
        for task in self._tasks:
            task.cancel()
        if self._server is not None:
            await self._server.stop()

    async def _configured(self) -> Any:
        settings, credentials = self._settings, self._credentials
        client = credentials.certificate("certificate") if settings.secured else None
        server = Server(user_manager=_UserManager(settings.user, credentials.password(), client))
        uri, policy = "urn:tds-conformance:server", "NoSecurity"
        if settings.secured:
            uri = credentials.application_uri("server_certificate")
            policy = f"{settings.security_policy.replace('_', '')}_{settings.security_mode}"
            await server.load_certificate(credentials.certificate("server_certificate"), "der")
            key = credentials.private_key("server_private_key", "server_certificate")
            await server.load_private_key(key, None, "der")
        await server.init()
        await server.set_application_uri(uri)
        server.set_server_name("tds-conformance reference TDS")
        server.set_endpoint(settings.link)
        server.set_match_discovery_client_ip(not settings.reverse_connect)
        server.set_security_policy([ua.SecurityPolicyType[policy]])
        server.set_identity_tokens([ua.UserNameIdentityToken if settings.user else ua.AnonymousIdentityToken])
        return server

    async def _follow(self, space: AddressSpace, changed: asyncio.Event) -> None:
        written: dict[str, Value] = {}
        while await changed.wait():
            changed.clear()
            nodes = self._source.changed_nodes()
            for node, value in zip(nodes, self._source.read(nodes), strict=True):
                if written.get(node) != value:
                    written[node] = value
                    await space.write(node, value)
            for event in self._source.events():
                await space.raise_event(event)
