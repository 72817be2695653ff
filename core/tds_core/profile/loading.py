"""Reading a profile from a file."""

from pathlib import Path

from pydantic import ValidationError

from tds_core.errors import UsageError
from tds_core.profile.model import Profile
from tds_core.text import printable
from tds_core.user_files import parse_toml, read_text, usage_error

MOST_BYTES = 2 * 1024 * 1024


def load_profile(path: Path) -> Profile:
    return parse_profile(read_text(path, MOST_BYTES), str(path), path.absolute().parent)


def parse_profile(text: str, name: str = "profile", folder: Path = Path()) -> Profile:
    data = parse_toml(text, name)
    if not data:
        raise UsageError(
            f"{printable(name)}: the profile is empty; `tds-conformance init` writes one to edit"
        )
    try:
        return Profile.model_validate(data, context={"folder": folder})
    except ValidationError as error:
        raise usage_error(name, error, Profile, data) from None
