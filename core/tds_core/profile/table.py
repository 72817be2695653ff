"""What every table of a profile has in common."""

from functools import cache
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator


class Table(BaseModel):
    """A table of the profile. Types are strict, so `true` is not 1. A choice may be in any letter case."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, defer_build=True)

    @field_validator("*", mode="before")
    @classmethod
    def _as_declared(cls, value: Any, info: ValidationInfo) -> Any:
        choices = _choices(cls, info.field_name)
        if isinstance(value, list):
            return tuple(_spelled(item, choices) for item in value)
        return _spelled(value, choices)


def _spelled(value: Any, choices: dict[str, str]) -> Any:
    return choices.get(value.strip().lower(), value) if isinstance(value, str) else value


@cache
def _choices(table: type[BaseModel], key: str) -> dict[str, str]:
    return {word.lower(): word for word in _literals(table.model_fields[key].annotation)}


def _literals(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return [word for word in get_args(annotation) if isinstance(word, str)]
    return [word for argument in get_args(annotation) for word in _literals(argument)]
