"""Writing a profile from data.

The data has the shape of the TOML file, as `Profile.model_dump(mode="json", exclude_unset=True)` gives it.
A key whose value is None is left out. The text is read back before it is returned, so it always loads.
"""

import re
from pathlib import Path

from tds_core.errors import UsageError
from tds_core.profile import parse_profile
from tds_core.profile.writing import (
    Data,
    element_blocks,
    joined,
    setting_line,
    setting_lines,
    tables_of,
    toml_text,
)

TEMPLATE = Path(__file__).parent / "templates" / "profile.toml"
_HEADER = re.compile(r"^#?\[([a-z.]+)\]$", re.MULTILINE)
_SETTING = re.compile(r"#?(?P<key>\w+) = .*?(?P<comment> +# .*)?")
_COMMENT_COLUMN = 31


def profile_text(data: Data, note: str = "") -> str:
    """A whole profile, with `note` as a comment at its top."""
    return _checked(toml_text(data, note))


def template_with(data: Data, note: str = "") -> str:
    """The commented template with these values in place of its own, and with only these elements.

    `data` is part of a profile, such as `{"sci": {"tds": "TDS7"}, "axle_counter": [...]}`.
    """
    tables = tables_of(data)
    blocks = []
    for block in TEMPLATE.read_text(encoding="utf-8").split("\n\n"):
        if re.search(r"^\[\[", block, re.MULTILINE):
            continue
        header = _HEADER.search(block)
        blocks.append(_filled(block, tables[header[1]]) if header and header[1] in tables else block)
    return _checked(joined(note, [*blocks, *element_blocks(data)]))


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


def _checked(text: str) -> str:
    parse_profile(text, "the new profile")
    return text


def _filled(block: str, table: Data) -> str:
    left = {key: value for key, value in table.items() if value is not None}
    lines = []
    for line in _HEADER.sub(r"[\1]", block).split("\n"):
        setting = _SETTING.fullmatch(line)
        if setting and setting["key"] in left:
            line = setting_line(setting["key"], left.pop(setting["key"]))
            if setting["comment"]:
                line = f"{line:{_COMMENT_COLUMN}} {setting['comment'].strip()}"
        lines.append(line)
    return "\n".join([*lines, *setting_lines(left)])
