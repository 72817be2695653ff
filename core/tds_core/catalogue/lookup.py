"""The catalogue's tables, each read once, when first asked for."""

import tomllib
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

from tds_core.catalogue import rasta, sdi
from tds_core.catalogue.entries import Diagram, Requirement, Ruling

_FOLDER = Path(__file__).parent
_DOCUMENT, _VERSION, _DIAGRAM_SECTION = "Eu.Doc.43", "4.2", "3.3.2"


def requirements(diagnostics_versions: Iterable[str] = ("4.2", "4.0")) -> dict[str, Requirement]:
    """Every requirement by its key, with those of the named versions of Eu.Doc.81."""
    return dict(_requirements(tuple(diagnostics_versions)))


@cache
def diagrams() -> dict[str, Diagram]:
    """The sequence diagrams of Eu.Doc.43 by their number, such as "2.1.2.2.1"."""
    _, *rows = (line.split("\t") for line in _text("diagrams.tsv").splitlines())
    return {
        sd: Diagram(sd, key, title, int(page), tuple(packages.split()), int(cases))
        for sd, key, page, packages, cases, title in rows
    }


@cache
def transitions() -> dict[str, str]:
    """For each transition's Eu.TDS id, the key of the state machine that it belongs to."""
    rows = _table("requirements.toml")
    return {f"Eu.TDS.{number}": key for key, row in rows.items() for number in row.get("transitions", ())}


@cache
def blocks() -> dict[str, str]:
    """For each state machine's key, the key of its block."""
    return {key: row["block"] for key, row in _table("requirements.toml").items() if "block" in row}


@cache
def demands() -> dict[str, str]:
    """What each block and state machine demands, in a few sentences of ours."""
    rows = _table("requirements.toml")
    blocks = {key: rows[row.get("block", key)] for key, row in rows.items()}
    return {key: " ".join(block["demand"].split()) for key, block in blocks.items() if "demand" in block}


@cache
def rulings() -> dict[str, Ruling]:
    return {
        key: Ruling(key, row["kind"], row["title"], " ".join(row["text"].split()), tuple(row["sources"]))
        for key, row in _table("rulings.toml").items()
    }


@cache
def _requirements(diagnostics_versions: tuple[str, ...]) -> dict[str, Requirement]:
    entries = [
        *_rows("requirements.toml"),
        *map(_informative, diagrams().values()),
        *_rows("generic_sci.toml"),
        *rasta.requirements(),
        *(entry for version in diagnostics_versions for entry in sdi.requirements(version)),
    ]
    return {entry.key: entry for entry in entries}


def _rows(name: str) -> Iterator[Requirement]:
    for key, row in _table(name).items():
        yield Requirement(
            key=key,
            id=key,
            document=row.get("document", _DOCUMENT),
            version=row.get("version", _VERSION),
            section=row["section"],
            page=row.get("page"),
            packages=tuple(row["packages"]),
            title=row["title"],
            kind=row["kind"],
            inspection=row.get("inspection"),
        )


def _informative(diagram: Diagram) -> Requirement:
    return Requirement(
        key=diagram.key,
        id=diagram.key,
        document=_DOCUMENT,
        version=_VERSION,
        section=_DIAGRAM_SECTION,
        page=diagram.page,
        packages=diagram.packages,
        title=f"SD {diagram.sd}: {diagram.title}",
        kind="diagram",
    )


@cache
def _table(name: str) -> dict[str, Any]:
    return tomllib.loads(_text(name))


def _text(name: str) -> str:
    return (_FOLDER / name).read_text(encoding="utf-8")
