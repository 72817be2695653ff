"""From the judgement of a case's last attempt to its outcome in the run record."""

from dataclasses import replace

from tds_core.deciding_rulings import deciding_rulings, rulings_behind_all
from tds_core.first_deviation import FALSE_VACANT, NO_START_STATE, DeviationKind, FirstDeviation
from tds_core.record import Case, Outcome, Verdict
from tds_execution.judging.deviations import as_false_vacant
from tds_execution.judging.judge import Judgement
from tds_execution.judging.log import Discrepancy

_LINK_FEATURES = "rasta/"  # their failures are the link's, whichever telegram shows them
_RESPONSE_TIMES = {f"Eu.TDS.{number}" for number in range(7130, 7136)}
_MOST_LATER = 20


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
        outcome.first_deviation = _facts(discrepancy, judgement.further)
    elif judgement.element_stuck:
        outcome.first_deviation = FirstDeviation(DeviationKind.OTHER, check=NO_START_STATE)
    if judgement.verdict is Verdict.PASS:
        outcome.unproven = sorted(own & (_RESPONSE_TIMES - judgement.proven | judgement.unproven))
    elif judgement.verdict is Verdict.FAIL and discrepancy:
        always_fails = discrepancy.entry and discrepancy.entry.fault
        kept_apart = case.feature.startswith(_LINK_FEATURES) and not always_fails
        outcome.failed = sorted(judgement.failed & own if kept_apart else judgement.failed)
        outcome.unproven = sorted(own - judgement.proven - judgement.failed)
        outcome.later_deviations = _later(discrepancy, judgement.further)
        if judgement.decided_by:
            outcome.rests_on = [judgement.decided_by]
        elif discrepancy.rulings is None:
            outcome.rests_on = _rulings_behind(case, outcome, judgement.idle_rulings)
        else:
            outcome.rests_on = list(discrepancy.rulings)


def _facts(discrepancy: Discrepancy, others: list[Discrepancy]) -> FirstDeviation:
    facts = discrepancy.facts or FirstDeviation(DeviationKind.OTHER)
    if facts.check == FALSE_VACANT:
        for other in others:
            if other.entry is discrepancy.entry and other.facts and other.facts.check is None:
                return as_false_vacant(other.facts, facts)
    return replace(
        facts,
        expected_text=facts.expected_text or discrepancy.expected,
        actual_text=facts.actual_text or discrepancy.actual,
    )


def _later(first: Discrepancy, further: list[Discrepancy]) -> list[FirstDeviation]:
    distinct = {id(each): each for each in further if each is not first}.values()
    later = [
        _facts(each, [])
        for each in sorted(distinct, key=lambda each: each.at)
        if not (first.facts and first.facts.check == FALSE_VACANT and each.entry is first.entry)
    ]
    return sorted(later, key=lambda each: not each.wrong_side)[:_MOST_LATER]


def _rulings_behind(case: Case, outcome: Outcome, idle: set[str]) -> list[str]:
    deviations = filter(None, (outcome.first_deviation, *outcome.later_deviations))
    rulings = [key for key in case.rulings if key not in idle]
    drawn = case.sd is not None
    return rulings_behind_all([deciding_rulings(each, rulings, drawn=drawn) for each in deviations])
