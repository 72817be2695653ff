"""Writing a profile from data.

The data has the shape of the TOML file, as `Profile.model_dump(mode="json", exclude_unset=True)` gives it.
A key whose value is None is left out. The text is read back before it is returned, so it always loads.
"""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import tomlkit

from tds_core.errors import UsageError
from tds_core.profile import parse_profile
from tds_core.text import printable

TEMPLATE = Path(__file__).parent / "templates" / "profile.toml"
_ELEMENT_KINDS = ("axle_counter", "track_circuit", "tdp")
_HEADER = re.compile(r"^#?\[([a-z.]+)\]$", re.MULTILINE)
_SETTING = re.compile(r"#?(?P<key>\w+) = .*?(?P<comment> +# .*)?")
_COMMENT_COLUMN = 31
_LINE_LENGTH = 100

Data = Mapping[str, Any]


def profile_text(data: Data, note: str = "") -> str:
    """A whole profile, with `note` as a comment at its top."""
    blocks = [
        "\n".join([f"[{name}]", *_settings(table)] if name else _settings(table))
        for name, table in _tables(data).items()
    ]
    return _checked(note, [*blocks, *_elements(data)])


def template_with(data: Data, note: str = "") -> str:
    """The commented template with these values in place of its own, and with only these elements.

    `data` is part of a profile, such as `{"sci": {"tds": "TDS7"}, "axle_counter": [...]}`.
    """
    tables = _tables(data)
    blocks = []
    for block in TEMPLATE.read_text(encoding="utf-8").split("\n\n"):
        if re.search(r"^\[\[", block, re.MULTILINE):
            continue
        header = _HEADER.search(block)
        blocks.append(_filled(block, tables[header[1]]) if header and header[1] in tables else block)
    return _checked(note, [*blocks, *_elements(data)])


def write_new(path: Path, text: str) -> Path:
    """Write a file that does not exist yet, and return its path. A folder gets a `profile.toml`."""
    try:
        if path.is_dir():
            path /= "profile.toml"
        if not path.parent.exists():
            path.parent.mkdir(parents=True)
        with path.open("xb") as new:
            new.write(text.encode())
    except FileExistsError:
        raise UsageError(f"{path}: already exists and was left as it is; name another file") from None
    except OSError as error:
        raise UsageError(f"{path}: cannot be written: {error.strerror}") from None
    return path


def _checked(note: str, blocks: list[str]) -> str:
    comment = "".join(f"# {printable(line)}".rstrip() + "\n" for line in note.splitlines())
    text = comment + "\n\n".join(blocks) + "\n"
    parse_profile(text, "the new profile")
    return text


def _tables(data: Data) -> dict[str, dict[str, Any]]:
    """All but the elements, by the name in the table's header. The keys before any header are under ""."""
    tables: dict[str, dict[str, Any]] = {"": {}}
    for name, value in data.items():
        if isinstance(value, Mapping):
            tables[name] = dict(value)
            if name == "sci" and value.get("rasta"):
                tables["sci.rasta"] = tables[name].pop("rasta")
        elif name not in _ELEMENT_KINDS:
            tables[""][name] = value
    return {name: table for name, table in tables.items() if table}


def _filled(block: str, table: Data) -> str:
    left = {key: value for key, value in table.items() if value is not None}
    lines = []
    for line in _HEADER.sub(r"[\1]", block).split("\n"):
        setting = _SETTING.fullmatch(line)
        if setting and setting["key"] in left:
            line = _setting(setting["key"], left.pop(setting["key"]))
            if setting["comment"]:
                line = f"{line:{_COMMENT_COLUMN}} {setting['comment'].strip()}"
        lines.append(line)
    return "\n".join([*lines, *_settings(left)])


def _elements(data: Data) -> Iterator[str]:
    for kind in _ELEMENT_KINDS:
        for element in data.get(kind) or ():
            yield "\n".join([f"[[{kind}]]", *_settings(element)])


def _settings(table: Data, prefix: str = "") -> list[str]:
    lines = []
    for key, value in table.items():
        name = prefix + tomlkit.key(key).as_string()
        if isinstance(value, Mapping) and value:
            lines += _settings(value, f"{name}.")
        elif value is not None:
            lines.append(_setting(name, value))
    return lines


def _setting(name: str, value: Any) -> str:
    line = f"{name} = {_value(value)}"
    if len(line) > _LINE_LENGTH and isinstance(value, list | tuple):
        return f"{name} = [\n" + "".join(f"  {_value(item)},\n" for item in value) + "]"
    return line


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        pairs = (
            f"{tomlkit.key(key).as_string()} = {_value(item)}"
            for key, item in value.items()
            if item is not None
        )
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    # tomlkit writes the escape character as \e, which came after TOML 1.0.
    text: str = tomlkit.item(value).as_string()
    return re.sub(r"\\(.)", lambda escape: r"\u001b" if escape[1] == "e" else escape[0], text)
