"""The registry of step phrases.

A phrase is written as users see it: `<name>` stands for one of the wordings in `TERMS[name]`,
`(a|b)` for a choice and `[...]` for words that may be left out. Each of them gives its function
one argument, except `[...]`, which gives one only if it holds none of the others.

`<n>`, `<ms>`, `<ruling>`, `<text>` and `<step>` are built in. `<step>` gives a `ParsedStep`. All other
arguments are text, numbers too, and words that were left out give None. If several phrases fit a step,
the one that was registered first takes it.
"""

import difflib
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

from tds_steps.script_builder import PhraseError, ScriptBuilder

Function = TypeVar("Function", bound=Callable[..., None])
_TOKEN = re.compile(r"<[^>]+>|\([^()]*\|[^()]*\)|\[|\]|[^<(\[\]]+|.")

LONGEST_STEP = 1000  # characters
DEEPEST_NESTING = 8
_RESEMBLANCE = 0.85
_MOST_CANDIDATES = 8
_LONGEST_COMPARED = 200

TERMS: dict[str, tuple[str, ...]] = {}
_PATTERNS = {"n": r"\d{1,7}", "ms": r"\d{1,11}", "ruling": r"OP-\d\d", "step": ".+", "text": ".+"}


@dataclass(frozen=True)
class Phrase:
    wording: str
    function: Callable[..., None]
    about: type | None  # the kind of element, or None if it suits any case

    @property
    def meaning(self) -> str:
        return " ".join((self.function.__doc__ or "").split())


@dataclass(frozen=True)
class ParsedStep:
    """A step's text, understood."""

    phrase: Phrase
    arguments: tuple["str | ParsedStep | None", ...]

    def apply(self, builder: ScriptBuilder) -> None:
        self.phrase.function(builder, *self.arguments)

    @property
    def about(self) -> type | None:
        inner = (argument.about for argument in self.arguments if isinstance(argument, ParsedStep))
        return self.phrase.about or next(inner, None)


PHRASES: list[Phrase] = []


def phrase(wording: str, about: type | None = None) -> Callable[[Function], Function]:
    """`about` is the kind of element that the phrase needs: `AxleCounter`, `TrackCircuit` or `Tdp`."""

    def register(function: Function) -> Function:
        PHRASES.append(Phrase(wording, function, about))
        return function

    return register


@cache
def _compiled(wording: str) -> tuple[re.Pattern[str], list[str]]:
    parts: list[str] = []
    names: list[str] = []
    opened: list[tuple[int, int]] = []
    for token in _TOKEN.findall(wording):
        if token == "[":
            opened.append((len(parts), len(names)))
        elif token == "]":
            start, known = opened.pop()
            plain = len(names) == known
            names += [""] if plain else []
            parts[start:] = [("(" if plain else "(?:") + "".join(parts[start:]) + ")?"]
        elif token[0] == "<" or (token[0] == "(" and "|" in token):
            name = token[1:-1]
            if token[0] == "<" and name not in TERMS and name not in _PATTERNS:
                raise LookupError(f"{token} in the phrase '{wording}' is neither built in nor in TERMS")
            choices = name.split("|") if token[0] == "(" else TERMS.get(name, ())
            parts.append(f"({_PATTERNS.get(name) or '|'.join(map(re.escape, choices))})")
            names.append(name)
        else:
            parts.append(re.escape(token))
    return re.compile("".join(parts), re.IGNORECASE), names


def parse_step(text: str) -> ParsedStep:
    """Raises PhraseError, with the nearest phrase, for a text that is none."""
    parsed = _parse(text, 0)
    if isinstance(parsed, str):
        raise PhraseError(f"there is no phrase '{parsed}'; the nearest is '{_nearest(parsed)}'")
    return parsed


def is_phrase(text: str) -> bool:
    try:
        return isinstance(_parse(text, 0), ParsedStep)
    except PhraseError:
        return False


@cache
def _parse(text: str, depth: int) -> ParsedStep | str:
    """The step, or the innermost text that is no phrase. Raises PhraseError beyond the limits."""
    if len(text) > LONGEST_STEP:
        raise PhraseError(f"this step has {len(text):,} characters; the limit is {LONGEST_STEP:,}")
    if depth > DEEPEST_NESTING:
        raise PhraseError(f"phrases can be nested in each other at most {DEEPEST_NESTING} deep")
    unknown = text = " ".join(text.split()).removesuffix(".")
    for candidate in PHRASES:
        pattern, names = _compiled(candidate.wording)
        if match := pattern.fullmatch(text):
            arguments = [
                _parse(value, depth + 1) if name == "step" else _as_listed(name, value)
                for name, value in zip(names, match.groups(), strict=True)
            ]
            inner = arguments[names.index("step")] if "step" in names else None
            if not isinstance(inner, str):
                return ParsedStep(candidate, tuple(arguments))
            unknown = inner
    return unknown


def _as_listed(name: str, value: str | None) -> str | None:
    """The wording in the letter case of its phrase."""
    choices = name.split("|") if "|" in name else TERMS.get(name, ())
    if value is None or name == "text":
        return value
    return next(
        (choice for choice in choices if choice.casefold() == value.casefold()),
        value.upper() if name == "ruling" else value,
    )


def resembles_a_phrase(text: str) -> bool:
    """Whether a text is most likely a phrase that was mistyped, cut short or given a few more words."""
    text = " ".join(text.lower().split())
    nearest = _nearest(text).lower()
    if nearest.startswith(text) or (text.startswith(nearest) and 2 * len(nearest) > len(text)):
        return True
    return difflib.SequenceMatcher(None, text, nearest).ratio() >= _RESEMBLANCE


@cache
def _nearest(text: str) -> str:
    text = text[:_LONGEST_COMPARED]

    def likeness(wording: str) -> float:
        return difflib.SequenceMatcher(None, text.lower(), wording.lower()).ratio()

    def closest_form(wording: str) -> str:
        """Fill in each gap from left to right with the choice that suits the text best."""
        gap = re.compile(r"\[([^\[\]]*)\]|\(([^()]*\|[^()]*)\)|<(" + "|".join(map(re.escape, TERMS)) + ")>")
        while found := gap.search(wording):
            optional, choice, term = found.groups()
            choices = TERMS[term] if term else choice.split("|") if choice else ("", optional)
            before, after = wording[: found.start()], wording[found.end() :]
            wording = max((before + words + after for words in choices), key=likeness)
        return wording

    forms = [closest_form(candidate.wording) for candidate in _most_alike(text)]
    return max(forms, key=lambda form: (form.lower().startswith(text.lower()), likeness(form)))


def _most_alike(text: str) -> list[Phrase]:
    """Picks the phrases that have most of a text's letter triples, because filling in all phrases is slow."""
    triples = {text[start : start + 3].lower() for start in range(len(text) - 2)}

    def overlap(candidate: Phrase) -> tuple[int, int]:
        terms = (
            words for name in re.findall("<([^>]+)>", candidate.wording) for words in TERMS.get(name, ())
        )
        words = " ".join((re.sub(r"[\[\]()]", "", candidate.wording), *terms)).replace("|", " ").lower()
        return sum(triple in words for triple in triples), -len(words)

    return sorted(PHRASES, key=overlap, reverse=True)[:_MOST_CANDIDATES]


def apply_steps(builder: ScriptBuilder, *texts: str) -> None:
    """Applies other phrases, for a phrase that is made of them."""
    for text in texts:
        parse_step(text).apply(builder)
