"""Files as people save them, and messages that name the file, the key and the cause."""

from __future__ import annotations

import codecs
import difflib
import re
import stat
import tomllib
import types
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Union, get_args, get_origin

from tds_core.errors import UsageError
from tds_core.text import printable

if TYPE_CHECKING:
    from pydantic import BaseModel, ValidationError
    from pydantic_core import ErrorDetails

MOST_PROBLEMS_SHOWN = 10
# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_UTF8_SEQUENCE = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}")
# The parser's time and memory grow with the square of the parts of a dotted key.
_ENDLESS_KEY = re.compile(r"^[ \t\[]*+(?:[\w \t\"'-]++\.){100}", re.MULTILINE)
_EXPECTED = {
    "int_type": "a whole number",
    "int_parsing": "a whole number",
    "int_from_float": "a whole number",
    "float_type": "a number",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
    "string_type": "text in quotes",
    "tuple_type": "a list",
    "list_type": "a list",
    "dict_type": "a table",
    "model_type": "a table",
}


class BadKey(ValueError):
    """Raised by a table's validator to blame one of the keys below that table."""

    def __init__(self, cause: str, *location: int | str) -> None:
        super().__init__(cause)
        self.location = location


def read_text(path: Path, limit_bytes: int) -> str:
    """The file's text, as `decode_text` gives it, or a UsageError."""
    return decode_text(read_bytes(path, limit_bytes), printable(str(path)))


def read_bytes(path: Path, limit_bytes: int) -> bytes:
    name = printable(str(path))
    try:
        mode = path.stat().st_mode
        if stat.S_ISDIR(mode):
            raise UsageError(f"{name}: this is a folder, not a file")
        if not stat.S_ISREG(mode):  # opening a pipe that nobody writes to would wait for ever
            raise UsageError(f"{name}: this is a pipe or a device, not a file")
        with path.open("rb") as file:
            data = file.read(limit_bytes + 1)
    except FileNotFoundError:
        raise UsageError(f"{name}: no such file") from None
    except (OSError, ValueError) as error:
        raise UsageError(f"{name}: cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > limit_bytes:
        raise UsageError(f"{name}: larger than the limit of {limit_bytes:,} bytes")
    return data


def parse_toml(text: str, name: str) -> dict[str, Any]:
    if deep := _ENDLESS_KEY.search(text):
        line = text.count("\n", 0, deep.start()) + 1
        raise UsageError(f"{printable(name)}: line {line}: a key of more than 100 parts is too deep")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise UsageError(printable(f"{name}: {_toml_problem(text, str(error))}")) from None
    except (RecursionError, ValueError):
        raise UsageError(f"{printable(name)}: not valid TOML: a value is too long or too deep") from None


def usage_error(
    name: str | Path, error: ValidationError, model: type[BaseModel], data: object = None
) -> UsageError:
    """Turns a validation error into a line for each problem, with the file, the key and the cause.

    `model` is what was being validated. With `data`, an entry of a list is also named by its `id`.
    """
    details = error.errors(include_url=False)
    meant = {
        (*detail["loc"][:-1], nearest(str(detail["loc"][-1]), _keys(model, detail["loc"][:-1])))
        for detail in details[:100]
        if detail["type"] == "extra_forbidden"
    }
    # A misspelt key is one mistake, although it is both unknown and missing.
    details = [detail for detail in details if not (detail["type"] == "missing" and detail["loc"] in meant)]
    lines = [
        ": ".join(filter(None, (str(name), _key_path(detail, data), problem_cause(detail, model))))
        for detail in details[:MOST_PROBLEMS_SHOWN]
    ]
    if len(details) > MOST_PROBLEMS_SHOWN:
        lines.append(f"{name}: and {len(details) - MOST_PROBLEMS_SHOWN} more problems")
    return UsageError("\n".join(printable(line) for line in lines))


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known word that `word` most likely stands for, in whatever letter case."""
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    matches = difflib.get_close_matches(word[:100].lower(), by_lower_case, n=1, cutoff=0.6)
    return by_lower_case[matches[0]] if matches else None


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word; empty if nothing comes near it."""
    match = nearest(word, known)
    return f"; did you mean {quoted(match)}?" if match else ""


def quoted(value: object) -> str:
    """A user's value as TOML would spell it, cut short."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, dict | list | tuple):
        return "a table" if isinstance(value, dict) else "a list"
    if isinstance(value, int) and value.bit_length() > 128:
        return "a huge number"
    text = str(value)
    text = printable(text if len(text) <= 60 else f"{text[:57]}...")
    return f'"{text}"' if isinstance(value, str) else text


def decode_text(data: bytes, name: str, encoding: str | None = None) -> str:
    """Text without a byte order mark and with "\\n" line ends. A byte order mark overrules `encoding`."""
    encoding = next((marked for mark, marked in _MARKS if data.startswith(mark)), encoding) or _guess(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise UsageError(
            f"{name}: line {line}: not text in one known encoding; save the file as UTF-8"
        ) from None
    if "\0" in text:
        raise UsageError(f"{name}: not a text file; save it as plain text in UTF-8")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _guess(data: bytes) -> str:
    """The encoding of a file without a byte order mark."""
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4:  # in UTF-16, every other byte of a Latin letter is zero
        return "utf-16-le" if odd > even else "utf-16-be"
    # A file that mixes UTF-8 with single bytes has no right reading, and fails as UTF-8.
    return "utf-8" if _UTF8_SEQUENCE.search(data) else "cp1252"


def _toml_problem(text: str, message: str) -> str:
    lines = text.rstrip("\n").split("\n")
    place = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)$", message)
    number = min(int(place[1]), len(lines)) if place and place[1] else len(lines)
    cause = message[: place.start()] if place else message
    return f"line {number}: not valid TOML: {cause[:200]}{_toml_hint(lines[number - 1][:2000], cause)}"


def _toml_hint(line: str, cause: str) -> str:
    if re.search("[\u2018-\u201f\u00ab\u00bb]", line):
        return '. The line has typographic quotes; use straight ones (")'
    if "\\" in line:
        return ". A backslash inside \"...\" starts an escape; put a Windows path in single quotes: 'C:\\rig'"
    if odd := re.search("[\u00a0\u2000-\u200f\u202f\u2060\u3000\ufeff]", line):
        return f". The line has an invisible character (U+{ord(odd[0]):04X}); type it again"
    if re.search(r"=\s*(True|TRUE|False|FALSE)\b", line):
        return ". Write true and false in lower case"
    if cause.startswith("Cannot overwrite"):
        return ". The key is given twice"
    if cause.startswith("Invalid value"):
        return ". Text needs quotes around it"
    if re.search(r"=\s*\d[\d.,]*\s*[a-zA-Z,]", line):
        return ". Write a number without a unit or a comma, and text in quotes"
    return ""


def _key_path(detail: ErrorDetails, data: Any) -> str:
    """Returns the key of an error, such as `tdp[1].id`. Entries of a list are counted from 1."""
    location = (*detail["loc"], *getattr(detail.get("ctx", {}).get("error"), "location", ()))
    parts = (f"[{part + 1}]" if isinstance(part, int) else f".{part[:60]}" for part in location)
    path = "".join(parts).removeprefix(".")
    try:
        return path if location[2] == "id" else f"{path} (in {quoted(data[location[0]][location[1]]['id'])})"
    except (LookupError, TypeError):
        return path


def problem_cause(detail: ErrorDetails, model: type[BaseModel]) -> str:
    kind, location, given = detail["type"], detail["loc"], detail["input"]
    if kind == "missing":
        return "missing"
    if kind == "extra_forbidden":
        known = _keys(model, location[:-1])
        listed = f"; the keys here are {', '.join(known)}" if known else ""
        return f"unknown key{did_you_mean(str(location[-1]), known) or listed}"
    if kind in ("value_error", "assertion_error"):
        return str(detail["ctx"]["error"])
    if kind == "string_type" and isinstance(given, int | float):
        return f'must be text in quotes, as in "{quoted(given)}"'
    if kind == "literal_error":
        return f"""must be {detail["ctx"]["expected"].replace("'", '"')}, not {quoted(given)}"""
    if kind in _EXPECTED:
        return f"must be {_EXPECTED[kind]}, not {quoted(given)}"
    if detail["msg"].startswith("Input should "):
        return f"must {detail['msg'].removeprefix('Input should ')}, not {quoted(given)}"
    return detail["msg"]


def _keys(model: type[BaseModel], location: tuple[int | str, ...]) -> list[str]:
    """The keys of the table at `location`."""
    tables = [model]
    for part in location:
        inner = [
            found
            for table in tables
            for key, field in table.model_fields.items()
            if (field.alias or key) == part
            for found in _tables_in(field.annotation)
        ]
        tables = tables if isinstance(part, int) else inner
    return [field.alias or key for table in tables for key, field in table.model_fields.items()]


def _tables_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if get_origin(annotation) in (Annotated, Union, types.UnionType, tuple, list):
        for argument in get_args(annotation):
            yield from _tables_in(argument)
    elif isinstance(annotation, type) and hasattr(annotation, "model_fields"):
        yield annotation
