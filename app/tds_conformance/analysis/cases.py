"""Turns the judgement of one device into cases and their outcomes.

There is a case for the format of its telegrams, one for the PDI procedure, and one for each element. A case
that shows different deviations is listed once for each, so that each becomes a finding.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from tds_conformance.analysis.losses import lost_telegrams
from tds_core import telegrams as t
from tds_core.captured import (
    OTHER_END,
    CapturedLink,
    CapturedTelegram,
    CaptureRecord,
    Mark,
    Place,
    meaning_of,
    names_in,
)
from tds_core.monitoring import Violation
from tds_core.record import Attempt, Case, Line, Outcome, Timing, Verdict
from tds_execution import traceability
from tds_model.allowed import FC_ANSWERED
from tds_oracle.sci_only.device import DeviceJudgement
from tds_oracle.sci_only.elements import MOST_DEVIATIONS, ElementResult
from tds_reports.captures.description import frame_text, place_text
from tds_reports.findings.symptoms import symptom_of
from tds_reports.wording import counted, listed

FEATURE = "capture"
_LEAD_UP, _FOLLOWING = 30, 5  # telegrams around a deviation that its case shows
_MOST_LINES = 5000  # in all the cases that pass; the timeline has every telegram
_MOST_MARKS = 500  # of one case, and of the interlocking
_MOST_SYMPTOMS = 20
_BEARS_ON = {
    "axle_counter": traceability.OCCUPANCY | traceability.REPORT_SECTION,
    "track_circuit": traceability.TRACK_CIRCUIT | traceability.REPORT_TRACK_CIRCUIT,
    "tdp": traceability.TDP_WITH_DIRECTION & traceability.TDP_WITHOUT_DIRECTION | traceability.REPORT_TDP,
}
_PROCEDURES: dict[type[t.Telegram], frozenset[str]] = {
    t.VersionAnswer: traceability.PDI_VERSION,
    t.InitialisationCompleted: traceability.PDI_ESTABLISHMENT | traceability.STATUS_REPORT,
}


@dataclass(slots=True)
class _Check:
    row: str
    element: str | None
    scenario: str
    requirements: frozenset[str]
    judged: int  # telegrams
    violations: list[tuple[Violation, Place]]
    remarks: list[str] = field(default_factory=list)
    timings: list[Timing] = field(default_factory=list)


def new_case(row: str, device: str, scenario: str, subject: str, element: str | None = None) -> Case:
    row = f"{FEATURE}/{row}"
    return Case(
        f"{row}@{subject}", row, device, element, None, FEATURE, "A capture", scenario, {}, [], [], []
    )


class DeviceCases:
    def __init__(
        self, capture: CaptureRecord, link: CapturedLink, judgement: DeviceJudgement, name: str, suffix: str
    ) -> None:
        """`suffix` keeps the ids of its elements' cases apart from those of other devices."""
        self._capture, self._link, self._judgement, self._name, self._suffix = (
            capture,
            link,
            judgement,
            name,
            suffix,
        )
        self._all = [telegram for turn in judgement.turns for telegram in turn]
        self._of_element: dict[str | None, list[CapturedTelegram]] = defaultdict(list)
        for telegram in self._all:
            self._of_element[self._element_of(telegram)].append(telegram)
        faults = judgement.procedure.interlocking_faults[:_MOST_MARKS]
        self.marks = [Mark(each.place(), "EIL", self._element_of(each), text) for each, text in faults]

    def cases(self) -> Iterator[tuple[Case, Outcome]]:
        """Adds a mark for each deviation."""
        checks = list(self._checks())
        for check in checks:
            groups: dict[str, list[tuple[Violation, Place]]] = defaultdict(list)
            for violation, place in check.violations:
                groups[symptom_of(violation.facts, violation.element).id].append((violation, place))
            for number, group in enumerate(list(groups.values())[:_MOST_SYMPTOMS], 1):
                yield self._failed(check, number, group)
            if check.judged and not groups:
                case = self._case(check, check.row)
                shown = self._of_element[check.element] if check.row != "format" else self._all
                attempt = self._attempt(
                    Verdict.PASS, "", shown[: min(200, _MOST_LINES // len(checks) + 1)], None
                )
                outcome = Outcome(case.id, Verdict.PASS, element=check.element, attempts=[attempt])
                outcome.remarks, outcome.timings = check.remarks, check.timings
                yield case, outcome
        if not any(channel.pdus.get("EIL") for channel in self._link.channels):
            case = new_case("directions", self._name, "The capture holds both directions", self._name)
            reason = "the capture holds no packet of the interlocking, so no status or answer could be judged"
            yield case, Outcome(case.id, Verdict.INCONCLUSIVE, reason)

    def _checks(self) -> Iterator[_Check]:
        procedure = self._judgement.procedure
        lost = list(lost_telegrams(self._link, self._judgement))
        scenario = "Every telegram of the device is well-formed"
        malformed: list[tuple[Violation, Place]] = list(procedure.malformed)
        yield _Check("format", None, scenario, traceability.TELEGRAM_FORMAT, procedure.messages, malformed)
        procedures = frozenset[str]().union(*(_PROCEDURES.get(kind, ()) for kind in procedure.generic))
        scenario = "The device keeps to the PDI procedure"
        yield _Check("pdi", None, scenario, procedures, len(procedure.generic), list(procedure.deviations))
        yield _Check("link", None, "A telegram that the link lost is sent again", frozenset(), 0, lost)
        for name, result in self._judgement.elements.items():
            yield self._element_check(name, result)

    def _element_check(self, name: str, result: ElementResult) -> _Check:
        scenario = "Every command is answered in time, and some inputs explain every status"
        violations: list[tuple[Violation, Place]] = [
            (b.violation, b.observation.captured) for b in result.blames
        ]
        check = _Check("element", name, scenario, _BEARS_ON[result.kind], result.judged, violations)
        proven, requirement = result.proven, FC_ANSWERED.requirement or ""
        check.remarks.append(f"Telegrams judged: {result.judged:,} of {result.judged + result.unjudged:,}.")
        if proven.executed:
            check.requirements |= traceability.COMMANDS
        if proven.slowest_ms is not None:
            check.requirements |= {requirement}
            took, what = proven.slowest_ms, "the slowest answer in time to an FC command"
            check.timings.append(Timing(requirement, what, took, took + self._margin_ms, FC_ANSWERED.ms or 0))
        if proven.slowly_rejected:
            check.remarks.append(
                f"{listed(sorted(proven.slowly_rejected))} was rejected after over {FC_ANSWERED.ms} ms. "
                f"That breaks {requirement} if the command is configured. A profile would tell."
            )
        if len(result.blames) >= MOST_DEVIATIONS:
            check.remarks.append(f"Judging stopped after {MOST_DEVIATIONS} deviations.")
        return check

    @property
    def _margin_ms(self) -> float:
        return self._judgement.procedure.margin_ms

    def _case(self, check: _Check, row: str) -> Case:
        subject = check.element + self._suffix if check.element is not None else self._name
        case = new_case(row, self._name, check.scenario, subject, check.element)
        case.requirements = sorted(check.requirements)
        return case

    def _failed(
        self, check: _Check, number: int, group: list[tuple[Violation, Place]]
    ) -> tuple[Case, Outcome]:
        case = self._case(check, check.row if number == 1 else f"{check.row}-{number}")
        for violation, place in group[:_MOST_MARKS]:
            text = f"expected {violation.facts.expected_text}, but {violation.facts.actual_text}"
            self.marks.append(Mark(place.place(), "TDS", violation.element, text, case.id))
        violation, place = group[0]
        facts, failed = violation.facts, sorted(violation.requirements)
        actual = f"{facts.actual_text} ({place_text(self._capture, place)})"
        reason = f"expected {facts.expected_text}, but {actual}"
        telegrams = self._all if violation.element is None else self._of_element[violation.element]
        end = bisect_right(telegrams, place.time, key=lambda telegram: telegram.time)
        shown = telegrams[max(0, end - _LEAD_UP) : end + _FOLLOWING]
        outcome = Outcome(case.id, Verdict.FAIL, reason, violation.element, facts.expected_text, actual)
        outcome.failed, outcome.unproven = failed, sorted(check.requirements.difference(failed))
        outcome.rests_on, outcome.first_deviation = violation.rulings, facts
        outcome.attempts = [self._attempt(Verdict.FAIL, reason, shown, place)]
        outcome.remarks = check.remarks + self._repetitions(each for _, each in group[1:])
        if FC_ANSWERED.requirement in failed and facts.took_ms and facts.limit_ms:
            took = facts.took_ms, facts.took_ms + self._margin_ms
            outcome.timings = [
                Timing(FC_ANSWERED.requirement, f"the answer to {facts.cause}", *took, facts.limit_ms)
            ]
        return case, outcome

    def _repetitions(self, places: Iterable[Place]) -> list[str]:
        frames = [frame_text(self._capture, place) for place in places]
        return (
            [f"The same happened {counted(len(frames), 'more time')}: {listed(frames, 10)}."]
            if frames
            else []
        )

    def _attempt(
        self, verdict: Verdict, reason: str, shown: list[CapturedTelegram], wrong: Place | None
    ) -> Attempt:
        started = min((each.time for each in (*shown, wrong) if each), default=0)
        lines = []
        for telegram in shown:
            at, source = round(1000 * (telegram.time - started), 3), telegram.source
            text = f"{frame_text(self._capture, telegram)}: {meaning_of(bytes.fromhex(telegram.hex))}"
            line = Line(
                at, at, "test", "telegram", source, OTHER_END[source], text, self._element_of(telegram)
            )
            line.hex, line.deviation = telegram.hex, telegram is wrong
            lines.append(line)
        if wrong and not any(line.deviation for line in lines):
            at, text = (
                round(1000 * (wrong.time - started), 3),
                f"{frame_text(self._capture, wrong)}: a PDU is lost",
            )
            lines.append(Line(at, at, "test", "note", "TDS", "EIL", text, deviation=True))
            lines.sort(key=lambda line: line.early)
        return Attempt(verdict, reason, started, 0, max((line.late for line in lines), default=0), lines)

    def _element_of(self, telegram: CapturedTelegram) -> str | None:
        name = names_in(bytes.fromhex(telegram.hex))[telegram.source == "EIL"]
        return name if name in self._judgement.parties.kinds else None
