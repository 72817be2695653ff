"""The commands that a section takes, as actions."""

from tds_core import telegrams as t
from tds_core.codec import encode
from tds_core.profile import Profile
from tds_core.profile.elements import Source
from tds_core.time_limits import NOTICE_MS
from tds_execution import traceability
from tds_execution.script import SEND, Action

FC_MODES = {
    "FC-U": t.FcMode.FC_U,
    "FC-C": t.FcMode.FC_C,
    "FC-P": t.FcMode.FC_P,
    "FC-P-A": t.FcMode.FC_P_A,
    "ACK": t.FcMode.ACKNOWLEDGEMENT,
}
_PLAIN = {"DRFC": t.DisableRestriction, "UFL": t.UpdateFillingLevel, "Cancel": t.Cancel}
SOURCES: tuple[Source, ...] = ("interlocking", "maintainer", "internal")


def command_action(profile: Profile, element: str, source: Source, command: str) -> Action:
    action = Action(
        source,
        f"{source} command {command} for {element}",
        {"section": element, "command": command},
        element,
        reaction_ms=NOTICE_MS if command in FC_MODES else profile.sci.grace_ms,
        always_answered=source != "internal",
        requirements=traceability.COMMANDS | traceability.COMMAND_SOURCE[source],
    )
    if source == "interlocking":
        names = (profile.sci.interlocking, element)
        telegram = t.ForceClear(*names, FC_MODES[command]) if command in FC_MODES else _PLAIN[command](*names)
        action.op, action.data = SEND, encode(telegram)
    return action
