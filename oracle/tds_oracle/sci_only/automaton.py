"""An element's behaviour as a finite automaton, derived from the step function of the model.

The count is reduced to -1 (or less), 0, 1 and 2 (or more). Without a profile, the automaton holds the states
of several configurations side by side. A set of states is an integer with one bit for each.
"""

from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from tds_core.profile import AxleCounter, Element, Tdp, TrackCircuit
from tds_model.allowed import Allowed, Stream
from tds_model.behaviour import REPORT, SWEPT, Behaviour, ElementState, Input
from tds_model.inputs import COMMANDS

LARGEST_COUNT = 2
SAMPLED = "OP-24"  # a track circuit samples its inputs, so a status may take the place of the one before
_SMALLEST_COUNT = -1
MOST_REMEMBERED = 5000  # results in one cache


class Label(NamedTuple):
    """What can be seen of a move. Unseen inputs have neither a command nor a timer."""

    command: str | None  # of the interlocking, or "report"
    timer: str | None  # the timer that runs out
    outputs: tuple[Allowed, ...]


class Successors(NamedTuple):
    """Where the moves of one label lead, and what they do to the timers that run there."""

    states: int
    started: frozenset[str]
    kept: frozenset[str]
    taken: frozenset[str] = frozenset()  # the rows of the tables that all of these moves take
    inputs: frozenset[Input] = frozenset()  # of any of them


class _Edge(NamedTuple):
    state: int
    started: frozenset[str]
    kept: frozenset[str]
    taken: frozenset[str]
    given: Input


class _Node(NamedTuple):
    running: frozenset[str]
    edges: dict[Label, list[_Edge]]


class LabelledMoves:
    """All moves that have one label."""

    def __init__(self, label: Label) -> None:
        self.label = label
        self.sources = 0
        self._edges: dict[
            int, tuple[int, list[_Edge]]
        ] = {}  # by state, with the number from which they count

    def add(self, state: int, first: int, edges: list[_Edge]) -> None:
        self.sources |= 1 << state
        self._edges[state] = first, edges

    def successors(self, states: int) -> Successors:
        return _successors(self, states & self.sources)

    def edges_from(self, states: int) -> list[tuple[int, _Edge]]:
        return [
            (first, edge) for first, edges in map(self._edges.__getitem__, _members(states)) for edge in edges
        ]


class Automaton:
    def __init__(self, configurations: tuple[Element, ...]) -> None:
        self.configurations: dict[Element, int] = {}  # the states of each
        self.running: dict[str, int] = {}  # the states in which each timer runs
        self._nodes: list[tuple[int, _Node]] = []  # each with the number from which its edges count
        self._silent: dict[frozenset[str], list[tuple[int, frozenset[str]]]] = {}
        self._closures: dict[tuple[int, frozenset[str]], Successors] = {}
        for element in configurations:
            first = len(self._nodes)
            self._nodes += [(first, node) for node in _explore(element)]
            self.configurations[element] = (1 << len(self._nodes)) - (1 << first)
        self.everything = (1 << len(self._nodes)) - 1
        by_label: dict[Label, LabelledMoves] = {}
        for state, (first, node) in enumerate(self._nodes):
            for timer in node.running:
                self.running[timer] = self.running.get(timer, 0) | 1 << state
            for label, edges in node.edges.items():
                if label.command or label.outputs:
                    moves = by_label.get(label) or by_label.setdefault(label, LabelledMoves(label))
                    moves.add(state, first, edges)
        self._labelled = list(by_label.values())

    def labelled(self, command: str | None) -> list[LabelledMoves]:
        """Without a command, the unseen moves that send something."""
        return [each for each in self._labelled if each.label.command == command]

    def moves(self, states: int, command: str | None) -> list[tuple[Label, Successors]]:
        return [(x.label, x.successors(states)) for x in self.labelled(command) if x.sources & states]

    def closure(self, states: int, too_early: frozenset[str]) -> Successors:
        """Adds all that unseen moves reach in silence. The timers in `too_early` do not run out."""
        known = self._closures.get((states, too_early))
        if known is None:
            if too_early not in self._silent:
                self._silent[too_early] = [_silent_moves(*each, too_early) for each in self._nodes]
            silent, reached, new, started = self._silent[too_early], states, states, set[str]()
            while new:
                before = reached
                for targets, timers in map(silent.__getitem__, _members(new)):
                    reached |= targets
                    started |= timers
                new = reached & ~before
            if len(self._closures) >= MOST_REMEMBERED:
                self._closures.clear()
            known = Successors(reached, frozenset(started), self.timers_in(states))
            self._closures[states, too_early] = known
        return known

    def timers_in(self, states: int) -> frozenset[str]:
        return frozenset(timer for timer, where in self.running.items() if where & states)


automaton_of = lru_cache(maxsize=64)(Automaton)


@lru_cache(maxsize=64)
def _explore(element: Element) -> list[_Node]:
    behaviour = Behaviour(element)
    booted = _reduced(behaviour.booted())
    states = list(dict.fromkeys((booted, booted._replace(level=None))))  # OP-06
    numbers = {state: number for number, state in enumerate(states)}
    inputs, nodes = _inputs(element), []
    labels: dict[Label, Label] = {}

    @cache
    def timers_of(machines: int) -> frozenset[str]:
        return frozenset(behaviour.space.running_timers(machines))

    @cache
    def steps(state: ElementState, given: Input) -> list[tuple[Label, ElementState, _Edge]]:
        found = []
        for reaction in behaviour.reactions(state, given):
            assert isinstance(reaction.state, ElementState)
            runs = timers_of(reaction.state.machines)
            started = runs.intersection(timer for timer, starts in reaction.timers if starts)
            label = _label(element, given, reaction.outputs)
            edge = _Edge(0, started, runs - started, reaction.taken, given)
            found.append((labels.setdefault(label, label), reaction.state, edge))
        return found

    for state in states:  # it grows meanwhile
        node = _Node(timers_of(state.machines), {})
        nodes.append(node)
        for given in (*inputs, *(("expiry", timer) for timer in sorted(node.running))):
            # Other inputs keep the count or clear it, so one count can stand for all. That halves the work.
            reads_count = given[0] == "wheel" or given[:2] == ("command", "UFL")
            for start in _counts(state) if reads_count else (state._replace(axles=1, level=1),):
                for label, following, edge in steps(start, given):
                    if reads_count:
                        following = _reduced(following)
                    elif following.axles:
                        following = following._replace(axles=state.axles, level=state.level)
                    elif following.level:
                        following = following._replace(level=0 if state.level == 0 else None)
                    if following not in numbers:
                        numbers[following] = len(states)
                        states.append(following)
                    node.edges.setdefault(label, []).append(_Edge(numbers[following], *edge[1:]))
    return nodes


def _label(element: Element, given: Input, outputs: tuple[Allowed, ...]) -> Label:
    command = str(given[1]) if given[2:] == ("interlocking",) else "report" if given == REPORT else None
    if isinstance(element, TrackCircuit) and not command:
        outputs = tuple(output._replace(optional=SAMPLED) for output in outputs)
    timer = str(given[1]) if given[0] == "expiry" else None
    return Label(command, timer, tuple(output for output in outputs if output.stream != Stream.MAINTAINER))


def _inputs(element: Element) -> list[Input]:
    inputs: list[Input] = [REPORT, ("failure", True), ("failure", False)]
    inputs += [("wheel", point, way) for point in element.point_ids for way in ("reference", "against")]
    inputs += [("wheel", point, "undefined") for point in element.point_ids[:1]]
    if isinstance(element, TrackCircuit):
        inputs += [(name, value) for name in ("occupied", "power") for value in (True, False)]
    if not isinstance(element, Tdp):
        inputs += [("command", command, source) for command, source in COMMANDS]
    if isinstance(element, AxleCounter) and element.sweeps:
        inputs.append(SWEPT)
    return inputs


def _reduced(state: ElementState) -> ElementState:
    count = max(_SMALLEST_COUNT, min(state.axles, LARGEST_COUNT))
    return state._replace(axles=count, level=count if state.level == state.axles else None)


def _counts(state: ElementState) -> Iterator[ElementState]:
    """The state itself, and one beyond it where it stands for many counts."""
    yield state
    if state.axles in (_SMALLEST_COUNT, LARGEST_COUNT):
        count = state.axles + (1 if state.axles > 0 else -1)
        yield state._replace(axles=count, level=None if state.level is None else count)


def _silent_moves(first: int, node: _Node, too_early: frozenset[str]) -> tuple[int, frozenset[str]]:
    """The states to which they lead, and the timers that they start."""
    silent = [
        edge
        for (command, timer, outputs), edges in node.edges.items()
        if not (command or timer in too_early or any(each.optional is None for each in outputs))
        for edge in edges
    ]
    targets = sum(1 << first + state for state in {edge.state for edge in silent})
    return targets, frozenset().union(*(edge.started for edge in silent))


@lru_cache(maxsize=2 * MOST_REMEMBERED)
def _successors(moves: LabelledMoves, states: int) -> Successors:
    edges = moves.edges_from(states)
    return Successors(
        sum(1 << state for state in {first + edge.state for first, edge in edges}),
        frozenset().union(*(edge.started for _, edge in edges)),
        frozenset().union(*(edge.kept for _, edge in edges)),
        frozenset.intersection(*(edge.taken for _, edge in edges)),
        frozenset(edge.given for _, edge in edges),
    )


def _members(states: int) -> Iterator[int]:
    bits = f"{states:b}"[::-1]
    number = bits.find("1")
    while number >= 0:
        yield number
        number = bits.find("1", number + 1)
