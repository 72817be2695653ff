import asyncio
import socket
import time
from contextlib import closing, contextmanager

import pytest
from asyncua import Client, ua
from pydantic import ValidationError

from support.diagnostic_certificates import write_certificate
from support.diagnostic_servers import example, findings, with_verdict
from support.serving import free_link
from tds_adapters.diagnostics import services
from tds_adapters.diagnostics.client import OpcUaLink
from tds_adapters.diagnostics.server import publish
from tds_core.errors import LinkError, UsageError
from tds_reference import ReferenceDevice
from tds_reference.diagnostics.values import ReferenceDiagnostics

SECURED = {
    "security_policy": "Basic256Sha256",
    "certificate": "suite.der",
    "private_key": "suite.pem",
    "server_certificate": "server.der",
    "server_private_key": "server.pem",
}
LEVEL = "nsu=urn:tds-conformance:reference;s=Element/TVPS_1/fillingLevel"


@contextmanager
def served(profile):
    reference = ReferenceDevice(profile)
    with publish(profile, ReferenceDiagnostics(profile, reference)):
        yield profile, reference


def linked(profile, **changes):
    return closing(OpcUaLink(profile.diagnostics.model_copy(update=changes), profile.folder))


def eventually(look):
    give_up = time.monotonic() + 20
    while not (found := look()) and time.monotonic() < give_up:
        time.sleep(0.02)
    return found


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    for name in ("suite", "server", "stranger"):
        write_certificate(folder, name)
    return folder


@pytest.fixture(scope="module")
def plain():
    with served(example()) as both:
        yield both


def test_values_and_events_follow_the_device_and_each_event_comes_once(plain):
    profile, reference = plain
    with linked(profile) as link:
        found = findings(profile, link.connect())
        assert with_verdict("pass", found) == found.keys()
        for _ in range(3):
            reference.handle({"op": "wheel", "point": "DP1", "direction": "reference"})
        assert eventually(lambda: link.read([LEVEL])[0].data == 3)
        events = []
        for command in ("FC-C", "DRFC"):
            reference.handle({"op": "maintainer", "section": "TVPS_1", "command": command})
            assert eventually(lambda: events.extend(arrived := link.events()) or arrived)
        assert [event.fields["CommandReceived"].data for event in events] == [2, 5]


def test_nothing_can_be_written_or_added(plain):
    async def attempt():
        async with Client(plain[0].diagnostics.link) as client:
            index = await client.get_namespace_index("urn:tds-conformance:reference")
            level = client.get_node(ua.NodeId(LEVEL.partition(";s=")[2], index))
            before = await level.read_value()
            # asyncua names the refusal in one way up to 2.1, and in the other from 2.2.
            with pytest.raises((ua.uaerrors.BadUserAccessDenied, ua.uaerrors.BadNotWritable)):
                await level.write_value(7, ua.VariantType.UInt16)
            assert await level.read_value() == before != 7
            with pytest.raises(ua.uaerrors.BadUserAccessDenied):
                await client.nodes.objects.add_object(index, "More")

    asyncio.run(attempt())


def test_an_address_space_past_the_limit_is_refused(plain, monkeypatch):
    monkeypatch.setattr(services, "MOST_REFERENCES", 50)
    with linked(plain[0]) as link, pytest.raises(LinkError, match="more than 50 references"):
        link.connect()


class PagingSession:
    """asyncua's server never pages. This one has a single continuation point, and one reference a page."""

    def __init__(self, pages):
        self.pages = pages

    def page(self, number):
        more = str(number + 1).encode() if number + 1 < self.pages else None
        return ua.BrowseResult(
            ContinuationPoint=more, References=[ua.ReferenceDescription(NodeId=ua.NodeId(number))]
        )

    async def browse(self, request):
        refused = ua.BrowseResult(StatusCode=ua.StatusCode(ua.StatusCodes.BadNoContinuationPoints))
        return [self.page(0), *[refused] * (len(request.NodesToBrowse) - 1)]

    async def browse_next(self, request):
        return [self.page(int(request.ContinuationPoints[0]))]

    async def read(self, request):
        return [ua.DataValue(ua.Variant(["urn:0"])) for _ in request.NodesToRead]


def browse_pages(pages):
    async def browse():
        paged = services.Services(PagingSession(pages))
        await paged.learn_limits()
        return await paged.browse([ua.NodeId(1), ua.NodeId(2)], "Organizes")

    return [[each.NodeId.Identifier for each in found] for found in asyncio.run(browse())]


def test_browsing_follows_continuation_points_but_not_for_ever(monkeypatch):
    assert browse_pages(3) == [[0, 1, 2], [0, 1, 2]]
    monkeypatch.setattr(services, "MOST_REFERENCES", 100)
    with pytest.raises(LinkError, match="more than 100"):
        browse_pages(10**9)


def test_sign_and_encrypt_with_a_user_and_whom_each_end_refuses(keys, monkeypatch):
    monkeypatch.setenv("MDM_PASSWORD", "pässword")
    monkeypatch.setenv("OTHER_PASSWORD", "other")
    with served(example(folder=keys, user="mdm", password_env="MDM_PASSWORD", **SECURED)) as (profile, _):
        with linked(profile) as link:
            link.connect()
            assert link.read([LEVEL])[0].status == "Good"
        for changes, words in (
            ({"server_certificate": "stranger.der"}, "server's certificate is not trusted"),
            ({"security_mode": "Sign"}, "offers Basic256Sha256 SignAndEncrypt, but not Basic256Sha256 Sign"),
            ({"certificate": "stranger.der", "private_key": "stranger.pem"}, "BadUserAccessDenied"),
            ({"password_env": "OTHER_PASSWORD"}, "BadUserAccessDenied"),
            ({"user": None, "password_env": None}, "BadIdentityTokenRejected"),
            ({"security_policy": "None"}, "No matching endpoints"),
        ):
            with linked(profile, **changes) as link, pytest.raises(LinkError, match=words):
                link.connect()
    assert not {"private_key", "server_private_key"} & profile.public()["diagnostics"].keys()


def test_reverse_connect_carries_a_secured_session_again_and_a_lost_server_is_an_error(keys):
    profile = example(folder=keys, reverse_connect=free_link("opc.tcp"), **SECURED)
    with linked(profile) as link:
        with served(profile):
            assert link.connect().instances == link.connect().instances != ()
        with pytest.raises(LinkError):
            link.events()


def test_a_server_that_is_absent_silent_or_never_dials_is_an_error():
    with socket.create_server(("127.0.0.1", 0)) as silent:
        for changes, words in (
            ({}, "connection refused"),
            ({"link": f"opc.tcp://127.0.0.1:{silent.getsockname()[1]}"}, "no answer in time"),
            ({"reverse_connect": free_link("opc.tcp")}, "no ReverseHello"),
        ):
            with linked(example(timeout_ms=300, **changes)) as link, pytest.raises(LinkError, match=words):
                link.connect()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"certificate": "absent.der"}, "certificate: absent.der cannot be read"),
        ({"server_certificate": "server.pem"}, "server.pem is no certificate"),
        ({"private_key": "suite.der"}, "is no unencrypted RSA key"),
        ({"private_key": "stranger.pem"}, "does not belong to diagnostics.certificate"),
        ({"user": "mdm", "password_env": "NO_SUCH_VARIABLE"}, "NO_SUCH_VARIABLE is not set"),
    ],
)
def test_credentials_that_cannot_be_used_are_named(keys, changes, words):
    with pytest.raises(UsageError, match=words):
        linked(example(folder=keys, **SECURED | changes))


@pytest.mark.parametrize(
    ("keys_given", "words"),
    [
        ({"link": "tcp://127.0.0.1:1"}, "expected opc.tcp://"),
        ({"link": "opc.tcp://mdm:secret@127.0.0.1:1"}, "password_env"),
        ({"security_policy": "Basic256Sha256"}, "needs certificate, private_key, server_certificate"),
        ({"security_mode": "SignAndEncrypt"}, "no effect without a security_policy"),
        ({"user": "mdm"}, "go together"),
        ({"points": {"DP1": "Head 1"}}, "DP1 needs a node"),
        ({"no_interface": ["fillingLevel"]}, "not fillingLevel"),
    ],
)
def test_a_table_that_makes_no_sense_is_refused(keys_given, words):
    with pytest.raises(ValidationError, match=words):
        example(**keys_given)
