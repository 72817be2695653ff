"""The mutants that no case may fail, each with the reason. The search is slow, so its result is kept."""

import hashlib
import json
from collections.abc import Hashable
from pathlib import Path

from tds_conformance.adequacy.environment import BOUND
from tds_conformance.adequacy.mutants import Mutant, mutants
from tds_conformance.adequacy.product import Space, find_witness
from tds_model.machines import TABLES
from tds_model.options import PERMITTED_VARIANTS
from tds_model.readings import read_with
from tds_model.tables import Tables, Transition

EQUIVALENTS = Path(__file__).with_name("equivalents.json")
_INDISTINGUISHABLE = "no stimuli tell it from the reference"
_NO_ERROR = "no source says that a command before initialisation is an error, so it may be ignored"
_PERMITTED = {
    "EST:start redirected: to POWERED": (
        "it only needs a reset first, and a run may find a device in any state"
    ),
    "PDI:not-ready redirected: to SUSPENDED": "a device in fallback mode need not answer a version check",
    "PDI:early-command transition dropped": _NO_ERROR,
    "PDI:ignored-mismatch trigger dropped: Command": _NO_ERROR,
}
"""Stimuli tell these from the reference, but no source forbids what they do."""


def _rows(tables: Tables) -> list[Transition]:
    return [row for _, row in tables.rows()]


def _digest() -> str:
    """Returns a digest of all that the kept result depends on."""
    made = [(key, mutant.replacement) for key, mutant in mutants().items()]
    return hashlib.sha256(repr((_rows(TABLES), made, BOUND, _PERMITTED)).encode()).hexdigest()


def kept_equivalents() -> dict[str, str] | None:
    """Returns the kept result, or None if the tables have changed since."""
    kept = json.loads(EQUIVALENTS.read_text(encoding="utf-8"))
    return dict(kept["mutants"]) if kept["digest"] == _digest() else None


def explain(mutant: Mutant, spaces: dict[Hashable, Space]) -> str | None:
    if mutant.id in _PERMITTED:
        return _PERMITTED[mutant.id]
    rows = _rows(mutant.tables())
    for name, options in PERMITTED_VARIANTS.items():
        if rows == _rows(read_with(options, TABLES)):
            return f"it is the accepted reading '{name}'"
    return None if find_witness(mutant, spaces) else _INDISTINGUISHABLE


def search_equivalents() -> dict[str, str]:
    spaces: dict[Hashable, Space] = {}
    found = {key: reason for key, mutant in mutants().items() if (reason := explain(mutant, spaces))}
    kept = {"bound": BOUND, "digest": _digest(), "mutants": found}
    EQUIVALENTS.write_text(json.dumps(kept, indent=1) + "\n", encoding="utf-8", newline="\n")
    return found
