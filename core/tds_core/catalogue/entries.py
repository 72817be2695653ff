"""The entries of the catalogue."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Requirement:
    key: str  # unique across documents and their versions; for Eu.Doc.43 it is the id
    id: str
    document: str
    version: str
    section: str
    page: int | None
    packages: tuple[str, ...]  # it binds a product that claims any of these
    title: str
    kind: str  # "diagram" is informative; all other kinds are normative
    inspection: str | None = None  # why no test from outside can judge it


@dataclass(frozen=True, slots=True)
class Diagram:
    sd: str
    key: str
    title: str
    page: int
    packages: tuple[str, ...]
    cases: int  # how many its branches, states, sources and variants span, as an AI language model counted


@dataclass(frozen=True, slots=True)
class Ruling:
    """A reading of a place where Eu.Doc.43 is silent or contradicts itself, made by an AI language model."""

    key: str
    kind: str  # "REQUIRE", "REQUIRE!" (overrules the letter of a state machine), "ACCEPT" or "NOTE"
    title: str
    text: str
    sources: tuple[str, ...]
