"""The bench protocol over HTTP(S)."""

import ipaddress
import os
from urllib.parse import urlsplit

import requests

from tds_adapters import json_lines
from tds_adapters.bearer_token import read_token
from tds_adapters.messages import excerpt
from tds_adapters.streams import CHUNK
from tds_core.errors import LinkError
from tds_core.ports import Message
from tds_core.profile.secrets import public_link

_MAX_BODY_BYTES = 2 << 20
_SHORTEST_HIDDEN_TOKEN = 8  # A shorter one would also match parts of an ordinary reply.


class HttpCallee:
    def __init__(self, url: str, token_env: str, timeout_s: float) -> None:
        self._url, self._token_env, self._timeout_s = url, token_env, timeout_s
        self._name = f"the bench at {public_link(url)}"
        self._token = read_token(token_env)
        self._session = session = requests.Session()
        # Left to itself, requests would let ~/.netrc replace the token and send loopback through a proxy.
        session.trust_env = False
        session.verify = os.environ.get("REQUESTS_CA_BUNDLE") or os.environ.get("SSL_CERT_FILE") or True
        if not _is_loopback(urlsplit(url).hostname or ""):
            session.proxies = requests.utils.get_environ_proxies(url)
        session.headers.update({"Content-Type": "application/json", "Accept-Encoding": "identity"})
        if self._token:
            session.headers["Authorization"] = f"Bearer {self._token}"

    def call(self, request: Message) -> bytes:
        try:
            with self._session.post(
                self._url,
                json_lines.encode(request),
                timeout=self._timeout_s,
                allow_redirects=False,
                stream=True,
            ) as response:
                self._check_status(response.status_code)
                body = b""
                for chunk in response.iter_content(CHUNK):
                    if len(body := body + chunk) > _MAX_BODY_BYTES:
                        raise LinkError(
                            f"{self._name} floods the link: a reply of over {_MAX_BODY_BYTES >> 20} MiB"
                        )
        except requests.Timeout:
            limit = f"{self._timeout_s * 1000:.0f} ms"
            raise LinkError(f"{self._name} did not answer `{request['op']}` within {limit}") from None
        except OSError as error:
            why = self._without_token(_root_cause(error).encode(errors="replace")).decode()
            raise LinkError(f"cannot reach {self._name}: {excerpt(why, 200)}") from None
        return self._without_token(body)

    def close(self) -> None:
        self._session.close()

    def _check_status(self, status: int) -> None:
        if status == 200:
            return
        hint = ""
        if status in (401, 403):
            hint = f"; {'check the' if self._token else 'put its'} token in the variable {self._token_env}"
        elif 300 <= status < 400:
            hint = "; the suite follows no redirect, so put the final URL in bench.link"
        raise LinkError(f"{self._name} answered with HTTP status {status}{hint}")

    def _without_token(self, data: bytes) -> bytes:
        """Hides the token. A bench may echo the request's headers, and what it says goes into reports."""
        if len(self._token) < _SHORTEST_HIDDEN_TOKEN:
            return data
        return data.replace(self._token.encode(), b"(token)")


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")


def _root_cause(error: BaseException) -> str:
    """Returns the message of the innermost exception. The outer ones only repeat the URL."""
    while inner := error.__cause__ or error.__context__:
        error = inner
    return getattr(error, "strerror", None) or str(error)
