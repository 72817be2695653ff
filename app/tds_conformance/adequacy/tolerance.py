"""What is left of a move's outputs once everything that the rulings leave open is taken away."""

from tds_conformance.adequacy.environment import EnvironmentStep
from tds_core import telegrams as t
from tds_model.engine import Output
from tds_model.machines.signals import REJECTED_TO_MAINTAINER

_REJECTION_TO: dict[str | None, object] = {
    "interlocking": t.CommandRejected,
    "maintainer": REJECTED_TO_MAINTAINER,
}


def judged(move: EnvironmentStep, outputs: list[Output]) -> list[Output]:
    statuses = [_without_sign(output) for output in outputs if output.kind is t.OccupancyStatus]
    others = [output for output in outputs if output.kind is not t.OccupancyStatus]
    if [output.kind for output in others] == [_REJECTION_TO.get(move.unconfigured_from)]:
        others = []  # silence or one rejection (OP-18)
    return statuses + others  # a status and a failure come in either order


def _without_sign(status: Output) -> Output:
    """Below zero, any filling level passes (OP-22)."""
    occupancy, ability, level, *rest = status.fields
    return Output(status.kind, (occupancy, ability, max(level, -1), *rest))
