"""Reading a profile from a file."""

import tomllib
from pathlib import Path

from pydantic import ValidationError

from tds_core.errors import UsageError
from tds_core.profile.model import Profile


def load_profile(path: Path) -> Profile:
    try:
        return parse_profile(path.read_text(encoding="utf-8"), str(path))
    except OSError as error:
        raise UsageError(f"{path}: {error.strerror}") from None


def parse_profile(text: str, name: str = "profile") -> Profile:
    try:
        return Profile.model_validate(tomllib.loads(text))
    except (tomllib.TOMLDecodeError, ValidationError) as error:
        raise UsageError(f"{name}: {error}") from None
