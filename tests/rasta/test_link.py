"""The suite's end and the device's end, over real sockets on loopback."""

import socket
import time

import pytest

from support.rasta import QUICK, Echo, Relay, certificates, collect, linked, listening, profile_with, settings
from tds_adapters.rasta.endpoint import Endpoint
from tds_adapters.rasta.pdu import Kind, kind_of
from tds_core.errors import LinkError, UsageError
from tds_core.profile.rasta import Tls, split_address

STEADY = QUICK | {"tmax_ms": 1800}


def echoes(link, inbox, telegram=b"telegram"):
    link.send(telegram)
    return [arrival.telegram for arrival in collect(inbox, 1)] == [telegram]


@pytest.mark.parametrize("client", ["interlocking", "tds"])
@pytest.mark.parametrize("transport", ["udp", "tcp", "tls"])
def test_connect_replace_and_restart(transport, client, tmp_path):
    tls = {"tls": certificates(tmp_path) | {"tds_name": "tds.example"}} if transport == "tls" else {}
    profile, hub = profile_with(settings(transport=transport, client=client, **QUICK, **tls)), Echo()
    with linked(profile) as (link, inbox), listening(profile, hub):
        for _ in range(3):
            assert link.open() and echoes(link, inbox)
        hub.peer.send(b"last words")
        hub.peer.drop()
        assert [arrival.kind for arrival in collect(inbox, 2)] == ["sci", "sci_closed"]
        assert link.open() and echoes(link, inbox)


@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_a_device_that_is_down_is_not_an_error(transport):
    profile, hub = profile_with(settings(transport=transport, **QUICK | {"tmax_ms": 200})), Echo()
    hub.running = False
    with linked(profile) as (link, _), listening(profile, hub):
        assert not link.open()
    with linked(profile) as (link, _):
        assert not link.open()


def test_the_link_outlasts_an_idle_suite_and_a_cut_channel_but_not_two():
    with (
        Relay(settings(**QUICK)) as relay,
        listening(profile_with(relay.tds)),
        linked(profile_with(relay.interlocking)) as (link, inbox),
    ):
        assert link.open()
        for relay.cut in ({0}, {1}):
            time.sleep(0.7)
            assert echoes(link, inbox)
        relay.cut = {0, 1}
        assert [arrival.kind for arrival in collect(inbox, 1)] == ["sci_lost"]


def test_a_device_that_missed_the_release_is_waited_out():
    with (
        Relay(settings(**QUICK)) as relay,
        listening(profile_with(relay.tds)),
        linked(profile_with(relay.interlocking)) as (link, inbox),
    ):
        assert link.open()
        relay.cut = {0, 1}
        link.close()
        time.sleep(0.05)
        relay.cut = set()
        assert link.open() and echoes(link, inbox)


def test_ten_thousand_telegrams_cross_bad_channels_once_and_in_order():
    telegrams = [number.to_bytes(50) for number in range(10_000)]
    with (
        Relay(settings(**STEADY | {"th_ms": 20}), share=0.05) as relay,
        listening(profile_with(relay.tds)),
        linked(profile_with(relay.interlocking)) as (link, inbox),
    ):
        assert any(link.open() for _ in range(3))
        arrivals = []
        for start in range(0, len(telegrams), 1000):
            for telegram in telegrams[start : start + 1000]:
                link.send(telegram)
            arrivals += collect(inbox, 1000, 60_000)
        assert [arrival.telegram for arrival in arrivals + collect(inbox, 1, 100)] == telegrams
    assert min(relay.done.values()) > 1500


def test_a_stream_may_split_and_merge_frames():
    rasta = settings(transport="tcp", **STEADY)
    client = Endpoint(rasta, "interlocking", 1, 0)
    with (
        listening(profile_with(rasta)),
        socket.create_connection(split_address(rasta.channels[0].tds), 5) as line,
    ):
        line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for byte in client.take_frames()[0]:
            line.sendall(bytes([byte]))
            time.sleep(0.001)
        client.receive(line.recv(58, socket.MSG_WAITALL), 1)
        client.safety.send(b"merged", 2)
        line.sendall(b"".join(client.take_frames()))
        for _ in range(20):
            head = line.recv(2, socket.MSG_WAITALL)
            frame = head + line.recv(int.from_bytes(head, "little") - 2, socket.MSG_WAITALL)
            if kind_of(frame) is Kind.Data:
                break
    assert b"merged" in frame


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ("ca", r"the peer's certificate is not trusted: .* \(sci.rasta.tls.ca\)"),
        ("interlocking", r"does not trust our certificate: .* \(sci.rasta.tls.interlocking_certificate\)"),
        ("name", r"not trusted: Hostname mismatch.* \(sci.rasta.tls.tds_name\)"),
        ("expired", "not trusted: certificate has expired"),
    ],
)
def test_an_untrusted_certificate_is_refused_with_the_reason(change, reason, tmp_path):
    good = certificates(tmp_path / "good", days=-1 if change == "expired" else 1)
    other = certificates(tmp_path / "other")
    changed = good | {key: path for key, path in other.items() if key.startswith(change)}
    changed |= {"tds_name": "another.example"} if change == "name" else {}
    rasta = settings(transport="tls", tls=good, **STEADY)
    with (
        listening(profile_with(rasta)),
        linked(profile_with(rasta, tls=Tls.model_validate(changed))) as (link, _),
        pytest.raises(LinkError, match=reason) as refusal,
    ):
        link.open()
    assert str(tmp_path) not in str(refusal.value)


@pytest.mark.parametrize(
    ("key", "file", "cause"),
    [
        ("ca", "nothing.pem", "ca: no such file"),
        ("ca", "tds.key", "ca: the file holds no certificate"),
        ("interlocking_key", "tds.key", "do not belong together"),
        ("interlocking_key", "ca.pem", "must be in PEM form"),
    ],
)
def test_a_bad_tls_file_is_named_by_its_key(key, file, cause, tmp_path):
    rasta = settings(transport="tls", tls=certificates(tmp_path) | {key: str(tmp_path / file)})
    with pytest.raises(UsageError, match=cause) as refusal, linked(profile_with(rasta)) as (link, _):
        link.open()
    assert file not in str(refusal.value)


def test_a_refused_version_and_a_port_in_use_are_errors():
    rasta = settings(**STEADY)
    with listening(profile_with(rasta, version="0400")), linked(profile_with(rasta)) as (link, _):
        with pytest.raises(LinkError, match=r"version not accepted.*sci.rasta.version"):
            link.open()
        with (
            pytest.raises(LinkError, match="cannot use 127"),
            linked(profile_with(rasta)) as (second, _),
        ):
            second.open()
