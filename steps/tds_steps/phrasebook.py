"""The vocabulary as users read it."""

import textwrap

import tds_steps.phrases  # noqa: F401 - registers them
from tds_steps.vocabulary import PHRASES, TERMS

LEGEND = "<name> is one of the terms listed last, <n> a number, (a|b) a choice, and [...] may be left out."


def _used_terms() -> dict[str, tuple[str, ...]]:
    return {name: words for name, words in TERMS.items() if any(f"<{name}>" in p.wording for p in PHRASES)}


def as_text() -> str:
    lines = [LEGEND, ""]
    for phrase in PHRASES:
        lines += [phrase.wording, textwrap.indent(textwrap.fill(phrase.meaning, 96), "    ")]
    lines.append("")
    for name, words in _used_terms().items():
        lines += [f"<{name}>", textwrap.indent(textwrap.fill(" | ".join(words), 96), "    ")]
    return "\n".join(lines)


def as_markdown() -> str:
    def cell(text: str) -> str:
        return text.replace("|", "\\|")

    phrases = (f"| `{cell(phrase.wording)}` | {cell(phrase.meaning)} |" for phrase in PHRASES)
    terms = (f"| `<{name}>` | {'; '.join(words)} |" for name, words in _used_terms().items())
    return "\n".join(
        ["| Phrase | Meaning |", "|---|---|", *phrases, "", "| Term | Wordings |", "|---|---|", *terms, ""]
    )
