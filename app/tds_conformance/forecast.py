"""What a run will do and how long it will take, found by rehearsing it on the reference."""

from collections import Counter
from dataclasses import dataclass, replace

from tds_adapters.in_process import InProcessDevice
from tds_conformance.suite import Suite, Target
from tds_conformance.wiring import reference
from tds_core.ports import BenchCapabilities, Message, Simulation
from tds_core.profile import Profile
from tds_core.text import printable
from tds_execution.queue import CaseQueue
from tds_execution.runner import Runner
from tds_execution.schedule import ROOMY_VALUES
from tds_steps.planner import Planned

OTHER_LINKS = ("diagnostics/", "rasta/")  # the rehearsal has neither


@dataclass(frozen=True)
class LabTime:
    ms: float
    restarts: int


class _CountingRestarts:
    def __init__(self, simulation: Simulation) -> None:
        self._simulation, self.restarts = simulation, 0

    def handle(self, request: Message) -> list[Message]:
        self.restarts += request["op"] == "reset" or (request["op"] == "power" and request["on"])
        return self._simulation.handle(request)

    def next_deadline(self) -> int | None:
        return self._simulation.next_deadline()


class AsIfReal(InProcessDevice):
    """The executor listens longer where time is free, so it must not know that it is."""

    def attach(self) -> BenchCapabilities:
        return replace(super().attach(), clock="real")


def lab_time(profile: Profile, cases: list[Planned], *, at_once: bool = False) -> LabTime:
    """On the real clock, for a device that answers and boots at once."""
    playable = [item for item in cases if not item.outcome_without_device()]
    apart = [item for item in playable if item.row.feature.startswith(OTHER_LINKS)]
    simulation = _CountingRestarts(reference(profile))
    device = AsIfReal(simulation)
    queue = CaseQueue(item for item in playable if not item.row.feature.startswith(OTHER_LINKS))
    with Runner(profile, device, keep_exchange=False) as runner:
        runner.run(queue, lambda _: None, at_once=at_once)
        elapsed = device.now() if len(apart) < len(playable) else 0
    return LabTime(elapsed + sum(item.waits_ms for item in apart), simulation.restarts)


def _duration(ms: float) -> str:
    seconds = round(ms / 1000)
    if seconds < 120:
        return f"{seconds} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


def _time_text(suite: Suite, target: Target, at_once: bool) -> str:
    profile, benches = target.profile, len(target.benches)
    time = lab_time(profile, suite.selected(target), at_once=at_once)
    text = f"{profile.sci.tds}: about {_duration(time.ms / benches)} on the real clock"
    if time.restarts:
        boots = _duration(time.restarts * profile.product.boot_ms / benches)
        text += f", plus {time.restarts} restarts, at most {boots} by product.boot_ms"
    if profile.bench.link == "operator" or profile.bench.operator_ops:
        text += ", plus the operator's time"
    return text + ("; seconds on its virtual clock" if profile.bench.clock == "virtual" else "")


def forecast_text(suite: Suite, *, at_once: bool, brief: bool) -> str:
    cases = suite.selected()
    groups = {
        "apply": [item for item in cases if not item.outcome_without_device()],
        "apply but will be inconclusive": [item for item in cases if item.script and item.obstacle],
        "do not apply": [item for item in cases if not item.script],
    }
    lines = []
    for title, group in groups.items() if not brief else ():
        lines += [f"Cases that {title}:"] if group else []
        lines += [f"  {item.case.id}" + (f": {item.obstacle}" if item.obstacle else "") for item in group]
    for title, group in groups.items():
        lines.append(f"{len(group)} cases {title}")
        reasons = Counter(item.obstacle for item in group if item.obstacle)
        lines += [f"  {count:4}  {reason}" for reason, count in reasons.most_common()]
    if any(item.lacks_room for item in cases):
        lines.append(f"Every case has room with {ROOMY_VALUES}.")
    lines += [_time_text(suite, target, at_once) for target in suite.targets if suite.selected(target)]
    return "\n".join(map(printable, lines))
