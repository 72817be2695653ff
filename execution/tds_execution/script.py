"""A script: the timed stimuli and expected telegrams of one scenario row on one element."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from hashlib import sha256
from operator import attrgetter
from typing import Any, Literal, NamedTuple

from tds_core.codec import LAYOUTS, describe_value
from tds_core.monitoring import Coverage
from tds_core.ports import Interval
from tds_core.profile import Element, Profile
from tds_core.record import Verdict
from tds_core.telegrams import Disturbance, Telegram
from tds_core.test_steps import TestStep
from tds_execution.context import CaseContext
from tds_execution.judging.log import Discrepancy
from tds_execution.waiting import Wait

Procedure = Callable[[CaseContext], Wait[list[Discrepancy]]]
"""A step that has to react to the device, such as connecting to one that is still booting."""

SEND, EXPIRY, PROCEDURE = "send", "expiry", "procedure"


class NotApplicable(Exception):
    """The element does not claim what a step uses, or the state cannot exist in its configuration."""

    def __init__(self, reason: str, unclaimed: frozenset[str] = frozenset()) -> None:
        super().__init__(reason)
        self.unclaimed = unclaimed  # requirements that the row would have counted for


class Unsuited(NotApplicable):
    """The track layout rules this element out; another of its configuration may do."""


class CannotTell(Exception):
    """The case applies, but this bench or these timer values cannot show it."""


class Concluded(Exception):
    """A procedure ends its case with a verdict other than pass or fail. The device needs no recovery."""

    def __init__(self, verdict: Verdict, reason: str) -> None:
        super().__init__(reason)
        self.verdict = verdict


class Limit(NamedTuple):
    """How long an answer may take. Without a requirement it is the profile's grace."""

    ms: int
    requirement: str | None = None


class TimerKind(NamedTuple):
    name: str
    symbol: str
    key: str  # in the profile
    requirements: frozenset[str]


class Timer(NamedTuple):
    kind: TimerKind
    ms: int
    start: int  # index of the action that started it


@cache
def _getter(names: str) -> Callable[[Telegram], Any]:
    return attrgetter(*names.split(","))


class Rule(NamedTuple):
    """The values that one field may have, or several joined by commas. None listed: any."""

    name: str
    accepted: tuple[Any, ...]
    ruling: str | None = None  # the ruling that leaves the choice to the device

    def value(self, telegram: Telegram) -> Any:
        return _getter(self.name)(telegram)

    def holds(self, telegram: Telegram) -> bool:
        return not self.accepted or self.value(telegram) in self.accepted

    def words(self, *values: Any) -> str:
        shown = (
            "/".join(map(describe_value, value if isinstance(value, tuple) else (value,)))
            for value in values or self.accepted
        )
        return f"{self.name.replace('_', ' ').replace(',', '/')} {' or '.join(shown) or 'any'}"


@dataclass(slots=True)
class Action:
    """A stimulus, or a wait for a timer."""

    op: str  # an operation of the bench, SEND, EXPIRY or PROCEDURE
    text: str
    arguments: Mapping[str, Any] = field(default_factory=dict)
    element: str | None = None
    data: bytes = b""  # what SEND sends
    timer: Timer | None = None  # what EXPIRY waits for
    procedure: Procedure | None = None
    needs: tuple[str, ...] = ()  # bench operations that its procedure uses
    reaction_ms: int = 0  # the device has acted on it by then
    always_answered: bool = False  # a telegram follows in every state
    within: tuple[Timer, ...] = ()  # it has to come before these run out
    late_in: Timer | None = None
    after_restart: int | None = None  # index of a restart whose boot it may fall into (OP-28)
    requirements: frozenset[str] = frozenset()
    step: int = 0
    setup: bool = False
    left_to_monitor: bool = False

    @property
    def on_whole_device(self) -> bool:
        return not self.element and self.op != EXPIRY

    def perform(self, context: CaseContext) -> Interval:
        """Sends the telegram, or asks the bench for the stimulus."""
        if self.op == SEND:
            return context.session.send(context, self.data, self.text, self.arguments)
        return context.session.request(context, self.op, self.arguments, self.text)[0]


@dataclass(slots=True)
class Expectation:
    """A telegram that an action has to cause, or may cause."""

    kind: type[Telegram]
    sender: str
    limit: Limit
    state: tuple[Rule, ...] = ()  # what makes it this telegram and not another
    details: tuple[Rule, ...] = ()  # the remaining fields
    requirements: frozenset[str] = frozenset()
    to: Literal["EIL", "maintainer"] = "EIL"
    optional: str | None = None  # the ruling by which it may be left out
    settles: bool = False  # other statuses may come first (OP-07)
    copied: bool = False  # the maintainer is owed a copy
    reading: tuple[str, str] | None = None  # it holds only under this reading of this ruling
    action: int = 0  # index of its cause
    step: int = 0
    setup: bool = False

    @property
    def required(self) -> bool:
        return self.optional is None and self.reading is None

    def is_met_by(self, telegram: Telegram) -> bool:
        return type(telegram) is self.kind and all(rule.holds(telegram) for rule in self.state)

    def words(self, *rules: Rule, named: bool = True) -> str:
        state = [rule for rule in self.state if rule.accepted[0] is not Disturbance.NOT_APPLICABLE]
        fields = ", ".join(rule.words() for rule in (*state, *rules))
        receiver = " to the maintainer" if self.to == "maintainer" else ""
        sender = f" from {self.sender}" if named else ""
        return f"{LAYOUTS[self.kind].name}{sender}{receiver}" + (f" ({fields})" if fields else "")


@dataclass(slots=True)
class MonitoredTest:
    """The steps of a script whose answers are left to the monitor, and what came of them when last played."""

    steps: list[TestStep] = field(default_factory=list)
    generated: bool = False  # it may be long, so its log is cut, and some of its steps may go unjudged
    began: dict[int, float] = field(default_factory=dict)  # when each step was last given
    waited: dict[int, int] = field(default_factory=dict)  # how long each wait last was
    played: int = 0  # with repetitions
    reached: int = 0  # how many of the steps have been begun
    repeated: int = 0  # how often the last repetition has been begun
    refused: TestStep | None = None  # the step that the bench does not support
    coverage: Coverage = field(default_factory=Coverage)
    digest: Any = field(default_factory=sha256)


@dataclass(slots=True)
class Script:
    profile: Profile
    elements: list[Element]  # all start vacant or not passed; none for a case about the whole device
    subject: frozenset[str]  # the diagram and the requirements that the scenario is tagged with
    actions: list[Action] = field(default_factory=list)
    expectations: list[Expectation] = field(default_factory=list)
    open_timers: list[Timer] = field(default_factory=list)  # still running at the end, with an effect to come
    stopped_timers: list[Timer] = field(default_factory=list)
    alone: bool = False  # it touches the whole device or its link
    connected: bool = True  # it starts with the PDI connection established
    from_any_state: bool = False  # it runs even if its element cannot be brought to the start
    optional_ops: set[str] = field(default_factory=set)  # a bench without one makes the case not applicable
    monitored: MonitoredTest | None = (
        None  # if set, a telegram that no step expects is for the monitor to judge
    )

    def requirements(self) -> frozenset[str]:
        named = set(self.subject)
        for action in self.actions:
            if not action.setup:
                named |= action.requirements
        for expectation in self.expectations:
            if not expectation.setup:
                named |= expectation.requirements
                if expectation.limit.requirement:
                    named.add(expectation.limit.requirement)
        return frozenset(named)
