"""The device as a whole: its essential states (Eu.Doc.20), its side of the PDI procedure (Eu.Doc.119), and
the watch over the initial status report. The first two have no Eu.TDS ids, so their rows have names.
"""

from tds_core import telegrams as t
from tds_model.machines.signals import START_REPORT
from tds_model.tables import ROOT, Machine, Transition, entry, exit_, initial, row
from tds_model.terms import ARGUMENT, After, Emit, Is, On, Send, Set, Var, When, on

# Outputs that are no telegram.
TELL_ELEMENTS = "tell every element"  # its field is a signal
REPORT_ELEMENTS = "have every element report"
DELIVER = "deliver the command"

OFF = "NO_OPERATING_VOLTAGE"
POWERED = "POWERED"
BOOTING = "POWERED.BOOTING"
FALLBACK = "POWERED.FALLBACK_MODE"
RUNNING = "POWERED.RUNNING"
IDLE = f"{RUNNING}.WAITING_FOR_PDI_OR_MAINTENANCE"
PAUSED = f"{RUNNING}.WAITING_FOR_NO_MAINTENANCE_TIMEOUT"
IN_USE = f"{RUNNING}.IN_USE"
STARTING = f"{IN_USE}.WAITING_FOR_PDI"
OPERATIONAL = f"{IN_USE}.OPERATIONAL"

READY = Send("Ready")
NOT_READY = Send("Not_Ready")


def _announces(key: str, state: str, essential: str) -> Transition:
    return entry(f"EST:{key}", state, Set("essential", essential), Emit(TELL_ELEMENTS, (essential,)))


ESSENTIAL_STATES = Machine(
    "Essential states",
    "Eu.Doc.20",
    (
        initial("EST:start", ROOT, OFF),
        _announces("off", OFF, "NO_OPERATING_VOLTAGE"),
        _announces("booting", BOOTING, "BOOTING"),
        _announces("fallback", FALLBACK, "FALLBACK_MODE"),
        _announces("running", RUNNING, "INITIALISING"),
        exit_("EST:stops-running", RUNNING, NOT_READY),
        row("EST:power-on", OFF, BOOTING, on("Power_On")),
        row("EST:power-off", POWERED, OFF, on("Power_Off")),
        row("EST:reset", POWERED, BOOTING, on("Reset")),
        row("EST:sil-not-met", POWERED, FALLBACK, on("SIL_Not_Met")),
        row("EST:booted", BOOTING, IDLE, After("boot_ms"), READY),
        row("EST:pdi-started", IDLE, STARTING, on("PDI_Started")),
        row("EST:pdi-established", STARTING, OPERATIONAL, on("PDI_Established")),
        entry("EST:operational", OPERATIONAL, Set("essential", "OPERATIONAL")),
        exit_("EST:not-operational", OPERATIONAL, Set("essential", "INITIALISING")),
        row("EST:pdi-closed", IN_USE, IDLE, on("PDI_Closed")),
        row("EST:pdi-released", IN_USE, PAUSED, on("PDI_Released"), NOT_READY),
        row("EST:no-maintenance", PAUSED, IDLE, After("no_maintenance_ms"), READY),
    ),
)

UNREADY_NO_SCP = "NOT_READY_FOR_PDI_NO_SCP"
READY_NO_SCP = "READY_FOR_PDI_NO_SCP"
UNREADY = "NOT_READY_FOR_PDI"
AWAITING = "READY_FOR_PDI"
SUSPENDED = "SUSPENDED"
ACTIVE = "ACTIVE"
MATCHED = "ACTIVE.READY_FOR_INITIALISATION"
UNEQUAL = "ACTIVE.VERSION_UNEQUAL"
SENDING = "ACTIVE.SENDING_STATUS"
ESTABLISHED = "ACTIVE.ESTABLISHED"

VERSION_CHECK = on("Version_Check")  # its argument: whether the versions are the same
INITIALISE = on("Initialisation_Request")
COMMAND = on("Command")
CLOSED = Send("PDI_Closed")
RELEASED = Send("PDI_Released")
STARTED = Send("PDI_Started")
MATCH = Emit(t.VersionAnswer, (t.VersionResult.MATCH, Var("version"), Var("checksum")))
MISMATCH = Emit(t.VersionAnswer, (t.VersionResult.MISMATCH, Var("version"), b""))


def resets(
    key: str, state: str, trigger: On, reason: t.ResetReason = t.ResetReason.PROTOCOL_ERROR
) -> Transition:
    return row(f"PDI:{key}", state, AWAITING, trigger, Emit(t.ResetPdi, (reason,)), CLOSED)


PDI_PROCEDURE = Machine(
    "PDI procedure",
    "Eu.Doc.119",
    (
        initial("PDI:start", ROOT, UNREADY_NO_SCP),
        row("PDI:ready-without-scp", UNREADY_NO_SCP, READY_NO_SCP, on("Ready")),
        row("PDI:scp-up-not-ready", UNREADY_NO_SCP, UNREADY, on("SCP_Up")),
        row("PDI:not-ready-without-scp", READY_NO_SCP, UNREADY_NO_SCP, on("Not_Ready")),
        row("PDI:scp-up", READY_NO_SCP, AWAITING, on("SCP_Up")),
        row("PDI:check-not-ready", UNREADY, SUSPENDED, VERSION_CHECK, Emit(t.PdiNotAvailable), RELEASED),
        row("PDI:ready", UNREADY, AWAITING, on("Ready")),
        row("PDI:scp-down-not-ready", UNREADY, UNREADY_NO_SCP, on("SCP_Down")),
        row("PDI:scp-down-suspended", SUSPENDED, UNREADY_NO_SCP, on("SCP_Down")),
        row("PDI:available", SUSPENDED, AWAITING, on("Ready"), Emit(t.PdiAvailable)),
        row("PDI:match", AWAITING, MATCHED, VERSION_CHECK, MATCH, STARTED, guard=Is(ARGUMENT)),
        row("PDI:mismatch", AWAITING, UNEQUAL, VERSION_CHECK, MISMATCH, STARTED, guard=~Is(ARGUMENT)),
        row("PDI:not-ready", AWAITING, UNREADY, on("Not_Ready")),
        row("PDI:scp-down", AWAITING, READY_NO_SCP, on("SCP_Down")),
        row(
            "PDI:initialise",
            MATCHED,
            SENDING,
            INITIALISE,
            Emit(t.StartInitialisation),
            Send("Start_Status_Report"),
            Emit(REPORT_ELEMENTS),
        ),
        row(
            "PDI:completed",
            SENDING,
            ESTABLISHED,
            on("Status_Report_Completed"),
            Emit(t.InitialisationCompleted),
            Send("PDI_Established"),
        ),
        row("PDI:command", ESTABLISHED, None, COMMAND, Emit(DELIVER)),
        exit_("PDI:ends", ACTIVE, Emit(TELL_ELEMENTS, ("PDI_Closed",))),
        row("PDI:close", ACTIVE, AWAITING, on("Close"), CLOSED),
        row("PDI:release", ACTIVE, SUSPENDED, on("Release"), RELEASED),
        row("PDI:not-available", ACTIVE, SUSPENDED, on("Not_Ready"), Emit(t.PdiNotAvailable), RELEASED),
        row("PDI:scp-down-active", ACTIVE, READY_NO_SCP, on("SCP_Down"), CLOSED),
        resets("formal-error", ACTIVE, on("Formal_Error"), t.ResetReason.FORMAL_ERROR),
        resets("content-error", ACTIVE, on("Content_Error"), t.ResetReason.CONTENT_ERROR),
        resets("protocol-error", ACTIVE, on("Protocol_Error") | VERSION_CHECK),
        resets("early-command", MATCHED, COMMAND),
        resets("ignored-mismatch", UNEQUAL, INITIALISE | COMMAND),
        resets("second-initialisation", ESTABLISHED, INITIALISE),
    ),
)

QUIET = "MONITORING.WAITING_FOR_REPORT_STATUS"
COLLECTING = "MONITORING.WAITING_FOR_STATUS_REPORTS"


def _region(start: int, done: int, kind: str) -> tuple[Transition, ...]:
    """The specification waits for one status of each kind; the repair waits for all of them (OP-25)."""
    waiting, flag = f"{COLLECTING}.{kind.upper()}.WAITING", f"{kind}_reported"
    finished = f"{COLLECTING}.{kind.upper()}.DONE"
    return (
        initial(start, COLLECTING, waiting, Set(flag, False)),
        row(done, waiting, finished, on(f"Reported_{kind}"), Set(flag, True), ruling="OP-25"),
    )


ALL_REPORTED = Is("axle_counter_reported") & Is("track_circuit_reported") & Is("tdp_reported")

REPORT_STATUS = Machine(
    "F_Monitor_Report_Status",
    "Eu.TDS.6127",
    (
        initial(6129, ROOT, "MONITORING"),
        initial(6132, "MONITORING", QUIET),
        row(6136, QUIET, COLLECTING, START_REPORT),
        *_region(6145, 6147, "axle_counter"),
        *_region(6150, 6152, "track_circuit"),
        *_region(6140, 6142, "tdp"),
        row(6134, COLLECTING, QUIET, When(ALL_REPORTED), Send("Status_Report_Completed")),
    ),
)
