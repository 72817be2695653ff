"""What makes two deviations the same finding, and the id that follows from it.

A symptom is worked out from one deviation alone, so its id is the same in every run and for every judge.
It holds the kind of element, the telegram and what is wrong with it. Where the state is wrong it also holds
the stimulus, which stands for the transition that was expected. It leaves out identifiers, times and values,
since one fault shows with many of them. Users store these ids: do not change how they are formed.
"""

import hashlib
import re
from dataclasses import dataclass
from enum import StrEnum

from tds_core.first_deviation import FALSE_VACANT, DeviationKind, ElementKind, FirstDeviation, Receiver
from tds_core.record import Outcome
from tds_core.telegram_words import STATE_FIELDS

STATUS, REJECTION, SWEEP_FAILURE = "status", "rejection", "sweep failure"
BY_TIME = "time"  # the stimulus where a timer ran out, or nothing had happened for a while
_SUBJECTS = {
    "Msg_TVPS_Occupancy_Status": STATUS,
    "Msg_TDP_Status": STATUS,
    "Msg_Command_Rejected": REJECTION,
    "Msg_TVPS_FC_P_failed": SWEEP_FAILURE,
    "Msg_TVPS_FC_P_A_failed": SWEEP_FAILURE,
}
_ELEMENTS = {"axle_counter": "section", "track_circuit": "track-circuit", "tdp": "tdp", "device": ""}
_STIMULI = {
    **dict.fromkeys(("wheel", "wheel in", "wheel out", "undefined pattern", "track_circuit"), "wheel"),
    **dict.fromkeys(("failure", "repair"), "failure"),
    **dict.fromkeys(("connection", "reset", "power", "fallback"), "connection"),
    "FC-P-A": "FC-P",
}
_FC_COMMANDS = ("FC-U", "FC-C", "FC-P", "FC-P-A", "ACK")
_LONGEST_RESPONSE_MS = 700  # Eu.TDS.7134
_LONGEST_NAME = 60
_AFTER = "-after-"


class Effect(StrEnum):
    """In the order of danger."""

    FALSE_VACANT = "false vacant"
    FALSE_NOT_PASSED = "false not passed"
    FALSE_ABLE = "false able"
    WITHHELD = "restriction missing"  # the interlocking keeps a less restrictive status
    WITHHELD_A_WHILE = "restriction late"
    WRONG_STATE = "wrong state"
    MISSING = "missing"
    UNEXPECTED = "unexpected"
    LATE = "late"
    EARLY = "early"
    WRONG_FIELD = "wrong"
    MALFORMED = "malformed"
    OTHER = "check"


_OF_STATE = tuple(Effect)[: tuple(Effect).index(Effect.MISSING)]  # only a status can have these


@dataclass(frozen=True, slots=True)
class Symptom:
    effect: Effect
    element_kind: ElementKind = "device"
    subject: str = ""  # the telegram, or the kind of telegram
    receiver: Receiver = "EIL"
    detail: str = ""  # the wrong fields, or the name of the check
    stimulus: str | None = ""  # None where it would matter, but is not known

    @property
    def is_of_state(self) -> bool:
        return self.subject == STATUS and self.receiver == "EIL" and self.effect is not Effect.WRONG_FIELD

    @property
    def stem(self) -> str:
        """The id without the stimulus."""
        receiver = "maintainer" if self.receiver == "maintainer" else ""
        subject = "" if self.effect in _OF_STATE else self.subject
        return _slug(_ELEMENTS[self.element_kind], receiver, subject, self.effect, self.detail)

    @property
    def id(self) -> str:
        return f"{self.stem}{_AFTER}{_slug(self.stimulus)}" if self.stimulus else self.stem


def stem_of(finding_id: str) -> str:
    return finding_id.partition(_AFTER)[0]


def deviations_of(outcome: Outcome) -> list[FirstDeviation]:
    """A case's deviations, led by the one that it is filed under: the first, unless a later one is
    wrong-side and the first is not."""
    found = [each for each in (outcome.first_deviation, *outcome.later_deviations) if each]
    return sorted(found, key=lambda each: not each.wrong_side)


def symptom_of(deviation: FirstDeviation, element: str | None) -> Symptom:
    """`element` is the one that the case ran on."""
    if deviation.kind is DeviationKind.MALFORMED:
        return Symptom(Effect.MALFORMED, detail=deviation.check or "")
    if deviation.kind is DeviationKind.OTHER or not deviation.telegram:
        wording = deviation.expected_text or deviation.actual_text
        name = deviation.check or _without_particulars(wording, element)
        return Symptom(Effect.OTHER, detail=_short(name + " wrong side" * deviation.wrong_side))
    subject = _SUBJECTS.get(deviation.telegram, deviation.telegram.removeprefix("Msg_"))
    if subject == STATUS and deviation.receiver == "maintainer" and not deviation.wrong_side:
        # A wrong copy is both a missing and an unexpected one, and the judges differ in which they name.
        return Symptom(Effect.WRONG_STATE, deviation.element_kind, subject, "maintainer")
    effect = _effect(deviation, subject == STATUS and deviation.receiver == "EIL")
    fields = sorted(each.name for each in deviation.fields) if effect is Effect.WRONG_FIELD else []
    fields = ["disturbance"] if "disturbance" in fields else fields  # the change trigger goes with it
    stimulus = _stimulus(deviation) if _has_stimulus(deviation, subject, effect) else ""
    if effect is Effect.LATE and subject == STATUS and deviation.cause in _FC_COMMANDS:
        stimulus = "FC"  # Eu.TDS.7132, and not the response time of a timer
    return Symptom(effect, deviation.element_kind, subject, deviation.receiver, " ".join(fields), stimulus)


def _effect(deviation: FirstDeviation, is_status: bool) -> Effect:
    differing = {each.name for each in deviation.fields}
    if deviation.kind is DeviationKind.LATE:
        return Effect.WITHHELD_A_WHILE if deviation.wrong_side else Effect.LATE
    if deviation.wrong_side:
        told = deviation.actual
        if told.get("occupancy") == "vacant" or deviation.check == FALSE_VACANT:
            return Effect.FALSE_VACANT
        if told.get("passing") == "not passed":
            return Effect.FALSE_NOT_PASSED
        withheld = "occupancy" in differing and deviation.expected["occupancy"][0] in (
            "occupied",
            "disturbed",
        )
        able = told.get("ability") == "able" and not withheld
        return Effect.FALSE_ABLE if able else Effect.WITHHELD
    if deviation.kind is DeviationKind.WRONG and differing.isdisjoint(STATE_FIELDS):
        return Effect.WRONG_FIELD
    if deviation.kind is DeviationKind.MISSING:
        return Effect.MISSING
    if is_status:
        return Effect.WRONG_STATE
    return Effect.EARLY if deviation.kind is DeviationKind.EARLY else Effect.UNEXPECTED


def _has_stimulus(deviation: FirstDeviation, subject: str, effect: Effect) -> bool:
    if subject == REJECTION:
        return effect is Effect.UNEXPECTED
    of_state = effect not in (Effect.LATE, Effect.WITHHELD_A_WHILE, Effect.WRONG_FIELD)
    return subject == STATUS and deviation.receiver == "EIL" and of_state


def _stimulus(deviation: FirstDeviation) -> str | None:
    cause = deviation.cause or ""
    unprompted = (
        deviation.kind is DeviationKind.UNEXPECTED and (deviation.took_ms or 0) > _LONGEST_RESPONSE_MS
    )
    if cause.endswith("_ms") or (unprompted and _STIMULI.get(cause) != "connection"):
        return BY_TIME
    return _STIMULI.get(cause, cause) or None


def _without_particulars(wording: str, element: str | None) -> str:
    wording = wording.replace(element, "") if element else wording
    return re.sub(r"\(.*?\)|'.*?'|\b\d[\w.]*( ms)?", "", wording.partition(";")[0])


def _short(name: str) -> str:
    slug = _slug(name).replace(_AFTER, "-")
    if len(slug) <= _LONGEST_NAME:
        return slug
    return f"{slug[:_LONGEST_NAME].rpartition('-')[0]}-{hashlib.sha256(slug.encode()).hexdigest()[:6]}"


def _slug(*parts: str) -> str:
    return "-".join(re.findall(r"[a-z0-9]+", " ".join(parts).lower()))
