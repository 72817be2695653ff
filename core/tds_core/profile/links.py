"""Link strings, such as "tcp://rig:5100" and "serial:COM3?baud=115200"."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from urllib.parse import urlsplit

from tds_core.profile.values import BACKSLASH_HINT
from tds_core.user_files import quoted

# Each kind of link as an error message shows it. A form in quotes is one word, with nothing after it.
FORMS = {
    "bench": '"bench"',
    "rasta": '"rasta"',
    "operator": '"operator"',
    "stdio": '"stdio"',
    "tcp": "tcp://HOST:PORT",
    "serial": "serial:PORT?baud=N",
    "http": "http://HOST:PORT/PATH",
    "https": "https://HOST:PORT/PATH",
    "plugin": "plugin:NAME",
}
SCI_KINDS = ("bench", "tcp", "serial", "rasta")
BENCH_KINDS = ("tcp", "serial", "http", "https", "stdio", "operator", "plugin")


@dataclass(frozen=True, slots=True)
class Link:
    kind: str  # a key of FORMS
    text: str  # the whole link, its kind in lower case
    host: str = ""  # tcp, http, https; an IPv6 address has no brackets
    port: int = 0
    name: str = ""  # the serial port or pyserial URL, or the plug-in
    baud: int = 0


def parse_link(text: str, kinds: Collection[str] = FORMS) -> Link:
    """Take a link apart, or raise a ValueError that says what is wrong with it."""
    if not text.isprintable():
        raise ValueError(f"{quoted(text)} has a control character; {BACKSLASH_HINT}")
    kind, colon, rest = text.strip().partition(":")
    kind = kind.lower()
    if kind not in kinds or (colon and FORMS[kind].startswith('"')):
        shown = quoted(re.sub(r"//.*@", "//", text))
        raise ValueError(f"{shown} is none of {', '.join(FORMS[kind] for kind in kinds)}")
    text = kind + colon + rest
    if kind in ("tcp", "http", "https"):
        return _network(kind, text)
    if kind == "serial":
        return _serial(text, rest)
    if kind == "plugin" and not re.fullmatch(r"[\w.:-]+", rest):
        raise ValueError(f"{quoted(text)} must have the form {FORMS[kind]}")
    return Link(kind, text, name=rest)


def _network(kind: str, text: str) -> Link:
    if re.match(r"\w+://[^/]*@", text):
        raise ValueError("must not hold a user or password, as reports show it; use bench.token_env")
    wrong = f"{quoted(text)} must have the form {FORMS[kind]}, with a port from 1 to 65535"
    try:
        url = urlsplit(text)
        port = {"http": 80, "https": 443}.get(kind) if url.port is None else url.port
        host = url.hostname or ""
        host.encode("idna")  # as the socket layer will
    except ValueError:
        raise ValueError(wrong) from None
    has_more = url.path.strip("/") or url.query or url.fragment
    if not host or not port or " " in url.netloc or (kind == "tcp" and has_more):
        raise ValueError(wrong)
    return Link(kind, text.rstrip("/") if kind == "tcp" else text, host, port)


def _serial(text: str, rest: str) -> Link:
    """Parses a serial link. A pyserial URL keeps its own options."""
    port, *options = re.split("[?&]", rest)
    speeds = [found[1] for option in options if (found := re.fullmatch(r"(?i)baud=([0-9]{1,8})", option))]
    others = [option for option in options if not option.lower().startswith("baud=")]
    if not port or len(speeds) != 1 or not int(speeds[0]):
        raise ValueError(
            f"{quoted(text)} must have the form {FORMS['serial']}, as in serial:COM3?baud=115200"
        )
    if others and "://" not in port:
        raise ValueError(f"{quoted(others[0])} is no option of a serial port; baud is the only one")
    name = f"{port}?{'&'.join(others)}" if others else port
    return Link("serial", text, name=name, baud=int(speeds[0]))
