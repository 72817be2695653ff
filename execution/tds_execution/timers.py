"""The configurable timers of sections and TDPs, with the requirements that set them."""

from tds_execution import traceability
from tds_execution.script import TimerKind


def _timer(name: str, symbol: str, key: str, range_id: int, machine: frozenset[str]) -> TimerKind:
    return TimerKind(name, symbol, key, machine | traceability.CONFIGURED_TIMES | {f"Eu.TDS.{range_id}"})


INHIBITION = _timer("inhibition time", "I", "inhibition_ms", 7210, traceability.TIME_VALUES)
DELAY = _timer("notification delay", "D", "notification_delay_ms", 7212, traceability.TIME_VALUES)
SWEEP_MAX = _timer("maximum sweeping time", "Tmax", "sweep_max_ms", 7213, traceability.SWEEPING)
SWEEP_MIN = _timer("minimum sweeping time", "Tmin", "sweep_min_ms", 7214, traceability.SWEEPING)
TDP_DELAY = _timer("TDP delay", "TDP delay", "delay_ms", 7215, traceability.NOTHING)
PATTERN_DELAY = _timer(
    "undefined pattern delay",
    "undefined pattern delay",
    "undefined_pattern_delay_ms",
    7216,
    traceability.NOTHING,
)
SECTION_TIMERS = (INHIBITION, DELAY, SWEEP_MIN, SWEEP_MAX)
TDP_TIMERS = (TDP_DELAY, PATTERN_DELAY)
