"""The generated tests of a profile, with lasting names, in an order of which any beginning is a good test."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from tds_core.profile import AxleCounter, Element, Profile, TrackCircuit
from tds_oracle.generators.builder import Builder
from tds_oracle.generators.generated_test import Generated, GeneratedTest
from tds_oracle.generators.horizon_tests import horizon_tests
from tds_oracle.generators.phases import phases
from tds_oracle.generators.prepared_inputs import (
    after_boot,
    before_first_connection,
    faulty_commands,
    without_connection,
)
from tds_oracle.generators.procedure import procedure_tests
from tds_oracle.generators.several_elements import all_at_once, together
from tds_oracle.generators.stale_state import stale_state
from tds_oracle.generators.stale_timers import stale_timers
from tds_oracle.generators.transitions import check_transitions, transitions
from tds_oracle.generators.walks import walk

# The first tests of a series are short, so that a small run has tests of all kinds.
_FIRST_SIZE, _LARGEST_SIZE = 60, 2000
# The steps of each series for a section that takes every command, and for a device with two of those.
_TRANSITIONS, _STALE_STATE, _STALE_TIMERS = 50_000, 16_000, 8000
_WALKS, _PHASES, _TOGETHER, _ALL_AT_ONCE = 14_000, 20_000, 24_000, 2500
_LEAST_STEPS = 1000


class _Part(NamedTuple):
    """Where a test stands in its series, in steps."""

    before: int
    size: int
    whole: int


def generated_tests(profile: Profile, subjects: Sequence[Element]) -> list[GeneratedTest]:
    """`subjects` holds one element of each configuration."""
    tests = [test for element in subjects for test in _of_element(element)]
    tests += procedure_tests(profile)
    tests += [test for element in subjects for test in _prepared(element, profile)]
    weight = min(1.0, sum(map(_weight, subjects)) / 2)
    series = [
        ("walks", "Random walks", _WALKS * weight, walk),
        ("phases", "Phases of the connection", _PHASES * weight, phases),
    ]
    if len(profile.elements) > 1:
        series += [
            ("together", "Elements side by side", _TOGETHER * weight, together),
            ("all-at-once", "All elements at once", _ALL_AT_ONCE, all_at_once),
        ]
    for name, title, steps, write in series:
        tests += _series(name, title, None, steps, partial(_on_whole_device, write))
    return sorted([*tests, *horizon_tests(profile, subjects)], key=lambda test: test.rank)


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
    write: Callable[[_Part, Builder, int], Generated | None],
) -> Iterator[GeneratedTest]:
    sizes = [_FIRST_SIZE]
    while sum(sizes) < steps:
        sizes.append(min(_LARGEST_SIZE, sizes[-1] * 3 // 2))
    for number, size in enumerate(sizes, 1):
        part = _Part(sum(sizes[: number - 1]), size, sum(sizes))
        rank = part.before / max(steps, 10_000) ** 0.5
        yield GeneratedTest(
            f"{name}/{number}", f"{title}, part {number}", element, size, partial(write, part), rank
        )


def _prepared(element: Element, profile: Profile) -> Iterator[GeneratedTest]:
    def test(name: str, title: str, write: Callable[[Builder], None], size: int, rank: int) -> GeneratedTest:
        return GeneratedTest(f"phases/{name}", title, element, size, lambda builder, _: write(builder), rank)

    is_section = isinstance(element, AxleCounter)
    if isinstance(element, AxleCounter):
        title = "Faulty commands in a state that a sound one would clear"
        yield test("faulty-commands", title, partial(faulty_commands, section=element), 80, 2)
    title = "Every kind of event without a PDI connection"
    write = partial(without_connection, element=element)
    yield test("without-connection", title, write, 850 if is_section else 150, 6)
    if profile.bench.clock == "virtual":  # on the real clock a boot may take minutes
        title = "Every input as the first after a boot"
        yield test("after-boot", title, partial(after_boot, element=element), 250 if is_section else 120, 6)
        title = "Every local input before the first connection of a boot"
        write = partial(before_first_connection, element=element)
        yield test("before-first-connection", title, write, 110 if is_section else 30, 6)


def _on_whole_device(write: Callable[[Builder, int], None], part: _Part, builder: Builder, _: int) -> None:
    write(builder, part.size)


def _of_element(element: Element) -> Iterator[GeneratedTest]:
    def share_of_transitions(part: _Part, builder: Builder, seed: int) -> Generated:
        every = transitions(builder.plan(element), seed)
        start, end = (len(every) * steps // part.whole for steps in (part.before, part.before + part.size))
        planned = check_transitions(builder, element, every[start:end])
        steps = builder.steps if start < end else []
        return Generated(steps, planned, len(every), sum(each.first_of_state for each in every))

    def share(
        write: Callable[[Builder, Element, int, int, int], None], part: _Part, builder: Builder, seed: int
    ) -> None:
        write(builder, element, seed, part.before, part.size)

    weight = _weight(element)
    if isinstance(element, AxleCounter):
        yield from _series(
            "transitions", "Every transition", element, _TRANSITIONS * weight, share_of_transitions
        )
    else:
        write = partial(share_of_transitions, _Part(0, 1, 1))
        yield GeneratedTest("transitions/1", "Every transition", element, 150, write, 0)
    steps = max(_LEAST_STEPS, _STALE_STATE * weight)
    yield from _series("stale-state", "Stale state", element, steps, partial(share, stale_state))
    if not isinstance(element, TrackCircuit):
        steps = max(_LEAST_STEPS, _STALE_TIMERS * weight)
        yield from _series("stale-timers", "Stale timers", element, steps, partial(share, stale_timers))
