"""From the judgement of a case's last attempt to its outcome in the run record."""

from tds_core.record import Case, Outcome, Verdict
from tds_steps.judging.findings import Finding
from tds_steps.judging.judge import Judgement

_FIELD_RULINGS = ("OP-16", "OP-19", "OP-20", "OP-21", "OP-22", "OP-29", "OP-30")
_LINK_FEATURES = "rasta/"  # their failures are the link's, whichever telegram shows them
_RESPONSE_TIMES = {f"Eu.TDS.{number}" for number in range(7130, 7136)}


def conclude(outcome: Outcome, case: Case, judgement: Judgement) -> None:
    outcome.verdict, outcome.reason = judgement.verdict, judgement.reason
    outcome.readings, outcome.timings = judgement.readings, judgement.timings
    finding, own = judgement.finding, set(case.requirements)
    if finding:
        outcome.expected, outcome.actual, outcome.step = (
            finding.expected or None,
            finding.actual,
            finding.step,
        )
    if judgement.verdict is Verdict.PASS:
        outcome.unproven = sorted(own & (_RESPONSE_TIMES - judgement.proven | judgement.unproven))
    elif judgement.verdict is Verdict.FAIL and finding:
        always_fails = finding.entry and finding.entry.fault
        kept_apart = case.feature.startswith(_LINK_FEATURES) and not always_fails
        outcome.failed = sorted(judgement.failed & own if kept_apart else judgement.failed)
        outcome.unproven = sorted(own - judgement.proven - judgement.failed)
        outcome.rests_on = _rulings_behind(case, finding)


def _rulings_behind(case: Case, finding: Finding) -> list[str]:
    """A diagram draws its own telegrams; rulings supply only the fields that it leaves out."""
    if case.sd is None and not finding.only_late:
        return case.rulings
    return [ruling for ruling in case.rulings if finding.only_details and ruling in _FIELD_RULINGS]
