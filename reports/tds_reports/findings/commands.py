"""Command lines that a report offers to its reader."""

import re
import shlex
from typing import Any

from tds_core.record import Case, Outcome, RunStart
from tds_reports.scope import OWN_FEATURES

PROGRAM = "tds-conformance"
REPEAT_FOLDER = "tds-repeat"  # not the default, so that the run which is being read stays in place


def repeat_command(start: RunStart, case: Case, outcome: Outcome, *, alone: bool = True) -> str:
    """Runs one case as the run that gave its outcome did, or else that run's whole selection."""
    sources = dict(enumerate(start.options.get("merged", ()), 1))
    options = sources.get(outcome.run or 0, {}).get("options", start.options)
    if captures := _listed(options, "captures"):
        profile = [word for path in _listed(options, "profiles")[:1] for word in ("--profile", path)]
        return shlex.join([PROGRAM, "analyse", *captures, *profile, "--out", REPEAT_FOLDER])
    words = [PROGRAM, "run"]
    if not all(device.bundled for device in start.devices):
        words += ["--profile", *(_listed(options, "profiles")[:1] or ["PROFILE"])]
    lists = {"--element": "elements"} | ({} if alone else {"--select": "select", "--exclude": "exclude"})
    lists |= {"--features": "features"} if case.feature.startswith(OWN_FEATURES) else {}
    for option, key in lists.items():
        words += [word for value in _listed(options, key) for word in (option, value)]
    words += ["--all-elements"] * bool(options.get("all_elements")) + ["--site"] * case.site
    if options.get("thorough") or case.generated:
        words += ["--thorough"]
        for name in ("seed",) if alone else ("seed", "steps"):
            words += [f"--{name}", str(options[name])] if isinstance(options.get(name), int) else []
    if alone:
        words += ["--select", re.sub(r"(~\d+)+$", "", case.id)]  # a merge numbers the cases that share an id
    return shlex.join([*words, "--out", REPEAT_FOLDER])


def _listed(options: dict[str, Any], key: str) -> list[str]:
    value = options.get(key)
    return list(map(str, value)) if isinstance(value, list) else []


def resume_command(folder: str) -> str:
    return shlex.join([PROGRAM, "run", "--resume", folder])
