"""The signals and conditions that several machines share."""

from tds_core.telegrams import Trigger
from tds_model.terms import Is, Send, on

BOOTING = on("BOOTING")
GOING_DOWN = on("BOOTING", "NO_OPERATING_VOLTAGE")
BOOTED = on("INITIALISING")
FALLING_BACK = on("FALLBACK_MODE")
START_REPORT = on("Start_Status_Report")
PDI_CLOSED = on("PDI_Closed")

FAILURE = Is("failure")

PERMITTED_IN = on("Wheel_In")
PERMITTED_OUT = on("Wheel_Out")
NOT_PERMITTED = on("Not_Permitted_Wheel_In", "Not_Permitted_Wheel_Out")
# A wheel counts whether or not a sweep may use its point (OP-05).
WHEEL_IN = on("Wheel_In", "Not_Permitted_Wheel_In")
WHEEL_OUT = on("Wheel_Out", "Not_Permitted_Wheel_Out")
UNDEFINED = on("Undefined_Pattern")
ANY_PASSING = WHEEL_IN | WHEEL_OUT | UNDEFINED

VARIANT_A = Is("variant", "A")
NO_DELAY = Is("notification_delay_ms", 0)
IS_VACANT = Is("occupancy", "vacant")
IS_OCCUPIED_IN = Is("occupancy", "occupied in")
IS_OCCUPIED_OUT = Is("occupancy", "occupied out")
IS_UNRELIABLE_IN = Is("occupancy", "unreliable in")
IS_UNRELIABLE_OUT = Is("occupancy", "unreliable out")
IS_TECHNICAL = Is("occupancy", "technical disturbed")
LAST_WHEEL_OUT = Is("last_wheel_out")
MONITORING = Is("monitoring")
ABLE = Is("able")
SWEEPING = Is("sweeping")
AWAITS_TRAIN = Is("process", "waiting for sweeping train")
TRAIN_DETECTED = Is("process", "sweeping train detected")
AWAITS_ACKNOWLEDGEMENT = Is("process", "waiting for acknowledgement")

# Outputs that are no telegram.
REJECTED_TO_MAINTAINER = "rejection to the maintainer"


def caused_by(trigger: Trigger) -> Send:
    return Send("Change_Trigger", trigger)
