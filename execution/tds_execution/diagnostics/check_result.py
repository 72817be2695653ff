"""What one check of the diagnostics found."""

from collections.abc import Iterable
from dataclasses import dataclass

from tds_core.record import Verdict

_GRAVEST_FIRST = (Verdict.FAIL, Verdict.INCONCLUSIVE, Verdict.PASS, Verdict.NOT_APPLICABLE)


@dataclass(frozen=True, slots=True)
class CheckResult:
    verdict: Verdict
    reason: str = ""
    remarks: tuple[str, ...] = ()


def passed(reason: str = "", remarks: Iterable[str] = ()) -> CheckResult:
    return CheckResult(Verdict.PASS, reason, tuple(remarks))


def failed(reason: str) -> CheckResult:
    return CheckResult(Verdict.FAIL, reason)


def undecided(reason: str) -> CheckResult:
    return CheckResult(Verdict.INCONCLUSIVE, reason)


def excused(reason: str) -> CheckResult:
    return CheckResult(Verdict.NOT_APPLICABLE, reason)


def gravest(checks: Iterable[CheckResult]) -> CheckResult:
    """Returns the worst of the results, with the remarks of all."""
    every = list(checks)
    first = min(every, key=lambda check: _GRAVEST_FIRST.index(check.verdict))
    remarks = dict.fromkeys(remark for check in every for remark in check.remarks)
    return CheckResult(first.verdict, first.reason, tuple(remarks))
