"""Feature files, read into rows: one for each scenario, line of examples and command source."""

import hashlib
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from gherkin.errors import ParserError
from gherkin.parser import Parser
from gherkin.pickles.compiler import Compiler

import tds_steps.phrases  # noqa: F401 - registers them
from tds_core import catalogue
from tds_core.errors import UsageError
from tds_core.user_files import read_text
from tds_steps.feature_limits import refuse_beyond_limits
from tds_steps.lab_steps import LabStep, lab_step, span_of_phrases
from tds_steps.lost_lines import KEYWORD_RULE, refuse_lost_lines
from tds_steps.phrases.commands import COMMAND_WORDS, POSSIBLE, SOURCE_WORDS
from tds_steps.script_builder import PhraseError
from tds_steps.vocabulary import parse_step

FEATURE_LIMIT_BYTES = 1_000_000
_ANY_SOURCE = re.compile(r"any source (?:commands|gives) (" + "|".join(COMMAND_WORDS) + r")(?![\w-])", re.I)


class RowStep(NamedTuple):
    keyword: str
    text: str
    setup: bool  # a Given
    line: int


@dataclass(frozen=True)
class Row:
    id: str
    feature: str
    feature_name: str
    scenario: str
    values: dict[str, str]
    steps: tuple[RowStep, ...]
    sd: str | None
    subject: frozenset[str]  # the catalogue keys of its diagram and its tags
    rulings: tuple[str, ...]
    tags: frozenset[str]
    about: type | None  # the kind of element; None for the whole device
    before: tuple[LabStep, ...] = ()
    after: tuple[LabStep, ...] = ()


def read_features(root: Path, prefix: str = "") -> dict[str, str]:
    """The texts of a feature file or of all below a folder, by relative path, in numerical order."""
    paths = list(_feature_files(root)) if root.is_dir() else [root]
    if not paths:
        raise UsageError(f"{root}: there is no .feature file in this folder")
    base = root if root.is_dir() else root.parent
    names = {prefix + path.relative_to(base).as_posix(): path for path in paths}
    ordered = sorted(names, key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(6), name))
    return {name: read_text(names[name], FEATURE_LIMIT_BYTES) for name in ordered}


def _feature_files(root: Path) -> Iterator[Path]:
    """Leaves out hidden folders, and the copies in the evidence of earlier runs."""
    for folder, subfolders, names in os.walk(root):
        evidence = "record.jsonl" in names and Path(folder) != root
        subfolders[:] = [] if evidence else [name for name in subfolders if not name.startswith(".")]
        yield from (
            Path(folder, name) for name in names if name.lower().endswith(".feature") and not evidence
        )


def digest(features: Mapping[str, str]) -> str:
    parts = (f"{name}\0{features[name]}\0" for name in sorted(features))
    return hashlib.sha256("".join(parts).encode()).hexdigest()


def parse_features(features: Mapping[str, str], *, lab_steps: bool = False) -> list[Row]:
    """With `lab_steps`, unknown steps before the first phrase and after the last are the lab's own."""
    rows: dict[str, Row] = {}
    for name, text in features.items():
        for row in _rows(name, text, lab_steps):
            if row.id in rows:
                raise UsageError(
                    f"{name}:{row.steps[0].line}: this row has the same id as one in {rows[row.id].feature} "
                    f"({row.id}); rename its scenario, or vary the values of its Given and When steps"
                )
            rows[row.id] = row
    return list(rows.values())


def _slug(text: str) -> str:
    return re.sub(r"[^\w.]+", "-", text.lower()).strip("-.")


def _nodes(node: Any, found: dict[str, Any]) -> dict[str, Any]:
    """Every node of the syntax tree by its id; a line of examples also gets its header."""
    if isinstance(node, dict):
        if "id" in node:
            found[node["id"]] = node
        for line in node.get("tableBody", ()):
            line["header"] = node["tableHeader"]
        node = [child for key, child in node.items() if key not in ("cells", "location", "header")]
    if isinstance(node, list):
        for child in node:
            _nodes(child, found)
    return found


def _first_problem(name: str, text: str, error: Any) -> str:
    """Words the first error of the parser. The later ones mostly follow from it."""
    first = getattr(error, "errors", [error])[0]
    number = first.location["line"]
    if "expected: #" not in str(first):
        return f"{name}:{number}: {str(first).partition('): ')[2]}"
    line = [*text.removesuffix("\n").split("\n"), "(the end of the file)"][number - 1].strip()[:200]
    return f"{name}:{number}: '{line}' cannot stand here, or the line above is wrong; {KEYWORD_RULE}"


def _rows(name: str, text: str, lab_steps: bool) -> Iterator[Row]:
    try:
        document: Any = Parser().parse(text)
    except ParserError as error:
        raise UsageError(_first_problem(name, text, error)) from None
    document["uri"] = name
    nodes = _nodes(document, {})
    if feature := document.get("feature"):
        refuse_beyond_limits(name, feature, nodes.values())
        refuse_lost_lines(name, text, feature, nodes.values())
    pickles: list[Any] = Compiler().compile(document)
    if not pickles:
        raise UsageError(f"{name}: there is no scenario in this file")
    for pickle in pickles:
        yield from _pickle_rows(name, document["feature"]["name"], pickle, nodes, lab_steps)


def _pickle_rows(
    name: str, feature_name: str, pickle: Any, nodes: dict[str, Any], lab_steps: bool
) -> Iterator[Row]:
    scenario, *examples = (nodes[node] for node in pickle["astNodeIds"])
    where = f"{name}:{scenario['location']['line']}"
    values = {
        column["value"]: cell["value"]
        for line in examples
        for column, cell in zip(line["header"]["cells"], line["cells"], strict=True)
    }
    steps, inputs = [], scenario["name"]
    before: list[LabStep] = []
    after: list[LabStep] = []
    texts = [step["text"] for step in pickle["steps"]]
    ours = span_of_phrases(texts) if lab_steps else range(len(texts))
    for place, step in enumerate(pickle["steps"]):
        written = nodes[step["astNodeIds"][0]]
        inputs += written["text"] if step["type"] != "Outcome" else ""
        if place not in ours:
            (before if place < ours.start else after).append(lab_step(step, written))
            continue
        if "argument" in step:
            raise UsageError(f"{name}:{written['location']['line']}: no phrase takes a table or a doc string")
        if unfilled := re.search("<[^>]*>", step["text"]):
            raise UsageError(
                f"{name}:{written['location']['line']}: no examples have a column for {unfilled[0]}"
            )
        line = written["location"]["line"]
        steps.append(RowStep(written["keyword"].strip(), step["text"], step["type"] == "Context", line))
    if all(step.setup for step in steps):
        raise UsageError(f"{where}: the scenario has no When or Then, so it would check nothing")
    tags = [tag["name"].removeprefix("@") for tag in pickle["tags"]]
    sd, subject, rulings = _read_tags(where, tags)
    stem = f"SD-{sd}" if sd else _slug(PurePosixPath(name).stem)
    # Expected values stay out of the id, so that mending one does not rename the case.
    key = [scenario["name"], *(value for column, value in values.items() if f"<{column}>" in inputs)]
    for source in _sources(steps):
        spoken = tuple(
            step._replace(text=re.sub("(?i)any source", source or "any source", step.text)) for step in steps
        )
        by = {"source": SOURCE_WORDS[source]} if source else {}
        row_id = "/".join([stem, *map(_slug, [*key, *by.values()])])
        about = _about(name, spoken)
        yield Row(
            row_id, name, feature_name, pickle["name"], values | by, spoken, sd, subject, rulings,
            frozenset(tags), about, tuple(before), tuple(after),
        )  # fmt: skip


def _sources(steps: list[RowStep]) -> list[str | None]:
    by_words = {words.lower(): command for words, command in COMMAND_WORDS.items()}
    commands = [by_words[words.lower()] for step in steps for words in _ANY_SOURCE.findall(step.text)]
    if not commands:
        return [None]
    return [words for words, source in SOURCE_WORDS.items() if set(commands) <= set(POSSIBLE[source])]


def _read_tags(where: str, tags: list[str]) -> tuple[str | None, frozenset[str], tuple[str, ...]]:
    """Returns the diagram, requirements and rulings. A tag that looks like ours has to exist; others are
    free.
    """
    sd, subject, rulings = None, set(), []
    for tag in tags:
        if tag.startswith("SD-") and tag[3:] in catalogue.diagrams():
            sd = tag[3:]
            subject.add(catalogue.diagrams()[sd].key)
        elif tag in catalogue.rulings():
            rulings.append(tag)
        elif tag in catalogue.requirements():
            subject.add(tag)
        elif tag.startswith(("SD-", "OP-", "Eu.", "PDI-")):
            raise UsageError(f"{where}: the tag @{tag} names no diagram, ruling or requirement")
    return sd, frozenset(subject), tuple(dict.fromkeys(rulings))


def _about(name: str, steps: tuple[RowStep, ...]) -> type | None:
    about = None
    for step in steps:
        try:
            kind = parse_step(step.text).about
        except PhraseError as error:
            raise UsageError(f"{name}:{step.line}: {error}") from None
        if kind and about and kind is not about:
            raise UsageError(
                f"{name}:{step.line}: a scenario is about one kind of element, and this is another"
            )
        about = about or kind
    return about
