"""The run record: all that a run saw. Every report is a view of it."""

from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, Literal

from tds_core.captured import CaptureRecord
from tds_core.first_deviation import FirstDeviation

RECORD_FORMAT = 1
GENERATED = "generated/"  # how the id of a generated case begins
SITE = "site/"  # the folder of the site test's features

Phase = Literal["prepare", "set-up", "test", "clean-up"]
Party = Literal["EIL", "TDS", "track", "maintainer", "bench"]


class Verdict(StrEnum):
    PASS = "pass"  # the device did what the case states, and no more
    FAIL = "fail"  # the device broke the specification
    INCONCLUSIVE = "inconclusive"  # the case applies but could not be judged
    NOT_APPLICABLE = "not-applicable"  # the profile does not claim what the case needs
    ERROR = "error"  # the suite, the bench or a link broke
    NOT_RUN = "not-run"  # selected, but the run ended first


JUDGED = (Verdict.PASS, Verdict.FAIL)


@dataclass(slots=True)
class Line:
    """One thing that happened, between `early` and `late` ms after its attempt began."""

    early: float
    late: float
    phase: Phase
    kind: Literal["stimulus", "telegram", "event", "timer", "note"]  # a timer line is a due expiry
    source: Party
    target: Party
    text: str
    element: str | None = None
    hex: str | None = None  # the bytes of a telegram
    step: int | None = None  # index into the case's steps
    timer_ms: float | None = None  # how long the timer of a timer line ran
    deviation: bool = False  # the first thing that went wrong
    op: str | None = None  # an operation of the bench, or an event that `tds_core.monitoring` names
    arguments: dict[str, Any] | None = None


@dataclass(slots=True)
class Timing:
    """A response time under test: somewhere from `least_ms` to `most_ms`."""

    requirement: str | None  # None where the limit is the profile's grace
    what: str
    least_ms: float
    most_ms: float
    limit_ms: float
    run: int | None = None  # in a merged record, the number of the run that measured it


@dataclass(slots=True)
class Reading:
    """Which of the behaviours that a ruling accepts the device showed."""

    ruling: str
    seen: str


@dataclass(slots=True)
class Disagreement:
    """A diagnostic value that differed from the last status telegram when a case had ended."""

    requirement: str
    expected: str
    actual: str


@dataclass(slots=True)
class Monitored:
    """What the monitor made of a case. Of a generated case that passes, the record keeps no more."""

    judged: int = 0  # stimuli
    unjudged: int = 0
    steps: int = 0  # the rest is for generated cases
    seed: int | None = None
    digest: str | None = None  # SHA-256 of the exchange
    # Of the complete suite: what it took with the target identified, and all that its element has.
    states: int = 0
    transitions: int = 0
    all_states: int = 0
    all_transitions: int = 0
    feature: str | None = None  # the text of a feature that repeats its failure
    feature_name: str | None = None  # its file in the folder `findings`


@dataclass(slots=True)
class Attempt:
    verdict: Verdict
    reason: str
    started: float  # seconds since the epoch
    seconds: float  # real time taken
    device_ms: float = 0  # time taken on the device's clock
    exchange: list[Line] = field(default_factory=list)


@dataclass(slots=True)
class Case:
    """One scenario row on one element, as planned before the run."""

    id: str
    row: str
    device: str  # the `sci.tds` of its profile
    element: str | None
    sd: str | None
    feature: str  # path below the features' root, with forward slashes; its first part is the chapter
    feature_name: str
    scenario: str
    values: dict[str, str]
    steps: list[str]  # each with its keyword
    requirements: list[str]  # all that it counts for, as keys of the catalogue
    rulings: list[str]
    applies: bool = True
    selected: bool = True
    subject: list[str] = field(default_factory=list)  # the requirements that its scenario was written for

    @property
    def generated(self) -> bool:
        """It comes from the model. Its failure counts, but no claim needs it to have run."""
        return self.id.startswith(GENERATED)

    @property
    def site(self) -> bool:
        """It checks the declared values of its own element, so no other element can stand for it."""
        return self.feature.startswith(SITE)


@dataclass(slots=True)
class Outcome:
    """How a case ended. A later outcome of the same case, after `--resume`, replaces an earlier one."""

    case: str
    verdict: Verdict
    reason: str = ""
    element: str | None = None  # where it ran
    expected: str | None = None
    actual: str | None = None
    step: int | None = None  # the step at which it went wrong
    failed: list[str] = field(
        default_factory=list
    )  # requirements with a failed check; may go beyond the case's
    unproven: list[str] = field(
        default_factory=list
    )  # the case's requirements that this outcome says nothing of
    rests_on: list[str] = field(default_factory=list)  # rulings that decided a failure
    readings: list[Reading] = field(default_factory=list)
    timings: list[Timing] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    attempts: list[Attempt] = field(default_factory=list)  # the last one gave the verdict
    disagreements: list[Disagreement] = field(default_factory=list)  # they fail a companion, not this case
    monitored: Monitored | None = None
    lacks_room: bool = False  # it is inconclusive because of the element's timer values
    covers: list[str] = field(default_factory=list)  # in a merge: cases on other timer values, by their ids
    run: int | None = None  # in a merged record, the number of the run that gave the verdict
    first_deviation: FirstDeviation | None = None  # of a failure, or of a set-up that went wrong
    later_deviations: list[FirstDeviation] = field(default_factory=list)  # those that stand by themselves


@dataclass(slots=True)
class DeviceClaim:
    """A device as its profile describes it."""

    name: str  # `sci.tds`
    profile: dict[str, Any]  # `Profile.public()`: no keys, no initial values
    profile_digest: str
    packages: list[str]
    elements: list[str]
    bundled: bool = False  # the reference, in-process
    hidden: dict[str, str] = field(default_factory=dict)  # digests of the keys that `profile` does not show


@dataclass(slots=True)
class DeviceSeen:
    """What a device and its bench said of themselves; written when it changes."""

    name: str
    clock: Literal["real", "virtual"]
    implementation: str | None
    ops: list[str]
    events: list[str]
    by_hand: list[str]
    checksum: str | None  # hex, from the version check
    pdi_version: int | None = None
    undeclared: list[str] = field(default_factory=list)  # elements that it reported and the profile omits
    bench: int | None = None  # from 1, in the order of the profiles; None where no one checked the identity
    link: str | None = None  # of that bench
    refused: bool = False  # it is not the device of this run, and none of its passes was kept


@dataclass(slots=True)
class ProfileChange:
    key: str
    old: Any  # None where the key is absent
    new: Any


@dataclass(slots=True)
class Resumption:
    """One `--resume`."""

    started: float  # seconds since the epoch
    station: str
    operator: str | None
    profiles: list[str]  # their paths
    changes: list[ProfileChange]  # in [lab] and in the addresses of links


@dataclass(slots=True)
class RunStart:
    suite_version: str
    features_digest: str
    features: dict[str, str]  # path to text, of every feature that was planned
    started: float  # seconds since the epoch
    station: str
    operator: str | None
    selection: list[str]  # empty for a whole run
    devices: list[DeviceClaim]
    cases: list[Case]  # all of them, selected or not
    options: dict[str, Any] = field(default_factory=dict)  # such as "at_once", "benches", "elements", "seed"
    specification: str = "Eu.Doc.43 v4.2"
    format: int = RECORD_FORMAT
    capture: CaptureRecord | None = None  # what `analyse` read


@dataclass(slots=True)
class RunEnd:
    ended: float
    cut_short: str | None = None  # why cases were left
    fails_alone: dict[str, bool] = field(default_factory=dict)  # of failed cases that were repeated alone


@dataclass(slots=True)
class Run:
    start: RunStart
    outcomes: dict[str, Outcome] = field(default_factory=dict)  # a selected case that is missing is `not-run`
    seen: dict[str, DeviceSeen] = field(default_factory=dict)  # by device: the latest of its first bench
    end: RunEnd | None = None  # None after a kill
    sightings: list[DeviceSeen] = field(default_factory=list, compare=False)  # of every bench, in order
    resumptions: list[Resumption] = field(default_factory=list)

    def saw(self, device: DeviceSeen) -> None:
        self.sightings.append(device)
        known = self.seen.get(device.name)
        if not device.refused and (
            known is None
            or known.checksum is None
            or (device.checksum is not None and (device.bench or 1) <= (known.bench or 1))
        ):
            self.seen[device.name] = device

    def add(self, outcome: Outcome) -> None:
        """The outcome replaces an earlier one of its case, whose attempts stay before its own."""
        if (earlier := self.outcomes.get(outcome.case)) and outcome.attempts:
            outcome = replace(outcome, attempts=[*earlier.attempts, *outcome.attempts])
        if earlier and earlier.disagreements:
            outcome = replace(outcome, disagreements=[*earlier.disagreements, *outcome.disagreements])
        self.outcomes[outcome.case] = outcome
