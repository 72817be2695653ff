"""Which elements a stimulus of the bench reaches, on which channel, and by when they have to notice it."""

from collections.abc import Hashable, Iterator
from typing import NamedTuple

from tds_core.monitoring import ExchangeEvent
from tds_core.ports import Interval
from tds_core.profile import AxleCounter, Element, Profile, Tdp
from tds_core.time_limits import NOTICE_MS
from tds_model.allowed import CIRCUIT_VACANT
from tds_model.behaviour import FC_COMMANDS, SWEPT, Input
from tds_oracle.search import Given

_UNKNOWN = ""  # stands for a failure that was there before the suite came


class Routed(NamedTuple):
    element: str
    channel: Hashable
    given: Given | None  # None if nothing is known of what it does to this element


class Router:
    def __init__(self, profile: Profile) -> None:
        self._profile, self._grace_ms = profile, max(profile.sci.grace_ms, NOTICE_MS)
        # For each element, the injected failures that reach it, and whether each surely does.
        self._failures: dict[str, dict[str, bool]] = {name: {_UNKNOWN: False} for name in profile.elements}

    def seen_working(self, element: str) -> bool:
        """True if this shows that it has no failure, of which nothing was known before."""
        causes = self._failures[element]
        return causes.pop(_UNKNOWN, None) is not None and not causes

    def command(self, section: str, command: str, source: str, at: Interval) -> Routed:
        notice_ms = NOTICE_MS if command in FC_COMMANDS else self._grace_ms
        return Routed(section, source, Given((("command", command, source),), at, at.late + notice_ms))

    def route(self, event: ExchangeEvent) -> Iterator[Routed]:
        op, arguments, at = event.op, event.arguments, event.at
        if op == "wheel":
            for element in self._profile.at_point.get(arguments["point"], ()):
                yield self._wheel(element, arguments["point"], arguments["direction"], at)
        elif op in ("maintainer", "internal"):
            yield self.command(arguments["section"], arguments["command"], op, at)
        elif op == "sweep_successful":
            yield Routed(arguments["section"], op, Given((SWEPT,), at, at.late + self._grace_ms))
        elif op == "track_circuit":
            yield from self._track_circuit(event)
        elif op == "failure":
            yield from self._failure(event)

    def _wheel(self, element: Element, point: str, direction: str, at: Interval) -> Routed:
        given = Given((("wheel", point, direction),), at, at.late + NOTICE_MS)
        if isinstance(element, AxleCounter) and direction == "none":
            return Routed(element.id, point, None)
        if isinstance(element, Tdp) and direction != "undefined":
            given.may_be_lost = element.direction == (
                direction == "none"
            )  # the other kind of passing (OP-34)
        return Routed(element.id, ("point", point), given)

    def _track_circuit(self, event: ExchangeEvent) -> Iterator[Routed]:
        """If both inputs change, a status in between has to be occupied (OP-31)."""
        arguments, at = event.arguments, event.at
        changes: list[Input] = [("occupied", arguments["occupied"])] if "occupied" in arguments else []
        changes += [("power", arguments["power_ok"])] if "power_ok" in arguments else []
        both, earlier = len(changes) > 1, None
        for change in changes if arguments.get("occupied") else changes[::-1]:
            notice_ms = NOTICE_MS if change == ("occupied", True) else CIRCUIT_VACANT.ms or 0
            notice_ms = max(notice_ms, self._grace_ms) if both or change[0] == "power" else notice_ms
            earlier = Given((change,), at, at.late + notice_ms, is_level=True, untimed=both, after=earlier)
            yield Routed(arguments["section"], change[0], earlier)

    def _failure(self, event: ExchangeEvent) -> Iterator[Routed]:
        """A bench that lists no `affected` leaves open whether the elements on the same heads fail too."""
        name, affected, at = event.arguments["element"], event.arguments.get("affected"), event.at
        if event.arguments["present"]:
            points = self._profile.elements[name].point_ids if affected is None else ()
            reached = {other.id: False for point in points for other in self._profile.at_point[point]}
            listed = affected if isinstance(affected, list) else ()
            reached |= {
                each: True for each in (name, *listed) if isinstance(each, str) and each in self._failures
            }
            for other, surely in reached.items():
                self._failures[other][name] = surely
        else:
            reached = {o: True for o, causes in self._failures.items() if causes.pop(name, None) is not None}
            # It may also have ended a failure that was there before.
            reached |= {o: False for o, causes in self._failures.items() if o == name or _UNKNOWN in causes}
        for other in reached:
            causes = self._failures[other]
            values = (True,) if any(causes.values()) else (False, True) if causes else (False,)
            inputs = tuple(("failure", value) for value in values)
            yield Routed(other, "failure", Given(inputs, at, at.late + self._grace_ms, is_level=True))
