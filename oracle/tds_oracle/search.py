"""Follows every way in which a correct state machine could have produced what was observed.

A *configuration* is one such way: the machine's state, the inputs that it has noticed, its timers, and the
telegrams that it owes. The rules are these:

1. Each input belongs to a channel. Order holds within a channel only, and every input has a deadline.
2. A timer runs from the stimulus that started it, and may run late by a tolerance.
3. A move is a channel's next input or an expiry. It has to be possible before every deadline that is open.
4. Moves are made only when a telegram needs one, or when a deadline has passed.

The device is wrong when no configuration is left.
"""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace
from math import inf
from typing import Any, NamedTuple

from tds_core.ports import Interval
from tds_core.telegrams import Telegram
from tds_model.allowed import Allowed, Stream
from tds_model.behaviour import Input, Reaction

MOST_CONFIGURATIONS = 3000  # looked at for one event


class TooAmbiguous(Exception):
    """Too many orders of the inputs are possible to follow them all."""


@dataclass(slots=True, eq=False)
class Connection:
    """What the life of a connection means for the telegrams that are owed on it."""

    held_until: float = -inf  # response times run from here at the earliest
    completed: float = -inf  # statuses caused before it may be combined into one (OP-26)
    ended: Interval | None = None  # what was not yet due by then may never come
    replaced: bool = False  # nothing more can come on it


@dataclass(slots=True, eq=False)
class Given:
    """An input as the bench or the interlocking gave it."""

    inputs: tuple[Input, ...]  # the device may take it for any one of these
    at: Interval
    deadline: float
    may_be_lost: bool = False
    is_level: bool = False  # it may go unnoticed if the next one comes before its deadline
    untimed: bool = False  # its answers have the grace, whatever their kind
    unheard: bool = False  # its answers may have gone unobserved
    after: "Given | None" = None  # an input of another channel that is noticed first
    opens: Connection | None = None  # answers go to this connection from here on
    next: "Given | None" = None


class RunningTimer(NamedTuple):
    key: str
    started: Interval
    ms: int
    deadline: float


class Owed(NamedTuple):
    allowed: Allowed
    cause: Input
    at: Interval  # of the stimulus, or of the expiry if the timer were exact
    limit_ms: float
    connection: Connection | None
    taken: frozenset[str]
    optional: bool
    combines: bool  # a status that follows in time may take its place
    preceded_by: Telegram | None = None  # a status that may have come on the way to it (OP-07)

    @property
    def due(self) -> float:
        held_until = self.connection.held_until if self.connection else -inf
        return max(self.at.late, held_until) + self.limit_ms

    @property
    def dispensable(self) -> bool:
        ended = self.connection and self.connection.ended
        return self.optional or bool(ended and self.due >= ended.early)


@dataclass(slots=True, eq=False)
class Configuration:
    state: Hashable
    noticed: tuple[Given, ...]  # the last input of each channel that it has dealt with
    timers: tuple[RunningTimer, ...] = ()
    owed: tuple[Owed, ...] = ()
    connection: Connection | None = None
    earliest: float = -inf  # of its last move
    path: Any = None  # its moves, as nested (earlier moves, state, input)

    @property
    def future(self) -> Hashable:
        """Equal for two that can go on alike, but for the time of their last move."""
        return self.state, self.noticed, self.timers, self.owed, self.connection

    def owing(self, owed: tuple[Owed, ...]) -> "Configuration":
        return Configuration(
            self.state, self.noticed, self.timers, owed, self.connection, self.earliest, self.path
        )


class Match(NamedTuple):
    surely_in_time: bool
    perhaps_intermediate: bool


class Search:
    def __init__(
        self,
        reactions: Callable[[Any, Input], tuple[Reaction, ...]],
        timer_window: Callable[[str], tuple[int, int]],
        grace_ms: int,
        *,
        combines: bool = False,
        hears_maintainer: bool = False,
    ) -> None:
        """With `combines`, the machine samples its inputs, so a status may take the place of the last."""
        self._reactions, self._timer_window = reactions, timer_window
        self._grace_ms, self._combines, self._hears_maintainer = grace_ms, combines, hears_maintainer
        self.configurations: list[Configuration] = []  # none while the state is unknown
        self.unmet: list[Owed] = []  # why the last configurations were given up
        self.last_status: Telegram | None = None
        self.next_deadline = inf
        self._channels: dict[Hashable, int] = {}
        self._last: list[Given] = []
        self._last_place: int | None = None

    def start(self, states: list[Any], connection: Connection | None) -> None:
        self._channels, self._last, self._last_place, self.next_deadline = {}, [], None, inf
        self.configurations = [Configuration(state, (), connection=connection) for state in states]

    def give(self, channel: Hashable, given: Given) -> None:
        place = self._channels.get(channel)
        if place is None:
            place = self._channels[channel] = len(self._last)
            self._last.append(first := Given((), given.at, inf))
            self.configurations = [replace(c, noticed=(*c.noticed, first)) for c in self.configurations]
        self._last[place].next = given
        self._last[place], self._last_place = given, place
        self.next_deadline = min(self.next_deadline, given.deadline)

    def unnoticed(self, channel: Hashable = None) -> set[Given]:
        """The inputs, of one channel or of all, that some configuration has not dealt with."""
        places = [place for name, place in self._channels.items() if channel in (None, name)]
        found: set[Given] = set()
        for given in (c.noticed[place].next for c in self.configurations for place in places):
            while given and given not in found:
                found.add(given)
                given = given.next
        return found

    def answered(self, now: float, *, every_input: bool = False) -> bool:
        """Whether each configuration has dealt with the last input and its timers, and owes nothing."""
        place = self._last_place
        for configuration in self.configurations:
            if every_input and configuration.noticed != tuple(self._last):
                return False
            if place is not None and configuration.noticed[place].next:
                return False
            for owed in configuration.owed:
                if not owed.dispensable:
                    return False
            for timer in configuration.timers:
                if timer.started.early + timer.ms <= now < timer.deadline:
                    return False
        return True

    def forget_last_input(self) -> None:
        self._last_place = None

    def advance(self, now: float) -> bool:
        """False if a telegram is overdue in every configuration."""
        kept, unmet, next_deadline = [], [], inf
        for configuration, work in self._explore():
            first = None
            if configuration.owed:
                owed = tuple(each for each in configuration.owed if each.due >= now or not each.dispensable)
                configuration = configuration.owing(owed)
                first = min(owed, key=lambda each: each.due, default=None)
            deadline = _deadline(configuration)
            if first and first.due < now:
                unmet.append(first)
                if first.combines:
                    work += self._moves(configuration, min(deadline, first.due))
            elif deadline < now:
                work += self._moves(configuration, deadline)
            else:
                kept.append(configuration)
                next_deadline = min(next_deadline, deadline, first.due if first else inf)
        self.next_deadline = next_deadline
        return self._keep(kept, unmet)

    def receive(self, stream: Stream, telegram: Telegram, at: Interval) -> Match | None:
        """None if no configuration can have sent it."""
        kept, unmet, in_time, intermediate = [], [], False, False
        for configuration, work in self._explore():
            queue = configuration.owed
            place = _first_on(stream, queue)
            if place is None:
                work += self._moves(configuration, min(_deadline(configuration), at.late))
                continue
            owed, rest = queue[place], configuration.owing(queue[:place] + queue[place + 1 :])
            due = owed.due
            timely = owed.at.early <= at.late and at.early <= due
            if timely and owed.connection and owed.connection.ended:  # noticed, and then sent, in the grace
                timely = at.early <= owed.connection.ended.late + 2 * self._grace_ms
            if timely and owed.allowed.accepts(telegram):
                kept.append(rest)
                in_time |= at.late <= due - (owed.at.late - owed.at.early)
            elif timely and owed.allowed.may_follow(telegram, self.last_status):
                preceded = owed._replace(preceded_by=telegram)
                kept.append(configuration.owing((*queue[:place], preceded, *queue[place + 1 :])))
                in_time = intermediate = True
            else:
                unmet.append(owed)
            if owed.dispensable:
                work.append(rest)
            elif owed.combines:
                work += self._moves(configuration, min(_deadline(configuration), at.late, due))
        self.next_deadline = -inf
        return Match(in_time, intermediate) if self._keep(kept, unmet) else None

    def too_early(self, telegram: Telegram, at: Interval) -> tuple[RunningTimer, Reaction] | None:
        """A timer that cannot have ended yet, and at whose end this telegram would have been right."""
        for configuration in self.configurations:
            for moved in (configuration, *self._moves(configuration, _deadline(configuration))):
                for timer in (each for each in moved.timers if each.started.early + each.ms > at.late):
                    for reaction in self._reactions(moved.state, ("expiry", timer.key)):
                        if any(allowed.accepts(telegram) for allowed in reaction.outputs):
                            return timer, reaction
        return None

    def owed_for(self, given: Input, by: float) -> list[Owed]:
        """What a configuration has to send in answer to this input, on any stream."""
        for configuration in self.configurations:
            for moved in (configuration, *self._moves(configuration, by)):
                if due := [each for each in moved.owed if each.cause == given and not each.dispensable]:
                    return due
        return []

    def take_path(self) -> Iterator[tuple[Hashable, Input]]:
        """The moves of one configuration since the last call, last first."""
        path = self.configurations[0].path if self.configurations else None
        self.configurations = [replace(each, path=None) for each in self.configurations]
        while path:
            path, state, given = path
            yield state, given

    def _explore(self) -> Iterator[tuple[Configuration, list[Configuration]]]:
        """Each configuration once, with the list to which its successors are to be added."""
        work = self.configurations[:]
        seen: dict[Hashable, float] = {}
        for place, configuration in enumerate(work):
            if len(work) > place + 1 or seen:
                key = configuration.future
                if seen.get(key, inf) <= configuration.earliest:
                    continue
                seen[key] = configuration.earliest
                if len(seen) > MOST_CONFIGURATIONS:
                    raise TooAmbiguous
            yield configuration, work

    def _keep(self, kept: list[Configuration], unmet: list[Owed]) -> bool:
        if len(kept) > 1:
            distinct: dict[Hashable, Configuration] = {}
            for each in kept:
                if each.earliest < distinct.setdefault(each.future, each).earliest:
                    distinct[each.future] = each
            kept = list(distinct.values())
        if kept:
            self.configurations = kept
        self.unmet = unmet
        return bool(kept)

    def _moves(self, configuration: Configuration, by: float) -> list[Configuration]:
        """Those that are possible at this instant or sooner."""
        moved: list[Configuration] = []
        if configuration.earliest > by:
            return moved
        noticed = configuration.noticed
        for place, last in enumerate(noticed):
            given = last.next
            if given is None or given.at.early > by or (given.after and _is_unnoticed(given.after, noticed)):
                continue
            onward = (*noticed[:place], given, *noticed[place + 1 :])
            for each in given.inputs:
                moved += self._react(configuration, each, given.at, onward, given)
            if given.may_be_lost or (given.is_level and given.next and given.next.at.early <= given.deadline):
                moved.append(replace(configuration, noticed=onward))
        for timer in configuration.timers:
            if timer.started.early + timer.ms <= by:
                at = Interval(timer.started.early + timer.ms, timer.started.late + timer.ms)
                moved += self._react(configuration, ("expiry", timer.key), at, noticed, None)
        return moved

    def _react(
        self,
        before: Configuration,
        cause: Input,
        at: Interval,
        noticed: tuple[Given, ...],
        given: Given | None,
    ) -> Iterator[Configuration]:
        connection = (given and given.opens) or before.connection
        earliest, path = max(before.earliest, at.early), (before.path, before.state, cause)
        running = before.timers if given else tuple(each for each in before.timers if each.key != cause[1])
        for reaction in self._reactions(before.state, cause):
            timers = self._set_timers(running, reaction.timers, at) if reaction.timers else running
            queues = [before.owed]
            for allowed in reaction.outputs:
                local = allowed.stream is Stream.MAINTAINER
                on = None if local else connection
                if not (self._hears_maintainer if local else self._carries(connection, earliest)):
                    continue
                limit_ms = allowed.limit.ms or self._grace_ms
                if given and given.untimed:
                    limit_ms = max(limit_ms, self._grace_ms)
                optional = allowed.optional is not None or bool(given and given.unheard)
                combines = allowed.stream is Stream.STATUS and not (given and given.opens)
                combines = combines and (self._combines or bool(on and at.early <= on.completed))
                owed = Owed(allowed, cause, at, limit_ms, on, reaction.taken, optional, combines)
                queues = self._with(queues, owed, earliest)
            for queue in queues:
                yield Configuration(reaction.state, noticed, timers, queue, connection, earliest, path)

    def _set_timers(
        self, timers: tuple[RunningTimer, ...], changes: tuple[tuple[str, bool], ...], at: Interval
    ) -> tuple[RunningTimer, ...]:
        changed = dict(changes)
        running = [timer for timer in timers if timer.key not in changed]
        for key, started in changes:
            if started:
                ms, tolerance_ms = self._timer_window(key)
                running.append(RunningTimer(key, at, ms, at.late + ms + tolerance_ms))
        return tuple(sorted(running))

    def _carries(self, connection: Connection | None, at: float) -> bool:
        if connection is None or connection.replaced:
            return False
        return connection.ended is None or at <= connection.ended.late + self._grace_ms

    def _with(self, queues: list[tuple[Owed, ...]], new: Owed, at: float) -> list[tuple[Owed, ...]]:
        longer: list[tuple[Owed, ...]] = []
        for queue in queues:
            longer.append((*queue, new))
            if queue and new.allowed.stream is Stream.STATUS and not new.optional:
                longer += self._combined(queue, new, at)
        return longer

    def _combined(self, queue: tuple[Owed, ...], new: Owed, at: float) -> Iterator[tuple[Owed, ...]]:
        """A new status may take the place of the last, or undo it."""
        statuses = [each for each in queue if _waits_on(each, Stream.STATUS)]
        if statuses and statuses[-1].combines and at <= statuses[-1].due:
            if len(statuses) > 1:
                unchanged = statuses[-2].allowed.state == new.allowed.state
            else:
                unchanged = self.last_status is not None and new.allowed.has_state(self.last_status)
            rest = tuple(each for each in queue if each is not statuses[-1])
            yield (*rest, new)
            if unchanged:
                yield rest


def _first_on(stream: Stream, queue: tuple[Owed, ...]) -> int | None:
    for place, owed in enumerate(queue):
        if _waits_on(owed, stream):
            return place
    return None


def _waits_on(owed: Owed, stream: Stream) -> bool:
    return owed.allowed.stream is stream and not (owed.connection and owed.connection.replaced)


def _deadline(configuration: Configuration) -> float:
    """By then it has to have made another move."""
    deadline = inf
    for last in configuration.noticed:
        given = last.next
        if given is not None and given.deadline < deadline:
            deadline = given.deadline
    for timer in configuration.timers:
        if timer.deadline < deadline:
            deadline = timer.deadline
    return deadline


def _is_unnoticed(wanted: Given, noticed: tuple[Given, ...]) -> bool:
    for last in noticed:
        given = last.next
        while given:
            if given is wanted:
                return True
            given = given.next
    return False
