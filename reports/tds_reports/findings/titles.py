"""A finding's one sentence."""

from collections import Counter
from collections.abc import Iterable

from tds_core.first_deviation import INCOMPLETE_REPORT, RESTART, DeviationKind, FirstDeviation
from tds_core.telegram_words import field_name, state_words
from tds_reports.findings.symptoms import BY_TIME, REJECTION, STATUS, SWEEP_FAILURE, Effect, Symptom
from tds_reports.wording import milliseconds

_ELEMENTS = {
    "axle_counter": "Sections",
    "track_circuit": "Track circuits",
    "tdp": "TDPs",
    "device": "Elements",
}
_STIMULI = {
    "": "",
    BY_TIME: " after a wait",
    "wheel": " after a wheel",
    "failure": " after a critical failure or its end",
    "connection": " when the connection or the supply changes",
    "sweep_successful": " when a sweep is declared successful",
    "visual-sweep": " after the visual confirmation",
    "ACK": " after the acknowledgement",
    "FC-P": " after FC-P or FC-P-A",
    "FC": " after an FC command",
}
_CHECKS = {
    RESTART: "The device restarts or leaves the connection unprovoked",
    INCOMPLETE_REPORT: "The initial report leaves out elements",
}
_LONGEST = 160


def title_of(symptom: Symptom, deviations: list[FirstDeviation]) -> str:
    """`deviations` begin with that of the shortest case."""
    if symptom.effect is Effect.MALFORMED:
        return f"Telegrams are malformed in their {field_name(symptom.detail)}"
    if symptom.effect is Effect.OTHER:
        return _of_check(deviations[0])
    if symptom.effect is Effect.WRONG_FIELD:
        return _of_fields(symptom, deviations)
    if symptom.subject == STATUS and symptom.receiver == "EIL":
        return f"{_ELEMENTS[symptom.element_kind]} {_of_status(symptom, deviations)}"
    subject = _subject(symptom)
    if symptom.effect is Effect.WRONG_STATE:
        return f"{subject} are missing or wrong"
    if symptom.effect is Effect.UNEXPECTED:
        return f"{subject} come unexpectedly{_after(symptom)}"
    if symptom.effect is Effect.MISSING:
        return f"{subject} are missing"
    return f"{subject} come {_off_by(deviations)}{'late' if symptom.effect is Effect.LATE else 'too early'}"


def _of_status(symptom: Symptom, deviations: list[FirstDeviation]) -> str:
    told = _listed(state_words(each.actual) for each in deviations)
    due = _listed(state_words(each.expected) for each in deviations)
    kinds, after = {each.kind for each in deviations}, _after(symptom)
    if symptom.effect is Effect.FALSE_ABLE:
        told = '"able to be forced to clear"'
    if kinds == {DeviationKind.EARLY}:
        return f"report {told} {_off_by(deviations)}too early"
    match symptom.effect:
        case Effect.LATE | Effect.WITHHELD_A_WHILE:
            return f"report {due} {_off_by(deviations)}late{after}"
        case Effect.FALSE_VACANT | Effect.FALSE_NOT_PASSED | Effect.FALSE_ABLE:
            return f"report a false {told}{after}"
        case Effect.MISSING | Effect.WITHHELD if kinds != {DeviationKind.WRONG}:
            return f"do not report {due}{after}"
    if kinds == {DeviationKind.WRONG}:
        told, due = Counter(
            (state_words(d.actual), state_words(d.expected)) for d in deviations
        ).most_common()[0][0]
        return f'report "{told}" in place of "{due}"{after}'
    return f"report {told} unexpectedly{after}"


def _of_fields(symptom: Symptom, deviations: list[FirstDeviation]) -> str:
    names = " and ".join(map(field_name, symptom.detail.split())) or "content"
    pairs = Counter(
        f'"{first.actual}" in place of "{" or ".join(first.expected)}"'
        for each in deviations
        for first in each.fields[:1]
    )
    example = "".join(
        f"{': ' if len(pairs) == 1 else ', such as '}{pair}" for pair, _ in pairs.most_common(1)
    )
    return f"{_subject(symptom)} carry the wrong {names}{example}"


def _of_check(deviation: FirstDeviation) -> str:
    if deviation.check in _CHECKS:
        return _CHECKS[deviation.check]
    expected, actual = deviation.expected_text, deviation.actual_text.partition("; also ")[0]
    sentence = (
        f"expected {expected}, but {actual}" if expected else actual or deviation.check or "a check fails"
    )
    sentence = sentence if len(sentence) <= _LONGEST else f"{sentence[:_LONGEST].rpartition(' ')[0]} ..."
    first_word = sentence.partition(" ")[0]
    return sentence[0].upper() + sentence[1:] if first_word.islower() else sentence


def _subject(symptom: Symptom) -> str:
    elements = _ELEMENTS[symptom.element_kind]
    subject = {
        STATUS: f"Statuses of {elements if elements == 'TDPs' else elements.lower()}",
        REJECTION: "Rejections",
        SWEEP_FAILURE: "Messages that a sweep failed",
    }.get(symptom.subject, f"Msg_{symptom.subject} telegrams")
    if symptom.subject == STATUS and symptom.receiver == "maintainer":
        return f"The maintainer's copies of {subject[0].lower()}{subject[1:]}"
    return subject + " to the maintainer" * (symptom.receiver == "maintainer")


def _after(symptom: Symptom) -> str:
    if (symptom.element_kind, symptom.stimulus) == ("track_circuit", "wheel"):
        return " after a change of occupancy or power"
    return _STIMULI.get(symptom.stimulus or "", f" after {symptom.stimulus}")


def _off_by(deviations: list[FirstDeviation]) -> str:
    times = [
        round(abs(each.took_ms - each.limit_ms))
        for each in deviations
        if each.took_ms is not None and each.limit_ms is not None
    ]
    return f"{milliseconds(min(times), max(times))} " if times else ""


def _listed(states: Iterable[str]) -> str:
    """Up to two. The ability is left out where it would only lengthen the list."""
    counts = Counter(filter(None, states))
    if len(counts) > 1:
        counts = Counter(state.partition(" and ")[0] for state in counts.elements())
    return (
        " or ".join(f'"{state}"' for state, _ in counts.most_common()) if 0 < len(counts) <= 2 else "a status"
    )
