"""What every view says about findings and about one case's deviation."""

from typing import NamedTuple

from tds_core.first_deviation import NO_START_STATE
from tds_core.record import Outcome, Verdict
from tds_reports.findings.grouping import Finding
from tds_reports.wording import counted, further_reason

WRONG_SIDE_MEANING = (
    "the interlocking was told, or left to believe, something less restrictive than the truth"
)
DEPENDS_ON_EARLIER = "The failure does not come again when its case runs alone: it depends on earlier cases."
_MOST_REQUIREMENTS = 3


class Account(NamedTuple):
    expected: str | None
    actual: str | None
    reason: str | None  # unless it only repeats the other two
    further: list[str]  # the later deviations


def account_of(outcome: Outcome) -> Account:
    """Expected and actual in the best wording that the record has."""
    first = outcome.first_deviation
    if not first or first.check == NO_START_STATE:
        return Account(outcome.expected, outcome.actual, further_reason(outcome), [])
    expected, actual = first.expected_text or outcome.expected, first.actual_text or outcome.actual
    repeats = bool(expected) and outcome.reason == outcome.actual
    further = [
        f"expected {each.expected_text}, but {each.actual_text}" if each.expected_text else each.actual_text
        for each in outcome.later_deviations
    ]
    if not expected:
        return Account(None, None, outcome.reason, list(dict.fromkeys(further)))
    return Account(
        expected, actual, None if repeats else further_reason(outcome), list(dict.fromkeys(further))
    )


def sentence_of(outcome: Outcome) -> str:
    """Why a case did not pass, in one line."""
    account = account_of(outcome)
    if outcome.verdict is Verdict.FAIL and account.expected and account.actual:
        return f"expected {account.expected}; actual: {account.actual}"
    return outcome.reason


def failed_wrong_side(outcome: Outcome) -> bool:
    deviations = (outcome.first_deviation, *outcome.later_deviations)
    return outcome.verdict is Verdict.FAIL and any(each and each.wrong_side for each in deviations)


def overview(findings: list[Finding]) -> str:
    """How many findings there are, how many are dangerous, and what they break."""
    dangerous = sum(finding.wrong_side for finding in findings)
    by_ruling = [finding for finding in findings if finding.rests_on]
    letter = len(findings) - len(by_ruling)
    rulings = ", ".join(sorted({key for finding in by_ruling for key in finding.rests_on}))
    return (
        f"{counted(len(findings), 'finding')}, {dangerous or 'none'} wrong-side. "
        f"Against the letter of the specification: {letter or 'none'}. "
        f"Against our rulings only: {f'{len(by_ruling)} ({rulings})' if by_ruling else 'none'}."
    )


def extent(finding: Finding) -> str:
    spoilt = f", {len(finding.spoilt):,} more inconclusive" if finding.spoilt else ""
    return f"{counted(len(finding.failed), 'case')} failed{spoilt}"


def basis(finding: Finding) -> str:
    """The requirements that it breaks, and whether only by a ruling."""
    more = len(finding.requirements) - _MOST_REQUIREMENTS
    named = ", ".join(finding.requirements[:_MOST_REQUIREMENTS]) + f" and {more} more" * (more > 0)
    return named + (f"; rests on our ruling {', '.join(finding.rests_on)}" if finding.rests_on else "")


def earlier_cases_note(finding: Finding) -> str | None:
    return DEPENDS_ON_EARLIER if finding.depends_on_earlier else None


def by_group(findings: list[Finding]) -> dict[str, list[Finding]]:
    """By heading, in the order of the findings."""
    groups: dict[str, list[Finding]] = {}
    for finding in findings:
        against = "our rulings only" if finding.rests_on else "the letter of the specification"
        heading = "Wrong-side findings" if finding.wrong_side else f"Findings against {against}"
        groups.setdefault(heading, []).append(finding)
    return groups
