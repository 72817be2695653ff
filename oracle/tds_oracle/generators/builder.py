"""Writes the steps of one test, and follows where they lead on a device that answers at once."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from random import Random

from tds_core.profile import Element
from tds_core.test_steps import COMMAND, CONNECT, REPEAT, SEND, WAIT, TestStep, longest_pause_ms
from tds_model.behaviour import Input
from tds_model.inputs import COMMANDS
from tds_oracle.generators.bench import TestBench
from tds_oracle.generators.identification import Identifier
from tds_oracle.generators.state_graph import Effect, StateGraph
from tds_oracle.generators.timed_model import (
    AXLE_GAP_MS,
    EXPIRE,
    IDLE,
    LATE_MS,
    Moment,
    Move,
    TimedModel,
    plain,
)

_LONGEST_WAY = 25
_MS_FOR_A_REPEATED_STEP = 10
_SHARE_OF_FAR_NODES = 0.35


class ElementPlan:
    """All that is worked out once for an element, and only when a test needs it."""

    def __init__(self, element: Element, bench: TestBench) -> None:
        self.model = TimedModel(element, bench)
        self._graph: StateGraph | None = None
        self._identifier: Identifier | None = None

    @property
    def graph(self) -> StateGraph:
        self._graph = self._graph or StateGraph(self.model)
        return self._graph

    @property
    def identifier(self) -> Identifier:
        self._identifier = self._identifier or Identifier(self.graph)
        return self._identifier


@lru_cache(maxsize=128)
def _plan(bench: TestBench, element: str) -> ElementPlan:
    return ElementPlan(bench.profile.elements[element], bench)


class Builder:
    def __init__(self, bench: TestBench, random: Random) -> None:
        self.bench, self.random = bench, random
        self.steps: list[TestStep] = []
        self.connected, self.running = True, True
        self.given: list[tuple[Moment, Input]] = []  # the inputs of the last move, with where each was given
        self._moments: dict[str, Moment] = {}
        self._started: dict[tuple[str, str], int] = {}  # the step that started each timer
        self._booted = False
        if bench.virtual and bench.can_restart:
            self.restart()  # it costs nothing there, and makes a failure repeatable
        self._opening_steps = len(self.steps)

    @property
    def has_written(self) -> bool:
        return len(self.steps) > self._opening_steps

    def plan(self, element: Element) -> ElementPlan:
        return _plan(self.bench, element.id)

    def moment(self, element: Element) -> Moment:
        if element.id not in self._moments:
            behaviour = self.plan(element).model.behaviour
            self._moments[element.id] = plain(
                Moment(behaviour.booted() if self._booted else behaviour.cleared())
            )
        return self._moments[element.id]

    def time_left(self, element: Element) -> dict[str, int]:
        """Of each timer that runs."""
        return {timer: left for left, timer in self.moment(element).timers}

    def possible(self, element: Element, moves: Iterable[Move] | None = None) -> list[Move]:
        model, moment = self.plan(element).model, self.moment(element)
        return [move for move in (model.moves if moves is None else moves) if model.play(moment, move)]

    def changes_state(self, element: Element, move: Move) -> bool:
        result = self.plan(element).model.play(self.moment(element), move)
        return result is not None and result.moment.state != self.moment(element).state

    def do(self, element: Element, move: Move, gap_ms: int | None = None, point: str | None = None) -> None:
        model, moment = self.plan(element).model, self.moment(element)
        self.given = []
        if move == IDLE:
            self.wait(model.idle_ms)
        elif move[0] == "wait":
            if moment.timers:
                self.wait_for(element, moment.timers[0][1], 0 if move == EXPIRE else LATE_MS)
        else:
            result = model.play(moment, move)
            if move[0] == "wheel":
                point = (
                    (result and result.hurried and self._hurry(model, move))
                    or point
                    or self._point(model, move)
                )
            self._give(model, model.input(move, moment.state, point), gap_ms)

    def wait_for(self, element: Element, timer: str, before_ms: int = 0) -> None:
        """Until the timer ends, or until so long before that."""
        model, moment = self.plan(element).model, self.moment(element)
        left = self.time_left(element)[timer]
        since = len(self.steps) - self._started[element.id, timer]
        self.steps.append(
            TestStep(WAIT, {"ms": max(0, model.behaviour.timer_ms(timer) - before_ms), "since": since})
        )
        if not before_ms:
            self.given = [(moment, ("expiry", timer))]
            left += model.answer_ms if self.connected and model.wait(moment, left).seen else model.silence_ms
        self._pass(max(0, left - before_ms))

    def wait(self, ms: int) -> None:
        self.add(TestStep(WAIT, {"ms": ms}), ms)

    def add(self, step: TestStep, takes_ms: int = 0) -> None:
        self.steps.append(step)
        self._pass(takes_ms)

    def repeat(self, start: int, times: int) -> None:
        """The steps from `start` on. They have to end where they began, or to differ only in the count."""
        if times > 0 and len(self.steps) > start:
            if not self.steps[-1].gap_ms:  # or a simulation could get all of them in one instant
                pause_ms = _MS_FOR_A_REPEATED_STEP * (len(self.steps) - start)
                self.add(TestStep(WAIT, {"ms": pause_ms}), pause_ms * times)
            self.steps.append(TestStep(REPEAT, {"steps": len(self.steps) - start, "times": times}))

    def add_axles(self, element: Element, axles: int) -> None:
        """Takes account of wheels that were repeated."""
        state = self.moment(element).state
        self._moments[element.id] = plain(
            self.moment(element)._replace(state=state._replace(axles=state.axles + axles))
        )

    def go_to(self, element: Element, goal: frozenset[int]) -> bool:
        """Along a shortest way to one of these nodes of its graph."""
        graph = self.plan(element).graph
        for _ in range(_LONGEST_WAY):
            node = graph.node(self.moment(element))
            if node in goal:
                return True
            moves = self.possible(element, [] if node is None else graph.moves_towards(node, goal))
            if not moves and node is not None and not self.moment(element).timers:
                after_boot = 0 in goal or graph.moves_towards(0, goal)
                if not (self.bench.virtual and self.bench.can_restart and after_boot):
                    return False
                self.restart()
            else:
                moves = moves or self.possible(element, [EXPIRE]) or self.possible(element)
                self.do(element, self.random.choice(moves))
        return False

    def go_near(self, element: Element, goal: frozenset[int]) -> bool:
        """Goes to a node without a timer from which one move leads to the goal."""
        graph = self.plan(element).graph
        resting = [node for node, moment in enumerate(graph.moments) if not moment.timers]
        near = frozenset(node for node in resting if any(edge.target in goal for edge in graph.edges[node]))
        return self.go_to(element, near)

    def cause(self, element: Element, effect: Effect, gap_ms: int | None = None) -> bool:
        """Goes to the nearest node at which it can happen, and makes it happen."""
        if not self.go_to(element, frozenset(effect)):
            return False
        node = self.plan(element).graph.node(self.moment(element))
        assert node is not None
        self.do(element, self.random.choice(effect[node]), gap_ms)
        return True

    def any_effect(self, element: Element) -> Effect:
        return self.varied(self.random.choice(self.plan(element).graph.effects or [{}]))

    def varied(self, effect: Effect) -> Effect:
        """Often at one node only, since the nearest always has the same count and the same timers."""
        if effect and self.random.random() < _SHARE_OF_FAR_NODES:
            node = self.random.choice(list(effect))
            return {node: effect[node]}
        return effect

    def change_both_inputs(self, circuit: Element) -> bool:
        """Of a track circuit with a POM, in one operation of the bench. False for any other element."""
        moves = [move for move in self.possible(circuit) if move[0] in ("occupied", "power")]
        if len(moves) < 2:
            return False
        for move in moves:
            self.do(circuit, move, gap_ms=0)
        first, second = self.steps[-2:]
        self.steps[-2:] = []
        step = TestStep("track_circuit", {**first.arguments, **second.arguments})
        self.add(step, longest_pause_ms(step, self.bench.profile))
        return True

    def command_circuit(self, circuit: Element) -> None:
        """A track circuit takes no command. It may ignore one, reject it or reset the connection (OP-18)."""
        command = self.random.choice([name for name, source in COMMANDS if source == "interlocking"])
        gap_ms = self.bench.profile.sci.grace_ms + 100
        self.add(TestStep(COMMAND, {"section": circuit.id, "command": command}, gap_ms), gap_ms)
        self.connect()

    def identify(self, element: Element) -> None:
        """One of the sequences that tell its state from others."""
        moment, plan = self.moment(element), self.plan(element)
        if plan.graph.node(moment) is not None and plan.graph.within_bounds(moment.state):
            self.play(element, self.random.choice(plan.identifier.of(moment).sequences or [[]]))

    def play(self, element: Element, moves: Sequence[Move]) -> None:
        for move in moves:
            self.do(element, move)

    def let_timers_end(self, element: Element) -> None:
        while self.possible(element, [EXPIRE]):
            self.do(element, EXPIRE)

    def go_down(self, op: str) -> None:
        """`op` is reset, power or fallback."""
        self.steps.append(TestStep(op, {"on": False} if op == "power" else {}))
        self.connected = self.running = False
        self._booted = True
        for name, moment in self._moments.items():
            behaviour = self.plan(self.bench.profile.elements[name]).model.behaviour
            conditions: list[Input] = [("failure", behaviour.value(moment.state, "failure"))]
            if behaviour.kind == "track_circuit":
                conditions += [
                    ("occupied", moment.state.shunted),
                    ("power", not behaviour.value(moment.state, "power_failure")),
                ]
            self._moments[name] = plain(Moment(behaviour.booted(*conditions)))

    def switch_on(self) -> None:
        self.steps.append(TestStep("power", {"on": True}))

    def close(self) -> None:
        self.steps.append(TestStep(SEND, {"telegram": "a close: normal close"}, 0))
        self.connected = False

    def connect(self) -> None:
        self.steps.append(TestStep(CONNECT))
        self.connected = self.running = True

    def restart(self, op: str = "reset") -> None:
        op = op if op in self.bench.ops else ({"reset", "power"} - {op}).pop()
        self.go_down(op)
        if op == "power":
            self.switch_on()
        self.connect()

    def _point(self, model: TimedModel, move: Move) -> str:
        points = model.points(move, self.moment(model.element).state)
        like_first = [
            point for point in points if self.bench.is_shared(point) == self.bench.is_shared(points[0])
        ]
        return self.random.choice(like_first)

    def _hurry(self, model: TimedModel, move: Move) -> str | None:
        """Lets a wheel follow the last one at once, and returns their point. There they keep their order."""
        last = self.steps[-1]
        if last.op != "wheel" or last.arguments["point"] not in model.points(
            move, self.moment(model.element).state
        ):
            return None
        saved_ms = (model.silence_ms if last.gap_ms is None else last.gap_ms) - AXLE_GAP_MS
        if saved_ms > 0:
            self.steps[-1] = last._replace(gap_ms=AXLE_GAP_MS)
            for name, moment in self._moments.items():
                self._moments[name] = moment._replace(
                    timers=tuple((left + saved_ms, key) for left, key in moment.timers)
                )
        return str(last.arguments["point"])

    def _give(self, model: TimedModel, given: Input, gap_ms: int | None) -> None:
        step, answered = model.step(given), self.connected
        reached = self.bench.profile.at_point[str(given[1])] if given[0] == "wheel" else [model.element]
        self.given = [(self.moment(model.element), given)]
        for element in reached if self.running or given[0] in ("failure", "occupied", "power") else ():
            at_once = self.plan(element).model.at_once(self.moment(element), given)
            for timer in at_once.started:
                self._started[element.id, timer] = len(self.steps)
            answered = answered and at_once.answered
            self._moments[element.id] = at_once.moment
        if gap_ms is None and len(reached) > 1:
            gap_ms = model.silence_ms  # whether a neighbour answers depends on where other tests left it
        pause_ms = model.answer_ms if answered else model.pause_ms(given)
        if gap_ms is None:
            self.add(step, pause_ms)
        else:
            self.add(TestStep(step.op, step.arguments, gap_ms), gap_ms)
        if given[0] == "wheel" and not (answered and gap_ms is None):
            permitted = next(
                (p.sweep_permitted for p in getattr(model.element, "points", ()) if p.id == given[1]), True
            )
            self._moments[model.element.id] = self.moment(model.element)._replace(silent_wheel=permitted)

    def _pass(self, ms: int) -> None:
        for name, moment in self._moments.items():
            if moment.timers and ms:
                model = self.plan(self.bench.profile.elements[name]).model
                self._moments[name] = plain(model.wait(moment, ms).moment)
            elif moment.silent_wheel is not None:
                self._moments[name] = moment._replace(silent_wheel=None)
