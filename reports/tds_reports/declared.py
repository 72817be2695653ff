"""What the files that a vendor or a lab writes for the evidence have in common."""

from pathlib import Path
from typing import Annotated, TypeVar

from pydantic import AfterValidator, BaseModel, ValidationError

from tds_core.user_files import parse_toml, read_text, usage_error

LIMIT_BYTES = 2_000_000

Model = TypeVar("Model", bound=BaseModel)


def _filled(text: str) -> str:
    if not text.strip():
        raise ValueError("must not be empty")
    return " ".join(text.split())  # pasted text brings line breaks and no-break spaces


Text = Annotated[str, AfterValidator(_filled)]


def load_declared(path: Path, model: type[Model]) -> tuple[Model, str]:
    """The file's content, and its text."""
    text = read_text(path, LIMIT_BYTES)
    try:
        return model.model_validate(parse_toml(text, str(path))), text
    except ValidationError as error:
        raise usage_error(path, error, model) from None
