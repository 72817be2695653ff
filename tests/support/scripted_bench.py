"""Benches that break the protocol in every way that we can think of."""

import json
import time
from contextlib import contextmanager

from support.serving import listening

HELLO = {
    "ok": True,
    "protocol": 1,
    "ops": ["state", "wheel", "advance", "sci_open", "sci_close", "sci_send"],
    "events": ["sci", "sci_closed", "maintainer"],
}


def line(**message):
    return json.dumps(message).encode() + b"\n"


def ok(request, **more):
    return line(**{"id": request["id"], "ok": True, "now_ms": 0, **more})


@contextmanager
def listening_bench(misbehave, clock="virtual"):
    """Greets properly, then sends the chunks that `misbehave(request)` gives. Yields its link."""

    def attend(connection):
        with connection.makefile("rb") as requests:
            for request in map(json.loads, requests):
                greeting = request["op"] == "hello"
                for chunk in [ok(request, **HELLO, clock=clock)] if greeting else misbehave(request):
                    connection.sendall(chunk)

    with listening(attend) as port:
        yield f"tcp://127.0.0.1:{port}"


def _endless(chunk, pause_s=0.0):
    def misbehave(_):
        while True:
            yield chunk
            time.sleep(pause_s)

    return misbehave


def _dies(_):
    raise ConnectionError


def _event(**event):
    return lambda request: [line(**event), ok(request, state="OPERATIONAL")]


# Each with the words that the error must have.
MISBEHAVIOURS = {
    "hangs": (lambda _: [], "did not answer"),
    "dies": (_dies, "lost the bench"),
    "drips a line": (_endless(b" ", 0.01), "did not answer"),
    "chatters": (_endless(b"booting\n", 0.01), "the last that it sent was booting"),
    "endless line": (_endless(b"x" * 50_000), "more than 64 KiB"),
    "long line": (lambda request: [ok(request, padding="x" * 66_000)], "more than 64 KiB"),
    "endless events": (_endless(line(event="sci", hex="20") * 1000), "floods"),
    "endless large events": (_endless(line(event="sci", hex="20" * 30_000)), "floods"),
    "endless rubbish": (_endless(b"\xff\xfe\x00rubbish\n" * 1000), "floods"),
    "endless unknown events": (_endless(line(event="weather") * 1000), "floods|did not answer"),
    "wrong id": (lambda request: [ok({"id": "other"})], "did not answer.*id: other"),
    "no ok": (lambda request: [line(id=request["id"], now_ms=0)], "no `ok`"),
    "ok as text": (lambda request: [ok(request, ok="true")], "no `ok`"),
    "error as list": (lambda request: [ok(request, ok=False, error=[1])], "named no `error`"),
    "bad hex": (_event(event="sci", hex="2g"), "not hex: 2g"),
    "odd hex": (_event(event="sci", hex="200"), "not hex: 200"),
    "hex as number": (_event(event="sci", hex=20), "not hex: 20"),
    "hex as NaN": (_event(event="sci", hex=float("nan")), "not hex: NaN"),
    "element as list": (_event(event="maintainer", element=[], message="rejected"), "`element` is a list"),
    "able as text": (_event(event="maintainer", element="S1", message="tvps_status", able="no"), "`able`"),
    "deep nesting": (lambda _: [b'{"a":' + b"[" * 60_000 + b"\n"], "nested too deeply"),
}
