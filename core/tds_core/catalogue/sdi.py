"""The diagnostic model of Eu.Doc.81 (SDI-TDS), in versions 4.2 and 4.0.

A row keeps its number from one version to the next, even where its name or meaning changes.
"""

import tomllib
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files
from typing import Any

from tds_core.catalogue.entries import Requirement

DOCUMENT = "Eu.Doc.81"
VERSIONS = ("4.2", "4.0")
GENERIC_MODEL_REFERENCE = 534  # the one row that is no part of the model

# The classes that code has to know, by the numbers that both versions give them.
DETECTION_DEVICE = 548
LIGHT_BARRIER = 554
LINEAR_DEVICE = 555
LOOP = 557
TRACK_CIRCUIT_DEVICE = 558
COUNTING_HEAD = 559
PUNCTIFORM_DEVICE = 565
MAGNETIC_HEAD = 567
PRESENCE_SENSOR = 570
TDP = 572
SYSTEM = 574
SECTION = 575
AXLE_COUNTER_SECTION = 582
TRACK_CIRCUIT_SECTION = 589
COMMAND_EVENT = 647
SWEEPING_EVENT = 652
OCCUPANCY_EVENT = 763  # 4.2 only
MAGNETIC_DETECTOR = 775  # 4.2 only


@dataclass(frozen=True)
class ModelRow:
    number: int
    name: str
    packages: tuple[str, ...]  # any one of them calls for it


@dataclass(frozen=True)
class Attribute(ModelRow):
    owner: str
    data_type: str
    length: int | None = None  # None for a scalar, 0 for an array of any length
    sampling_ms: int | None = None
    configuration: bool = False
    optional: bool = False


@dataclass(frozen=True)
class Class(ModelRow):
    supertype: str | None
    attributes: tuple[Attribute, ...]

    @property
    def is_event(self) -> bool:
        return self.name.startswith("LogEvent")


@dataclass(frozen=True)
class Literal(ModelRow):
    owner: str
    value: int


@dataclass(frozen=True)
class Enumeration(ModelRow):
    literals: tuple[Literal, ...]


@dataclass(frozen=True, eq=False)
class DiagnosticModel:
    version: str
    classes: dict[str, Class]
    enumerations: dict[str, Enumeration]

    @cached_property
    def rows(self) -> dict[int, ModelRow]:
        """By number, each owner before its members."""
        rows: list[ModelRow] = []
        for owner in self.classes.values():
            rows += (owner, *owner.attributes)
        for enumeration in self.enumerations.values():
            rows += (enumeration, *enumeration.literals)
        return {row.number: row for row in rows}

    @cached_property
    def attributes(self) -> dict[int, Attribute]:
        return {number: row for number, row in self.rows.items() if isinstance(row, Attribute)}

    def class_at(self, number: int) -> Class:
        return self.classes[self.rows[number].name]

    def lineage(self, name: str) -> list[Class]:
        """A class and its supertypes, as far as this document defines them."""
        found = self.classes.get(name)
        return [found, *self.lineage(found.supertype or "")] if found else []

    def physical_names(self) -> list[str]:
        """The classes that stand for a detection device or its signal, and their attributes."""
        device = self.rows[DETECTION_DEVICE]
        physical = [
            owner
            for owner in self.classes.values()
            if device in self.lineage(owner.name) or owner.number == OCCUPANCY_EVENT
        ]
        return list(dict.fromkeys(row.name for owner in physical for row in (owner, *owner.attributes)))

    def key(self, number: int) -> str:
        """The key of a row in the requirement catalogue."""
        return f"Eu.SDI-TDS.{number}@{self.version}"


@cache
def model(version: str) -> DiagnosticModel:
    data = tomllib.loads(files(__package__).joinpath(f"sdi-{version}.toml").read_text(encoding="utf-8"))

    def members(name: str, owner: dict[str, Any], kind: str) -> list[dict[str, Any]]:
        return [
            {**member, "owner": name, "packages": tuple(member.get("packages", owner["packages"]))}
            for member in owner.get(kind, ())
        ]

    classes = {
        name: Class(
            row["number"],
            name,
            tuple(row["packages"]),
            row.get("supertype"),
            tuple(Attribute(**member) for member in members(name, row, "attributes")),
        )
        for name, row in data["classes"].items()
    }
    enumerations = {
        name: Enumeration(
            row["number"],
            name,
            tuple(row["packages"]),
            tuple(Literal(**member) for member in members(name, row, "literals")),
        )
        for name, row in data["enumerations"].items()
    }
    return DiagnosticModel(version, classes, enumerations)


def requirements(version: str) -> list[Requirement]:
    found = model(version)

    def entry(number: int, section: str, packages: tuple[str, ...], title: str, kind: str) -> Requirement:
        unseen = "It only fixes which version of Eu.Doc.94 is meant." if kind == "statement" else None
        identifier = f"Eu.SDI-TDS.{number}"
        return Requirement(
            found.key(number), identifier, DOCUMENT, version, section, None, packages, title, kind, unseen
        )

    generic = f"Eu.Doc.94 applies in version {version}"
    entries = [entry(GENERIC_MODEL_REFERENCE, "2", ("AC", "TDP", "TC"), generic, "statement")]
    for row in found.rows.values():
        kind = type(row).__name__.lower()
        title = f"{kind.capitalize()} {row.name}"
        if isinstance(row, Attribute):
            title = f"{'Optional attribute' if row.optional else 'Attribute'} {row.owner}.{row.name}"
        elif isinstance(row, Literal):
            title = f"Literal {row.owner}.{row.name} = {row.value}"
        entries.append(entry(row.number, "2.3", row.packages, title, kind))
    return entries
