"""An axle counter's occupancy, its two timers, and its ability to be forced to clear."""

from tds_core.telegrams import Trigger
from tds_model.machines.signals import (
    ANY_PASSING,
    BOOTED,
    BOOTING,
    FAILURE,
    FALLING_BACK,
    GOING_DOWN,
    IS_OCCUPIED_OUT,
    IS_UNRELIABLE_IN,
    IS_UNRELIABLE_OUT,
    IS_VACANT,
    LAST_WHEEL_OUT,
    MONITORING,
    NO_DELAY,
    SWEEPING,
    UNDEFINED,
    VARIANT_A,
    WHEEL_IN,
    WHEEL_OUT,
    caused_by,
)
from tds_model.tables import ROOT, Machine, Transition, branch, entry, exit_, initial, row
from tds_model.terms import Add, After, Is, Set, Var, When, on

WORKING = "WORKING"
TECHNICAL = "TECHNICAL_DISTURBANCE"
WAITING = "WAITING_FOR_BOOT"
FALLBACK = "FALLBACK_MODE"


def _life_cycle(
    *,
    start: int,
    booted: int,
    sound: int,
    faulty: int,
    fails: int,
    recovers: int,
    goes_down: int,
    falls_back: int,
    faulty_falls_back: int,
    reboots: int,
) -> tuple[Transition, ...]:
    """The frame that the three machines have in common, each under its own ids."""
    return (
        initial(start, ROOT, WAITING),
        row(booted, WAITING, "junction", BOOTED),
        branch(sound, "junction", WORKING),
        branch(faulty, "junction", TECHNICAL, FAILURE),
        row(fails, WORKING, TECHNICAL, When(FAILURE)),
        row(recovers, TECHNICAL, WORKING, When(~FAILURE)),
        row(goes_down, WORKING, WAITING, GOING_DOWN),
        row(falls_back, WORKING, FALLBACK, FALLING_BACK),
        row(faulty_falls_back, TECHNICAL, FALLBACK, FALLING_BACK),
        row(reboots, FALLBACK, WAITING, BOOTING),
    )


JUNCTION = "WORKING.junction"
VACANT = "WORKING.VACANT"
OCCUPIED_IN = "WORKING.OCCUPIED_INCOMING"
OCCUPIED_OUT = "WORKING.OCCUPIED_OUTGOING"
UNRELIABLE_IN = "WORKING.UNRELIABLE_INCOMING"
UNRELIABLE_OUT = "WORKING.UNRELIABLE_OUTGOING"
DELAYING = "WORKING.WAITING_FOR_NOTIFICATION"

PASSING = caused_by(Trigger.PASSING_DETECTED)
FORCED_CLEAR = on("Execute_FC")
DRFC = on("Execute_DRFC")
BALANCED = When(Is("count", 0))
LAST_WHEEL = Set("last_wheel_out", True)
NOT_LAST_WHEEL = Set("last_wheel_out", False)
ZERO_COUNT = Set("count", 0)
ZERO_LEVEL = Set("filling_level", 0)
UPDATE_LEVEL = Set("filling_level", Var("count"))

OCCUPANCY = Machine(
    "F_Observe_Occupancy_Status",
    "Eu.TDS.6209",
    (
        *_life_cycle(
            start=6211,
            booted=6254,
            sound=6213,
            faulty=6214,
            fails=6248,
            recovers=6252,
            goes_down=7055,
            falls_back=6249,
            faulty_falls_back=6251,
            reboots=6208,
        ),
        entry(6912, TECHNICAL, Set("occupancy", "technical disturbed"), caused_by(Trigger.TECHNICAL_FAILURE)),
        entry(7054, WORKING, ZERO_COUNT, ZERO_LEVEL, NOT_LAST_WHEEL, ruling="OP-01"),
        initial(6217, WORKING, JUNCTION),
        branch(6219, JUNCTION, UNRELIABLE_IN, None, caused_by(Trigger.INITIAL_SECTION_STATE)),
        branch(6220, JUNCTION, UNRELIABLE_OUT, VARIANT_A, caused_by(Trigger.INITIAL_SECTION_STATE)),
        row(6904, WORKING, None, WHEEL_IN, Add("count", 1), UPDATE_LEVEL, ruling="OP-05"),
        row(6905, WORKING, None, WHEEL_OUT, Add("count", -1), UPDATE_LEVEL, ruling="OP-05"),
        entry(
            6910, VACANT, Set("occupancy", "vacant"), ZERO_COUNT, ZERO_LEVEL, NOT_LAST_WHEEL, ruling="OP-06"
        ),
        row(6240, VACANT, OCCUPIED_IN, WHEEL_IN, PASSING),
        row(6241, VACANT, UNRELIABLE_OUT, WHEEL_OUT, PASSING),
        row(6242, VACANT, UNRELIABLE_IN, UNDEFINED, PASSING),
        entry(6900, OCCUPIED_IN, Set("occupancy", "occupied in")),
        row(6222, OCCUPIED_IN, OCCUPIED_OUT, DRFC),
        row(6223, OCCUPIED_IN, VACANT, FORCED_CLEAR),
        row(6225, OCCUPIED_IN, OCCUPIED_OUT, WHEEL_OUT, PASSING),
        row(6226, OCCUPIED_IN, UNRELIABLE_IN, UNDEFINED, PASSING),
        row(6901, OCCUPIED_IN, None, WHEEL_IN, PASSING),
        entry(6902, OCCUPIED_OUT, Set("occupancy", "occupied out")),
        row(6228, OCCUPIED_OUT, VACANT, FORCED_CLEAR),
        row(6229, OCCUPIED_OUT, DELAYING, BALANCED, LAST_WHEEL, guard=~NO_DELAY),
        row(7053, OCCUPIED_OUT, VACANT, BALANCED, LAST_WHEEL, guard=NO_DELAY),
        row(6230, OCCUPIED_OUT, OCCUPIED_IN, WHEEL_IN, PASSING),
        row(6231, OCCUPIED_OUT, UNRELIABLE_IN, UNDEFINED, PASSING),
        row(7052, OCCUPIED_OUT, None, WHEEL_OUT, PASSING),
        entry(6906, UNRELIABLE_IN, Set("occupancy", "unreliable in")),
        row(6233, UNRELIABLE_IN, UNRELIABLE_OUT, DRFC),
        row(6234, UNRELIABLE_IN, VACANT, FORCED_CLEAR),
        row(6235, UNRELIABLE_IN, UNRELIABLE_OUT, WHEEL_OUT, PASSING),
        row(6907, UNRELIABLE_IN, None, WHEEL_IN, PASSING),
        entry(6908, UNRELIABLE_OUT, Set("occupancy", "unreliable out")),
        row(6237, UNRELIABLE_OUT, VACANT, FORCED_CLEAR),
        row(6238, UNRELIABLE_OUT, UNRELIABLE_IN, WHEEL_IN | UNDEFINED, PASSING),
        row(6909, UNRELIABLE_OUT, None, WHEEL_OUT, PASSING),
        row(6244, DELAYING, VACANT, When(~MONITORING)),
        row(6245, DELAYING, OCCUPIED_IN, WHEEL_IN, NOT_LAST_WHEEL, PASSING),
        row(6246, DELAYING, UNRELIABLE_OUT, WHEEL_OUT, NOT_LAST_WHEEL, PASSING, ruling="OP-01"),
        row(6247, DELAYING, UNRELIABLE_IN, UNDEFINED, NOT_LAST_WHEEL, PASSING),
    ),
)

IDLE = "WORKING.NO_MONITORING"
INHIBITING = "WORKING.MONITOR_INHIBITION_TIME"
NOTIFYING = "WORKING.MONITOR_NOTIFICATION"
START = Set("monitoring", True)
STOP = Set("monitoring", False)

TIMERS = Machine(
    "F_Monitor_Time_Values",
    "Eu.TDS.6058",
    (
        *_life_cycle(
            start=6060,
            booted=6082,
            sound=6062,
            faulty=6063,
            fails=6076,
            recovers=6080,
            goes_down=7046,
            falls_back=6077,
            faulty_falls_back=6079,
            reboots=6057,
        ),
        exit_(7045, WORKING, STOP),
        initial(6070, WORKING, IDLE),
        row(6072, IDLE, INHIBITING, ANY_PASSING, START, guard=~LAST_WHEEL_OUT & ~Is("inhibition_ms", 0)),
        row(7044, IDLE, NOTIFYING, When(LAST_WHEEL_OUT), START, guard=~NO_DELAY),
        row(6066, INHIBITING, IDLE, After("inhibition_ms"), STOP),
        row(6067, INHIBITING, NOTIFYING, When(LAST_WHEEL_OUT)),
        row(6068, INHIBITING, INHIBITING, ANY_PASSING, guard=~LAST_WHEEL_OUT),
        row(6074, NOTIFYING, IDLE, After("notification_delay_ms"), STOP),
        row(6075, NOTIFYING, INHIBITING, ANY_PASSING),
    ),
)

CAN = "WORKING.ABLE"
CANNOT = "WORKING.NOT_ABLE"

ABILITY = Machine(
    "F_Observe_Ability_to_be_Forced_to_clear",
    "Eu.TDS.6169",
    (
        *_life_cycle(
            start=6171,
            booted=6200,
            sound=6173,
            faulty=6174,
            fails=6194,
            recovers=6198,
            goes_down=7049,
            falls_back=6195,
            faulty_falls_back=6197,
            reboots=6168,
        ),
        entry(6899, TECHNICAL, Set("able", False)),
        initial(6181, WORKING, JUNCTION),
        branch(6183, JUNCTION, CAN, VARIANT_A),
        branch(6184, JUNCTION, CANNOT),
        entry(6897, CAN, Set("able", True)),
        row(6177, CAN, CANNOT, When(MONITORING)),
        row(6178, CAN, CANNOT, When(SWEEPING)),
        row(6179, CAN, CANNOT, When(IS_VACANT)),
        entry(6898, CANNOT, Set("able", False)),
        row(6186, CANNOT, CAN, When(IS_OCCUPIED_OUT), guard=~MONITORING & ~SWEEPING),
        row(6187, CANNOT, CAN, When(IS_UNRELIABLE_OUT), guard=~MONITORING & ~SWEEPING),
        row(6188, CANNOT, CAN, When(~MONITORING), guard=IS_UNRELIABLE_OUT & ~SWEEPING),
        row(6189, CANNOT, CAN, When(~MONITORING), guard=IS_OCCUPIED_OUT & ~SWEEPING),
        row(6190, CANNOT, CAN, When(~MONITORING), guard=IS_UNRELIABLE_IN & VARIANT_A & ~SWEEPING),
        row(6191, CANNOT, CAN, When(~SWEEPING), guard=~MONITORING & IS_UNRELIABLE_IN & VARIANT_A),
        row(6192, CANNOT, CAN, When(~SWEEPING), guard=IS_UNRELIABLE_OUT & ~MONITORING),
        row(6193, CANNOT, CAN, When(~SWEEPING), guard=~MONITORING & IS_OCCUPIED_OUT),
    ),
)
