"""Judges one element over all PDI connections of a capture."""

from bisect import bisect_left
from dataclasses import dataclass, field

from tds_core.first_deviation import ElementKind
from tds_core.profile import Element
from tds_model.allowed import Stream
from tds_model.inputs import COMMANDS
from tds_oracle.sci_only.automaton import automaton_of
from tds_oracle.sci_only.configurations import claimed, every_configuration, reduced, timers_of
from tds_oracle.sci_only.dead_ends import Blame, DeadEnd
from tds_oracle.sci_only.observations import COMMAND_STREAM, STREAMS, Cursor, Observed, telegrams_before
from tds_oracle.sci_only.proven import ProvenFacts
from tds_oracle.sci_only.search import CursorSearch, Knowledge, Position, TooManyPositions

MOST_DEVIATIONS = 200  # of one element; the rest of its telegrams is not judged
_EVERY_COMMAND = frozenset(command for command, source in COMMANDS if source == "interlocking")
_START: Cursor = (0,) * (COMMAND_STREAM + 1)


@dataclass(slots=True)
class ElementResult:
    kind: ElementKind
    configurations: list[Element]  # those that explain every connection
    blames: list[Blame] = field(default_factory=list)
    proven: ProvenFacts = field(default_factory=ProvenFacts)
    judged: int = 0  # telegrams that it sent
    unjudged: int = 0


def judge_declared(
    element: Element, kind: ElementKind, sessions: list[Observed], grace_ms: int
) -> ElementResult:
    knowledge = Knowledge(grace_ms, timers=timers_of(element))
    return _judge(element.id, kind, (reduced(element),), sessions, knowledge)


def judge_undeclared(
    name: str, kind: ElementKind, sessions: list[Observed], grace_ms: int, *, unchanged: bool
) -> ElementResult:
    """A command that was carried out once is configured, if the device's configuration is `unchanged`."""
    configurations = every_configuration(kind)
    # Each automaton takes a while to derive. What the commonest configurations explain needs no other.
    for count in sorted({1, 2, len(configurations)}):
        candidates, hurried = configurations[:count], count < len(configurations)
        result = _judge(name, kind, candidates, sessions, Knowledge(grace_ms, _EVERY_COMMAND), hurried)
        configured = claimed(result.proven.executed)
        if configured and unchanged and not (hurried and result.blames):
            knowledge = Knowledge(grace_ms, _EVERY_COMMAND - configured)
            result = _judge(name, kind, candidates, sessions, knowledge, hurried)
        if not result.blames:
            break
    return result


def learn(name: str, kind: ElementKind, sessions: list[Observed], grace_ms: int) -> ElementResult:
    """Narrows down the configuration, and measures the timers."""
    knowledge = Knowledge(grace_ms, _EVERY_COMMAND, measure_timers=True)
    return _judge(name, kind, every_configuration(kind), sessions, knowledge)


def _judge(
    name: str,
    kind: ElementKind,
    configurations: tuple[Element, ...],
    sessions: list[Observed],
    knowledge: Knowledge,
    stop_at_first: bool = False,
) -> ElementResult:
    search, result = (
        CursorSearch(automaton_of(configurations), knowledge),
        ElementResult(kind, list(configurations)),
    )
    named = configurations[0].model_copy(update={"id": name})
    for observed in sessions:
        search.observed = observed
        judged = _judge_session(search, named, result, 1 if stop_at_first else MOST_DEVIATIONS)
        result.judged += judged
        result.unjudged += sum(len(observed.streams[stream]) for stream in STREAMS) - judged
    return result


def _judge_session(search: CursorSearch, element: Element, result: ElementResult, most_blames: int) -> int:
    """After a deviation, anything is possible again. Returns how many telegrams were judged."""
    observed, judged = search.observed, 0
    cursor, unknown_until = _START, observed.unknown_until
    while len(result.blames) < most_blames and sum(cursor) < len(observed):
        starts: list[Position] = []
        try:
            starts = (
                search.after_report()
                if unknown_until is None
                else search.after_unknown(cursor, unknown_until)
            )
            if not starts:
                came = observed.streams[Stream.STATUS][0]
                blame = DeadEnd(search, element, [search.anywhere(_START)]).unexplained(came, "report")
                result.blames.append(blame)
                cursor, unknown_until, judged = (1, *_START[1:]), came.late, judged + 1
                continue
            skipped = 0 if unknown_until is None else telegrams_before(starts[-1].cursor)
            visited, explained = search.run(starts)
        except TooManyPositions as error:
            cursor, unknown_until = error.deepest.cursor, search.latest_move(error.deepest.cursor)
            cursor = _past(observed, cursor, unknown_until)
            continue
        deepest = [each for each in visited if sum(each.cursor) == sum(visited[-1].cursor)]
        proven = deepest[0].proven
        for position in deepest[1:]:
            proven = proven.either(position.proven)
        result.proven = result.proven.both(proven)
        if explained:
            possible = search.automaton.configurations
            result.configurations = [
                each for each in result.configurations if possible[each] & deepest[0].states
            ]
            return judged + telegrams_before(deepest[0].cursor) - skipped
        dead_end = DeadEnd(search, element, visited)
        result.blames.append(dead_end.blame())
        unknown_until = max(result.blames[-1].violation.at, result.blames[-1].observation.late)
        cursor = _past(observed, dead_end.position.cursor, unknown_until)
        judged += max(0, telegrams_before(cursor) - skipped)
    return judged


def _past(observed: Observed, cursor: Cursor, time: float) -> Cursor:
    """The cursor after all that came by this time."""
    return tuple(
        bisect_left(stream, True, lo=at, key=lambda each: each.late > time)
        for stream, at in zip(observed.streams, cursor, strict=True)
    )
