"""The suite's reading of bench protocol messages. Whatever breaks the protocol is a `LinkError`."""

import re
from typing import Any, Literal

from tds_core.errors import LinkError
from tds_core.ports import Arrival, BenchCapabilities, Interval, Message, Reply
from tds_core.text import printable

PROTOCOL = 1
TUNNEL_OPS = frozenset({"sci_open", "sci_close", "sci_send"})
TUNNEL_EVENTS = frozenset({"sci", "sci_closed"})
STATES = ("NO_OPERATING_VOLTAGE", "BOOTING", "INITIALISING", "OPERATIONAL", "FALLBACK_MODE")
MAX_WAITING = 10_000
"""More events than this, before a reply or waiting to be collected, are a flood."""

Heard = Message | str
"""What comes from a bench: a message, or a line that is none."""

_PART_OF_EVENT = re.compile(r'"event"\s*:\s*"(sci|sci_closed|maintainer)"|"hex"\s*:|"(tvps|tdp)_status"')
_PART_OF_REQUEST = re.compile(r'"op"\s*:|sci_send')
_MAINTAINER_FIELDS = {
    "element": str,
    "message": str,
    "reason": str,
    "occupancy": str,
    "able": bool,
    "passing": str,
    "direction": str,
}


def excerpt(value: object, most: int = 80) -> str:
    """Something that a bench sent, short and safe enough for a message."""
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else "a list"
    text = str(value)
    return printable(text[:most]) + ("..." if len(text) > most else "")


def answers(heard: Heard, request: Message) -> bool:
    """Whether this is the reply to the request, and not a late one or the echo of a serial line."""
    if isinstance(heard, str) or ("ok" not in heard and ("event" in heard or "op" in heard)):
        return False
    number = heard.get("id")
    if number == request["id"]:
        return not isinstance(number, bool)
    refuse_id_as_string(heard, request)
    return False


def refuse_id_as_string(reply: Message, request: Message) -> None:
    if (number := reply.get("id")) == str(request["id"]):
        raise LinkError(
            f'the `id` in the bench\'s reply to `{request["op"]}` is the string "{number}"; '
            f"it has to be the number {number}, as in the request"
        )


def read_reply(op: str, reply: Message, at: Interval) -> Reply:
    ok = reply.get("ok")
    if ok is True:
        if op == "state" and reply.get("state") not in STATES:
            raise LinkError(
                f"the bench's reply to `state` names no known state: {excerpt(reply.get('state'))}"
            )
        affected = reply.get("affected")
        if affected is not None:
            _names(affected, "affected", op)
        return Reply(at, None, reply)
    if ok is not False:
        raise LinkError(f"the bench's reply to `{op}` has no `ok` that is true or false")
    if not isinstance(reply.get("error"), str) or not reply["error"]:
        raise LinkError(f"the bench refused `{op}` and named no `error`")
    detail = {"detail": excerpt(reply["detail"], 300)} if reply.get("detail") else {}
    return Reply(at, excerpt(reply["error"]), detail)


def read_before_greeting(heard: Heard, at: Interval) -> Arrival | None:
    """Logs text, and drops events: before `hello` they belong to the bench's previous client."""
    return Arrival("note", at, body={"text": excerpt(heard, 500)}) if isinstance(heard, str) else None


def read_arrival(heard: Heard, at: Interval) -> Arrival | None:
    """Turns an event into an arrival. Returns None for an unknown event."""
    if isinstance(heard, str):
        if _PART_OF_EVENT.search(heard) and not _PART_OF_REQUEST.search(heard):
            raise LinkError(f"the bench sent an event that cannot be read: {excerpt(heard, 200)}")
        return read_before_greeting(heard, at)
    match heard.get("event"):
        case "sci":
            return Arrival("sci", at, _telegram(heard.get("hex")))
        case "sci_closed":
            return Arrival("sci_closed", at)
        case "maintainer":
            return Arrival("maintainer", at, body=_maintainer_event(heard))
    return None


def read_capabilities(hello: Reply, clock: Literal["real", "virtual"], *, tunnel: bool) -> BenchCapabilities:
    """Reads the reply to `hello`, and compares it with the profile."""
    if hello.error:
        raise LinkError(f"the bench refused `hello` for protocol {PROTOCOL}: {hello.error}")
    protocol, its_clock = hello.body.get("protocol"), hello.body.get("clock")
    if protocol != PROTOCOL or isinstance(protocol, bool):
        raise LinkError(f"the bench speaks protocol {excerpt(protocol)}, and the suite speaks {PROTOCOL}")
    if its_clock != clock:
        raise LinkError(f'the bench\'s clock is "{excerpt(its_clock)}", but bench.clock is "{clock}"')
    ops, events = _names(hello.body.get("ops"), "ops"), _names(hello.body.get("events", []), "events")
    if clock == "virtual" and "advance" not in ops:
        raise LinkError("the bench has a virtual clock, but does not offer `advance`")
    if tunnel and (missing := sorted({"sci_open", "sci_send"} - ops)):
        raise LinkError(f'sci.link is "bench", but the bench does not offer {" and ".join(missing)}')
    implementation = hello.body.get("implementation")
    return BenchCapabilities(
        clock, ops, events, None if implementation is None else excerpt(implementation, 200)
    )


def tunnel_opened(reply: Reply) -> bool:
    if reply.error == "unavailable":
        return False
    require_ok("sci_open", reply)
    return True


def tunnel_sent(reply: Reply) -> Interval:
    if reply.error != "unavailable":  # Then the connection is down, and the telegram merely lost.
        require_ok("sci_send", reply)
    return reply.at


def require_ok(op: str, reply: Reply) -> None:
    if reply.error:
        detail = f" ({reply.body['detail']})" if reply.body else ""
        raise LinkError(f"the bench refused `{op}`: {reply.error}{detail}")


def _telegram(digits: Any) -> bytes:
    try:
        return bytes.fromhex(digits)
    except (TypeError, ValueError):
        raise LinkError(f"the bench sent an `sci` event whose `hex` is not hex: {excerpt(digits)}") from None


def _is_known(event: Message) -> bool:
    return event.get("message") in (None, "rejected", "tvps_status", "tdp_status")


def _maintainer_event(event: Message) -> Message:
    known: Message = {"event": "maintainer"}
    for key, kind in _MAINTAINER_FIELDS.items():
        value = event.get(key)
        if value is None and (key not in ("element", "message") or not _is_known(event)):
            continue
        if not isinstance(value, kind) or len(str(value)) > 200:
            raise LinkError(f"the bench sent a `maintainer` event whose `{key}` is {excerpt(value)}")
        known[key] = value
    return known


def _names(listed: Any, key: str, op: str = "hello") -> frozenset[str]:
    if not isinstance(listed, list | tuple) or not all(isinstance(name, str) for name in listed):
        raise LinkError(f"the bench's reply to `{op}` has no list of names under `{key}`")
    return frozenset(listed)
