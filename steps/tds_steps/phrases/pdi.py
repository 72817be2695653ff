"""Phrases for single telegrams of the PDI procedure (Eu.Doc.93, Eu.Doc.119)."""

from tds_core import telegrams as t
from tds_core.codec import encode
from tds_core.profile import AxleCounter
from tds_core.test_steps import CLOSE_REASONS, PDI_TELEGRAMS, SPOILT_COMMANDS
from tds_core.time_limits import PDI_TIMEOUT_MS
from tds_execution import traceability
from tds_execution.script import SEND, Action, Expectation, Limit, Rule, TimerKind
from tds_steps.script_builder import ScriptBuilder
from tds_steps.vocabulary import TERMS, phrase

NO_MAINTENANCE = TimerKind("no-maintenance time", "Tnm", "no_maintenance_ms", traceability.NOTHING)
_SHORTEST_NO_MAINTENANCE_MS, _LONGEST_NO_MAINTENANCE_MS = 1000, 30_000
TELEGRAMS = (
    "a version check",
    "a version check for another version",
    "an initialisation request",
    "a telegram that is one byte too long",
    "a telegram that is one byte too short",
    "a telegram of another protocol type",
    "a telegram of an unknown message type",
    "a close with an undefined reason",
)
SPOILT = (
    "with an undefined mode",
    "that is one byte too long",
    "that is one byte too short",
    "to an unknown name",
)
TERMS["spoilt"] = SPOILT
TERMS["PDI telegram"] = TELEGRAMS
TERMS["close reason"] = tuple(CLOSE_REASONS)


def _send(builder: ScriptBuilder, text: str, data: bytes) -> int:
    builder.script.alone = True
    return builder.act(
        Action(SEND, text, data=data, reaction_ms=builder.disconnection_ms, always_answered=True)
    )


@phrase("the interlocking sends <PDI telegram>")
def sends(builder: ScriptBuilder, what: str) -> None:
    """Whatever the state of the PDI connection."""
    _send(builder, what, PDI_TELEGRAMS[what](builder.profile.sci))


@phrase("the interlocking sends a Cd_FC <spoilt>", AxleCounter)
def sends_bad_command(builder: ScriptBuilder, what: str) -> None:
    """An FC-U that has been spoilt. The unknown name is the section's own with a tilde at its end."""
    command = t.ForceClear(builder.profile.sci.interlocking, builder.element.id, t.FcMode.FC_U)
    _send(builder, f"a Cd_FC {what}", SPOILT_COMMANDS[what](command))


@phrase("the interlocking closes the PDI connection[: <close reason>]")
def closes(builder: ScriptBuilder, reason: str | None) -> None:
    """Cd_Close_PDI, by default a normal close. The safe connection stays up."""
    sci = builder.profile.sci
    telegram = t.ClosePdi(sci.interlocking, sci.tds, CLOSE_REASONS[reason or "normal close"])
    _send(builder, "the interlocking closes the PDI connection", encode(telegram))


@phrase("the interlocking releases the PDI connection for maintenance")
def releases(builder: ScriptBuilder) -> None:
    """Cd_Release_PDI_for_Maintenance."""
    sci = builder.profile.sci
    index = _send(
        builder, "release for maintenance", encode(t.ReleaseForMaintenance(sci.interlocking, sci.tds))
    )
    builder.scenario_state.start(NO_MAINTENANCE, sci.no_maintenance_ms or _SHORTEST_NO_MAINTENANCE_MS, index)


@phrase("the TDS is available again after its no-maintenance time")
def available(builder: ScriptBuilder) -> None:
    """Msg_PDI_Available after sci.no_maintenance_ms, or after 1 to 30 s if the profile does not say."""
    sci = builder.profile.sci
    builder.run_out(NO_MAINTENANCE)
    grace_ms = 0 if sci.no_maintenance_ms else _LONGEST_NO_MAINTENANCE_MS - _SHORTEST_NO_MAINTENANCE_MS
    builder.expect(Expectation(t.PdiAvailable, sci.tds, Limit(sci.grace_ms + grace_ms)))


@phrase("the TDS answers that the versions (match|differ)")
def answers_version(builder: ScriptBuilder, result: str) -> None:
    """Msg_PDI_Version_Check with the profile's version and, on a match, its checksum if it states one."""
    sci = builder.profile.sci
    matches = result == "match"
    checksum = (bytes.fromhex(sci.checksum),) if matches and sci.checksum is not None else ()
    expectation = Expectation(
        t.VersionAnswer,
        sci.tds,
        Limit(max(PDI_TIMEOUT_MS, sci.grace_ms)),
        state=(Rule("result", (t.VersionResult.MATCH if matches else t.VersionResult.MISMATCH,)),),
        details=(Rule("version", (sci.pdi_version,)), Rule("checksum", checksum)),
    )
    builder.expect(expectation)


@phrase("the TDS resets the PDI connection")
def resets(builder: ScriptBuilder) -> None:
    """Msg_Reset_PDI. No source says which fault is which error, so any reason passes."""
    builder.expect(Expectation(t.ResetPdi, builder.profile.sci.tds, builder.grace))
