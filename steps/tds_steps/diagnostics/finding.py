"""What one check of the diagnostics found."""

from collections.abc import Iterable
from dataclasses import dataclass

from tds_core.record import Verdict

_GRAVEST_FIRST = (Verdict.FAIL, Verdict.INCONCLUSIVE, Verdict.PASS, Verdict.NOT_APPLICABLE)


@dataclass(frozen=True, slots=True)
class Finding:
    verdict: Verdict
    reason: str = ""
    remarks: tuple[str, ...] = ()


def passed(reason: str = "", remarks: Iterable[str] = ()) -> Finding:
    return Finding(Verdict.PASS, reason, tuple(remarks))


def failed(reason: str) -> Finding:
    return Finding(Verdict.FAIL, reason)


def undecided(reason: str) -> Finding:
    return Finding(Verdict.INCONCLUSIVE, reason)


def excused(reason: str) -> Finding:
    return Finding(Verdict.NOT_APPLICABLE, reason)


def gravest(findings: Iterable[Finding]) -> Finding:
    """With the remarks of them all."""
    every = list(findings)
    first = min(every, key=lambda finding: _GRAVEST_FIRST.index(finding.verdict))
    remarks = dict.fromkeys(remark for finding in every for remark in finding.remarks)
    return Finding(first.verdict, first.reason, tuple(remarks))
