"""Phrases about a section that works with a track circuit."""

from functools import partial

from tds_core import telegrams as t
from tds_core.profile import TrackCircuit
from tds_core.telegrams import Disturbance, Occupancy, Pom, Trigger
from tds_steps import bearing
from tds_steps.draft import Draft, PhraseError
from tds_steps.execution.stage import Stage
from tds_steps.judging.findings import Finding
from tds_steps.script import PROCEDURE, Action, Expectation, Limit, NotApplicable, Rule, Wait
from tds_steps.vocabulary import phrase, say

LIMITS = {Occupancy.OCCUPIED: Limit(500, "Eu.TDS.7133"), Occupancy.VACANT: Limit(700, "Eu.TDS.7134")}
_TECHNICAL = Rule(
    "disturbance,trigger",
    (
        (Disturbance.TECHNICAL, Trigger.NOT_APPLICABLE),
        (Disturbance.TECHNICAL, Trigger.TECHNICAL_FAILURE),
        (Disturbance.NOT_APPLICABLE, Trigger.TECHNICAL_FAILURE),
    ),
    "OP-29",
)
_UNDISTURBED = Rule("disturbance,trigger", ((Disturbance.NOT_APPLICABLE, Trigger.NOT_APPLICABLE),))
_BLIND = "the track circuit cannot prove vacancy without power (OP-31)"


def _need_pom(draft: Draft, pom: bool = True) -> None:
    if draft.track_circuit.config.pom != pom:
        raise NotApplicable(f"it needs a track circuit {'with' if pom else 'without'} a POM")


def _apply(draft: Draft, text: str, **inputs: bool) -> None:
    story = draft.track_circuit
    story.wheel_inside = inputs.get("occupied", story.wheel_inside)
    story.power_ok = inputs.get("power_ok", story.power_ok)
    section = story.config.id
    arguments = {"section": section, **inputs}
    draft.act(Action("track_circuit", f"{text} ({section})", arguments, section, reaction_ms=draft.grace.ms))


def _expect(draft: Draft, occupancy: Occupancy, pom: Pom, optional: str | None = None) -> None:
    by_wheel = draft.causing.arguments.keys() == {"section", "occupied"}
    limit = LIMITS.get(occupancy, draft.grace) if by_wheel else draft.grace
    if draft.causing.needs == ("track_circuit",):  # two wheels, so neither limit is timed, nor cut short
        limit = Limit(max(limit.ms, LIMITS[Occupancy.VACANT].ms))
    expectation = Expectation(
        t.OccupancyStatus,
        draft.element.id,
        limit,
        state=(Rule("occupancy", (occupancy,)), Rule("pom", (pom,))),
        details=(
            Rule("ability", (t.Ability.UNABLE,)),
            Rule("filling_level", (0, t.NO_FILLING_LEVEL), "OP-30"),
            _TECHNICAL if occupancy is Occupancy.DISTURBED else _UNDISTURBED,
        ),
        bears=bearing.TRACK_CIRCUIT | bearing.REPORT_TRACK_CIRCUIT,
        optional=optional,
    )
    draft.expect(expectation)


@phrase("the track circuit (has a POM|has no POM)", TrackCircuit)
def has_pom(draft: Draft, has: str) -> None:
    """The row applies only with, or only without, power-off monitoring."""
    _need_pom(draft, has == "has a POM")


@phrase("the track circuit is (vacant|occupied)[ with power (OK|NOK)]", TrackCircuit)
def track_circuit_is(draft: Draft, occupancy: str, power: str | None) -> None:
    """Naming the power implies a POM."""
    if power:
        _need_pom(draft)
    if occupancy == "occupied":
        say(draft, "a wheel enters the track circuit", "the track circuit reports occupied")
    if power == "NOK":
        say(draft, "the POM reports power NOK", f"the track circuit reports {occupancy} with power NOK")


@phrase("the track circuit has failed", TrackCircuit)
def has_failed(draft: Draft) -> None:
    """Adds a critical failure to the state that it is in."""
    say(draft, "a critical failure occurs", "the track circuit reports disturbed")


@phrase("(a wheel enters|the last wheel leaves) the track circuit", TrackCircuit)
def wheel(draft: Draft, what: str) -> None:
    """Occupancy_Detected."""
    _apply(draft, what, occupied=what == "a wheel enters")


@phrase("the track circuit is free for <n> ms", TrackCircuit)
def briefly_free(draft: Draft, ms: str) -> None:
    """The last wheel leaves and the next enters, with no wait for an answer in between."""
    if not draft.track_circuit.wheel_inside:
        raise PhraseError("no wheel is in the track circuit")
    section = draft.element.id
    action = Action(PROCEDURE, f"{section} is free for {ms} ms", element=section, reaction_ms=draft.grace.ms)
    action.procedure, action.needs = partial(_gap, section=section, ms=int(ms)), ("track_circuit",)
    draft.act(action)


def _gap(stage: Stage, section: str, ms: int) -> Wait[list[Finding]]:
    stage.request("track_circuit", f"the last wheel leaves ({section})", section=section, occupied=False)
    yield from stage.until(stage.now() + ms)
    stage.request("track_circuit", f"a wheel enters ({section})", section=section, occupied=True)
    return []


@phrase("the POM reports power (OK|NOK)", TrackCircuit)
def power_changes(draft: Draft, power: str) -> None:
    """Only the power changes."""
    _need_pom(draft)
    _apply(draft, f"the POM reports power {power}", power_ok=power == "OK")


@phrase("the power (fails so that vacancy cannot|returns so that vacancy can) be detected", TrackCircuit)
def power_and_detection_change(draft: Draft, what: str) -> None:
    """Both inputs change at once; "occupied with power OK" may be reported in between (OP-31)."""
    _need_pom(draft)
    returns = what.startswith("returns")
    inputs = {"power_ok": returns}
    if draft.track_circuit.config.vacant_without_power:
        inputs["occupied"] = not returns
    _apply(draft, f"the power {what} be detected", **inputs)
    _expect(draft, Occupancy.OCCUPIED, Pom.OK, optional="OP-31")


@phrase("the track circuit reports (vacant|occupied|disturbed)[ with power (OK|NOK)]", TrackCircuit)
def reports(draft: Draft, state: str, power: str | None) -> None:
    """Msg_TVPS_Occupancy_Status, with every field checked. Unless named, the power is as it was left."""
    story = draft.track_circuit
    if power and not story.config.pom:
        raise PhraseError("no step before it has said that the track circuit has a POM")
    pom = Pom[power or ("OK" if story.power_ok else "NOK")] if story.config.pom else Pom.NOT_APPLICABLE
    if state == "vacant" and pom is Pom.NOK and not story.config.vacant_without_power:
        raise NotApplicable(_BLIND)
    _expect(draft, Occupancy[state.upper()], pom)
