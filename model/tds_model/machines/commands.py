"""Commands to an axle counter: where they come from, and when they are executed or rejected."""

from tds_core.telegrams import FcMode, Rejection, Trigger
from tds_model.machines.signals import (
    ABLE,
    AWAITS_ACKNOWLEDGEMENT,
    AWAITS_TRAIN,
    IS_OCCUPIED_IN,
    IS_TECHNICAL,
    IS_UNRELIABLE_IN,
    IS_VACANT,
    MONITORING,
    REJECTED_TO_MAINTAINER,
    SWEEPING,
    caused_by,
)
from tds_model.tables import ROOT, Machine, Transition, initial, row
from tds_model.terms import ARGUMENT, Action, Configured, Either, Emit, Is, OnlyIf, Send, Term, on

RECEIVING = "RECEIVING"


def _passes_on(key: int, signal: str, command: str, source: str, mode: FcMode | None = None) -> Transition:
    guard = None if mode is None else Is(ARGUMENT, mode)
    return row(key, RECEIVING, None, on(signal), Send(f"Request_{command}", source), guard=guard)


def _tells_maintainer(key: int, reason: Rejection) -> Transition:
    tell = Emit(REJECTED_TO_MAINTAINER, (reason,))
    return row(key, RECEIVING, None, on("Rejected_To_Maintainer"), tell, guard=Is(ARGUMENT, reason))


FROM_INTERLOCKING = Machine(
    "F_SCI_TDS_Receive",
    "Eu.TDS.6536",
    (
        initial(6538, ROOT, RECEIVING),
        _passes_on(6938, "Cd_Cancel", "Cancel", "interlocking"),
        _passes_on(6939, "Cd_DRFC", "DRFC", "interlocking"),
        _passes_on(6940, "Cd_FC", "FC-P-A", "interlocking", FcMode.FC_P_A),
        _passes_on(6941, "Cd_FC", "ACK", "interlocking", FcMode.ACKNOWLEDGEMENT),
        _passes_on(6942, "Cd_FC", "FC-P", "interlocking", FcMode.FC_P),
        _passes_on(6943, "Cd_FC", "FC-U", "interlocking", FcMode.FC_U),
        _passes_on(6944, "Cd_FC", "FC-C", "interlocking", FcMode.FC_C),
        _passes_on(6945, "Cd_Update_Filling_Level", "UFL", "interlocking"),
    ),
)

FROM_MAINTAINER = Machine(
    "F_TDS6_Maintainer_Commands_And_Messages",
    "Eu.TDS.6513",
    (
        initial(6515, ROOT, RECEIVING),
        _tells_maintainer(6932, Rejection.OPERATIONAL),
        _tells_maintainer(6933, Rejection.TECHNICAL),
        _passes_on(6934, "Maintainer_DRFC", "DRFC", "maintainer"),
        _passes_on(6935, "Maintainer_FC", "FC-U", "maintainer", FcMode.FC_U),
        _passes_on(6936, "Maintainer_FC", "FC-C", "maintainer", FcMode.FC_C),
        _passes_on(6937, "Visual_Sweeping_Confirmed", "visual-sweep", "maintainer"),
    ),
)

FROM_INTERNAL = Machine(
    "F_Handle_Internal_FC_U_Command",
    "Eu.TDS.6118",
    (initial(6120, ROOT, RECEIVING), _passes_on(6896, "Internal_FC_U", "FC-U", "internal")),
)

REASON = Either(IS_TECHNICAL, Rejection.TECHNICAL, Rejection.OPERATIONAL)
REJECT_TO_EIL = Send("Rejected_To_EIL", REASON)
REJECT_TO_MAINTAINER = Send("Rejected_To_Maintainer", REASON)
REJECT_TO_SOURCE = (
    OnlyIf(Is(ARGUMENT, "interlocking"), REJECT_TO_EIL),
    OnlyIf(Is(ARGUMENT, "maintainer"), REJECT_TO_MAINTAINER),
)
BY_EIL = caused_by(Trigger.COMMAND_FROM_EIL)
BY_SOURCE = (
    OnlyIf(Is(ARGUMENT, "interlocking"), BY_EIL),
    OnlyIf(Is(ARGUMENT, "maintainer"), caused_by(Trigger.COMMAND_FROM_MAINTAINER)),
    OnlyIf(Is(ARGUMENT, "internal"), caused_by(Trigger.INTERNAL_TRIGGER)),
)
CLEARABLE = ~IS_VACANT & ~IS_TECHNICAL & ~MONITORING
NOT_CLEARABLE = IS_VACANT | IS_TECHNICAL | MONITORING
RESTRICTED = ~ABLE & ~MONITORING & ~SWEEPING & (IS_OCCUPIED_IN | IS_UNRELIABLE_IN)


def _handles(
    key: int, command: str, condition: Term, *actions: Action, ruling: str | None = None
) -> Transition:
    guard = Configured(command) & condition
    return row(key, RECEIVING, None, on(f"Request_{command}"), *actions, guard=guard, ruling=ruling)


HANDLING = Machine(
    "F_Handle_Commands",
    "Eu.TDS.6103",
    (
        initial(6105, ROOT, RECEIVING),
        _handles(
            6883, "FC-U", CLEARABLE, *BY_SOURCE, OnlyIf(SWEEPING, Send("Execute_Cancel")), Send("Execute_FC")
        ),
        _handles(6882, "FC-U", NOT_CLEARABLE, *REJECT_TO_SOURCE),
        _handles(6893, "FC-C", ABLE, *BY_SOURCE, Send("Execute_FC")),
        _handles(6894, "FC-C", ~ABLE, *REJECT_TO_SOURCE),
        _handles(6891, "DRFC", RESTRICTED, *BY_SOURCE, Send("Execute_DRFC"), ruling="OP-04"),
        _handles(6892, "DRFC", NOT_CLEARABLE | ABLE | SWEEPING, *REJECT_TO_SOURCE),
        _handles(6885, "UFL", CLEARABLE, BY_EIL, Send("Execute_UFL")),
        _handles(6884, "UFL", NOT_CLEARABLE, REJECT_TO_EIL),
        _handles(6879, "FC-P", CLEARABLE & ~SWEEPING, BY_EIL, Send("Execute_FC_P")),
        _handles(6895, "FC-P", NOT_CLEARABLE | SWEEPING, REJECT_TO_EIL),
        _handles(6880, "FC-P-A", CLEARABLE & ~SWEEPING, BY_EIL, Send("Execute_FC_P_A")),
        _handles(6881, "FC-P-A", NOT_CLEARABLE | SWEEPING, REJECT_TO_EIL),
        _handles(6878, "ACK", AWAITS_ACKNOWLEDGEMENT, BY_EIL, Send("Execute_Acknowledgement")),
        _handles(6888, "ACK", ~AWAITS_ACKNOWLEDGEMENT, REJECT_TO_EIL),
        _handles(6890, "Cancel", SWEEPING, BY_EIL, Send("Execute_Cancel")),
        _handles(6889, "Cancel", ~SWEEPING, REJECT_TO_EIL),
        _handles(6887, "visual-sweep", AWAITS_TRAIN, Send("Execute_Visual_Confirmation")),
        _handles(6886, "visual-sweep", ~AWAITS_TRAIN, REJECT_TO_MAINTAINER),
    ),
)
