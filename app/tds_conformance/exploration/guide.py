"""Makes up the walks of one element. Hypothesis throws the dice, and the element's state loads them."""

from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from itertools import accumulate, count
from struct import unpack
from tempfile import TemporaryDirectory

from hypothesis import HealthCheck, Phase, Verbosity, given, seed, settings
from hypothesis import strategies as st
from hypothesis.configuration import set_hypothesis_home_dir

from tds_conformance.exploration.moves import (
    CLOSE,
    CONNECT,
    MOVES,
    POWER_ON,
    RESET,
    WAIT,
    Link,
    Move,
    recipes,
)
from tds_conformance.exploration.walk import Walk

MOVES_IN_A_WALK = 24
_WALKS_IN_A_BATCH = 100
_WELL_TRIED = 0.08  # the weight that is left to a move that has often been made in this state
_HOPELESS = 0.002
_SETTINGS = settings(
    max_examples=_WALKS_IN_A_BATCH,
    phases=[Phase.generate],
    database=None,
    deadline=None,
    verbosity=Verbosity.quiet,
    suppress_health_check=list(HealthCheck),
)
# A walk ends by showing what it has left behind.
_WAYS_OUT = {Link.OFF: [POWER_ON], Link.FALLBACK: [RESET], Link.MATCHED: [CLOSE], Link.UNEQUAL: [CLOSE]}


def walks(start: Walk, run_seed: int) -> Iterator[Walk]:
    """Endless, unless the bench can do nothing with the element. The same seed gives the same walks."""
    guide = _Guide(start)
    for batch in count():
        made = 0
        for dice in _throw(f"{run_seed}/{start.element.id}/{batch}"):
            if walk := guide.walk(dice):
                made += 1
                yield walk
        if not made:
            return


def _throw(name: str) -> list[tuple[int, ...]]:
    thrown: list[tuple[int, ...]] = []
    dice = MOVES_IN_A_WALK + 1

    @seed(name)
    @_SETTINGS
    @given(st.binary(min_size=2 * dice, max_size=2 * dice))
    def collect(data: bytes) -> None:
        thrown.append(unpack(f"<{dice}H", data))

    # Left alone, Hypothesis keeps a cache in the user's working folder.
    with TemporaryDirectory() as scratch:
        set_hypothesis_home_dir(scratch)
        try:
            collect()
        finally:
            set_hypothesis_home_dir(None)
    return thrown


class _Guide:
    def __init__(self, start: Walk) -> None:
        self._start = start
        self._recipes = recipes(start.element)
        self._moves = {link: [m for m in MOVES[type(start.element)] if link in m.links] for link in Link}
        self._weights: dict[Hashable, list[float]] = {}
        self._made: dict[Hashable, Counter[int]] = defaultdict(Counter)

    def walk(self, dice: tuple[int, ...]) -> Walk | None:
        walk = self._start.following(self._recipes[dice[0] % len(self._recipes)])
        for die in dice[1:]:
            if walk.closed or not (following := self._step(walk, die / 0x10000)):
                break
            walk = following
        return walk.following([*_WAYS_OUT.get(walk.link, ()), CONNECT, WAIT, CONNECT]).ended()

    def _step(self, walk: Walk, die: float) -> Walk | None:
        """A move that is new in this situation is the likeliest."""
        situation, moves = walk.situation, self._moves[walk.link]
        if situation not in self._weights:
            self._weights[situation] = [_fresh(move) for move in moves]
        weights, made = self._weights[situation], self._made[situation]
        left = weights[:]
        while (bounds := list(accumulate(left)))[-1]:
            place = bisect(bounds, die * bounds[-1])
            move = moves[place]
            if following := walk.after(move):
                made[place] += 1
                weights[place] = move.weight * _WELL_TRIED + _fresh(move) / (1 + made[place]) ** 2
                return following
            left[place] = 0
            if not made[place]:
                weights[place] = max(weights[place] / 4, move.weight * _HOPELESS)
        return None


def _fresh(move: Move) -> float:
    return float(move.weight**0.7)
