"""How much too short a timer could be, and still be measured as long enough.

Only the latencies count here, not the 500 ms that OP-24 allows a device. A timer is too short for certain
if its telegram comes before the earliest instant at which it may have run out. So the uncertainty of the
stimulus and the way of the telegram are hidden. The minimum sweeping time causes no telegram: it is found
by a second stimulus, which keeps one more latency away from the expiry.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil
from statistics import median
from typing import Any, NamedTuple

from tds_core.profile.connections import Bench
from tds_core.record import DeviceClaim, Run, Verdict
from tds_reports.identities import sightings


class MeasuredTimer(NamedTuple):
    requirement: str
    name: str
    table: str  # of the profile
    key: str
    step_ms: int


TIMERS = (
    MeasuredTimer("Eu.TDS.7210", "inhibition time", "axle_counter", "inhibition_ms", 100),
    MeasuredTimer("Eu.TDS.7212", "notification delay", "axle_counter", "notification_delay_ms", 100),
    MeasuredTimer("Eu.TDS.7213", "maximum sweeping time", "axle_counter", "sweep_max_ms", 1000),
    MeasuredTimer("Eu.TDS.7214", "minimum sweeping time", "axle_counter", "sweep_min_ms", 500),
    MeasuredTimer("Eu.TDS.7215", "TDP delay", "tdp", "delay_ms", 100),
    MeasuredTimer("Eu.TDS.7216", "undefined pattern delay", "tdp", "undefined_pattern_delay_ms", 100),
)


class _Latencies(NamedTuple):
    bench_ms: int
    sci_ms: int
    tunnel: bool
    reply_ms: float  # how long the bench took to confirm a wheel

    def hidden_ms(self, timer: MeasuredTimer) -> int:
        stimulus = 2 * self.bench_ms + self.reply_ms
        telegram = self.sci_ms + self.bench_ms * self.tunnel
        probed = timer.key == "sweep_min_ms"
        return ceil(stimulus + (self.bench_ms + max(self.bench_ms, telegram) if probed else telegram))


@dataclass(frozen=True, slots=True)
class Resolution:
    timer: MeasuredTimer
    ms: int | None  # None where a person moved the wheels
    remedy: str | None  # set where a timer that is one step too short could have passed


def timer_resolutions(run: Run) -> dict[str, Resolution]:
    """By requirement, for each timer that a case has measured. Of several devices the coarsest counts."""
    found = [each for device in run.start.devices for each in _of_device(run, device)]
    found.sort(key=lambda each: (each.remedy is not None, each.ms is None, each.ms or 0))
    coarsest = {each.timer.requirement: each for each in found}
    return dict(sorted(coarsest.items()))


def resolution_caveats(run: Run) -> Iterator[tuple[str, str]]:
    for key, each in timer_resolutions(run).items():
        if each.remedy:
            measured = "was not measured" if each.ms is None else f"was measured only to {each.ms} ms"
            yield (
                "Timer resolution",
                f"The {each.timer.name} {measured}, so one that is a step of {each.timer.step_ms} ms too "
                f"short could pass, and {key} is at best partial: {each.remedy} would do.",
            )


def resolution_text(run: Run) -> str:
    stated = [
        f"{each.timer.name} {'none, as a person moved the wheels' if each.ms is None else f'{each.ms} ms'}"
        for each in timer_resolutions(run).values()
    ]
    if not stated:
        return "No timer was measured."
    return (
        f"By its latencies alone the run could miss that a timer is this much too short: {', '.join(stated)}."
    )


def _of_device(run: Run, device: DeviceClaim) -> Iterator[Resolution]:
    by_hand = any("wheel" in seen.by_hand for seen in sightings(run, device.name))
    for timer in TIMERS:
        widths = _wheel_widths(run, device, timer)
        if widths is None:
            continue
        latencies = _latencies(device.profile, widths)
        ms = latencies.hidden_ms(timer)
        if not any(element.get(timer.key) for element in device.profile.get(timer.table, ())):
            yield Resolution(timer, ms, None)  # a timer of 0 cannot be too short
        elif by_hand:
            yield Resolution(timer, None, "a rig that moves the wheels")
        else:
            yield Resolution(timer, ms, _remedy(timer, latencies) if ms >= timer.step_ms else None)


def _wheel_widths(run: Run, device: DeviceClaim, timer: MeasuredTimer) -> list[float] | None:
    """How uncertain the instants of the wheels were, in the passed cases of a timer. None without those."""
    outcomes = [
        outcome
        for case in run.start.cases
        if case.device == device.name and timer.requirement in case.requirements
        if (outcome := run.outcomes.get(case.id)) and outcome.verdict in (Verdict.PASS, Verdict.FAIL)
    ]
    lines = (line for outcome in outcomes for attempt in outcome.attempts[-1:] for line in attempt.exchange)
    return [line.late - line.early for line in lines if line.source == "track"] if outcomes else None


def _latencies(profile: dict[str, Any], widths: list[float]) -> _Latencies:
    sci, bench = profile.get("sci", {}), profile.get("bench", {})
    stated = {key: bench[key] for key in ("clock", "latency_ms") if key in bench}
    bench_ms = Bench(link="operator", **stated).effective_latency_ms
    reply_ms = max(0.0, round(median(widths or [0]) - 2 * bench_ms, 1))
    return _Latencies(bench_ms, sci.get("latency_ms", 0), sci.get("link") == "bench", reply_ms)


def _remedy(timer: MeasuredTimer, found: _Latencies) -> str:
    """Lowers one figure if that is enough, or else all three."""
    lower = range(timer.step_ms, 0, -1)
    options = [("bench", ms, found._replace(bench_ms=ms)) for ms in lower]
    options += [("sci", ms, found._replace(sci_ms=ms)) for ms in lower]
    for table, ms, latencies in options:
        if latencies.hidden_ms(timer) < timer.step_ms:
            return f"{table}.latency_ms = {ms} or less"
    ms = timer.step_ms // 10
    reply = f", with a bench that confirms a wheel within {4 * ms} ms" if found.reply_ms > 4 * ms else ""
    return f"bench.latency_ms = {ms} and sci.latency_ms = {ms} or less{reply}"
