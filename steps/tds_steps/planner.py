"""Rows and profiles to cases: what applies where, known without a device."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cache

from tds_core.errors import UsageError
from tds_core.profile import AxleCounter, Element, Profile, Tdp, TrackCircuit
from tds_core.record import Case
from tds_execution.planned_case import PlannedCase
from tds_execution.schedule import Schedule
from tds_execution.script import CannotTell, NotApplicable, Script, Unsuited
from tds_steps.phrases.cross_wiring import seen_by_no_other
from tds_steps.phrases.preconditions import element_is
from tds_steps.phrases.wrappers import second_of_its_kind, second_section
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
    """Returns the script, what keeps it from being judged, and its duration. Raises NotApplicable."""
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
    points = (action.arguments["point"] for action in script.actions if "point" in action.arguments)
    return next((point for point in points if not script.profile.bench.reaches(point)), None)


def plan(
    rows: Iterable[Row],
    profile: Profile,
    elements: Collection[str] | None = None,
    *,
    groups: list[list[Element]] | None = None,
) -> list[Planned]:
    """The cases that apply: the whole device's first, then element by element.

    `elements` replaces the choice of one element for each configuration. The configurations that it
    leaves out are planned, but not selected. `groups` limits the plan to some of the configurations.
    """
    rows = list(rows)
    planned = [_place(row, profile, profile.sci.tds, ()) for row in rows if row.about is None]
    for group in configurations(profile) if groups is None else groups:
        chosen = [element for element in group if elements and element.id in elements]
        places: list[tuple[str, Sequence[Element]]]
        if len(chosen) > 1:
            places = [(element.id, [element]) for element in chosen]
        else:
            places = [(group[0].id, chosen or _best_wired_first(profile, group))]
        its_rows = [(row, names_others(row)) for row in rows if row.about is type(group[0])]
        shared: dict[Hashable, dict[str, Planned]] = {}
        for name, candidates in places:
            alike = shared.setdefault(_wiring(profile, candidates[0]), {})
            for row, depends_on_others in its_rows:
                if row.id in alike:
                    planned.append(_for_like_element(alike[row.id], candidates))
                    continue
                item = _place(row, profile, name, candidates)
                item.case.selected = elements is None or bool(chosen)
                planned.append(item)
                if not depends_on_others and not (item.script and item.obstacle):  # that names the element
                    alike[row.id] = item
    return sorted(planned, key=_lateness)


def names_others(row: Row) -> bool:
    """Whether the row involves other elements, or applies to one identifier only."""
    return any(_names_others(step.text) for step in row.steps)


@cache
def _names_others(text: str) -> bool:
    return parse_step(text).phrase.function in (
        second_section,
        second_of_its_kind,
        seen_by_no_other,
        element_is,
    )


def _wiring(profile: Profile, element: Element) -> Hashable:
    """Elements of one configuration with the same wiring get the same script, apart from names."""
    permitted = (
        [point.sweep_permitted for point in element.points] if isinstance(element, AxleCounter) else []
    )
    return (*permitted, *map(profile.bench.reaches, element.point_ids))


def _for_like_element(model: Planned, only: Sequence[Element]) -> Planned:
    """It shares the model's script. The runner compiles its own when its turn has come."""
    case = copy(model.case)
    case.id, case.element = f"{case.row}@{only[0].id}", only[0].id if model.script else None
    return Planned(case, model.script, model.obstacle, model.waits_ms, only, row=model.row)


def falls_back(item: Planned) -> bool:
    script = item.script
    return (
        script is not None and script.alone and any("fallback" in action.needs for action in script.actions)
    )


def _lateness(item: Planned) -> tuple[bool, bool]:
    """Sorts the cases with a fallback after those that test the ways out of it, and `@last` after all."""
    return "last" in item.row.tags, falls_back(item)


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
