"""All that a correct element may do for one input: the step function of the monitor and the generators.

The element is taken to be running and reporting. The caller keeps the time: a reaction only starts and
stops timers.
"""

from collections.abc import Hashable, Iterator
from itertools import product
from typing import Any, NamedTuple

from tds_core import telegrams as t
from tds_core.profile import AxleCounter, Element, Tdp, TrackCircuit
from tds_core.profile.elements import Source
from tds_model import allowed
from tds_model.allowed import GRACE, Allowed, ResponseLimit
from tds_model.alternatives import UNCHANGED, Alternative, state_space
from tds_model.engine import Change, Expiry, Output, Signal, Stimulus
from tds_model.inputs import COMMANDS, kind_of, settings_of, wheel_signal
from tds_model.machines import TABLES
from tds_model.machines.signals import REJECTED_TO_MAINTAINER
from tds_model.readings import with_every_reading
from tds_model.sweep_rule import Sweep
from tds_model.tables import Tables

Input = tuple[Hashable, ...]
"""("wheel", point, direction), ("command", name, source), ("failure", present), ("occupied", flag),
("power", ok), ("expiry", the timer's key in the profile), SWEPT or REPORT."""

SWEPT: Input = ("swept",)
REPORT: Input = ("report",)  # the interlocking asks for the initial status
SUCCESS = "sweep_success"  # a timer of 0, after which the national rule raises its trigger
FC_COMMANDS = ("FC-U", "FC-C", "FC-P", "FC-P-A", "ACK")
_LARGEST_COUNT = 3  # the machines treat all larger counts alike
_MOST_REMEMBERED = 8000
_LARGEST_REMEMBERED_COUNT = 20  # a long train meets each count once
_REPORTING = (Signal("PDI_Closed"), Signal("Start_Status_Report"))


class ElementState(NamedTuple):
    machines: int  # the number of the machines' state
    axles: int = 0  # the count: wheels in less wheels out
    level: int | None = 0  # what a UFL gives; None if that is not known
    trigger: t.Trigger = t.Trigger.NOT_APPLICABLE
    sweep: Sweep = Sweep()
    sweep_asked: bool = False  # a sweep was commanded since the last FC-U that was carried out (OP-16)
    other_mode_asked: bool = False  # during the running sweep (OP-16)
    shunted: bool = False  # a vehicle stands on the track circuit


class Reaction(NamedTuple):
    state: Hashable
    outputs: tuple[Allowed, ...] = ()
    timers: tuple[tuple[str, bool], ...] = ()  # started afresh, or stopped
    taken: frozenset[str] = frozenset()  # rows of the tables
    rulings: tuple[str, ...] = ()  # of the readings that it follows


class Behaviour:
    def __init__(self, element: Element, tables: Tables = TABLES) -> None:
        self.element, self.kind = element, kind_of(element)
        settings = {
            name: min(value, 1) if name.endswith("_ms") and isinstance(value, int) else value
            for name, value in settings_of(element).items()
            if name in ("notification_delay_ms", "inhibition_ms") or not name.endswith("_ms")
        }
        if isinstance(element, AxleCounter):
            settings["commands"] = frozenset(COMMANDS)  # those that it lacks never reach the machines
        self.space = state_space(with_every_reading(tables).models[self.kind], tuple(settings.items()))
        self._known: dict[tuple[ElementState, Input], tuple[Reaction, ...]] = {}
        self._parts: dict[Hashable, Any] = {}

    def reactions(self, state: ElementState, given: Input) -> tuple[Reaction, ...]:
        """The reference's own reaction comes first."""
        known = self._known.get((state, given))
        if known is None:
            if len(self._known) >= _MOST_REMEMBERED:
                self._known.clear()
                self._parts.clear()
            known = tuple(self._react(state, given))
            if abs(state.axles) <= _LARGEST_REMEMBERED_COUNT:
                known = tuple(Reaction(*map(self._shared, each)) for each in known)
                self._known[self._shared(state), given] = known
        return known

    def after(self, state: ElementState, *inputs: Input) -> ElementState:
        """Where the reference would be."""
        for given in inputs:
            following = self.reactions(state, given)[0].state
            assert isinstance(following, ElementState)
            state = following
        return state

    def timer_ms(self, key: str) -> int:
        return 0 if key == SUCCESS else getattr(self.element, key) or 0

    def status(self, state: ElementState) -> Allowed:
        """What it would report to an interlocking that connected now."""
        return self.reactions(state, REPORT)[0].outputs[0]

    def value(self, state: ElementState, variable: str) -> Hashable:
        return self.space.value(state.machines, variable)

    def booted(self, *conditions: Input) -> ElementState:
        """After a restart, under these conditions: failure, occupied and power."""
        signals = (Signal("INITIALISING"), *_REPORTING)
        state = self._following(ElementState(0), self.space.alternatives(self.space.first, 0, signals)[0])
        return self.after(state, *conditions)

    def cleared(self) -> ElementState:
        """Vacant or not passed, with no timer running."""
        state = self.booted()
        if not isinstance(self.element, AxleCounter):
            return state
        return self._following(state, self.space.alternatives(state.machines, 0, (Signal("Execute_FC"),))[0])

    def resting_states(self, status: t.Telegram) -> list[ElementState]:
        """Those that explain a status once no timer runs. There are none where it leaves the count open."""
        failure = [("failure", False), ("failure", True)]
        if isinstance(self.element, TrackCircuit):
            conditions = product(failure, *([(name, False), (name, True)] for name in ("occupied", "power")))
            states = [self.booted(*each) for each in conditions]
        elif isinstance(self.element, Tdp):
            pattern = (("wheel", self.element.point, "undefined"), ("expiry", "undefined_pattern_delay_ms"))
            states = [self.booted(), self.booted(failure[1]), self.booted(*pattern)]
        else:
            assert isinstance(status, t.OccupancyStatus)
            states = [self.cleared(), self.booted(failure[1])._replace(level=None)]
            states = [
                state._replace(trigger=status.trigger, sweep_asked=self.element.sweeps) for state in states
            ]
        return [state for state in dict.fromkeys(states) if self.status(state).has_state(status)]

    def _shared(self, part: Hashable) -> Any:
        """One copy of each, since thousands of reactions have the same few states and outputs."""
        return self._parts.setdefault(part, part)

    def _react(self, state: ElementState, given: Input) -> Iterator[Reaction]:
        element = self.element
        if given[0] == "command":
            command, source = str(given[1]), _source(given)
            if command in ("FC-P", "FC-P-A") and isinstance(element, AxleCounter) and element.sweeps:
                other = self.value(state, "sweep_command") not in (None, command)
                state = state._replace(sweep_asked=True, other_mode_asked=state.other_mode_asked or other)
            if not (isinstance(element, AxleCounter) and element.claims(source, command)):
                rejection = allowed.unconfigured_rejection(to_maintainer=source == "maintainer")
                yield Reaction(state, () if source == "internal" else (rejection,))
                return
        elif given[0] == "occupied":
            state = state._replace(shunted=bool(given[1]))
        count = max(-_LARGEST_COUNT, min(state.axles, _LARGEST_COUNT))
        for alternative in self.space.alternatives(state.machines, count, self._stimuli(state, given)):
            following = self._following(state, alternative)
            outputs = tuple(self._outputs(state, following, given, alternative.outputs))
            reaction = Reaction(
                following, outputs, alternative.timers, alternative.taken, alternative.rulings
            )
            if isinstance(element, AxleCounter) and element.sweeps:
                yield from self._with_sweep_rules(element, state, given, reaction, alternative.signals)
            else:
                yield reaction

    def _stimuli(self, state: ElementState, given: Input) -> tuple[Stimulus, ...]:
        element = self.element
        match given:
            case ("wheel", str(point), str(direction)):
                return (wheel_signal(element, point, direction),)
            case ("command", str(command), _):
                return (COMMANDS[command, _source(given)],)
            case ("failure", present):
                return (Change((("failure", present),)),)
            case ("swept",) | ("expiry", "sweep_success"):
                return (Signal("Sweeping_Successful"),)
            case ("expiry", str(key)):
                return (Expiry(self.space.running_timers(state.machines)[key]),)
            case ("occupied" | "power", value) if isinstance(element, TrackCircuit):
                no_power = element.pom and (
                    not value if given[0] == "power" else self.value(state, "power_failure")
                )
                detected = state.shunted or (no_power and not element.vacant_without_power)
                return (Change((("occupancy_detected", detected), ("power_failure", no_power))),)
        assert given == REPORT
        return _REPORTING

    def _following(self, state: ElementState, alternative: Alternative) -> ElementState:
        beyond = state.axles - max(-_LARGEST_COUNT, min(state.axles, _LARGEST_COUNT))
        count = alternative.axles and alternative.axles + beyond
        trigger = alternative.trigger if isinstance(alternative.trigger, t.Trigger) else state.trigger
        level = state.level if alternative.level == UNCHANGED else count
        return ElementState(alternative.state, count, level, trigger, *state[4:])

    def _outputs(
        self, before: ElementState, state: ElementState, given: Input, outputs: tuple[Output, ...]
    ) -> Iterator[Allowed]:
        by_fc = given[0] == "command" and given[1] in FC_COMMANDS
        for kind, fields in outputs:
            if kind is t.CommandRejected or kind == REJECTED_TO_MAINTAINER:
                local = kind == REJECTED_TO_MAINTAINER
                limit = allowed.FC_ANSWERED if by_fc and not local else GRACE
                yield allowed.rejection(fields[0], limit, to_maintainer=local)
            elif kind is t.FcPFailed or kind is t.FcPAFailed:
                yield allowed.sweep_failure(kind, fields[0], either_name=before.other_mode_asked)
            elif kind is t.TdpStatus:
                timed = given[0] in ("wheel", "expiry")
                yield allowed.tdp_status(*fields[:2], allowed.TDP_CHANGES if timed else GRACE)  # type: ignore[call-arg]
            elif self.kind == "track_circuit":
                yield from self._circuit_statuses(before, given, fields[0], fields[3])
            else:
                status = t.OccupancyStatus("", "", *fields[:5], state.trigger)  # type: ignore[call-arg]
                limit = allowed.FC_ANSWERED if by_fc else _counting_limit(given, status.occupancy)
                answers_ufl = fields[2] != t.NO_FILLING_LEVEL
                level = (-1 if state.level is None else state.level) if answers_ufl else None
                pattern = allowed.section_status(
                    status, level, limit, changed=not answers_ufl and given != REPORT
                )
                hidden = status.occupancy is t.Occupancy.SWEEPING_TRAIN_DETECTED and given[0] == "wheel"
                yield (
                    pattern._replace(optional="OP-23")
                    if hidden and not self.timer_ms("sweep_max_ms")
                    else pattern
                )

    def _circuit_statuses(
        self, before: ElementState, given: Input, occupancy: t.Occupancy, pom: t.Pom
    ) -> Iterator[Allowed]:
        limit = GRACE
        if given[0] == "occupied":
            limit = allowed.CIRCUIT_OCCUPIED if given[1] else allowed.CIRCUIT_VACANT
        elif given[0] == "power" and self.value(before, "occupancy") is not occupancy:
            yield allowed.circuit_status(t.Occupancy.OCCUPIED, t.Pom.OK, GRACE)._replace(optional="OP-31")
        yield allowed.circuit_status(occupancy, pom, limit)

    def _with_sweep_rules(
        self,
        section: AxleCounter,
        before: ElementState,
        given: Input,
        reaction: Reaction,
        signals: frozenset[str],
    ) -> Iterator[Reaction]:
        """Adds what the machines leave out: the national rule of success, and the readings of OP-16."""
        state = reaction.state
        assert isinstance(state, ElementState)
        if given[:2] == ("command", "FC-U") and "Execute_FC" in signals:
            if state.sweep_asked and not self.value(before, "sweeping"):
                reaction = reaction._replace(outputs=(*reaction.outputs, allowed.EARLIER_SWEEP_CANCELLED))
            state = state._replace(sweep_asked=False)
        succeeds = "no"
        if self.value(state, "process") != "sweeping train detected":
            state = state._replace(sweep=Sweep())
            state = state if self.value(state, "sweeping") else state._replace(other_mode_asked=False)
        elif given[0] == "wheel" and section.sweep_success != "bench":
            state = state._replace(sweep=state.sweep.after(section, str(given[1]), str(given[2])))
            leaves = given[2] == section.point(str(given[1])).outward
            succeeds = state.sweep.succeeds(section) if leaves else "no"
        if succeeds != "yes":
            yield reaction._replace(state=state)
        if succeeds != "no":
            rulings = (*reaction.rulings, "OP-09") if succeeds == "perhaps" else reaction.rulings
            yield reaction._replace(state=state, timers=(*reaction.timers, (SUCCESS, True)), rulings=rulings)


def _source(command: Input) -> Source:
    source = command[2]
    assert source == "interlocking" or source == "maintainer" or source == "internal"
    return source


def _counting_limit(given: Input, occupancy: t.Occupancy) -> ResponseLimit:
    """The specification times the wheels that occupy, disturb or vacate a section (OP-24)."""
    if given[0] == "wheel" and occupancy in (t.Occupancy.OCCUPIED, t.Occupancy.DISTURBED):
        return allowed.WHEEL_OCCUPIES
    counted = given[0] == "wheel" or given == ("expiry", "notification_delay_ms")
    return allowed.WHEEL_VACATES if counted and occupancy is t.Occupancy.VACANT else GRACE
