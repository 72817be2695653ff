"""Finds the lines of a feature file that Gherkin would drop without a word.

Whatever stands between a title and its first step or table is a description to Gherkin. That includes a
step or a title with a mistyped keyword. Such a line is refused here, while plain prose is left alone.
"""

import difflib
import re
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any, NamedTuple

from gherkin.dialect import DIALECTS

from tds_core.errors import UsageError
from tds_core.user_files import quoted
from tds_steps.vocabulary import LONGEST_STEP, PHRASES, TERMS, is_phrase, resembles_a_phrase

KEYWORD_RULE = "keywords begin with a capital; those of a title end in a colon, and those of a step do not"
_LONGEST_LEAD = 30  # characters that may stand where a keyword should
_WORD_START = re.compile(r"(?<![A-Za-z0-9])(?=[A-Za-z0-9<])")
_RESEMBLANCE = 0.7


class _Keywords(NamedTuple):
    """Of the file's language and of English, in lower case."""

    steps: frozenset[str]
    titles: frozenset[str]


def refuse_lost_lines(name: str, text: str, feature: Any, nodes: Iterable[Any]) -> None:
    """`nodes` are all parts of the parsed `feature`."""
    keywords, lines = _keywords(feature["language"]), [line.strip() for line in text.split("\n")]
    for node in sorted([feature, *nodes], key=lambda node: node["location"]["line"]):
        number = node["location"]["line"]
        if problem := _structural_problem(node, keywords):
            raise UsageError(f"{name}:{number}: {problem}")
        for line in filter(None, map(str.strip, node.get("description", "").split("\n"))):
            number = lines.index(line, number) + 1
            if _was_meant_otherwise(" ".join(line.split()), node, keywords):
                raise UsageError(
                    f"{name}:{number}: {quoted(line)} would be read as a description, and never run; "
                    f"a step needs its keyword, a table its title, and {KEYWORD_RULE}"
                )


@cache
def _keywords(language: str) -> _Keywords:
    def of(*kinds: str) -> frozenset[str]:
        listed = (word for each in (language, "en") for kind in kinds for word in DIALECTS[each][kind])
        return frozenset(word.strip().casefold() for word in listed)

    return _Keywords(
        of("given", "when", "then", "and", "but"), of("scenario", "scenarioOutline", "background", "examples")
    )


def _structural_problem(node: Any, keywords: _Keywords) -> str | None:
    if "tableBody" in node:
        columns = [cell["value"] for cell in node.get("tableHeader", {}).get("cells", ())]
        if not node["tableBody"]:
            return (
                "the examples have no rows; the first line of a table is its header, which names the columns"
            )
        if twice := next((column for column in columns if column and columns.count(column) > 1), None):
            return f"two columns of the examples are named {quoted(twice)}, so the second would not be used"
    elif "steps" in node and "examples" not in node:
        if any(lead in keywords.steps and is_phrase(rest) for lead, rest in _splits(node["name"])):
            return "a step on the line of the background's title would never run; give it a line of its own"
    elif [list(child) for child in node.get("children", ())] == [["background"]]:
        return "there is a background, but no scenario that it could belong to"
    return None


def _was_meant_otherwise(line: str, node: Any, keywords: _Keywords) -> bool:
    if line.startswith("|") or ("tableBody" in node and "|" in line):
        return True
    return _is_title(line, keywords) or any(
        _is_step(each, keywords, above_steps="children" not in node) for each in _filled_in(line, node)
    )


def _is_title(line: str, keywords: _Keywords) -> bool:
    """It begins with a title's keyword, or with nearly one and a colon."""
    folded = line.casefold()
    if any(re.match(rf"{re.escape(word)}(?![^\W\d])", folded) for word in keywords.titles):
        return not line[0].islower() or bool(re.match(r"[^:]{0,30}:|\S+$|scenario\b", folded))
    lead = re.match(r"([^:\uff1a]{1,40})[:\uff1a]", folded)
    return lead is not None and _resembles(lead[1].strip(), keywords.titles, 0.8)


def _filled_in(line: str, node: Any) -> Iterator[str]:
    """The line, and what it would be with the first row of each table of examples."""
    yield line
    for examples in node.get("examples", ()) if "<" in line else ():
        for row in examples["tableBody"][:1]:
            pairs = zip(examples["tableHeader"]["cells"], row["cells"], strict=True)
            values: dict[str, str] = {f"<{column['value']}>": cell["value"] for column, cell in pairs}
            yield "".join(values.get(part, part) for part in re.split("(<[^<>]*>)", line[: 2 * LONGEST_STEP]))


def _is_step(line: str, keywords: _Keywords, *, above_steps: bool) -> bool:
    """Directly above the steps of a scenario, less is needed to take a line for one of them."""
    if above_steps and re.match(r"(?i)(given|when|then)\b", line):
        return True
    if above_steps and re.split("[:\uff1a]", line.casefold())[0].strip() in keywords.steps:
        return True
    glued = [(word, line[len(word) :]) for word in keywords.steps if line.casefold().startswith(word)]
    for lead, rest in (*_splits(line), *glued):
        like_keyword = _resembles(lead, keywords.steps, _RESEMBLANCE)
        if (like_keyword or not lead or (above_steps and " " not in lead)) and is_phrase(rest):
            return True
        if (like_keyword or (above_steps and not lead)) and _is_nearly_a_phrase(rest):
            return True
    return False


def _splits(line: str) -> Iterator[tuple[str, str]]:
    """Each way to read the line as a keyword and a phrase. Numbers and bullets are no part of either."""
    for start in _WORD_START.finditer(line, 0, _LONGEST_LEAD):
        lead = re.sub(r"^[\W\d_]+|[\s:,.\uff1a-]+$", "", line[: start.start()])
        yield lead.casefold(), line[start.start() :]


def _resembles(word: str, keywords: frozenset[str], cutoff: float) -> bool:
    swapped = any(sorted(word) == sorted(keyword) for keyword in keywords)
    return swapped or bool(difflib.get_close_matches(word, keywords, 1, cutoff))


def _is_nearly_a_phrase(text: str) -> bool:
    """The words are counted first, because comparing a text with every phrase is slow."""
    words = re.findall(r"[a-z]+", re.sub("<[^<>]*>", " ", text.lower()))
    unknown = sum(word not in _words_of_phrases() for word in words)
    if len(words) < 3 or unknown > 1 or len(text) > LONGEST_STEP:
        return False
    return (not unknown and "<" in text) or resembles_a_phrase(text)


@cache
def _words_of_phrases() -> frozenset[str]:
    wordings = [
        *(phrase.wording for phrase in PHRASES),
        *(term for terms in TERMS.values() for term in terms),
    ]
    return frozenset(re.findall(r"[a-z]+", " ".join(wordings).lower()))
