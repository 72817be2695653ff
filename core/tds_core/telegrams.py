"""SCI-TDS telegrams as values. Each enumeration's numbers are the bytes on the wire."""

from dataclasses import dataclass, fields
from enum import IntEnum

NO_FILLING_LEVEL = 0xFFFF


class Code(IntEnum):
    @property
    def words(self) -> str:
        return self.name.lower().replace("_", " ")


class FcMode(Code):
    FC_U = 1
    FC_C = 2
    FC_P_A = 3
    FC_P = 4
    ACKNOWLEDGEMENT = 5


class Occupancy(Code):
    VACANT = 1
    OCCUPIED = 2
    DISTURBED = 3
    WAITING_FOR_SWEEPING_TRAIN = 4
    WAITING_FOR_ACKNOWLEDGEMENT = 5
    SWEEPING_TRAIN_DETECTED = 6


SWEEP_STATES = (
    Occupancy.WAITING_FOR_SWEEPING_TRAIN,
    Occupancy.SWEEPING_TRAIN_DETECTED,
    Occupancy.WAITING_FOR_ACKNOWLEDGEMENT,
)


class Ability(Code):
    UNABLE = 1
    ABLE = 2


class Pom(Code):
    OK = 1
    NOK = 2
    NOT_APPLICABLE = 0xFF


class Disturbance(Code):
    OPERATIONAL = 1
    TECHNICAL = 2
    NOT_APPLICABLE = 0xFF


class Trigger(Code):
    PASSING_DETECTED = 1
    COMMAND_FROM_EIL = 2
    COMMAND_FROM_MAINTAINER = 3
    TECHNICAL_FAILURE = 4
    INITIAL_SECTION_STATE = 5
    INTERNAL_TRIGGER = 6
    NOT_APPLICABLE = 0xFF


class Rejection(Code):
    OPERATIONAL = 1
    TECHNICAL = 2


class SweepFailure(Code):
    INCORRECT_COUNT = 1
    TIMEOUT = 2
    NOT_PERMITTED_PASSING = 3
    WITHDRAWN = 4
    OUTGOING_WHEEL_TOO_EARLY = 5
    CANCELLED = 6


class Passing(Code):
    NOT_PASSED = 1
    PASSED = 2
    DISTURBED = 3


class Direction(Code):
    REFERENCE = 1
    AGAINST = 2
    NONE = 3


class VersionResult(Code):
    MISMATCH = 1
    MATCH = 2


class CloseReason(Code):
    PROTOCOL_ERROR = 1
    FORMAL_ERROR = 2
    CONTENT_ERROR = 3
    NORMAL_CLOSE = 4
    OTHER_VERSION_REQUIRED = 5
    TIMEOUT = 6
    CHECKSUM_MISMATCH = 7


class ResetReason(Code):
    PROTOCOL_ERROR = 1
    FORMAL_ERROR = 2
    CONTENT_ERROR = 3


@dataclass(frozen=True, slots=True)
class Telegram:
    """A telegram. Its identifiers are held without their padding of underscores."""

    sender: str
    receiver: str

    def payload(self) -> dict[str, Code | int | bytes]:
        return {field.name: getattr(self, field.name) for field in fields(self)[2:]}


@dataclass(frozen=True, slots=True)
class ForceClear(Telegram):
    mode: FcMode


@dataclass(frozen=True, slots=True)
class UpdateFillingLevel(Telegram): ...


@dataclass(frozen=True, slots=True)
class DisableRestriction(Telegram): ...


@dataclass(frozen=True, slots=True)
class Cancel(Telegram): ...


@dataclass(frozen=True, slots=True)
class CommandRejected(Telegram):
    reason: Rejection


@dataclass(frozen=True, slots=True)
class OccupancyStatus(Telegram):
    occupancy: Occupancy
    ability: Ability
    filling_level: int  # the raw 16 bits: the coding of a negative count is open (OP-22)
    pom: Pom
    disturbance: Disturbance
    trigger: Trigger


@dataclass(frozen=True, slots=True)
class FcPFailed(Telegram):
    reason: SweepFailure


@dataclass(frozen=True, slots=True)
class FcPAFailed(Telegram):
    reason: SweepFailure


@dataclass(frozen=True, slots=True)
class AdditionalInformation(Telegram):
    data: bytes  # speed and wheel diameter; implementations disagree on their coding


@dataclass(frozen=True, slots=True)
class TdpStatus(Telegram):
    passing: Passing
    direction: Direction


@dataclass(frozen=True, slots=True)
class VersionCheck(Telegram):
    version: int


@dataclass(frozen=True, slots=True)
class VersionAnswer(Telegram):
    result: VersionResult
    version: int
    checksum: bytes


@dataclass(frozen=True, slots=True)
class InitialisationRequest(Telegram): ...


@dataclass(frozen=True, slots=True)
class StartInitialisation(Telegram): ...


@dataclass(frozen=True, slots=True)
class InitialisationCompleted(Telegram): ...


@dataclass(frozen=True, slots=True)
class StatusReportCompleted(Telegram): ...


@dataclass(frozen=True, slots=True)
class ClosePdi(Telegram):
    reason: CloseReason


@dataclass(frozen=True, slots=True)
class ReleaseForMaintenance(Telegram): ...


@dataclass(frozen=True, slots=True)
class PdiAvailable(Telegram): ...


@dataclass(frozen=True, slots=True)
class PdiNotAvailable(Telegram): ...


@dataclass(frozen=True, slots=True)
class ResetPdi(Telegram):
    reason: ResetReason
