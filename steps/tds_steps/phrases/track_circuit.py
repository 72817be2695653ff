"""Phrases about a section that works with a track circuit."""

from functools import partial

from tds_core import telegrams as t
from tds_core.profile import TrackCircuit
from tds_core.telegrams import Disturbance, Occupancy, Pom, Trigger
from tds_execution import traceability
from tds_execution.context import CaseContext
from tds_execution.judging.log import Discrepancy
from tds_execution.script import PROCEDURE, Action, Expectation, Limit, NotApplicable, Rule
from tds_execution.waiting import Wait
from tds_steps.script_builder import PhraseError, ScriptBuilder
from tds_steps.vocabulary import apply_steps, phrase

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


def _need_pom(builder: ScriptBuilder, pom: bool = True) -> None:
    if builder.track_circuit.config.pom != pom:
        raise NotApplicable(f"it needs a track circuit {'with' if pom else 'without'} a POM")


def _apply(builder: ScriptBuilder, text: str, **inputs: bool) -> None:
    scenario_state = builder.track_circuit
    scenario_state.wheel_inside = inputs.get("occupied", scenario_state.wheel_inside)
    scenario_state.power_ok = inputs.get("power_ok", scenario_state.power_ok)
    section = scenario_state.config.id
    arguments = {"section": section, **inputs}
    builder.act(
        Action("track_circuit", f"{text} ({section})", arguments, section, reaction_ms=builder.grace.ms)
    )


def _expect(builder: ScriptBuilder, occupancy: Occupancy, pom: Pom, optional: str | None = None) -> None:
    by_wheel = builder.causing.arguments.keys() == {"section", "occupied"}
    limit = LIMITS.get(occupancy, builder.grace) if by_wheel else builder.grace
    if builder.causing.needs == ("track_circuit",):  # two wheels, so neither limit is timed, nor cut short
        limit = Limit(max(limit.ms, LIMITS[Occupancy.VACANT].ms))
    expectation = Expectation(
        t.OccupancyStatus,
        builder.element.id,
        limit,
        state=(Rule("occupancy", (occupancy,)), Rule("pom", (pom,))),
        details=(
            Rule("ability", (t.Ability.UNABLE,)),
            Rule("filling_level", (0, t.NO_FILLING_LEVEL), "OP-30"),
            _TECHNICAL if occupancy is Occupancy.DISTURBED else _UNDISTURBED,
        ),
        requirements=traceability.TRACK_CIRCUIT | traceability.REPORT_TRACK_CIRCUIT,
        optional=optional,
    )
    builder.expect(expectation)


@phrase("the track circuit (has a POM|has no POM)", TrackCircuit)
def has_pom(builder: ScriptBuilder, has: str) -> None:
    """The row applies only with, or only without, power-off monitoring."""
    _need_pom(builder, has == "has a POM")


@phrase("the track circuit is (vacant|occupied)[ with power (OK|NOK)]", TrackCircuit)
def track_circuit_is(builder: ScriptBuilder, occupancy: str, power: str | None) -> None:
    """Naming the power implies a POM."""
    if power:
        _need_pom(builder)
    if occupancy == "occupied":
        apply_steps(builder, "a wheel enters the track circuit", "the track circuit reports occupied")
    if power == "NOK":
        apply_steps(
            builder, "the POM reports power NOK", f"the track circuit reports {occupancy} with power NOK"
        )


@phrase("the track circuit has failed", TrackCircuit)
def has_failed(builder: ScriptBuilder) -> None:
    """Adds a critical failure to the state that it is in."""
    apply_steps(builder, "a critical failure occurs", "the track circuit reports disturbed")


@phrase("(a wheel enters|the last wheel leaves) the track circuit", TrackCircuit)
def wheel(builder: ScriptBuilder, what: str) -> None:
    """Occupancy_Detected."""
    _apply(builder, what, occupied=what == "a wheel enters")


@phrase("the track circuit is free for <n> ms", TrackCircuit)
def briefly_free(builder: ScriptBuilder, ms: str) -> None:
    """The last wheel leaves and the next enters, with no wait for an answer in between."""
    if not builder.track_circuit.wheel_inside:
        raise PhraseError("no wheel is in the track circuit")
    section = builder.element.id
    action = Action(
        PROCEDURE, f"{section} is free for {ms} ms", element=section, reaction_ms=builder.grace.ms
    )
    action.procedure, action.needs = partial(_gap, section=section, ms=int(ms)), ("track_circuit",)
    builder.act(action)


def _gap(context: CaseContext, section: str, ms: int) -> Wait[list[Discrepancy]]:
    context.request("track_circuit", f"the last wheel leaves ({section})", section=section, occupied=False)
    yield from context.until(context.now() + ms)
    context.request("track_circuit", f"a wheel enters ({section})", section=section, occupied=True)
    return []


@phrase("the POM reports power (OK|NOK)", TrackCircuit)
def power_changes(builder: ScriptBuilder, power: str) -> None:
    """Only the power changes."""
    _need_pom(builder)
    _apply(builder, f"the POM reports power {power}", power_ok=power == "OK")


@phrase("the power (fails so that vacancy cannot|returns so that vacancy can) be detected", TrackCircuit)
def power_and_detection_change(builder: ScriptBuilder, what: str) -> None:
    """Both inputs change at once; "occupied with power OK" may be reported in between (OP-31)."""
    _need_pom(builder)
    returns = what.startswith("returns")
    inputs = {"power_ok": returns}
    if builder.track_circuit.config.vacant_without_power:
        inputs["occupied"] = not returns
    _apply(builder, f"the power {what} be detected", **inputs)
    _expect(builder, Occupancy.OCCUPIED, Pom.OK, optional="OP-31")


@phrase("the track circuit reports (vacant|occupied|disturbed)[ with power (OK|NOK)]", TrackCircuit)
def reports(builder: ScriptBuilder, state: str, power: str | None) -> None:
    """Msg_TVPS_Occupancy_Status, with every field checked. Unless named, the power is as it was left."""
    scenario_state = builder.track_circuit
    if power and not scenario_state.config.pom:
        raise PhraseError("no step before it has said that the track circuit has a POM")
    pom = (
        Pom[power or ("OK" if scenario_state.power_ok else "NOK")]
        if scenario_state.config.pom
        else Pom.NOT_APPLICABLE
    )
    if state == "vacant" and pom is Pom.NOK and not scenario_state.config.vacant_without_power:
        raise NotApplicable(_BLIND)
    _expect(builder, Occupancy[state.upper()], pom)
