"""An element's timer values, and its behaviour apart from them."""

from collections.abc import Hashable, Mapping
from typing import TypeVar, get_args, get_type_hints

from tds_core.profile.elements import AxleCounter, Element, Tdp
from tds_core.profile.values import TimerRange

_AnyElement = TypeVar("_AnyElement", bound=Element)


def _range_in(annotation: object) -> TimerRange | None:
    if isinstance(annotation, TimerRange):
        return annotation
    return next(filter(None, map(_range_in, get_args(annotation))), None)


TIMER_RANGES = {
    key: limits
    for table in (AxleCounter, Tdp)
    for key, annotation in get_type_hints(table, include_extras=True).items()
    if (limits := _range_in(annotation))
}


def timer_values(element: Element) -> dict[str, int]:
    """By their keys in the profile. A section without a sweep command has no sweeping times."""
    keys: tuple[str, ...] = ()
    if isinstance(element, AxleCounter):
        sweeping = ("sweep_min_ms", "sweep_max_ms") if element.sweeps else ()
        keys = ("inhibition_ms", "notification_delay_ms", *sweeping)
    elif isinstance(element, Tdp):
        keys = ("delay_ms", "undefined_pattern_delay_ms")
    return {key: getattr(element, key) for key in keys}


def with_timers(element: _AnyElement, values: Mapping[str, int]) -> _AnyElement:
    """A copy with those of the values for which it has a timer."""
    update = {key: values[key] for key in timer_values(element) if key in values}
    return element.model_copy(update=update)  # type: ignore[return-value]


def behaviour(element: Element) -> Hashable:
    """Equal for two elements whose configurations differ only in timer values."""
    return with_timers(element, dict.fromkeys(timer_values(element), 0)).configuration()


def timers_text(values: Mapping[str, int]) -> str:
    return ", ".join(f"{key} = {ms}" for key, ms in values.items())
