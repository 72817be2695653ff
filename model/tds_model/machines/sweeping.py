"""Clearing a section with a sweeping train: FC-P and FC-P-A."""

from tds_core.telegrams import SweepFailure, Trigger
from tds_model.machines.signals import (
    FAILURE,
    FALLING_BACK,
    GOING_DOWN,
    NOT_PERMITTED,
    PERMITTED_IN,
    PERMITTED_OUT,
    UNDEFINED,
    caused_by,
)
from tds_model.tables import ROOT, Machine, branch, entry, exit_, initial, row
from tds_model.terms import Action, After, Is, OnlyIf, Send, Set, When, on

WAITING = "WAITING"
FAILED = "FAILED"
SWEEP = "PERFORMING"
NO_TRAIN = "PERFORMING.WAITING_FOR_SWEEPING_TRAIN"
SUCCESSFUL = "PERFORMING.SUCCESSFUL_SWEEPING"
UNCONFIRMED = "PERFORMING.WAITING_FOR_ACKNOWLEDGEMENT"
DETECTED = "PERFORMING.SWEEPING_TRAIN_DETECTED"
INCOMING = f"{DETECTED}.LAST_COUNTING_ACTION.INCOMING"
OUTGOING = f"{DETECTED}.LAST_COUNTING_ACTION.OUTGOING"
TOO_EARLY = f"{DETECTED}.T_MIN.WAITING_FOR_T_MIN"
LATE_ENOUGH = f"{DETECTED}.T_MIN.T_MIN_EXPIRED"

INTERNALLY = caused_by(Trigger.INTERNAL_TRIGGER)


def failed(reason: SweepFailure, named_by: str = "sweep_command") -> tuple[Action, ...]:
    return (
        OnlyIf(Is(named_by, "FC-P"), Send("FC-P_Failed", reason)),
        OnlyIf(Is(named_by, "FC-P-A"), Send("FC-P-A_Failed", reason)),
    )


SWEEPING_PROCESS = Machine(
    "F_Perform_FC_P_Or_FC_P_A",
    "Eu.TDS.6458",
    (
        initial(7005, ROOT, WAITING),
        entry(6931, WAITING, Set("process", "waiting")),
        row(6496, WAITING, SWEEP, on("Execute_FC_P"), Set("sweep_command", "FC-P")),
        row(6497, WAITING, SWEEP, on("Execute_FC_P_A"), Set("sweep_command", "FC-P-A")),
        branch(6457, FAILED, WAITING),
        entry(6927, SWEEP, Set("sweeping", True)),
        exit_(6928, SWEEP, Set("sweeping", False)),
        initial(7006, SWEEP, NO_TRAIN),
        row(6462, SWEEP, FAILED, on("Execute_Cancel"), *failed(SweepFailure.CANCELLED)),
        row(6492, SWEEP, WAITING, When(FAILURE)),
        row(6493, SWEEP, FAILED, UNDEFINED, *failed(SweepFailure.INCORRECT_COUNT)),
        row(6494, SWEEP, FAILED, NOT_PERMITTED, *failed(SweepFailure.NOT_PERMITTED_PASSING)),
        row("OP-02:sweep-ends", SWEEP, WAITING, GOING_DOWN | FALLING_BACK, ruling="OP-02"),
        entry(6930, NO_TRAIN, Set("process", "waiting for sweeping train")),
        row(
            6489,
            NO_TRAIN,
            SUCCESSFUL,
            on("Execute_Visual_Confirmation"),
            caused_by(Trigger.COMMAND_FROM_MAINTAINER),
        ),
        row(6490, NO_TRAIN, DETECTED, PERMITTED_IN),
        row(6491, NO_TRAIN, FAILED, PERMITTED_OUT, *failed(SweepFailure.INCORRECT_COUNT)),
        entry(6926, DETECTED, Set("process", "sweeping train detected")),
        row(6469, DETECTED, FAILED, After("sweep_max_ms"), *failed(SweepFailure.TIMEOUT), INTERNALLY),
        initial(7007, DETECTED, INCOMING, ruling="OP-03"),
        row(6472, INCOMING, OUTGOING, PERMITTED_OUT),
        row(6477, OUTGOING, INCOMING, PERMITTED_IN),
        row(6476, OUTGOING, SUCCESSFUL, on("Sweeping_Successful"), INTERNALLY),
        initial(7008, DETECTED, TOO_EARLY),
        row(6483, TOO_EARLY, LATE_ENOUGH, After("sweep_min_ms")),
        row(6484, TOO_EARLY, FAILED, PERMITTED_OUT, *failed(SweepFailure.OUTGOING_WHEEL_TOO_EARLY)),
        branch(6466, SUCCESSFUL, WAITING, Is("sweep_command", "FC-P"), Send("Execute_FC")),
        branch(6467, SUCCESSFUL, UNCONFIRMED, Is("sweep_command", "FC-P-A")),
        entry(6929, UNCONFIRMED, Set("process", "waiting for acknowledgement")),
        row(6486, UNCONFIRMED, WAITING, on("Execute_Acknowledgement"), Send("Execute_FC")),
        row(6487, UNCONFIRMED, FAILED, PERMITTED_IN | PERMITTED_OUT, *failed(SweepFailure.INCORRECT_COUNT)),
    ),
)
