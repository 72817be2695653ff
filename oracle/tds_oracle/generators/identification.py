"""Tells the states of an element apart by what can be seen of them.

States that no moves tell apart count as one. For each state there are a few sequences of moves, to which
every other state answers differently under every accepted reading.
"""

from collections import defaultdict, deque
from collections.abc import Hashable
from typing import Any, NamedTuple

from tds_oracle.generators.state_graph import Essence, StateGraph, essence
from tds_oracle.generators.timed_model import IDLE, LATE, Moment, Move, Result, plain

_MOST_PAIRS_TRIED = 150  # in the search for moves that tell two states apart
_LONGEST_SEQUENCE = 12
_UNCERTAIN = 0  # the number of an answer that differs between readings


class Identification(NamedTuple):
    sequences: list[list[Move]]
    complete: bool  # they tell the state from every other


class Identifier:
    def __init__(self, graph: StateGraph) -> None:
        self._graph, self._model = graph, graph.model
        self._moves = [move for move in graph.model.moves if move != LATE] + [IDLE]
        self._roomiest: dict[Essence, Moment] = {}
        for moment in sorted(graph.moments, key=lambda moment: -min(moment.timers, default=(0,))[0]):
            self._roomiest.setdefault(essence(moment.state), moment)
        self.classes = self._minimise()  # the number of each state's class
        self._members = {number: self._roomiest[state] for state, number in reversed(self.classes.items())}
        self._known: dict[Hashable, Identification] = {}
        self._numbers: dict[Hashable, int] = {None: _UNCERTAIN}
        self._things: list[Any] = [None]  # by their numbers
        self._answers: dict[tuple[Move, int], dict[int, tuple[int, int, int]]] = defaultdict(dict)

    def of(self, moment: Moment) -> Identification:
        node = self._graph.node(moment)
        key = (node, essence(moment.state)) if node is not None else plain(moment)
        if key not in self._known:
            self._known[key] = self._identify(plain(moment))
        return self._known[key]

    def _minimise(self) -> dict[Essence, int]:
        table = {
            state: [self._model.play(moment, move) for move in self._moves]
            for state, moment in self._roomiest.items()
        }
        targets = {
            state: [each and essence(each.moment.state) for each in row] for state, row in table.items()
        }
        classes = _numbered(
            {state: tuple(each and each.seen for each in row) for state, row in table.items()}
        )
        while True:
            finer = _numbered(
                {
                    state: (
                        classes[state],
                        *(classes.get(target, classes[state]) if target else None for target in row),
                    )
                    for state, row in targets.items()
                }
            )
            if max(finer.values()) == max(classes.values()):
                return classes
            classes = finer

    def _identify(self, moment: Moment) -> Identification:
        own = self.classes.get(essence(moment.state))
        rivals = [self._number(other) for number, other in self._members.items() if number != own]
        sequences, complete = [], own is not None
        while rivals:
            sequence, left = self._sequence(moment, rivals)
            if len(left) == len(rivals):
                complete, left = False, left[1:]
            else:
                sequences.append(sequence)
            rivals = left
        return Identification(sequences, complete)

    def _sequence(self, moment: Moment, rivals: list[int]) -> tuple[list[Move], list[int]]:
        """Moves that rule out many of the rivals, with the rivals that they leave."""
        sequence: list[Move] = []
        present = dict(enumerate(rivals))
        ruled_out: set[int] = set()
        while present and len(sequence) < _LONGEST_SEQUENCE:
            tried = {move: self._after(moment, present, move) for move in self._moves}
            scores = {
                move: 3 * len(after[2]) - 2 * (len(present) - len(after[1]) - len(after[2]))
                for move, after in tried.items()
                if after and after[2]
            }
            best = max(scores, key=scores.__getitem__, default=None)
            moves = (
                [best]
                if best and (scores[best] > 0 or len(present) == 1)
                else self._way_apart(moment, next(iter(present.values())))
            )
            if not moves:
                if not sequence:
                    break
                del present[next(iter(present))]
            for move in moves:
                after = self._after(moment, present, move)
                assert after
                moment, present, told_apart = after
                ruled_out |= told_apart
                sequence.append(move)
        return sequence, [rival for place, rival in enumerate(rivals) if place not in ruled_out]

    def _after(
        self, moment: Moment, rivals: dict[int, int], move: Move
    ) -> tuple[Moment, dict[int, int], set[int]] | None:
        """Where the move leads, the rivals that may be told apart later, and those that it rules out."""
        own = self._model.play(moment, move)
        if own is None or own.seen is None:
            return None
        own_seen, own_state, _ = self._answer(own)
        answers = self._answers[move, own.ms if move[0] == "wait" else 0]
        left, told_apart = {}, set()
        for place, rival in rivals.items():
            if rival not in answers:
                answers[rival] = self._answer(self._same_move(self._things[rival], move, own))
            seen, state, following = answers[rival]
            if seen == own_seen:
                if state != own_state:
                    left[place] = following
            elif seen != _UNCERTAIN:
                told_apart.add(place)
        return own.moment, left, told_apart

    def _answer(self, result: Result) -> tuple[int, int, int]:
        number = self._number
        return number(result.seen), number(essence(result.moment.state)), number(result.moment)

    def _number(self, thing: Hashable) -> int:
        """The search compares millions of answers and states, which is much faster by number."""
        number = self._numbers.setdefault(thing, len(self._things))
        if number == len(self._things):
            self._things.append(thing)
        return number

    def _same_move(self, rival: Moment, move: Move, own: Result) -> Result:
        if move[0] == "wait":
            return self._model.wait(rival, own.ms)
        unchanged = Result(rival, ((), (), ()) if move[0] in ("failure", "occupied", "power") else None)
        return self._model.play(rival, move) or unchanged

    def _way_apart(self, moment: Moment, rival: int) -> list[Move]:
        def states(own: Moment, other: int) -> Hashable:
            return essence(own.state), essence(self._things[other].state)

        queue: deque[tuple[Moment, int, list[Move]]] = deque([(moment, rival, [])])
        seen = {states(moment, rival)}
        while queue and len(seen) < _MOST_PAIRS_TRIED:
            moment, rival, way = queue.popleft()
            for move in self._moves:
                if after := self._after(moment, {0: rival}, move):
                    if after[2]:
                        return [*way, move]
                    if after[1] and (pair := states(after[0], after[1][0])) not in seen:
                        seen.add(pair)
                        queue.append((after[0], after[1][0], [*way, move]))
        return []


def _numbered(signatures: dict[Essence, Hashable]) -> dict[Essence, int]:
    numbers: dict[Hashable, int] = {}
    return {state: numbers.setdefault(signature, len(numbers)) for state, signature in signatures.items()}
