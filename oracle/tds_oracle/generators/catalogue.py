"""The generated tests of a profile, with lasting names, in an order of which any beginning is a good test.

The list depends on the profile alone. The steps of a test are made when it is run, for the bench at hand.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from random import Random

from tds_core.profile import AxleCounter, Element, Profile, Tdp
from tds_core.test_steps import TestStep
from tds_oracle.generators import horizons
from tds_oracle.generators.bench import TestBench
from tds_oracle.generators.builder import Builder
from tds_oracle.generators.phases import phases
from tds_oracle.generators.several_elements import all_at_once, together
from tds_oracle.generators.stale_state import stale_state
from tds_oracle.generators.transitions import Planned, check_transitions, transitions
from tds_oracle.generators.walks import walk

_FIRST_SIZE, _LARGEST_SIZE = (
    60,
    2000,
)  # the first tests of a series are short, so that a small run has all kinds
_REPEATS = 260  # past one byte


@dataclass(slots=True)
class Generated:
    steps: list[TestStep]
    planned: list[Planned] = field(default_factory=list)  # the transitions that it is meant to check
    all_transitions: int = 0  # of its element
    all_states: int = 0


Write = Callable[[Builder, int], Generated | None]


@dataclass(frozen=True, slots=True)
class GeneratedTest:
    name: str  # such as "transitions/3"
    title: str
    element: Element | None
    size: int  # steps, at most
    write: Write
    rank: float  # the lower, the sooner

    def generate(self, bench: TestBench, seed: int) -> Generated:
        """Without steps, if the bench cannot stimulate what the test is about."""
        if not bench.elements or (self.element and self.element not in bench.elements):
            return Generated([])
        builder = Builder(bench, Random(f"{seed} {self.name} {self.element and self.element.id}"))
        return self.write(builder, seed) or Generated(builder.steps)


def generated_tests(profile: Profile, subjects: Sequence[Element]) -> list[GeneratedTest]:
    """`subjects` holds one element of each configuration."""
    tests = [test for element in subjects for test in _of_element(element)]
    weight = min(1.0, sum(map(_weight, subjects)) / 2)
    tests += _series("walks", "Random walks", None, 24_000 * weight, lambda b, _, __, size: walk(b, size))
    tests += _series(
        "phases", "Phases of the connection", None, 30_000 * weight, lambda b, _, __, size: phases(b, size)
    )
    if len(profile.elements) > 1:
        tests += _series(
            "together", "Elements side by side", None, 50_000 * weight, partial(_several, together)
        )
        tests += _series("all-at-once", "All elements at once", None, 4000, partial(_several, all_at_once))
    tests += _horizons(profile, subjects)
    return sorted(tests, key=lambda test: test.rank)


def _weight(element: Element) -> float:
    """How much there is to test, beside a section that takes every command."""
    if not isinstance(element, AxleCounter):
        return 0.02
    return (1.0 if element.sweep_max_ms else 0.3) if element.sweeps else 0.15


def _series(
    name: str,
    title: str,
    element: Element | None,
    steps: float,
    write: Callable[[Builder, int, int, int], Generated | None],
) -> Iterator[GeneratedTest]:
    """`write` gets the seed, the steps of the series before its test, and the steps of its test."""
    done, size, number = 0, _FIRST_SIZE, 1
    while done < steps:
        part = partial(_write_part, write, done, size)
        yield GeneratedTest(
            f"{name}/{number}",
            f"{title}, part {number}",
            element,
            size,
            part,
            done / max(steps, 10_000) ** 0.5,
        )
        done, size, number = done + size, min(_LARGEST_SIZE, size * 3 // 2), number + 1


def _write_part(
    write: Callable[[Builder, int, int, int], Generated | None],
    done: int,
    size: int,
    builder: Builder,
    seed: int,
) -> Generated | None:
    return write(builder, seed, done, size)


def _several(
    write: Callable[[Builder, int], None], builder: Builder, _seed: int, _done: int, size: int
) -> Generated | None:
    if len(builder.bench.elements) < 2:
        return Generated([])
    write(builder, size)
    return None


def _of_element(element: Element) -> Iterator[GeneratedTest]:
    sizes = [test.size for test in _series("", "", element, 90_000 * _weight(element), lambda *_: None)]

    def share_of_transitions(builder: Builder, seed: int, done: int, size: int) -> Generated:
        every = transitions(builder.plan(element), seed)
        share = every[len(every) * done // sum(sizes) : len(every) * (done + size) // sum(sizes)]
        planned = check_transitions(builder, element, share)
        steps = builder.steps if share else []
        return Generated(steps, planned, len(every), sum(each.first_of_state for each in every))

    def stale(builder: Builder, seed: int, done: int, size: int) -> None:
        stale_state(builder, element, seed, done, size)

    if isinstance(element, AxleCounter):
        yield from _series(
            "transitions", "Every transition", element, 90_000 * _weight(element), share_of_transitions
        )
    else:
        sizes = [400]
        yield GeneratedTest(
            "transitions/1",
            "Every transition",
            element,
            400,
            partial(_write_part, share_of_transitions, 0, 400),
            5,
        )
    yield from _series("stale-state", "Stale state", element, 40_000 * _weight(element) + 1500, stale)


def _horizons(profile: Profile, subjects: Sequence[Element]) -> Iterator[GeneratedTest]:
    def test(
        name: str,
        title: str,
        element: Element | None,
        size: int,
        rank: float,
        write: Callable[[Builder], None],
    ) -> GeneratedTest:
        return GeneratedTest(
            f"horizons/{name}", title, element, size, lambda builder, _: write(builder), rank
        )

    virtual = profile.bench.clock == "virtual"
    firsts = list({type(element): element for element in reversed(subjects)}.values())
    for element in subjects:
        if isinstance(element, AxleCounter):
            for way in ("in", "out"):
                write = partial(horizons.long_train, section=element, marks=(2**7, 2**8), way=way)
                yield test(
                    f"300-axles-{way}",
                    f"More than 256 axles go {way}",
                    element,
                    560,
                    3 if way == "in" else 8,
                    write,
                )
        parts = 12 if isinstance(element, AxleCounter) and element.sweeps else 2
        for part in range(parts):
            write = partial(horizons.repetitions, element=element, part=part, parts=parts, times=17)
            yield test(
                f"17-times-{part + 1}", "Everything is repeated 17 times", element, 1000, 10 + 5 * part, write
            )
        for power in (16, 31, 32) if virtual else ():
            write = partial(_across, element=element, uptime_ms=2**power)
            yield test(
                f"timers-at-2-to-{power}-ms",
                f"Timers run as the uptime passes 2^{power} ms",
                element,
                200,
                12,
                write,
            )
    for element in firsts if virtual else ():
        parts = 12 if isinstance(element, AxleCounter) and element.sweeps else 2
        for part in range(parts):
            write = partial(horizons.repetitions, element=element, part=part, parts=parts, times=_REPEATS)
            yield test(
                f"260-times-{part + 1}",
                "Everything is repeated 260 times",
                element,
                12_000,
                100 + 15 * part,
                write,
            )
        if isinstance(element, AxleCounter):
            write = partial(horizons.long_train, section=element, marks=(2**15, 2**16), way="in")
            yield test("65536-axles", "More than 65,536 axles go in", element, 65_600, 400, write)
        else:
            write = partial(horizons.many_passings, element=element, times=2**16 + 2)
            what = "wheels" if isinstance(element, Tdp) else "changes"
            yield test(f"65536-{what}", f"More than 65,536 {what}", element, 65_700, 410, write)
    times = _REPEATS if virtual else 17
    write = partial(horizons.reconnections, element=subjects[0], times=times)
    yield test(
        "reconnections", f"The interlocking connects {times} times over", subjects[0], 14 * times, 40, write
    )
    for ms in horizons.IDLE_MS if virtual else horizons.IDLE_MS[:2]:
        size = (1500 if ms < 2**31 else 600) if virtual else 40
        yield test(
            f"idle-{ms // 1000}-s",
            f"Nothing happens for {ms // 1000:,} s",
            None,
            size,
            9,
            partial(_idle, subjects=subjects, ms=ms, steps=size),
        )


def _across(builder: Builder, element: Element, uptime_ms: int) -> None:
    if builder.bench.can_restart:
        horizons.timers_across(builder, element, uptime_ms)


def _idle(builder: Builder, subjects: Sequence[Element], ms: int, steps: int) -> None:
    reached = [element for element in subjects if element in builder.bench.elements]
    horizons.idle(builder, builder.random.sample(reached, min(6, len(reached))), ms, steps)
