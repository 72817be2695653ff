"""How the reference shows the readings that change only a telegram. The monitor has them in `allowed`."""

from dataclasses import replace

from tds_core.profile import AxleCounter, Element, TrackCircuit
from tds_core.telegrams import (
    NO_FILLING_LEVEL,
    SWEEP_STATES,
    Ability,
    Disturbance,
    Occupancy,
    OccupancyStatus,
    Telegram,
    Trigger,
)
from tds_model.options import Options


def with_telegram_readings(
    telegrams: list[Telegram],
    element: Element,
    options: Options,
    before: Telegram | None,
    counted: str | None,
) -> list[Telegram]:
    """`before` is the status that was last sent, and `counted` the occupancy that lay under it."""
    varied: list[Telegram] = []
    for telegram in telegrams:
        if not isinstance(telegram, OccupancyStatus):
            varied.append(telegram)
        elif isinstance(element, TrackCircuit):
            varied.append(_track_circuit(telegram, options))
        elif isinstance(element, AxleCounter):
            if isinstance(before, OccupancyStatus):
                varied += _intermediate_statuses(before, telegram, options, counted or "")
            varied += _axle_counter(telegram, element, options)
    if options.status_before_failed:
        varied.sort(key=lambda telegram: not isinstance(telegram, OccupancyStatus))
    return varied


def without_details(status: Telegram) -> Telegram:
    """Without the fields whose change alone sends nothing."""
    if isinstance(status, OccupancyStatus):
        return replace(status, filling_level=NO_FILLING_LEVEL, trigger=Trigger.NOT_APPLICABLE)
    return status


def _track_circuit(status: OccupancyStatus, options: Options) -> OccupancyStatus:
    if options.track_circuit_level:
        status = replace(status, filling_level=options.track_circuit_level)
    disturbance, trigger = options.track_circuit_failure
    if status.occupancy is Occupancy.DISTURBED and trigger is Trigger.TECHNICAL_FAILURE:
        status = replace(status, disturbance=disturbance, trigger=trigger)
    return status


def _axle_counter(status: OccupancyStatus, section: AxleCounter, options: Options) -> list[OccupancyStatus]:
    hidden = options.instant_timeout_hides_train and section.sweep_max_ms == 0
    if hidden and status.occupancy is Occupancy.SWEEPING_TRAIN_DETECTED:
        return []
    if status.filling_level < 0:
        level = -status.filling_level if options.unsigned_filling_level else status.filling_level
        return [replace(status, filling_level=level & 0xFFFF)]
    return [
        replace(status, filling_level=status.filling_level & 0xFFFF) if status.filling_level >> 16 else status
    ]


def _intermediate_statuses(
    before: OccupancyStatus, settled: OccupancyStatus, options: Options, counted: str
) -> list[OccupancyStatus]:
    """A status that a device would send if it reported before its machines had settled."""
    vacant = settled.occupancy is Occupancy.VACANT
    if options.status_under_sweep and vacant and before.occupancy in SWEEP_STATES:
        under = replace(settled, filling_level=NO_FILLING_LEVEL)
        if counted.startswith("occupied"):
            return [replace(under, occupancy=Occupancy.OCCUPIED)]
        if counted.startswith("unreliable"):
            return [replace(under, occupancy=Occupancy.DISTURBED, disturbance=Disturbance.OPERATIONAL)]
    if options.intermediate_statuses:
        counted_out = vacant and settled.trigger is Trigger.PASSING_DETECTED
        if counted_out and (before.occupancy, before.ability) == (Occupancy.OCCUPIED, Ability.UNABLE):
            return [replace(settled, occupancy=Occupancy.OCCUPIED, ability=Ability.ABLE)]
        if before.ability is Ability.ABLE and settled.disturbance is Disturbance.TECHNICAL:
            return [replace(before, ability=Ability.UNABLE, filling_level=settled.filling_level)]
        if before.disturbance is Disturbance.TECHNICAL and settled.ability is Ability.ABLE:
            return [replace(settled, ability=Ability.UNABLE)]
    return []
