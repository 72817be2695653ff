"""From the judgement of a case's last attempt to its outcome in the run record."""

from tds_core.record import Case, Outcome, Verdict
from tds_execution.judging.judge import Judgement
from tds_execution.judging.log import Discrepancy

_FIELD_RULINGS = ("OP-16", "OP-19", "OP-20", "OP-21", "OP-22", "OP-29", "OP-30")
_LINK_FEATURES = "rasta/"  # their failures are the link's, whichever telegram shows them
_RESPONSE_TIMES = {f"Eu.TDS.{number}" for number in range(7130, 7136)}


def conclude(outcome: Outcome, case: Case, judgement: Judgement) -> None:
    outcome.verdict, outcome.reason = judgement.verdict, judgement.reason
    outcome.readings, outcome.timings = judgement.readings, judgement.timings
    discrepancy, own = judgement.discrepancy, set(case.requirements)
    if discrepancy:
        outcome.expected, outcome.actual, outcome.step = (
            discrepancy.expected or None,
            discrepancy.actual,
            discrepancy.step,
        )
    if judgement.verdict is Verdict.PASS:
        outcome.unproven = sorted(own & (_RESPONSE_TIMES - judgement.proven | judgement.unproven))
    elif judgement.verdict is Verdict.FAIL and discrepancy:
        always_fails = discrepancy.entry and discrepancy.entry.fault
        kept_apart = case.feature.startswith(_LINK_FEATURES) and not always_fails
        outcome.failed = sorted(judgement.failed & own if kept_apart else judgement.failed)
        outcome.unproven = sorted(own - judgement.proven - judgement.failed)
        outcome.rests_on = _rulings_behind(case, discrepancy)


def _rulings_behind(case: Case, discrepancy: Discrepancy) -> list[str]:
    """A diagram draws its own telegrams; rulings supply only the fields that it leaves out."""
    if case.sd is None and not discrepancy.only_late:
        return case.rulings
    return [ruling for ruling in case.rulings if discrepancy.only_details and ruling in _FIELD_RULINGS]
