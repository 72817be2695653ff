"""A script while its steps are being read."""

from tds_core.profile import AxleCounter, Element, Profile, Tdp, TrackCircuit
from tds_core.profile.elements import Source
from tds_steps.schedule import NOTICE_MS
from tds_steps.script import (
    EXPIRY,
    Action,
    Expectation,
    Limit,
    NotApplicable,
    Script,
    Timer,
    TimerKind,
)
from tds_steps.story import SectionStory, Story, TdpStory, TrackCircuitStory


class PhraseError(Exception):
    """A step that makes no sense where it stands, on any device."""


def reachable(profile: Profile, point: str) -> bool:
    return profile.bench.points is None or point in profile.bench.points


class Draft:
    def __init__(self, profile: Profile, element: Element | None, subject: frozenset[str]) -> None:
        self.profile = profile
        self.script = Script(profile, [], subject)
        self.grace = Limit(profile.sci.grace_ms)
        self.stories: list[Story] = []
        self.story = self.add_element(element) if element else Story()
        self.step = 0
        self.setup = True
        self.reading: tuple[str, str] | None = None
        self.placement: tuple[Timer, bool] | None = None  # (timer, late in it) for the step's stimulus
        self.cause: int | None = None  # the action that the next Then is about
        self.command: tuple[Source, str] | None = None
        self.replay: list[str] = []  # the steps under test so far

    def add_element(self, element: Element) -> Story:
        story: Story
        if isinstance(element, AxleCounter):
            story = SectionStory(element)
        else:
            story = TdpStory(element) if isinstance(element, Tdp) else TrackCircuitStory(element)
        self.script.elements.append(element)
        self.stories.append(story)
        return story

    @property
    def section(self) -> SectionStory:
        assert isinstance(self.story, SectionStory)
        return self.story

    @property
    def track_circuit(self) -> TrackCircuitStory:
        assert isinstance(self.story, TrackCircuitStory)
        return self.story

    @property
    def tdp(self) -> TdpStory:
        assert isinstance(self.story, TdpStory)
        return self.story

    @property
    def element(self) -> AxleCounter | TrackCircuit | Tdp:
        if not self.stories:
            raise PhraseError("the scenario is about no section, track circuit or TDP")
        return self.script.elements[self.stories.index(self.story)]

    @property
    def causing(self) -> Action:
        if self.cause is None:
            raise PhraseError("no step before it could cause this")
        return self.script.actions[self.cause]

    @property
    def disconnection_ms(self) -> int:
        """Nothing confirms a disconnection; one placed in a timer gets the time that a wheel has."""
        return NOTICE_MS if self.placement else self.grace.ms

    @property
    def last_action(self) -> int:
        if not self.script.actions:
            raise PhraseError("no step before it does anything")
        return len(self.script.actions) - 1

    def act(self, action: Action, within: list[Timer] | None = None) -> int:
        """Append an action, which has to come before the timers in `within` run out."""
        timers = list(within or ())
        if self.placement and action.op != EXPIRY:
            placed_in, late = self.placement
            timers.append(placed_in)
            action.late_in = timers[-1] if late else None
            self.placement = None
        for timer in timers:
            if timer.ms == 0:
                raise NotApplicable(f"the {timer.kind.name} is 0, so nothing can happen while it runs")
            action.bears |= timer.kind.bears if action.late_in == timer else frozenset()
        action.within = tuple(dict.fromkeys(timers))
        action.step, action.setup = self.step, self.setup
        self.script.actions.append(action)
        self.cause = len(self.script.actions) - 1
        return self.cause

    def expect(self, expectation: Expectation) -> None:
        cause = self.causing
        expectation.action = self.cause or 0
        expectation.step, expectation.setup, expectation.reading = self.step, cause.setup, self.reading
        self.script.expectations.append(expectation)

    def run_out(self, kind: TimerKind, text: str = "") -> None:
        timer = self.story.started.get(kind)
        if timer is None:
            raise PhraseError(f"nothing has started the {kind.name}")
        running = kind in self.story.running
        within = self.story.outlasting(kind) if running else []
        self.story.running.pop(kind, None)
        text = text or f"the {kind.name} {'runs out' if running else 'would have run out'}"
        element = self.element.id if self.stories else None
        action = Action(
            EXPIRY, text, element=element, timer=timer, bears=kind.bears, reaction_ms=self.grace.ms
        )
        self.act(action, within)

    def finish(self) -> Script:
        for story in self.stories or [self.story]:
            self.script.open_timers += story.pending()
            self.script.stopped_timers += [
                t for kind, t in story.started.items() if kind not in story.running
            ]
        return self.script
