"""The limits of a feature file, checked before its examples are filled in."""

import re
from collections.abc import Iterable
from typing import Any

from tds_core.errors import UsageError
from tds_steps.vocabulary import LONGEST_STEP

LONGEST_NAME = 1000
MOST_STEPS = 200_000  # of all rows of one file together


def refuse_beyond_limits(name: str, feature: Any, nodes: Iterable[Any]) -> None:
    """`nodes` are all parts of the parsed `feature`."""
    for node in [feature, *nodes]:
        texts = [("name", node.get("name", ""), LONGEST_NAME), ("step", node.get("text", ""), LONGEST_STEP)]
        texts += [("value", cell["value"], LONGEST_STEP) for cell in node.get("cells", ())]
        where = f"{name}:{node['location']['line']}"
        for what, text, most in texts:
            if len(text) > most:
                raise UsageError(f"{where}: this {what} has {len(text):,} characters; the limit is {most:,}")
            if what == "value" and len(re.findall("<[^<>]*>", text)) > 1:
                raise UsageError(f"{where}: a value of the examples may name at most one other column")
    if (steps := _count_steps(feature, 0)) > MOST_STEPS:
        raise UsageError(f"{name}: its rows have {steps:,} steps together; the limit is {MOST_STEPS:,}")


def _count_steps(parent: Any, background: int) -> int:
    count = 0
    for child in parent["children"]:
        if "background" in child:
            background += len(child["background"]["steps"])
        elif "rule" in child:
            count += _count_steps(child["rule"], background)
        else:
            rows = sum(len(examples["tableBody"]) for examples in child["scenario"]["examples"]) or 1
            count += rows * (background + len(child["scenario"]["steps"]))
    return count
