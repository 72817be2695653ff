"""A lab's own steps, which pytest-bdd runs before the first and after the last phrase of a scenario.

None may stand between two phrases, because it would disturb their timing.
"""

from functools import cache
from typing import Any, NamedTuple

from tds_steps.script_builder import PhraseError
from tds_steps.vocabulary import parse_step, resembles_a_phrase

_KINDS = {"Context": "Given", "Action": "When", "Outcome": "Then"}


class LabStep(NamedTuple):
    keyword: str  # as written
    kind: str  # Given, When or Then, also where the keyword is And
    text: str
    line: int
    table: tuple[tuple[str, ...], ...] = ()
    doc_string: str | None = None


def lab_step(step: Any, written: Any) -> LabStep:
    """From a step of a Gherkin pickle, and its node in the syntax tree."""
    argument = step.get("argument", {})
    rows = argument.get("dataTable", {}).get("rows", ())
    return LabStep(
        written["keyword"].strip(),
        _KINDS.get(step["type"], "Given"),
        step["text"],
        written["location"]["line"],
        tuple(tuple(cell["value"] for cell in row["cells"]) for row in rows),
        argument.get("docString", {}).get("content"),
    )


def span_of_phrases(texts: list[str]) -> range:
    """The places from the first phrase to the last; all places if there is no phrase."""
    places = [place for place, text in enumerate(texts) if _is_ours(text)]
    return range(places[0], places[-1] + 1) if places else range(len(texts))


@cache
def _is_ours(text: str) -> bool:
    """A mistyped phrase counts as ours, so that it is refused. Left out, it could fail a correct device."""
    try:
        parse_step(text)
    except PhraseError:
        return resembles_a_phrase(text)
    return True
