"""The kinds of value that several tables share."""

import unicodedata
from typing import Annotated, Any

from pydantic import AfterValidator, Field, GetJsonSchemaHandler
from pydantic_core import core_schema

from tds_core.user_files import quoted

IDENTIFIER_LENGTH = 20
BACKSLASH_HINT = 'a backslash inside "..." starts an escape, so put a Windows path in single quotes'


class TimerRange:
    """A range of milliseconds and its step, with the requirement that sets them."""

    def __init__(self, least: int, most: int, step: int, source: str) -> None:
        self.least, self.most, self.step, self.source = least, most, step, source

    def __str__(self) -> str:
        return f"{self.least} to {self.most} ms in steps of {self.step} ({self.source})"

    def check(self, value: int) -> int:
        if not self.least <= value <= self.most or value % self.step:
            raise ValueError(f"must be {self}, not {quoted(value)}")
        return value

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_after_validator_function(self.check, handler(source))

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        return {**handler(schema), "minimum": self.least, "maximum": self.most, "multipleOf": self.step}


def wire_name(identifier: str) -> str:
    """An identifier as the codec reads it: underscores at its end cannot be told from padding."""
    return identifier.rstrip("_")


def _name(text: str) -> str:
    if not text.strip():
        raise ValueError("must not be empty")
    if text != text.strip():
        raise ValueError(f"{quoted(text)} starts or ends with a space")
    if not text.isprintable():
        raise ValueError(f"{quoted(text)} has a control character or an invisible one")
    return unicodedata.normalize("NFC", text)  # some systems save an umlaut as two characters


def _identifier(text: str) -> str:
    text = _name(text)
    if foreign := next((char for char in text if ord(char) > 0xFF), None):
        raise ValueError(f"{quoted(text)} has {quoted(foreign)}, but a telegram holds only ISO 8859-1")
    if len(text) > IDENTIFIER_LENGTH:
        raise ValueError(
            f"{quoted(text)} has {len(text)} characters, but a telegram holds at most {IDENTIFIER_LENGTH}"
        )
    if not wire_name(text):
        raise ValueError(f"{quoted(text)} is only padding")
    return text


def _free_form(table: dict[str, Any]) -> dict[str, Any]:
    """Accepts any table that a report can write out."""
    level: list[Any] = [table]
    for _ in range(20):
        if any(isinstance(value, int) and value.bit_length() > 128 for value in level):
            raise ValueError("has a huge number; put it in quotes")
        containers = (value for value in level if isinstance(value, dict | list))
        level = [item for box in containers for item in (box.values() if isinstance(box, dict) else box)]
        if not level:
            return table
    raise ValueError("is nested more than 20 deep")


Identifier = Annotated[
    str,
    AfterValidator(_identifier),
    Field(json_schema_extra={"minLength": 1, "maxLength": IDENTIFIER_LENGTH}),
]
PointName = Annotated[str, Field(max_length=200), AfterValidator(_name)]
FreeForm = Annotated[dict[str, Any], AfterValidator(_free_form)]
