"""The bench over HTTP(S), and its token."""

import json
import ssl
import time
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address

import pytest
import requests
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from support.scripted_bench import HELLO
from support.serving import attached, free_link, lab_profile, listening, unattached
from tds_adapters.serving.server import serve
from tds_core.errors import LinkError
from tds_reference import ReferenceDevice

TOKEN = "s3cret-of-the-rig"


def response(body, status="200 OK", headers=""):
    body = body if isinstance(body, bytes) else json.dumps(body).encode()
    return f"HTTP/1.1 {status}\r\nContent-Length: {len(body)}\r\n{headers}\r\n".encode() + body


@contextmanager
def web_bench(answer, **keys):
    """A device whose bench greets properly, then sends the chunks that `answer(request)` gives."""

    def attend(connection):
        with connection.makefile("rb") as lines:
            for request in (json.loads(line) for line in lines if line.startswith(b"{")):
                greeting = [response({**HELLO, "id": request["id"], "clock": "virtual", "now_ms": 0})]
                for chunk in greeting if request["op"] == "hello" else answer(request):
                    connection.sendall(chunk)

    with (
        listening(attend) as port,
        attached(
            lab_profile(link=f"http://127.0.0.1:{port}/?key={TOKEN}", clock="virtual", **keys)
        ) as device,
    ):
        yield device


def dripping_headers(_):
    yield b"HTTP/1.1 200 OK\r\nX: "
    while True:
        yield b"x"
        time.sleep(0.02)


def endless_body(_):
    yield b"HTTP/1.1 200 OK\r\n\r\n"
    while True:
        yield bytes(100_000)


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (lambda _: [], "did not answer `wheel`"),
        (dripping_headers, "did not answer `wheel`"),
        (endless_body, "floods"),
        (lambda _: [f"Bearer {TOKEN}\r\n".encode()], "cannot reach"),
        (lambda _: [response(b"", "500 Oops")], "status 500"),
        (lambda _: [response(b"", "307 Moved", "Location: /other\r\n")], "follows no redirect"),
        (lambda _: [response(f"<p>{TOKEN}".encode())], r"no JSON object: <p>\(token\)"),
        (lambda _: [response({"id": 999, "ok": True})], "`id` of another request"),
        (lambda _: [response({"ok": True, "events": "sci"})], "no list of objects"),
    ],
)
def test_a_server_that_misbehaves(answer, cause, monkeypatch):
    monkeypatch.setenv("TDS_BENCH_TOKEN", TOKEN)
    timeout_ms = 500 if "did not answer" in cause else 20_000
    with (
        web_bench(answer, reply_timeout_ms=timeout_ms) as device,
        pytest.raises(LinkError, match=cause) as error,
    ):
        device.request("wheel", {})
    assert TOKEN not in str(error.value)


@pytest.mark.parametrize(
    ("token", "cause"),
    [("", "put its token in the variable RIG"), ("wrong", "check the token"), ("two\nlines", "cannot carry")],
)
def test_the_served_bench_admits_only_its_token(token, cause, monkeypatch):
    profile = lab_profile(link=free_link("http"), token_env="RIG")
    monkeypatch.setenv("RIG", TOKEN + "\r\n")
    monkeypatch.setenv("http_proxy", free_link("http"))
    with serve(profile, ReferenceDevice(profile)), attached(profile) as device:
        monkeypatch.setenv("RIG", token)
        with pytest.raises(LinkError, match=cause):
            device.attach()


def test_the_served_bench_refuses_rubbish_and_goes_on():
    profile = lab_profile(link=free_link("http"), clock="virtual")
    with serve(profile, ReferenceDevice(profile)), requests.Session() as client:
        client.trust_env = False
        for body in (b"\xff", b"[]", b'{"a":' + b"[" * 60_000):
            assert client.post(profile.bench.link, body, timeout=10).status_code == 400
        reply = client.post(profile.bench.link, json={"op": "poll"}, timeout=10).json()
        assert (reply["ok"], reply["events"], reply["now_ms"]) == (True, [], 0)


def test_https_checks_the_certificate(tmp_path, monkeypatch):
    make_certificate(tmp_path / "bench.pem")
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(tmp_path / "bench.pem")
    profile = lab_profile(link=free_link("https"))
    with serve(profile, ReferenceDevice(profile), tls=tls), unattached(profile) as device:
        with pytest.raises(LinkError, match="certificate verify failed"):
            device.attach()
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "bench.pem"))
        assert device.attach().implementation == "reference"


def make_certificate(path):
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=bench")
    now, day = datetime.now(UTC), timedelta(days=1)
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
        .add_extension(x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))]), critical=False)
        .sign(key, hashes.SHA256())
    )
    private = key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())
    path.write_bytes(certificate.public_bytes(Encoding.PEM) + private)
