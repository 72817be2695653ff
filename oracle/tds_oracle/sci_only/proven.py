"""What holds for every explanation of an element's telegrams: which commands it takes, and how fast."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from tds_model.allowed import FC_ANSWERED, Allowed, Stream
from tds_model.behaviour import FC_COMMANDS, Input
from tds_oracle.sci_only.observations import Observation


class ProvenFacts(NamedTuple):
    executed: frozenset[str] = frozenset()  # commands that it carried out, so they are configured
    slowly_rejected: frozenset[str] = frozenset()  # in time only if they are not configured (OP-18)
    slowest_ms: float | None = None  # of the answers to an FC command that have a response time
    timers: Mapping[str, float] = MappingProxyType({})  # the shortest time from a start to its expiry
    local: frozenset[Input] = frozenset()  # commands of the maintainer or the internal source that it took

    def with_answer(self, command: Observation, answers: list[tuple[Allowed, Observation]]) -> "ProvenFacts":
        executed, slowly_rejected, slowest_ms = self[:3]
        name = command.command or ""
        for output, answer in answers:
            if output.stream is Stream.STATUS and name not in executed:
                executed |= {name}
            if not (command.captured.retransmitted or answer.captured.retransmitted):
                took = max(0, answer.early - command.late)
                if name in FC_COMMANDS and output.stream is not Stream.SWEEP_FAILURE:
                    if took > (FC_ANSWERED.ms or 0) and output.optional is not None:
                        slowly_rejected |= {name}
                    else:
                        slowest_ms = max(took, slowest_ms or 0)
        return ProvenFacts(executed, slowly_rejected, slowest_ms, *self[3:])

    def with_unseen(self, inputs: frozenset[Input]) -> "ProvenFacts":
        """One of these inputs came. Where FC-U and FC-C would both explain it, FC-U is noted."""
        if not inputs or any(given[0] != "command" for given in inputs):
            return self
        return self._replace(local=self.local | {max(inputs, key=str)[1:]})

    def with_timer(self, timer: str, ms: float) -> "ProvenFacts":
        known = self.timers.get(timer, float("inf"))
        return self._replace(timers={**self.timers, timer: ms}) if ms < known else self

    def either(self, other: "ProvenFacts") -> "ProvenFacts":
        """What holds if one of the two does."""
        if self == other:
            return self
        times = [self.slowest_ms, other.slowest_ms]
        return ProvenFacts(
            self.executed & other.executed,
            self.slowly_rejected & other.slowly_rejected,
            None if None in times else min(time or 0 for time in times),
            {
                timer: max(ms, other.timers[timer])
                for timer, ms in self.timers.items()
                if timer in other.timers
            },
            self.local & other.local,
        )

    def both(self, other: "ProvenFacts") -> "ProvenFacts":
        return ProvenFacts(
            self.executed | other.executed,
            self.slowly_rejected | other.slowly_rejected,
            max((time for time in (self.slowest_ms, other.slowest_ms) if time is not None), default=None),
            {**self.timers, **{t: min(ms, self.timers.get(t, ms)) for t, ms in other.timers.items()}},
            self.local | other.local,
        )
