"""What an axle counter tells the interlocking."""

from tds_core.telegrams import (
    Ability,
    CommandRejected,
    Disturbance,
    FcPAFailed,
    FcPFailed,
    Occupancy,
    OccupancyStatus,
    Pom,
    Rejection,
)
from tds_model.machines.signals import (
    ABLE,
    AWAITS_ACKNOWLEDGEMENT,
    AWAITS_TRAIN,
    IS_OCCUPIED_IN,
    IS_OCCUPIED_OUT,
    IS_TECHNICAL,
    IS_UNRELIABLE_IN,
    IS_UNRELIABLE_OUT,
    IS_VACANT,
    PDI_CLOSED,
    START_REPORT,
    SWEEPING,
    TRAIN_DETECTED,
)
from tds_model.tables import ROOT, Machine, Transition, branch, entry, initial, row
from tds_model.terms import ARGUMENT, Emit, Is, Set, Var, When, on

WAITING = "WAITING"
CONNECTED = "REPORTING"
MESSAGES = "REPORTING.MESSAGES.READY"
JUNCTION = "REPORTING.STATUS.junction"
TECHNICAL = "REPORTING.STATUS.TECHNICAL_DISTURBED"
OPERATING = "REPORTING.STATUS.OPERATING"
VACANT = f"{OPERATING}.VACANT"
OCCUPIED = f"{OPERATING}.OCCUPIED"
DISTURBED = f"{OPERATING}.DISTURBED"
SWEEP = "REPORTING.STATUS.PERFORMING"
NO_TRAIN = f"{SWEEP}.WAITING_FOR_SWEEPING_TRAIN"
DETECTED = f"{SWEEP}.SWEEPING_TRAIN_DETECTED"
UNCONFIRMED = f"{SWEEP}.WAITING_FOR_ACKNOWLEDGEMENT"

IS_UNRELIABLE = IS_UNRELIABLE_IN | IS_UNRELIABLE_OUT
STORE_TRIGGER = Set("trigger", Var(ARGUMENT))
GIVE_LEVEL = Set("reported_level", Var("filling_level"))


def _status(
    occupancy: Occupancy,
    ability: Ability = Ability.UNABLE,
    disturbance: Disturbance = Disturbance.NOT_APPLICABLE,
) -> Emit:
    fields = (occupancy, ability, Var("reported_level"), Pom.NOT_APPLICABLE, disturbance, Var("trigger"))
    return Emit(OccupancyStatus, fields)


def _rejects(key: int, reason: Rejection) -> Transition:
    tell = Emit(CommandRejected, (reason,))
    return row(key, MESSAGES, None, on("Rejected_To_EIL"), tell, guard=Is(ARGUMENT, reason))


REPORT_SECTION = Machine(
    "F_SCI_TDS_Report_TVPS",
    "Eu.TDS.6655",
    (
        initial(6657, ROOT, WAITING),
        row(6725, WAITING, CONNECTED, START_REPORT),
        row(6972, WAITING, None, on("Change_Trigger"), STORE_TRIGGER),
        row(6723, CONNECTED, WAITING, PDI_CLOSED),
        row(6971, CONNECTED, None, on("Change_Trigger"), STORE_TRIGGER),
        initial(6661, CONNECTED, JUNCTION),
        branch(6663, JUNCTION, OPERATING),
        branch(6664, JUNCTION, SWEEP, SWEEPING),
        branch(6665, JUNCTION, TECHNICAL, IS_TECHNICAL),
        entry(6965, TECHNICAL, _status(Occupancy.DISTURBED, Ability.UNABLE, Disturbance.TECHNICAL)),
        row(6718, TECHNICAL, OPERATING, When(~IS_TECHNICAL)),
        row(6678, OPERATING, JUNCTION, on("Execute_UFL"), GIVE_LEVEL),
        row(6700, OPERATING, SWEEP, When(SWEEPING)),
        row(6701, OPERATING, TECHNICAL, When(IS_TECHNICAL)),
        initial(6680, OPERATING, f"{OPERATING}.junction"),
        branch(6682, f"{OPERATING}.junction", DISTURBED, IS_UNRELIABLE),
        branch(6683, f"{OPERATING}.junction", OCCUPIED, IS_OCCUPIED_IN | IS_OCCUPIED_OUT),
        branch(6684, f"{OPERATING}.junction", VACANT, IS_VACANT),
        entry(6961, VACANT, _status(Occupancy.VACANT)),
        row(6698, VACANT, OCCUPIED, When(IS_OCCUPIED_IN)),
        row(6699, VACANT, DISTURBED, When(IS_UNRELIABLE)),
        row(6695, OCCUPIED, DISTURBED, When(IS_UNRELIABLE)),
        row(6696, OCCUPIED, VACANT, When(IS_VACANT)),
        initial(6689, OCCUPIED, f"{OCCUPIED}.junction"),
        branch(6691, f"{OCCUPIED}.junction", f"{OCCUPIED}.ABLE", ABLE),
        branch(6692, f"{OCCUPIED}.junction", f"{OCCUPIED}.UNABLE"),
        entry(6959, f"{OCCUPIED}.ABLE", _status(Occupancy.OCCUPIED, Ability.ABLE)),
        entry(6960, f"{OCCUPIED}.UNABLE", _status(Occupancy.OCCUPIED)),
        row(6687, f"{OCCUPIED}.ABLE", f"{OCCUPIED}.UNABLE", When(~ABLE)),
        row(6694, f"{OCCUPIED}.UNABLE", f"{OCCUPIED}.ABLE", When(ABLE)),
        row(6677, DISTURBED, VACANT, When(IS_VACANT)),
        initial(6671, DISTURBED, f"{DISTURBED}.junction"),
        branch(6673, f"{DISTURBED}.junction", f"{DISTURBED}.ABLE", ABLE),
        branch(6674, f"{DISTURBED}.junction", f"{DISTURBED}.UNABLE"),
        entry(6957, f"{DISTURBED}.ABLE", _status(Occupancy.DISTURBED, Ability.ABLE, Disturbance.OPERATIONAL)),
        entry(
            6958, f"{DISTURBED}.UNABLE", _status(Occupancy.DISTURBED, Ability.UNABLE, Disturbance.OPERATIONAL)
        ),
        row(6669, f"{DISTURBED}.ABLE", f"{DISTURBED}.UNABLE", When(~ABLE)),
        row(6676, f"{DISTURBED}.UNABLE", f"{DISTURBED}.ABLE", When(ABLE)),
        row(6703, SWEEP, SWEEP, on("Execute_UFL"), GIVE_LEVEL),
        row(6716, SWEEP, JUNCTION, When(~SWEEPING)),
        initial(6705, SWEEP, f"{SWEEP}.junction"),
        branch(6707, f"{SWEEP}.junction", DETECTED, TRAIN_DETECTED),
        branch(6708, f"{SWEEP}.junction", UNCONFIRMED, AWAITS_ACKNOWLEDGEMENT),
        branch(6709, f"{SWEEP}.junction", NO_TRAIN, AWAITS_TRAIN),
        entry(6962, DETECTED, _status(Occupancy.SWEEPING_TRAIN_DETECTED)),
        entry(6963, UNCONFIRMED, _status(Occupancy.WAITING_FOR_ACKNOWLEDGEMENT)),
        entry(6964, NO_TRAIN, _status(Occupancy.WAITING_FOR_SWEEPING_TRAIN)),
        row(6711, DETECTED, UNCONFIRMED, When(AWAITS_ACKNOWLEDGEMENT)),
        row(6714, NO_TRAIN, DETECTED, When(TRAIN_DETECTED)),
        row(6715, NO_TRAIN, UNCONFIRMED, When(AWAITS_ACKNOWLEDGEMENT)),
        initial(6721, CONNECTED, MESSAGES),
        row(6966, MESSAGES, None, on("FC-P-A_Failed"), Emit(FcPAFailed, (Var(ARGUMENT),))),
        row(6967, MESSAGES, None, on("FC-P_Failed"), Emit(FcPFailed, (Var(ARGUMENT),))),
        _rejects(6968, Rejection.OPERATIONAL),
        _rejects(6969, Rejection.TECHNICAL),
    ),
)
