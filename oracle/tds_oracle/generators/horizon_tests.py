"""Lists the tests of `horizons` for a profile."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from tds_core.profile import AxleCounter, Element, Profile, Tdp, TrackCircuit
from tds_oracle.generators import horizons
from tds_oracle.generators.builder import Builder
from tds_oracle.generators.generated_test import GeneratedTest

_PAST_A_NIBBLE, _PAST_A_BYTE = 17, 260
# A device whose clock has overflowed may fail every later test, so such tests come last.
_LAST = 1000
# For each idle time in ms: the most steps, and the rank.
_IDLE = {
    31_000: (400, 9),
    2**16 + 5000: (2500, 30),
    3_700_000: (400, 9),
    90_000_000: (2500, 25),
    2**31 + 5000: (600, _LAST),
    2**32 + 5000: (600, _LAST + 1),
}
_IDLE_ON_REAL_CLOCK = {31_000: (40, 0.3), 2**16 + 5000: (40, 9)}
_MOST_IDLE_ELEMENTS = 6


def horizon_tests(profile: Profile, subjects: Sequence[Element]) -> Iterator[GeneratedTest]:
    virtual = profile.bench.clock == "virtual"
    for element in subjects:
        yield from _short_counts(element, first=element is subjects[0])
        yield from _uptimes(element) if virtual and not isinstance(element, TrackCircuit) else ()
    for element in {type(element): element for element in reversed(subjects)}.values() if virtual else ():
        yield from _long_counts(element)
    times = _PAST_A_BYTE if virtual else _PAST_A_NIBBLE
    write = partial(horizons.reconnections, element=subjects[0], times=times)
    title = f"The interlocking connects {times} times over"
    yield _test("reconnections", title, subjects[0], 35 * times, 40, write)
    for ms, (size, rank) in (_IDLE if virtual else _IDLE_ON_REAL_CLOCK).items():
        write = partial(_idle, subjects=subjects, ms=ms, steps=size)
        yield _test(f"idle-{ms // 1000}-s", f"Nothing happens for {ms // 1000:,} s", None, size, rank, write)


def _test(
    name: str, title: str, element: Element | None, size: int, rank: float, write: Callable[[Builder], None]
) -> GeneratedTest:
    return GeneratedTest(f"horizons/{name}", title, element, size, lambda builder, _: write(builder), rank)


def _short_counts(element: Element, *, first: bool) -> Iterator[GeneratedTest]:
    if isinstance(element, AxleCounter):
        for way, rank in (("in", 0.3 if first else 3), ("out", 8)):
            write = partial(horizons.long_train, section=element, marks=(2**7, 2**8), way=way)
            yield _test(f"300-axles-{way}", f"More than 256 axles go {way}", element, 560, rank, write)
        write = partial(horizons.trains, section=element, steps=2000)
        yield _test("trains", "Trains pass in each stage of a sweep", element, 2000, 15, write)
    if not isinstance(element, TrackCircuit):
        write = partial(horizons.prolonged_timers, element=element)
        yield _test("prolonged-timers", "Timers are started afresh for 70 s", element, 250, 12, write)
    write = partial(horizons.absences, element=element, lengths=(9, 20, 40, 70, 300))
    yield _test("absences", "Many changes happen without a connection", element, 480, 14, write)
    yield from _repetitions(element, _PAST_A_NIBBLE, size=1000, first_rank=10, rank_step=10)


def _long_counts(element: Element) -> Iterator[GeneratedTest]:
    yield from _repetitions(element, _PAST_A_BYTE, size=2000, first_rank=60, rank_step=10)
    if isinstance(element, AxleCounter):
        write = partial(horizons.refusals, section=element, times=_PAST_A_BYTE)
        yield _test("260-refusals", "Each command is refused 260 times", element, 3500, 50, write)
        write = partial(horizons.long_train, section=element, marks=(2**15, 2**16), way="in")
        yield _test("65536-axles", "More than 65,536 axles go in", element, 65_600, 400, write)
    else:
        write = partial(horizons.many_passings, element=element, times=2**16 + 2)
        what = "wheels" if isinstance(element, Tdp) else "changes"
        yield _test(f"65536-{what}", f"More than 65,536 {what}", element, 65_700, 410, write)


def _repetitions(
    element: Element, times: int, *, size: int, first_rank: int, rank_step: int
) -> Iterator[GeneratedTest]:
    parts = 12 if isinstance(element, AxleCounter) and element.sweeps else 2

    def write(builder: Builder, part: int) -> None:
        graph = builder.plan(element).graph
        effects = graph.main_effects if times > _PAST_A_NIBBLE else graph.effects
        horizons.repetitions(builder, element, effects[part::parts], times)

    for part in range(parts):
        name, title = f"{times}-times-{part + 1}", f"Inputs and their effects are repeated {times} times"
        yield _test(name, title, element, size, first_rank + rank_step * part, partial(write, part=part))


def _uptimes(element: Element) -> Iterator[GeneratedTest]:
    for power, rank in ((16, 12), (31, _LAST), (32, _LAST + 1)):
        write = partial(horizons.timers_across, element=element, uptime_ms=2**power)
        title = f"Timers run as the uptime passes 2^{power} ms"
        yield _test(f"timers-at-2-to-{power}-ms", title, element, 100, rank, write)


def _idle(builder: Builder, subjects: Sequence[Element], ms: int, steps: int) -> None:
    reached = [element for element in subjects if element in builder.bench.elements]
    chosen = builder.random.sample(reached, min(_MOST_IDLE_ELEMENTS, len(reached)))
    horizons.idle(builder, chosen, ms, steps)
