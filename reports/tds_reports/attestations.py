"""Attestations: a person's word on requirements that no test can observe. They change no verdict."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from pydantic import Field, field_validator

from tds_core import catalogue
from tds_core.profile.table import Table
from tds_core.user_files import nearest, quoted
from tds_reports.declared import Date, Text, load_declared


class Attestation(Table):
    requirement: Text
    met: bool = True
    by: Text
    date: Date
    document: Text
    note: str = ""

    @field_validator("requirement")
    @classmethod
    def _needs_inspection(cls, name: str) -> str:
        known = catalogue.requirements()
        match = next((entry for key, entry in known.items() if key.lower() == name.lower()), None)
        if match is None:
            guess = nearest(name, (key for key, entry in known.items() if entry.inspection))
            raise ValueError(
                f"no requirement {quoted(name)}" + (f'; did you mean "{guess}"?' if guess else "")
            )
        if not match.inspection:
            raise ValueError(f"{match.key} is judged by tests; only `inspection` requirements are attested")
        return match.key


class _File(Table):
    format: Literal[1]
    attestation: tuple[Attestation, ...] = Field(default=(), max_length=5000)


@dataclass(frozen=True, slots=True)
class Attestations:
    entries: tuple[Attestation, ...]
    text: str  # the file, for the evidence folder


def load_attestations(path: Path) -> Attestations:
    file, text = load_declared(path, _File)
    return Attestations(file.attestation, text)
