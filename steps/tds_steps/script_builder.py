"""A script while its steps are being read."""

from tds_core.profile import AxleCounter, Element, Profile, Tdp, TrackCircuit
from tds_core.profile.elements import Source
from tds_core.time_limits import NOTICE_MS
from tds_execution.boot import LOST_IN_BOOT
from tds_execution.script import EXPIRY, Action, Expectation, Limit, NotApplicable, Script, Timer, TimerKind
from tds_steps.scenario_state import (
    ScenarioState,
    SectionScenarioState,
    TdpScenarioState,
    TrackCircuitScenarioState,
)

MOST_ACTIONS = 250_000


class PhraseError(Exception):
    """A step that makes no sense where it stands, on any device."""


class ScriptBuilder:
    def __init__(self, profile: Profile, element: Element | None, subject: frozenset[str]) -> None:
        self.profile = profile
        self.script = Script(profile, [], subject)
        self.grace = Limit(profile.sci.grace_ms)
        self.scenario_states: list[ScenarioState] = []
        self.scenario_state = self.add_element(element) if element else ScenarioState()
        self.step = 0
        self.setup = True
        self.reading: tuple[str, str] | None = None
        self.placement: tuple[Timer, bool] | None = None  # (timer, late in it) for the step's stimulus
        self.cause: int | None = None  # the action that the next Then is about
        self.command: tuple[Source, str] | None = None
        self.restart: int | None = None  # the action since which the device may be booting
        self.replay: list[str] = []  # the steps under test so far

    def add_element(self, element: Element) -> ScenarioState:
        scenario_state: ScenarioState
        if isinstance(element, AxleCounter):
            scenario_state = SectionScenarioState(element)
        else:
            scenario_state = (
                TdpScenarioState(element) if isinstance(element, Tdp) else TrackCircuitScenarioState(element)
            )
        self.script.elements.append(element)
        self.scenario_states.append(scenario_state)
        return scenario_state

    @property
    def section(self) -> SectionScenarioState:
        assert isinstance(self.scenario_state, SectionScenarioState)
        return self.scenario_state

    @property
    def track_circuit(self) -> TrackCircuitScenarioState:
        assert isinstance(self.scenario_state, TrackCircuitScenarioState)
        return self.scenario_state

    @property
    def tdp(self) -> TdpScenarioState:
        assert isinstance(self.scenario_state, TdpScenarioState)
        return self.scenario_state

    @property
    def element(self) -> AxleCounter | TrackCircuit | Tdp:
        if not self.scenario_states:
            raise PhraseError("the scenario is about no section, track circuit or TDP")
        return self.script.elements[self.scenario_states.index(self.scenario_state)]

    @property
    def causing(self) -> Action:
        if self.cause is None:
            raise PhraseError("no step before it could cause this")
        return self.script.actions[self.cause]

    @property
    def disconnection_ms(self) -> int:
        """How long to wait after a disconnection, which nothing confirms. Inside a timer it is as for a
        wheel.
        """
        return NOTICE_MS if self.placement else self.grace.ms

    @property
    def last_action(self) -> int:
        if not self.script.actions:
            raise PhraseError("no step before it does anything")
        return len(self.script.actions) - 1

    def act(self, action: Action, within: list[Timer] | None = None) -> int:
        """Append an action, which has to come before the timers in `within` run out."""
        if len(self.script.actions) >= MOST_ACTIONS:
            raise PhraseError(f"a scenario may have at most {MOST_ACTIONS:,} stimuli and waits")
        timers = list(within or ())
        if self.placement and action.op != EXPIRY:
            placed_in, late = self.placement
            timers.append(placed_in)
            action.late_in = timers[-1] if late else None
            self.placement = None
        for timer in timers:
            if timer.ms == 0:
                raise NotApplicable(f"the {timer.kind.name} is 0, so nothing can happen while it runs")
            action.requirements |= timer.kind.requirements if action.late_in == timer else frozenset()
        action.within = tuple(dict.fromkeys(timers))
        action.step, action.setup = self.step, self.setup
        action.after_restart = self.restart if action.op in LOST_IN_BOOT else None
        self.script.actions.append(action)
        self.cause = len(self.script.actions) - 1
        return self.cause

    def expect(self, expectation: Expectation) -> None:
        """Expect a telegram in answer to the action `cause`, which as a rule is the last one."""
        cause = self.causing
        expectation.action = self.cause or 0
        expectation.step, expectation.setup, expectation.reading = self.step, cause.setup, self.reading
        self.script.expectations.append(expectation)

    def run_out(self, kind: TimerKind, text: str = "") -> None:
        timer = self.scenario_state.started.get(kind)
        if timer is None:
            raise PhraseError(f"nothing has started the {kind.name}")
        running = kind in self.scenario_state.running
        within = self.scenario_state.outlasting(kind) if running else []
        self.scenario_state.running.pop(kind, None)
        text = text or f"the {kind.name} {'runs out' if running else 'would have run out'}"
        element = self.element.id if self.scenario_states else None
        action = Action(
            EXPIRY,
            text,
            element=element,
            timer=timer,
            requirements=kind.requirements,
            reaction_ms=self.grace.ms,
        )
        self.act(action, within)

    def finish(self) -> Script:
        for scenario_state in self.scenario_states or [self.scenario_state]:
            self.script.open_timers += scenario_state.pending()
            self.script.stopped_timers += [
                t for kind, t in scenario_state.started.items() if kind not in scenario_state.running
            ]
        return self.script
