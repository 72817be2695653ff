"""Writes the deviations file that excuses the findings of a run."""

import json

from tds_core.text import printable
from tds_reports.findings.grouping import Finding
from tds_reports.findings.wording import WRONG_SIDE_MEANING, extent


def deviations_toml(findings: list[Finding], reasons: dict[str, str]) -> str:
    """`reasons` holds what the run's own deviations file said of a finding, by its id."""
    rows = ["# Known deviations. Replace each reason by your own, or by a ticket.", "format = 1"]
    for finding in findings:
        rows += ["", f"# {extent(finding)}."]
        rows += [f"# WRONG-SIDE: {WRONG_SIDE_MEANING}."] * finding.wrong_side
        keys = {
            "finding": finding.id,
            "reason": reasons.get(finding.id, finding.title),
            "example": finding.shortest,
        }
        rows += ["[[deviation]]", *(f"{key} = {_quoted(value)}" for key, value in keys.items())]
        rows += [f"also = [{', '.join(map(_quoted, finding.also))}]"] * bool(finding.also)
    return "\n".join(rows) + "\n"


def _quoted(text: str) -> str:
    """ASCII only, since a shell may redirect the output in any encoding."""
    escaped = json.dumps(printable(text), ensure_ascii=False)
    return "".join(char if char.isascii() else f"\\U{ord(char):08X}" for char in escaped)
