"""What the earlier attempts at a case mean for the next one."""

from dataclasses import dataclass, field

from tds_core import record
from tds_core.record import Verdict
from tds_execution.judging.judge import Judgement


@dataclass
class AttemptHistory:
    attempts: list[record.Attempt] = field(default_factory=list)
    _suspected: dict[tuple[int | None, str], str] = field(default_factory=dict)

    def reconsider(self, judgement: Judgement, *, link_may_explain: bool) -> Judgement:
        """Makes a failure inconclusive if a lost telegram would explain it, unless it has happened before.

        If it does not happen again, the fault may be intermittent, so the case can no longer pass.
        """
        discrepancy = judgement.discrepancy
        if judgement.verdict is Verdict.FAIL and discrepancy and link_may_explain:
            key = (discrepancy.step, discrepancy.expected)
            if key not in self._suspected:
                self._suspected[key] = discrepancy.sentence
                reason = f"{discrepancy.sentence}; the link may have lost a telegram"
                return Judgement(Verdict.INCONCLUSIVE, reason, discrepancy, worth_retrying=True)
        elif judgement.verdict is Verdict.PASS and self._suspected:
            first = next(iter(self._suspected.values()))
            reason = f"{first}; that did not happen again, so it may have been the link or the device"
            return Judgement(Verdict.INCONCLUSIVE, reason)
        return judgement
