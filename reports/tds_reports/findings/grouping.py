"""Groups a run's cases by the symptom of their deviation."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from tds_core.deciding_rulings import rulings_behind_all
from tds_core.first_deviation import NO_START_STATE, DeviationKind, FirstDeviation
from tds_core.record import Case, Outcome, RunStart, Verdict
from tds_core.telegram_words import state_words
from tds_reports.findings.commands import repeat_command
from tds_reports.findings.symptoms import Effect, Symptom, deviations_of, symptom_of
from tds_reports.findings.titles import title_of

_TRIED = {True: 0, False: 1, None: 2}  # a case that is known to fail alone stands for its finding


@dataclass(frozen=True, slots=True)
class Finding:
    id: str
    title: str
    wrong_side: bool
    failed: list[str]  # case ids, the shortest first
    spoilt: list[str]  # the cases that it made inconclusive
    requirements: list[str]
    rests_on: list[str]  # empty unless every failure rests on a ruling
    command: str  # shows the failure again
    depends_on_earlier: bool  # the shortest case does not fail when it runs alone
    deviation: FirstDeviation  # of the shortest case
    also: list[str]  # the ids of the further symptoms that its cases show

    @property
    def shortest(self) -> str:
        return self.failed[0]

    @property
    def cases(self) -> list[str]:
        return self.failed + self.spoilt


class _Member(NamedTuple):
    case: Case
    outcome: Outcome
    deviation: FirstDeviation
    symptom: Symptom
    fails_alone: bool | None  # None if it was not tried


def group_findings(
    start: RunStart, cases: list[tuple[Case, Outcome]], fails_alone: dict[str, bool]
) -> list[Finding]:
    """Wrong-side findings first, and then those that break the specification's letter."""
    members = [
        _Member(case, outcome, deviation, symptom_of(deviation, outcome.element), fails_alone.get(case.id))
        for case, outcome in cases
        for deviation in deviations_of(outcome)[:1]
    ]
    groups: dict[str, list[_Member]] = defaultdict(list)
    for member in members:
        if member.outcome.verdict is Verdict.FAIL:
            groups[member.symptom.id].append(member)
    _join_those_without_stimulus(groups)
    spoilt: dict[str, list[str]] = defaultdict(list)
    for member in members:
        if member.outcome.verdict is Verdict.INCONCLUSIVE and (key := _spoilt_by(member, groups)):
            spoilt[key].append(member.case.id)
    ranked = []
    for key, group in groups.items():
        group.sort(key=lambda member: (*_doubts(member), *_length(member)))
        finding = _finding(start, group, spoilt[key])
        danger = list(Effect).index(group[0].symptom.effect) if finding.wrong_side else len(Effect)
        ranked.append(((danger, bool(finding.rests_on), -len(group), key), finding))
    return [finding for _, finding in sorted(ranked, key=lambda pair: pair[0])]


def _join_those_without_stimulus(groups: dict[str, list[_Member]]) -> None:
    """The safety rule sees a false "vacant" between cases too, and does not know what caused it."""
    for key, group in list(groups.items()):
        if group[0].symptom.stimulus is None:
            del groups[key]
            groups[_nearest(group[0].symptom, groups) or key] += group


def _nearest(symptom: Symptom, groups: dict[str, list[_Member]]) -> str | None:
    """The group with this symptom, or else the largest that differs only in the stimulus."""
    if symptom.id in groups:
        return symptom.id
    alike = [key for key, group in groups.items() if group[0].symptom.stem == symptom.stem]
    return _largest(alike, groups)


def _spoilt_by(member: _Member, groups: dict[str, list[_Member]]) -> str | None:
    """The finding that explains an inconclusive case. The first of these that exists is taken.

    One with the same symptom; one in which the element misses the same state; one in which it shows any
    wrong state, if it did so in this case too.
    """
    stuck, wanted = member.deviation.check == NO_START_STATE, state_words(member.deviation.expected)

    def explains(failure: _Member) -> bool:
        same_element = failure.outcome.element == member.outcome.element
        same_state = stuck or (wanted and wanted == state_words(failure.deviation.expected))
        in_time = failure.deviation.kind is not DeviationKind.LATE
        return bool(same_element and same_state and in_time and failure.symptom.is_of_state)

    def is_wrong_state_too(failure: _Member) -> bool:
        same_element = failure.outcome.element == member.outcome.element
        wrong_state = member.deviation.kind is DeviationKind.WRONG and member.symptom.is_of_state
        return same_element and wrong_state and failure.symptom.effect is Effect.WRONG_STATE

    def largest_with(fits: Callable[[_Member], bool]) -> str | None:
        return _largest([key for key, group in groups.items() if any(map(fits, group))], groups)

    return _nearest(member.symptom, groups) or largest_with(explains) or largest_with(is_wrong_state_too)


def _largest(keys: list[str], groups: dict[str, list[_Member]]) -> str | None:
    return min(keys, key=lambda key: (-len(groups[key]), key), default=None)


def _doubts(member: _Member) -> tuple[int, bool, bool]:
    """Why a case would show its finding less well than another."""
    begins_otherwise = member.deviation is not member.outcome.first_deviation
    return _TRIED[member.fails_alone], member.symptom.stimulus is None, begins_otherwise


def _length(member: _Member) -> tuple[bool, bool, int, int]:
    """A failure outside the case's own steps is the least likely to come again when the case runs alone."""
    exchange = member.outcome.attempts[-1].exchange if member.outcome.attempts else []
    lines = sum(line.phase in ("set-up", "test") for line in exchange)
    return member.case.generated, member.outcome.step is None, len(member.case.steps), lines


def _finding(start: RunStart, group: list[_Member], spoilt: list[str]) -> Finding:
    first = group[0]
    symptoms = {
        symptom_of(deviation, member.outcome.element).id
        for member in group
        for deviation in deviations_of(member.outcome)[1:]
    }
    return Finding(
        id=first.symptom.id,
        title=title_of(first.symptom, [member.deviation for member in group]),
        wrong_side=first.deviation.wrong_side,
        failed=[member.case.id for member in group],
        spoilt=spoilt,
        requirements=sorted({key for member in group for key in member.outcome.failed}),
        rests_on=rulings_behind_all([member.outcome.rests_on for member in group]),
        command=repeat_command(start, first.case, first.outcome, alone=first.fails_alone is not False),
        depends_on_earlier=first.fails_alone is False,
        deviation=first.deviation,
        also=sorted(symptoms - {first.symptom.id}),
    )
