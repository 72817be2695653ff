"""Cases that were tried more than once. A pass at the second attempt must not look like one at the first."""

from collections.abc import Iterator
from dataclasses import replace

from tds_core.record import Outcome, Run, Verdict
from tds_reports.wording import counted, listed


def with_attempt_remarks(outcome: Outcome) -> Outcome:
    total = len(outcome.attempts)
    remarks = [
        f"Attempt {number} of {total} ended as {attempt.verdict}, and the case was repeated"
        + (f": {attempt.reason.rstrip('.')}." if attempt.reason else ".")
        for number, attempt in enumerate(outcome.attempts[:-1], 1)
    ]
    return replace(outcome, remarks=[*outcome.remarks, *remarks]) if remarks else outcome


def attempt_caveats(run: Run) -> Iterator[tuple[str, str]]:
    repeated = [outcome for outcome in run.outcomes.values() if len(outcome.attempts) > 1]
    if repeated:
        passed = [outcome.case for outcome in repeated if outcome.verdict is Verdict.PASS]
        later = f" These passed only at a later attempt: {listed(passed, 5)}." if passed else ""
        yield "Repeated", f"The run tried {counted(len(repeated), 'case')} more than once.{later}"
