"""Command lines that a report offers to its reader."""

import shlex
from typing import Any

from tds_core.record import Case, RunStart

PROGRAM = "tds-conformance"
REPEAT_FOLDER = "tds-repeat"  # not the default, so that the run which is being read stays in place


def repeat_command(start: RunStart, case: Case) -> str:
    """Runs one case as this run did."""
    options = start.options
    words = [PROGRAM, "run"]
    if not all(device.bundled for device in start.devices):
        words += ["--profile", *(_listed(options, "profiles")[:1] or ["PROFILE"])]
    for option, key in (("--features", "features"), ("--element", "elements")):
        words += [word for value in _listed(options, key) for word in (option, value)]
    words += ["--all-elements"] * bool(options.get("all_elements"))
    return shlex.join([*words, "--select", case.id, "--out", REPEAT_FOLDER])


def _listed(options: dict[str, Any], key: str) -> list[str]:
    value = options.get(key)
    return list(map(str, value)) if isinstance(value, list) else []
