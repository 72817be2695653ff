"""The files under docs/ that are drawn from the code. Run this file to write them again."""

from pathlib import Path

from tds_conformance.schemas import schema_text
from tds_core.catalogue import rulings
from tds_steps.phrasebook import LEGEND, as_markdown

DOCS = Path(__file__).parents[2] / "docs"
INTRODUCTION = """\
# Rulings

Eu.Doc.43 v4.2 is silent or contradicts itself in the places below, and the suite needs one reading of each.
**These rulings were made by an AI language model. Nobody at EU-Rail or EULYNX has reviewed them.**
They rest on the document's
text, not on its drawings. Two limits hold for all: a product that follows a sequence diagram (SD) to the
letter does not fail, and no reading allows a false "vacant".

| Kind | Meaning |
|---|---|
| REQUIRE | Anything else fails. |
| REQUIRE! | The same, although it overrules the letter of a state machine. |
| ACCEPT | Each reading that is listed passes, and the report says which was seen. |
| NOTE | A slip of wording, which changes no behaviour. |

Tmin and Tmax are the shortest and the longest time of a sweep. A barred point is one that is not permitted
for sweeping. This page is generated from `core/tds_core/catalogue/rulings.toml`.
"""
PHRASES = f"""\
# Step phrases

The words that [features](features.md) are written in; `tds-conformance steps` prints the same list.
{LEGEND.replace("<name>", "`<name>`").replace("<n>", "`<n>`")}
`<step>` is another phrase. Letter case does not matter. This page is generated from `steps/tds_steps/`.

"""


def rulings_page():
    return INTRODUCTION + "".join(
        f"\n## {each.key}\n\n**{each.title}** ({each.kind})\n\n{each.text}\n\n"
        f"Sources: {', '.join(each.sources)}.\n"
        for each in rulings().values()
    )


def pages():
    schemas = {f"schemas/{name}.schema.json": schema_text(name) for name in ("profile", "bench", "results")}
    return {"rulings.md": rulings_page(), "phrases.md": PHRASES + as_markdown(), **schemas}


if __name__ == "__main__":
    for name, text in pages().items():
        (DOCS / name).write_text(text, encoding="utf-8", newline="\n")
