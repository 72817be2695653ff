"""The suite as a maintenance system: a `DiagnosticLink` over OPC UA."""

import asyncio
import contextlib
import time
from collections.abc import Coroutine, Sequence
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import urlsplit

from asyncua import Client, ua
from asyncua.crypto import security_policies

from tds_adapters.diagnostics.background import Background
from tds_adapters.diagnostics.credentials import Credentials
from tds_adapters.diagnostics.reverse import ReverseListener
from tds_adapters.diagnostics.services import Services
from tds_adapters.diagnostics.subscribing import Subscription
from tds_adapters.diagnostics.surveying import Surveyor
from tds_core.diagnostics import Event, Survey, Value
from tds_core.errors import LinkError
from tds_core.profile.diagnostics import Diagnostics, endpoint
from tds_core.profile.secrets import Secrets, public_link
from tds_core.text import printable

T = TypeVar("T")

TIMEOUTS_A_SURVEY = 12  # a whole survey may take this many times `timeout_ms`
PAUSE_S = 0.02
RETRY_S = 0.2
LARGEST_MESSAGE = 16 << 20


class OpcUaLink:
    def __init__(self, settings: Diagnostics, folder: Path) -> None:
        """Raises `UsageError` for a certificate, key or password that cannot be used."""
        self._settings = settings
        self._timeout_s = settings.timeout_ms / 1000
        credentials = Credentials(settings, folder)
        self._password = credentials.password()
        self._application_uri = "urn:tds-conformance:suite"
        if settings.secured:
            self._certificate = credentials.certificate("certificate")
            self._key = credentials.private_key("private_key", "certificate")
            self._application_uri = credentials.application_uri("certificate")
            self._trusted = credentials.certificate("server_certificate")
            self._trusted_fingerprint = credentials.fingerprint("server_certificate")
        self._background: Background | None = None
        self._reverse: ReverseListener | None = None
        self._client: Any = None
        self._session: tuple[Services, Subscription] | None = None

    def connect(self) -> Survey:
        return self._call(self._connect(), TIMEOUTS_A_SURVEY * self._timeout_s)

    def close(self) -> None:
        if self._background is not None:
            with contextlib.suppress(LinkError):
                self._call(self._close(), 2)
            with contextlib.suppress(TimeoutError):
                self._background.stop()
        self._background = self._reverse = self._client = self._session = None

    def read(self, nodes: Sequence[str]) -> list[Value]:
        services, _ = self._connected()
        return self._call(services.read([services.node(node) for node in nodes]), self._timeout_s)

    def events(self) -> list[Event]:
        services, subscription = self._connected()
        # A dead connection must not look like a server that raises no event.
        self._call(services.read([ua.NodeId(ua.ObjectIds.Server_ServerStatus_State)]), self._timeout_s)
        return subscription.drain()

    def pause(self) -> float:
        time.sleep(PAUSE_S)
        return PAUSE_S * 1000

    def _connected(self) -> tuple[Services, Subscription]:
        if self._session is None:
            raise LinkError(self._problem("not connected"))
        return self._session

    def _call(self, work: Coroutine[Any, Any, T], seconds: float) -> T:
        self._background = self._background or Background("OPC UA client")
        try:
            return self._background.run(work, seconds)
        except Exception as error:  # asyncua answers what it cannot decode with exceptions of every kind
            raise LinkError(self._problem(_cause(error))) from error

    def _problem(self, cause: str) -> str:
        link = self._settings.link
        return printable(
            f"diagnostics at {public_link(link)}: {Secrets({'diagnostics.link': link}).hide(cause)}"
        )

    async def _connect(self) -> Survey:
        await self._disconnect()
        if self._settings.reverse_connect and self._reverse is None:
            reverse = ReverseListener(self._timeout_s)
            await reverse.listen(*endpoint(self._settings.reverse_connect))
            self._reverse = reverse
        give_up = time.monotonic() + self._timeout_s
        while self._client is None:
            try:
                self._client = await self._log_in()
            except ConnectionError:  # the server of a device that has just restarted may come up last
                if time.monotonic() > give_up:
                    raise
                await asyncio.sleep(RETRY_S)
        services = Services(self._client.uaclient)
        await services.learn_limits()
        surveyor = Surveyor(services)
        subscription = Subscription(services, await surveyor.survey(), surveyor.event_fields)
        survey = await subscription.start(TIMEOUTS_A_SURVEY * self._timeout_s / 2)
        self._session = services, subscription
        return survey

    async def _log_in(self) -> Any:
        settings = self._settings
        url = urlsplit(settings.link)
        url = url if url.port else url._replace(netloc=f"{url.netloc}:{endpoint(settings.link)[1]}")
        # asyncua's watchdog gives a server only its interval to answer in.
        client = Client(url.geturl(), self._timeout_s, watchdog_intervall=self._timeout_s)
        client.name = client.description = "tds-conformance"
        client.application_uri = self._application_uri
        client.max_messagesize = LARGEST_MESSAGE
        client.session_timeout = max(60_000, 3 * settings.timeout_ms)
        if reverse := self._reverse:

            async def take_a_call() -> None:
                await client.uaclient.connect_socket("127.0.0.1", await reverse.put_through())

            client.connect_socket = take_a_call
        if settings.user is not None:
            client.set_user(settings.user)
            client.set_password(self._password)
        if settings.secured:
            self._check_offer(await client.connect_and_get_server_endpoints())
            await client.set_security(
                getattr(security_policies, "SecurityPolicy" + settings.security_policy.replace("_", "")),
                self._certificate,
                self._key,
                server_certificate=self._trusted,
                mode=ua.MessageSecurityMode[settings.security_mode],
            )
        await client.connect()
        return client

    def _check_offer(self, endpoints: Sequence[Any]) -> None:
        """Raises a clear error if the server does not offer the profile's security.

        This protects nothing: the channel only ever opens to the trusted certificate.
        """
        wanted = f"{self._settings.security_policy} {self._settings.security_mode}"
        offers = [
            (f"{each.SecurityPolicyUri.rpartition('#')[2]} {each.SecurityMode.name.rstrip('_')}", each)
            for each in endpoints
        ]
        chains = [each.ServerCertificate or b"" for capabilities, each in offers if capabilities == wanted]
        if not chains:
            raise LinkError(f"the server offers {', '.join(sorted(dict(offers)))}, but not {wanted}")
        if not any(chain.startswith(self._trusted) for chain in chains):
            raise LinkError(
                "the server's certificate is not trusted: it differs from diagnostics.server_certificate "
                f"(SHA-256 {self._trusted_fingerprint})"
            )

    async def _disconnect(self) -> None:
        client, self._client, self._session = self._client, None, None
        if client is not None:
            try:
                with contextlib.suppress(TimeoutError):
                    await asyncio.wait_for(client.disconnect(), 1)
            finally:
                client.disconnect_socket()

    async def _close(self) -> None:
        try:
            await self._disconnect()
        finally:
            if self._reverse is not None:
                self._reverse.close()


def _cause(error: BaseException) -> str:
    if isinstance(error, TimeoutError) or isinstance(error.__cause__, TimeoutError):
        return "no answer in time (diagnostics.timeout_ms)"
    if isinstance(error, ConnectionRefusedError):
        return "connection refused"
    return str(error)[:300] or type(error).__name__
