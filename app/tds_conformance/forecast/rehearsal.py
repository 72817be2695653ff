"""Plays cases on the reference, to see what each takes beyond the waits that its scenario states."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from tds_adapters.in_process import InProcessDevice
from tds_conformance.wiring import reference
from tds_core.ports import BenchCapabilities, Message, Simulation
from tds_core.profile import Profile
from tds_core.record import Outcome
from tds_execution.planned_case import PlannedCase
from tds_execution.queue import CaseQueue
from tds_execution.runner import Runner

OTHER_LINKS = ("diagnostics/", "rasta/")  # the rehearsal has neither


class Effort(NamedTuple):
    """What a case takes on a device that answers and boots at once."""

    ms: float
    restarts: int
    prompts: int


@dataclass(frozen=True)
class Rehearsal:
    ms: float
    efforts: dict[str, Effort]  # by case id

    @property
    def restarts(self) -> int:
        return sum(effort.restarts for effort in self.efforts.values())


class CountingBench:
    """Counts the restarts of a simulation, and the operations that a person would be asked for."""

    def __init__(self, simulation: Simulation, by_hand: frozenset[str] = frozenset()) -> None:
        self._simulation, self._by_hand = simulation, by_hand
        self.restarts = self.prompts = 0

    def handle(self, request: Message) -> list[Message]:
        op = request["op"]
        self.restarts += op == "reset" or (op == "power" and request["on"])
        self.prompts += op in self._by_hand
        return self._simulation.handle(request)

    def next_deadline(self) -> int | None:
        return self._simulation.next_deadline()


class AsIfReal(InProcessDevice):
    """The runner listens longer where time is free, so it must not know that it is."""

    def attach(self) -> BenchCapabilities:
        return replace(super().attach(), clock="real")


def rehearse(
    profile: Profile, cases: Iterable[PlannedCase], *, at_once: bool = False, virtual: bool = False
) -> Rehearsal:
    """As on the real clock, unless `virtual`. Cases that need another link are left out."""
    bench = CountingBench(reference(profile), profile.bench.by_hand)
    device = InProcessDevice(bench) if virtual else AsIfReal(bench)
    efforts: dict[str, Effort] = {}

    def note(outcome: Outcome) -> None:
        ms = sum(attempt.device_ms for attempt in outcome.attempts)
        efforts[outcome.case] = Effort(ms, bench.restarts, bench.prompts)
        bench.restarts = bench.prompts = 0

    queue = CaseQueue(item for item in cases if not item.case.feature.startswith(OTHER_LINKS))
    with Runner(profile, device, keep_exchange=False) as runner:
        runner.run(queue, note, at_once=at_once)
        return Rehearsal(device.now(), efforts)
