"""Makes a failing walk short, by leaving moves out and by putting plainer ones in their place."""

from collections.abc import Callable, Hashable, Iterator

from tds_conformance.exploration.moves import CLOSE, MOVES, RESET, WAIT, Link, Move
from tds_conformance.exploration.walk import Line, Walk


def shorter_walks(start: Walk, walk: Walk, fails: Callable[[Walk], bool], most_trials: int) -> Iterator[Walk]:
    """Yields each improvement. The model writes every candidate afresh, so each is a sound scenario."""
    tried: set[tuple[Line, ...]] = set()
    while True:
        for candidate in _likeliest_first(start, walk):
            if len(tried) >= most_trials:
                return
            if candidate.lines not in tried:
                tried.add(candidate.lines)
                if fails(candidate):
                    break
        else:
            return
        walk = candidate
        yield walk


def _likeliest_first(start: Walk, walk: Walk) -> Iterator[Walk]:
    """Those that end with the same move in the same situation, since a trial on a real device is slow."""
    others = []
    for moves in _candidates(list(walk.moves), MOVES[type(walk.element)]):
        candidate = start.following(moves).ended()
        if candidate and _size(candidate) < _size(walk):
            if _ending(candidate) == _ending(walk):
                yield candidate
            else:
                others.append(candidate)
    yield from others


def _ending(walk: Walk) -> Hashable:
    return walk.parent and walk.parent.situation, walk.moves[-1]


def _size(walk: Walk) -> tuple[int, int, int]:
    return len(walk.moves), len(walk.lines), sum(len(line.text) for line in walk.lines)


def _candidates(moves: list[Move], known: tuple[Move, ...]) -> Iterator[list[Move]]:
    """The boldest first."""
    count = len(moves)
    for length in range(count - 1, 0, -1):
        for first in range(count - length + 1):
            yield moves[:first] + moves[first + length :]
    for first in range(count):
        for second in range(first + 2, count):
            yield moves[:first] + moves[first + 1 : second] + moves[second + 1 :]
    # A short way to the same state often shares no move with the long one.
    wheels = [move for move in known if move.text.startswith("a wheel") and move.weight >= 3]
    openings = [[one, *rest] for one in wheels for rest in ([], [WAIT], *([other] for other in wheels))]
    for length in range(count - 1, 1, -1):
        yield from ([*opening, *moves[length:]] for opening in openings if len(opening) < length)
    for place, move in enumerate(moves):
        plainer = [other for other in known if other != move and move.text.startswith(other.text)]
        plainer += [CLOSE, RESET] if move.leads_to not in (None, Link.ESTABLISHED) else wheels
        for other in plainer:
            yield [*moves[:place], other, *moves[place + 1 :]]
            yield [*moves[:place], other, *moves[place + 2 :]]
