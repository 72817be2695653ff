"""What the files that a vendor or a lab writes for the evidence have in common."""

import datetime
import unicodedata
from pathlib import Path
from typing import Annotated, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ValidationError

from tds_core.user_files import parse_toml, quoted, read_text, usage_error

LIMIT_BYTES = 2_000_000

Model = TypeVar("Model", bound=BaseModel)


def one_line(text: str) -> str:
    """Pasted text brings line breaks and no-break spaces, and some systems save an umlaut in two parts."""
    return unicodedata.normalize("NFC", " ".join(text.split()))


def _filled(text: str) -> str:
    if not text.strip():
        raise ValueError("must not be empty")
    return one_line(text)


def parse_date(value: object) -> datetime.date:
    """Reads a TOML date, with or without quotes."""
    try:
        return datetime.date.fromisoformat(str(value).strip()[:10])
    except ValueError:
        raise ValueError(f"must be a date as in 2026-03-31, not {quoted(value)}") from None


Text = Annotated[str, AfterValidator(_filled)]
Date = Annotated[datetime.date, BeforeValidator(parse_date)]


def load_declared(path: Path, model: type[Model]) -> tuple[Model, str]:
    """The file's content, and its text."""
    text = read_text(path, LIMIT_BYTES)
    try:
        return model.model_validate(parse_toml(text, str(path))), text
    except ValidationError as error:
        raise usage_error(path, error, model) from None
