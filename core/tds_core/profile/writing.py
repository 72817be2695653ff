"""A profile's data as TOML text. The data is not checked, and a key whose value is None is left out."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import tomlkit

from tds_core.text import printable

_ELEMENT_KINDS = ("axle_counter", "track_circuit", "tdp")
_LINE_LENGTH = 100

Data = Mapping[str, Any]


def toml_text(data: Data, note: str = "") -> str:
    """`data` has the shape of the file. `note` becomes a comment at its top."""
    blocks = [
        "\n".join([f"[{name}]", *setting_lines(table)] if name else setting_lines(table))
        for name, table in tables_of(data).items()
    ]
    return joined(note, [*blocks, *element_blocks(data)])


def joined(note: str, blocks: list[str]) -> str:
    comment = "".join(f"# {printable(line)}".rstrip() + "\n" for line in note.splitlines())
    return comment + "\n\n".join(blocks) + "\n"


def tables_of(data: Data) -> dict[str, dict[str, Any]]:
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


def element_blocks(data: Data) -> Iterator[str]:
    for kind in _ELEMENT_KINDS:
        for element in data.get(kind) or ():
            yield "\n".join([f"[[{kind}]]", *setting_lines(element)])


def setting_lines(table: Data, prefix: str = "") -> list[str]:
    lines = []
    for key, value in table.items():
        name = prefix + tomlkit.key(key).as_string()
        if isinstance(value, Mapping) and value:
            lines += setting_lines(value, f"{name}.")
        elif value is not None:
            lines.append(setting_line(name, value))
    return lines


def setting_line(name: str, value: Any) -> str:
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
