"""Rows and profiles to cases: what applies where, known without a device."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass, field

from tds_core.errors import UsageError
from tds_core.profile import AxleCounter, Element, Profile, Tdp, TrackCircuit
from tds_core.record import Case
from tds_execution.planned_case import PlannedCase
from tds_execution.schedule import Schedule
from tds_execution.script import CannotTell, NotApplicable, Script, Unsuited
from tds_steps.rows import Row
from tds_steps.script_builder import PhraseError, ScriptBuilder
from tds_steps.vocabulary import parse_step

_KINDS: dict[type | None, str] = {
    AxleCounter: "axle counter section",
    TrackCircuit: "track circuit",
    Tdp: "TDP",
}
_ELEMENTS_TRIED = 8


@dataclass(slots=True)
class Planned(PlannedCase):
    """A case that comes from a scenario."""

    row: Row = field(kw_only=True)

    def script_for(self, profile: Profile, element: Element | None) -> Script:
        return compile_row(self.row, profile, element)[0]


def compile_row(row: Row, profile: Profile, element: Element | None) -> tuple[Script, str | None, float]:
    """The script, what keeps it from being judged, and its duration. Raises NotApplicable."""
    builder = ScriptBuilder(profile, element, row.subject)
    for index, step in enumerate(row.steps):
        builder.step, builder.setup = index, step.setup and builder.setup
        if not builder.setup:
            builder.replay.append(step.text)
        try:
            parse_step(step.text).apply(builder)
        except PhraseError as error:
            raise UsageError(f"{row.feature}:{step.line}: '{step.text}': {error}") from None
    script = builder.finish()
    script.alone |= "alone" in row.tags or len(script.elements) != 1
    if point := _unreached_point(script):
        return script, f"the bench has no 'wheel' operation at {point} (bench.points)", 0
    try:
        return script, None, Schedule(script, profile).rehearse()
    except CannotTell as obstacle:
        return script, str(obstacle), 0


def _unreached_point(script: Script) -> str | None:
    points = (action.arguments["point"] for action in script.actions if action.op == "wheel")
    return next((point for point in points if not script.profile.bench.reaches(point)), None)


def plan(rows: Iterable[Row], profile: Profile, elements: Collection[str] | None = None) -> list[Planned]:
    """The cases that apply: the whole device's first, then element by element.

    `elements` replaces the choice of one element for each configuration. The configurations that it
    leaves out are planned, but not selected.
    """
    rows = list(rows)
    planned = [_place(row, profile, profile.sci.tds, ()) for row in rows if row.about is None]
    for group in configurations(profile):
        chosen = [element for element in group if elements and element.id in elements]
        places: list[tuple[str, Sequence[Element]]]
        if len(chosen) > 1:
            places = [(element.id, [element]) for element in chosen]
        else:
            places = [(group[0].id, chosen or _best_wired_first(profile, group))]
        for name, candidates in places:
            for row in rows:
                if row.about is type(group[0]):
                    planned.append(_place(row, profile, name, candidates))
                    planned[-1].case.selected = elements is None or bool(chosen)
    return sorted(planned, key=_lateness)


def _lateness(item: Planned) -> tuple[bool, bool]:
    """Fallback waits until the ways out of it have been tried."""
    falls_back = item.script is not None and any("fallback" in action.needs for action in item.script.actions)
    return "last" in item.row.tags, falls_back


def without_idle_rows(rows: Iterable[Row], planned: Iterable[Planned], device: str) -> list[Planned]:
    """Keep the cases that apply, and list each row that applies nowhere once."""
    planned = list(planned)
    applying = [item for item in planned if item.script]
    covered = {item.row.id for item in applying}
    idle = {item.row.id: item for item in reversed(planned) if not item.script}
    for row in rows:
        if row.id not in covered:
            case = _case(row, "none", device, None, None)
            reason: str | None = f"the profile declares no {_KINDS.get(row.about, 'such element')}"
            if row.id in idle:
                case.requirements, reason = idle[row.id].case.requirements, idle[row.id].obstacle
            applying.append(Planned(case, None, reason, row=row))
    return applying


def configurations(profile: Profile) -> list[list[Element]]:
    groups: dict[Hashable, list[Element]] = {}
    for element in profile.elements.values():
        groups.setdefault(element.configuration(), []).append(element)
    return list(groups.values())


def _best_wired_first(profile: Profile, group: list[Element]) -> list[Element]:
    wired = {e.id: sum(profile.bench.reaches(point) for point in e.point_ids) for e in group}
    best = max(wired.values())
    return [element for element in group if wired[element.id] == best]


def _place(row: Row, profile: Profile, name: str, candidates: Sequence[Element]) -> Planned:
    refused = NotApplicable("")
    tried: Sequence[Element | None] = candidates[:_ELEMENTS_TRIED]
    for element in tried or [None]:
        try:
            script, obstacle, waits_ms = compile_row(row, profile, element)
        except NotApplicable as refusal:
            refused = refusal
            if isinstance(refusal, Unsuited):
                continue
            break
        case = _case(row, name, profile.sci.tds, element, script)
        lacks_room = obstacle is not None and _unreached_point(script) is None
        return Planned(case, script, obstacle, waits_ms, candidates, lacks_room, row=row)
    case = _case(row, name, profile.sci.tds, None, None)
    case.requirements = sorted(row.subject | refused.unclaimed)
    return Planned(case, None, str(refused), row=row)


def _case(row: Row, name: str, device: str, element: Element | None, script: Script | None) -> Case:
    return Case(
        id=f"{row.id}@{name}",
        row=row.id,
        device=device,
        element=element.id if element else None,
        sd=row.sd,
        feature=row.feature,
        feature_name=row.feature_name,
        scenario=row.scenario,
        values=row.values,
        steps=[f"{step.keyword} {step.text}" for step in row.steps],
        requirements=sorted(script.requirements() if script else row.subject),
        rulings=list(row.rulings),
        applies=script is not None,
        subject=sorted(row.subject),
    )
