"""SCI-TDS telegrams to and from bytes.

The header and the generic telegrams follow Eu.Doc.93. The layout of the TDS telegrams comes from
open implementations, not from Eu.Doc.44.
"""

import struct
from dataclasses import fields
from functools import lru_cache
from typing import Any, NamedTuple

from tds_core import telegrams as t

PROTOCOL_TYPE = 0x20
IDENTIFIER_BYTES = 20
_HEADER = struct.Struct(f"<BH{IDENTIFIER_BYTES}s{IDENTIFIER_BYTES}s")
HEADER_BYTES = _HEADER.size


class Layout(NamedTuple):
    message_type: int
    name: str
    payload: str = ""  # a struct format, one item for each field


LAYOUTS: dict[type[t.Telegram], Layout] = {
    t.ForceClear: Layout(0x01, "Cd_FC", "B"),
    t.UpdateFillingLevel: Layout(0x02, "Cd_Update_Filling_Level"),
    t.DisableRestriction: Layout(0x03, "Cd_DRFC"),
    t.CommandRejected: Layout(0x06, "Msg_Command_Rejected", "B"),
    t.OccupancyStatus: Layout(0x07, "Msg_TVPS_Occupancy_Status", "BBHBBB"),
    t.Cancel: Layout(0x08, "Cd_Cancel"),
    t.TdpStatus: Layout(0x0B, "Msg_TDP_Status", "BB"),
    t.FcPFailed: Layout(0x10, "Msg_TVPS_FC_P_failed", "B"),
    t.FcPAFailed: Layout(0x11, "Msg_TVPS_FC_P_A_failed", "B"),
    t.AdditionalInformation: Layout(0x12, "Msg_Additional_Information", "4s"),
    t.InitialisationRequest: Layout(0x21, "Cd_Initialisation_Request"),
    t.StartInitialisation: Layout(0x22, "Msg_Start_Initialisation"),
    t.InitialisationCompleted: Layout(0x23, "Msg_Initialisation_Completed"),
    t.VersionCheck: Layout(0x24, "Cd_PDI_Version_Check", "B"),
    t.VersionAnswer: Layout(0x25, "Msg_PDI_Version_Check", "BBB"),
    t.StatusReportCompleted: Layout(0x26, "Msg_Status_Report_Completed"),
    t.ClosePdi: Layout(0x27, "Cd_Close_PDI", "B"),
    t.ReleaseForMaintenance: Layout(0x28, "Cd_Release_PDI_for_Maintenance"),
    t.PdiAvailable: Layout(0x29, "Msg_PDI_Available"),
    t.PdiNotAvailable: Layout(0x2A, "Msg_PDI_Not_Available"),
    t.ResetPdi: Layout(0x2B, "Msg_Reset_PDI", "B"),
}
_KINDS = {layout.message_type: kind for kind, layout in LAYOUTS.items()}


class MalformedTelegram(ValueError):
    """Bytes that are no valid telegram. `formal` marks a wrong length, protocol or message type."""

    def __init__(self, field: str, problem: str, data: bytes, *, formal: bool = True) -> None:
        shown = data[:128].hex(" ") + (" ..." if len(data) > 128 else "")
        super().__init__(f"{field}: {problem} (bytes: {shown or 'none'})")
        self.field, self.problem = field, problem
        self.formal = formal


def pad(identifier: str) -> bytes:
    return identifier.encode("latin-1").ljust(IDENTIFIER_BYTES, b"_")


def unpad(raw: bytes) -> str:
    return raw.decode("latin-1").rstrip("_")


@lru_cache(maxsize=4096)
def encode(telegram: t.Telegram) -> bytes:
    layout = LAYOUTS[type(telegram)]
    header = _HEADER.pack(PROTOCOL_TYPE, layout.message_type, pad(telegram.sender), pad(telegram.receiver))
    if isinstance(telegram, t.VersionAnswer):
        return header + bytes([telegram.result, telegram.version, len(telegram.checksum)]) + telegram.checksum
    return header + struct.pack("<" + layout.payload, *telegram.payload().values())


@lru_cache(maxsize=4096)
def decode(data: bytes) -> t.Telegram:
    if len(data) < _HEADER.size:
        raise MalformedTelegram("length", f"{len(data)} bytes, but the header alone has {_HEADER.size}", data)
    protocol, message_type, sender, receiver = _HEADER.unpack_from(data)
    if protocol != PROTOCOL_TYPE:
        raise MalformedTelegram("protocol type", f"{protocol:#04x} in place of {PROTOCOL_TYPE:#04x}", data)
    kind = _KINDS.get(message_type)
    if kind is None:
        swapped = int.from_bytes(data[1:3], "big") in _KINDS
        hint = "; its two bytes look swapped, SCI is little-endian" if swapped else ""
        raise MalformedTelegram("message type", f"{message_type:#06x} is not defined{hint}", data)
    return kind(unpad(sender), unpad(receiver), *_payload(kind, data))


def element_sender(data: bytes, interlocking: str) -> str | None:
    """Returns the section or TDP that sent a telegram with a valid header, whatever its payload."""
    if len(data) < _HEADER.size:
        return None
    protocol, message_type, sender, receiver = _HEADER.unpack_from(data)
    of_element = message_type in _KINDS and message_type < LAYOUTS[t.InitialisationRequest].message_type
    return (
        unpad(sender) if protocol == PROTOCOL_TYPE and of_element and receiver == pad(interlocking) else None
    )


def _payload(kind: type[t.Telegram], data: bytes) -> list[Any]:
    layout = LAYOUTS[kind]
    fixed = _HEADER.size + struct.calcsize("<" + layout.payload)
    checksum_length = data[fixed - 1] if kind is t.VersionAnswer and len(data) >= fixed else 0
    if len(data) != fixed + checksum_length:
        problem = f"{len(data)} bytes, but {layout.name} has {fixed + checksum_length}"
        raise MalformedTelegram("length", problem, data)
    values = list(struct.unpack_from("<" + layout.payload, data, _HEADER.size))
    if kind is t.VersionAnswer:
        values[-1] = data[fixed:]
    for index, field in enumerate(fields(kind)[2:]):
        code = field.type
        if isinstance(code, type) and issubclass(code, t.Code):
            try:
                values[index] = code(values[index])
            except ValueError:
                problem = f"{values[index]:#04x} is not defined in {layout.name}"
                raise MalformedTelegram(field.name, problem, data, formal=False) from None
    return values


@lru_cache(maxsize=4096)
def describe(telegram: t.Telegram) -> str:
    """The telegram's name and its payload in words, without the fields that say "not applicable"."""
    parts = [
        f"{name.replace('_', ' ')} {describe_value(value)}"
        for name, value in telegram.payload().items()
        if getattr(value, "name", "") != "NOT_APPLICABLE" and value != t.NO_FILLING_LEVEL
    ]
    return LAYOUTS[type(telegram)].name + (": " + ", ".join(parts) if parts else "")


def describe_value(value: t.Code | int | bytes) -> str:
    if isinstance(value, t.FcMode | t.Pom) and value.name.startswith(("FC", "OK", "NOK")):
        return value.name.replace("_", "-")
    if isinstance(value, t.Code):
        return value.words
    return value.hex() or "empty" if isinstance(value, bytes) else str(value)
