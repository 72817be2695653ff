"""Says what was allowed, what came, and which transition, requirement and ruling decide."""

from collections.abc import Iterable
from dataclasses import fields
from functools import cache
from itertools import product
from typing import Any

from tds_core import telegrams as t
from tds_core.codec import LAYOUTS, describe
from tds_core.first_deviation import (
    DeviationKind,
    ElementKind,
    FirstDeviation,
    in_words,
    telegram_deviation,
    values_of,
)
from tds_core.monitoring import REJECTION, ExchangeEvent, Violation
from tds_core.profile import AxleCounter, Element, Tdp
from tds_core.telegram_words import state_words
from tds_model.allowed import Allowed, Stream
from tds_model.behaviour import Input, Reaction
from tds_model.machines import TABLES
from tds_model.terms import Moment
from tds_oracle.search import Owed, RunningTimer

MAINTAINER_INTERFACE = frozenset({"Eu.TDS.s3.2.1-TDS6"})
_REPORTING = {"axle_counter": "Eu.TDS.6655", "track_circuit": "Eu.TDS.6590", "tdp": "Eu.TDS.6548"}
_OBSERVING = {"axle_counter": "Eu.TDS.6209", "track_circuit": "Eu.TDS.6371", "tdp": "Eu.TDS.6271"}
_TIMER_RANGES = {
    "inhibition_ms": "Eu.TDS.7210",
    "notification_delay_ms": "Eu.TDS.7212",
    "sweep_max_ms": "Eu.TDS.7213",
    "delay_ms": "Eu.TDS.7215",
    "undefined_pattern_delay_ms": "Eu.TDS.7216",
}
_PROCEDURES: dict[type[t.Telegram], str] = {
    t.VersionAnswer: "PDI-version",
    t.ResetPdi: "PDI-errors",
    t.PdiAvailable: "PDI-maintenance",
    t.PdiNotAvailable: "PDI-maintenance",
}
_ANY_VALUE: dict[str, Any] = {"filling_level": t.NO_FILLING_LEVEL - 1, "checksum": b""}
_CAUSES: dict[Input, str] = {
    ("failure", True): "failure",
    ("failure", False): "repair",
    ("report",): "connection",
    ("swept",): "sweep_successful",
    ("expiry", "sweep_success"): "wheel out",
}


class Explainer:
    """For one element, or for the PDI procedure if there is none."""

    def __init__(self, element: Element | None) -> None:
        self._element, self._name = element, element.id if element else None
        self._kind: ElementKind = "device" if element is None else "track_circuit"
        if isinstance(element, AxleCounter | Tdp):
            self._kind = "tdp" if isinstance(element, Tdp) else "axle_counter"

    def missing(self, owed: Owed, before: t.Telegram | None, waited_until: float) -> Violation:
        if owed.preceded_by:
            return self._owed(DeviationKind.WRONG, owed, before, owed.preceded_by, None, owed.due)
        violation = self._owed(DeviationKind.MISSING, owed, before, None, None, owed.due)
        violation.facts.actual_text = f"none came in {waited_until - owed.at.late:.0f} ms"
        return violation

    def unmet(self, candidates: list[Owed], before: t.Telegram | None, event: ExchangeEvent) -> Violation:
        """For a telegram that came while others were owed."""
        came = event.telegram
        assert came
        owed = max(
            candidates, key=lambda o: (o.allowed.accepts(came), o.allowed.has_state(came), not o.optional)
        )
        kind = DeviationKind.LATE if owed.allowed.accepts(came) else DeviationKind.WRONG
        return self._owed(kind, owed, before, came, event, event.at.late)

    def early(
        self, timer: RunningTimer, step: Reaction, before: t.Telegram | None, event: ExchangeEvent
    ) -> Violation:
        assert event.telegram
        took_ms = event.at.late - timer.started.early
        facts = telegram_deviation(
            DeviationKind.EARLY,
            self._kind,
            allowed=[event.telegram],
            came=event.telegram,
            before=before,
            cause=timer.key,
            took_ms=took_ms,
            limit_ms=timer.ms,
            transition=_transition(step.taken),
            expected_text=f"{self._told(event.telegram)} no sooner than {timer.key} = {timer.ms}",
            actual_text=f"it came after {took_ms:.0f} ms",
        )
        timers = {"Eu.TDS.4858", _TIMER_RANGES[timer.key]} if timer.key in _TIMER_RANGES else set()
        requirements = self._requirements(step.taken, type(event.telegram)) | timers
        return Violation(self._name, event.at.late, facts, requirements, event)

    def unexpected(
        self, before: t.Telegram | None, event: ExchangeEvent, last: Input | None, due: Iterable[Owed] = ()
    ) -> Violation:
        """`due` is what the `last` input called for on other streams."""
        assert event.telegram
        local = event.op == REJECTION
        facts = telegram_deviation(
            DeviationKind.UNEXPECTED,
            self._kind,
            came=event.telegram,
            before=before,
            receiver="maintainer" if local else "EIL",
            cause=self._cause(last) if last else None,
            expected_text=self._due_instead(due, before, event),
            actual_text=f"{self._told(event.telegram)} came"
            + (f" after {self._words(last)}" if last else ""),
        )
        requirements = MAINTAINER_INTERFACE if local else self._requirements((), type(event.telegram))
        if isinstance(event.telegram, t.OccupancyStatus | t.TdpStatus) and self._element:
            requirements |= {_OBSERVING[self._kind]}
        return Violation(self._name, event.at.late, facts, requirements, event)

    def other(self, check: str, expected: str, actual: str, at: float, *requirements: str) -> Violation:
        facts = FirstDeviation(DeviationKind.OTHER, self._kind, check=check)
        facts.expected_text, facts.actual_text = expected, actual
        return Violation(self._name, at, facts, frozenset(requirements))

    def _due_instead(self, due: Iterable[Owed], before: t.Telegram | None, event: ExchangeEvent) -> str:
        wanted = " and ".join(
            _wanted(owed.allowed, None) + " to the maintainer" * (owed.allowed.stream is Stream.MAINTAINER)
            for owed in due
        )
        if before and isinstance(event.telegram, t.OccupancyStatus | t.TdpStatus):
            stays = f"{self._name} to stay {state_words(values_of(before))}"
            return f"{wanted}, and {stays}" if wanted else f"{stays}, with no telegram"
        if wanted:
            return f"{wanted}, and nothing else"
        return "no message to the maintainer" if event.op == REJECTION else "no telegram"

    def _owed(
        self,
        kind: DeviationKind,
        owed: Owed,
        before: t.Telegram | None,
        came: t.Telegram | None,
        event: ExchangeEvent | None,
        at: float,
    ) -> Violation:
        allowed, local = owed.allowed, owed.allowed.stream is Stream.MAINTAINER
        took_ms = event.at.early - owed.at.late if event else None
        transition = _transition(owed.taken)
        sender = f" from {self._name}" if self._name else ""
        expected = f"{_wanted(allowed, came)}{sender}{' to the maintainer' * local}"
        expected += f" within {owed.limit_ms:.0f} ms of {self._words(owed.cause)}"
        facts = telegram_deviation(
            kind,
            self._kind,
            allowed=_examples(allowed, came),
            came=came,
            before=before,
            receiver="maintainer" if local else "EIL",
            cause=self._cause(owed.cause),
            took_ms=took_ms,
            limit_ms=owed.limit_ms,
            transition=transition,
            expected_text=expected + (f", by transition {transition}" if transition else ""),
            actual_text=f"{describe(came)} came" if came else "",
        )
        requirements = self._requirements(owed.taken, allowed.kinds[0])
        requirements |= MAINTAINER_INTERFACE if local else frozenset()
        timed = frozenset({allowed.limit.requirement or ""} - {""})
        if kind is DeviationKind.LATE:
            facts.actual_text, requirements = f"it came after {took_ms:.0f} ms", timed or requirements
        elif kind is DeviationKind.MISSING:
            requirements |= timed
        violation = Violation(self._name, at, facts, requirements, event)
        if came and allowed.has_state(came):
            wrong = [f for f in allowed.details if f.accepted and getattr(came, f.name) not in f.accepted]
            violation.rulings = (
                sorted({f.ruling or "" for f in wrong}) if all(f.ruling for f in wrong) else []
            )
        return violation

    def _requirements(self, taken: Iterable[str], kind: type[t.Telegram]) -> frozenset[str]:
        if not self._element:
            return frozenset({_PROCEDURES.get(kind, "PDI-establish")})
        return frozenset({_REPORTING[self._kind], *(_rows()[key][1] for key in taken if key in _rows())})

    def _told(self, telegram: t.Telegram) -> str:
        return describe(telegram) + (f" from {self._name}" if self._name else "")

    def _cause(self, given: Input) -> str:
        if given in _CAUSES:
            return _CAUSES[given]
        if given[0] == "wheel" and given[2] == "undefined":
            return "undefined pattern"
        if given[0] == "wheel" and isinstance(self._element, AxleCounter):
            return "wheel in" if given[2] == self._element.point(str(given[1])).inward else "wheel out"
        if given[0] in ("command", "expiry"):
            return str(given[1])
        return {"wheel": "wheel", "occupied": "track_circuit", "power": "track_circuit"}.get(
            str(given[0]), "connection"
        )

    def _words(self, given: Input) -> str:
        match given:
            case ("wheel", point, _):
                return f"the {self._cause(given)} at {point}"
            case ("command", command, source):
                return f"the {source} command {command}"
            case ("expiry", key) if given not in _CAUSES:
                return f"the end of {key}"
            case ("occupied" | "power" as name, value):
                return f"the change to {name} = {str(value).lower()}"
            case ("telegram", str(signal), _):
                return f"the interlocking's telegram ({signal.replace('_', ' ').lower()})"
        return f"the {self._cause(given).replace('_', ' ')}"


@cache
def _rows() -> dict[str, tuple[int, str]]:
    """The rows that an input or an expiry fires, with their place in the tables and their requirement."""
    passing_on = ("Eu.TDS.6536", "Eu.TDS.6513", "Eu.TDS.6118")
    return {
        row.id: (place + 1000 * (row.target is None), machine.requirement_of(row))
        for place, (machine, row) in enumerate(TABLES.rows())
        if not isinstance(row.trigger, Moment) and machine.requirement not in passing_on
    }


def _transition(taken: Iterable[str]) -> str | None:
    """The first that changes a state, in the order in which the machines settle."""
    return min((key for key in taken if key in _rows()), key=_rows().__getitem__, default=None)


def _wanted(allowed: Allowed, came: t.Telegram | None) -> str:
    """Names the state, and those other fields in which the telegram that came differs."""
    same_kind = type(came) in allowed.kinds
    details = [f for f in allowed.details if same_kind and getattr(came, f.name) not in f.accepted]
    shown = [f for f in allowed.state if f.accepted != (t.Disturbance.NOT_APPLICABLE,)]
    shown += details if allowed.state else allowed.details
    words = ", ".join(
        f"{field.name.replace('_', ' ')} {' or '.join(in_words(field.name, v) for v in field.accepted)}"
        for field in shown
        if field.accepted
    )
    return " or ".join(LAYOUTS[kind].name for kind in allowed.kinds) + (f" ({words})" if words else "")


def _examples(allowed: Allowed, came: t.Telegram | None) -> list[t.Telegram]:
    """Every telegram that is allowed. Where any value passes, it has that of the one that came."""
    accepted = {field.name: field.accepted for field in (*allowed.state, *allowed.details)}

    def values(kind: type[t.Telegram], name: str, of_type: Any) -> Iterable[Any]:
        if type(came) is kind:
            return accepted.get(name) or [getattr(came, name)]
        return accepted.get(name) or ([_ANY_VALUE[name]] if name in _ANY_VALUE else of_type)

    return [
        kind("", "", *payload)
        for kind in allowed.kinds
        for payload in product(*(values(kind, field.name, field.type) for field in fields(kind)[2:]))
    ]
