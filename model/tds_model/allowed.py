"""The telegrams that a step allows: how long each may take, and which fields the rulings leave open."""

from enum import IntEnum
from typing import Any, NamedTuple

from tds_core import telegrams as t
from tds_core.time_limits import NOTICE_MS

LARGEST_EXACT_LEVEL = 0x7FFF  # above it, a count cannot be told from the coding of a negative one (OP-22)


class Stream(IntEnum):
    """Telegrams keep their order within a stream of one sender, but not between streams."""

    STATUS = 0  # also the telegrams of the PDI procedure
    REJECTION = 1
    SWEEP_FAILURE = 2
    MAINTAINER = 3


class ResponseLimit(NamedTuple):
    ms: int | None  # None stands for the profile's grace
    requirement: str | None = None


GRACE = ResponseLimit(None)
WHEEL_OCCUPIES = ResponseLimit(NOTICE_MS, "Eu.TDS.7130")
WHEEL_VACATES = ResponseLimit(NOTICE_MS, "Eu.TDS.7131")
FC_ANSWERED = ResponseLimit(NOTICE_MS, "Eu.TDS.7132")
CIRCUIT_OCCUPIED = ResponseLimit(NOTICE_MS, "Eu.TDS.7133")
CIRCUIT_VACANT = ResponseLimit(700, "Eu.TDS.7134")
TDP_CHANGES = ResponseLimit(NOTICE_MS, "Eu.TDS.7135")


class Field(NamedTuple):
    name: str
    accepted: tuple[Any, ...]  # empty if any value passes
    ruling: str | None = None  # the ruling that decides these values


class Allowed(NamedTuple):
    stream: Stream
    kinds: tuple[type[t.Telegram], ...]
    limit: ResponseLimit
    state: tuple[Field, ...] = ()  # a status is sent when one of these changes
    details: tuple[Field, ...] = ()
    optional: str | None = None  # the ruling by which it may be left out
    settles: bool = False  # other statuses may come first (OP-07)

    def accepts(self, telegram: t.Telegram) -> bool:
        return self.has_state(telegram) and _hold(self.details, telegram) and _names_its_failure(telegram)

    def has_state(self, telegram: t.Telegram) -> bool:
        return type(telegram) in self.kinds and _hold(self.state, telegram)

    def may_follow(self, status: t.Telegram, before: t.Telegram | None) -> bool:
        """Whether `status` may come on the way to this one (OP-07)."""
        if not self.settles or not isinstance(status, t.OccupancyStatus) or self.has_state(status):
            return False
        occupancy, ability = (field.accepted[0] for field in self.state[:2])
        may_be_able = ability is t.Ability.ABLE or occupancy is t.Occupancy.VACANT
        disturbed = status.occupancy is t.Occupancy.DISTURBED
        return (
            status.occupancy is not t.Occupancy.VACANT
            and (may_be_able or status.ability is t.Ability.UNABLE)
            and disturbed == (status.disturbance is not t.Disturbance.NOT_APPLICABLE)
            and (status.pom, status.filling_level) == (t.Pom.NOT_APPLICABLE, t.NO_FILLING_LEVEL)
            and not (isinstance(before, t.OccupancyStatus) and _state(before) == _state(status))
        )


def _hold(fields: tuple[Field, ...], telegram: t.Telegram) -> bool:
    for name, accepted, _ in fields:  # noqa: SIM110 - a loop is faster, and this runs for every telegram
        if accepted and getattr(telegram, name) not in accepted:
            return False
    return True


def _state(status: t.OccupancyStatus) -> tuple[t.Code, ...]:
    return status.occupancy, status.ability, status.disturbance


def _names_its_failure(telegram: t.Telegram) -> bool:
    """A disturbed status has a reason, or at least says that a technical failure caused it (OP-29)."""
    return not (
        isinstance(telegram, t.OccupancyStatus)
        and telegram.occupancy is t.Occupancy.DISTURBED
        and telegram.disturbance is t.Disturbance.NOT_APPLICABLE
        and telegram.trigger is not t.Trigger.TECHNICAL_FAILURE
    )


def section_status(
    status: t.OccupancyStatus, level: int | None, limit: ResponseLimit, *, changed: bool
) -> Allowed:
    """`level` is the signed filling level if the status answers a UFL."""
    if level is not None:
        levels: tuple[int, ...] = (level,) if 0 <= level <= LARGEST_EXACT_LEVEL else ()
    elif status.occupancy is t.Occupancy.VACANT and status.trigger is not t.Trigger.PASSING_DETECTED:
        levels = (t.NO_FILLING_LEVEL, 0)  # after a forced clear (OP-22)
    else:
        levels = (t.NO_FILLING_LEVEL,)
    state = tuple(Field(name, (getattr(status, name),)) for name in ("occupancy", "ability", "disturbance"))
    details = (
        Field("filling_level", levels),
        Field("pom", (status.pom,)),
        Field("trigger", (status.trigger,)),
    )
    return Allowed(Stream.STATUS, (t.OccupancyStatus,), limit, state, details, settles=changed)


def circuit_status(occupancy: t.Occupancy, pom: t.Pom, limit: ResponseLimit) -> Allowed:
    disturbances, triggers = [t.Disturbance.NOT_APPLICABLE], [t.Trigger.NOT_APPLICABLE]
    ruling = None
    if occupancy is t.Occupancy.DISTURBED:
        ruling = "OP-29"
        disturbances.insert(0, t.Disturbance.TECHNICAL)
        triggers.append(t.Trigger.TECHNICAL_FAILURE)
    details = (
        Field("ability", (t.Ability.UNABLE,)),
        Field("filling_level", (0, t.NO_FILLING_LEVEL), "OP-30"),
        Field("disturbance", tuple(disturbances), ruling),
        Field("trigger", tuple(triggers), ruling),
    )
    state = (Field("occupancy", (occupancy,)), Field("pom", (pom,)))
    return Allowed(Stream.STATUS, (t.OccupancyStatus,), limit, state, details)


def tdp_status(passing: t.Passing, direction: t.Direction, limit: ResponseLimit) -> Allowed:
    state = (Field("passing", (passing,)), Field("direction", (direction,)))
    return Allowed(Stream.STATUS, (t.TdpStatus,), limit, state)


def rejection(reason: t.Rejection, limit: ResponseLimit, *, to_maintainer: bool) -> Allowed:
    stream = Stream.MAINTAINER if to_maintainer else Stream.REJECTION
    return Allowed(stream, (t.CommandRejected,), limit, details=(Field("reason", (reason,)),))


def unconfigured_rejection(*, to_maintainer: bool) -> Allowed:
    """A command that is not configured gets silence, or one rejection with either reason."""
    stream = Stream.MAINTAINER if to_maintainer else Stream.REJECTION
    return Allowed(stream, (t.CommandRejected,), GRACE, optional="OP-18")


def sweep_failure(kind: type[t.Telegram], reason: t.SweepFailure, *, either_name: bool) -> Allowed:
    """After a command for the other mode, a device may name the message after that command (OP-16)."""
    kinds = (t.FcPFailed, t.FcPAFailed) if either_name else (kind,)
    return Allowed(Stream.SWEEP_FAILURE, kinds, GRACE, details=(Field("reason", (reason,)),))


EARLIER_SWEEP_CANCELLED = sweep_failure(t.FcPFailed, t.SweepFailure.CANCELLED, either_name=True)._replace(
    optional="OP-16"
)
"""FC-U may report a sweep as cancelled that has ended already, or that was rejected."""
