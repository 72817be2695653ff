"""The states of one element that its timer values and the bench allow, and the shortest ways between them."""

from array import array
from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

from tds_model.behaviour import ElementState
from tds_model.sweep_rule import Sweep
from tds_oracle.generators.timed_model import LATE, Moment, Move, TimedModel, plain

COUNTS = range(-1, 4)
_MOST_REMEMBERED = 2000
_NO_WAY = 2**16 - 1
_MOST_ROOM = 2  # stimuli without an answer that still fit before the next timer ends


class Essence(NamedTuple):
    """A state without what only shows in a field of a telegram: the stored trigger, for example."""

    machines: int
    axles: int
    sweep: Sweep
    shunted: bool


def essence(state: ElementState) -> Essence:
    return Essence(state.machines, state.axles, state.sweep, state.shunted)


class Edge(NamedTuple):
    move: Move
    target: int
    certain: bool  # every reading and every permitted delay leads there


Effect = dict[int, list[Move]]
"""For each node at which it can happen, the moves that make it happen."""


class _EffectKind(NamedTuple):
    cause: Hashable
    shown: tuple[Hashable, ...]
    process: Hashable  # of a section: counting, or a stage of a sweep
    delaying: bool  # a notification delay runs before or after it


class StateGraph:
    """A node is a state with the order of its timers and the room that they leave."""

    def __init__(self, model: TimedModel) -> None:
        self.model = model
        self.moments: list[Moment] = []  # for each node, the first that was met
        self.edges: list[list[Edge]] = []
        self._nodes: dict[Hashable, int] = {}
        self._distances: dict[frozenset[int], Sequence[int]] = {}
        for state in (model.behaviour.booted(), model.behaviour.cleared()):
            self._add(Moment(state))
        for moment in self.moments:  # it grows on the way
            results = ((move, model.play(moment, move)) for move in model.moves)
            self.edges.append(
                [
                    Edge(move, self._add(result.moment), result.seen is not None)
                    for move, result in results
                    if result and self.within_bounds(result.moment.state)
                ]
            )
        self.node = lru_cache(_MOST_REMEMBERED)(self._node)
        self.moves_towards = lru_cache(_MOST_REMEMBERED)(self._moves_towards)
        self._distances_to_node = lru_cache(None)(lambda node: self._distances_to(frozenset((node,))))

    @staticmethod
    def within_bounds(state: ElementState) -> bool:
        return state.axles in COUNTS and state.sweep.balance in COUNTS

    def _node(self, moment: Moment) -> int | None:
        """A count beyond the bounds is taken for the nearest one within them."""
        state = moment.state
        if state.axles not in COUNTS:
            moment = moment._replace(state=state._replace(axles=max(COUNTS[0], min(state.axles, COUNTS[-1]))))
        return self._nodes.get(self._key(moment))

    @cached_property
    def timers(self) -> list[str]:
        keys = {key for moment in self.moments for _, key in moment.timers}
        return sorted(filter(self.model.behaviour.timer_ms, keys))

    def running(self, timer: str) -> frozenset[int]:
        return self._running[timer]

    @cached_property
    def _running(self) -> dict[str, frozenset[int]]:
        timers = [{key for _, key in moment.timers} for moment in self.moments]
        return {
            timer: frozenset(node for node, keys in enumerate(timers) if timer in keys)
            for timer in self.timers
        }

    @cached_property
    def effects(self) -> list[Effect]:
        """The kinds of thing that can happen, such as "a wheel breaks the sweep"."""
        return list(self._effects.values())

    @cached_property
    def main_effects(self) -> list[Effect]:
        """Few of them, with which each input has an effect and each telegram is sent."""
        chosen, seen = [], set[Hashable]()
        for kind, effect in self._effects.items():
            if not seen >= (shows := {kind.cause, *kind.shown}):
                seen |= shows
                chosen.append(effect)
        return chosen

    @cached_property
    def _effects(self) -> dict[_EffectKind, Effect]:
        effects: dict[_EffectKind, Effect] = defaultdict(lambda: defaultdict(list))
        for node, edges in enumerate(self.edges):
            for move, _, _ in edges:
                if kind := self._effect_kind(node, move):
                    effects[kind][node].append(move)
        return effects

    def _effect_kind(self, node: int, move: Move) -> _EffectKind | None:
        model, moment = self.model, self.moments[node]
        given = ("expiry", moment.timers[0][1]) if move[0] == "wait" else model.input(move, moment.state)
        after, reactions = model.react(moment, given)
        unchanged = after.state.machines == moment.state.machines and not reactions[0].timers
        if move == LATE or (unchanged and move[1:2] != ("UFL",)):
            return None
        shown = tuple(each.state[:1] or each.details for each in reactions[0].outputs)
        counts_axles = model.behaviour.kind == "axle_counter"
        return _EffectKind(
            move[:2] if move[0] == "wheel" else given[:2],
            shown[-1:] if move[0] == "command" else shown,
            model.behaviour.value(moment.state, "process") if counts_axles else node,
            any(key == "notification_delay_ms" for _, key in (*moment.timers, *after.timers)),
        )

    def _moves_towards(self, node: int, goal: frozenset[int]) -> list[Move]:
        """Those that begin a shortest way. A way that is certain counts as shorter than any other."""
        distances = self._distances_to(goal)
        closer = [edge for edge in self.edges[node] if distances[edge.target] < distances[node] < _NO_WAY]
        closer = [edge for edge in closer if edge.certain] or closer
        nearest = min((distances[edge.target] for edge in closer), default=0)
        return [edge.move for edge in closer if distances[edge.target] == nearest]

    def nearest(self, node: int | None, goals: Iterable[int]) -> int:
        return min(goals, key=lambda goal: self._distances_to_node(goal)[node or 0])

    def _distances_to(self, goal: frozenset[int]) -> Sequence[int]:
        if goal not in self._distances:
            distances = dict.fromkeys(goal, 0)
            for sources, penalty in zip(self._sources, (0, 100), strict=True):
                queue = deque(distances)
                while queue:
                    node = queue.popleft()
                    for source in sources[node]:
                        if source not in distances:
                            distances[source] = max(distances[node], penalty) + 1
                            queue.append(source)
            self._distances[goal] = array("H", (distances.get(n, _NO_WAY) for n in range(len(self.moments))))
        return self._distances[goal]

    @cached_property
    def _sources(self) -> tuple[list[list[int]], list[list[int]]]:
        """For each node, from where a certain move leads to it, and from where any move does."""
        certain, every = ([dict[int, None]() for _ in self.moments] for _ in range(2))
        for node, edges in enumerate(self.edges):
            for edge in edges:
                for sources in (certain, every) if edge.certain else (every,):
                    sources[edge.target][node] = None
        return [list(each) for each in certain], [list(each) for each in every]

    def _add(self, moment: Moment) -> int:
        key = self._key(moment)
        if key not in self._nodes:
            self._nodes[key] = len(self.moments)
            self.moments.append(plain(moment))
        return self._nodes[key]

    def _key(self, moment: Moment) -> Hashable:
        timers = moment.timers
        room = min(_MOST_ROOM, timers[0][0] // (self.model.silence_ms + 20)) if timers else 0
        late = bool(timers) and self.model.play(plain(moment), LATE) is None and len(timers) == 1
        return (
            essence(moment.state),
            tuple(key for _, key in timers),
            room,
            late,
            moment.silent_wheel if room == 0 else None,
        )
