"""The parts of a profile that may be secret, and how they are kept out of messages and evidence.

They are the query and the password of a link, the arguments of `bench.command`, and `[bench.options]`.
"""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from urllib.parse import quote, unquote, unquote_plus

from tds_core.profile.connections import Bench

HIDDEN = "(hidden)"
_SECRET_NAME = re.compile(r"pass|pwd|pin|token|key|secret|auth|cred|sig", re.IGNORECASE)
_ORDINARY = re.compile(r".{0,3}|[a-z]{1,7}|--[a-z][a-z-]*", re.DOTALL)  # would also match our own words
_SHORTEST_PIECE = 3
_CUT = "..."

Named = tuple[str, str, str]
"""The key in the profile, the name that the value goes by there, and the value."""


def public_link(link: str) -> str:
    """A link without its user, password and query. The baud rate stays."""
    scheme, _, address, query = _split(link)
    baud = (
        re.search(r"(?i)(?:^|[?&])(baud=\d+)(?:$|&)", query) if link.lower().startswith("serial:") else None
    )
    return scheme + address + (f"?{baud[1]}" if baud else "")


def public_command(command: Iterable[str]) -> list[str]:
    return [HIDDEN if index else word for index, word in enumerate(command)]


def _split(link: str) -> tuple[str, str, str, str]:
    """Up to `://`, user and password, the address, and the query."""
    scheme, slashes, rest = link.partition("://")
    scheme, rest = (scheme + slashes, rest) if slashes else ("", link)
    # A password may hold `?` and `/`, and a query may hold `@`.
    has_user = slashes and not re.match(r"[^/?#@:]+(:\d+)?([/?#]|$)|\[", rest)
    user = re.match(r"[^/?#]*@|.*@", rest) if has_user else None
    address, *query = re.split("[?#]", rest[user.end() if user else 0 :], maxsplit=1)
    return scheme, user[0][:-1] if user else "", address, "".join(query)


class Secrets:
    """Replaces the secrets in a text that came from outside by the keys under which they stand."""

    def __init__(self, links: Mapping[str, str], bench: Bench | None = None) -> None:
        found = [named for key, link in links.items() for named in _of_link(key, link)]
        if bench:
            found += [*_of_command(bench.command), *_of_options("bench.options", bench.options)]
        self._keys = {
            spelling: key
            for key, name, value in found
            if value.strip() and (_SECRET_NAME.search(name) or not _ORDINARY.fullmatch(value))
            for spelling in _spellings(value)
        }
        longest_first = sorted(self._keys, key=len, reverse=True)
        self._whole = re.compile("|".join(map(_pattern, longest_first)))

    def __bool__(self) -> bool:
        return bool(self._keys)

    def hide(self, text: str) -> str:
        if not self._keys:
            return text
        pieces = self._whole.sub(lambda found: f"({self._keys[found[0]]})", text).split(_CUT)
        for index in range(len(pieces) - 1):
            pieces[index] = self._without_cut_secret(pieces[index])
        return _CUT.join(pieces)

    def _without_cut_secret(self, text: str) -> str:
        """A text that was shortened may end in the beginning of a secret."""
        for start in range(max(0, len(text) - max(map(len, self._keys))), len(text) - _SHORTEST_PIECE + 1):
            if key := next((key for each, key in self._keys.items() if each.startswith(text[start:])), None):
                return f"{text[:start]}({key})"
        return text


def _pattern(value: str) -> str:
    """A short value counts only as a word of its own."""
    return re.escape(value) if len(value) >= 8 else rf"(?<![^\W_]){re.escape(value)}(?![^\W_])"


def _spellings(value: str) -> set[str]:
    """As it is, and as programs write it in a URL, in JSON and in a Python exception."""
    plain = {value, unquote(value), unquote_plus(value), " ".join(value.split())}
    escaped = ({quote(v, errors="replace"), json.dumps(v)[1:-1], repr(v)[1:-1]} for v in plain)
    return {spelling for spelling in plain.union(*escaped) if spelling.strip()}


def _of_link(key: str, link: str) -> Iterator[Named]:
    _, user, _, query = _split(link)
    yield f"password of {key}", "password", user
    yield f"password of {key}", "password", user.partition(":")[2]
    for part in re.split("[?&#]", query):
        name, equals, value = part.partition("=")
        if name.lower() != "baud":
            yield f"query of {key}", name if equals else "token", value if equals else part


def _of_command(command: tuple[str, ...]) -> Iterator[Named]:
    for index, word in enumerate(command[1:], 1):
        key, before = f"bench.command[{index}]", command[index - 1]
        yield key, before if before.startswith("-") and "=" not in before else "", word
        if option := re.fullmatch(r"([-/\w.]+)=(.*)|(-\w)(.+)", word, re.DOTALL):
            yield key, option[1] or option[3], option[2] or option[4] or ""
        yield from _of_link(key, word) if "://" in word else ()


def _of_options(key: str, value: object) -> Iterator[Named]:
    if isinstance(value, Mapping):
        for name, inner in value.items():
            yield from _of_options(f"{key}.{name}", inner)
    elif isinstance(value, list | tuple):
        for inner in value:
            yield from _of_options(key, inner)
    elif not isinstance(value, bool):
        yield key, key.removeprefix("bench.options"), str(value)
        yield from _of_link(key, str(value)) if "://" in str(value) else ()
