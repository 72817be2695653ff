"""How a profile's settings, wheels and commands become the inputs of the machines."""

from collections.abc import Hashable

from tds_core import telegrams as t
from tds_core.profile import AxleCounter, Element, Profile, Tdp, TrackCircuit
from tds_core.profile.elements import Source
from tds_model.engine import Signal

DEFAULT_NO_MAINTENANCE_MS = 10_000

COMMANDS: dict[tuple[str, Source], Signal] = {
    ("FC-U", "interlocking"): Signal("Cd_FC", t.FcMode.FC_U),
    ("FC-C", "interlocking"): Signal("Cd_FC", t.FcMode.FC_C),
    ("FC-P", "interlocking"): Signal("Cd_FC", t.FcMode.FC_P),
    ("FC-P-A", "interlocking"): Signal("Cd_FC", t.FcMode.FC_P_A),
    ("ACK", "interlocking"): Signal("Cd_FC", t.FcMode.ACKNOWLEDGEMENT),
    ("DRFC", "interlocking"): Signal("Cd_DRFC"),
    ("UFL", "interlocking"): Signal("Cd_Update_Filling_Level"),
    ("Cancel", "interlocking"): Signal("Cd_Cancel"),
    ("FC-U", "maintainer"): Signal("Maintainer_FC", t.FcMode.FC_U),
    ("FC-C", "maintainer"): Signal("Maintainer_FC", t.FcMode.FC_C),
    ("DRFC", "maintainer"): Signal("Maintainer_DRFC"),
    ("visual-sweep", "maintainer"): Signal("Visual_Sweeping_Confirmed"),
    ("FC-U", "internal"): Signal("Internal_FC_U"),
}
_COMMAND_NAMES = {t.DisableRestriction: "DRFC", t.UpdateFillingLevel: "UFL", t.Cancel: "Cancel"}
_TDP_PASSINGS = {
    "reference": "Passing_In_Reference_Direction",
    "against": "Passing_Against_Reference_Direction",
}


def kind_of(element: Element) -> str:
    """The name of its design among the tables."""
    return {AxleCounter: "axle_counter", TrackCircuit: "track_circuit", Tdp: "tdp"}[type(element)]


def settings_of(element: Element) -> dict[str, Hashable]:
    if isinstance(element, TrackCircuit):
        return {"pom_used": element.pom}
    if isinstance(element, Tdp):
        return {
            "without_direction": not element.direction,
            "delay_ms": element.delay_ms,
            "undefined_pattern_delay_ms": element.undefined_pattern_delay_ms,
        }
    return {
        "variant": element.variant,
        "commands": frozenset(key for key in COMMANDS if element.claims(key[1], key[0])),
        "inhibition_ms": element.inhibition_ms,
        "notification_delay_ms": element.notification_delay_ms,
        "sweep_min_ms": element.sweep_min_ms or 0,
        "sweep_max_ms": element.sweep_max_ms or 0,
    }


def connection_settings(profile: Profile, boot_ms: int) -> dict[str, Hashable]:
    return {
        "version": profile.sci.pdi_version,
        "checksum": bytes.fromhex(profile.sci.checksum or ""),
        "boot_ms": boot_ms,
        "no_maintenance_ms": profile.sci.no_maintenance_ms or DEFAULT_NO_MAINTENANCE_MS,
    }


def wheel_signal(element: Element, point_id: str, direction: str) -> Signal:
    """An element that needs a direction reads a wheel without one as an undefined pattern."""
    if isinstance(element, Tdp) and direction != "undefined":
        if not element.direction:
            return Signal("Passing_Without_Direction")
        return Signal(_TDP_PASSINGS.get(direction, "Undefined_Pattern"))
    if isinstance(element, AxleCounter) and direction in _TDP_PASSINGS:
        point = element.point(point_id)
        name = "Wheel_In" if direction == point.inward else "Wheel_Out"
        return Signal(name if point.sweep_permitted else f"Not_Permitted_{name}")
    return Signal("Undefined_Pattern")


def command_name(telegram: t.Telegram) -> str | None:
    """None for a telegram that is no command to a section."""
    if isinstance(telegram, t.ForceClear):
        return "ACK" if telegram.mode is t.FcMode.ACKNOWLEDGEMENT else telegram.mode.name.replace("_", "-")
    return _COMMAND_NAMES.get(type(telegram))


def pdi_signal(telegram: t.Telegram, profile: Profile) -> Signal:
    """What a well-formed telegram means to the PDI procedure."""
    is_command = command_name(telegram) is not None
    if is_command:
        addressed = isinstance(profile.elements.get(telegram.receiver), AxleCounter | TrackCircuit)
    else:
        addressed = telegram.receiver == profile.sci.tds
    if not addressed or telegram.sender != profile.sci.interlocking:
        return Signal("Content_Error")
    match telegram:
        case t.VersionCheck(version=version):
            return Signal("Version_Check", version == profile.sci.pdi_version)
        case t.InitialisationRequest():
            return Signal("Initialisation_Request")
        case t.ClosePdi(reason=reason):
            # Only adjacent systems use this reason, and the procedure of a TDS has no transition for it.
            return Signal("Checksum_Mismatch" if reason is t.CloseReason.CHECKSUM_MISMATCH else "Close")
        case t.ReleaseForMaintenance():
            return Signal("Release")
    return Signal("Command" if is_command else "Protocol_Error")
